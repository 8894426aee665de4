"""What the readers of traffic share: their options, their result, and the choice of a day."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

import polars as pl

from airslack.files.table import Table
from airslack.files.values import DateOrder
from airslack.model.errors import InputError, Problem
from airslack.sources.account import Account

ONE_DAY = timedelta(hours=36)  # a day's traffic, with its time zones and its night flights
ALOFT = "ALOFT"  # stands for the airport of a track that begins or ends in the air


@dataclass(frozen=True)
class Reading:
    account: Account
    day: date | None = None
    date_order: DateOrder | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # the user's names, by ours
    utc: bool = False
    taxi_min: float = 15
    keep_cancelled: bool = False

    def find(self, table: Table, role: str, names: tuple[str, ...]) -> str | None:
        """The table's column for a role."""
        if role in self.columns and self.columns[role] not in table:
            message = f"--column {role}={self.columns[role]}: there is no such column"
            raise InputError(Problem(message, "Check the header", table.source))
        return self.columns.get(role) or next((name for name in names if name in table), None)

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
            raise InputError(Problem(message, f"Choose with --date from: {listed}"))
        return days.is_null() | (days == self.day if self.day else days.is_not_null())


class Flown(NamedTuple):
    """Traffic from one layout. Without `points` or `stays`, its tracks are yet to be modelled.

    `flights` has `track`, `name`, `origin`, `destination`, `departure` (take-off), `tail` and
    `airline`; with points or stays also `seconds` in the air. Their times count from take-off.
    """

    flights: pl.DataFrame
    points: pl.DataFrame | None = None
    stays: pl.DataFrame | None = None


def given(text: pl.Series) -> pl.Series:
    """Text without the words that stand for a missing value."""
    return text.set(
        text.str.to_uppercase()
        .is_in(["NA", "N/A", "NAN", "NULL", "NONE", "UNKNOW", "UNKNOWN"])
        .fill_null(False),
        None,
    )
