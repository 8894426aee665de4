"""The default method, against brute force and against known results."""

import json
import os
import signal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import airslack
from airslack import Capacity, NoPlanError
from airslack.solvers.engine.exact.integer_program import OptionProgram
from airslack.solvers.engine.heuristics import flexibility
from airslack.solvers.engine.strategy import delay, proof, search
from oracle import assert_optimal
from tiny import RULES, figures, queue, scenarios


def test_a_queue_that_can_be_checked_by_hand():
    # One leaves on time with full windows. The others are 1 and 4 periods late at both ends.
    plan = airslack.solve(queue(3))
    assert (plan.status, plan.delay_cost, plan.total_width_min) == ("optimal", 10, 45 + 15 + 15)
    assert sorted(plan.flights["departure_delay_min"]) == [0, 5, 20]
    assert plan.summary.critical_flights == 2


@pytest.mark.slow
@settings(max_examples=80)
@given(scenarios(most_flights=3))
def test_both_objectives_equal_brute_force(scenario):
    assert_optimal(scenario)


@pytest.mark.slow
@pytest.mark.parametrize("rule", sorted(RULES))
@settings(max_examples=10)
@given(data=st.data())
def test_each_further_rule_equals_brute_force(rule, data):
    assert_optimal(data.draw(scenarios({rule}, most_flights=3)))


@pytest.mark.slow
@settings(max_examples=60)
@given(scenarios(RULES - {"cancel"}, most_flights=3))
def test_allowed_overload_is_the_least_possible(scenario):
    assert_optimal(scenario, allow_overload=True)


@pytest.mark.slow
@settings(max_examples=80)
@given(scenarios(RULES, most_flights=3))
def test_the_exact_search_reaches_the_optimum_unaided(scenario):
    """The heuristics solve nearly every tiny case, which would hide a fault in the proof."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proof, "dive", lambda columns, *_, **__: columns.best.windows)
        patch.setattr(OptionProgram, "search", lambda *_: None)
        patch.setattr(
            delay, "round_relaxation", lambda relaxation, *_, **__: relaxation.best.windows
        )
        patch.setattr(flexibility, "widen", lambda _, windows, *__: windows)
        for module, name in (proof, "construct"), (search, "construct"), (flexibility, "fill"):
            patch.setattr(module, name, lambda *_: None)
        assert_optimal(scenario, allow_overload=True)


@pytest.mark.slow
@settings(max_examples=25)
@given(scenario=scenarios(RULES))
def test_the_referee_accepts_plans_under_every_rule(referee, scenario):
    try:
        plan = airslack.solve(scenario)
    except NoPlanError:
        return
    referee(scenario, plan)


@pytest.mark.slow
@pytest.mark.parametrize("number", range(30))
@pytest.mark.parametrize("referee", ["the outside judge"], indirect=True)
def test_the_benchmark_grids_are_proved_at_their_known_values(shared, referee, number):
    known = json.loads((shared / "scenarios/known.json").read_text())[f"grid-{number:02}"]
    scenario = airslack.read_scenario(shared / f"scenarios/grid-{number:02}")
    plan = airslack.solve(scenario)
    assert plan.status == "optimal"
    assert plan.delay_cost == pytest.approx(known["delay_cost"], abs=1e-5)
    assert known["total_width_min"] <= plan.total_width_min <= known["total_width_min_bound"]
    referee(scenario, plan)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_made_up_grids_are_proved_at_the_values_of_the_papers_program(referee, seed):
    small = {"flights": 14, "capacity": 2, "horizon_min": 30, "max_distance": 4, "size": 4}
    day = airslack.generate(seed, airports=3, hubs=1, min_distance=2, max_delay_min=90, **small)
    plan, other = airslack.solve(day), airslack.solve(day, method="milp")
    assert (
        plan.status == other.status == "optimal" and plan.total_width_min == other.total_width_min
    )
    assert plan.delay_cost == pytest.approx(other.delay_cost) and plan.delay_cost > 0
    referee(day, plan)
    referee(whole := airslack.generate(100 + seed), plan := airslack.solve(whole))
    assert plan.status == "optimal"


@pytest.fixture(scope="module")
def large():
    return airslack.generate(
        1, flights=2500, size=12, airports=16, hubs=9, horizon_min=400, continued=0.2
    )


@pytest.mark.slow
def test_the_plan_depends_on_the_seed_but_not_on_the_threads(large):
    one, two = (airslack.solve(large, gap=0.004, threads=n, time_limit=600) for n in (1, 2))
    assert one.summary.stopped == "gap" and one.summary.flexibility_gap <= 0.004
    assert one.windows.equals(two.windows)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_bounds_of_an_unfinished_solve_hold_for_the_optimum(seed):
    crowded = {"flights": 70, "capacity": 3, "horizon_min": 60, "max_delay_min": 90}
    scenario = airslack.generate(seed, flexibility="fair", **crowded)
    rough, exact = airslack.solve(scenario, gap=0.5), airslack.solve(scenario)
    assert rough.status == "feasible" and exact.status == "optimal"
    # Strictly, or the test would have no unfinished solve to judge.
    assert 0 < rough.summary.delay_cost_bound < exact.delay_cost < rough.delay_cost
    assert 0 < rough.summary.shortfall_bound < exact.shortfall


def test_ctrl_c_returns_the_best_plan_so_far(large):
    sent = []

    def interrupt(progress):
        if progress.step == "total width" and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    plan = airslack.solve(large, time_limit=600, on_progress=interrupt)
    assert (plan.status, plan.summary.stopped) == ("feasible", "interrupt")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_running_out_of_time_is_not_called_a_proof():
    with pytest.raises(NoPlanError, match="one may exist") as refusal:
        airslack.solve(queue(4), time_limit=1e-9)
    assert not refusal.value.proved


def test_nothing_is_cancelled_without_a_cost_and_the_cheapest_with_one():
    with pytest.raises(NoPlanError):
        airslack.solve(queue(4))
    plan = airslack.solve(queue(4), settings={"cancel_cost": 5})
    assert (plan.summary.cancelled_flights, plan.delay_cost) == (2, 12)


def test_a_warm_start_that_breaks_the_new_rules_does_no_harm(busy):
    scenario, plan = busy
    tighter = scenario.replace(
        max_window_min=10, capacities=[*scenario.capacities, Capacity("HUB1", "movement", 7, 15)]
    )
    assert figures(airslack.solve(tighter, warm_start=plan)) == figures(airslack.solve(tighter))
