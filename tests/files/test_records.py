"""What JSON and TOML may hold, whoever reads them."""

import json

import pytest

import airslack
from airslack import InputError, InputWarning
from airslack.files import records
from bad_files import BAD_FILES, padded, storm
from tiny import queue


@pytest.mark.parametrize("name", ["long-corner.geojson", "deep.geojson", "surrogate.geojson"])
def test_every_reader_of_json_refuses_the_same(name, tmp_path):
    content, words = BAD_FILES[name]
    airslack.write_scenario(queue(2), tmp_path)
    (path := tmp_path / "map.geojson").write_bytes(content)
    with pytest.warns(InputWarning, match=f"{words}.*The map is ignored"):
        day = airslack.read_scenario(tmp_path)
    with pytest.raises(InputError, match=words):
        airslack.import_scenario(path)
    for given in (content.decode(), json.loads(content)):
        with pytest.raises(InputError, match=words):
            airslack.changes_for(day, given)


@pytest.mark.parametrize(
    "value", ["9" * 400, "9" * 5000, "[" * 5000 + "]" * 5000], ids=["long", "longer", "deep"]
)
def test_settings_are_held_to_the_same(value, tmp_path):
    airslack.write_scenario(queue(2), tmp_path)
    (tmp_path / "scenario.toml").write_text(f"max_delay_min = {value}")
    with pytest.raises(InputError, match=r"100 digits|50 levels"):
        airslack.read_scenario(tmp_path)


def test_a_character_in_two_halves_is_whole():
    assert records.json_in(r'["\ud83c\udf29"]', "") == ["\U0001f329"]


def test_a_packed_map_has_its_own_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "MOST_UNPACKED_JSON", 2_000_000)
    (path := tmp_path / "map.geojson.gz").write_bytes(padded(storm(), 2))
    with pytest.raises(InputError, match="more than 2 MB"):
        records.read_json(path)
