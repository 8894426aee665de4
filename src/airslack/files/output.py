"""Writing that loses nothing: whole or not at all, and never over what airslack did not write."""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from airslack.files.table import FORMULA
from airslack.model.errors import InputError, Problem

MANIFEST = ".airslack.json"  # what we wrote in a folder, with checksums
SIGNATURE = "Written by airslack"  # near the top of a file that stands alone
ISO_TIME = "%Y-%m-%dT%H:%M:%SZ"


def csv_bytes(frame: pl.DataFrame) -> bytes:
    """CSV in which a leading apostrophe keeps a spreadsheet from running text as a formula."""

    def guarded(text: pl.Expr) -> pl.Expr:
        runs = text.str.contains(f"^{FORMULA}") & ~text.str.contains(r"^-\d+(\.\d+)?$")
        return pl.when(runs).then("'" + text).otherwise(text)

    headers = pl.DataFrame({"name": frame.columns}).select(guarded(pl.col("name")).alias("name"))
    safe = pl.DataFrame(
        {
            header: column.to_frame("cell").select(guarded(pl.col("cell"))).to_series()
            if column.dtype == pl.String
            else column
            for header, column in zip(headers["name"], frame, strict=True)
        }
    )
    text = safe.write_csv(datetime_format=ISO_TIME)
    return text.encode()


def check_folder(folder: Path, kind: str, names: Iterable[str]) -> list[str]:
    """Raise unless these files can be written there. Returns those of an earlier `kind`."""
    nearest = next(
        path for path in (folder.absolute(), *folder.absolute().parents) if path.exists()
    )
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            Problem("is not a folder that can be written", "Choose another", str(nearest))
        )
    sums = _manifest(folder).get(kind, {})
    ours = [
        name for name in sums if Path(name).name == name and _checksum(folder / name) == sums[name]
    ]
    if foreign := sorted(
        name for name in names if os.path.lexists(folder / name) and name not in ours
    ):
        message = (
            f"holds {', '.join(foreign)}, not written as a {kind} by airslack or changed since"
        )
        raise InputError(Problem(message, "Choose another folder, or move those away", str(folder)))
    return ours


def write_folder(folder: Path, kind: str, files: Mapping[str, bytes]) -> None:
    """Replace an earlier `kind` in the folder by these files, and leave all else alone.

    The last file is the one that readers look for first. It leaves first and arrives last, so
    even a power cut cannot leave a mixture that reads as whole.
    """
    earlier = check_folder(folder, kind, files)
    sums = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    manifest = json.dumps({**_manifest(folder), kind: sums}, indent=1).encode()
    files = {MANIFEST: manifest, **files}
    with _writing(folder), tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as stage:
        for name, content in files.items():
            Path(stage, name).write_bytes(content)
        leaving = [*earlier[::-1], *[MANIFEST] * (folder / MANIFEST).exists()]
        moves = [(folder / name, Path(stage, f"old-{name}")) for name in leaving]
        moves += [(Path(stage, name), folder / name) for name in files]
        done = 0
        try:
            for source, target in moves:
                done += 1
                source.replace(target)
        except BaseException:
            for source, target in moves[:done][::-1]:
                if not source.exists():
                    target.replace(source)
            raise


def check_file(path: Path) -> None:
    """Raise if something that airslack did not write is there."""
    if path.is_file():
        with path.open("rb") as file:
            if SIGNATURE.encode() in file.read(1_000):
                return
    if os.path.lexists(path):
        raise InputError(
            Problem("exists, and airslack did not write it", "Choose another name", str(path))
        )


def write_file(path: Path, content: bytes) -> None:
    """Write one file, whose content must carry SIGNATURE for it to be replaced later."""
    check_file(path)
    with (
        _writing(path.parent),
        tempfile.TemporaryDirectory(prefix=".writing-", dir=path.parent) as stage,
    ):
        Path(stage, path.name).write_bytes(content)
        Path(stage, path.name).replace(path)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        message = f"cannot be written ({error.strerror})"
        raise InputError(Problem(message, "What was there is unchanged", str(folder))) from None


def _manifest(folder: Path) -> dict[str, dict[str, str]]:
    try:
        found = json.loads((folder / MANIFEST).read_bytes())
        return {kind: dict(sums) for kind, sums in found.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _checksum(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None
