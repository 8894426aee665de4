"""The paper's MILP, its fast variant and first planned, first served."""

import pytest
from hypothesis import given, settings

import airslack
from airslack import Capacity, InputError, Route
from tiny import ONE_A_PERIOD, RULES, attempt, figures, queue, scenarios

MILP_RULES = RULES - {"occupancy", "cancel"}


@pytest.mark.slow
@settings(max_examples=80)
@given(scenarios(MILP_RULES, most_flights=6))
def test_the_milp_and_the_engine_agree(scenario):
    milp, joint = attempt(scenario, "milp"), attempt(scenario, "joint")
    assert (milp and figures(milp)) == (joint and figures(joint))
    assert milp is None or milp.status == "optimal"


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


@pytest.mark.parametrize(
    ("settings", "cost"),
    [({}, 0.5), ({"detour_weight": 0.5}, 1.5), ({"detour_weight": 9}, 3), ({"reroute": False}, 3)],
)
def test_the_milp_weighs_a_hold_against_a_detour_and_its_charge(settings, cost):
    legs = [("A", "X", 10), ("X", "B", 10), ("A", "Y", 10), ("Y", "B", 12)]
    day = queue(2, ONE_A_PERIOD, ground_weight=3, airborne_weight=9, **settings)
    plan = airslack.solve(
        day.replace(routes=[Route("A-B", legs, {("A", "Y"): 0.5})]), method="milp"
    )
    assert (plan.status, plan.delay_cost) == ("optimal", pytest.approx(cost))


def test_the_milp_counts_an_area_once_along_a_path_inside_it():
    # Y can be reached from X, inside the area, and from Z, outside: one entry either way.
    legs = [("A", "X", 5), ("X", "Y", 5), ("A", "Z", 5), ("Z", "Y", 5), ("Y", "B", 5)]
    day = queue(2, [], ground_weight=9, airborne_weight=9).replace(
        routes=[Route("A-B", legs, {("A", "Z"): 1})], areas={"SKY": ["X", "Y"]}
    )
    costs = [
        airslack.solve(day.replace(capacities=[row]), method="milp").delay_cost
        for row in (Capacity("SKY", "entry", 2, 60), Capacity("SKY", "entry", 1, 5))
    ]
    assert costs == [0, 1]
