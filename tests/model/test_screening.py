from collections import Counter
from dataclasses import replace
from random import Random

from airslack import Route
from airslack.model.flight_columns import FlightColumns
from airslack.model.leg_columns import LegColumns
from airslack.model.screening import flights_are_plain, flights_fit, legs_are_plain
from airslack.model.validation import find_problems
from tiny import RULES, at, tiny_scenario

INF, NAMES = float("inf"), ["F0", "F1", "F2", "nobody"]
SPOILT = {
    "name": ["F0", "", " F9"],
    "origin": ["A", "B", None],
    "destination": ["A", "B", None],
    "departure": [at(minutes) for minutes in (44_000, 46_000, -7e7, 1e8)],
    "route": ["A-B", "B-A", ""],
    "previous": NAMES,
    "turnaround_min": [-1, 2881, 2880],
    "weight": [-1, 1e7, INF],
    "max_delay_min": [-5, 7, 1445, 1440],
    "cancel_cost": [-1, 1e7],
    "min_window_min": [0, 7, 10, 15, 25],
}


def spoilt(random):
    day = tiny_scenario(random, RULES, most_flights=3)
    flights, routes, settings = list(day.flights), list(day.routes), day.settings
    match random.choice(["flight"] * 6 + ["leg", "leg", "cost", "start", "loop", "long"]):
        case "flight":
            key, number = random.choice([*SPOILT]), random.randrange(len(flights))
            flights[number] = replace(flights[number], **{key: random.choice(SPOILT[key])})
        case "leg":
            leg = *random.choices("ABXYZW", k=2), random.choice([5, 5, 5, -1, None, 2881, 2879])
            routes[0] = Route("A-B", [*routes[0].legs[random.choice([0, 0, 1]) :], leg])
        case "cost":
            routes[0] = replace(routes[0], costs={routes[0].legs[0][:2]: random.choice([-1, 1e7])})
        case "start":
            settings = replace(settings, start=at(random.choice([500_000, 530_000, -530_000])))
        case "loop":
            flights = [
                replace(
                    flights[0], name=one, previous=other, origin=a, destination=b, route=f"{a}-{b}"
                )
                for one, other, a, b in (("F0", "F1", "A", "B"), ("F1", "F0", "B", "A"))
            ]
        case "long":
            routes[0] = Route("A-B", [("A", "X", 1500), ("X", "B", random.choice([1000, 1500]))])
    return flights, routes, settings


def test_no_fault_gets_through_and_nearly_every_sound_day_does():
    found = Counter()
    for seed in range(4000):
        flights, routes, settings = spoilt(Random(seed))
        columns, legs = FlightColumns.of(flights), LegColumns.of(routes)
        plain = legs_are_plain(legs) and flights_are_plain(columns, legs)
        plain = plain and flights_fit(columns, settings)
        found[plain, not find_problems(flights, routes, (), settings, {})] += 1
    assert found[True, False] == 0 and found[False, False] > 2000
    assert found[True, True] > 20 * found[False, True]
