"""Which narrow windows matter to capacity, and how late the other flights could leave."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from random import Random

import polars as pl
import pytest

import airslack
from airslack import Capacity, Flight, Window
from airslack.analysis.tables import build_plan
from airslack.model.solution import Solution
from airslack.support.runtime.run import Run
from arbitrary import arbitrary_day
from brute_force import counts
from stormy import plan_for
from tiny import at, queue

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")
CLOSED = Capacity("A", "departure", 0, 5, until=at(30))


def told(day, plan):
    return airslack.airline_list(day, plan)["guard", "harmless_until"].rows()


def test_a_held_flight_with_room_behind_it_needs_no_guarding():
    day = queue(1, [CLOSED], max_delay_min=60)
    plan = airslack.solve(day)
    assert plan.flights["critical"].all() and told(day, plan) == [(False, at(45))]
    assert "as late as 06:45 with no harm to capacity" in airslack.explain(day, plan, "F0")


def test_a_place_further_on_can_be_what_squeezes_it():
    day = queue(1, [CLOSED, Capacity("B", "arrival", 0, 5, since=at(55))], max_delay_min=60)
    plan = airslack.solve(day)
    assert told(day, plan) == [(True, None)]
    assert "Guard it: if it is late, B arrival 2030-01-01 06:55" in airslack.explain(
        day, plan, "F0"
    )


def test_one_free_slot_is_promised_to_one_flight_only():
    rows = Capacity("A", "departure", 2, 5), Capacity("A", "departure", 1, 5, since=at(35))
    day = queue(2, [*rows, CLOSED], max_delay_min=60)
    assert told(day, airslack.solve(day)) == [(False, at(45)), (True, None)]


def test_a_flight_is_squeezed_through_the_next_flight_of_its_aircraft():
    day = queue(1, [CLOSED, Capacity("B", "departure", 0, 5, since=at(65))], max_delay_min=60)
    day = day.replace(flights=[*day.flights, Flight("F1", "B", "A", at(40), "B-A", "F0", 10)])
    assert told(day, airslack.solve(day)) == [(True, None)] * 2
    free = day.replace(capacities=[CLOSED])
    assert told(free, airslack.solve(free)) == [(False, at(45)), (False, at(75))]


def test_a_flight_that_has_landed_is_not_to_be_guarded():
    day = queue(1, [Capacity("A", "departure", 0, 5, since=at(5))])
    assert told(day, plan_for(day, {"F0": (0, 1)})) == [(True, None)]
    assert told(day, plan_for(day, {"F0": (0, 1)}, now=at(60))) == [(False, None)]


def as_late_as_told(day, plan):
    """Every flight's windows, each lasting until the flight passes if it leaves that late."""
    until = dict(airslack.airline_list(day, plan)["flight", "harmless_until"].drop_nulls().rows())
    paths = plan.assignment(day)
    for flight in (own for own in day.flights if own.name in until):
        path, legs = paths[flight.name], day.networks[flight.route].leg_periods()
        last = day.period_of(until[flight.name]) - 1
        assert last > path[0].last
        late = [Window(path[0].node, path[0].first, last)]
        for before, window in pairwise(path):
            passes = late[-1].last + legs[before.node, window.node]
            late.append(Window(window.node, window.first, max(window.last, passes)))
        paths[flight.name] = late
    return paths, until


def overloads(day, paths):
    loads = sum((counts(day, path, name) for name, path in paths.items() if path), Counter())
    return {block: load for block, load in loads.items() if load > block[-1]}


@pytest.mark.slow
def test_flights_that_all_leave_as_late_as_they_are_told_overload_nothing(busy):
    crowded = airslack.generate(4, flights=120, capacity=5, continued=0.4, max_delay_min=180)
    days = [busy, (crowded, airslack.solve(crowded, time_limit=2))]
    for seed in range(150):  # with every kind of limit, and windows that may overload already
        day, windows = arbitrary_day(Random(seed))
        days.append((day, build_plan(day, Solution(windows), Run(), method="any")))
    late_flights = 0
    for day, plan in days:
        late, until = as_late_as_told(day, plan)
        assert overloads(day, late) == overloads(day, plan.assignment(day))
        late_flights += len(until)
        if plan.summary.method == "joint":  # an aircraft's next flight can still leave in time
            for flight in (own for own in day.flights if own.previous):
                ready = late[flight.previous][-1].last + day.timings[flight.name].turnaround
                assert ready <= late[flight.name][0].last
    assert late_flights > 100


def test_flights_to_guard_are_ranked_by_what_their_place_is_worth():
    day = queue(1, [Capacity("*", "departure", 1, 5)], max_delay_min=60, ground_weight=1)
    ends = [("AB", 1), ("AB", 1), ("AB", 1), ("BA", 9), ("BA", 9), ("BA", 9)]
    flights = [
        replace(day.flights[0], name=f"F{k}", origin=a, destination=b, route=f"{a}-{b}", weight=w)
        for k, ((a, b), w) in enumerate(ends)
    ]
    day = day.replace(flights=flights)
    guarded = airslack.airline_list(day, airslack.solve(day)).filter("guard").sort("guard_rank")
    assert guarded["guard_rank"].to_list() == [*range(1, len(guarded) + 1)]
    assert guarded["guard_price"].is_sorted(descending=True) and guarded["origin"][0] == "B"
    assert len(guarded.filter(pl.col("origin") == "A"))
