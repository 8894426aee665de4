"""Nothing is lost, and text stays text."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

import airslack
from airslack import Capacity, InputError
from tiny import queue


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_plan_reads_back_whole(busy, tmp_path):
    scenario, _ = busy
    extra = [Capacity("HUB1", "movement", 30, 60, 20, scenario.start)]
    plan = airslack.solve(scenario, settings={"flexibility": "fair"}, capacities=extra)
    plan.write(tmp_path)
    again = airslack.read_plan(tmp_path)
    assert again.summary == plan.summary
    assert again.tables.keys() == plan.tables.keys()
    assert all(again.tables[name].equals(table) for name, table in plan.tables.items())


def test_files_stored_in_format_1_still_open():
    stored = Path(__file__).parents[1] / "released" / "9127b5f"
    scenario, plan = (
        airslack.read_scenario(stored / "scenario"),
        airslack.read_plan(stored / "plan"),
    )
    assert (len(scenario.flights), plan.summary.changes.settings) == (6, {"flexibility": "fair"})
    assert airslack.check_plan(scenario, plan) == []
    assert airslack.solve(plan.rules(scenario)).shortfall == plan.shortfall


def test_formulas_stay_text_and_read_back_unchanged(tmp_path):
    names = ["=1+1", "+A1", "-x", "@SUM(A1)", "'=quoted", "-5"]
    scenario = queue(len(names), [])
    flights = [
        replace(f, name=n, extra={"=h": n, "path": n})
        for f, n in zip(scenario.flights, names, strict=True)
    ]
    scenario = scenario.replace(flights=flights)
    airslack.write_scenario(scenario, tmp_path / "scenario")
    airslack.solve(scenario).write(tmp_path / "plan")
    for file in tmp_path.glob("*/*.csv"):
        cells = [cell for row in csv.reader(file.read_text().splitlines()) for cell in row]
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@")) and cell != "-5"]
    assert airslack.read_scenario(tmp_path / "scenario") == scenario
    table = airslack.read_plan(tmp_path / "plan").flights
    assert [table[column].to_list() for column in ("flight", "=h", "input_path")] == [names] * 3


def test_other_files_are_left_alone_and_never_overwritten(tmp_path):
    plan = airslack.solve(queue(2))
    (tmp_path / "notes.txt").write_text("mine")
    plan.write(tmp_path)
    plan.write(tmp_path)
    (tmp_path / "windows.csv").write_text("edited by hand")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"windows\.csv"):
        plan.write(tmp_path)
    assert contents(tmp_path) == before and before["notes.txt"] == b"mine"


def test_a_plan_does_not_replace_a_scenario(tmp_path):
    airslack.write_scenario(queue(2), tmp_path)
    with pytest.raises(InputError, match=r"flights\.csv"):
        airslack.solve(queue(2)).write(tmp_path)
