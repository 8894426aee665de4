"""An airport's board of arrivals, which says when flights are due but not when they leave."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import polars as pl

from airslack.files.table import Table
from airslack.sources.importers.account import Account
from airslack.sources.importers.airports import located
from airslack.sources.importers.reading import Flown, Reading, naming
from airslack.sources.importers.traffic import schedules, timetables
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat
from airslack.support.errors import InputError, Problem

_ARRIVAL = (
    *("scheduled_arrival", "scheduled_arrival_time", "sched_arr_time", "arrival_utc"),
    *("arrival_local", "arrival", "arrival_time", "sta", "sibt"),
)
_COLUMNS = (*schedules.COLUMNS, *_ARRIVAL)
# With one of these it is a schedule. In those of BTS, the date is that of the departure.
_OF_A_SCHEDULE = (*schedules.ROLES["departure"], "departure_time", *schedules.FROM_BTS)


def _fit(file: TrafficFile, reading: Reading) -> Fit:
    if "arrival" in reading.columns and "departure" not in reading.columns:
        return Fit.OWN
    if "departure" in reading.columns or any(map(file.has, _OF_A_SCHEDULE)):
        return Fit.NONE
    has_origin = "origin" in reading.columns or any(map(file.has, schedules.ROLES["origin"]))
    return Fit.WHOLE if has_origin and any(map(file.has, _ARRIVAL)) else Fit.NONE


def _read(files: Sequence[TrafficFile], reading: Reading) -> Flown:
    tables = [file.table(_COLUMNS, reading) for file in files]
    timed = [_arrivals(table, reading) for table in tables]
    flights = schedules.at_the_gate(tables, timed, reading, "destination")
    reading.account.note(
        f"Landing is {reading.taxi_in_min:g} min before the scheduled time (`taxi_in_min`). "
        "Take-off is MODELLED: it is the landing less the flying time, with no wind."
    )
    landing = pl.col("gate") - pl.duration(seconds=round(60 * reading.taxi_in_min))
    return Flown(
        flights.with_columns(scheduled_arrival="gate", departure=landing),
        lacks="A board of arrivals usually lacks cargo and private flights",
        is_board=True,
    )


def _arrivals(table: Table, reading: Reading) -> pl.DataFrame:
    """As `local_times`, with the day of arrival at the airport."""
    schedules.column_for(table, "origin", reading)
    if schedules.column_for(table, "destination", reading, needed=False) not in table:
        remedy = f"Add a column destination with its code, or name one with {naming('destination')}"
        raise InputError(Problem("is a board that does not name its airport", remedy, table.source))
    times = schedules.local_times(table, reading, reading.find(table, "arrival", _ARRIVAL))
    if schedules.column_for(table, "date", reading) in table:
        return times.with_columns(day=schedules.dates_in(table, reading).dt.date())
    zones = located(schedules.flights_in(table, reading, needed=False), Account())
    days = [
        time.astimezone(ZoneInfo(reading.time_zone or zone)).date()
        if time and in_utc and zone
        else day
        for (time, in_utc, day), zone in zip(times.rows(), zones["destination_zone"], strict=True)
    ]
    return times.with_columns(day=pl.Series(days, dtype=pl.Date))


FORMAT = TrafficFormat(
    "a board of arrivals with origin, destination and scheduled_arrival",
    _fit,
    _read,
    columns=_COLUMNS,
    roles=(
        *(role for role in schedules.ROLES if role not in ("departure", "elapsed")),
        "arrival",
        *timetables.ROLES,
    ),
    flags=("time_zone",),
)
