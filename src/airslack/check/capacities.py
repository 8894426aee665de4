"""The capacity rule: a window counts once in every block that it touches."""

from collections import defaultdict
from collections.abc import Iterator
from fnmatch import fnmatchcase
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from airslack.check.legs import ranges
from airslack.check.violation import Violation
from airslack.check.windows import PlanWindows, beginning
from airslack.model.arrays import Flags, Floats, Ints, numbered, numbers_of
from airslack.model.capacity import ONE_FLIGHT, Capacity

# Periods. A longer window breaks other rules, and is counted at its end only.
LONGEST_COUNTED = 10_000


class _CountedLimit(NamedTuple):
    counter: str  # a place or an area
    kind: str
    length: int
    step: int
    origin: str
    destination: str
    airline: str


def capacity_violations(given: PlanWindows) -> Iterator[Violation]:
    """Each block that holds more flights than its capacity."""
    counters = _Counters(given)
    limits: dict[_CountedLimit, list[Capacity]] = defaultdict(list)
    period = given.scenario.settings.period_min
    for row in given.scenario.capacities:
        length, step = int(row.per_min) // period, int(row.step_min or row.per_min) // period
        if row.spread:
            length = step = 1
        flow = row.origin or "*", row.destination or "*", row.airline or "*"
        for counter in counters.named(row.location):
            limits[_CountedLimit(counter, row.kind, length, step, *flow)].append(row)
    for limit, rows in limits.items():
        yield from _overloads(given, limit, rows, counters.windows(limit))


class _Counters:
    """Which windows each limit counts."""

    def __init__(self, given: PlanWindows) -> None:
        self._areas = given.scenario.areas
        nodes = given.node.compact()
        origins, destinations = given.flights.origin, given.flights.destination
        places = [node.split("#")[0] for node in nodes.names]
        self._places = numbered([*places, *origins, *destinations])
        self._place = numbers_of(places, self._places)[nodes.codes]
        self._origin = numbers_of(origins, self._places)[given.flight]
        self._destination = numbers_of(destinations, self._places)[given.flight]
        self._by_place = np.argsort(self._place, kind="stable")
        self._starts = np.searchsorted(self._place[self._by_place], range(len(self._places) + 1))
        at_airport = given.is_take_off | given.is_landing
        self._of_kind = {
            "departure": given.is_take_off,
            "arrival": given.is_landing & ~given.is_take_off,
            "movement": at_airport,
            "entry": ~at_airport,
            "occupancy": ~at_airport,
        }
        self._members: dict[str, Flags] = {}
        self._flights, self._flight, self._fleets = given.flights, given.flight, dict[str, Flags]()

    def named(self, location: str) -> list[str]:
        """The counters that a row's location sets a limit on."""
        if location in self._areas:
            return [location]
        if "*" in location or "?" in location:
            inside = self._within(location).tolist()
            return [place for place, number in self._places.items() if inside[number]]
        return [location] if location in self._places else []

    def windows(self, limit: _CountedLimit) -> Ints:
        if limit.counter in self._areas:
            inside = self._within(limit.counter)[self._place] & self._of_kind[limit.kind]
            if limit.kind == "entry":  # from one member sector to the next is no entry
                inside &= ~np.roll(inside, 1)
            found = np.flatnonzero(inside)
        else:
            number = self._places[limit.counter]
            found = self._by_place[self._starts[number] : self._starts[number + 1]]
            found = found[self._of_kind[limit.kind][found]]
        for name, airport in ((limit.origin, self._origin), (limit.destination, self._destination)):
            if name != "*":
                found = found[self._within(name)[airport[found]]]
        if limit.airline != "*":
            found = found[self._flown_by(limit.airline)[self._flight[found]]]
        return found

    def _flown_by(self, name: str) -> Flags:
        """For each flight, whether a code, a pattern or an area stands for it or its airline."""
        if name not in self._fleets:
            own = {code: bool(code) and self._is(code, name) for code in set(self._flights.airline)}
            listed = set(self._areas.get(name, ()))
            pairs = zip(self._flights.airline, self._flights.name, strict=True)
            self._fleets[name] = np.array([own[a] or ONE_FLIGHT + f in listed for a, f in pairs])
        return self._fleets[name]

    def _is(self, own: str, name: str) -> bool:
        patterns = self._areas.get(name, (name,))
        return any(fnmatchcase(own, pattern.replace("[", "[[]")) for pattern in patterns)

    def _within(self, name: str) -> Flags:
        """For each place, whether a name, a pattern or an area stands for it."""
        if name not in self._members:
            self._members[name] = np.array([self._is(place, name) for place in self._places])
        return self._members[name]


