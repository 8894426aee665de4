"""Recorded departure delays, and which of a scenario's flights they belong to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from os import PathLike
from pathlib import Path

import polars as pl

from airslack.files.columns import without_totals
from airslack.files.table import ROW, Table, key_of, read_table, table_from_frame
from airslack.files.values import (
    UTC_TIME,
    given_text,
    read_flags,
    read_minutes,
    read_numbers,
    read_times,
    says_its_zone,
)
from airslack.model.flight_columns import time_at
from airslack.model.maxima import DAY_MIN
from airslack.model.scenario import Columns, Scenario
from airslack.sources.importers.account import Account
from airslack.sources.importers.airports import located
from airslack.sources.importers.reading import NO_CODE, Reading, naming
from airslack.sources.importers.traffic import schedules
from airslack.sources.importers.traffic.archive import archive_order
from airslack.support.arguments import public
from airslack.support.errors import InputError, Problem, warn
from airslack.support.times import DateOrder, order_shown_by, parse_time
from airslack.support.wording import some

_ANY_DELAY = "delay_min", "delay"  # these may be of something other than the departure
DELAYS = (
    *("dep_delay", "departure_delay", "dep_delay_min", "departure_delay_min"),
    *("dep_delay_minutes", "dep_delay_new", *_ANY_DELAY),
)
_MINUTES_PER = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
}
_IN_UNITS = {
    f"{name}_{word}{unit}": minutes
    for name in ("dep_delay", "departure_delay", "delay")
    for word in ("", "in_")
    for unit, minutes in _MINUTES_PER.items()
}
_UNIT, _EVENT = (
    ("delay_unit", "unit", "units"),
    ("delay_type", "event", "movement", "direction", "type"),
)
_LEFT = tuple(
    name + end
    for name in (
        *("actual_departure", "actual_departure_time", "actual_dep_time", "actual_dep"),
        *("actual_off_block_time", "actual_off_block", "aobt", "atd", "actual_out", "dep_time"),
    )
    for end in ("", "_utc", "_local")
)
_FILED = "FILED OFF BLOCK TIME"  # of EUROCONTROL's archive
COLUMNS = (*schedules.COLUMNS, *DELAYS, *_IN_UNITS, *_UNIT, *_EVENT, *_LEFT, _FILED, "diverted")
ROLES = (*schedules.ROLES, "dep_delay", "actual_departure")
LEAST_MATCHED = 0.5  # of a scenario's flights
SAME_FLIGHT = timedelta(hours=12)  # any further, and it is the flight of another day
WIDEST_ZONE = timedelta(hours=14)
EARLIEST_MIN = -120  # a clock time earlier than this is on the next day


@dataclass(frozen=True)
class Actuals:
    """What was recorded of one scenario's flights. Those in neither field are unmatched."""

    delay_min: Mapping[str, float] = field(default_factory=dict)
    cancelled: frozenset[str] = frozenset()
    diverted: int = 0


class _Strict(Account):
    """An import can drop a row and account for it. Here a misread cell would pass for on time."""

    def warn(self, problem: Problem) -> None:
        raise InputError(problem)


@public
def read_delays(path: str | PathLike[str]) -> list[float]:
    """Read a sample of departure delays for `simulate`, as `replay` reads its actuals.

    Args:
        path: A table, such as a BTS download, with a column like `dep_delay` or `delay_min`, or
            with the scheduled and the actual time of departure.

    Returns:
        The delays in minutes, without empty cells.

    Raises:
        InputError: The file cannot be read, or has no delays.
    """
    table = _departures(read_table(Path(path), COLUMNS, only_known=True))
    if (delays := _delays(table, _reading(table, {}, None)).drop_nulls()).is_empty():
        raise InputError(Problem("has only empty cells for delays", "Give minutes", table.source))
    return delays.to_list()


