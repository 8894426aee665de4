"""A changed scenario is the same as one built afresh, though it reuses what it can."""

import pickle
import random
from copy import deepcopy
from dataclasses import fields, replace
from functools import cached_property

import pytest

import airslack
from airslack import Capacity, InputError, Route, Scenario
from airslack.model.validation import _is_plain, _route_faults
from tiny import RULES, at, queue, tiny_scenario

DERIVED = [name for name, value in vars(Scenario).items() if isinstance(value, cached_property)]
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
    return [
        repr(dict(day.networks) if n == "networks" else getattr(day, n))
        for n in DERIVED
        if n != "charged_routes"
    ] + [day.charged_routes]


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


def test_the_quick_test_of_a_route_lets_no_fault_through():
    draw, plain = random.Random(0), 0
    minutes = [5, 5, 5, 5, 2.5, 0, -1, float("nan"), 2000, None, True]
    for _ in range(5000):
        legs = [
            (*draw.choices("ABCD", k=2), draw.choice(minutes)) for _ in range(draw.randrange(5))
        ]
        route = Route("R", legs)
        if _is_plain(route, route.ordered_nodes()):
            plain += 1
            assert not list(_route_faults(route, route.ordered_nodes()))
    assert plain > 300


def test_a_day_that_was_read_is_planned_and_checked_without_objects(tmp_path):
    airslack.write_scenario(built := queue(3, max_delay_min=60), tmp_path)
    day, cut = (
        airslack.read_scenario(tmp_path),
        [Capacity("B", "arrival", 0, 5, None, at(30), at(45))],
    )
    plan = airslack.solve(day, settings={"ground_weight": 1})
    again = airslack.solve(day, from_plan=plan, now=at(5), capacities=cut, keep_changes=True)
    assert again.summary.moved_flights and len(airslack.check_plan(day, again)) == 1
    assert not {"flights", "routes"} & {*vars(day), *vars(again.rules(day))}
    for copy in (pickle.loads(pickle.dumps(day)), deepcopy(day), replace(day), day):
        assert copy == built and hash(copy) == hash(built) and type(copy.flights) is tuple
    assert day.routes is day.routes and not hasattr(day, "flight")
