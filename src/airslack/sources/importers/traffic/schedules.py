"""Schedules: the BTS layouts, nycflights13, and any table of origin, destination and departure."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import polars as pl

from airslack.files.table import Table, key_of
from airslack.files.values import UTC_TIME, read_flags, read_minutes, read_times, says_its_zone
from airslack.sources.importers.account import rows_of
from airslack.sources.importers.airports import between_airports
from airslack.sources.importers.reading import Flown, Reading, given, naming
from airslack.sources.importers.traffic import timetables
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat
from airslack.support.errors import InputError, Problem
from airslack.support.wording import some

ROLES = {
    "origin": (
        "origin",
        "origin_airport",
        "adep",
        "from",
        "departure_airport",
        "orig",
        "dep_airport",
        "dep_airport_code",
        "dep_sta",
    ),
    "destination": (
        "dest",
        "destination",
        "destination_airport",
        "ades",
        "to",
        "arrival_airport",
        "arr_airport",
        "arr_airport_code",
        "arr_sta",
    ),
    "departure": (
        *("crs_dep_time", "sched_dep_time", "scheduled_departure", "scheduled_departure_time"),
        *("departure_utc", "departure_local", "departure", "std", "eobt", "sobt"),
        "local_dep_time",
    ),
    "date": ("fl_date", "flight_date", "date"),
    "year": ("year",),
    "month": ("month",),
    "day": ("day_of_month", "day"),
    "airline": (
        *("op_unique_carrier", "reporting_airline", "unique_carrier", "op_carrier", "carrier"),
        *("operating_airline", "mkt_unique_carrier", "airline_code", "airline"),
        *("op_al", "mkt_al", "carrier_code"),
    ),
    "flight": (
        *("op_carrier_fl_num", "flight_number_reporting_airline", "flight_number", "fl_num"),
        *("flight_number_operating_airline", "mkt_carrier_fl_num", "flight_num", "fl_number"),
        *("flight", "callsign", "ectrl_id", "flight_no", "flt_no"),
    ),
    "tail": ("tail_num", "tail_number", "tail", "registration"),
    "elapsed": ("crs_elapsed_time", "crs_elapsed_min", "scheduled_time", "elapsed", "block_mins"),
    "cancelled": ("cancelled", "canceled", "is_cancelled", "is_canceled"),
    "status": ("status", "flight_status"),
}
COLUMNS = (
    *(name for names in ROLES.values() for name in names),
    *("dep_time", "departure_time", *timetables.COLUMNS),
)
_NEEDED = ("origin", "destination", "departure")
FROM_BTS = (
    *("fl_date", "crs_dep_time", "dep_time", "day_of_month", "tail_num", "crs_elapsed_time"),
    *("op_unique_carrier", "op_carrier", "reporting_airline", "unique_carrier"),
)
_CANCELLED = r"(?i)^(cancel|annul|anula|storn|gestrichen|cnl$|cnx$|cxl|canx$)"
_FLOWN = r"(?i)^(not cancel+ed|operated|flown|scheduled|landed|active|realizado)$"
_DOWNLOAD = {
    "origin": "Origin",
    "destination": "Dest",
    "departure": "CRSDepTime, the scheduled time",
    "date": "FlightDate",
}
_CLOCK = r"(?i)^(?:1899-12-3\d )?(\d{1,2}?)[:.h]?(\d{2})(?::\d{2})?(?:[.,]0+)?\s*([ap]m)?$"


def _fit(file: TrafficFile, reading: Reading) -> Fit:
    found = [role in reading.columns or any(map(file.has, ROLES[role])) for role in _NEEDED]
    return Fit.WHOLE if all(found) else Fit.PART if any(found) else Fit.NONE


def _read(files: Sequence[TrafficFile], reading: Reading) -> Flown:
    return from_tables([file.table(COLUMNS, reading) for file in files], reading)


def from_tables(tables: Sequence[Table], reading: Reading) -> Flown:
    flights = at_the_gate(tables, [local_times(t, reading) for t in tables], reading, "origin")
    reading.account.note(
        f"Take-off is {reading.taxi_min:g} min after the scheduled time (`taxi_min`)."
    )
    dated = (table for table in tables if not timetables.is_timetable(table, reading))
    from_bts = any(column in table for table in dated for column in FROM_BTS)
    gate = pl.col("gate")
    return Flown(
        flights.with_columns(
            scheduled_departure=gate,
            departure=gate + pl.duration(seconds=round(60 * reading.taxi_min)),
            scheduled_arrival=gate + pl.duration(minutes=pl.col("elapsed")),
        ),
        lacks="BTS lacks international, cargo and private flights, and small airlines" * from_bts,
    )


def at_the_gate(
    tables: Sequence[Table], timed: Sequence[pl.DataFrame], reading: Reading, end: str
) -> pl.DataFrame:
    """The day's flights, each with its time at the `gate` of one end, from `local_times`."""
    account = reading.account
    kept = reading.days_kept(
        *(pl.concat(part[column] for part in timed) for column in ("day", "local"))
    )
    pairs = zip(tables, timed, strict=True)
    runs = pl.concat(timetables.runs_on(table, times["day"], reading) for table, times in pairs)
    kept &= runs.fill_null(True)
    account.other_days += len(kept) - int(kept.sum())
    parts, first = [], 0
    for table, times in zip(tables, timed, strict=True):
        own, first = kept[first : first + len(table)], first + len(table)
        parts.append(
            flights_in(table.where(own), reading, end == "origin").hstack(times.filter(own))
        )
    flights = pl.concat(parts).with_columns(runs=runs.filter(kept))

    col = pl.col
    unclear = col("runs").is_null() & col("day").is_not_null()
    flights = account.drop(flights, unclear, "no readable days of operation or dates of validity")
    if not reading.keep_cancelled:
        flights = account.drop(flights, col("cancelled"), "cancelled")
    flights = account.drop(flights, col("local").is_null(), "no readable date and scheduled time")
    flights = between_airports(flights, account)
    repeated = ~pl.struct("name", "origin", "destination", "local").is_first_distinct()
    flights = account.drop(flights, repeated & col("name").is_not_null(), "repeats an earlier row")

    gate = pl.Series(
        [
            local if in_utc else reading.to_utc(local, reading.time_zone or zone)
            for local, zone, in_utc in flights.select("local", f"{end}_zone", "in_utc").iter_rows()
        ],
        dtype=UTC_TIME,
    )
    if not flights["in_utc"].all():
        zone = reading.time_zone and f"{reading.time_zone} time"
        local = f"local at the {end} (see `utc` and `time_zone`)"
        account.note(f"Times without an offset were read as {zone or local}.")
    return flights.with_columns(gate=gate, track=pl.int_range(pl.len()))


