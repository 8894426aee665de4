"""The paper's MILP, its fast variant and first planned, first served."""

from dataclasses import replace

import highspy
import pytest
from hypothesis import given, settings

import airslack
from airslack import Capacity, Flight, InputError, NoPlanError
from airslack.model.solution import tolerance
from tiny import RULES, START, at, figures, queue, scenarios

MILP_RULES = RULES - {"occupancy", "cancel"}


def attempt(scenario, method):
    try:
        return airslack.solve(scenario, method=method)
    except NoPlanError:
        return None


@settings(max_examples=80)
@given(scenarios(MILP_RULES, most_flights=6))
def test_the_milp_and_the_engine_agree(scenario):
    milp, joint = attempt(scenario, "milp"), attempt(scenario, "joint")
    assert (milp and figures(milp)) == (joint and figures(joint))
    assert milp is None or milp.status == "optimal"


@settings(max_examples=60)
@given(scenarios(RULES, flexibility=["total"], most_flights=5))
def test_fast_has_the_same_cost_and_fpfs_no_less(scenario):
    joint, fast, fpfs = (attempt(scenario, method) for method in ("joint", "fast", "fpfs"))
    assert (joint is None) == (fast is None)
    if joint:
        assert fast.delay_cost == pytest.approx(joint.delay_cost)
        assert fast.total_width_min <= joint.total_width_min
        assert (fast.status, fast.summary.total_width_min_bound) == ("feasible", None)
    if fpfs:
        assert fpfs.delay_cost >= joint.delay_cost - tolerance(joint.delay_cost)
        assert not fpfs.flights["rerouted"].any() and not fpfs.flights["airborne_min"].sum()


def test_fast_chooses_the_best_closings():
    plan = airslack.solve(queue(2), method="fast")
    assert (plan.delay_cost, plan.total_width_min) == (2, 45 + 15)


@pytest.mark.parametrize("method", ["joint", "milp", "fast", "fpfs"])
def test_the_referee_accepts_every_method(referee, method):
    scenario = airslack.generate(
        4, flights=8, capacity=2, horizon_min=15, continued=0.2, max_distance=4
    )
    referee(scenario, airslack.solve(scenario, method=method))


def test_fpfs_serves_exempt_flights_first_and_then_in_order_of_schedule():
    times = {"SECOND": 2, "FIRST": 1, "EXEMPT": 3}
    flights = [Flight(name, "A", "B", at(minutes), "A-B") for name, minutes in times.items()]
    flights[2] = replace(flights[2], max_delay_min=0)
    plan = airslack.solve(queue().replace(flights=flights), method="fpfs")
    assert plan.flights["departure_delay_min"].to_list() == [20, 5, 0]


def test_fpfs_names_the_flights_that_need_more_than_the_maximum_delay():
    with pytest.raises(NoPlanError, match=r"F3 \(by 5 min\)") as refusal:
        airslack.solve(queue(4), method="fpfs")
    assert (refusal.value.flights, refusal.value.proved) == (("F3",), False)


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        (queue(1, [Capacity("X", "occupancy", 1, 5)]), "occupancy"),
        (queue(1, cancel_cost=3), "cancellation"),
        (queue(2000, max_delay_min=1440), "limit is 3,000,000"),
    ],
)
def test_the_milp_refuses_what_it_cannot_do(scenario, cause):
    with pytest.raises(InputError, match=cause):
        airslack.solve(scenario, method="milp")


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("flexibility", ["total", "fair"])
def test_an_exported_step_has_the_same_optimum(cli, suffix, flexibility):
    closure = Capacity("X", "entry", 0, 5, None, START, at(15))
    scenario = queue(
        3,
        [Capacity("A", "departure", 1, 15), closure],
        flexibility=flexibility,
        airborne_weight=0.5,
    )
    plan = airslack.solve(scenario)
    airslack.write_scenario(scenario, "day")
    second = plan.shortfall if flexibility == "fair" else -plan.total_width_min / 5
    for step, value in ((1, plan.delay_cost), (2, second)):
        assert cli("export", "day", "--step", step, "--out", f"step.{suffix}")[0] == 0
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(f"step.{suffix}") == highspy.HighsStatus.kOk
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(value)
