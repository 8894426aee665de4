"""A program written against a release keeps working, and what it stored opens whole."""

import csv
import json
import tomllib
from datetime import datetime

import polars as pl
import pytest

import airslack
import promises

PROMISED = {
    release: json.loads((promises.RELEASED / release / "promises.json").read_text())
    for release in promises.COMMANDS
}
each_release = pytest.mark.parametrize("release", PROMISED)


@each_release
@pytest.mark.parametrize("part", ["names", "commands"])
def test_no_name_or_flag_has_changed(release, part):
    assert list(promises.broken(PROMISED[release][part], getattr(promises, part)())) == []


def test_no_route_of_the_workbench_has_gone():
    promised = PROMISED["c23b730"]["routes"]
    assert "POST /TOKEN/events/file" in promised
    assert list(promises.broken(promised, promises.routes())) == []


def test_this_release_has_a_version_of_its_own():
    summaries = promises.RELEASED.glob("*/plan/summary.json")
    released = [json.loads(path.read_text())["version"] for path in summaries]
    assert len(released) == len(PROMISED) and airslack.__version__ not in released
    citation = (promises.RELEASED.parents[1] / "CITATION.cff").read_text()
    assert f"\nversion: {airslack.__version__}\n" in citation


@pytest.mark.slow
def test_the_commands_write_every_key_and_column_that_they_wrote(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written = promises.files([*PROMISED][-1])  # each release has the commands of those before it
    for promised in PROMISED.values():
        assert list(promises.broken(promised["files"], written)) == []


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


@each_release
def test_the_stored_files_are_unchanged(release):
    assert promises.stored(release) == PROMISED[release]["stored"]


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


def by_place(value):
    """Lists as dicts, so that a record in a list may gain keys too."""
    if isinstance(value, list):
        return by_place({"length": len(value), **dict(enumerate(value))})
    return {key: by_place(own) for key, own in value.items()} if isinstance(value, dict) else value


def assert_holds(frame, path):
    header, *rows = csv.reader(path.read_text().splitlines())
    found = [[cell(v) if isinstance(v, str) else v for v in row] for row in frame[header].rows()]
    assert found == [list(map(cell, row)) for row in rows], path.name


@each_release
def test_the_stored_scenario_opens_whole(release):
    folder = promises.RELEASED / release / "scenario"
    scenario = airslack.read_scenario(folder)
    frames = airslack.scenario_to_frames(scenario)
    for path in folder.glob("*.csv"):
        assert_holds(frames[path.stem], path)
    settings = tomllib.loads((folder / "scenario.toml").read_text())
    del settings["format"]
    assert {key: getattr(scenario.settings, key) for key in settings} == settings
    assert scenario.geometry == json.loads((folder / "map.geojson").read_text())


@pytest.mark.parametrize("name", [*(f"{release}/plan" for release in PROMISED), "c23b730/replan"])
def test_the_stored_plan_opens_whole(name, tmp_path):
    folder = promises.RELEASED / name
    plan = airslack.read_plan(folder)
    plan.write(tmp_path)
    for path in folder.glob("*.csv"):
        is_kept_apart = path.stem == "limits"  # among the changes
        frame = pl.read_csv(tmp_path / path.name) if is_kept_apart else plan.tables[path.stem]
        assert_holds(frame, path)
    stored, again = (
        json.loads((place / "summary.json").read_text()) for place in (folder, tmp_path)
    )
    del stored["format"]
    assert list(promises.broken(by_place(stored), by_place(again))) == []
    assert airslack.check_plan(airslack.read_scenario(folder.with_name("scenario")), plan) == []


def test_the_stored_replan_is_still_judged_by_its_changes_limits_and_protection():
    folder = promises.RELEASED / "c23b730"
    day, plan = airslack.read_scenario(folder / "scenario"), airslack.read_plan(folder / "replan")
    rules = plan.rules(day)
    assert rules.settings.max_delay_min == 60 and len(rules.capacities) == len(day.capacities) + 2
    most = {flight.name: flight.max_ground_delay_min for flight in rules.flights}
    assert (most["F2"], most["F4"]) == (5, 35)  # protected, and as kept from `casa`


def test_stored_verdicts_still_serve_their_plan():
    folder = promises.RELEASED / "f1c4404"
    day, plan = airslack.read_scenario(folder / "scenario"), airslack.read_plan(folder / "plan")
    flights = airslack.airline_list(day, plan, critical=folder / "verdicts" / "verdicts.csv")
    assert flights["verdict"].is_not_null().equals(flights["critical"], check_names=False)
    assert flights["critical"].any()
