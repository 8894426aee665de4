"""Demand, load and capacity over time, for each limit of one plan or of two."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from airslack.analysis.traffic import Traffic
from airslack.model.arrays import Flags, Ints
from airslack.model.capacities.blocks import NO_LIMIT, Blocks, Series
from airslack.model.capacities.paths import Counts, Paths

UNEVEN = 4  # so many steps from one period to the next show a rate
Capacities = NDArray[np.int32]


class Curve(NamedTuple):
    """One limit, with an element for each block. Without an earlier plan, `before` is `after`."""

    series: Series
    demand: Ints  # as scheduled
    load_before: Ints
    load: Ints
    capacity_before: Ints
    capacity: Ints
    measure: Ints  # in `Curves.measures`: that of the plan, or else that of the earlier one
    # The windows that open in each block. Unlike loads, these add up over periods.
    opened_before: Ints
    opened: Ints

    @property
    def changed(self) -> Flags:
        return np.asarray(self.capacity != self.capacity_before)

    def slotted(self) -> Iterator[Flags]:
        """For each measure, or for none, the blocks that hold the slots of an uneven rate.

        A reader wants those by the hour, and an empty one among them is no closure.
        """
        is_flow = self.series.length == 1 and self.series.kind != "occupancy"
        for measure in np.unique(self.measure).tolist() if is_flow else ():
            own = (self.measure == measure) & (self.capacity < NO_LIMIT)
            if np.count_nonzero(np.diff(self.capacity[own])) >= UNEVEN:
                yield own


class Curves:
    """The limits of a plan, and those that only the plan before it had.

    Args:
        after: The plan's windows.
        before: The earlier plan's, on the same periods.

    Attributes:
        limits: The curves; first those of `after.blocks.series`, in that order.
        met: For each flight, whether it passes a changed block, as scheduled or in either plan.
        measures: The names of both plans' measures, and last None.
    """

    def __init__(self, after: Traffic, before: Traffic | None = None) -> None:
        scheduled = Paths.as_scheduled(after.scenario)
        self.met = np.zeros(len(scheduled.size), dtype=np.bool_)
        self._paths = scheduled, (before or after).paths, after.paths
        blocks, earlier = after.blocks, (before or after).blocks
        self.measures: list[str | None] = [*blocks.measures, *earlier.measures, None]
        named = np.where(earlier.measure < 0, -1, earlier.measure + len(blocks.measures))
        capacity, measure = blocks.capacity, blocks.measure
        if before:
            capacity = blocks.taken_from(earlier, earlier.capacity, capacity, NO_LIMIT)
            measure = np.where(measure < 0, blocks.taken_from(earlier, named, measure, -1), measure)
        self.limits = list(self._curves(blocks, capacity, blocks.capacity, measure))
        kept = {series[:5] for series in blocks.series}
        if any(series[:5] not in kept for series in earlier.series):
            now = earlier.taken_from(blocks, blocks.capacity, earlier.capacity, NO_LIMIT)
            lifted = self._curves(earlier, earlier.capacity, now, named)
            self.limits += [curve for curve in lifted if curve.series[:5] not in kept]

    def _curves(
        self, blocks: Blocks, before: Capacities, after: Capacities, measure: NDArray[Any]
    ) -> Iterator[Curve]:
        changed, loads, opened = np.r_[0, np.cumsum(before != after)], {}, {}
        has_slots = any(series.length == 1 for series in blocks.series)
        for paths in set(self._paths):
            counts = Counts(paths, blocks)
            self.met[paths.flight[counts.window[changed[counts.high] > changed[counts.low]]]] = True
            loads[paths] = counts.load()
            opened[paths] = counts.load_if(paths.first, paths.first) if has_slots else loads[paths]
        columns: list[NDArray[Any]] = [*map(loads.__getitem__, self._paths), before, after, measure]
        columns += map(opened.__getitem__, self._paths[1:])
        for series in blocks.series:
            yield Curve(series, *(c[series.offset : series.offset + series.size] for c in columns))


def runs(flags: Flags, *alike: Ints) -> Iterator[slice]:
    """The stretches of flagged blocks over which none of `alike` changes."""
    edges = np.flatnonzero(np.diff(np.stack([flags, *alike])).any(axis=0)) + 1
    for first, stop in zip([0, *edges.tolist()], [*edges.tolist(), len(flags)], strict=True):
        if flags[first]:
            yield slice(first, stop)
