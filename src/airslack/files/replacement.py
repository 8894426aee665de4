"""Replacing some files of a folder as one, so that a kill leaves all the old or all the new.

The new files are first written to a hidden stage inside the folder. Then:

- Where the disk has links, each name becomes a symbolic link through one pointer, which still
  leads to the old files. One rename turns the pointer to the new files, and the links become
  plain files again. Any program sees one whole set at every moment.
- Elsewhere the old files move to the stage and the new ones move in, under a journal. While the
  journal exists the old set counts, and `current_files` finds it without writing.

Exchanging the folder itself would be simpler, but would pull it from under its other files, a
shell that stands in it, or a mount.
"""

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from airslack.files.disk import Content, flush_folders, write_flushed

STAGE = ".airslack-writing"
_OLD, _NEW, _POINTER, _JOURNAL, _SPARE = (
    Path(STAGE, name) for name in ("old", "new", "current", "journal.json", "spare")
)


def replace_files(folder: Path, earlier: Sequence[str], files: Mapping[str, Content]) -> None:
    """Put `files` in place of `earlier`, in a folder that is locked and recovered.

    Each has last the file that readers look for first. Without links it leaves first and arrives
    last, so that not even another program can take a mixture for a whole.
    """
    try:
        for part in (STAGE, _OLD, _NEW):  # not by tempfile, whose private permissions pass on
            (folder / part).mkdir()
        for name, content in files.items():
            write_flushed(folder / _NEW / name, content)
        linked = _point_at_earlier(folder, earlier)
        flush_folders(folder / _OLD, folder / _NEW, folder / STAGE, folder)
        (_switch_by_links if linked else _switch_by_moves)(folder, earlier, files)
    finally:
        with suppress(OSError):  # one set is whole as it is, and the next write tries again
            recover(folder)


def recover(folder: Path) -> None:
    """Leave the set that counts as plain files, and no stage. This too may be killed."""
    if staged := (folder / STAGE).exists():
        flush_folders(folder / STAGE)  # which set counts must be settled on the disk first
    links = [path for path in folder.iterdir() if _is_our_link(path)]
    for link in links:
        if link.exists():
            (folder / _POINTER / link.name).replace(link)
        else:
            link.unlink()
    if staged:
        _undo_moves(folder)
        flush_folders(folder)
        (folder / _JOURNAL).unlink(missing_ok=True)
        flush_folders(folder / STAGE)
        shutil.rmtree(folder / STAGE)


def current_files(folder: Path) -> dict[str, Path]:
    """Where to read each of the folder's files, by name, even if a write was cut short."""
    if not folder.is_dir():
        return {}
    displaced = _displaced(folder)
    files = {path.name: path for path in folder.iterdir() if path.name != STAGE} | displaced
    return {
        name: path
        for name, path in files.items()
        if path.exists() or not (name in displaced or _is_our_link(path))
    }


def finder(folder: Path) -> Callable[[str], Path]:
    """As `current_files`, for a reader that knows the names. The path found may not exist."""
    displaced = _displaced(folder)
    return lambda name: displaced.get(name, folder / name)


def checksum(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _point_at_earlier(folder: Path, earlier: Sequence[str]) -> bool:
    """Make the pointer, with the old files behind it. False if the disk has no links."""
    if sys.platform == "win32":  # where a link to a folder cannot be renamed over another
        return False
    try:
        (folder / _POINTER).symlink_to(_OLD.name)
        for name in earlier:
            os.link((folder / name).resolve(), folder / _OLD / name)
    except OSError:
        for name in earlier:
            (folder / _OLD / name).unlink(missing_ok=True)
        return False
    return True


def _switch_by_links(folder: Path, earlier: Sequence[str], files: Mapping[str, Content]) -> None:
    def link(path: Path, target: str | Path) -> None:
        (folder / _SPARE).symlink_to(target)
        (folder / _SPARE).replace(path)

    for name in dict.fromkeys([*earlier, *files]):
        link(folder / name, _POINTER / name)
    flush_folders(folder)
    link(folder / _POINTER, _NEW.name)
    try:
        flush_folders(folder / STAGE)
    except OSError:
        link(folder / _POINTER, _OLD.name)
        raise


def _is_our_link(path: Path) -> bool:
    return path.is_symlink() and path.readlink() == _POINTER / path.name


def _switch_by_moves(folder: Path, earlier: Sequence[str], files: Mapping[str, Content]) -> None:
    sums = {name: checksum(folder / _NEW / name) for name in files}
    journal = json.dumps({"old": list(earlier), "new": sums}).encode()
    write_flushed(folder / _JOURNAL, journal)
    flush_folders(folder / STAGE)
    _move(earlier[::-1], folder, folder / _OLD)
    _move(list(files), folder / _NEW, folder)
    (folder / _JOURNAL).replace(folder / _SPARE)
    try:
        flush_folders(folder / STAGE)
    except OSError:
        (folder / _SPARE).replace(folder / _JOURNAL)
        raise


def _displaced(folder: Path) -> dict[str, Path]:
    arrived, left = _moves_made(folder)
    absent = [name for name in left if not os.path.lexists(folder / name)]
    return {name: folder / _OLD / name for name in (*arrived, *absent)}


def _undo_moves(folder: Path) -> None:
    arrived, left = _moves_made(folder)
    _move(arrived[::-1], folder, folder / _NEW)
    _move([name for name in left if not os.path.lexists(folder / name)], folder / _OLD, folder)


def _move(names: Sequence[str], source: Path, target: Path) -> None:
    for name in names:
        (source / name).replace(target / name)
        flush_folders(target, source)  # or a power cut might keep a later move and lose this


def _moves_made(folder: Path) -> tuple[list[str], list[str]]:
    """The new files that have arrived, unless the user changed them, and the old that have left."""
    try:
        journal = json.loads((folder / _JOURNAL).read_bytes())
        old, new = list(journal["old"]), dict(journal["new"])
        if any(Path(name).name != name for name in (*old, *new)):
            return [], []
    except (OSError, ValueError, TypeError, KeyError):  # none, or cut short before any move
        return [], []
    gone = [name for name in new if not (folder / _NEW / name).exists()]
    return (
        [name for name in gone if checksum(folder / name) == new[name]],
        [name for name in old if os.path.lexists(folder / _OLD / name)],
    )
