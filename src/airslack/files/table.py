"""The one table reader: CSV in any dialect, workbooks and Parquet, with every cell as text."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import IO, Any

import polars as pl

from airslack.files.cells import as_text, offsets_as_zones
from airslack.files.streams import open_bytes, read_text_with
from airslack.support.errors import InputError, InputWarning, Problem, warn

ROW = "#row"  # the column of row numbers; `key_of` never yields a "#"
FORMULA = r"'*[=+\-@\t\r]"  # how a cell begins that a spreadsheet would run, or our guard for one
HEADER_WITHIN = 50  # rows
MAX_ROWS = 50_000_000
CHUNK = 50_000  # rows
BINARY = (b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how Parquet, .xlsx and .xls begin


def key_of(header: str) -> str:
    """`Turnaround (min)` and `turnaround_min` are the same column."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())


@dataclass(frozen=True)
class Table:
    """`frame` has a text column for each key, null where a cell is empty, and ROW."""

    source: str
    frame: pl.DataFrame
    headers: Mapping[str, str]  # as written, by key
    delimiter: str = ""
    unread: tuple[str, ...] = ()  # the headers of the columns that `only_known` left out

    def __contains__(self, column: str) -> bool:
        return key_of(column) in self.headers

    def __len__(self) -> int:
        return len(self.frame)

    def text(self, column: str) -> pl.Series:
        """The column, or nulls if the table lacks it."""
        if column in self:
            return self.frame[key_of(column)]
        return pl.repeat(None, len(self), dtype=pl.String, eager=True)

    def header(self, column: str) -> str:
        """The column's name as the file writes it."""
        return self.headers.get(key_of(column), column)

    def where(self, kept: pl.Series) -> "Table":
        """The rows for which `kept` is true."""
        return replace(self, frame=self.frame.filter(kept))

    def with_text(self, column: str, text: pl.Series) -> "Table":
        """The table with this column added, or in place of its own."""
        key = key_of(column)
        frame = self.frame.with_columns(text.alias(key))
        return replace(self, frame=frame, headers={key: column, **self.headers})

    def problem(
        self, index: int, message: str, remedy: str, field: str = "", code: str = ""
    ) -> Problem:
        return Problem(message, remedy, self.source, self.frame[ROW][index], field, code)

    def unreadable(self, index: int, column: str, remedy: str) -> Problem:
        message = f"{column} is {self.text(column)[index]!r}"
        return self.problem(index, message, remedy, column, "type")


@dataclass(frozen=True)
class _Wanted:
    source: str
    known: frozenset[str]
    only_known: bool
    most_rows: int
    header_only: bool = False

    def unread(self, header: Iterable[str]) -> tuple[str, ...]:
        names = (name.strip() for name in header if self.only_known and key_of(name))
        return tuple(name for name in names if key_of(name) not in self.known)


def read_table(
    path: Path,
    known: Collection[str],
    *,
    only_known: bool = False,
    sheet: str | None = None,
    most_rows: int = MAX_ROWS,
    header_only: bool = False,
) -> Table:
    """Read the table whose header row holds most of the `known` column names.

    `only_known` drops the other columns while reading. `header_only` reads no rows.
    """
    source = f"{path}, sheet {sheet}" if sheet else str(path)
    request = _Wanted(source, frozenset(map(key_of, known)), only_known, most_rows, header_only)
    with open_bytes(path) as stream:
        magic = stream.read(4)
        content = magic + stream.read() if magic in BINARY else b""
    if not content:
        return read_text_with(path, lambda text: _read_csv(text, request), peek=header_only)
    try:
        if magic != b"PAR1":
            return _read_workbook(content, sheet, request)
        return _read_parquet(content, request)
    except InputError:
        raise
    except Exception as error:  # each library has its own classes for a damaged file
        reason = str(error).splitlines()[0]
        raise InputError(Problem(f"cannot be read ({reason})", "Save it again", source)) from None


