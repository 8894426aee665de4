"""What the formats of tracks hand their rows to.

Rows are as `rows_of` makes them, with `key`, `time`, `lat`, `lon` and `level`, and whichever they
have of `name`, `tail`, `airline`, `origin` and `destination`.
"""

import polars as pl

from airslack.model.maxima import MAX_FLYING_MIN
from airslack.sources.importers.reading import Flown, Reading
from airslack.sources.importers.tracks.cleaning import flown_rows, position_jumps, true_levels
from airslack.sources.importers.tracks.cutting import prevailing
from airslack.sources.importers.tracks.ends import with_airports
from airslack.sources.importers.tracks.motion import Motion

UNKNOWN_LEVEL = 350.0
_DESCRIBED = ("name", "tail", "airline", "origin", "destination")


def from_surveillance(rows: pl.DataFrame, reading: Reading) -> Flown:
    """Flights from positions as they were received, with `ground` flags.

    A `key` is an aircraft, whose rows are cut into flights, or one flight if the row `has_id`.
    """
    rows = _numbered(readable(rows, reading)).drop("key")
    if "has_id" not in rows.columns:
        rows = rows.with_columns(has_id=False)
    rows = flown_rows(rows, reading.account)
    rows = of_the_day(rows.with_columns(key="track"), reading)
    rows = _lasting(rows, rows, reading)
    return _flown(rows, reading, looked_up=True)


def from_trajectories(
    rows: pl.DataFrame, reading: Reading, more: pl.DataFrame | None = None
) -> Flown:
    """Flights from a planning system, a `key` each. `more` are further points of the same rows."""
    points = _numbered(pl.concat([rows, rows[:0] if more is None else more], how="diagonal"))
    points = _lasting(points, rows, reading)
    if len(points):
        motion = Motion.of(points)
        jumps = position_jumps(motion)
        reading.account.repair("points with an impossible position, left out", jumps.sum())
        level = pl.Series(true_levels(motion[~jumps], reading.account)).fill_nan(None)
        points = points.filter(~jumps).with_columns(level=level)
    nowhere = pl.lit(None, pl.Float64)
    return _flown(points.with_columns(stood_lon=nowhere, stood_lat=nowhere), reading, False)


def readable(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Drop the rows that cannot be placed, each with what it lacks."""
    col = pl.col
    placed = (col("lat").abs() <= 90) & (col("lon").abs() <= 360)
    lacks = (
        pl.when(col("time").is_null())
        .then(pl.lit("no readable time"))
        .when(~placed.fill_null(False))
        .then(pl.lit("no readable position"))
        .when(col("key").is_null())
        .then(pl.lit("no aircraft or flight"))
    )
    return reading.account.drop(rows, lacks.is_not_null(), lacks)


def of_the_day(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """The rows of the keys that begin on the day asked for."""
    begins = rows.group_by("key").agg(pl.col("time").min())
    times = begins["time"]
    local = times.dt.convert_time_zone(reading.time_zone) if reading.time_zone else times
    keys = begins["key"].filter(reading.days_kept(local.dt.date(), times))
    kept = rows.filter(pl.col("key").is_in(keys.implode()))
    reading.account.other_days += len(rows) - len(kept)
    return kept


def _numbered(rows: pl.DataFrame) -> pl.DataFrame:
    missing = {name: pl.lit(None, pl.String) for name in _DESCRIBED if name not in rows.columns}
    rows = rows.sort("key", "time", maintain_order=True)
    return rows.with_columns(track=pl.col("key").rle_id().cast(pl.Int64), **missing)


def _lasting(points: pl.DataFrame, rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """The points of the tracks that last as a flight can. The `rows` of the others are dropped."""
    span = (pl.col("time").max() - pl.col("time").min()).dt.total_seconds()
    lasts = points.group_by("key").agg(seconds=span)
    for which, reason in (
        (pl.col("seconds") <= 0, "a track of a single moment"),
        (pl.col("seconds") > 60 * MAX_FLYING_MIN, "a track of more than two days"),
    ):
        if len(keys := lasts.filter(which)["key"]):
            reading.account.drop(rows, pl.col("key").is_in(keys.implode()), reason)
            points = points.filter(~pl.col("key").is_in(keys.implode()))
    return points


def _flown(points: pl.DataFrame, reading: Reading, looked_up: bool) -> Flown:
    if points.is_empty():
        return Flown(points)
    col, account = pl.col, reading.account
    points = points.with_columns(
        track=col("track").rle_id().cast(pl.Int64),
        seconds=(col("time") - col("time").first().over("track")).dt.total_milliseconds() / 1000,
    )
    # Rows of one moment would leave no time to interpolate over.
    clock = col("seconds") + 1e-6 * pl.int_range(pl.len())
    level = col("level").interpolate_by(clock).forward_fill().backward_fill().over("track")
    points = points.with_columns(level)
    unknown = points.select(col("track").filter(col("level").is_null()).n_unique()).item()
    account.repair(f"tracks without any altitude, flown at FL{UNKNOWN_LEVEL:.0f}", unknown)
    points = points.with_columns(col("level").fill_null(UNKNOWN_LEVEL))
    flights = points.group_by("track", maintain_order=True).agg(
        departure=col("time").first(), seconds=col("seconds").last()
    )
    flights = flights.with_columns(prevailing(points, column) for column in _DESCRIBED)
    stale = points["name"] != flights["name"].gather(points["track"])
    account.repair("rows with a stale callsign, given their flight's", stale.sum())
    airline = col("airline").fill_null(col("name").str.extract(r"^([A-Z]{3})\d"))
    flights = with_airports(flights.with_columns(airline), points, account, looked_up)
    return Flown(flights, points.select("track", "seconds", "lon", "lat", "level"))
