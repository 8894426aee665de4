"""From imported flights to their names, their rotations and a map."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import polars as pl

from airslack.files.output import ISO_TIME
from airslack.model.flight import ALOFT, Flight
from airslack.model.maps import LEVEL_KEYS, feature
from airslack.model.scenario import Scenario
from airslack.sources.importers.account import Account
from airslack.sources.importers.airspace import Volume
from airslack.sources.importers.airspace.outlines import for_the_map

_PASSED_ON = (
    "airline",
    "tail",
    "scheduled_departure",
    "scheduled_arrival",
    "filed_origin",
    "filed_destination",
)
# A flight that begins aloft can neither wait on the ground nor be cancelled.
_IN_THE_AIR: dict[str, Any] = {"max_ground_delay_min": 0, "cancel_cost": math.inf}


def named(flights: pl.DataFrame, account: Account) -> pl.DataFrame:
    """In order of departure, each with a name of its own."""
    flights = flights.sort("departure", maintain_order=True)
    wanted = flights.select(
        pl.coalesce("name", pl.format("{}-{}", "origin", "destination"))
    ).to_series()
    taken, repeats, names = set(wanted), Counter[str](), []
    for name in wanted:
        repeats[name] += 1
        while repeats[name] > 1 and f"{name}.{repeats[name]}" in taken:
            repeats[name] += 1
        names.append(name if repeats[name] == 1 else f"{name}.{repeats[name]}")
    account.repair("flights whose name repeats, numbered as NAME.2", len(names) - len(repeats))
    return flights.with_columns(name=pl.Series(names, dtype=pl.String))


def flights_of(flights: pl.DataFrame) -> list[Flight]:
    def text(value: Any) -> str:
        return f"{value:{ISO_TIME}}" if isinstance(value, datetime) else str(value)

    return [
        Flight(
            **{key: row[key] for key in ("name", "origin", "destination", "departure", "route")},
            **(_IN_THE_AIR if row["origin"] == ALOFT else {}),
            extra={key: text(row[key]) for key in _PASSED_ON if row.get(key)},
        )
        for row in flights.iter_rows(named=True)
    ]


def timed_by_landing(scenario: Scenario) -> Scenario:
    """Flights whose `departure` is when they should land, moved back by their flying times."""
    period, timings = timedelta(minutes=scenario.settings.period_min), scenario.timings
    flights = (
        replace(flight, departure=flight.departure - period * timings[flight.name].shortest)
        for flight in scenario.flights
    )
    return scenario.replace(flights=sorted(flights, key=lambda flight: flight.departure))


def with_rotations(scenario: Scenario, turnaround_min: float, account: Account) -> Scenario:
    """Link each tail's flights. A turnaround is never longer than the schedule leaves time for."""
    timings, period = scenario.timings, scenario.settings.period_min
    latest: dict[str, Flight] = {}
    flights = []
    for flight in scenario.flights:
        tail = flight.extra.get("tail", "")
        if tail and (previous := latest.get(tail)):
            before = timings[previous.name]
            down = before.departure + before.shortest + scenario.settings.min_window - 1
            ground = (timings[flight.name].departure - down) * period
            at_gate = previous.extra.get("scheduled_arrival", "") <= flight.extra.get(
                "scheduled_departure", ""
            )
            if previous.destination != flight.origin or flight.origin == ALOFT:
                account.repair("rotations broken where a tail's legs do not meet", 1)
            elif ground < 0 or not at_gate:
                account.repair("rotations broken where a tail leaves before it arrives", 1)
            else:
                account.repair(
                    "turnarounds shortened to what the schedule leaves", ground < turnaround_min
                )
                flight = replace(
                    flight, previous=previous.name, turnaround_min=min(turnaround_min, ground)
                )
        latest[tail] = flight
        flights.append(flight)
    return scenario.replace(flights=flights)


def map_of(volumes: Sequence[Volume], crossed: set[str], flights: pl.DataFrame) -> dict[str, Any]:
    """Outlines of the sectors crossed, simplified to about a kilometre, and the airports."""
    parts = defaultdict(list)
    for volume in volumes:
        if volume.name in crossed:
            parts[volume.name].append(volume)
    features = [
        feature(name, "sector", for_the_map([volume.outline for volume in own]), **_levels(own))
        for name, own in parts.items()
    ]
    places = {}
    for end in ("origin", "destination"):
        for code, lon, lat in (
            flights.select(end, f"{end}_lon", f"{end}_lat").drop_nulls().iter_rows()
        ):
            places[code] = [round((lon + 180) % 360 - 180, 3), round(lat, 3)]
    places.pop(ALOFT, None)
    features += [
        feature(code, "airport", {"type": "Point", "coordinates": at})
        for code, at in places.items()
    ]
    return {"type": "FeatureCollection", "features": features}


def _levels(volumes: Sequence[Volume]) -> dict[str, float]:
    ends = min(volume.floor for volume in volumes), max(volume.ceiling for volume in volumes)
    return {
        key: round(end, 1) for key, end in zip(LEVEL_KEYS, ends, strict=True) if 0 < end < math.inf
    }
