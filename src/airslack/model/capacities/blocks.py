"""The capacity rows spelt out: every counting block that a flight could touch, numbered."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from airslack.model.arrays import Coded, numbered
from airslack.model.capacities.places import Places, airlines_named, flights_named
from airslack.model.capacities.rates import slots_of
from airslack.model.capacities.takings import Cut, Takings
from airslack.model.capacities.timelines import Limit, Stretch, Timelines
from airslack.model.capacity import ALL_FLIGHTS, BASES, ONE_FLIGHT, Block, Kind, Stream
from airslack.model.immutable import remembered
from airslack.model.route import location_of
from airslack.model.scenario import Columns, Scenario, first_period_from
from airslack.support.errors import InputError, Problem

NO_LIMIT = 1 << 30
MAX_BLOCKS = 50_000_000

TAKE_OFF: tuple[Kind, ...] = ("departure", "movement")
EN_ROUTE: tuple[Kind, ...] = ("entry", "occupancy")
LANDING: tuple[Kind, ...] = ("arrival", "movement")

Periods = TypeVar("Periods", int, NDArray[np.int64])


def touched_range(
    begin: Periods, length: Periods, step: Periods, first: Periods, last: Periods
) -> tuple[Periods, Periods]:
    """Which blocks a window touches: the first, and the one after the last.

    Block k lasts `length` periods from `begin + k * step`. The arguments are all numbers or all
    arrays. The kernels have the same rule in `window_kernel.first_block`.
    """
    return (first - length - begin) // step + 1, (last - begin) // step + 1


class Series(NamedTuple):
    """The evenly spaced blocks of one limit: number `offset + k` begins at `begin + k * step`."""

    location: str
    kind: Kind
    length: int
    step: int
    flow: Stream
    begin: int
    offset: int
    size: int

    def touched(self, first: int, last: int) -> range:
        """The numbers of the blocks that periods `first` to `last` touch."""
        low, high = touched_range(self.begin, self.length, self.step, first, last)
        return range(self.offset + max(0, low), self.offset + min(self.size, high))


class Known(NamedTuple):
    """The blocks as some of the rows leave them."""

    capacity: NDArray[np.int32]
    measure: NDArray[np.int32]  # the one that takes most from each block, or -1
    parts: list[tuple[Any, ...]]  # see `Takings.parts`


class Blocks:
    """All blocks of a scenario. `capacity[number]` is NO_LIMIT where no row covers the block.

    The blocks span every period that a valid plan can use, and those in `also`.
    """

    def __init__(self, scenario: Scenario, also: Iterable[int] = ()) -> None:
        self._scenario = scenario
        timelines, period = _timelines(scenario), scenario.settings.period_min
        self.places = places = timelines.places
        first, last = periods_of(scenario, also)
        self.last_period = last
        self._areas = {name: set(places.members(name)) for name in scenario.areas}
        flows = {limit.flow for limit in timelines.of}
        self._ends = {end: set(places.members(end, "movement")) for f in flows for end in f[:2]}
        # What the `airline` of each limit stands for: codes, and single flights with their prefix.
        self._airlines = {
            name: airlines_named(scenario, name)
            | {ONE_FLIGHT + flight for flight in flights_named(scenario, name)}
            for name in {flow.airline for flow in flows} - {"*"}
        }
        self.series: list[Series] = []
        self._by_place: dict[tuple[str, Kind], list[Series]] = {}
        self._alike: dict[tuple[str, Kind, int, Stream], list[Series]] = {}
        self._by_kinds: dict[tuple[str, tuple[Kind, ...]], tuple[tuple[Series, ...], bool]] = {}
        total, limits = 0, sorted(timelines.of)
        for location, kind, per_min, step_min, flow in limits:
            length, step = per_min // period, step_min // period
            begin = (first - length) // step * step
            size = (last - begin) // step + 1
            self.series.append(Series(location, kind, length, step, flow, begin, total, size))
            self._alike.setdefault((location, kind, length, flow), []).append(self.series[-1])
            for place in self._areas.get(location, (location,)):
                self._by_place.setdefault((place, kind), []).append(self.series[-1])
            total += size
        if total > MAX_BLOCKS:
            message = f"the capacities make {total:,} counting blocks; the limit is {MAX_BLOCKS:,}"
            raise InputError(Problem(message, "Use a longer step_min, or plan fewer days at once"))
        self._offsets = [series.offset for series in self.series]
        self.capacity = np.full(total, NO_LIMIT, dtype=np.int32)
        # Each block's place in `measures`, or -1. A measure whose rows are all replaced has none.
        self.measures = [*dict.fromkeys(row.measure for row in scenario.capacities if row.measure)]
        self.measure, number_of = np.full(total, -1, dtype=np.int32), numbered(self.measures)
        self.basis = np.full(total, -1, dtype=np.int8)  # its place in BASES, or -1
        for series, limit in zip(self.series, limits, strict=True):
            for part in timelines.of[limit].within(None, None):
                if part.capacity is None:
                    continue
                own, values = self._covered(series, limit, part)
                self.capacity[own] = values
                if part.measure:
                    self.measure[own] = number_of[part.measure]
                if part.basis:
                    self.basis[own] = BASES.index(part.basis)
        self._timelines, self._limits = timelines, limits
        # The periods from which a re-plan knew of more rows.
        times = {row.announced for row in scenario.capacities}
        self.announcements = sorted({first_period_from(scenario, time) for time in times if time})
        self.known = self.as_known(None)
        self.measure = self.known.measure

    def as_known(self, before: int | None) -> Known:
        """The limits without the rows that were announced in this period or later."""
        known, scenario = Known(self.capacity.copy(), self.measure.copy(), []), self._scenario
        number_of = numbered(self.measures)
        for series, limit in zip(self.series, self._limits, strict=True):
            every = rows = self._timelines.rows[limit]
            if before is not None:
                latest = scenario.time_of(before - 1)
                rows = [row for row in every if not row.announced or row.announced <= latest]
            if len(rows) == len(every) and len({row.measure for row in rows} - {None}) < 2:
                continue
            cuts = []
            for row in rows:
                own, values = self._covered(series, limit, Stretch.of(row))
                own = slice(own.start - series.offset, own.stop - series.offset)
                cuts.append(Cut(own, np.array(values, float), number_of.get(row.measure or "", -1)))
            takings = Takings(series.size, cuts, self._usual(limit))
            whole = slice(series.offset, series.offset + series.size)
            known.capacity[whole] = takings.capacity.clip(max=NO_LIMIT)
            known.measure[whole] = takings.measure
            known.parts.extend((series.offset + k, *part) for k, *part in takings.parts())
        return known

    def _covered(self, series: Series, limit: Limit, part: Stretch) -> tuple[slice, Any]:
        """The numbers of the blocks that begin in a stretch, and their capacity."""
        low = self._number_from(series, part.since, default=0)
        high = self._number_from(series, part.until, default=series.size)
        if not part.rate:
            return slice(low, high), min(part.capacity or 0, NO_LIMIT)
        periods = range(*(series.begin + k - series.offset for k in (low, high)))
        slots = slots_of(self._scenario, limit, part, periods)
        return slice(low, high), np.minimum(slots, NO_LIMIT)

    def _usual(self, limit: Limit) -> float | None:
        """The most that the place's own rows of this kind allow in a block of this length."""
        return max(
            (
                row.capacity * (1 if row.kind == "occupancy" else limit.per_min / row.per_min)
                for other in self._timelines.at(limit.location)
                if (other.kind, other.flow) == (limit.kind, limit.flow)
                for row in self._timelines.rows[other]
                if not row.measure
            ),
            default=None,
        )

    def __len__(self) -> int:
        return len(self.capacity)

    def __getitem__(self, number: int) -> Block:
        series = self.series_of(number)
        begin = series.begin + (int(number) - series.offset) * series.step
        return Block(series.location, series.kind, begin, series.length, series.step, series.flow)

    def series_of(self, number: int) -> Series:
        return self.series[bisect_right(self._offsets, number) - 1]

    def measure_of(self, number: int) -> str | None:
        return None if self.measure[number] < 0 else self.measures[self.measure[number]]

    @cached_property
    def airlines(self) -> Coded:
        """By flight: one name for all that no limit's `airline` tells apart; "" if none counts it.

        It is an airline's code or, where limits list single flights, one of those.
        """
        return self._classes[0]

    @cached_property
    def _classes(self) -> tuple[Coded, dict[str, frozenset[str]]]:
        """`airlines`, and for each of its names the `airline` values of the limits that count."""
        flights, alike = Columns(self._scenario).flights, {frozenset[str](): ""}
        if not self._airlines:
            return Coded([""], np.zeros(len(flights), dtype=np.int64)), {"": frozenset()}
        counting: dict[str, frozenset[str]] = defaultdict(frozenset)
        for name, members in self._airlines.items():
            for member in members:
                counting[member] |= {name}
        names = []
        for flight, airline in zip(flights.name, flights.airline, strict=True):
            listed = counting.get(ONE_FLIGHT + flight)
            own = counting[airline] | listed if listed else counting[airline]
            names.append(alike.setdefault(own, ONE_FLIGHT + flight if listed else airline))
        coded = Coded.of(["", *names])
        return Coded(coded.names, coded.codes[1:]), counting | {n: own for own, n in alike.items()}

    def airline_of(self, flight: str) -> str:
        """See `airlines`."""
        number = Columns(self._scenario).flights.number[flight]
        return self.airlines.names[int(self.airlines.codes[number])]

    def numbers_of(self, block: Block) -> list[int]:
        """The inverse of indexing. Plans do not store steps, so a step of 0 stands for any."""
        numbers = []
        for series in self._alike.get((block.location, block.kind, block.length, block.flow), ()):
            index, off_grid = divmod(block.begin - series.begin, series.step)
            if block.step in (0, series.step) and not off_grid and 0 <= index < series.size:
                numbers.append(series.offset + index)
        return numbers

    def by_number(self, values: Mapping[Block, float]) -> dict[int, float]:
        """The same values by block number, without the blocks that are not among these."""
        return {k: value for block, value in values.items() for k in self.numbers_of(block)[-1:]}

    def taken_from(
        self, source: "Blocks", values: NDArray[Any], beyond: NDArray[Any], absent: int
    ) -> NDArray[Any]:
        """The `values` of another layout's blocks, in this one.

        Blocks past its horizon keep those of `beyond`, and limits that it lacks get `absent`.
        """
        known, found = {series[:5]: series for series in source.series}, beyond.copy()
        for series in self.series:
            own = found[series.offset : series.offset + series.size]
            if (other := known.get(series[:5])) is None:
                own[:] = absent
                continue
            index = np.arange(series.size) + (series.begin - other.begin) // series.step
            both = (index >= 0) & (index < other.size)
            own[both] = values[other.offset + index[both]]
        return found

    def at(
        self,
        location: str,
        kinds: tuple[Kind, ...],
        origin: str,
        destination: str,
        airline: str = "",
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
            s
            for s in found
            if origin in ends[s.flow.origin] and destination in ends[s.flow.destination]
            if s.flow.airline == "*" or s.flow.airline in self._classes[1].get(airline, ())
        )

    def counts_entry_from(self, series: Series, sector: str) -> bool:
        """False for an area's limit if the sector that the flight comes from is in the area."""
        return sector not in self._areas.get(series.location, ())

    def touched(self, path: Sequence[tuple[str, int, int]], airline: str = "") -> list[int]:
        """A block's number for each count that one flight makes, also where it has no limit."""
        return [k for series, *span in self.footprint(path, airline) for k in series.touched(*span)]

    def footprint(
        self, path: Sequence[tuple[str, int, int]], airline: str = ""
    ) -> list[tuple[Series, int, int]]:
        """Each limit that counts one flight, with the first and the last period that it counts.

        A stay in a sector lasts until the next window closes.
        """
        return [
            (series, first, path[position + (series.kind == "occupancy")][2])
            for position, (_, first, _) in enumerate(path)
            for series in self.counting(path, position, airline)
        ]

    def counting(
        self, path: Sequence[tuple[str, int, int]], position: int, airline: str = ""
    ) -> tuple[Series, ...]:
        """The limits that count the window at this position of a flight's path."""
        kinds = TAKE_OFF if position == 0 else LANDING if position == len(path) - 1 else EN_ROUTE
        ends = location_of(path[0][0]), location_of(path[-1][0])
        found = self.at(location_of(path[position][0]), kinds, *ends, airline)
        if self._areas and kinds is EN_ROUTE and position > 1:
            before = location_of(path[position - 1][0])
            return tuple(series for series in found if self.counts_entry_from(series, before))
        return found

    def _number_from(self, series: Series, time: datetime | None, default: int) -> int:
        """The number of the first block that begins at `time` or later."""
        if time is None:
            return series.offset + default
        index = -((series.begin - first_period_from(self._scenario, time)) // series.step)
        return series.offset + min(max(index, 0), series.size)


@remembered
def _timelines(scenario: Scenario) -> Timelines:
    return Timelines(
        Places.within_reach(scenario), scenario.capacities, scenario.settings.period_min
    )


def periods_of(scenario: Scenario, also: Iterable[int] = ()) -> tuple[int, int]:
    """The first and the last of those that a valid plan can use, and of some others."""
    timings, also = Columns(scenario).timings, list(also)
    first, last = timings.departure.min(), (timings.arrival_due + timings.max_delay).max()
    return int(min([first, *also])), int(max([last, *also]))
