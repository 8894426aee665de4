"""The blocks in which the planner counts: those on the clock, or one for every minute."""

import numpy as np

from airslack.model.capacities.anytime import ShiftedBlocks
from airslack.model.capacities.blocks import NO_LIMIT, Blocks
from airslack.simulation.live.arrays import COUNT
from airslack.solvers.engine.problem.arrays import Ints


class Counting:
    """`limits` has a COUNT for each of the blocks' series, as for a flight's first node."""

    def __init__(self, blocks: Blocks, period_min: int, any_time: bool) -> None:
        self.blocks, self._any_time = blocks, any_time
        shifted = ShiftedBlocks(blocks, period_min)
        self._length, self._step = shifted.length, shifted.step
        self._sizes = np.array([series.size for series in blocks.series], dtype=np.int64)
        sizes = np.diff(shifted.offset) if any_time else self._sizes
        self.limits = limits = np.zeros(len(sizes), dtype=COUNT)
        limits["offset"], limits["size"] = np.cumsum(sizes) - sizes, sizes
        limits["begin"], limits["length"] = shifted.begin, shifted.length
        limits["step"] = 1 if any_time else shifted.step
        limits["weight"] = 1 / np.minimum(shifted.length, shifted.step) if any_time else 1
        limits["until"] = [series.kind == "occupancy" for series in blocks.series]
        self.size = int(sizes.sum())

    def capacities(self, on_the_clock: Ints) -> Ints:
        """A block between two on the clock gets the higher of their capacities.

        With the lower, a flight would be held until a whole block after a closure has ended.
        """
        capacity = on_the_clock.astype(np.int32)
        if not self._any_time:
            return capacity
        following, ends = np.roll(capacity, -1), np.cumsum(self._sizes) - 1
        following[ends] = capacity[ends]
        step, length = (np.repeat(minutes, self._sizes) for minutes in (self._step, self._length))
        gap = (step - length).clip(0)  # in which no shift of the blocks begins
        values = capacity, np.maximum(capacity, following), np.full_like(capacity, NO_LIMIT)
        minutes = np.ones_like(gap), step - gap - 1, gap
        return np.repeat(np.stack(values, axis=1).ravel(), np.stack(minutes, axis=1).ravel())
