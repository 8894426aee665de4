"""The capacity rows spelt out: every counting block that a flight could touch, numbered."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from airslack.model.capacity import Capacity, Kind
from airslack.model.errors import InputError, Problem
from airslack.model.route import location_of
from airslack.model.scenario import Scenario
from airslack.model.validation import suggestion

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


def matching(pattern: str, locations: Collection[str]) -> list[str]:
    """The locations that a capacity row names. Only `*` and `?` are special."""
    if "*" not in pattern and "?" not in pattern:
        return [pattern] if pattern in locations else []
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


def doubtful_rows(scenario: Scenario, rows: Iterable[Capacity]) -> Iterator[Problem]:
    """Capacity rows that are valid, but probably not what was meant. Rows count from 1."""
    counted = counted_locations(scenario)
    for number, row in enumerate(rows, start=1):
        if not matching(row.location, counted[row.kind]):
            message = (
                f"{row.location!r} matches no place with {row.kind} traffic, so limits nothing"
            )
            remedy = suggestion(row.location, counted[row.kind], "Check the name and the kind")
            yield Problem(message, remedy, "capacities", number)
        step = row.step_min or row.per_min
        for key, time in (("from", row.since), ("until", row.until)):
            if time and (time - scenario.start).total_seconds() % (60 * step):
                message = f"{key} {time:%H:%M} is not the beginning of a block"
                remedy = f"Blocks begin every {step} min from {scenario.start:%H:%M} UTC"
                yield Problem(message, remedy, "capacities", number)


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
        self._by_node: dict[tuple[str, tuple[Kind, ...]], list[Series]] = {}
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
            for series in self.counting(node, position, len(path)):
                until = path[position + 1][2] if series.kind == "occupancy" else last
                for number in series.touched(first, until):
                    yield position, number

    def counting(self, node: str, position: int, length: int) -> list[Series]:
        """The limits that count a window at this position of a path of this length."""
        kinds = TAKE_OFF if position == 0 else LANDING if position == length - 1 else EN_ROUTE
        if (node, kinds) not in self._by_node:
            self._by_node[node, kinds] = self.at(location_of(node), *kinds)
        return self._by_node[node, kinds]

    def load(self, flights: Iterable[Iterable[tuple[str, int, int]]]) -> NDArray[np.int64]:
        """The counts in each block, given each flight's windows."""
        numbers = [number for windows in flights for _, number in self.touched(windows)]
        return np.bincount(np.array(numbers, dtype=np.int64), minlength=len(self))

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
        length, step = int(row.per_min) // period, int(row.step_min or row.per_min) // period
        for location in matching(row.location, counted[row.kind]):
            rows[location, row.kind, length, step].append(row)
    return rows


def _horizon(scenario: Scenario, also: Iterable[int]) -> tuple[int, int]:
    periods = list(also)
    for timing in scenario.timings.values():
        periods += (timing.departure, timing.arrival_due + timing.max_delay)
    return min(periods), max(periods)
