"""The searches for days on which many blocks bind, each against what the exact ones give."""

import logging
import threading
from datetime import datetime, timedelta

import pytest

import airslack
from airslack import NoPlanError
from airslack.planning.replanning import commitments_from
from airslack.planning.request import Request
from airslack.planning.solving import new_run, plan_for
from airslack.solvers.engine.exact import reduced_cost_search
from airslack.solvers.engine.exact.enumeration import TooManyOptions
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.pricing import pricer
from airslack.solvers.engine.problem.arrays import COST, MOVED
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.strategy import proof, steps
from airslack.solvers.engine.strategy.delay import DelayStep
from airslack.solvers.engine.strategy.search import Search
from airslack.solvers.engine.strategy.starting import prepare
from airslack.support.runtime.run import Run
from tiny import figures, queue


@pytest.mark.slow
def test_a_stormy_plan_does_not_depend_on_the_threads():
    layout, found = Layout(airslack.generate(1, day="storm", flights=3000)), []
    for threads in (1, 2):
        search = Search.begin(layout, Run(100, gap=0.03, threads=threads))
        best = search.best
        assert best.pricer.workers.threads == threads and best.criteria[COST] > 0
        search.improve([COST])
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


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_a_hopeless_day_is_proved_so_by_the_multipliers_and_gets_its_least_overload(caplog):
    day = airslack.generate(1, flights=100, capacity=1, max_delay_min=15)
    with caplog.at_level(logging.INFO, "airslack"), pytest.raises(NoPlanError) as refusal:
        airslack.solve(day)
    assert refusal.value.proved and "multipliers" in caplog.text and "simplex" not in caplog.text
    plan = airslack.solve(day, allow_overload=True, gap=0.2)
    assert plan.summary.overload == plan.summary.overload_bound > 100
    assert plan.bottlenecks["price"].is_finite().all()


def test_the_road_to_a_proof_of_large_days_leads_to_the_same_optimum(monkeypatch, caplog):
    day = airslack.generate(2, flights=70, capacity=3, horizon_min=60, max_delay_min=90)
    small = airslack.solve(day)
    monkeypatch.setattr(pricer, "FEW_FLIGHTS", 0)
    monkeypatch.setattr(proof, "dive", lambda columns, *_, **__: columns.best.windows)
    with caplog.at_level(logging.INFO, "airslack"):
        large = airslack.solve(day)
    assert "restricted master" in caplog.text
    assert large.status == small.status == "optimal" and figures(large) == figures(small)


def test_an_exact_search_that_runs_out_of_effort_proves_nothing_until_it_has_more(monkeypatch):
    day = airslack.generate(2, flights=70, capacity=3, horizon_min=60, max_delay_min=90)
    usual, refusals = airslack.solve(day), []
    monkeypatch.setattr(proof, "dive", lambda columns, *_, **__: columns.best.windows)
    monkeypatch.setattr(reduced_cost_search, "OPTIONS_PER_EFFORT", 500)
    monkeypatch.setattr(TooManyOptions, "__init__", lambda error: refusals.append(error))
    starved = airslack.solve(day)
    assert refusals and starved.status == "optimal" and figures(starved) == figures(usual)


@pytest.fixture(scope="module")
def large():
    """Just large enough to be planned as a national day is."""
    day = airslack.generate(1, flights=1500, capacity=9, horizon_min=900, max_delay_min=120)
    return day, airslack.solve(day, gap=0.05)


@pytest.mark.slow
def test_without_a_time_limit_a_solve_ends_once_it_gains_little(monkeypatch):
    monkeypatch.setattr(steps, "PATIENCE", 0)
    day = airslack.generate(1, day="shortage", flights=1200)
    one, two = (airslack.solve(day, threads=threads) for threads in (1, 2))
    assert one.summary.stopped == "little gain" and "with a time limit it goes on" in str(one)
    assert one.windows.equals(two.windows) and one.summary.delay_cost_gap < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("now", [None, "2010-06-01 09:00Z"])
def test_a_large_what_if_is_steady_from_the_first_search_and_its_bound_is_true(large, now):
    day, plan = large
    cut = airslack.Share("HUB1", 30, since="2010-06-01 11:00Z", until="2010-06-01 12:00Z")
    stormy = airslack.changes_for(day, cut).apply(day)
    layout = Layout(stormy, commitments_from(stormy, plan, now and datetime.fromisoformat(now)))
    steady = Search.begin(layout, Run()).best
    plain = Incumbent(
        layout, prepare(layout, Run()), steady.pricer.unhindered()[0], Run(impatient=True)
    )
    plain.pricer.steady = False
    (step := DelayStep(plain)).iterate()
    step.run()
    least = plain.criteria[COST]
    assert plan.delay_cost < 0.95 * least < steady.bound(COST) <= least + 1e-6
    assert steady.criteria[COST] <= 1.01 * least
    assert 0 < steady.criteria[MOVED] < plain.criteria[MOVED] / 3


def first_answer(day, **asked):
    answers, stop = [], threading.Event()

    def take(plan):
        answers.append(plan)
        stop.set()

    last = plan_for(day, Request(**asked), new_run(None, stop=stop), on_plan=take)
    return [*answers, last][0].summary


@pytest.mark.slow
@pytest.mark.parametrize(("share", "hours", "now"), [(40, 2, None), (0, 3, None), (0, 2, 10)])
def test_a_first_answer_is_right_even_where_an_overload_is_forced(large, share, hours, now):
    day, plan = large
    since = datetime.fromisoformat("2010-06-01 11:00Z")
    cut = airslack.Share("HUB1", share, since=since, until=since + timedelta(hours=hours))
    asked = {"from_plan": plan, "capacities": cut, "now": now and since.replace(hour=now)}
    first = first_answer(day, **asked)
    long = airslack.solve(day, gap=0.002, **asked).summary
    assert first.overload == long.overload_bound and bool(first.overload) == (not share)
    assert 50 < first.added_delay_cost_bound <= long.added_delay_cost
    assert first.added_delay_cost <= 1.05 * long.added_delay_cost_bound
    assert airslack.solve(day, time_limit=1e-9, **asked).summary.rough and not long.rough


@pytest.mark.slow
def test_listening_for_answers_does_not_change_the_search(large):
    day, plan = large
    cut = airslack.Share("HUB1", 30, since="2010-06-01 11:00Z", until="2010-06-01 12:00Z")
    request, heard = Request(from_plan=plan, capacities=cut), []
    one, two = (
        plan_for(day, request, new_run(None, gap=0.02), on_plan=k) for k in (None, heard.append)
    )
    assert heard and one.windows.equals(two.windows)
