"""Opening a file whatever it is packed in, and whatever its text encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import tarfile
import unicodedata
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

from airslack.support.errors import InputError, InputWarning, Problem

Result = TypeVar("Result")

SHAPEFILE = "shapefile"  # the code of the problem with an archive that holds one
_PACKED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
_OTHER_LATIN_PAGES = ("cp1250", "cp1254", "cp1257")  # Central European, Turkish, Baltic
_DAMAGED = (OSError, EOFError, zipfile.BadZipFile, lzma.LZMAError, zlib.error, tarfile.TarError)
MOST_LAYERS = 3  # such as a compressed table in a compressed tar
MOST_UNPACKED = 2_000_000_000  # bytes; a month of BTS has 300 MB
_UNPACK = "Unpack it, and give the file that is inside"


@contextmanager
def open_bytes(path: Path, most: int = MOST_UNPACKED) -> Iterator[IO[bytes]]:
    """The content of a plain or compressed file, or of the one data file in a zip or a tar.

    Raises:
        InputError: If it is damaged, or once it has unpacked to more than `most` bytes.
    """
    limit = _UnpackedLimit(path, most)
    try:
        with ExitStack() as stack:
            stream: IO[bytes] = stack.enter_context(path.open("rb"))
            for _ in range(MOST_LAYERS):
                if (inner := _unpacked(path, stream, stack, limit)) is None:
                    break
                metered = _MeteredStream(stack.enter_context(inner), limit)
                stream = stack.enter_context(io.BufferedReader(metered))
            stream.seek(0)
            yield stream
    except FileNotFoundError:
        raise InputError(Problem("no such file", "Check the path", str(path))) from None
    except _DAMAGED as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(Problem(f"cannot be read ({reason})", "", str(path))) from None


def refuse_unpacking_past(most: int, path: Path) -> None:
    """Measure a packed file without keeping any of it, before a reader takes it in whole."""
    with open_bytes(path, most) as stream:
        stream.seek(0, io.SEEK_END)


class _UnpackedLimit(NamedTuple):
    path: Path
    most: int

    def hold(self, size: int) -> None:
        if size > self.most:
            message = f"unpacks to more than {self.most / 1e6:,g} MB, the limit for such a file"
            remedy = "If it is meant to be that large, unpack it first"
            raise InputError(Problem(message, remedy, str(self.path)))


class _MeteredStream(io.RawIOBase):
    """Counts what is unpacked, since a compressed stream does not say its size beforehand."""

    def __init__(self, inner: IO[bytes], limit: _UnpackedLimit) -> None:
        self._inner, self._limit = inner, limit

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._inner.tell()

    def readinto(self, buffer: Any) -> int:
        piece = self._inner.read(len(buffer))
        self._limit.hold(self.tell())
        buffer[: len(piece)] = piece
        return len(piece)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        while whence == io.SEEK_END and self.read(1 << 20):
            pass
        place = offset if whence == io.SEEK_SET else self.tell() + offset
        self._limit.hold(place)  # to get there, all before it is unpacked
        return self._inner.seek(max(place, 0))


def _unpacked(
    path: Path, stream: IO[bytes], stack: ExitStack, limit: _UnpackedLimit
) -> IO[bytes] | None:
    """What is inside, unless it is no packing."""
    magic = stream.read(262)
    stream.seek(0)
    try:
        if magic.startswith(b"PK\x03\x04"):
            return _zip_member(path, stack.enter_context(zipfile.ZipFile(stream)), limit)
        if magic[257:] == b"ustar" and b"\0" in magic:
            tar = stack.enter_context(tarfile.open(fileobj=stream))  # noqa: SIM115
            return tar.extractfile(_data_member(path, [each.name for each in tar if each.isfile()]))
    except InputError:
        raise
    except (NotImplementedError, ValueError, OverflowError) as error:  # such as for Deflate64
        message = f"is packed in a way that cannot be read ({error})"
        raise InputError(Problem(message, _UNPACK, str(path))) from None
    return next((own(stream) for prefix, own in _PACKED.items() if magic.startswith(prefix)), None)


def _zip_member(path: Path, archive: zipfile.ZipFile, limit: _UnpackedLimit) -> IO[bytes] | None:
    """A workbook is a zip, but is read as it is."""
    if any(name.startswith("xl/") for name in archive.namelist()):
        limit.hold(sum(member.file_size for member in archive.infolist()))
        return None
    member = archive.getinfo(_data_member(path, archive.namelist()))
    if member.flag_bits & 1:
        raise InputError(Problem("is locked with a password", _UNPACK, str(path)))
    limit.hold(member.file_size)
    return archive.open(member)


def _data_member(path: Path, members: list[str]) -> str:
    names = [
        name
        for name in members
        if not name.endswith(("/", ".html", ".htm", ".pdf", ".md", ".DS_Store"))
        and not re.search(
            r"readme|licen[cs]e|__macosx|documentation|term\.csv|(^|/)\._", name.lower()
        )
    ]
    if len(names) != 1:
        message = f"holds {len(names)} data files ({', '.join(names[:5])})"
        code = SHAPEFILE if any(name.endswith(".shp") for name in names) else ""
        remedy = "Unpack it and name the files to read"
        raise InputError(Problem(message, remedy, str(path), code=code))
    return names[0]


def read_text_with(path: Path, read: Callable[[IO[str]], Result], peek: bool = False) -> Result:
    """Call `read` on the decoded file: as marked, else as UTF-8, else as Windows-1252.

    The last is a guess, of which all but a `peek` warn if it matters.
    """
    with open_bytes(path) as stream:
        marked = _marked_encoding(stream.read(200))
    for encoding in [marked] if marked else ["utf-8", "cp1252"]:
        if encoding == "cp1252" and not _looks_western(path):
            break
        try:
            with open_bytes(path) as stream, io.TextIOWrapper(stream, encoding, newline="") as text:
                result = read(text)
        except UnicodeError:
            continue
        if encoding == "cp1252" and not peek:
            _warn_of_code_page(path)
        return result
    raise InputError(
        Problem("is neither UTF-8, UTF-16 nor Windows-1252", "Save it as UTF-8", str(path))
    )


def _looks_western(path: Path) -> bool:
    """Runs of accented letters are another script, and their UTF-8 pairs a damaged file."""
    foreign = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|(?:[\x81-\x8f].){2}")
    with open_bytes(path) as stream:
        return not any(map(foreign.search, iter(lambda: stream.read(1 << 22), b"")))


def _warn_of_code_page(path: Path) -> None:
    """Name the first word that another Latin code page would spell otherwise."""
    with open_bytes(path) as stream:
        for chunk in iter(lambda: stream.read(1 << 22), b""):
            for word in dict.fromkeys(
                re.findall(rb"(?<![\w\x80-\xff])\w*[\x80-\xff][\w\x80-\xff]*", chunk)
            ):
                western = word.decode("cp1252", "replace")
                if any(word.decode(page, "replace") != western for page in _OTHER_LATIN_PAGES):
                    message = f"is not UTF-8, so it is read as Windows-1252, with {western[:40]!r}"
                    problem = Problem(message, "If that is misspelt, save it as UTF-8", str(path))
                    warnings.warn(str(problem), InputWarning, stacklevel=2)
                    return


def read_text(path: Path, most: int = -1) -> str:
    return unicodedata.normalize(
        "NFC", read_text_with(path, lambda text: text.read(most), peek=most >= 0)
    )


def _marked_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None
