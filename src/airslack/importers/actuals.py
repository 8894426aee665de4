"""Recorded departure delays, and which of a scenario's flights they belong to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from os import PathLike
from pathlib import Path

import polars as pl

from airslack.arguments import public
from airslack.errors import InputError, Problem, warn
from airslack.files.columns import without_totals
from airslack.files.table import ROW, Table, read_table, table_from_frame
from airslack.files.values import UTC_TIME, given_text, read_flags, read_minutes, read_numbers
from airslack.importers.account import Account
from airslack.importers.airports import located
from airslack.importers.reading import Reading, naming
from airslack.importers.traffic import schedules
from airslack.model.maxima import DAY_MIN
from airslack.model.scenario import Scenario
from airslack.times import DateOrder, parse_time
from airslack.wording import some

_ANY_DELAY = "delay_min", "delay"  # these may be of something other than the departure
DELAYS = (
    *("dep_delay", "departure_delay", "dep_delay_min", "departure_delay_min"),
    *("dep_delay_minutes", "dep_delay_new", *_ANY_DELAY),
)
ROLES = (*schedules.ROLES, "dep_delay")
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
    table = without_totals(read_table(Path(path), (*schedules.COLUMNS, *DELAYS), only_known=True))
    if (delays := _delays(table, Reading(_Strict())).drop_nulls()).is_empty():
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
        known = (*schedules.COLUMNS, *DELAYS, "diverted", *columns.values())
        table = read_table(source, known, only_known=True)
    else:
        table = table_from_frame(source, "actuals")
    reading = Reading(_Strict(), date_order=date_order, columns=columns)
    found = {role: reading.find(table, role, names) for role, names in schedules.ROLES.items()}
    timed = all(found[role] for role in ("origin", "destination", "departure"))
    if not timed and not found["flight"]:
        remedy = "Give the schedule that was imported, or a table of flight, dep_delay"
        raise InputError(Problem("has no column that names the flights", remedy, table.source))
    records = schedules.flights_in(table, reading, needed=timed).with_columns(
        written=table.text(found["flight"] or "no flight"),
        delay=_delays(table, reading),
        diverted=read_flags(table, "diverted").fill_null(False),
    )
    if timed:
        records = located(records.hstack(schedules.local_times(table, reading)), reading.account)
        records = records.with_columns(gate=_in_utc(records))
    else:
        records = records.with_columns(gate=pl.lit(None, UTC_TIME), local=pl.lit(None, UTC_TIME))
    return records.select(
        *("file", "row", "name", "written", "origin", "destination", "gate", "local"),
        *("delay", "cancelled", "diverted"),
    )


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
    if column := reading.find(table, "dep_delay", DELAYS):
        others = [name for name in _ANY_DELAY if name in table and name != column]
        if others and "dep_delay" not in reading.columns:
            message = f"delays are read from {table.header(column)}, not {table.header(others[0])}"
            warn([Problem(message, "Keep only the column of departure delays", table.source)])
        minutes = read_numbers(table, column, None).fill_null(read_minutes(table, column))
        remedy = "Give minutes"
    elif (column := "dep_time") in table:
        due = schedules.column_for(table, "departure", reading)
        left, due_min = (
            schedules.clock_minutes(schedules.clock_parts(table.text(c))) for c in (column, due)
        )
        minutes = (left - due_min - EARLIEST_MIN) % DAY_MIN + EARLIEST_MIN
        remedy = "Give both times as 1430, or add a column dep_delay"
    else:
        remedy = f"Call it dep_delay, or give a replay {naming('dep_delay')}. BTS calls it DepDelay"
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
    if (matched := len(delays) + len(cancelled)) < LEAST_MATCHED * len(scenario.flights):
        missing = some((f.name for f in scenario.flights if f.name not in delays), 3)
        message = (
            f"the actuals match only {matched:,} of the {len(scenario.flights):,} flights "
            f"of {scenario.name} (not {missing})"
        )
        remedy = "Check the day and the names. Give flights that left on time a delay of 0"
        raise InputError(Problem(message, remedy, next(iter(records["file"]), "")))
    return Actuals(delays, frozenset(cancelled), diverted)


def _candidates(scenario: Scenario, records: pl.DataFrame) -> pl.DataFrame:
    """Each flight with every record that could be its own, and how far `apart` their times are."""
    col, wanted = pl.col, []
    timed = records["gate"].is_not_null().any()
    for flight in scenario.flights:
        due = _gate_time(flight.extra.get("scheduled_departure", ""), flight.departure)
        # An import numbers a name that repeats; only the time tells those flights apart.
        names = {flight.name, re.sub(r"\.\d+$", "", flight.name) if timed else flight.name}
        ends = flight.origin.upper(), flight.destination.upper()
        wanted += [(flight.name, name, *ends, due) for name in sorted(names)]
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
        return pairs.with_columns(apart=timedelta(0))
    # The import may have read the times as local, or all in one zone. Take what fits more flights.
    shifts = (pairs["local"] - pairs["due"]).drop_nulls()
    shift = shifts.filter(shifts.abs() <= WIDEST_ZONE).mode().min() or timedelta(0)
    readings = (pairs["gate"] - pairs["due"]).abs(), (pairs["local"] - pairs["due"] - shift).abs()
    apart = max(readings, key=lambda apart: (apart == timedelta(0)).sum())
    return pairs.with_columns(apart=apart).filter(col("apart") < SAME_FLIGHT)


def _gate_time(text: str, take_off: datetime) -> datetime:
    return ((text and parse_time(text)) or take_off).astimezone(UTC)
