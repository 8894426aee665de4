import pytest
from hypothesis import given, settings

import airslack
from airslack.model.solution import tolerance
from tiny import RULES, attempt, queue, scenarios


@pytest.mark.slow
@settings(max_examples=60)
@given(scenarios(RULES, flexibility=["total"], most_flights=5))
def test_fast_has_the_same_cost_and_fpfs_no_less(scenario):
    joint, fast, fpfs = (attempt(scenario, method) for method in ("joint", "fast", "fpfs"))
    assert (joint is None) == (fast is None)
    if joint:
        least = joint.summary.least_delay_cost
        assert fast.summary.least_delay_cost == pytest.approx(least)
        assert fast.total_width_min <= joint.total_width_min
        assert (fast.status, fast.summary.total_width_min_bound) == ("feasible", None)
    if fpfs:
        assert fpfs.delay_cost >= least - tolerance(least)
        assert not fpfs.flights["rerouted"].any() and not fpfs.flights["airborne_min"].sum()


def test_fast_chooses_the_best_closings():
    plan = airslack.solve(queue(2), method="fast")
    assert (plan.delay_cost, plan.total_width_min) == (2, 45 + 15)
