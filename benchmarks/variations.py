"""Scenarios to time: generated networks of any size, and harder versions of a given day."""

import math
import random
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta

import airslack
from airslack import Capacity, Scenario
from airslack.analysis.traffic import Traffic, as_scheduled
from airslack.model.route import location_of

STORM_SECTORS = 15
STORM = timedelta(hours=4)


def network(flights: int, seed: int) -> Scenario:
    """Ten hours of traffic on a grid that grows with it, so that each place is about as busy."""
    airports = flights // 200
    return airslack.generate(
        seed,
        flights=flights,
        airports=airports,
        hubs=airports * 3 // 5,
        size=math.ceil(math.sqrt(airports * 7.5)),
        max_distance=6,
        horizon_min=600,
        max_delay_min=60,
    )


def storm(scenario: Scenario, seed: int, begins: datetime) -> list[Capacity]:
    """Rows that halve one of the ten busiest airports, and the sectors around it."""
    paths = [[location_of(w.node) for w in path] for path in as_scheduled(scenario).values()]
    eye = random.Random(seed).choice(Counter(path[0] for path in paths).most_common(10))[0]
    ways_out = [way[1:-1] for path in paths for way in (path, path[::-1]) if way[0] == eye]
    near = Counter(sector for way in ways_out for sector in way[:3])
    hit = {eye, *(sector for sector, _ in near.most_common(STORM_SECTORS))}
    return [
        replace(row, capacity=math.ceil(row.capacity / 2), since=begins, until=begins + STORM)
        for row in scenario.capacities
        if row.location in hit and row.since is None
    ]


def busy_hour(scenario: Scenario, share: float) -> datetime:
    """The hour by which this share of the flights is scheduled to have left."""
    times = sorted(flight.departure for flight in scenario.flights)
    return times[int(share * len(times))].replace(minute=0, second=0)


def storms_moved(scenario: Scenario, seed: int) -> Scenario:
    """Without its own timed limits, and with two storms elsewhere."""
    calm = scenario.replace(capacities=[row for row in scenario.capacities if row.since is None])
    rows = [
        row for k in (0, 1) for row in storm(calm, 2 * seed + k, busy_hour(calm, 0.35 + 0.2 * k))
    ]
    return calm.replace(capacities=[*calm.capacities, *rows])


def _hourly(row: Capacity, step_min: int | None) -> Capacity:
    """An hour at 90% of the rate that the row allows."""
    capacity = math.ceil(0.9 * row.capacity * 60 / row.per_min)
    return replace(row, capacity=capacity, per_min=60, step_min=step_min)


def rolling_and_occupancy(scenario: Scenario) -> Scenario:
    """Add rolling hours, and an occupancy of 90% of each sector's scheduled peak (at least 6)."""
    period = scenario.settings.period_min
    counted = scenario.replace(capacities=[Capacity("*", "occupancy", 0, period)])
    traffic = Traffic(counted, as_scheduled(counted))
    peaks = {
        s.location: traffic.load[s.offset : s.offset + s.size].max() for s in traffic.blocks.series
    }
    rows = [
        Capacity(place, "occupancy", max(6, math.ceil(0.9 * peak)), period)
        for place, peak in peaks.items()
    ]
    rows += [_hourly(row, 20) for row in scenario.capacities if row.kind == "entry"]
    return scenario.replace(capacities=[*scenario.capacities, *rows])


def one_minute(scenario: Scenario) -> Scenario:
    """Periods of a minute, windows of 1 to 15 minutes, and hourly limits."""
    rows = [_hourly(row, None) for row in scenario.capacities]
    return scenario.replace(capacities=rows, period_min=1, min_window_min=1, max_window_min=15)
