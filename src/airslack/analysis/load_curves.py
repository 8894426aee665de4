"""Demand, load and capacity over time, for each limit of one plan or of two."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from airslack.analysis.traffic import Traffic
from airslack.capacities.blocks import NO_LIMIT, Blocks, Series
from airslack.capacities.paths import Counts
from airslack.model.arrays import Flags, Ints

Capacities = NDArray[np.int32]


class Curve(NamedTuple):
    """One limit, with an element for each block. Without an earlier plan, `before` is `after`."""

    series: Series
    demand: Ints  # as scheduled
    load_before: Ints
    load: Ints
    capacity_before: Ints
    capacity: Ints

    @property
    def changed(self) -> Flags:
        return np.asarray(self.capacity != self.capacity_before)


class Curves:
    """The limits of a plan, and those that only the plan before it had.

    Args:
        after: The plan's windows.
        before: The earlier plan's, on the same periods.

    Attributes:
        limits: The curves; first those of `after.blocks.series`, in that order.
        met: For each flight, whether it passes a changed block, as scheduled or in either plan.
    """

    def __init__(self, after: Traffic, before: Traffic | None = None) -> None:
        ones = np.ones_like(after.paths.size)
        scheduled = after.paths.shortest(ones > 0, after.paths.timings.departure, ones)
        self.met = np.zeros(len(ones), dtype=np.bool_)
        self._paths = scheduled, (before or after).paths, after.paths
        blocks, earlier = after.blocks, (before or after).blocks
        capacity = _capacities(earlier, blocks) if before else blocks.capacity
        self.limits = list(self._curves(blocks, capacity, blocks.capacity))
        kept = {series[:5] for series in blocks.series}
        if any(series[:5] not in kept for series in earlier.series):
            lifted = self._curves(earlier, earlier.capacity, _capacities(blocks, earlier))
            self.limits += [curve for curve in lifted if curve.series[:5] not in kept]

    def _curves(self, blocks: Blocks, before: Capacities, after: Capacities) -> Iterator[Curve]:
        changed, loads = np.r_[0, np.cumsum(before != after)], {}
        for paths in set(self._paths):
            counts = Counts(paths, blocks)
            self.met[paths.flight[counts.window[changed[counts.high] > changed[counts.low]]]] = True
            loads[paths] = counts.load()
        columns: list[NDArray[Any]] = [*(loads[paths] for paths in self._paths), before, after]
        for series in blocks.series:
            yield Curve(series, *(c[series.offset : series.offset + series.size] for c in columns))


def _capacities(source: Blocks, target: Blocks) -> Capacities:
    """The capacities of `source` in the blocks of `target`, whose own hold past the horizon."""
    known = {series[:5]: series for series in source.series}
    found = target.capacity.copy()
    for series in target.series:
        own = found[series.offset : series.offset + series.size]
        if (other := known.get(series[:5])) is None:
            own[:] = NO_LIMIT
            continue
        index = np.arange(series.size) + (series.begin - other.begin) // series.step
        both = (index >= 0) & (index < other.size)
        own[both] = source.capacity[other.offset + index[both]]
    return found


def runs(flags: Flags, *alike: Ints) -> Iterator[slice]:
    """The stretches of flagged blocks over which none of `alike` changes."""
    edges = np.flatnonzero(np.diff(np.stack([flags, *alike])).any(axis=0)) + 1
    for first, stop in zip([0, *edges.tolist()], [*edges.tolist(), len(flags)], strict=True):
        if flags[first]:
            yield slice(first, stop)
