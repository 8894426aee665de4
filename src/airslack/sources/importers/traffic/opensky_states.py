"""Answers of OpenSky's /states/all: every aircraft at one moment, in a list for each."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from airslack.files.records import table_from_columns
from airslack.files.values import read_flags
from airslack.sources.importers.account import rows_of
from airslack.sources.importers.reading import Flown, Reading
from airslack.sources.importers.tracks.flights import from_surveillance
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat

# Where they stand in a state. Altitudes are in metres.
_FIELDS = {
    "icao24": 0,
    "callsign": 1,
    "time": 3,
    "lon": 5,
    "lat": 6,
    "baro": 7,
    "ground": 8,
    "geo": 13,
}
METRES_PER_LEVEL = 30.48


def _answers(document: Any) -> list[Any]:
    """A log has an answer a line."""
    answers = document if isinstance(document, list) else [document]
    fits = all(isinstance(each, dict) and {"time", "states"} <= each.keys() for each in answers)
    return answers if fits else []


def _fit(file: TrafficFile, reading: Reading) -> Fit:
    return Fit.OWN if _answers(file.document) else Fit.NONE


def _read(files: Sequence[TrafficFile], reading: Reading) -> Flown:
    reading.account.note("Altitudes were read as metres.")
    return from_surveillance(pl.concat(_positions(file, reading) for file in files), reading)


def _positions(file: TrafficFile, reading: Reading) -> pl.DataFrame:
    lists = (answer["states"] for answer in _answers(file.document))
    states = [state for own in lists if isinstance(own, list) for state in own]
    file.release()
    cells = {
        name: [s[index] if isinstance(s, list) and index < len(s) else None for s in states]
        for name, index in _FIELDS.items()
    }
    table = table_from_columns(cells, str(file.path), cells)
    reading.account.read += len(table)
    metres = reading.numbers(table, "baro").fill_null(reading.numbers(table, "geo"))
    return rows_of(
        table,
        time=reading.times(table, "time"),
        lat=reading.numbers(table, "lat"),
        lon=reading.numbers(table, "lon"),
        level=metres / METRES_PER_LEVEL,
        key=table.text("icao24"),
        name=table.text("callsign"),
        tail=table.text("icao24"),
        ground=read_flags(table, "ground").fill_null(False),
    )


FORMAT = TrafficFormat("answers of OpenSky's /states/all", _fit, _read)
