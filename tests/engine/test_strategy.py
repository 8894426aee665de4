"""The searches for days on which many blocks bind, each against what the exact ones give."""

import pytest

import airslack
from airslack import NoPlanError
from airslack.engine.problem.arrays import COST
from airslack.engine.problem.layout import Layout
from airslack.engine.strategy import search
from airslack.replanning import commitments_from
from airslack.runtime.run import Run
from tiny import queue


def test_a_stormy_plan_does_not_depend_on_the_threads():
    layout, found = Layout(airslack.generate(1, day="storm", flights=3000)), []
    for threads in (1, 2):
        best = search.first_plan(layout, Run(100, gap=0.1, threads=threads))
        assert best.pricer.workers.threads == threads and best.criteria[COST] > 0
        search.improve(best, [COST])
        found.append((best.run.stopped, best.bound(COST), best.windows.tobytes()))
    assert found[0] == found[1] and found[0][0] == "gap"


def test_a_search_that_runs_out_of_time_says_where_it_was_stuck():
    with pytest.raises(NoPlanError) as refusal:
        airslack.solve(queue(4), time_limit=1e-9)
    assert "in 1 block, most at A departures 06:" in str(refusal.value)
    assert "`allow_overload`" in str(refusal.value) and len(refusal.value.flights) >= 2


def test_a_large_day_gets_a_first_plan_however_short_the_time():
    plan = airslack.solve(airslack.generate(1, day="storm", flights=1500), time_limit=1e-9)
    assert (plan.status, plan.summary.stopped) == ("feasible", "time limit") and plan.delay_cost


def test_a_replan_starts_from_the_stored_prices(busy):
    scenario, plan = busy
    price = Layout(scenario, commitments_from(scenario, plan, None)).earlier_prices()
    stored = plan.bottlenecks["price"].drop_nulls()
    assert len(stored) and sorted(price[price > 0]) == sorted(stored)
