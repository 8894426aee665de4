"""A small day with airlines and rotations, planned by hand before and after an event."""

from dataclasses import replace

from airslack import Capacity, Flight, Plan, Route
from airslack.analysis.tables import build_plan
from airslack.model.changes import Changes
from airslack.model.solution import Solution, Window
from airslack.support.runtime.run import Run
from tiny import at, queue

CLOSURE = Capacity("X", "entry", 0, 15, since=at(0), until=at(30))


def plan_for(scenario, take_offs, *rows, now=None, issued=None, **proved):
    """Each flight has (take-off period, width), with its sector if not X; None cancels it."""
    changes, windows = Changes({}, rows), {}
    for flight in scenario.flights:
        windows[flight.name] = []
        if own := take_offs[flight.name]:
            first, width, sector = (*own, "X")[:3]
            legs = (0, 3, 6) if sector == "Y" else (0, 2, 4)
            windows[flight.name] = [
                Window(node, first + leg, first + leg + width - 1)
                for node, leg in zip((flight.origin, sector, flight.destination), legs, strict=True)
            ]
    issued = issued and issued.assignment(scenario)
    solution = Solution(windows, **proved)
    plan = build_plan(
        changes.apply(scenario), solution, Run(), method="any", now=now, issued=issued
    )
    return Plan(replace(plan.summary, changes=changes), plan.tables)


def stormy():
    """X closes: AA1 waits and delays its next two legs, AAL2 goes round, and UA3 is cancelled."""

    def flight(name, ends, minutes, previous=None):
        airline = {"airline": name.rstrip("0123456789")}
        return Flight(name, *ends, at(minutes), "-".join(ends), previous, 10, extra=airline)

    day = queue(1, [Capacity("X", "entry", 5, 15)], max_delay_min=90, cancel_cost=50)
    day = day.replace(
        flights=[
            flight("AA1", "AB", 0),
            flight("AA2", "BA", 40, "AA1"),
            flight("AA3", "AB", 80, "AA2"),
            flight("AAL2", "AB", 0),
            flight("UA3", "AB", 0),
            flight("UA4", "BA", 60, "UA3"),
            flight("UA5", "BA", 120),
        ],
        routes=[Route("A-B", [*day.routes[0].legs, ("A", "Y", 15), ("Y", "B", 15)]), day.routes[1]],
    )
    calm = {f.name: (day.timings[f.name].departure, 3) for f in day.flights}
    hit = {"AA1": (4, 1), "AA2": (10, 3), "AA3": (18, 1), "AAL2": (0, 1, "Y")}
    before = plan_for(day, calm, optimal=True, delay_cost_bound=0, flexibility_bound=63)
    after = plan_for(day, calm | hit | {"UA3": None, "UA4": None}, CLOSURE, issued=before)
    return day, before, after


def plan_of(scenario, *paths):
    """Each path is the sector, the three opening periods and the width."""
    windows = {
        flight.name: [
            Window(node, first, first + width - 1)
            for node, first in zip(("A", sector, "B"), firsts, strict=True)
        ]
        for flight, (sector, *firsts, width) in zip(scenario.flights, paths, strict=True)
    }
    return build_plan(scenario, Solution(windows), Run(), method="any")


def with_flights(scenario, *changes):
    pairs = zip(scenario.flights, changes, strict=True)
    return scenario.replace(flights=[replace(flight, **change) for flight, change in pairs])
