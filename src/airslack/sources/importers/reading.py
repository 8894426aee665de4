"""What the readers of traffic share: their options, their result, and the choice of a day."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from airslack.files.table import Table
from airslack.files.values import given_text, read_numbers, read_times
from airslack.sources.importers.account import Account
from airslack.support.errors import InputError, Problem
from airslack.support.times import TIME_REMEDY, DateOrder

ONE_DAY = timedelta(hours=36)  # a day's traffic, with its time zones and its night flights
NO_CODE = "ZZZZ", "AFIL"  # in a flight plan: an airport without a code, or a plan filed in the air

AltitudeUnit = Literal["ft", "m", "fl"]


def naming(role: str, column: str = "NAME") -> str:
    """How a user says which column has a role."""
    return f'`columns={{"{role}": "{column}"}}`'


@dataclass(frozen=True)
class Reading:
    account: Account
    day: date | None = None
    date_order: DateOrder | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # the user's names, by ours
    utc: bool = False
    taxi_min: float = 15
    keep_cancelled: bool = False
    time_zone: str | None = None  # of every time that has no offset
    altitude_unit: AltitudeUnit | None = None
    taxi_in_min: float = 5

    def find(self, table: Table, role: str, names: tuple[str, ...]) -> str | None:
        """The table's column for a role."""
        if role in self.columns and self.columns[role] not in table:
            message = f"{naming(role, self.columns[role])}: there is no such column"
            raise InputError(Problem(message, "Check the header", table.source))
        return self.columns.get(role) or next((name for name in names if name in table), None)

    def checked(self, table: Table, column: str, values: pl.Series, remedy: str) -> pl.Series:
        """The values read from a column. Unreadable cells are counted, or refused if all are."""
        if values.null_count() == table.text(column).null_count():
            return values
        written = given(given_text(table, column))
        unread = (written.is_not_null() & values.is_null()).arg_true()
        if len(unread):
            header, first = table.header(column), unread[0]
            message = f"{header} is {written[first]!r}"
            if not values.count():
                message += ", and no cell of the column can be read"
                raise InputError(table.problem(first, message, remedy))
            self.account.repair(f"unreadable cells under {header}, not used", len(unread))
            message += f", which cannot be read ({len(unread):,} of {len(table):,} cells)"
            self.account.warn(table.problem(first, message, remedy))
        return values

    def numbers(self, table: Table, column: str) -> pl.Series:
        return self.checked(table, column, read_numbers(table, column, None), "Give a number")

    def times(self, table: Table, column: str, order: DateOrder | None = None) -> pl.Series:
        """As if in UTC, where they have no offset. The user's date order outranks `order`."""
        times = read_times(table, column, None, self.date_order or order)
        return self.checked(table, column, times, TIME_REMEDY)

    def to_utc(self, local: datetime, zone: str, count: int = 1) -> datetime:
        """A time that happens twice is the first; one that is skipped keeps the winter offset."""
        time = local.replace(tzinfo=ZoneInfo(zone))
        if time.utcoffset() != time.replace(fold=1).utcoffset():
            self.account.repair("times in a clock change, read with the offset before it", count)
        return time.astimezone(UTC)

    def zoned(self, times: pl.Series, settled: pl.Series) -> pl.Series:
        """Times in UTC, where those that are not `settled` were in the user's time zone."""
        if self.time_zone is None or settled.all():
            return times
        self.account.note(f"Times without an offset were read as {self.time_zone} time.")
        minutes = times.set(settled, None).dt.truncate("1m")
        shifts = {
            minute: self.to_utc(minute, self.time_zone, count) - minute
            for minute, count in minutes.drop_nulls().value_counts().iter_rows()
        }
        if not shifts:
            return times
        return times + minutes.replace_strict(shifts, default=timedelta(0))

    def days_kept(self, days: pl.Series, times: pl.Series) -> pl.Series:
        """Which rows belong to the day asked for. Rows without a date stay, to be accounted for."""
        known = days.drop_nulls().unique().sort().to_list()
        span = times.drop_nulls().sort()
        several = len(known) > 2 or (len(span) and span[-1] - span[0] > ONE_DAY)
        if (self.day is None and several) or (self.day and known and self.day not in known):
            listed = ", ".join(map(str, known[:31])) + ", ..." * (len(known) > 31)
            message = (
                f"no flight is on {self.day}"
                if self.day
                else f"the flights are on {len(known)} days"
            )
            raise InputError(Problem(message, f"Choose with `day` from: {listed}"))
        return days.is_null() | (days == self.day if self.day else days.is_not_null())


class Flown(NamedTuple):
    """Traffic from one layout. Without `points` or `stays`, its tracks are yet to be modelled.

    `flights` has `track`, `name`, `origin`, `destination`, `departure` (take-off), `tail` and
    `airline`; with points or stays also `seconds` in the air. Their times count from take-off.
    """

    flights: pl.DataFrame
    points: pl.DataFrame | None = None
    stays: pl.DataFrame | None = None
    lacks: str = ""  # a sentence on the real traffic that its source leaves out
    is_board: bool = False  # then `departure` is the landing, until the flying times are known


def given(text: pl.Series) -> pl.Series:
    """Text without the words that stand for a missing value."""
    return text.set(
        text.str.to_uppercase()
        .is_in(["NA", "N/A", "NAN", "NULL", "NONE", "UNKNOW", "UNKNOWN"])
        .fill_null(False),
        None,
    )
