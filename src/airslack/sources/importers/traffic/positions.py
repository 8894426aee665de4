"""Tables of positions, as the traffic library, OpenSky and ADS-B receivers save them."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, time

import numpy as np
import polars as pl

from airslack.files.table import Table, key_of
from airslack.files.values import UTC_TIME, read_flags, says_its_zone
from airslack.sources.importers.account import rows_of
from airslack.sources.importers.airports import in_space
from airslack.sources.importers.reading import AltitudeUnit, Flown, Reading, given, naming
from airslack.sources.importers.tracks.flights import from_surveillance
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat
from airslack.support.errors import InputError, Problem
from airslack.support.wording import some

ROLES = {
    "time": ("timestamp", "time", "time_position", "datetime", "time_utc", "timestamp_utc", "utc"),
    "date": ("date",),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "lng", "long"),
    "altitude": (
        *("flight_level", "altitude", "baro_altitude", "altitude_baro", "alt_baro"),
        *("geo_altitude", "alt", "fl"),
    ),
    "track": ("flight_id", "icao24", "hex", "hex_ident", "callsign", "flight"),
    "flight": ("callsign", "flight", "flight_id"),
    "tail": ("icao24", "registration", "hex", "hex_ident"),
    "origin": ("origin", "est_departure_airport", "adep"),
    "destination": ("destination", "est_arrival_airport", "ades"),
    "ground": ("on_ground", "is_on_ground", "ground", "gnd"),
}
COLUMNS = tuple(name for names in ROLES.values() for name in names)

_UNITS = {"ft": ("feet", 100.0), "m": ("metres", 30.48), "fl": ("flight levels", 1.0)}
_UNIT_COLUMNS = "altitude_unit", "alt_unit", "altitude_units", "unit", "units"
_LIKE_AN_ALTITUDE = re.compile("alt|height|level|elev")
_NOT_THE_ALTITUDE = re.compile("alter|rate|sel|nav|mcp|fms|target|unit|health|altim|signal")
_CLOCK = r"^(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:Z|UTC)?$"
_DAY_S = 86_400
_JET_M_S = 170  # 330 kt, which airliners pass only well above FL100


def _fit(file: TrafficFile, reading: Reading) -> Fit:
    placed = (
        role in reading.columns or any(map(file.has, ROLES[role]))
        for role in ("latitude", "longitude")
    )
    return Fit.POSITIONED if all(placed) else Fit.NONE


def _read(files: Sequence[TrafficFile], reading: Reading) -> Flown:
    return from_surveillance(pl.concat(_positions(file, reading) for file in files), reading)


def _positions(file: TrafficFile, reading: Reading) -> pl.DataFrame:
    altitude = _altitude_column(file.header, reading)
    table = file.table([*COLUMNS, altitude, *_UNIT_COLUMNS], reading)
    column = {
        role: reading.find(table, role, names) or f"no {role}" for role, names in ROLES.items()
    }
    if missing := [role for role in ("time", "track") if column[role] not in table]:
        raise InputError(
            Problem(f"has no column for the {role}", f"Name it with {naming(role)}", table.source)
            for role in missing
        )
    text = {
        role: given(table.text(column[role]))
        for role in ("track", "flight", "tail", "origin", "destination")
    }
    ground = read_flags(table, column["ground"], "(?i)^(-1|ground|gnd)$", "(?i)^air(borne)?$")
    ground = reading.checked(table, column["ground"], ground, "Write true or false")
    # Receivers write a word in place of the altitude.
    landed = table.text(altitude).str.contains("(?i)^(ground|gro?nd)$").fill_null(False)
    aloft = table.with_text(altitude, table.text(altitude).set(landed, None))
    rows = rows_of(
        table,
        time=_times(table, column, reading),
        lat=reading.numbers(table, column["latitude"]),
        lon=reading.numbers(table, column["longitude"]),
        level=reading.numbers(aloft, altitude),
        key=text["track"],
        name=text["flight"],
        tail=text["tail"],
        origin=text["origin"].str.to_uppercase(),
        destination=text["destination"].str.to_uppercase(),
        ground=ground.fill_null(False) | landed,
    ).with_columns(has_id=column["track"] == "flight_id" or "track" in reading.columns)
    return _in_flight_levels(rows, table, altitude, reading) if altitude in table else rows


def _times(table: Table, column: dict[str, str], reading: Reading) -> pl.Series:
    text = table.text(column["time"])
    first = text.drop_nulls().head(1_000)
    if 2 * first.str.contains(_CLOCK).sum() > len(first):
        times = _clock_times(table, column, reading)
    else:
        times = reading.times(table, column["time"])
    if reading.time_zone is None or "utc" in key_of(column["time"]):
        return times
    return reading.zoned(times, says_its_zone(text))


def _clock_times(table: Table, column: dict[str, str], reading: Reading) -> pl.Series:
    """Times of day, on the date in its column or else from the day asked for onwards."""
    col, clock = pl.col, column["time"]
    parts = table.text(clock).str.extract_groups(_CLOCK).struct.unnest().cast(pl.Float64)
    seconds = parts.select(3600 * col("1") + 60 * col("2") + col("3").fill_null(0)).to_series()
    seconds = reading.checked(table, clock, seconds, "Give a time such as 14:30:05")
    if column["date"] in table:
        midnight = reading.times(table, column["date"]).dt.truncate("1d")
    elif reading.day is None:
        message = f"{table.header(clock)} holds times of day without a date"
        raise InputError(Problem(message, "Give the first day with `day`", table.source))
    else:
        midnight = pl.Series([datetime.combine(reading.day, time(), UTC)], dtype=UTC_TIME)
        rows = pl.DataFrame({"at": seconds, "key": table.text(column["track"])})
        step = col("at").forward_fill().diff().fill_null(0)
        newest_first = rows.select(step.over("key").sign().sum()).item() < 0
        rows = rows.reverse() if newest_first else rows
        in_order = rows.select(((step >= 0) | (step < 3600 - _DAY_S)).all()).item()
        midnights = (step < -_DAY_S / 2).cum_sum()
        days = rows.select(midnights if in_order else midnights.over("key")).to_series()
        seconds = seconds + _DAY_S * (days.reverse() if newest_first else days).cast(pl.Int64)
    return midnight + (1e6 * seconds).round().cast(pl.Int64).cast(pl.Duration("us"))


def _altitude_column(header: Table, reading: Reading) -> str:
    """The column with a known name, or else the only one whose name is like an altitude's."""
    if known := reading.find(header, "altitude", ROLES["altitude"]):
        return known
    alike = [
        name
        for name in header.unread
        if _LIKE_AN_ALTITUDE.search(key_of(name)) and not _NOT_THE_ALTITUDE.search(key_of(name))
    ]
    alike = [name for name in alike if "baro" in key_of(name)] or alike
    remedy = f"Name it with {naming('altitude')}"
    if len(alike) > 1:
        raise InputError(Problem(f"the altitude could be {some(alike)}", remedy, header.source))
    if not alike:
        others = f" (not read: {some(header.unread, 12)})" if header.unread else ""
        message = f"has no column for the altitude{others}, so all its flights are at FL350"
        reading.account.warn(Problem(message, remedy, header.source))
    return alike[0] if alike else "no altitude"


