"""Traces from readsb and tar1090: an aircraft's day in one JSON document."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from airslack.files.records import table_from_columns
from airslack.sources.importers.account import rows_of
from airslack.sources.importers.reading import Flown, Reading
from airslack.sources.importers.tracks.flights import from_surveillance
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat
from airslack.support.errors import InputError, Problem

# Where they stand in a point. Its seconds count from the document's `timestamp`.
_FIELDS = {"seconds": 0, "latitude": 1, "longitude": 2, "altitude": 3}
_DETAILS = 8


def _fit(file: TrafficFile, reading: Reading) -> Fit:
    is_trace = isinstance(file.document, dict) and {"icao", "trace"} <= file.document.keys()
    return Fit.OWN if is_trace else Fit.NONE


def _read(files: Sequence[TrafficFile], reading: Reading) -> Flown:
    return from_surveillance(pl.concat(_positions(file, reading) for file in files), reading)


def _positions(file: TrafficFile, reading: Reading) -> pl.DataFrame:
    document = file.document
    file.release()
    begins, points = document.get("timestamp"), document["trace"]
    if not isinstance(begins, int | float) or not isinstance(points, list):
        message = "is a trace without a timestamp or a list of points"
        raise InputError(Problem(message, "Use the file as readsb wrote it", str(file.path)))

    def field(index: int) -> list[Any]:
        return [p[index] if isinstance(p, list) and index < len(p) else None for p in points]

    cells = {name: field(index) for name, index in _FIELDS.items()}
    cells["flight"] = [d.get("flight") if isinstance(d, dict) else None for d in field(_DETAILS)]
    cells["icao"] = [document["icao"]] * len(points)
    table = table_from_columns(cells, str(file.path), cells)
    reading.account.read += len(table)
    landed = table.text("altitude").eq_missing("ground")
    aloft = table.with_text("altitude", table.text("altitude").set(landed, None))
    microseconds = (1e6 * (begins + reading.numbers(table, "seconds"))).round()
    return rows_of(
        table,
        time=microseconds.cast(pl.Int64, strict=False).cast(pl.Datetime("us", "UTC")),
        lat=reading.numbers(table, "latitude"),
        lon=reading.numbers(table, "longitude"),
        level=reading.numbers(aloft, "altitude") / 100,
        key=table.text("icao"),
        name=table.text("flight"),
        tail=table.text("icao"),
        ground=landed,
    )


FORMAT = TrafficFormat("a readsb trace", _fit, _read)
