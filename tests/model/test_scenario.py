"""A changed scenario is the same as one built afresh, though it reuses what it can."""

import pickle
import random
from copy import deepcopy
from dataclasses import fields, replace

import pytest

import airslack
from airslack import Capacity, Flight, InputError, Route, Scenario
from airslack.model.flight_columns import FlightColumns
from airslack.model.leg_columns import LegColumns
from airslack.model.scenario import Columns
from tiny import RULES, at, queue, tiny_scenario

CHANGES = [
    lambda day: {"capacities": [Capacity("A", "departure", 1, 5)]},
    lambda day: {"period_min": 1},
    lambda day: {"reroute": not day.settings.reroute},
    lambda day: {"start": at(-20), "cancel_cost": 7, "max_delay_min": 60},
    lambda day: {"settings": replace(day.settings, on_time_min=30)},
    lambda day: {"flights": day.flights[:1]},
    lambda day: {
        "routes": [
            Route(r.name, [(a, b, m + 9) for a, b, m in r.legs], {r.legs[0][:2]: 1})
            for r in day.routes
        ]
    },
]


def derived(day):
    columns = Columns(day)
    tables = day.start, dict(day.networks), day.charged_routes, day.timings, day.rotations
    return *tables, columns.flown_legs.routes, repr(columns.route), repr(columns.timings)


def as_read(day):
    return airslack.scenario_from_frames(**airslack.scenario_to_frames(day), **vars(day.settings))


@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
@pytest.mark.parametrize("made", [as_read, lambda day: day])
@pytest.mark.parametrize("change", CHANGES)
def test_nothing_stale_is_carried_over(change, made):
    for seed in range(20):
        day = made(tiny_scenario(random.Random(seed), RULES))
        before = derived(day)
        changed = day.replace(**change(day))
        afresh = Scenario(*(getattr(changed, part.name) for part in fields(changed)))
        assert derived(changed) == derived(afresh)
        assert derived(day) == before


def test_new_capacities_leave_the_networks_and_timings_alone():
    day = queue()
    timings = day.timings
    changed = day.replace(capacities=[])
    assert changed.timings is timings and changed.networks is day.networks


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"period_min": 15, "min_window_min": 15, "max_extra_duration_min": 15}, "per_min is 10"),
        ({"period_min": 15, "min_window_min": 15}, "flights, row 1: max_delay_min is 5"),
        ({"routes": [Route("A-B", [("A", "C", 5)])]}, "runs from A to C"),
        ({"routes": [Route("A-B", [("A", "SKY", 5), ("SKY", "B", 5)])]}, "name of a place"),
        ({"areas": {"Y": ["X"]}}, "occupancy cannot be counted"),
        ({"start": at(10**6)}, "but the flights are on"),
    ],
)
def test_a_change_is_checked_against_the_parts_that_stay(changes, message):
    day = queue(1, [Capacity("Y", "occupancy", 1, 10)])
    day = day.replace(flights=[replace(day.flights[0], max_delay_min=5)], areas={"SKY": "X"})
    with pytest.raises(InputError, match=message):
        day.replace(**changes)


def test_a_row_that_is_equal_but_not_valid_is_checked_again():
    row = Capacity("A", "departure", 1, 5)
    with pytest.raises(InputError, match="basis is 'guessed'"):
        queue(1, [row]).replace(capacities=[replace(row, basis="guessed")])


def test_limits_on_flights_leave_the_networks_alone():
    day = queue()
    held = airslack.Changes(limits={day.flights[0].name: (0, 0)}).apply(day)
    assert held.networks is day.networks and held.flights[0].max_ground_delay_min == 0
    assert day.flights[0].max_ground_delay_min is None


def with_every_dict():
    day = queue(3, [Capacity("A", "departure", 1, 5, airline="UA")], max_delay_min=60)
    return day.replace(
        flights=[replace(flight, extra={"airline": "UA"}) for flight in day.flights],
        routes=[replace(route, costs={route.legs[0][:2]: 1}) for route in day.routes],
        areas={"ENDS": ["A", "B"]},
        other_traffic_at={"A": 0.1},
    )


@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
@pytest.mark.parametrize(
    "made", [as_read, deepcopy, lambda day: pickle.loads(pickle.dumps(day)), lambda day: day]
)
def test_a_change_in_place_is_refused_as_it_would_not_count(made):
    day = made(with_every_dict())
    assert day == with_every_dict()
    flight, route = day.flights[0], day.routes[0]
    for part in (flight.extra, route.costs, day.areas, day.settings.other_traffic_at, day.timings):
        key, before = next(iter(part)), dict(part)
        for method, *arguments in (
            *(("__setitem__", key, "AA"), ("__delitem__", key), ("__ior__", {}), ("update", {})),
            *(("pop", key), ("popitem",), ("clear",), ("setdefault", "new")),
        ):
            with pytest.raises(TypeError, match=r"dataclasses\.replace"):
                getattr(part, method)(*arguments)
        assert part == before and repr(part) == repr(before)


def test_a_new_airline_counts_when_it_is_given_as_the_refusal_advises():
    day = with_every_dict()
    assert airslack.solve(day).summary.ground_delay_min
    flights = [replace(flight, extra={**flight.extra}) for flight in day.flights]
    for flight in flights:  # it can still be changed until a day is built from it
        flight.extra["airline"] = "AA"
    assert not airslack.solve(replace(day, flights=flights)).summary.ground_delay_min
    with pytest.raises(TypeError):
        flights[0].extra["airline"] = "UA"


def test_views_equal_the_objects_that_were_given():
    extra = {"gate": "", "seats": 0}
    flights = [Flight("F", "A", "B", "2030-01-01 14:00 America/Chicago", "R", extra=extra)]
    day = Scenario(flights, routes := [Route("R", [("A", "B", 5)], {("A", "B"): 0})])
    assert (day.flights, day.routes) == (tuple(flights), tuple(routes))
    extra["gate"] = "B7"
    assert flights[0].extra == day.flights[0].extra == {"gate": "", "seats": 0}


def test_a_day_that_was_read_is_planned_and_checked_without_objects(tmp_path, monkeypatch):
    airslack.write_scenario(built := queue(3, max_delay_min=60), tmp_path)
    day, cut = (
        airslack.read_scenario(tmp_path),
        [Capacity("B", "arrival", 0, 5, None, at(30), at(45))],
    )
    for columns in (FlightColumns, LegColumns):
        monkeypatch.delattr(columns, "objects")
    plan = airslack.solve(day, settings={"ground_weight": 1})
    again = airslack.solve(day, from_plan=plan, now=at(5), capacities=cut, keep_changes=True)
    assert again.summary.moved_flights and len(airslack.check_plan(day, again)) == 1
    monkeypatch.undo()
    for copy in (pickle.loads(pickle.dumps(day)), deepcopy(day), replace(day), day):
        assert copy == built and hash(copy) == hash(built) and type(copy.flights) is tuple
    assert day.routes is day.routes and not hasattr(day, "flight")
