"""The kernels behind one object, which owns their working memory and their threads."""

import copy
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from airslack.solvers.engine.pricing.rotation_kernel import price_rotations, tabulate_flight
from airslack.solvers.engine.pricing.tally_kernel import tally_leg_costs, tally_rotations
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    MOVED,
    OVERLOAD,
    Flags,
    Floats,
    Instance,
    Ints,
    Records,
    landed,
    no_windows,
    path_lengths,
)
from airslack.solvers.engine.problem.scratch import (
    Scratch,
    most_counts,
    new_scratch,
    threads_that_fit,
)
from airslack.support.runtime.workers import Workers

FEW_FLIGHTS = 1_000  # on a day with no more, a proof is usually within reach
KEEPING_WEIGHT = 1e6  # for each issued window, against the delay cost
STALE = 0.3  # the share of changed rotations from which a tally is made anew
ROTATIONS_PER_TASK = 256  # with fewer, handing the task to a thread costs more than it saves


class Tally(NamedTuple):
    """Some rotations' criteria, and their counts: those of row k are blocks[starts[k]:...]."""

    criteria: Floats
    starts: Ints
    blocks: Ints

    def owners(self) -> Ints:
        """The row of each count."""
        return np.repeat(np.arange(len(self.criteria)), np.diff(self.starts))

    def values(self, weights: Floats, price: Floats) -> Floats:
        paid = np.bincount(self.owners(), price[self.blocks], len(self.criteria))
        return np.asarray((self.criteria * weights).sum(axis=1) + paid)

    def rows_in(self, blocks: Flags) -> Ints:
        """The rows that count in any of the marked blocks."""
        counts = np.flatnonzero(blocks.take(self.blocks))
        return np.unique(np.searchsorted(self.starts, counts, side="right") - 1)

    def load(self, blocks: int) -> Ints:
        return np.bincount(self.blocks, minlength=blocks)

    def matrix(self, blocks: int) -> sparse.csr_array:
        """[row, block]: how often it counts there."""
        parts = np.ones(len(self.blocks)), self.blocks, self.starts
        counts = sparse.csr_array(parts, (len(self.criteria), blocks), copy=True)
        counts.sum_duplicates()
        return counts


class Totals(NamedTuple):
    windows: Records
    criteria: Floats  # by rotation
    load: Ints


