"""Writing that loses nothing: whole or not at all, and never over what airslack did not write."""

import hashlib
import json
import os
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from airslack.files.disk import Content, flush_folders, locked, make_folder, pieces, write_flushed
from airslack.files.replacement import STAGE, checksum, current_files, recover, replace_files
from airslack.files.table import FORMULA
from airslack.support.errors import InputError, Problem

MANIFEST = ".airslack.json"  # what we wrote in a folder, with checksums
SIGNATURE = "Written by airslack"  # near the top of a file that stands alone
_FORMATS = {".csv": "CSV text", ".html": "a web page", ".htm": "a web page"} | dict.fromkeys(
    [
        ".xlsx",
        ".xlsm",
        ".xls",
        ".ods",
        ".parquet",
        ".feather",
        ".tsv",
        ".json",
        ".geojson",
        ".xml",
        ".pdf",
        ".docx",
        ".png",
        ".jpg",
        ".svg",
        ".gz",
        ".xz",
        ".bz2",
        ".zip",
    ],
    "something else",
)
ISO_TIME = "%Y-%m-%dT%H:%M:%SZ"


def csv_bytes(frame: pl.DataFrame, header: bool = True) -> bytes:
    """CSV in which a leading apostrophe keeps a spreadsheet from running text as a formula."""

    def guarded(text: pl.Series) -> pl.Series:
        if text.dtype != pl.String or not (runs := text.str.contains(f"^{FORMULA}")).any():
            return text
        return ("'" + text).zip_with(runs & ~text.str.contains(r"^-\d+(\.\d+)?$"), text)

    headers = guarded(pl.Series(frame.columns))
    safe = pl.DataFrame(dict(zip(headers, map(guarded, frame), strict=True)))
    return safe.write_csv(include_header=header, datetime_format=ISO_TIME).encode()


class CsvParts:
    """A CSV file that is never in memory whole. Each call of `frames` gives all its parts."""

    def __init__(self, frames: Callable[[], Iterable[pl.DataFrame]]) -> None:
        self._frames = frames

    def __iter__(self) -> Iterator[bytes]:
        return (csv_bytes(frame, not number) for number, frame in enumerate(self._frames()))


def check_folder(folder: Path, kind: str, names: Iterable[str]) -> list[str]:
    """Raise unless these files can be written there. Returns those of an earlier `kind`."""
    _check_writable(folder)
    try:
        present = current_files(folder)
        sums = _manifest(present).get(kind, {})
        ours = [name for name in sums if name in present and checksum(present[name]) == sums[name]]
    except OSError as error:
        message = f"cannot be read ({error.strerror})"
        raise InputError(Problem(message, "Choose another folder", str(folder))) from None
    # Some disks ignore case, so that Flights.csv stands in the way of flights.csv.
    others = {name.casefold() for name in present if name not in ours}
    if foreign := sorted(
        name
        for name in names
        if name not in ours and name.casefold() in others and os.path.lexists(folder / name)
    ):
        message = (
            f"holds {', '.join(foreign)}, not written as a {kind} by airslack or changed since"
        )
        raise InputError(Problem(message, "Choose another folder, or move those away", str(folder)))
    return ours


def write_folder(folder: Path, kind: str, files: Mapping[str, Content]) -> None:
    """Replace an earlier `kind` in the folder by these files, and leave all else alone.

    The last file is the one that readers look for first.
    """
    _check_writable(folder)
    with _writing(folder):
        recover(folder)
        earlier = check_folder(folder, kind, files)
        present = current_files(folder)
        sums = {name: _digest(content) for name, content in files.items()}
        manifest = json.dumps({**_manifest(present), kind: sums}, indent=1).encode()
        leaving = [*[MANIFEST] * (MANIFEST in present), *earlier]
        replace_files(folder, leaving, {MANIFEST: manifest, **files})


def _digest(content: Content) -> str:
    digest = hashlib.sha256()
    for piece in pieces(content):
        digest.update(piece)
    return digest.hexdigest()


def check_suffix(path: Path, suffix: str) -> None:
    """Raise if the name promises another format than that of `suffix`. An unknown one is fine."""
    own = path.suffix.lower()
    if own in _FORMATS and _FORMATS[own] != _FORMATS[suffix]:
        message = f"would hold {_FORMATS[suffix]}, not what its name says"
        raise InputError(Problem(message, f"End the name in {suffix}", str(path)))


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
    # Always the same name, so that the next write clears what a kill left.
    draft = path.with_name(f"{STAGE}-{zlib.crc32(os.fsencode(path.name)):08x}")
    with _writing(path.parent):
        draft.unlink(missing_ok=True)
        try:
            write_flushed(draft, content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        flush_folders(path.parent)


def _check_writable(folder: Path) -> None:
    nearest = next(
        path for path in (folder.absolute(), *folder.absolute().parents) if path.exists()
    )
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            Problem("is not a folder that can be written", "Choose another", str(nearest))
        )


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        make_folder(folder)
        with locked(folder):
            yield
    except OSError as error:
        message = f"cannot be written ({error.strerror})"
        raise InputError(Problem(message, "What was there is unchanged", str(folder))) from None


def _manifest(present: Mapping[str, Path]) -> dict[str, dict[str, str]]:
    try:
        found = json.loads(present[MANIFEST].read_bytes())
        return {kind: dict(sums) for kind, sums in found.items()}
    except (OSError, KeyError, ValueError, TypeError, AttributeError):
        return {}