def read_records(
    source: Path | pl.DataFrame, columns: Mapping[str, str], date_order: DateOrder | None
) -> pl.DataFrame:
    """A row a flight. The airports may be null, as may `gate` and `local`, its time as written."""
    if unknown := [role for role in columns if role not in ROLES]:
        remedy = f"Begin with our name for it, one of {', '.join(ROLES)}"
        raise InputError(Problem(f"`columns` names {some(unknown)}", remedy))
    if isinstance(source, Path):
        table = read_table(source, (*COLUMNS, *columns.values()), only_known=True)
    else:
        table = table_from_frame(source, "actuals")
    table = _departures(table)
    reading = _reading(table, columns, date_order)
    found = {role: reading.find(table, role, names) for role, names in schedules.ROLES.items()}
    timed = all(found[role] for role in ("origin", "destination", "departure"))
    if not timed and not found["flight"]:
        remedy = "Give the schedule that was imported, or a table of flight, dep_delay"
        raise InputError(Problem("has no column that names the flights", remedy, table.source))
    # With nothing else to go by, the scenario's own schedule turns a time into a delay.
    left = reading.find(table, "actual_departure", _LEFT)
    has_delays = "dep_delay" in columns or any(name in table for name in (*DELAYS, *_IN_UNITS))
    left = None if _has_schedule(table, reading) or has_delays else left
    records = schedules.flights_in(table, reading, needed=timed).with_columns(
        **_times_left(table, left or "no time", reading),
        written=table.text(found["flight"] or "no flight"),
        delay=pl.lit(None, pl.Float64) if left else _delays(table, reading),
        diverted=read_flags(table, "diverted").fill_null(False),
    )
    if timed:
        records = located(records.hstack(schedules.local_times(table, reading)), reading.account)
        coded = pl.col("origin", "destination").replace(list(NO_CODE), None)
        records = records.with_columns(coded, gate=_in_utc(records))
    else:
        records = records.with_columns(gate=pl.lit(None, UTC_TIME), local=pl.lit(None, UTC_TIME))
    return records.select(
        *("file", "row", "name", "written", "origin", "destination", "gate", "local"),
        *("delay", "cancelled", "diverted", "left", "left_min", "left_in_utc"),
    )


def _times_left(table: Table, column: str, reading: Reading) -> dict[str, pl.Series]:
    """When flights `left`, as if in UTC; or else in `left_min` since some midnight."""
    text = given_text(table, column)
    minutes = schedules.clock_minutes(schedules.clock_parts(text))
    is_clock = 2 * minutes.count() > text.count()
    dated = table.with_text(column, text.set(minutes.is_not_null() & is_clock, None))
    return {
        "left": reading.times(dated, column),
        "left_min": minutes if is_clock else minutes.clear(len(minutes)),
        "left_in_utc": says_its_zone(text) | key_of(column).endswith("utc"),
    }


def _against_the_schedule(pairs: pl.DataFrame) -> pl.DataFrame:
    """With a `delay` for the records that only say when a flight left.

    Times without a zone are local at the origin or in UTC, whichever is nearer to the schedule.
    """
    col = pl.col
    if not pairs["left"].count() + pairs["left_min"].count():
        return pairs
    zones = located(pairs.select(origin="from", destination="to"), Account())["origin_zone"]
    # A time of day is first put on the UTC day of the schedule, and then on the nearest.
    clock = col("due").dt.truncate("1d") + pl.duration(minutes=col("left_min"))
    times = pairs.select(local=pl.coalesce("left", clock), in_utc="left_in_utc", origin_zone=zones)

    def delays(left: pl.Series) -> pl.Series:
        late = (pl.lit(left) - col("due")).dt.total_seconds() / 60
        on_the_day = (late - EARLIEST_MIN) % DAY_MIN + EARLIEST_MIN
        return pairs.select(
            pl.when(col("left").is_null()).then(on_the_day).otherwise(late)
        ).to_series()

    readings = delays(_in_utc(times)), delays(times["local"])
    # Flights leave late by hours at times, but never early by hours.
    delay = min(readings, key=lambda own: ((own < EARLIEST_MIN / 2).sum(), own.abs().sum()))
    pairs = pairs.with_columns(delay=delay)
    # A name may recur on other days.
    apart = pl.duration(minutes=col("delay").abs().fill_null(0).cast(pl.Int64))
    return pairs.with_columns(apart=apart).filter(col("delay").fill_null(0) > -DAY_MIN / 2)


def _departures(table: Table) -> Table:
    """Without totals, and without the rows that a column says are of arrivals."""
    table = without_totals(table)
    for column in (column for column in _EVENT if column in table):
        arrives = table.text(column).str.contains(r"(?i)^(arr|arrivals?|landings?)$")
        if arrives.any() and not any(name in table for name in DELAYS if name not in _ANY_DELAY):
            message = f"{arrives.sum():,} rows are left out, as {table.header(column)} says arrival"
            warn([Problem(message, "Only delays of departure are used", table.source)])
            return table.where(~arrives.fill_null(False))
    return table


def _reading(table: Table, columns: Mapping[str, str], date_order: DateOrder | None) -> Reading:
    if _FILED not in table or "departure" in columns:
        return Reading(_Strict(), date_order=date_order, columns=columns)
    order = date_order or archive_order(table, _FILED)
    return Reading(_Strict(), date_order=order, columns={"departure": _FILED, **columns}, utc=True)


