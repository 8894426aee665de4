"""A program written against 9127b5f keeps working, and what it stored opens whole."""

import csv
import json
import tomllib
from datetime import datetime
from pathlib import Path

import pytest

import airslack
import promises

PROMISED = json.loads(Path(__file__).with_name("promises.json").read_text())


@pytest.mark.parametrize("part", ["names", "commands", "files"])
def test_nothing_promised_has_changed(part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(promises.broken(PROMISED[part], getattr(promises, part)())) == []


@pytest.mark.parametrize(
    ("later", "keeps"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0: None, True),
        (lambda a, b=1, c=2: None, True),
        (lambda a=0, b=1, *, c=2: None, True),
        (lambda a, new=0, b=1, *, c=2: None, False),
        (lambda a, b=1, *, c=2, new: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, /, b=1, *, c=2: None, False),
        (lambda a, b=5, *, c=2: None, False),
        (lambda a, b, *, c=2: None, False),
        (lambda a, b=1: None, False),
    ],
)
def test_only_additions_keep_a_signature(later, keeps):
    before, after = (
        {"arguments": promises._arguments(f)} for f in (lambda a, b=1, *, c=2: None, later)
    )
    assert (not list(promises.broken(before, after))) == keeps


def test_only_additions_keep_a_table():
    tables = (["a", "new", "b"], ["b", "a"], ["a"])
    assert [len(list(promises.broken(["a", "b"], columns))) for columns in tables] == [0, 1, 1]


def test_the_stored_files_are_unchanged():
    assert promises.stored() == PROMISED["stored"]


def cell(text):
    for read in (
        float,
        datetime.fromisoformat,
        {"true": True, "false": False, "": None}.__getitem__,
    ):
        try:
            return read(text)
        except (ValueError, KeyError):
            continue
    return text


def assert_holds(frame, path):
    header, *rows = csv.reader(path.read_text().splitlines())
    found = [[cell(v) if isinstance(v, str) else v for v in row] for row in frame[header].rows()]
    assert found == [list(map(cell, row)) for row in rows], path.name


def test_the_stored_scenario_opens_whole():
    folder = promises.STORED / "scenario"
    scenario = airslack.read_scenario(folder)
    frames = airslack.scenario_to_frames(scenario)
    for path in folder.glob("*.csv"):
        assert_holds(frames[path.stem], path)
    settings = tomllib.loads((folder / "scenario.toml").read_text())
    del settings["format"]
    assert {key: getattr(scenario.settings, key) for key in settings} == settings
    assert scenario.geometry == json.loads((folder / "map.geojson").read_text())


def test_the_stored_plan_opens_whole(tmp_path):
    folder = promises.STORED / "plan"
    plan = airslack.read_plan(folder)
    for path in folder.glob("*.csv"):
        assert_holds(plan.tables[path.stem], path)
    plan.write(tmp_path)
    stored, again = (
        json.loads((place / "summary.json").read_text()) for place in (folder, tmp_path)
    )
    del stored["format"]
    assert list(promises.broken(stored, again)) == []
    assert airslack.check_plan(airslack.read_scenario(promises.STORED / "scenario"), plan) == []
