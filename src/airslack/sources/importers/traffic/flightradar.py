"""Flightradar24's exports of one flight: the CSV file, and the JSON of its playback."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from airslack.files.records import table_from_columns
from airslack.files.table import Table
from airslack.sources.importers.account import rows_of
from airslack.sources.importers.reading import Flown, Reading, given
from airslack.sources.importers.tracks.flights import from_surveillance
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat

COLUMNS = ("Timestamp", "UTC", "Callsign", "Position", "Altitude")
_POSITION = r"^([+-]?\d+\.?\d*)\s*[,; ]\s*([+-]?\d+\.?\d*)$"  # latitude first
_FLIGHT = ("result", "response", "data", "flight")
_OF_A_POINT = {
    "timestamp": ("timestamp",),
    "latitude": ("latitude",),
    "longitude": ("longitude",),
    "altitude": ("altitude", "feet"),
}
_OF_THE_FLIGHT = {
    "callsign": ("identification", "callsign"),
    "tail": ("aircraft", "identification", "registration"),
    "origin": ("airport", "origin", "code", "icao"),
    "destination": ("airport", "destination", "code", "icao"),
}


def _fit(file: TrafficFile, reading: Reading) -> Fit:
    if isinstance(_at(file.document, *_FLIGHT, "track"), list):
        return Fit.OWN
    timed = file.has("Timestamp") or file.has("UTC")
    return Fit.WHOLE if timed and file.has("Position") and file.has("Altitude") else Fit.NONE


def _read(files: Sequence[TrafficFile], reading: Reading) -> Flown:
    rows = pl.concat(_positions(file, reading) for file in files)
    # Exports that share a position are of one flight, though one may have been saved sooner.
    point, known = pl.struct("name", "time", "lat", "lon"), pl.col("time", "lat").is_not_null()
    first = pl.when(pl.all_horizontal(known)).then(pl.col("key").min().over(point))
    rows = rows.with_columns(first=first.fill_null(pl.col("key")))
    again = pl.col("first") != pl.col("key")
    rows = rows.with_columns(again=again, key=pl.col("first").min().over("key"))
    rows = reading.account.drop(rows, pl.col("again"), "repeats an earlier row")
    return from_surveillance(rows.drop("first", "again"), reading)


def _positions(file: TrafficFile, reading: Reading) -> pl.DataFrame:
    if flight := _at(file.document, *_FLIGHT):
        table = _playback(flight, str(file.path))
        reading.account.read += len(table)
        file.release()
        lat, lon = (reading.numbers(table, column) for column in ("latitude", "longitude"))
    else:
        table = file.table(COLUMNS, reading)
        lat, lon = table.text("Position").str.extract_groups(_POSITION).struct.unnest()
        lat = reading.checked(table, "Position", lat, "Give latitude,longitude")
    name, feet = given(table.text("Callsign")), reading.numbers(table, "Altitude")
    rows = rows_of(
        table,
        time=reading.times(table, "Timestamp" if "Timestamp" in table else "UTC"),
        lat=lat.cast(pl.Float64),
        lon=lon.cast(pl.Float64),
        level=feet.set(feet.eq_missing(0), None) / 100,
        ground=feet.eq_missing(0),
        name=name,
        **{column: table.text(column) for column in ("tail", "origin", "destination")},
    )
    # A file is one aircraft, unless exports were pasted together: then its times turn back.
    step = pl.col("time").diff().dt.total_seconds()
    turns = (step * step.median().sign() < 0) & (pl.col("name") != pl.col("name").shift())
    return rows.with_columns(key=pl.format("{} {}", "file", turns.fill_null(False).cum_sum()))


def _playback(flight: Any, source: str) -> Table:
    points = flight["track"]
    cells = {name: [_at(point, *keys) for point in points] for name, keys in _OF_A_POINT.items()}
    cells |= {name: [_at(flight, *keys)] * len(points) for name, keys in _OF_THE_FLIGHT.items()}
    return table_from_columns(cells, source, cells)


def _at(document: Any, *keys: str) -> Any:
    for key in keys:
        document = document.get(key) if isinstance(document, dict) else None
    return document


FORMAT = TrafficFormat("a Flightradar24 export", _fit, _read, columns=COLUMNS)
