"""`casa` and `joint` at the throughput that one airport really delivered. Prints a Markdown table.

    python benchmarks/bad_evening.py SCENARIO ACTUALS AIRPORT FROM UNTIL

ACTUALS is the BTS file that was imported, with DepDelay and ArrDelay. Each quarter-hour from FROM
to UNTIL gets the arrivals and departures that it delivered as its capacity. No other limit holds.
"""

import argparse
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import polars as pl

import airslack
from airslack import Capacity, Scenario
from airslack.sources.importers.actuals import actuals_for, read_records
from measuring import heading, row

QUARTER = timedelta(minutes=15)
RULES = {
    "ground_weight": 1,
    "detour_weight": 0.4,
    "airborne_weight": 3,
    "max_delay_min": 720,
    "reroute": False,
}


def through(day: Scenario, airport: str, arrived: set[str]) -> Scenario:
    """The aircraft that call there, without the flights that never arrived."""
    calling = (r for r in day.rotations if any(airport in (f.origin, f.destination) for f in r))
    flights = [
        flight if flight.previous in arrived else replace(flight, previous=None, turnaround_min=0)
        for rotation in calling
        for flight in rotation
        if flight.name in arrived
    ]
    return day.replace(flights=flights, capacities=[], **RULES)


def delivered(
    day: Scenario, airport: str, late: dict[str, dict[str, float]], since: datetime, until: datetime
) -> list[Capacity]:
    """A movement happened at its unhindered time in the model, plus its recorded delay."""
    counts, period = Counter[tuple[str, int]](), day.settings.period_min
    for flight in day.flights:
        flying = period * day.timings[flight.name].shortest
        ends = ("departure", flight.origin, 0), ("arrival", flight.destination, flying)
        for kind, place, minutes in ends:
            time = flight.departure + timedelta(minutes=minutes + max(0, late[kind][flight.name]))
            counts[kind, (time - since) // QUARTER] += place == airport
    return [
        Capacity(
            airport, kind, counts[kind, k], 15, None, since + k * QUARTER, since + (k + 1) * QUARTER
        )
        for kind in late
        for k in range((until - since) // QUARTER)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("scenario", type=Path)
    parser.add_argument("actuals", type=Path)
    parser.add_argument("airport")
    for name in ("since", "until"):
        parser.add_argument(name, type=datetime.fromisoformat, help="such as 2024-09-01T22:00Z")
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args()

    day, late = airslack.read_scenario(given.scenario), {}
    for kind, column in ("departure", "DepDelay"), ("arrival", "ArrDelay"):
        records = read_records(given.actuals, {"dep_delay": column}, None)
        late[kind] = dict(actuals_for(day, records).delay_min)
    day = through(day, given.airport, late["departure"].keys() & late["arrival"].keys())
    day = day.replace(capacities=delivered(day, given.airport, late, given.since, given.until))

    print(f"{len(day.flights):,} flights, of the aircraft that call at {given.airport}.")
    heading(
        "Method",
        "Cost",
        "Bound",
        "Ground delay",
        "Landing delay",
        "Held",
        "Longest hold",
        "Past the end",
    )
    for method in ("casa", "joint"):
        plan = airslack.solve(day, method=method, time_limit=given.time_limit)
        s, there = plan.summary, plan.windows.filter(location=given.airport)
        spilt = there.filter(pl.col("opens").is_between(given.until, given.until + QUARTER, "left"))
        bound = "" if s.delay_cost_bound is None else f"{s.delay_cost_bound:,.0f}"
        figures = s.ground_delay_min, s.landing_delay_min, s.held_flights, s.longest_hold_min
        row(f"`{method}`", f"{s.delay_cost:,.0f}", bound, *(f"{f:,}" for f in figures), len(spilt))


if __name__ == "__main__":
    main()