class Pricer:
    """An instance with its capacities. Results do not depend on the number of threads."""

    def __init__(self, instance: Instance, capacity: Ints, threads: int = 1) -> None:
        self.instance, self.capacity = instance, capacity.astype(np.int64)
        self.rotations = np.arange(len(instance.rotation_start) - 1)
        self.movable = np.flatnonzero(~landed(instance))  # the rotations that can still change
        self.flights = int(np.diff(instance.rotation_start)[self.movable].sum())  # in those
        self.small = self.flights <= FEW_FLIGHTS
        # By cost alone, a large re-plan would move thousands of flights for nothing.
        self.steady = not self.small and bool(instance.flights["issued"].any())
        self.most_counts = most_counts(instance)
        fitting = threads_that_fit(instance, self.most_counts, len(capacity))
        self.workers = Workers(min(threads, fitting, 1 + len(self.rotations) // ROTATIONS_PER_TASK))
        self._last: Totals | None = None
        self._local, self._loosest = threading.local(), instance

    def stricter(self, instance: Instance) -> "Pricer":
        """For a stricter version of the instance. It shares the threads and their memory."""
        pricer = copy.copy(self)
        pricer.instance, pricer._last = instance, None
        return pricer

    @property
    def scratch(self) -> Scratch:
        """The calling thread's. It also serves any stricter version of the instance."""
        if not hasattr(self._local, "scratch"):
            self._local.scratch = new_scratch(self._loosest, int(self.most_counts.max()))
        scratch: Scratch = self._local.scratch
        return scratch

    def blank(self) -> Records:
        return no_windows(int(self.instance.slot_start[-1]))

    def differing(self, one: Records, other: Records) -> Ints:
        """The rotations to which two plans give different windows."""
        parts = np.flatnonzero(one.view(np.int32) != other.view(np.int32))
        slots = parts // (one.itemsize // 4)
        return np.unique(np.searchsorted(self.instance.slot_start, slots, side="right") - 1)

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
        self.workers.run(self.pricing_tasks(rotations, weights, price, windows, values))
        return values

    def unhindered(self) -> tuple[Records, Floats]:
        """Each rotation as if it were alone, as issued or else at least cost; and its value."""
        windows, weights = self.blank(), np.eye(CRITERIA)[COST]
        weights[MOVED] = KEEPING_WEIGHT
        values = self.price(self.rotations, weights, np.zeros(len(self.capacity)), windows)
        # A cheaper path may keep every issued window and add some, in blocks that it must avoid.
        issued = self.instance.flights["issued"]
        added = (issued > 0) & (path_lengths(self.instance, windows) > issued)
        again = np.logical_or.reduceat(added, self.instance.rotation_start[:-1])
        toll = np.full(len(self.capacity), KEEPING_WEIGHT**0.5)
        self.price(np.flatnonzero(again & (values < KEEPING_WEIGHT)), weights, toll, windows)
        return windows, values

    def pricing_tasks(
        self,
        rotations: Ints,
        weights: Floats,
        price: Floats,
        windows: Records,
        values: Floats,
        hinted: bool = False,
    ) -> list[Callable[[], None]]:
        """`price` in parts, to run beside other work. They lower `values` in place.

        If `hinted`, `windows` hold a valid way to fly each rotation, which speeds the search.
        """

        def work(part: slice) -> None:
            own, found = rotations[part], values[part]
            price_rotations(
                self.instance, own, weights, price, found, self.scratch, windows, hinted
            )

        starts = range(0, len(rotations), ROTATIONS_PER_TASK)
        return [partial(work, slice(start, start + ROTATIONS_PER_TASK)) for start in starts]

    def table_shape(self, index: int) -> tuple[int, int, int, int]:
        """How many delays, nodes, closes and widths a flight has."""
        instance, flight = self.instance, self.instance.flights[index]
        soonest = int(flight["departure"] + flight["min_window"]) - 1
        delays = int(min(flight["take_off_by"], flight["land_by"])) - soonest + 1
        closes = (
            int(min(instance.max_extra - flight["min_window"], flight["land_by"] - soonest)) + 1
        )
        widths = min(closes, instance.max_window - int(flight["min_window"]) + 1)
        return max(0, delays), int(flight["nodes"]), max(1, closes), max(1, widths)

    def tables(
        self, index: int, weights: Floats, price: Floats, first_delay: int, shape: tuple[int, ...]
    ) -> Floats:
        """For one flight alone: [delay, node, close, width], the least value up to that window.

        `shape` may have fewer delays than the flight has, and fewer nodes: those at the end.
        """
        out, scratch = np.full(shape, np.inf), self.scratch
        values = np.empty_like(scratch.reach)
        tabulate_flight(self.instance, index, first_delay, weights, price, scratch, values, out)
        return out

    def leg_costs(self, windows: Records) -> Floats:
        """By flight: what its legs cost, before its weight."""
        costs = np.empty(len(self.instance.flights))
        tally_leg_costs(self.instance, windows, costs)
        return costs

    def tally(
        self,
        windows: Records,
        rotations: Ints | None = None,
        core: bool = False,
        instance: Instance | None = None,
    ) -> Tally:
        """A stricter `instance` may have other cores."""
        rotations = self.rotations if rotations is None else rotations
        criteria = np.zeros((len(rotations), CRITERIA))
        starts = np.empty(len(rotations) + 1, dtype=np.int64)
        blocks = np.empty(self.most_counts[rotations].sum(), dtype=np.int32)
        tally_rotations(
            instance or self.instance, rotations, windows, core, criteria, starts, blocks
        )
        return Tally(criteria, starts, blocks[: starts[-1]])

    def load(self, windows: Records, core: bool = False, instance: Instance | None = None) -> Ints:
        if core:
            return self.tally(windows, None, core, instance).load(len(self.capacity))
        return self.totals(windows).load

    def totals(self, windows: Records) -> Totals:
        """A plan is much like the last one as a rule, so only what differs is tallied again."""
        last, blocks = self._last, len(self.capacity)
        changed = self.rotations if last is None else self.differing(last.windows, windows)
        if last is None or len(changed) > STALE * len(self.rotations):
            tally = self.tally(windows)
            criteria, load = tally.criteria, tally.load(blocks)
        elif len(changed):
            old, new = self.tally(last.windows, changed), self.tally(windows, changed)
            criteria, load = last.criteria.copy(), last.load + new.load(blocks) - old.load(blocks)
            criteria[changed] = new.criteria
        else:
            return last
        load.flags.writeable = criteria.flags.writeable = False
        totals = self._last = Totals(windows.copy(), criteria, load)
        return totals

    def criteria(self, windows: Records) -> Floats:
        """A whole plan's criteria."""
        _, by_rotation, load = self.totals(windows)
        criteria: Floats = by_rotation.sum(axis=0)
        criteria[OVERLOAD] = np.maximum(0, load - self.capacity).sum()
        return criteria
