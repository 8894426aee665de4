import polars as pl
import pytest

import airslack
from made_up import NOON, collection, entries


@pytest.fixture
def saved(tmp_path):
    """Saves text, bytes or a frame under a name, and returns its path."""

    def saved(name, content):
        content = content.write_csv() if isinstance(content, pl.DataFrame) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return saved


@pytest.fixture
def load(saved):
    """Imports one file of traffic, with these GeoJSON features as its sectors."""

    def load(content, *sectors, name="traffic.csv", **options):
        if sectors:
            options["sectors"] = saved("sectors.json", collection(*sectors))
        return airslack.import_scenario(saved(name, content), **options)

    return load


@pytest.fixture
def fly(load, saved):
    """The entries of a track along the equator. Points are (minutes, longitude, flight level)."""

    def fly(points, *sectors, files=None, **options):
        rows = [f"{NOON + 60 * m},abc123,TST1,0,{lon},{100 * level}" for m, lon, level in points]
        if files:
            options["sectors"] = [saved(name, content) for name, content in files.items()]
        text = "\n".join(["timestamp,icao24,callsign,latitude,longitude,altitude", *rows])
        return entries(load(text, *sectors, **options).scenario)

    return fly
