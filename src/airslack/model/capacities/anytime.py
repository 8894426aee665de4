"""Overload at any time: its mean over every shift of the blocks by a whole number of minutes.

A block keeps its capacity as it is shifted, by up to a minute less than its length.
"""

from typing import NamedTuple

import numpy as np

from airslack.model.arrays import Floats, Ints, spread, starts_of
from airslack.model.capacities.blocks import Blocks
from airslack.model.capacities.paths import Counts
from airslack.model.scenario import Scenario


class Excess(NamedTuple):
    """The shifted blocks that are overloaded."""

    begin: Ints  # in minutes since the scenario's start
    overload: Floats  # the flights above capacity, divided by the number of shifts


def reach(scenario: Scenario) -> int:
    """The periods by which a block may be shifted."""
    longest = max((row.per_min for row in scenario.capacities), default=0)
    return int(longest // scenario.settings.period_min)


class ShiftedBlocks:
    """Each limit has a block for every minute. They are numbered limit by limit, as `Blocks` are.

    A shift reaches flights that its block does not, so the blocks must begin `reach` early.

    Attributes:
        begin, length, step: By series, in minutes. The step is that of its blocks on the clock.
        offset: The number of each series' first block, with the end of the last.
    """

    def __init__(self, blocks: Blocks, period_min: int) -> None:
        shapes = [(s.begin, s.length, s.step, s.size, s.offset) for s in blocks.series]
        *times, self._size, self._first = np.array(shapes, dtype=np.int64).reshape(-1, 5).T
        self.begin, self.length, self.step = (period_min * periods for periods in times)
        self.offset, self._capacity = starts_of(self._size * self.step), blocks.capacity
        self._least = np.minimum.reduceat(blocks.capacity, self._first)

    def excess(self, counts: Counts, minutes: Ints) -> Excess:
        """If each window of the counted paths is passed in this minute."""
        series, first = counts.series, minutes[counts.window]
        last, sizes = minutes[counts.window + counts.is_occupancy], np.diff(self.offset)[series]
        low, high = (
            self.offset[series] + (minute + 1 - self.begin[series]).clip(0, sizes)
            for minute in (first - self.length[series], last)
        )
        # The load changes only at these edges, so that no array needs an element for each block.
        marked = np.sort(np.concatenate([2 * low + 1, 2 * high]))
        edges, load = marked // 2, np.cumsum(2 * (marked % 2) - 1)[:-1]
        own = np.searchsorted(self.offset[:-1], edges[:-1], side="right") - 1
        span, number = spread(edges[:-1], np.diff(edges) * (load > self._least[own]))

        # Where blocks overlap, several are shifted to one minute. Between blocks, none may be.
        minute, own, load = number - self.offset[own[span]], own[span], load[span]
        length, step = self.length[own], self.step[own]
        shifts = np.minimum((length - minute % step + step - 1) // step, minute // step + 1)
        each, earlier = spread(np.zeros_like(shifts), shifts)
        excess = load[each] - self._capacity[(self._first[own] + minute // step)[each] - earlier]
        each, excess = each[excess > 0], excess[excess > 0]
        return Excess((self.begin[own] + minute)[each], excess / length[each])