def column_for(table: Table, role: str, reading: Reading, needed: bool = True) -> str:
    """The role's column, or a name that no table has."""
    column = reading.find(table, role, ROLES[role])
    if role == "departure" and not column and "departure_time" in table and "dep_time" not in table:
        column = "departure_time" if "departure_delay" not in table else None
    if role == "departure" and not column and timetables.is_timetable(table, reading):
        column = "dep_time" if "dep_time" in table else None  # which has no actual times
    if column is None and needed and role in _NEEDED:
        raise InputError(_missing(table, role))
    return column or f"no {role}"


def _missing(table: Table, role: str) -> Problem:
    message = f"has no column for the {role}"
    if role == "departure" and "dep_time" in table:
        message = "has no scheduled times: its DEP_TIME is when flights actually left"
    remedy = f"Name it with {naming(role)}"
    is_dated = not any(column in table for column in timetables.COLUMNS)
    if is_dated and any(column in table for column in FROM_BTS):
        remedy = f"From BTS, download it again with {_DOWNLOAD[role]}; or n{remedy[1:]}"
    elif table.unread:
        message += f" (not read: {some(table.unread, 12)})"
    return Problem(message, remedy, table.source)


def local_times(table: Table, reading: Reading, column: str | None = None) -> pl.DataFrame:
    """`local` (as if UTC), whether it is `in_utc`, and the `day` that the flight belongs to.

    They are those of the departure, unless another column is named.
    """
    column = column or column_for(table, "departure", reading)
    text = table.text(column)
    in_utc = reading.utc or key_of(column).endswith("utc")
    clock = clock_parts(text)
    if 2 * clock["1"].count() <= given(text).count():
        local = reading.times(table, column)
        # The day is the one written, which an offset may have moved.
        bare = text.str.replace(r"(\d:\d\d\S*?)\s*(UTC|GMT)?[+-]\d\d?(:?\d\d)?$", "$1")
        day = read_times(table.with_text(column, bare), column, None, reading.date_order).dt.date()
        return pl.DataFrame({"local": local, "in_utc": says_its_zone(text) | in_utc, "day": day})
    since = reading.checked(table, column, clock_minutes(clock), "Give a time as 1430")
    return clock.with_columns(midnight=dates_in(table, reading)).select(
        local=pl.col("midnight") + pl.duration(minutes=pl.lit(since)),
        in_utc=pl.repeat(in_utc, pl.len()),
        day=pl.col("midnight").dt.date(),
    )


