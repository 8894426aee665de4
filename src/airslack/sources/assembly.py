"""From imported flights and their sector entries to routes, rotations and a map."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from typing import Any

import polars as pl
import shapely

from airslack.files.output import ISO_TIME
from airslack.model.flight import Flight
from airslack.model.route import Leg, Route
from airslack.model.scenario import Scenario
from airslack.sources.account import Account
from airslack.sources.airspace import Volume
from airslack.sources.grid import feature
from airslack.sources.reading import ALOFT

Path = tuple[list[tuple[str, float]], float]  # entries as (sector, seconds), then the landing
_PASSED_ON = (
    "airline",
    "tail",
    "scheduled_departure",
    "scheduled_arrival",
    "filed_origin",
    "filed_destination",
)


def paths_by_track(entries: pl.DataFrame, seconds: Mapping[int, float]) -> dict[int, Path]:
    paths: dict[int, Path] = {track: ([], landing) for track, landing in seconds.items()}
    for track, sector, enters in entries.select("track", "sector", "enters").iter_rows():
        paths[track][0].append((sector, enters))
    return paths


def route_of(name: str, origin: str, destination: str, paths: Iterable[Path]) -> Route:
    """Side by side, the paths that cross different sectors. Times are kept to the second."""
    visits: Counter[str] = Counter()

    def node(place: str) -> str:
        visits[place] += 1
        return place if visits[place] == 1 else f"{place}#{visits[place]}"

    first, last = node(origin), node(destination)
    legs, seen = [], set()
    for entries, landing in paths:
        if (sectors := tuple(sector for sector, _ in entries)) not in seen:
            seen.add(sectors)
            stops = [(first, 0.0), *((node(sector), at) for sector, at in entries), (last, landing)]
            minutes = [(stop, round(round(at) / 60, 3)) for stop, at in stops]
            legs += [
                Leg(a, b, round(max(0, end - begin), 3))
                for (a, begin), (b, end) in pairwise(minutes)
            ]
    return Route(name, tuple(legs))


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
            extra={key: text(row[key]) for key in _PASSED_ON if row.get(key)},
        )
        for row in flights.iter_rows(named=True)
    ]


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
            parts[volume.name].append(volume.outline)
    features = []
    for name, outlines in parts.items():
        outline = shapely.simplify(shapely.union_all(outlines), 0.01)
        rounded = shapely.transform(outline, lambda points: points.round(3))
        features.append(feature(name, "sector", shapely.geometry.mapping(rounded)))
    places = {}
    for end in ("origin", "destination"):
        for code, lon, lat in (
            flights.select(end, f"{end}_lon", f"{end}_lat").drop_nulls().iter_rows()
        ):
            places[code] = [round(lon, 3), round(lat, 3)]
    places.pop(ALOFT, None)
    features += [
        feature(code, "airport", {"type": "Point", "coordinates": at})
        for code, at in places.items()
    ]
    return {"type": "FeatureCollection", "features": features}
