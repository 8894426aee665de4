"""Flying small days, and counting again from the times flown."""

from collections import Counter
from datetime import timedelta
from functools import cache

import polars as pl

import airslack
from airslack import Assumptions
from airslack.simulation.live.policies import POLICIES
from airslack.simulation.replay.loop import Day
from airslack.simulation.replay.records import records_of
from airslack.sources.importers.actuals import Actuals
from brute_force import counts
from tiny import START

CALM = Assumptions(error=0, noise=0, scatter_min=0)
CONTROLS = [name for name in POLICIES if name != "none"]


@cache
def crowded_day():
    day = airslack.generate(3, flights=150, capacity=3, horizon_min=300, continued=0.3)
    return day.replace(ground_weight=1, detour_weight=0.4)


def day_of(scenario, policy, delays=(), assumed=CALM, cancelled=(), **more):
    actuals = Actuals(dict(delays), frozenset(cancelled))
    return Day(scenario, actuals, POLICIES.get(policy, policy), assumed, **more)


def fly(*arguments, **more):
    day = day_of(*arguments, **more)
    day.fly()
    return records_of(day)


def minutes(records, column):
    times = records.flights.select("flight", column).iter_rows()
    return {name: (time - START).total_seconds() / 60 for name, time in times}


def score(records):
    """The minutes added, and the overload at any time."""
    added = records.flights.select(pl.sum_horizontal("added_delay_min", "detour_min", "slowed_min"))
    return added.sum().item(), records.anytime["overload_anytime"].sum()


def _excess(scenario, flown, shift_min, known):
    """By the brute force's own reading of the rules: each block's minutes, and its overload."""
    loads, shift = Counter(), timedelta(minutes=shift_min)
    for path in flown.partition_by("flight"):
        times = path.select("node", "time").iter_rows()
        points = [(node, *[scenario.period_of(time - shift)] * 2) for node, time in times]
        loads += counts(scenario, points, path["flight"][0], known)
    period = scenario.settings.period_min
    return [(period * block[2], max(0, load - block[-1])) for block, load in loads.items()]


def overload_of(scenario, flown):
    return sum(excess for _, excess in _excess(scenario, flown, 0, {}))


def overload_anytime_of(scenario, flown):
    """To move the blocks later is to move the flights earlier."""
    known, longest = {}, max((row.per_min for row in scenario.capacities), default=0)
    return sum(
        excess / length
        for shift in range(longest)
        for length, excess in _excess(scenario, flown, shift, known)
        if shift < length
    )


def legs_of(scenario, flown):
    """Each leg flown, with its `seconds` and the `least` that its route gives it."""
    routes = {route.name: route for route in scenario.routes}
    least = pl.DataFrame(
        [
            (f.name, *leg[:2], 60.0 * leg[2])
            for f in scenario.flights
            for leg in routes[f.route].legs
        ],
        ["flight", "tail", "node", "least"],
        orient="row",
    )
    legs = flown.with_columns(
        tail=pl.col("node").shift(), seconds=pl.col("time").diff().dt.total_seconds()
    )
    found = legs.filter(pl.col("seq") > 0).join(least, ["flight", "tail", "node"], "left")
    assert not found["least"].has_nulls()
    return found
