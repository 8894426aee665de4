"""Steps on the disk that survive a power cut."""

import errno
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

# Longer than any write. A lock held for more is another program's, as in `flock out airslack ...`.
LOCK_PATIENCE = 20.0  # seconds
Content = bytes | Iterable[bytes]  # a large file comes in pieces, which can be gone through again
_UNSUPPORTED = (errno.EINVAL, errno.ENOTSUP, errno.EBADF)


def pieces(content: Content) -> Iterable[bytes]:
    return [content] if isinstance(content, bytes) else content


def write_flushed(path: Path, content: Content) -> None:
    """Make a new file. Its name is safe only once the folder is flushed too."""
    with path.open("xb") as file:
        file.writelines(pieces(content))
        file.flush()
        _flush(file.fileno())


def flush_folders(*folders: Path) -> None:
    """Put the folders' lists of names on the disk, where the system has a way to."""
    for folder in folders:
        with _opened(folder) as descriptor:
            if descriptor is not None:
                _flush(descriptor)


def make_folder(folder: Path) -> None:
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    flush_folders(*(path.parent for path in missing))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make writers take turns, where a folder can be locked. A killed process frees its lock."""
    with _opened(folder) as descriptor:
        deadline = time.monotonic() + LOCK_PATIENCE
        while descriptor is not None and _lock_is_taken(descriptor) and time.monotonic() < deadline:
            time.sleep(0.01)
        yield


def _lock_is_taken(descriptor: int) -> bool:
    """If it is not, and the disk has locks, it is now ours."""
    try:
        if sys.platform != "win32":
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


@contextmanager
def _opened(folder: Path) -> Iterator[int | None]:
    descriptor = None
    with suppress(PermissionError):  # Windows opens no folder
        descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        if descriptor is not None:
            os.close(descriptor)


def _flush(descriptor: int) -> None:
    if sys.platform == "darwin":  # where fsync stops at the drive's cache
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