def sheet_names(path: Path) -> list[str]:
    import fastexcel

    with open_bytes(path) as stream:
        content = stream.read()
    try:
        return fastexcel.read_excel(content).sheet_names
    except fastexcel.FastExcelError:
        remedy = "Name the scenario's folder, or a workbook with a sheet for each table"
        raise InputError(Problem("is not a folder or a workbook", remedy, str(path))) from None


def table_from_frame(frame: Any, source: str, most_rows: int = MAX_ROWS) -> Table:
    """From a polars or pandas frame, or whatever `polars.DataFrame` accepts."""
    headers, cells = _columns_of(frame, source)
    _refuse_past(most_rows, len(cells[0]) if cells else 0, source)
    columns = _columns(headers, _Wanted(source, frozenset(), False, most_rows))
    texts = {key: as_text(cells[index]) for key, (index, _) in columns.items()}
    cleaned = _cleaned(pl.DataFrame(texts).with_row_index(ROW, 1), guarded=False)
    return Table(source, cleaned, {key: name for key, (_, name) in columns.items()})


def _columns_of(frame: Any, source: str) -> tuple[list[str], list[pl.Series | list[Any]]]:
    if hasattr(frame, "isna"):  # by way of lists, as polars would need pyarrow for pandas
        frame = frame.astype(object).where(frame.notna(), None).to_dict("list")
    lists = frame.values() if isinstance(frame, Mapping) else ()
    if all(type(cells) is list for cells in lists) and len(set(map(len, lists))) == 1:
        return [*map(str, frame)], [*lists]
    try:
        if not isinstance(frame, str | PathLike):
            table = pl.DataFrame(frame, strict=False, infer_schema_length=None)
            return table.columns, [*table]
    except (TypeError, ValueError, pl.exceptions.PolarsError):
        pass
    message = f"a {type(frame).__name__} like this is not a table"
    raise InputError(Problem(message, "Give a polars or pandas frame, or a dict of lists", source))


@offsets_as_zones()
def _read_parquet(content: bytes, request: _Wanted) -> Table:
    def read(names: list[str]) -> pl.DataFrame:
        rows = 1 if request.header_only else request.most_rows + 1
        return pl.read_parquet(content, columns=names or None, n_rows=rows)

    def is_readable(name: str) -> bool:
        with suppress(pl.exceptions.PolarsError):
            return read([name]).width == 1
        message = f"the column {name!r} is of a type that cannot be read, and is left out"
        warn([Problem(message, "It is not used for planning", request.source)])
        return False

    every = list(pl.read_parquet_schema(content))
    names = [name for name in every if not request.only_known or key_of(name) in request.known]
    try:
        frame = read(names)
    except pl.exceptions.PolarsError:
        frame = read([name for name in names if key_of(name) in request.known or is_readable(name)])
    table = table_from_frame(frame, request.source, request.most_rows)
    return replace(table, unread=request.unread(every))


def _read_workbook(content: bytes, sheet: str | None, request: _Wanted) -> Table:
    import fastexcel

    book = fastexcel.read_excel(content)
    _warn_of_error_cells(content, request.source)

    def rows(name: str) -> Iterator[tuple[int, list[str]]]:
        frame = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
        return enumerate(([cell or "" for cell in row] for row in frame.iter_rows()), start=1)

    names = [sheet] if sheet else book.sheet_names
    if len(names) > 1:
        names = [
            max(names, key=lambda name: _header(islice(rows(name), HEADER_WITHIN), request)[0])
        ]
    return _Collector(rows(names[0]), request).table()


def _warn_of_error_cells(content: bytes, source: str) -> None:
    """The workbook reader takes #DIV/0! and its like for empty cells."""
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            sheets = [book.read(name) for name in book.namelist() if "/worksheets/" in name]
        cells = [cell for xml in sheets for cell in re.findall(rb'<c r="(\w+)"[^>]* t="e"', xml)]
        if cells:
            message = f"{len(cells):,} cells hold an error, first {cells[0].decode()}"
            problem = Problem(message, "They are read as empty", source)
            warnings.warn(str(problem), InputWarning, stacklevel=2)


