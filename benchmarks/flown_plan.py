"""Plans that are flown with real delays and never re-planned. Prints a Markdown table.

    python benchmarks/flown_plan.py ACTUALS SCENARIO... [--seeds 0 1] [--time-limit 30]

Airports get the plan's critical flights off first, or as many random ones, or nobody.
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import mean

import numpy as np

import airslack
from airslack.simulation.live.arrays import CLEARANCE
from airslack.simulation.live.policies import POLICIES
from airslack.simulation.replay.loop import Day
from airslack.simulation.replay.records import records_of
from airslack.simulation.replay.runways import Runways
from airslack.simulation.replay.world import World
from flown_days import read
from measuring import heading, row


class Favouring(Runways):
    """The chosen flights go first, and all others give way, as many are past their windows."""

    def __init__(self, airports, chosen):
        super().__init__(airports, priority=True)
        self._chosen = chosen

    def join(self, flights, let_go, times, widths, closes):
        super().join(flights, let_go, times, ~self._chosen[flights], np.full(len(flights), np.inf))


def on_planned_paths(scenario, plan):
    minutes = {route.name: {leg[:2]: leg for leg in route.legs} for route in scenario.routes}
    paths = dict(plan.windows.sort("seq").group_by("flight").agg("node").rows())
    routes = [
        airslack.Route(f.name, [minutes[f.route][leg] for leg in pairwise(paths[f.name])])
        for f in scenario.flights
    ]
    flights = [replace(flight, route=flight.name) for flight in scenario.flights]
    return scenario.replace(flights=flights, routes=routes)


def flown(scenario, planned, plan, actuals, seed, first=()):
    """Each flight is let go once it is ready and its take-off has opened, however late it is."""
    assumed = airslack.Assumptions(seed=seed)
    day = Day(planned, actuals, POLICIES["none"], assumed)
    day.world = World(scenario, actuals, assumed)  # so that a detour does not change its own delay
    day._runways = Favouring(day.world.origin, np.isin(day.world.names, first))
    if plan is not None:
        take_offs = plan.windows.filter(seq=0).select("flight", "opens", "closes").rows()
        windows = {
            name: [(t - scenario.start).total_seconds() for t in ts] for name, *ts in take_offs
        }
        told = np.array([(0, *windows[name]) for name in day.world.names], dtype=CLEARANCE)
        day.planner.request = lambda flights, times: times >= told["opens"][flights]
        day.planner.clearances = lambda flights: told[flights]
        day.planner.cleared = lambda: np.ones(len(told), dtype=np.bool_)
    day.fly()
    flights, _, overloads, anytime = records_of(day)
    return (
        anytime["overload_anytime"].sum(),
        overloads["overload"].sum(),
        flights["added_delay_min"].sum() + flights["detour_min"].sum(),
        flights["left_outside"].sum(),
        len(first),
        flights["gave_way_min"].clip(0).sum(),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("actuals", type=Path)
    parser.add_argument("scenarios", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1])
    parser.add_argument("--time-limit", type=float, default=30)
    given, found = parser.parse_args(), defaultdict(list)
    for path in given.scenarios:
        day, actuals = read(path, given.actuals)
        slots = airslack.solve(day, method="casa")
        plan = airslack.solve(day, time_limit=given.time_limit)
        planned, critical = on_planned_paths(day, plan), plan.flights.filter("critical")["flight"]
        for seed in given.seeds:
            others = plan.flights["flight"].sample(len(critical), seed=seed)
            found["no control"].append(flown(day, day, None, actuals, seed))
            found["`casa`"].append(flown(day, day, slots, actuals, seed))
            for name, first in {"nobody": [], "critical": critical, "random": others}.items():
                run = flown(day, planned, plan, actuals, seed, list(first))
                found[f"`solve`, {name} first"].append(run)
    heading(
        *("Plan", "Overload at any time", "Its range", "On the clock", "Delay (min)"),
        *("Left late", "Flights with priority", "Minutes given up"),
    )
    for name, runs in found.items():
        anytime, *others = zip(*runs, strict=True)
        span = f"{min(anytime):,.0f} to {max(anytime):,.0f}"
        row(name, f"{mean(anytime):,.0f}", span, *(f"{mean(each):,.0f}" for each in others))
    pairs = zip(found["`solve`, critical first"], found["`solve`, random first"], strict=True)
    print(f"\nCritical flights did better in {sum(a[0] < b[0] for a, b in pairs)} of these runs.")


if __name__ == "__main__":
    main()
