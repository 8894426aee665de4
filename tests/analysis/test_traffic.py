"""A plan that no longer fits its scenario."""

import warnings
from dataclasses import replace

import pytest

import airslack
from airslack import Capacity, InputError, InputWarning, Route
from stormy import plan_for
from tiny import at, queue

DAY = queue(2, [Capacity("A", "departure", 2, 15)])


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "report day plan --out page.html",
        "explain day plan F0",
        "airlines day plan",
        "simulate day plan --draws 2",
        "advise day plan --top 1",
        "compare plan plan --scenario day",
    ],
)
def test_every_command_says_so_first(cli, command):
    airslack.solve(DAY).write("plan")
    airslack.write_scenario(queue(2), "day")
    code, _, told = cli(*command.split())
    assert code == 0
    assert told.startswith(
        "Warning: the plan no longer fits the scenario. It has 1 violation: capa"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"capacities": [Capacity("A", "departure", 1, 15)]}, "1 violation"),
        ({"capacities": [Capacity("A", "departure", 3, 15)]}, "Limits that it fills have changed"),
        ({"capacities": []}, "A departure 2030-01-01 06:00"),
        ({"max_delay_min": 60}, "max_delay_min was 30 and is 60"),
        ({"flights": [replace(f, departure=at(10)) for f in DAY.flights]}, "early start"),
        ({"routes": [Route("A-B", [("A", "X", 20), ("X", "B", 10)])]}, "flying time"),
        ({"routes": [Route("A-B", [("A", "X", 5), ("X", "Y", 5), ("Y", "B", 5)])]}, "no leg"),
    ],
)
def test_the_report_drops_its_claims(tmp_path, edit, words):
    plan, path = airslack.solve(DAY), tmp_path / "page.html"
    claims = "<b>optimal", "no capacity is exceeded", "Proved to be"
    airslack.write_report(DAY, plan, path)
    assert all(claim in path.read_text() for claim in claims)
    with pytest.warns(InputWarning, match=words):
        airslack.write_report(DAY.replace(**edit), plan, path)
    assert not any(claim in path.read_text() for claim in claims) and words in path.read_text()


def test_declared_overloads_and_recorded_changes_are_no_misfit(tmp_path):
    take_offs = {"F0": (0, 1), "F1": (0, 1)}
    plan_for(DAY, take_offs, Capacity("A", "departure", 1, 15)).write(tmp_path)
    with warnings.catch_warnings(action="error", category=InputWarning):
        airslack.explain(DAY.replace(name="renamed"), airslack.read_plan(tmp_path), "F0")
    with pytest.warns(InputWarning, match="1 violation"):
        airslack.explain(
            queue(2, [Capacity("A", "departure", 0, 15)]), plan_for(queue(2), take_offs), "F0"
        )


def test_a_plan_of_another_scenario_is_refused(busy):
    with pytest.raises(InputError, match="does not match"):
        airslack.explain(queue(1), busy[1], "F0")