def _read_csv(text: IO[str], request: _Wanted) -> Table:
    head = list(islice(text, HEADER_WITHIN))
    if any("\0" in line for line in head):
        raise InputError(
            Problem("is not a table", "Save it as CSV, .xlsx or .parquet", request.source)
        )

    def score(delimiter: str) -> tuple[int, int]:
        rows = [(0, next(csv.reader([line[:100_000]], delimiter=delimiter), [])) for line in head]
        return _header(rows, request)[0], max((len(cells) for _, cells in rows[:1]), default=0)

    delimiter = max(",;\t|", key=score)

    def rows(lines: Iterable[str], first: int) -> Iterator[tuple[int, list[str]]]:
        return _csv_rows(lines, first, delimiter, request)

    # A quoted cell may run over lines, so from the first quote on they are read one by one.
    whole = '"' in "".join(head) and not request.header_only
    collector, first = (
        _Collector(rows(chain(head, text) if whole else head, 1), request),
        len(head) + 1,
    )
    while not request.header_only and (lines := list(islice(text, CHUNK))):
        if '"' in "".join(lines):
            collector.add(rows(chain(lines, text), first))
        elif not collector.add_plain(lines, first, delimiter):
            collector.add(rows(lines, first))
        first += len(lines)
    return collector.table(delimiter)


def _csv_rows(
    lines: Iterable[str], first: int, delimiter: str, request: _Wanted
) -> Iterator[tuple[int, list[str]]]:
    # An unclosed quote swallows the rest of the file, and with it this mark.
    end = "\x1a\x1a"
    reader = csv.reader(chain(lines, [end]), delimiter=delimiter, skipinitialspace=True)
    row = first
    try:
        for cells in reader:
            if cells and cells[-1].endswith(end):
                if cells == [end] or request.header_only:
                    return
                break
            yield row, cells
            row = reader.line_num + first
    except csv.Error:
        pass
    raise InputError(
        Problem("a quote is never closed", 'Close it, or write it as ""', request.source, row)
    )


def _header(rows: Iterable[tuple[int, list[str]]], request: _Wanted) -> tuple[int, int]:
    """How many known names the likeliest header holds, and its position."""
    scores = [
        (len(request.known & set(map(key_of, cells))), -position)
        for position, (_, cells) in enumerate(rows)
        if any(cell.strip() for cell in cells)
    ]
    known, position = max(scores, default=(0, 0))
    return known, -position


def _columns(header: Sequence[str], request: _Wanted) -> dict[str, tuple[int, str]]:
    columns: dict[str, tuple[int, str]] = {}
    for index, name in enumerate(header):
        key = key_of(name)
        if key in columns:
            message = f"the columns {columns[key][1]!r} and {name!r} have the same name"
            raise InputError(Problem(message, "Rename or remove one", request.source))
        if key and (key in request.known or not request.only_known):
            columns[key] = index, re.sub(f"^'({FORMULA})", r"\1", name.strip())
    return columns


