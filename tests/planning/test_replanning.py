from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import airslack
from airslack import Capacity, Flight, InputError, InputWarning, NoPlanError, Route, Share
from oracle import assert_optimal_replan, try_changes
from tiny import RULES, START, at, queue, scenarios

CLOSURE = Capacity("X", "entry", 0, 15, None, at(0), at(30))
DAY = queue(4, [Capacity("A", "departure", 4, 15)], max_delay_min=60)


@pytest.mark.slow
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


@pytest.mark.slow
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
    assert "`settings` is dropped (on_time_min=20)" in first
    assert "`capacities` is dropped (1 row: X entry)" in second


@pytest.mark.filterwarnings("error")
def test_changes_that_are_kept_or_given_again_are_not_dropped():
    given = {"capacities": [CLOSURE], "settings": {"on_time_min": 20}}
    stormy = airslack.solve(DAY, **given)
    for how in (given, {"keep_changes": True}):
        again = airslack.solve(DAY, from_plan=stormy, **how)
        assert (again.summary.changes, again.summary.moved_flights) == (stormy.summary.changes, 0)
    eased = {"capacities": [replace(CLOSURE, capacity=1)], "settings": {"on_time_min": 30}}
    assert airslack.solve(DAY, from_plan=stormy, **eased).delay_cost < stormy.delay_cost


@pytest.mark.slow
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
    with pytest.raises(InputError, match="Give `from_plan`"):
        airslack.solve(DAY, **option)


def exempt_flight(through_x=20):
    """It may not be late at all. Y is closed, so the only way is through X."""
    legs = [("A", "X", 10), ("X", "B", through_x), ("A", "Y", 15), ("Y", "B", 15)]
    day = queue(1, [Capacity("Y", "entry", 0, 15)], max_extra_duration_min=30, max_delay_min=0)
    return day.replace(routes=[Route("A-B", legs)], flexibility="fair")


def test_a_flight_in_the_air_holds_past_its_maximum_delay_rather_than_overload():
    closed = Capacity("B", "arrival", 0, 15, None, at(30), at(45))
    day = exempt_flight()
    again = airslack.solve(day, capacities=[closed], from_plan=airslack.solve(day), now=at(5))
    assert (again.status, again.summary.overload, again.delay_cost) == ("optimal", 0, 1)
    assert again.windows["closes_limited_by"][-1] == "delay cost +1"


def test_a_headwind_does_not_leave_a_flight_in_the_air_without_a_plan():
    again = airslack.solve(exempt_flight(25), from_plan=airslack.solve(exempt_flight()), now=at(12))
    assert (again.status, again.delay_cost) == ("optimal", 1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
@pytest.mark.parametrize("first", [0, 20, 40])
def test_shares_settings_and_replans_together_equal_brute_force(first):
    seen = Counter(map(try_changes, range(first, first + 20)))
    assert seen["agreed"] > 6 and seen["held in the air"]