def _overloads(
    given: PlanWindows, limit: _CountedLimit, rows: list[Capacity], windows: Ints
) -> Iterator[Violation]:
    lowest = int(min(0 if row.spread else row.capacity for row in rows))
    if len(windows) <= lowest:
        return
    last = given.last[windows + (limit.kind == "occupancy")]
    first = np.maximum(given.first[windows], last - LONGEST_COUNTED)
    # Block k begins in period k * step. Each window touches those from `low` to `high`.
    low, high = (first - limit.length) // limit.step + 1, last // limit.step
    touches = low <= high
    lows, highs = np.sort(low[touches]), np.sort(high[touches])
    if not len(blocks := _held_by_more_than(lowest, lows, highs)):
        return
    loads = np.searchsorted(lows, blocks, side="right") - np.searchsorted(highs, blocks)
    scenario, period = given.scenario, given.scenario.settings.period_min
    capacities = _capacities(given, limit, rows, blocks * limit.step * period * 60)
    ends = ("of", limit.airline), ("from", limit.origin), ("to", limit.destination)
    flow = "".join(f" {word} {end}" for word, end in ends if end != "*")
    for k in np.flatnonzero(loads > capacities):
        inside = given.flight[windows[(low <= blocks[k]) & (blocks[k] <= high)]]
        yield Violation(
            "capacity",
            f"{limit.kind} count of {loads[k]}{flow} in {limit.length * period} min, "
            f"capacity {capacities[k]:.0f}",
            ", ".join(given.flights.name[number] for number in inside.tolist()),
            limit.counter,
            beginning(scenario, blocks[k] * limit.step),
        )


def _held_by_more_than(most: int, lows: Ints, highs: Ints) -> Ints:
    """The numbers that lie in more than `most` ranges, given their sorted ends.

    Up to the i-th high, at most i ranges have ended; from the (i + most)-th low on, `most` + 1
    more than that have begun.
    """
    starts = lows[most:].copy()
    stops = highs[: len(starts)] + 1
    starts[1:] = np.maximum(starts[1:], stops[:-1])  # each number once
    return ranges(starts, (stops - starts).clip(min=0))


def _capacities(
    given: PlanWindows, limit: _CountedLimit, rows: list[Capacity], begins: Ints
) -> Floats:
    """Of the blocks that begin at these sorted seconds from the start. The last row wins."""
    capacities = np.full(len(begins), np.inf)
    for row in rows:
        since, until = (
            time and np.searchsorted(begins, (time - given.scenario.start).total_seconds())
            for time in (row.since, row.until)
        )
        own = begins[since:until]
        capacities[since:until] = _slots(given, limit, row, own) if row.spread else row.capacity
    return capacities


def _slots(given: PlanWindows, limit: _CountedLimit, row: Capacity, begins: Ints) -> list[int]:
    """How many of a rate's evenly spaced slots fall in the periods that begin then."""
    scenario, settings = given.scenario, given.scenario.settings
    a_second = Fraction(int(row.capacity), 60 * int(row.per_min))
    if row.basis == "published" and row.kind not in ("entry", "occupancy"):
        other = settings.other_traffic_at.get(limit.counter, settings.other_traffic)
        a_second *= 1 - Fraction(str(other))
    first = round(((row.since or scenario.start) - scenario.start).total_seconds())
    flights, seconds = a_second.as_integer_ratio()
    # Slot n is at `first` + n / a_second, so those before a time are its n, rounded up.
    return [
        (first - begin) * flights // seconds
        - (first - begin - 60 * settings.period_min) * flights // seconds
        for begin in begins.tolist()
    ]
