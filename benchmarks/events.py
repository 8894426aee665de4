"""Events of every kind and size, drawn for any day of the United States."""

import random
from collections import Counter
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import airslack
from airslack import Scenario, Share
from airslack.sources.importers.airports import EARTH, positions_of
from variations import busy_hour, hubs, storm

HOUR = timedelta(hours=1)
STORM_RADIUS_M = 60 * 1852


class Event(NamedTuple):
    name: str
    capacities: Any  # as `solve` takes them
    now: datetime | None  # None makes a what-if


def drawn_storm(day: Scenario, hub: str, percent: int, since: datetime, until: datetime) -> Any:
    """A circle of 60 nautical miles. On a day without a map, the nearest sectors stand for it."""
    if not day.geometry:
        return storm(day, hub, since, until - since, percent / 100, 12)
    centre = positions_of([hub])[hub]
    ring = [EARTH.fwd(*centre, course, STORM_RADIUS_M)[:2] for course in range(0, 361, 15)]
    return airslack.Storm({"type": "Polygon", "coordinates": [ring]}, percent, since, until)


def programme(day: Scenario, hub: str, percent: int, since: datetime, until: datetime) -> str:
    """An advisory whose rate is this much of the flights that are due."""
    due = sum(f.destination == hub and since <= f.departure + 2 * HOUR < until for f in day.flights)
    sent, rate = since - 2 * HOUR, round(due * percent / 100 / ((until - since) / HOUR))
    return (
        f"ATCSCC ADVZY 001 {hub} {sent:%m/%d/%Y} CDM GROUND DELAY PROGRAM\n"
        f"ADL TIME: {sent:%H%M}Z\n"
        f"ARRIVALS ESTIMATED FOR: {since:%d/%H%M}Z - {until:%d/%H%M}Z\n"
        f"PROGRAM RATE: {rate}\n"
        f"EFFECTIVE TIME: {sent:%d%H%M}-{until:%d%H%M}\n"
    )


def events(day: Scenario, seed: int) -> list[Event]:
    """Ten events. The seed draws their places and times, and which five are re-plans."""
    draw, noon, busiest = random.Random(seed), busy_hour(day, 0.5), hubs(day)[:10]
    sectors = Counter(row.location[:3] for row in day.capacities if row.kind == "entry")
    centres = [name for name, _ in sectors.most_common(12)]

    def cut(place: str, percent: int, since: datetime, until: datetime, kind: Any = None) -> Share:
        return Share(place, percent, kind, since=since, until=until)

    kinds = [
        ("{}'s arrivals at {}%", busiest, 70, 2, lambda *own: cut(*own, "arrival")),
        ("{}'s arrivals at {}%", busiest, 40, 3, lambda *own: cut(*own, "arrival")),
        ("{} at {}%", busiest, 30, 3, cut),
        ("Centre {} at {}%", centres, 70, 3, lambda centre, *own: cut(f"{centre}*", *own)),
        ("Centre {} at {}%", centres, 50, 4, lambda centre, *own: cut(f"{centre}*", *own)),
        ("A storm over {} at {}%", busiest, 60, 2, lambda *own: drawn_storm(day, *own)),
        ("A storm over {} at {}%", busiest, 40, 3, lambda *own: drawn_storm(day, *own)),
        ("{} closed", busiest, 0, 1, cut),
        ("{} closed for longer", busiest, 0, 3, cut),
        ("A programme for {} at {}%", busiest, 70, 5, lambda *own: programme(day, *own)),
    ]
    found = []
    for number, (name, places, percent, hours, make) in enumerate(kinds):
        place, since = draw.choice(places), noon + draw.randint(-3, 3) * HOUR
        now = since - draw.randint(1, 3) * HOUR if (number + seed) % 2 else None
        capacities = make(place, percent, since, since + hours * HOUR)
        found.append(Event(name.format(place, percent), capacities, now))
    return found
