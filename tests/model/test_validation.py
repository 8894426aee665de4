"""Each fault is found once, at its row, with its field and its code."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import numpy as np
import pytest

import airslack
from airslack import Capacity, Flight, InputError, Route, Scenario, Settings
from tiny import at

INF, NAN = float("inf"), float("nan")
FLIGHTS = [
    Flight("F0", "A", "B", at(0), "A-B"),
    Flight("F1", "B", "A", at(60), "B-A", "F0"),
    Flight("F2", "B", "A", at(90), "B-A"),
]
ROUTES = [Route("A-B", [("A", "X", 5), ("X", "B", 5)]), Route("B-A", [("B", "A", 10)])]
NUMBERS = (
    *("turnaround_min", "weight", "max_delay_min", "cancel_cost", "min_window_min"),
    *("max_ground_delay_min", "max_landing_delay_min"),
)


def problems_of(flights=FLIGHTS, routes=ROUTES, *more, **parts):
    try:
        Scenario(flights, routes, *more, **parts)
    except InputError as error:
        return error.problems
    return ()


def with_last(**changes):
    return [*FLIGHTS[:2], replace(FLIGHTS[2], **changes)]


def facts(problem):
    return problem.source, problem.row, problem.field, problem.code


@pytest.mark.parametrize("key", NUMBERS)
@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        *(("10", "type", "'10'"), (True, "type", "True"), ([5], "type", "[5]")),
        *((NAN, "missing", "nan"), (-INF, "range", "-inf"), (-1, "range", "-1")),
        *((1e7, "range", "10000000"), (10**400, "range", "about 1e400")),
    ],
    ids=lambda value: f"{value!s:.8}",
)
def test_a_number_is_never_coerced(key, value, code, shown):
    (problem,) = problems_of(with_last(**{key: value}))
    assert facts(problem) == ("flights", 3, key, code) and problem.message == f"{key} is {shown}"


@pytest.mark.parametrize(
    ("key", "value", "field", "code", "text"),
    [
        ("name", "F0", "flight", "duplicate", "'F0' is given twice"),
        ("name", "", "flight", "missing", "flight is ''"),
        ("name", " F9", "flight", "type", "flight is ' F9'"),
        ("name", 7, "flight", "type", "flight is 7"),
        ("origin", None, "origin", "missing", "origin is None"),
        ("destination", "B", "route", "mismatch", "from B to A, but the flight from B to B"),
        ("departure", None, "departure", "missing", "departure is None"),
        ("departure", "soon", "departure", "type", "departure is 'soon'"),
        ("departure", at(0).replace(tzinfo=None), "departure", "type", "with a zone"),
        ("departure", at(-7e7), "departure", "range", "is in the year 1896"),
        ("departure", at(46_000), "departure", "range", "span 31 days"),
        ("route", "B-AA", "route", "unknown", "'B-A'"),
        ("route", ["B-A"], "route", "type", "route is ['B-A']"),
        ("previous", "nobody", "previous", "unknown", "not a flight"),
        ("previous", NAN, "previous", "unknown", "previous is nan"),
        ("previous", "F1", "previous", "mismatch", "lands at A, but F2 leaves from B"),
        ("previous", "F0", "previous", "duplicate", "F1 follows already"),
        ("weight", None, "weight", "missing", "weight is None"),
        ("weight", INF, "weight", "range", "weight is inf"),
        ("max_delay_min", 7, "max_delay_min", "step", "multiple of period_min (5)"),
        ("min_window_min", 25, "min_window_min", "range", "at most max_window_min (15)"),
        ("extra", None, "extra", "missing", "extra is None"),
        ("extra", {1: "UA"}, "extra", "type", "extra is {1: 'UA'}"),
    ],
)
def test_a_fault_of_a_flight(key, value, field, code, text):
    (problem,) = problems_of(with_last(**{key: value}))
    assert facts(problem) == ("flights", 3, field, code) and text in str(problem)


def test_values_at_their_limits_pass():
    limits = {"turnaround_min": 2880, "max_delay_min": np.int64(1440), "cancel_cost": INF}
    assert not problems_of(with_last(**limits, weight=np.float32(2), departure=at(44_000)))
    detour = [("B", "A", 2880), ("B", "X", 2000), ("X", "A", 2000)]
    assert not problems_of(routes=[ROUTES[0], Route("B-A", detour)])


def test_a_route_may_be_known_by_a_number():
    day = Scenario([replace(FLIGHTS[0], route=0)], [replace(ROUTES[0], name=0)])
    assert day.flights[0].route == 0 and airslack.scenario_to_frames(day)["routes"][0, 0] == "0"


def test_a_rotation_that_loops_is_named_once():
    (problem,) = problems_of([replace(FLIGHTS[0], previous="F1"), *FLIGHTS[1:]])
    assert facts(problem) == ("flights", 1, "previous", "cycle")


@pytest.mark.parametrize(
    ("legs", "costs", "row", "field", "code", "text"),
    [
        ([], {}, 3, "route", "size", "has no legs"),
        ([("B", "X", 5), ("X", "A", None)], {}, 4, "minutes", "missing", "minutes is None"),
        ([("B", "A", "5")], {}, 3, "minutes", "type", "minutes is '5'"),
        ([("B", "A", 2881)], {}, 3, "minutes", "range", "minutes is 2881"),
        ([("B", None, 5)], {}, 3, "to", "missing", "to is None"),
        ([("B", "X", 1500), ("X", "A", 1500)], {}, 3, "minutes", "range", "takes over 2,880"),
        ([("B", "A", 5), ("B", "A", 6)], {}, 4, "route", "duplicate", "the leg B to A twice"),
        ([("B", "X", 5), ("X", "X", 5), ("X", "A", 5)], {}, 4, "route", "cycle", "through 'X'"),
        ([("B", "A", 5), ("X", "A", 5)], {}, 4, "route", "mismatch", "several starts: 'B', 'X'"),
        ([("B", "A", 5), ("B", "X", 5)], {}, 4, "route", "mismatch", "several ends: 'A', 'X'"),
        ([(f"{a}", f"{b}", 0) for a, b in pairwise(range(2100))], {}, 3, "route", "size", "2,000"),
        ([("B", "A", 5)], {("B", "A"): -1}, 3, "cost", "range", "cost is -1"),
        ([("B", "A", 5)], {("B", "A"): NAN}, 3, "cost", "missing", "cost is nan"),
        ([("B", "A", 5)], {"BA": 1}, 3, "cost", "unknown", "not one of its legs"),
        ([("B", "A", 5)], [1], 3, "costs", "type", "costs is [1]"),
    ],
)
def test_a_fault_of_a_route(legs, costs, row, field, code, text):
    (problem,) = problems_of(routes=[ROUTES[0], Route("B-A", legs, costs)])
    assert facts(problem) == ("routes", row, field, code) and text in str(problem)


def test_a_random_route_passes_only_if_it_is_sound():
    draw, passed = Random(0), 0
    minutes = [5, 5, 5, 5, 2.5, 0, -1, NAN, 2000, None, True]
    for _ in range(2000):
        legs = [
            (*draw.choices("ABCD", k=2), draw.choice(minutes)) for _ in range(draw.randrange(5))
        ]
        route, tails, heads = Route("R", legs), {leg[0] for leg in legs}, {leg[1] for leg in legs}
        is_sound = (
            all(type(leg[2]) in (int, float) and leg[2] >= 0 for leg in legs)
            and len({leg[:2] for leg in legs}) == len(legs)
            and len(route.ordered_nodes()) == len(tails | heads)
            and len(tails - heads) == len(heads - tails) == 1
            and route.network(1).shortest <= 2880
        )
        assert is_sound == (not problems_of(routes=[ROUTES[0], route, ROUTES[1]]))
        passed += is_sound
    assert passed > 100


def test_the_other_parts_name_their_fields_too():
    rows = [Capacity("A", "landing", 1, 7)]
    settings = Settings(max_delay_min=10**400, start=at(600_000))
    assert [*map(facts, problems_of(FLIGHTS, ROUTES * 2, rows, settings, areas={"X": None}))] == [
        ("settings", None, "max_delay_min", "range"),
        ("routes", 4, "route", "duplicate"),
        ("routes", 6, "route", "duplicate"),
        ("settings", None, "start", "range"),
        ("capacities", 1, "kind", "unknown"),
        ("capacities", 1, "per_min", "step"),
        ("areas", 1, "area", "duplicate"),
        ("areas", 1, "location", "missing"),
    ]
    assert [*map(facts, problems_of([], []))] == [("flights", None, "", "size")]


@pytest.mark.parametrize("column", ["flight", "origin", "destination", "departure", "route"])
def test_an_empty_cell_is_reported_once(column):
    frames = airslack.scenario_to_frames(Scenario(FLIGHTS, ROUTES))
    frames["flights"][2, column] = None
    with pytest.raises(InputError) as caught:
        airslack.scenario_from_frames(**frames)
    assert [*map(facts, caught.value.problems)] == [("flights", 3, column, "missing")]
