from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import airslack
from airslack import Capacity, Flight, InputError, NoPlanError, Route
from oracle import assert_optimal_replan
from tiny import RULES, START, at, queue, scenarios


@settings(max_examples=50)
@given(
    scenarios(RULES, most_flights=3), st.integers(-5, 25), st.sampled_from("AXB"), st.integers(1, 6)
)
def test_a_replan_equals_brute_force(scenario, minutes, place, closed):
    try:
        earlier = airslack.solve(scenario)
    except NoPlanError:
        return
    assert_optimal_replan(scenario, earlier, minutes // 5, place, closed)


@pytest.mark.parametrize("minutes", [-30, 0, 22, 45, 600])
def test_an_unchanged_scenario_moves_no_flight(busy, minutes):
    scenario, plan = busy
    now = scenario.start + (at(minutes) - START)
    again = airslack.solve(scenario, from_plan=plan, now=now, seed=7)
    assert (again.status, again.summary.moved_flights) == ("optimal", 0)
    assert again.assignment(scenario) == plan.assignment(scenario)


def test_flights_may_be_added_removed_and_retimed():
    scenario = queue(3)
    plan = airslack.solve(scenario)
    gone, second, _ = plan.flights.sort("departure_delay_min")["flight"]
    named = {flight.name: flight for flight in scenario.flights}
    flights = [
        replace(named[gone], departure=at(60)),  # too late: it has left
        replace(named[second], departure=at(45)),
        Flight("NEW", "A", "B", START, "A-B"),
    ]
    changed = scenario.replace(flights=flights)
    again = airslack.solve(changed, from_plan=plan, now=at(7))
    take_offs = {name: path[0].first for name, path in again.assignment(changed).items()}
    assert take_offs == {gone: 0, second: 9, "NEW": 3}
    assert again.summary.moved_flights == 1


def test_a_flight_in_the_air_is_rerouted_ahead():
    legs = [("A", "W", 5), ("W", "X", 10), ("X", "B", 10), ("W", "Y", 12), ("Y", "B", 13)]
    scenario = queue(1, [], flexibility="fair").replace(routes=[Route("A-B", legs)])
    plan = airslack.solve(scenario)
    again = airslack.solve(
        scenario, capacities=[Capacity("X", "entry", 0, 15)], from_plan=plan, now=at(6)
    )
    assert again.flights["path"].to_list() == ["A > W > Y > B"]
    assert (
        again.windows[:2]
        .select("opens", "closes")
        .equals(plan.windows[:2].select("opens", "closes"))
    )


def test_an_overload_that_cannot_be_avoided_is_reported_and_blocks_nothing():
    scenario = queue(3)
    closure = Capacity("A", "departure", 0, 15, None, START, at(15))
    again = airslack.solve(
        scenario, capacities=[closure], from_plan=airslack.solve(scenario), now=at(5)
    )
    assert (again.status, again.summary.overload, again.delay_cost) == ("overloaded", 1, 10)
    assert again.tables["overloads"].rows() == [("A", "departure", START, at(15), 1, 0)]


def test_a_route_that_contradicts_the_path_flown_is_bad_input():
    scenario = queue(1)
    changed = scenario.replace(
        routes=[Route("A-B", [("A", "Y", 10), ("Y", "B", 10)])], capacities=[]
    )
    with pytest.raises(InputError, match="F0 has departed"):
        airslack.solve(changed, from_plan=airslack.solve(scenario), now=at(12))