class _Collector:
    """Finds the header among the first rows, and gathers the rest in chunks."""

    def __init__(self, rows: Iterator[tuple[int, list[str]]], request: _Wanted) -> None:
        head = list(islice(rows, HEADER_WITHIN))
        if not any(cell.strip() for _, cells in head for cell in cells):
            raise InputError(Problem("is empty", "Give it a header row", request.source))
        position = _header(head, request)[1]
        self._request, self._header = request, head[position][1]
        self._columns = _columns(self._header, request)
        self._width = 1 + max((k for k, name in enumerate(self._header) if name.strip()), default=0)
        self._frames: list[pl.DataFrame] = []
        self._unheaded: Problem | None = None
        self.add(iter(()) if request.header_only else chain(head[position + 1 :], rows))

    def add(self, rows: Iterator[tuple[int, list[str]]]) -> None:
        header, width, source = self._header, self._width, self._request.source
        indices = [index for index, _ in self._columns.values()]
        schema = {ROW: pl.UInt32, **dict.fromkeys(self._columns, pl.String)}
        seen, problems = CHUNK, []
        while seen == CHUNK:
            chunk: list[list[Any]] = []
            seen = 0
            for row, cells in islice(rows, CHUNK):
                seen += 1  # noqa: SIM113 (it is read after the loop, which may not run)
                extra = "".join(cells[width:]).strip() if len(cells) > width else ""
                # Where only some columns are wanted, one with an empty header is like the others.
                if extra and self._request.only_known and len(cells) <= len(header):
                    message = f"cells such as {extra[:40]!r} have no header, and are not read"
                    remedy, extra = "Check that the row is not shifted", ""
                    self._unheaded = self._unheaded or Problem(message, remedy, source, row)
                if extra:
                    message = f"{extra[:40]!r} stands beyond the last column"
                    remedy = "Quote cells that hold the separator, or give the column a header"
                    problems.append(Problem(message, remedy, source, row))
                elif cells != header and not (
                    len(cells) == 1 < width and cells[0].startswith(("#", "\x1a"))
                ):
                    cells += [""] * (width - len(cells))
                    chunk.append([row, *[cells[index] for index in indices]])
            if problems:
                raise InputError(problems)
            self._keep(_cleaned(pl.DataFrame(chunk, schema, orient="row"), guarded=True))

    def add_plain(self, lines: list[str], first: int, delimiter: str) -> bool:
        """Split lines without quotes all at once, unless some line needs the care of `add`."""
        text, width = pl.Series(lines), self._width
        cells = text.str.splitn(delimiter, width + 1).struct.unnest()
        beyond = cells.to_series(width).str.strip_chars(f"{delimiter} \r\n")
        like_header = cells.to_series(0).str.strip_chars() == self._header[0].strip()
        if width < 2 or cells.to_series(width - 1).has_nulls() or beyond.ne("").any():
            return False
        if like_header.any() or not self._columns:
            return False
        frame = pl.DataFrame({key: cells.to_series(k) for key, (k, _) in self._columns.items()})
        bare = not text.str.contains(r"[^\x00-\x26\x28-\x7f]").any()  # ASCII, without a guard
        self._keep(_cleaned(frame.with_row_index(ROW, first), guarded=True, bare=bare))
        return True

    def table(self, delimiter: str = "") -> Table:
        if self._unheaded:
            warnings.warn(str(self._unheaded), InputWarning, stacklevel=2)
        headers = {key: name for key, (_, name) in self._columns.items()}
        unread = self._request.unread(self._header)
        return Table(self._request.source, pl.concat(self._frames), headers, delimiter, unread)

    def _keep(self, frame: pl.DataFrame) -> None:
        self._frames.append(frame)
        _refuse_past(self._request.most_rows, sum(map(len, self._frames)), self._request.source)


def _cleaned(frame: pl.DataFrame, guarded: bool, bare: bool = False) -> pl.DataFrame:
    """Trim the cells, remove the guard that we put before a formula, and drop empty rows."""
    if frame.width == 1:
        return frame
    cells = pl.exclude(ROW).str.replace_all("[\ufeff\u200b]", "").str.strip_chars()
    cells = cells.str.replace_all("\u00a0", " ").str.normalize("NFC")
    if bare:
        cells = pl.exclude(ROW).str.strip_chars()
    elif guarded:
        cells = cells.str.replace(f"^'({FORMULA})", "$1")
    frame = frame.with_columns(cells.replace("", None))
    return frame.filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))


def _refuse_past(most: int, rows: int, source: str) -> None:
    if rows > most:
        raise InputError(Problem(f"has more than {most:,} rows, the limit", "Split it", source))