def _unit_of(table: Table, column: str) -> AltitudeUnit:
    header = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.header(column))
    # A column beside it may name the unit, if it names only one.
    beside = (table.text(name).drop_nulls().str.to_lowercase().unique() for name in _UNIT_COLUMNS)
    stated = next((units[0] for units in beside if len(units) == 1), "")
    words = set(re.findall("[a-z]+", header.lower()))
    if not words & {"ft", "feet", "m", "metre", "metres", "meter", "meters", "fl"}:
        words.add(stated)
    if words & {"ft", "feet"}:
        return "ft"
    if words & {"m", "metre", "metres", "meter", "meters"}:
        return "m"
    if "fl" in words or "flightlevel" in key_of(column):
        return "fl"
    # OpenSky gives metres, as baroaltitude or geoaltitude alone; traffic converts to feet.
    names = {*table.headers, *map(key_of, table.unread)}
    # Whoever polls its states may add a timestamp, but keeps the columns of a state.
    is_raw = "timestamp" not in names or names & {"timeposition", "lastcontact", "origincountry"}
    from_opensky = key_of(column) in ("baroaltitude", "geoaltitude") and is_raw
    return "m" if from_opensky else "ft"


def _in_flight_levels(
    rows: pl.DataFrame, table: Table, column: str, reading: Reading
) -> pl.DataFrame:
    word, per_level = _UNITS[reading.altitude_unit or _unit_of(table, column)]
    header, top = table.header(column), rows["level"].quantile(0.95)
    reading.account.note(f"Altitudes ({header}) were read as {word}.")
    rows = rows.with_columns(pl.col("level") / per_level)
    if top is None and len(rows):
        message = f"{header} is empty, so all its flights are at FL350"
        remedy = f"Name another column with {naming('altitude')}"
        reading.account.warn(Problem(message, remedy, table.source))
    if top is not None and reading.altitude_unit is None:
        likely = None
        if top / per_level > 600:
            likely = "ft"
        elif word == "feet" and 0 < top < 14_000 and _top_speed(rows) > _JET_M_S:
            likely = "m" if top > 600 else "fl"
        if likely and _UNITS[likely][0] != word:
            message = f"{header} was read as {word}, but its values look like {_UNITS[likely][0]}"
            remedy = f'If they are, give `altitude_unit="{likely}"`'
            reading.account.warn(Problem(message, remedy, table.source))
    return rows


def _top_speed(rows: pl.DataFrame) -> float:
    """What a quarter of the minutes flown exceed, in metres a second."""
    known = rows.select("key", "time", "lon", "lat").drop_nulls().sort("key", "time")
    known = known.filter(pl.struct("key", pl.col("time").dt.truncate("1m")).is_first_distinct())
    metres = np.diff(in_space(known["lon"].to_numpy(), known["lat"].to_numpy()), axis=0)
    seconds = known.select(pl.col("time").diff().over("key").dt.total_seconds()).to_series()[1:]
    speeds = pl.Series(np.linalg.norm(metres, axis=1)) / seconds.clip(1)
    return speeds.quantile(0.75) or 0.0


FORMAT = TrafficFormat(
    "a table of positions with time, latitude and longitude (as from traffic or OpenSky)",
    _fit,
    _read,
    columns=COLUMNS,
    roles=tuple(ROLES),
    flags=("time_zone", "altitude_unit"),
)
