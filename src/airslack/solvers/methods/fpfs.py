"""First planned, first served: in order of departure, with ground delay on the shortest route."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from airslack.model.capacity import Kind
from airslack.model.scenario import Columns, Scenario
from airslack.model.solution import Solution
from airslack.solvers.methods.slots import (
    Slots,
    blocks_with_a_day_to_spare,
    footprints,
    insist_on_time,
    least_gaps,
    refuse_excess,
)
from airslack.support.runtime.collector import collector_paused
from airslack.support.runtime.run import Run


def solve(scenario: Scenario, run: Run) -> Solution:
    with run.phase("first plan"):
        slots = allot(scenario, run)
    refuse_excess(scenario, slots.excess, "First planned, first served")
    return Solution(slots.windows)


@collector_paused()
def allot(scenario: Scenario, run: Run | None = None) -> Slots:
    """Each flight in turn takes the first take-off that fits, however late that is.

    Exempt flights go first, with those that bring their aircraft. A flight past its maximum delay
    is cancelled instead if it and the rest of its rotation have a cancel_cost.
    """
    queue, day = _Queue(scenario), Columns(scenario)
    must_fly = np.isnan(day.timings.cancel_cost)
    held_by = defaultdict[str, Counter[tuple[str, Kind]]](Counter)
    for rest in queue.turns():
        insist_on_time(run)
        flight, take_off = rest[0], queue.ready(rest[0])
        while full := queue.full_blocks(flight, take_off):
            held_by[day.flights.name[flight]].update(queue.blocks.series_of(b)[:2] for b in full)
            take_off += 1
        if take_off <= queue.latest[flight] or must_fly[rest].any():
            queue.take(flight, take_off)
    return Slots.of(scenario, queue.take_offs, held_by)


@collector_paused()
def rises_needed(scenario: Scenario) -> Counter[tuple[str, Kind]]:
    """By how much to raise limits all day, so that no flight passes its maximum delay.

    A flight that finds no room in time leaves when it is ready, and the limits in its way rise.
    """
    queue, rises = _Queue(scenario), Counter[tuple[str, Kind]]()
    for flight, *_ in queue.turns():
        ready = queue.ready(flight)
        in_time = range(ready, queue.latest[flight] + 1)
        take_off = next((t for t in in_time if not queue.full_blocks(flight, t)), None)
        if take_off is not None:
            queue.take(flight, take_off)
            continue
        full = queue.full_blocks(flight, ready)
        queue.take(flight, ready)
        for block in full:
            series, rise = queue.blocks.series_of(block), max(0, -queue.spare[block])
            rises[series[:2]] += rise
            for number in range(series.offset, series.offset + series.size):
                queue.spare[number] += rise
    return rises


class _Queue:
    """The flights' numbers in their order, and the room that those served so far have left."""

    def __init__(self, scenario: Scenario) -> None:
        self.blocks = blocks = blocks_with_a_day_to_spare(scenario)
        self._flights, timings = Columns(scenario).flights, Columns(scenario).timings
        self._footprints = footprints(scenario, blocks)
        self.spare: list[int] = blocks.capacity.tolist()
        self.take_offs: dict[int, int] = {}
        self.latest: list[int] = timings.last_take_off.tolist()
        self._departure: list[int] = timings.departure.tolist()
        self._before: list[int] = self._flights.before.tolist()
        self._gap: list[int] = least_gaps(scenario).tolist()

    def turns(self) -> Iterator[list[int]]:
        """Each flight, with the rest of its rotation. That rest gets no turn if it is not flown."""
        flights, order = self._flights, self._flights.in_rotations
        departure = flights.departure.tolist()
        exempt = set(np.flatnonzero(flights.max_delay_min == 0).tolist())

        def turn(rotation: int, rest: list[int]) -> tuple[bool, int, int, list[int]]:
            return exempt.isdisjoint(rest), departure[rest[0]], rotation, rest

        starts = np.flatnonzero(flights.before[order] < 0).tolist()
        waiting = sorted(turn(a, order[a:b].tolist()) for a, b in pairwise([*starts, len(order)]))
        while waiting:
            *_, rotation, rest = heapq.heappop(waiting)
            yield rest
            if rest[1:] and rest[0] in self.take_offs:
                heapq.heappush(waiting, turn(rotation, rest[1:]))

    def ready(self, flight: int) -> int:
        if (before := self._before[flight]) < 0:
            return self._departure[flight]
        return max(self._departure[flight], self.take_offs[before] + self._gap[flight])

    def full_blocks(self, flight: int, take_off: int) -> list[int]:
        """Those that lack room for this take-off."""
        spare, blocks = self.spare, self._footprints[flight].blocks(take_off)
        # A flight may count in a block several times, which matters only where little is left.
        tight = [block for block in blocks if spare[block] < len(blocks)]
        return [*dict.fromkeys(block for block in tight if spare[block] < blocks.count(block))]

    def take(self, flight: int, take_off: int) -> None:
        self.take_offs[flight] = take_off
        for block in self._footprints[flight].blocks(take_off):
            self.spare[block] -= 1
