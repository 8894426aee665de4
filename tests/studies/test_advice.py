from dataclasses import replace

import pytest

import airslack
from airslack import Capacity, InputWarning
from airslack.studies import advice
from tiny import at, queue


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


@pytest.mark.slow
def test_advice_is_what_a_fresh_solve_gains(busy):
    scenario, plan = busy
    advice = airslack.advise(scenario, plan, top=2)
    assert len(advice) == 2 and advice["proved"].all() and advice["delay_cost_saved"][0] > 0
    for row in advice.rows(named=True):
        slot = Capacity(
            row["location"], row["kind"], row["capacity"] + 1, 15, None, row["from"], row["until"]
        )
        helped = airslack.solve(scenario, capacities=[slot])
        assert plan.delay_cost - helped.delay_cost == pytest.approx(
            row["delay_cost_saved"], abs=1e-5
        )
        assert helped.total_width_min - plan.total_width_min == row["width_gained_min"]


def test_advice_gives_the_slot_to_the_flow_that_is_full(monkeypatch):
    def by_slots(scenario, capacities=(), **_):  # the quickest method will do
        return airslack.solve(scenario, capacities=capacities, method="fpfs")

    monkeypatch.setattr(advice, "solve", by_slots)
    rows = [Capacity("A", "departure", 9, 15), Capacity("A", "departure", 1, 15, destination="B")]
    scenario = queue(2, rows)
    best = airslack.advise(scenario, by_slots(scenario)).row(0, named=True)
    assert (best["capacity"], best["destination"], best["delay_cost_saved"]) == (1, "B", 2)


@pytest.mark.parametrize(("left", "remedies"), [(1, 1), (0, 0)])
def test_nobody_can_end_a_storm_or_reopen_what_it_closes(left, remedies):
    day = queue(4, [Capacity("A", "departure", 9, 15)], max_delay_min=180)
    storm = Capacity("A", "departure", left, 15, since=at(0), until=at(90), measure="Squall line")
    found = airslack.advise(day, airslack.solve(day, capacities=storm))["remedy"].to_list()
    assert found == ["Raise A departure from 1 to 2 per 15 min under Squall line"] * remedies
