"""The capacity rows spelt out: every counting block that a flight could touch, numbered."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from airslack.errors import InputError, Problem
from airslack.model.capacity import ALL_FLIGHTS, Capacity, Flow, Kind
from airslack.model.route import location_of
from airslack.model.scenario import Scenario

NO_LIMIT = 1 << 30
MAX_BLOCKS = 50_000_000

TAKE_OFF: tuple[Kind, ...] = ("departure", "movement")
EN_ROUTE: tuple[Kind, ...] = ("entry", "occupancy")
LANDING: tuple[Kind, ...] = ("arrival", "movement")


class Block(NamedTuple):
    """A span of `length` periods from period `begin`, in which traffic of one kind is counted."""

    location: str
    kind: Kind
    begin: int
    length: int
    step: int
    flow: Flow = ALL_FLIGHTS


class Series(NamedTuple):
    """The evenly spaced blocks of one limit: number `offset + k` begins at `begin + k * step`."""

    location: str
    kind: Kind
    length: int
    step: int
    flow: Flow
    begin: int
    offset: int
    size: int

    def touched(self, first: int, last: int) -> range:
        """The numbers of the blocks that periods `first` to `last` touch."""
        low = max(0, (first - self.length - self.begin) // self.step + 1)
        high = min(self.size, (last - self.begin) // self.step + 1)
        return range(self.offset + low, self.offset + high)


def matching(pattern: str, locations: Collection[str]) -> list[str]:
    """The locations that a capacity row names. Only `*` and `?` are special."""
    if "*" not in pattern and "?" not in pattern:
        return [pattern] if pattern in locations else []
    regex = re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."), re.DOTALL)
    return [location for location in locations if regex.fullmatch(location)]


def members(scenario: Scenario, name: str, locations: Collection[str]) -> set[str]:
    """The locations that a name, a pattern or an area stands for."""
    patterns = scenario.areas.get(name, (name,))
    return {location for pattern in patterns for location in matching(pattern, locations)}


def counted_locations(scenario: Scenario) -> dict[Kind, set[str]]:
    """For each kind of limit, the places where some flight could be counted."""
    networks = scenario.networks.values()
    origins = {location_of(network.nodes[0]) for network in networks}
    destinations = {location_of(network.nodes[-1]) for network in networks}
    nodes = {node for network in networks for node in network.nodes[1:-1]}
    sectors = {location_of(node) for node in nodes}
    return {
        "departure": origins,
        "arrival": destinations,
        "movement": origins | destinations,
        "entry": sectors,
        "occupancy": sectors,
    }


class Blocks:
    """All blocks of a scenario. `capacity[number]` is NO_LIMIT where no row covers the block.

    The blocks span every period that a valid plan can use, and those in `also`.
    """

    def __init__(self, scenario: Scenario, also: Iterable[int] = ()) -> None:
        self._scenario = scenario
        counted = counted_locations(scenario)
        rows = _rows_by_limit(scenario, counted)
        first, last = _horizon(scenario, also)
        places = counted["movement"] | counted["entry"]
        self._areas = {name: members(scenario, name, places) for name in scenario.areas}
        ends = {end for *_, flow in rows for end in flow}
        self._ends = {end: members(scenario, end, counted["movement"]) for end in ends}
        self.series: list[Series] = []
        self._by_place: dict[tuple[str, Kind], list[Series]] = {}
        self._by_kinds: dict[tuple[str, tuple[Kind, ...]], tuple[tuple[Series, ...], bool]] = {}
        total = 0
        for location, kind, length, step, flow in sorted(rows):
            begin = (first - length) // step * step
            size = (last - begin) // step + 1
            self.series.append(Series(location, kind, length, step, flow, begin, total, size))
            for place in self._areas.get(location, (location,)):
                self._by_place.setdefault((place, kind), []).append(self.series[-1])
            total += size
        if total > MAX_BLOCKS:
            message = f"the capacities make {total:,} counting blocks; the limit is {MAX_BLOCKS:,}"
            raise InputError(Problem(message, "Use a longer step_min, or plan fewer days at once"))
        self._offsets = np.array([series.offset for series in self.series], dtype=np.int64)
        self.capacity = np.full(total, NO_LIMIT, dtype=np.int32)
        for series in self.series:
            for row in rows[series[:5]]:
                low = self._number_from(series, row.since, default=0)
                high = self._number_from(series, row.until, default=series.size)
                self.capacity[low:high] = min(row.capacity, NO_LIMIT)

    def __len__(self) -> int:
        return len(self.capacity)

    def __getitem__(self, number: int) -> Block:
        series = self.series[int(np.searchsorted(self._offsets, number, side="right")) - 1]
        begin = series.begin + (int(number) - series.offset) * series.step
        return Block(series.location, series.kind, begin, series.length, series.step, series.flow)

    def at(
        self, location: str, kinds: tuple[Kind, ...], origin: str, destination: str
    ) -> tuple[Series, ...]:
        """The limits of these kinds that a flight between two airports can meet at a place.

        They include those of the place's areas; see `counts_entry_from`.
        """
        if (known := self._by_kinds.get((location, kinds))) is None:
            found = tuple(s for kind in kinds for s in self._by_place.get((location, kind), ()))
            known = self._by_kinds[location, kinds] = (
                found,
                any(series.flow != ALL_FLIGHTS for series in found),
            )
        found, has_flows = known
        if not has_flows:
            return found
        ends = self._ends
        return tuple(
            s for s in found if origin in ends[s.flow.origin] and destination in ends[s.flow[1]]
        )

    def counts_entry_from(self, series: Series, sector: str) -> bool:
        """False for an area's limit if the sector that the flight comes from is in the area."""
        return sector not in self._areas.get(series.location, ())

    def touched(self, windows: Iterable[tuple[str, int, int]]) -> Iterator[tuple[int, int]]:
        """(position of the window, block number) for each count that one flight makes.

        Blocks without a limit are included. Occupancy belongs to the window that enters the sector.
        """
        path = list(windows)
        for position, (_, first, last) in enumerate(path):
            for series in self.counting(path, position):
                until = path[position + 1][2] if series.kind == "occupancy" else last
                for number in series.touched(first, until):
                    yield position, number

    def counting(self, path: Sequence[tuple[str, int, int]], position: int) -> tuple[Series, ...]:
        """The limits that count the window at this position of a flight's path."""
        kinds = TAKE_OFF if position == 0 else LANDING if position == len(path) - 1 else EN_ROUTE
        ends = location_of(path[0][0]), location_of(path[-1][0])
        found = self.at(location_of(path[position][0]), kinds, *ends)
        if self._areas and kinds is EN_ROUTE and position > 1:
            before = location_of(path[position - 1][0])
            return tuple(series for series in found if self.counts_entry_from(series, before))
        return found

    def load(self, flights: Iterable[Iterable[tuple[str, int, int]]]) -> NDArray[np.int64]:
        """The counts in each block, given each flight's windows."""
        numbers = [number for windows in flights for _, number in self.touched(windows)]
        return np.bincount(np.array(numbers, dtype=np.int64), minlength=len(self))

    def _number_from(self, series: Series, time: datetime | None, default: int) -> int:
        """The number of the first block that begins at `time` or later."""
        if time is None:
            return series.offset + default
        period = self._scenario.period_of(time)
        period += self._scenario.time_of(period) < time
        index = -((series.begin - period) // series.step)
        return series.offset + min(max(index, 0), series.size)


def _rows_by_limit(
    scenario: Scenario, counted: dict[Kind, set[str]]
) -> dict[tuple[str, Kind, int, int, Flow], list[Capacity]]:
    period = scenario.settings.period_min
    rows = defaultdict(list)
    for row in scenario.capacities:
        length, step = int(row.per_min) // period, int(row.step_min or row.per_min) // period
        places = members(scenario, row.location, counted[row.kind])
        for location in (row.location,) if places and row.location in scenario.areas else places:
            rows[location, row.kind, length, step, row.flow].append(row)
    return rows


def _horizon(scenario: Scenario, also: Iterable[int]) -> tuple[int, int]:
    periods = list(also)
    for timing in scenario.timings.values():
        periods += (timing.departure, timing.arrival_due + timing.max_delay)
    return min(periods), max(periods)
