"""The capacity rows spelt out: every counting block that a flight could touch, numbered."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from airslack.model.capacity import Capacity, Kind
from airslack.model.errors import InputError, Problem
from airslack.model.route import location_of
from airslack.model.scenario import Scenario

NO_LIMIT = 1 << 30
MAX_BLOCKS = 50_000_000


class Block(NamedTuple):
    """A span of `length` periods from period `begin`, in which traffic of one kind is counted."""

    location: str
    kind: Kind
    begin: int
    length: int
    step: int


class Series(NamedTuple):
    """The evenly spaced blocks of one limit: number `offset + k` begins at `begin + k * step`."""

    location: str
    kind: Kind
    length: int
    step: int
    begin: int
    offset: int
    size: int

    def touched(self, first: int, last: int) -> range:
        """The numbers of the blocks that periods `first` to `last` touch."""
        low = max(0, (first - self.length - self.begin) // self.step + 1)
        high = min(self.size, (last - self.begin) // self.step + 1)
        return range(self.offset + low, self.offset + high)


def matching(pattern: str, locations: Iterable[str]) -> list[str]:
    """The locations that a capacity row names. Only `*` and `?` are special."""
    regex = re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."), re.DOTALL)
    return [location for location in locations if regex.fullmatch(location)]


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
        rows = _rows_by_limit(scenario)
        first, last = _horizon(scenario, also)
        self.series: list[Series] = []
        self._by_place: dict[tuple[str, Kind], list[Series]] = {}
        total = 0
        for location, kind, length, step in sorted(rows):
            begin = (first - length) // step * step
            size = (last - begin) // step + 1
            self.series.append(Series(location, kind, length, step, begin, total, size))
            self._by_place.setdefault((location, kind), []).append(self.series[-1])
            total += size
        if total > MAX_BLOCKS:
            message = f"the capacities make {total:,} counting blocks; the limit is {MAX_BLOCKS:,}"
            raise InputError(Problem(message, "Use a longer step_min, or plan fewer days at once"))
        self._offsets = np.array([series.offset for series in self.series], dtype=np.int64)
        self.capacity = np.full(total, NO_LIMIT, dtype=np.int32)
        for series in self.series:
            for row in rows[series[:4]]:
                low = self._number_from(series, row.since, default=0)
                high = self._number_from(series, row.until, default=series.size)
                self.capacity[low:high] = min(row.capacity, NO_LIMIT)

    def __len__(self) -> int:
        return len(self.capacity)

    def __getitem__(self, number: int) -> Block:
        series = self.series[int(np.searchsorted(self._offsets, number, side="right")) - 1]
        begin = series.begin + (int(number) - series.offset) * series.step
        return Block(series.location, series.kind, begin, series.length, series.step)

    def at(self, location: str, *kinds: Kind) -> list[Series]:
        """The limits of these kinds at a place."""
        return [series for kind in kinds for series in self._by_place.get((location, kind), ())]

    def touched(self, windows: Iterable[tuple[str, int, int]]) -> Iterator[tuple[int, int]]:
        """(position of the window, block number) for each count that one flight makes.

        Blocks without a limit are included. Occupancy belongs to the window that enters the sector.
        """
        path = list(windows)
        for position, (node, first, last) in enumerate(path):
            place = location_of(node)
            if position == 0:
                spans = [(series, last) for series in self.at(place, "departure", "movement")]
            elif position == len(path) - 1:
                spans = [(series, last) for series in self.at(place, "arrival", "movement")]
            else:
                spans = [(series, last) for series in self.at(place, "entry")]
                spans += [(series, path[position + 1][2]) for series in self.at(place, "occupancy")]
            for series, until in spans:
                for number in series.touched(first, until):
                    yield position, number

    def _number_from(self, series: Series, time: datetime | None, default: int) -> int:
        """The number of the first block that begins in the period of `time` or later."""
        if time is None:
            return series.offset + default
        index = -((series.begin - self._scenario.period_of(time)) // series.step)
        return series.offset + min(max(index, 0), series.size)


def _rows_by_limit(scenario: Scenario) -> dict[tuple[str, Kind, int, int], list[Capacity]]:
    period = scenario.settings.period_min
    counted = counted_locations(scenario)
    rows = defaultdict(list)
    for row in scenario.capacities:
        length, step = row.per_min // period, (row.step_min or row.per_min) // period
        if "*" in row.location or "?" in row.location:
            locations = matching(row.location, counted[row.kind])
        else:
            locations = [row.location] if row.location in counted[row.kind] else []
        for location in locations:
            rows[location, row.kind, length, step].append(row)
    return rows


def _horizon(scenario: Scenario, also: Iterable[int]) -> tuple[int, int]:
    periods = list(also)
    for timing in scenario.timings.values():
        periods += (timing.departure, timing.arrival_due + timing.max_delay)
    return min(periods), max(periods)
