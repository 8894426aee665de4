"""The kernels behind one object, which owns their working memory and their threads."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from airslack.engine.pricing.rotation_kernel import price_rotations, tabulate_flight
from airslack.engine.pricing.tally_kernel import tally_rotations
from airslack.engine.problem.arrays import (
    MEASURES,
    OVERLOAD,
    Floats,
    Instance,
    Ints,
    Records,
    most_counts,
    new_scratch,
    no_windows,
)

ROTATIONS_PER_THREAD = 400  # with fewer, starting a thread costs more than it saves


class Tally(NamedTuple):
    """Some rotations' measures, and their counts: those of row k are blocks[starts[k]:...]."""

    measures: Floats
    starts: Ints
    blocks: Ints

    def owners(self) -> Ints:
        """The row of each count."""
        return np.repeat(np.arange(len(self.measures)), np.diff(self.starts))

    def values(self, weights: Floats, price: Floats) -> Floats:
        paid = np.bincount(self.owners(), price[self.blocks], len(self.measures))
        return np.asarray((self.measures * weights).sum(axis=1) + paid)

    def rows_in(self, blocks: NDArray[np.bool_]) -> Ints:
        """The rows that count in any of the marked blocks."""
        return np.unique(self.owners()[blocks[self.blocks]])

    def load(self, blocks: int) -> Ints:
        return np.bincount(self.blocks, minlength=blocks)


class Pricer:
    """An instance with its capacities. Results do not depend on the number of threads."""

    def __init__(self, instance: Instance, capacity: Ints, threads: int = 1) -> None:
        self.instance, self.capacity = instance, capacity.astype(np.int64)
        self.rotations = np.arange(len(instance.rotation_start) - 1)
        self.threads = max(1, min(threads, len(self.rotations) // ROTATIONS_PER_THREAD))
        self._scratch = [new_scratch(instance) for _ in range(self.threads)]
        self._most_counts = most_counts(instance)

    def blank(self) -> Records:
        return no_windows(int(self.instance.slot_start[-1]))

    def price(
        self,
        rotations: Ints,
        weights: Floats,
        price: Floats,
        windows: Records,
        limits: Floats | None = None,
    ) -> Floats:
        """Each rotation's least value, or its limit if that is no higher.

        Where the value is below the limit, the windows that reach it are written to `windows`.
        """
        values = np.full(len(rotations), np.inf) if limits is None else limits.copy()
        threads = max(1, min(self.threads, len(rotations) // ROTATIONS_PER_THREAD))

        def work(thread: int) -> None:
            # Neighbours are alike in effort, so deal them out in turn.
            share, found = rotations[thread::threads].copy(), values[thread::threads].copy()
            scratch = self._scratch[thread]
            price_rotations(self.instance, share, weights, price, found, scratch, windows)
            values[thread::threads] = found

        if threads == 1:
            work(0)
        else:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(work, range(threads)))
        return values

    def tables(self, index: int, weights: Floats, price: Floats) -> Floats:
        """For one flight alone: [delay, node, close, width], the least value up to that window."""
        flight, scratch = self.instance.flights[index], self._scratch[0]
        last_close = min(flight["take_off_by"], flight["land_by"])
        delays = max(0, last_close - flight["departure"] - self.instance.min_window + 2)
        out = np.full((delays, flight["nodes"], *scratch.value.shape[1:]), np.inf)
        tabulate_flight(self.instance, index, weights, price, scratch, out)
        return out

    def tally(self, windows: Records, rotations: Ints | None = None, core: bool = False) -> Tally:
        rotations = self.rotations if rotations is None else rotations
        measures = np.zeros((len(rotations), MEASURES))
        starts = np.empty(len(rotations) + 1, dtype=np.int64)
        blocks = np.empty(self._most_counts[rotations].sum(), dtype=np.int32)
        tally_rotations(self.instance, rotations, windows, core, measures, starts, blocks)
        return Tally(measures, starts, blocks[: starts[-1]])

    def load(self, windows: Records, core: bool = False) -> Ints:
        return self.tally(windows, core=core).load(len(self.capacity))

    def measures(self, windows: Records) -> Floats:
        """A whole plan's measures."""
        tally = self.tally(windows)
        totals: Floats = tally.measures.sum(axis=0)
        totals[OVERLOAD] = np.maximum(0, tally.load(len(self.capacity)) - self.capacity).sum()
        return totals