def _in_utc(records: pl.DataFrame) -> pl.Series:
    """A time at an airport that we do not know is taken as it stands."""
    zone = pl.when(~pl.col("in_utc")).then("origin_zone").fill_null("UTC")
    parts = records.with_row_index().select("index", "local", zone=zone).partition_by("zone")
    for number, part in enumerate(parts):
        # A time that a clock change skips is near enough as it stands.
        gate = pl.col("local").dt.replace_time_zone(
            part["zone"][0], ambiguous="earliest", non_existent="null"
        )
        parts[number] = part.select(
            "index", gate.dt.convert_time_zone("UTC").fill_null(part["local"])
        )
    return pl.concat(parts).sort("index")["local"] if parts else records["local"]


def _delays(table: Table, reading: Reading) -> pl.Series:
    column = reading.find(table, "dep_delay", (*DELAYS[:-2], *_IN_UNITS, *_ANY_DELAY))
    left = reading.find(table, "actual_departure", _LEFT)
    if column and given_text(table, column).str.contains(r"\d[-/.]\d+[-/.]\d.*\d:\d\d").any():
        column, left = None, column  # it holds times
    # A column that is only called delay may be of the arrival, and the times are surely not.
    is_vague = column in _ANY_DELAY and left and "dep_delay" not in reading.columns
    if (
        column
        and "actual_departure" not in reading.columns
        and not (is_vague and _has_schedule(table, reading))
    ):
        others = [name for name in _ANY_DELAY if name in table and key_of(name) != key_of(column)]
        if others and "dep_delay" not in reading.columns:
            message = f"delays are read from {table.header(column)}, not {table.header(others[0])}"
            warn([Problem(message, "Keep only the column of departure delays", table.source)])
        minutes = read_numbers(table, column, None) * _minutes_per_unit(table, column)
        minutes, remedy = minutes.fill_null(read_minutes(table, column)), "Give minutes"
    elif left:
        if column and is_vague:
            message = f"delays come from {table.header(left)}, not from {table.header(column)}"
            warn(
                [
                    Problem(
                        message,
                        f"Use {naming('dep_delay', table.header(column))} for that",
                        table.source,
                    )
                ]
            )
        column, minutes = left, _time_differences(table, left, reading)
        remedy = "Give both times as 1430 or with their dates, or add a column dep_delay"
    else:
        remedy = (
            f"Call it dep_delay, or give a replay {naming('dep_delay')}. BTS calls it DepDelay. "
            f"For actual times, use actual_departure or {naming('actual_departure')}"
        )
        raise InputError(Problem("has no column of departure delays", remedy, table.source))
    text = given_text(table, column)
    if len(unread := (text.is_not_null() & ~minutes.is_finite().fill_null(False)).arg_true()):
        raise InputError(
            Problem(
                f"{table.header(column)} is {text[k]!r}", remedy, table.source, table.frame[ROW][k]
            )
            for k in unread.head(50)
        )
    return minutes.cast(pl.Float64)


def _has_schedule(table: Table, reading: Reading) -> bool:
    return schedules.column_for(table, "departure", reading, needed=False) in table


