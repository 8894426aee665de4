"""Whether a critical flight's narrow windows matter to capacity, and how late it could leave.

A window may be narrow only because a later close would count as more lateness. Such closes are
moved out here a period at a time, for as long as every block has room. The flights share that room,
so all of them can be late at once.
"""

from collections import Counter
from datetime import datetime
from typing import NamedTuple

import numpy as np

from airslack.analysis.traffic import Traffic
from airslack.model.arrays import Flags, Ints, spread, starts_of
from airslack.model.solution import is_critical


class Leeway(NamedTuple):
    """By flight. A flight that is not critical has -1 in both."""

    block: Ints  # the one that has no room if the flight is a period late, or -1
    last_take_off: Ints  # the last harmless period, or -1 if it is that of the plan's window


def leeway_of(traffic: Traffic, now: datetime | None = None) -> Leeway:
    """Windows that have closed by `now` are left as they are."""
    paths, settings = traffic.paths, traffic.scenario.settings
    ahead = paths.last >= (traffic.scenario.period_of(now) if now else -np.inf)
    closes = _Closes(traffic)
    block, moved = closes.move(is_critical(settings, paths.width) & ahead)
    while moved.any():
        short = closes.last - paths.first + 1 < settings.max_window
        moved = closes.move(paths.is_take_off & moved[paths.flight] & short & ahead)[1]
    last, later = np.full(len(block), -1), paths.is_take_off & (closes.last > paths.last)
    last[paths.flight[later]] = closes.last[later]
    return Leeway(block, last)


class _Closes:
    """The last period of every window, and the room that those leave."""

    def __init__(self, traffic: Traffic) -> None:
        self._traffic, self.last, self._room = traffic, traffic.paths.last, traffic.spare.tolist()
        paths = traffic.paths
        self._following = np.full(len(paths.size), -1)
        linked = np.flatnonzero((paths.previous >= 0) & paths.flies)
        self._following[paths.previous[linked]] = linked

    def move(self, windows: Flags) -> tuple[Ints, Flags]:
        """Close these a period later, where there is room.

        Returns:
            By flight, the block that is in the way or -1, and whether its closes moved.
        """
        paths = self._traffic.paths
        block, moved = np.full(len(paths.size), -1), np.zeros(len(paths.size), dtype=np.bool_)
        if not windows.any():
            return block, moved
        wanted = self._pushed(self.last + windows)
        needed, starts = self._blocks_needed(wanted)
        flights = np.unique(paths.flight[windows])
        # Nothing is known of the capacities beyond the last block.
        flights = flights[wanted[paths.landing[flights]] <= self._traffic.blocks.last_period]
        # An aircraft's later flight comes first, as the earlier one may make it late too.
        for flight in flights[np.argsort(-paths.first[paths.landing[flights]], kind="stable")]:
            own = Counter(needed[starts[flight] : starts[flight + 1]])
            block[flight] = next((k for k, more in own.items() if self._room[k] < more), -1)
            if block[flight] >= 0:
                continue
            if (other := self._following[flight]) >= 0:
                ready = wanted[paths.landing[flight]] + paths.timings.turnaround[other]
                later = wanted[paths.landing[flight]] > self.last[paths.landing[flight]]
                if later and ready > (wanted if moved[other] else self.last)[paths.take_off[other]]:
                    block[flight] = block[other]
                    continue
            moved[flight] = True
            for number, more in own.items():
                self._room[number] -= more
        self.last = np.where(moved[paths.flight], wanted, self.last)
        return block, moved

    def _pushed(self, last: Ints) -> Ints:
        """With each close at least the flying time after the one before."""
        paths = self._traffic.paths
        flown = np.cumsum(paths.legs[0])
        # The offset keeps one flight's closes from pushing those of the next.
        offset = paths.flight * (np.ptp(last - flown) + 1) - flown
        return np.asarray(np.maximum.accumulate(last + offset) - offset)

    def _blocks_needed(self, wanted: Ints) -> tuple[list[int], list[int]]:
        """The blocks that the later closes add, in flying order, and where each flight's begin."""
        counts, paths = self._traffic.counts, self._traffic.paths
        closing = counts.window + counts.is_occupancy
        own = np.flatnonzero(wanted[closing] > self.last[closing])
        old, new = (
            counts.touched(own, counts.first[own], last[closing[own]])[1]
            for last in (self.last, wanted)
        )
        count, block = spread(old, new - old)
        sizes = np.bincount(paths.flight[counts.window[own[count]]], minlength=len(paths.size))
        return block.tolist(), starts_of(sizes).tolist()