def clock_parts(text: pl.Series) -> pl.DataFrame:
    """The hour, minute and `am` or `pm` of times such as 1430, in the columns 1 to 3."""
    return (
        text.str.replace(r"^(\d{1,4})[.,]0+$", "$1")
        .str.zfill(3)
        .str.extract_groups(_CLOCK)
        .struct.unnest()
    )


def clock_minutes(clock: pl.DataFrame) -> pl.Series:
    """Since midnight, from `clock_parts`."""
    hour, minute = pl.col("1").cast(pl.Int64), pl.col("2").cast(pl.Int64)
    half = pl.col("3").str.to_lowercase()
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "pm"))
    minutes = pl.when((minute < 60) & (60 * hour + minute <= 1440)).then(60 * hour + minute)
    return clock.select(minutes).to_series()


def dates_in(table: Table, reading: Reading) -> pl.Series:
    if (column := column_for(table, "date", reading)) in table:
        # BTS writes its dates this way, month first.
        from_bts = all(
            re.search(r"/\d{4} 12:00:00 AM$", text)
            for text in table.text(column).drop_nulls().head(50)
        )
        return reading.times(table, column, "month-first" if from_bts else None).dt.truncate("1d")
    parts = [column_for(table, role, reading) for role in ("year", "month", "day")]
    if all(part in table for part in parts):
        numbers = pl.DataFrame([reading.numbers(table, part).cast(pl.Int64) for part in parts])
        text = numbers.select(pl.concat_str(pl.all(), separator="-")).to_series()
        return text.str.to_datetime("%Y-%m-%d", time_unit="us", time_zone="UTC", strict=False)
    if reading.day:
        midnight = datetime(reading.day.year, reading.day.month, reading.day.day, tzinfo=UTC)
        return pl.Series([midnight] * len(table), dtype=UTC_TIME)
    if timetables.is_timetable(table, reading):
        raise InputError(
            Problem("is a timetable for many days", "Choose one with `day`", table.source)
        )
    problem = _missing(table, "date")
    raise InputError(Problem(problem.message, f"{problem.remedy}; or give `day`", problem.source))


def flights_in(table: Table, reading: Reading, needed: bool = True) -> pl.DataFrame:
    """Each row's name, airports and the like. If not `needed`, the airports may be missing."""
    text = {role: table.text(column_for(table, role, reading, needed)) for role in ROLES}
    flag, length = (column_for(table, role, reading) for role in ("cancelled", "elapsed"))
    cancelled = read_flags(table, flag, _CANCELLED, _FLOWN)
    cancelled = reading.checked(table, flag, cancelled, "Write 1 or 0").fill_null(False)
    cancelled = cancelled | text["status"].str.contains(_CANCELLED).fill_null(False)
    elapsed = reading.checked(table, length, read_minutes(table, length), "Give minutes")
    if "sched_dep_time" in table and "dep_time" in table:  # nycflights13 marks them so
        cancelled = cancelled | given(table.text("dep_time")).is_null()
    flights = rows_of(
        table,
        origin=text["origin"].str.to_uppercase(),
        destination=text["destination"].str.to_uppercase(),
        airline=text["airline"].str.normalize("NFKC").str.to_uppercase().str.strip_chars_end("."),
        number=_without_exponents(given(text["flight"]).str.normalize("NFKC"))  # as spreadsheets do
        .str.replace(r"^([1-9]\d?)[,.'\s](\d{3})$", "$1$2")
        .str.replace(r"^(\d+)[.,]0+$", "$1"),
        tail=given(text["tail"]).str.to_uppercase(),
        elapsed=elapsed.cast(pl.Int64, strict=False),
        cancelled=cancelled,
    )
    prefix = pl.when(pl.col("number").str.contains(r"^\d+$")).then("airline")
    return flights.with_columns(name=prefix.fill_null("") + pl.col("number"))


def _without_exponents(numbers: pl.Series) -> pl.Series:
    """As in 1.2E+02."""
    plain = numbers.cast(pl.Float64, strict=False).round().cast(pl.Int64, strict=False)
    return plain.cast(pl.String).zip_with(numbers.str.contains(r"^[\d.]+[Ee]\+0\d$"), numbers)


FORMAT = TrafficFormat(
    "a schedule with origin, destination and departure (as from BTS or nycflights13)",
    _fit,
    _read,
    columns=COLUMNS,
    roles=(*ROLES, *timetables.ROLES),
    flags=("time_zone",),
)
