"""What a format of traffic provides, and the file that it is given."""

from collections.abc import Callable, Collection, Sequence
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from airslack.files.records import columns_in, read_json, table_from_columns
from airslack.files.streams import open_bytes, read_text
from airslack.files.table import BINARY, Table, key_of, read_table
from airslack.sources.importers.reading import Flown, Reading

_HEAD = 5_000  # characters


class TrafficFile:
    """A file, read no further than is asked. `known` names help to find its header row."""

    def __init__(self, path: Path, known: Collection[str]) -> None:
        self.path, self._known = path, known

    @cached_property
    def head(self) -> str:
        """How its text begins; empty for Parquet or a workbook."""
        with open_bytes(self.path) as stream:
            if stream.read(4) in BINARY:
                return ""
        return read_text(self.path, _HEAD)

    @cached_property
    def document(self) -> Any:
        """Its content if it is JSON, or else None."""
        begins = "".join(self.head[:200].split())[:2]
        is_json = begins[:1] == "{" or begins in ("[{", "[[", "[]")
        return read_json(self.path) if is_json else None

    @cached_property
    def header(self) -> Table:
        """The table with its known columns and the names of the others, but no rows."""
        if self.document is None:
            return read_table(self.path, self._known, only_known=True, header_only=True)
        empty: dict[str, list[Any]] = {name: [] for name in self._records}
        return table_from_columns(empty, str(self.path), self._known)

    def has(self, column: str) -> bool:
        return column in self.header or key_of(column) in map(key_of, self.header.unread)

    def table(self, columns: Collection[str], reading: Reading) -> Table:
        """These columns and the user's. The rows go into the account as read."""
        wanted = [*columns, *reading.columns.values()]
        if self.document is None:
            table = read_table(self.path, wanted, only_known=True)
        else:
            table = table_from_columns(self._records, str(self.path), wanted)
            self.release()
        reading.account.read += len(table)
        return table

    def release(self) -> None:
        """Forget the JSON until it is next asked for. As objects, it takes ten times the memory."""
        for name in ("document", "_records"):
            vars(self).pop(name, None)

    @cached_property
    def _records(self) -> dict[str, list[Any]]:
        return columns_in(self.document)


class Fit(IntEnum):
    """How well a file fits a format. The best reads it."""

    NONE = 0
    PART = 1  # near enough that the format can say what is missing
    WHOLE = 2
    POSITIONED = 3  # tracks often carry a schedule's columns too
    OWN = 4  # it has the marks of this one source


class TrafficFormat(NamedTuple):
    """A way in which traffic is written. Each module of this package has one, as `FORMAT`."""

    title: str  # for the list of what can be read
    fit: Callable[[TrafficFile, Reading], Fit]
    read: Callable[[Sequence[TrafficFile], Reading], Flown]
    columns: tuple[str, ...] = ()  # the names that it knows
    roles: tuple[str, ...] = ()  # what `columns` may name
    flags: tuple[str, ...] = ()  # which of `time_zone` and `altitude_unit` it heeds