def _minutes_per_unit(table: Table, column: str) -> pl.Series | float:
    """By the last word of the column's name, or else by a column of units beside it."""
    words = re.findall("[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.header(column)).lower())
    if words[1:] and words[-1] in _MINUTES_PER:
        return _MINUTES_PER[words[-1]]
    if known := next(
        (each for name, each in _IN_UNITS.items() if key_of(name) == key_of(column)), 0
    ):
        return known
    if (beside := next((name for name in _UNIT if name in table), None)) is None:
        return 1.0
    units = table.text(beside).str.to_lowercase().str.strip_chars(".").fill_null("min")
    if len(unknown := (~units.is_in(list(_MINUTES_PER))).arg_true()):
        message = f"{table.header(beside)} is {units[unknown[0]]!r}"
        raise InputError(table.problem(unknown[0], message, "Give s, min or h"))
    return units.replace_strict(_MINUTES_PER, return_dtype=pl.Float64)


def _time_differences(table: Table, column: str, reading: Reading) -> pl.Series:
    """The minutes from the scheduled to the actual departure."""
    due, text = schedules.column_for(table, "departure", reading), given_text(table, column)
    left_min = schedules.clock_minutes(schedules.clock_parts(text))
    if 2 * left_min.count() > text.count() or not text.count():  # times of day
        due_min = schedules.clock_minutes(schedules.clock_parts(table.text(due)))
        if due_min.count() < left_min.count():
            local = schedules.local_times(table, reading)["local"]
            due_min = due_min.fill_null((local - local.dt.truncate("1d")).dt.total_minutes())
        return (left_min - due_min - EARLIEST_MIN) % DAY_MIN + EARLIEST_MIN
    # Both columns together may show an order of day and month that neither does alone.
    spelt = pl.concat([text, table.text(due)]).drop_nulls().str.head(10).unique().to_list()
    reading = replace(reading, date_order=reading.date_order or order_shown_by(spelt))
    planned = schedules.local_times(table, reading)
    in_utc = says_its_zone(text) | (reading.utc or key_of(column).endswith("utc"))
    actual = pl.DataFrame(
        {"local": read_times(table, column, None, reading.date_order), "in_utc": in_utc}
    )
    if schedules.column_for(table, "origin", reading, needed=False) in table:
        zones = located(schedules.flights_in(table, reading, needed=False), Account())[
            "origin_zone"
        ]
    elif ((planned["in_utc"] != in_utc) & text.is_not_null()).any():
        message = f"only one of {table.header(due)} and {table.header(column)} has a zone"
        raise InputError(Problem(message, "Give both in UTC, or add the origin", table.source))
    else:
        zones = pl.repeat(None, len(table), dtype=pl.String, eager=True)
    ends = [_in_utc(times.with_columns(origin_zone=zones)) for times in (actual, planned)]
    return (ends[0] - ends[1]).dt.total_seconds() / 60


def actuals_for(scenario: Scenario, records: pl.DataFrame) -> Actuals:
    """Match by name and, where the records have them, by airports and the nearest schedule."""
    col = pl.col
    pairs = _candidates(scenario, records)
    alike = pairs.filter(col("apart") == col("apart").min().over("flight"))
    at_odds = alike.filter(pl.struct("delay", "cancelled").n_unique().over("flight") > 1)
    if len(at_odds):
        flight, source = at_odds["flight"][0], at_odds["file"][0]
        rows = some(at_odds.filter(flight=flight)["row"])
        remedy = "Keep one row a flight, or add origin, destination and departure with its date"
        raise InputError(Problem(f"{flight} has different delays in rows {rows}", remedy, source))

    delays, cancelled, taken, diverted = {}, set(), set(), 0
    for row in pairs.sort("apart", "row", maintain_order=True).iter_rows(named=True):
        if row["flight"] in delays or row["flight"] in cancelled or row["row"] in taken:
            continue
        taken.add(row["row"])
        if row["cancelled"]:
            cancelled.add(row["flight"])
        elif row["delay"] is not None:
            delays[row["flight"]] = row["delay"]
            diverted += row["diverted"]
    names = Columns(scenario).flights.name
    if (matched := len(delays) + len(cancelled)) < LEAST_MATCHED * len(names):
        missing = some((name for name in names if name not in delays), 3)
        message = (
            f"the actuals match only {matched:,} of the {len(names):,} flights "
            f"of {scenario.name} (not {missing})"
        )
        remedy = "Check the day and the names. Give flights that left on time a delay of 0"
        raise InputError(Problem(message, remedy, next(iter(records["file"]), "")))
    return Actuals(delays, frozenset(cancelled), diverted)


def _candidates(scenario: Scenario, records: pl.DataFrame) -> pl.DataFrame:
    """Each flight with every record that could be its own, and how far `apart` their times are."""
    col, wanted = pl.col, []
    timed = records["gate"].is_not_null().any()
    flights = Columns(scenario).flights
    gates = flights.extra.get("scheduled_departure") or [None] * len(flights)
    for k, flight in enumerate(flights.name):
        due = _gate_time(gates[k], time_at(flights.departure[k]))
        # An import numbers a name that repeats; only the time tells those flights apart.
        names = {flight, re.sub(r"\.\d+$", "", flight) if timed else flight}
        ends = flights.origin[k].upper(), flights.destination[k].upper()
        wanted += [(flight, name, *ends, due) for name in sorted(names)]
    schema = {**dict.fromkeys(("flight", "key", "from", "to"), pl.String()), "due": UTC_TIME}
    unnamed = pl.format("{}-{}", "origin", "destination")
    keyed = pl.concat(
        records.with_columns(key=key) for key in (pl.coalesce("name", unnamed), col("written"))
    )
    pairs = pl.DataFrame(wanted, schema, orient="row").join(keyed, "key", maintain_order="left")
    pairs = pairs.filter(
        (col("origin") == col("from")).fill_null(True),
        (col("destination") == col("to")).fill_null(True),
    )
    if not timed:
        return _against_the_schedule(pairs.with_columns(apart=timedelta(0)))
    # The import may have read the times as local, or all in one zone. Take what fits more flights.
    shifts = (pairs["local"] - pairs["due"]).drop_nulls()
    shift = shifts.filter(shifts.abs() <= WIDEST_ZONE).mode().min() or timedelta(0)
    readings = (pairs["gate"] - pairs["due"]).abs(), (pairs["local"] - pairs["due"] - shift).abs()
    apart = max(readings, key=lambda apart: (apart == timedelta(0)).sum())
    return pairs.with_columns(apart=apart).filter(col("apart") < SAME_FLIGHT)


def _gate_time(text: str | None, take_off: datetime) -> datetime:
    return ((text and parse_time(text)) or take_off).astimezone(UTC)
