"""Tracks: DDR2 .so6 files, and position tables as the traffic library and OpenSky save them."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from airslack.files.streams import read_text
from airslack.files.table import Table
from airslack.files.values import read_numbers, read_times
from airslack.model.errors import InputError, Problem
from airslack.model.limits import MAX_FLYING_MIN
from airslack.sources.account import rows_of
from airslack.sources.airports import EARTH, located, nearest_airport
from airslack.sources.reading import ALOFT, Flown, Reading, given

SO6_LINE = re.compile(
    r"^(\S+\s+){4}\d{1,6}\s+\d{1,6}\s+(\S+\s+){4}\d{6}\s+\d{6}(\s+\S+){8}\s*$", re.MULTILINE
)
ROLES = {
    "time": ("timestamp", "time", "time_position"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "lng"),
    "altitude": ("flight_level", "altitude", "baro_altitude", "geo_altitude", "alt"),
    "track": ("flight_id", "icao24", "callsign", "flight"),
    "flight": ("callsign", "flight", "flight_id"),
    "tail": ("icao24", "registration"),
    "origin": ("origin", "est_departure_airport", "adep"),
    "destination": ("destination", "est_arrival_airport", "ades"),
    "ground": ("on_ground",),
}
COLUMNS = tuple(name for names in ROLES.values() for name in names)
NEAR_AIRPORT_M = 100_000
LOW_LEVEL = 100
SILENCE_S = 30 * 60  # ends a flight that has no id


def read_so6(paths: Sequence[Path], reading: Reading) -> Flown:
    lines = pl.concat(
        pl.DataFrame({"content": read_text(path).splitlines()})
        .with_columns(file=pl.lit(str(path)), row=pl.int_range(1, pl.len() + 1))
        .filter(~pl.col("content").str.contains(r"^\s*(#|$)"))
        for path in paths
    )
    reading.account.read += len(lines)

    def field(index: int) -> pl.Expr:
        return pl.col("fields").list.get(index, null_on_oob=True)

    def point(end: int) -> dict[str, pl.Expr]:
        stamp = field(10 + end) + field(4 + end).str.zfill(6)
        level, lat, lon = (
            field(k).cast(pl.Float64, strict=False) for k in (6 + end, 12 + 2 * end, 13 + 2 * end)
        )
        time = stamp.str.to_datetime("%y%m%d%H%M%S", time_unit="us", time_zone="UTC", strict=False)
        return {"time": time, "lat": lat / 60, "lon": lon / 60, "level": level}

    rows = lines.with_columns(fields=pl.col("content").str.extract_all(r"\S+")).with_columns(
        **point(0),
        end=pl.struct([value.alias(name) for name, value in point(1).items()]),
        key=field(16),
        name=field(9),
        origin=field(1),
        destination=field(2),
        tail=pl.lit(None, pl.String),
    )
    ends_readable = pl.all_horizontal(
        pl.col("end").struct.field(f).is_not_null() for f in ("time", "lat", "lon")
    )
    rows = reading.account.drop(
        rows, (pl.col("fields").list.len() != 20) | ~ends_readable, "not a segment of .so6"
    )
    rows = _of_the_day(_readable(rows.drop("fields"), reading), reading)
    ends = rows.drop("time", "lat", "lon", "level").unnest("end")
    return from_positions(rows, reading, extra=ends)


def read_positions(tables: Sequence[Table], reading: Reading) -> Flown:
    rows = _readable(pl.concat(_positions(table, reading) for table in tables), reading)
    rows = rows.sort("key", "time")
    silent = pl.col("time").diff().dt.total_seconds() > SILENCE_S
    parted = (silent | (pl.col("ground") != pl.col("ground").shift())) & ~pl.col("has_id")
    rows = rows.with_columns(
        key=pl.format("{} {}", "key", parted.fill_null(False).cum_sum().over("key"))
    )
    rows = reading.account.drop(rows, pl.col("ground"), "on the ground")
    return from_positions(_of_the_day(rows, reading), reading)


def _positions(table: Table, reading: Reading) -> pl.DataFrame:
    column = {
        role: reading.find(table, role, names) or f"no {role}" for role, names in ROLES.items()
    }
    if missing := [role for role in ("time", "track") if column[role] not in table]:
        raise InputError(
            Problem(
                f"has no column for the {role}", f"Name it with --column {role}=NAME", table.source
            )
            for role in missing
        )
    # OpenSky gives metres, as baroaltitude or geoaltitude alone; traffic converts to feet.
    metres = column["altitude"] in ("baro_altitude", "geo_altitude") and "timestamp" not in table
    unit, per_level = (
        ("flight levels", 1)
        if column["altitude"] == "flight_level"
        else ("metres", 30.48)
        if metres
        else ("feet", 100)
    )
    if column["altitude"] in table:
        reading.account.note(f"Altitudes in {table.source} were read as {unit}.")
    text = {
        role: given(table.text(column[role]))
        for role in ROLES
        if role not in ("time", "latitude", "longitude", "altitude")
    }
    return rows_of(
        table,
        time=read_times(table, column["time"], [], reading.date_order),
        lat=read_numbers(table, column["latitude"], []),
        lon=read_numbers(table, column["longitude"], []),
        level=read_numbers(table, column["altitude"], []) / per_level,
        key=text["track"],
        name=text["flight"],
        tail=text["tail"],
        origin=text["origin"].str.to_uppercase(),
        destination=text["destination"].str.to_uppercase(),
        ground=text["ground"].str.to_lowercase().is_in(["true", "1"]).fill_null(False),
    ).with_columns(has_id=column["track"] == "flight_id" or "track" in reading.columns)


def _readable(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    col = pl.col
    sound = (
        (col("lat").abs() <= 90)
        & (col("lon").abs() <= 360)
        & col("time").is_not_null()
        & col("key").is_not_null()
    )
    return reading.account.drop(
        rows, ~sound.fill_null(False), "no readable time, position or flight"
    )


def _of_the_day(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    begins = rows.select(pl.col("time").min().over("key")).to_series()
    kept = rows.filter(reading.days_kept(begins.dt.date(), begins))
    reading.account.other_days += len(rows) - len(kept)
    return kept


def from_positions(
    rows: pl.DataFrame, reading: Reading, extra: pl.DataFrame | None = None
) -> Flown:
    """Flights from rows of `key`, `time`, `lat`, `lon`, `level` and the flight's own columns.

    `extra` are more points of the same rows.
    """
    col, account = pl.col, reading.account
    points = pl.concat([rows, rows[:0] if extra is None else extra], how="diagonal").sort(
        "key", "time", maintain_order=True
    )
    points = points.with_columns(
        lasts=(col("time").max() - col("time").min()).over("key").dt.total_seconds()
    )
    for which, reason in (
        (col("lasts") <= 0, "a track of a single moment"),
        (col("lasts") > 60 * MAX_FLYING_MIN, "a track of more than two days"),
    ):
        rows = account.drop(rows, col("key").is_in(points.filter(which)["key"].implode()), reason)
        points = points.filter(~which)
    impossible = ~col("level").is_between(-20, 700)
    account.repair("points with an impossible level, interpolated", len(rows.filter(impossible)))
    level = pl.when(~impossible).then("level").interpolate().forward_fill().backward_fill()
    points = points.with_columns(
        track=col("key").rle_id().cast(pl.Int64),
        seconds=(col("time") - col("time").min().over("key")).dt.total_milliseconds() / 1000,
        level=level.over("key").fill_null(350.0),
    )
    described = [
        c for c in ("name", "origin", "destination", "tail", "airline") if c in points.columns
    ]
    flights = points.group_by("track", maintain_order=True).agg(
        col(described).drop_nulls().first(),
        col("lon", "lat", "level").first().name.prefix("origin_at_"),
        col("lon", "lat", "level").last().name.prefix("destination_at_"),
        departure=col("time").first(),
        seconds=col("seconds").last(),
    )
    if "airline" not in described:
        flights = flights.with_columns(airline=col("name").str.extract(r"^([A-Z]{3})\d"))
    return Flown(_with_airports(flights, reading) if len(flights) else flights, points)


def _with_airports(flights: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """An end of a track that is not at its airport is ALOFT, and uses no airport's capacity."""
    for end in ("origin", "destination"):
        at = flights.select(f"{end}_at_lon", f"{end}_at_lat", f"{end}_at_level").to_numpy().T
        flights = flights.with_columns(
            pl.col(end).fill_null(pl.Series(nearest_airport(*at), dtype=pl.String))
        )
    flights = located(flights)
    for end, verb in (("origin", "begin"), ("destination", "end")):
        ends = (
            flights.select(f"{end}_at_lon", f"{end}_at_lat", f"{end}_lon", f"{end}_lat")
            .to_numpy()
            .T
        )
        metres = np.asarray(EARTH.inv(*ends)[2])
        low = flights[f"{end}_at_level"].to_numpy() <= LOW_LEVEL
        named = flights[end].str.contains(r"^[A-Z0-9]{3,4}$").fill_null(False) & (
            flights[end] != "ZZZZ"
        ).fill_null(False)
        there = pl.Series(np.where(np.isnan(metres), low, metres <= NEAR_AIRPORT_M)) & named
        reading.account.repair(
            f"tracks that {verb} aloft, kept as overflights", len(there.filter(~there))
        )
        flights = flights.with_columns(
            pl.col(end).alias(f"filed_{end}"),
            pl.when(there).then(end).otherwise(pl.lit(ALOFT)).alias(end),
        )
    return flights
