"""Solving from a plan before anything has flown, and what becomes of that plan's changes."""

from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings

import airslack
from airslack import Capacity, InputError, InputWarning, NoPlanError, Share
from tiny import RULES, at, queue, scenarios

CLOSURE = Capacity("X", "entry", 0, 15, None, at(0), at(30))
DAY = queue(4, [Capacity("A", "departure", 4, 15)], max_delay_min=60)


@settings(max_examples=30)
@given(scenarios(RULES))
def test_a_what_if_that_changes_nothing_moves_no_flight(scenario):
    try:
        plan = airslack.solve(scenario)
    except NoPlanError:
        return
    again = airslack.solve(scenario, from_plan=plan, seed=5)
    assert (again.status, again.summary.now, again.summary.moved_flights) == ("optimal", None, 0)
    assert again.assignment(scenario) == plan.assignment(scenario)


def test_a_what_if_costs_what_a_fresh_solve_does_and_moves_fewer(busy):
    scenario, plan = busy
    assert airslack.solve(scenario, from_plan=plan, seed=7).summary.moved_flights == 0
    cut = [Share("HUB1", 75, "departure", until=scenario.time_of(3))]
    fresh, what_if = (airslack.solve(scenario, capacities=cut, from_plan=p) for p in (None, plan))
    before, after = plan.assignment(scenario), fresh.assignment(scenario)
    assert what_if.delay_cost == pytest.approx(fresh.delay_cost)
    assert 0 < what_if.summary.moved_flights < sum(before[name] != after[name] for name in before)


def test_dropped_changes_are_warned_of():
    stormy = airslack.solve(DAY, capacities=[CLOSURE], settings={"on_time_min": 20})
    with pytest.warns(InputWarning) as caught:
        assert airslack.solve(DAY, from_plan=stormy, now=at(-5)).delay_cost == 0
    first, second = (str(warning.message) for warning in caught)
    assert "--set is dropped (on_time_min=20)" in first
    assert "--capacities is dropped (1 row: X entry)" in second


@pytest.mark.filterwarnings("error")
def test_changes_that_are_kept_or_given_again_are_not_dropped():
    given = {"capacities": [CLOSURE], "settings": {"on_time_min": 20}}
    stormy = airslack.solve(DAY, **given)
    for how in (given, {"keep_changes": True}):
        again = airslack.solve(DAY, from_plan=stormy, **how)
        assert (again.summary.changes, again.summary.moved_flights) == (stormy.summary.changes, 0)
    eased = {"capacities": [replace(CLOSURE, capacity=1)], "settings": {"on_time_min": 30}}
    assert airslack.solve(DAY, from_plan=stormy, **eased).delay_cost < stormy.delay_cost


def test_new_events_follow_those_kept(cli):
    airslack.write_scenario(DAY, "day")
    Path("half.csv").write_text("location,capacity\nA,50%\n")
    cli("solve", "day", "--capacities", "half.csv", "--set", "on_time_min=20", "--out", "first")
    keep = "solve", "day", "--from-plan", "first", "--keep-changes", "--out", "second"
    code, printed, said = cli(*keep, "--capacities", "half.csv")
    assert code == 0 and "Moved" in printed and "the shares now apply twice" in said
    changes = airslack.read_plan("second").summary.changes
    assert [row.capacity for row in changes.capacities] == [2, 1]
    assert changes.settings == {"on_time_min": 20}


@pytest.mark.parametrize("option", [{"now": at(0)}, {"keep_changes": True}])
def test_some_options_need_a_plan(option):
    with pytest.raises(InputError, match="Give --from-plan"):
        airslack.solve(DAY, **option)


def test_advice_on_an_unproved_plan_credits_the_slot_and_not_the_search():
    scenario = queue(3, max_delay_min=60)
    roomy = airslack.solve(scenario, capacities=[Capacity("A", "departure", 0, 15, until=at(15))])
    summary = replace(roomy.summary, status="feasible", changes=airslack.Changes())
    poor = airslack.Plan(summary, roomy.tables)
    with pytest.warns(InputWarning):  # its bottlenecks are those of other limits
        best = airslack.advise(scenario, poor, top=1).row(0, named=True)
    slot = Capacity("A", "departure", 2, 15, None, best["from"], best["until"])
    gain = (
        airslack.solve(scenario).delay_cost - airslack.solve(scenario, capacities=[slot]).delay_cost
    )
    assert best["delay_cost_saved"] == gain < poor.delay_cost - airslack.solve(scenario).delay_cost
