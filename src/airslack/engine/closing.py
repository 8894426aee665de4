"""Closing the gap exactly: an integer program over all the options that a better plan could use."""

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from airslack.engine.arrays import COST, OVERLOAD, Records
from airslack.engine.columns import Columns
from airslack.engine.goal import Duals, tolerance
from airslack.engine.options import NEVER, Enumerator, Option, TooManyOptions
from airslack.highs import Status, new_highs, run_highs

NODES_PER_EFFORT = 2_000
OPTIONS_PER_EFFORT = 400_000
WATCH_ALL = 3_000  # with more blocks than this, watch only those known to matter


class Closer:
    """Asks whether a plan reaches a threshold, and raises the threshold until one does."""

    def __init__(self, columns: Columns) -> None:
        self.best, self.pricer, self.goal = columns.best, columns.pricer, columns.goal
        self._bound, self._duals = columns.bound, columns.duals
        if self.goal.measure == OVERLOAD:
            dearest = max(1.0, self._duals.price.max(initial=0))
            self._duals = Duals(self._duals.weights, self._duals.price / dearest)
        # Leaving blocks out relaxes the program, so its bounds hold; they join once overloaded.
        self._watched = np.full(len(self.pricer.capacity), len(self.pricer.capacity) <= WATCH_ALL)
        self._watched[columns.master.blocks] = True

    def close(self, effort: int, enough: float = np.inf) -> None:
        """Go on until the goal is settled, the bound is `enough`, or the effort is spent."""
        best, goal = self.best, self.goal
        while not best.settled(goal.measure) and best.bound(goal.measure) < enough:
            proved = best.bound(goal.measure)
            ceiling = goal.to_beat(best.measures[goal.measure])
            threshold = proved if goal.measure != COST else proved + (ceiling - proved) / 8
            threshold = min(ceiling, max(threshold, np.floor(2 * proved - self._bound - 1)))
            if goal.measure == COST and ceiling - proved < 0.5:
                threshold = ceiling
            try:
                if not self._decide(float(threshold), effort) or best.goal(goal.measure) != goal:
                    return
            except TooManyOptions:
                return

    def _decide(self, threshold: float, effort: int) -> bool:
        """Find the best plan that reaches the threshold, or prove that none does."""
        best, goal, pricer = self.best, self.goal, self.pricer
        gap = max(0.0, threshold - self._bound)
        enumerator = Enumerator(
            pricer,
            goal.measure,
            self._duals,
            gap,
            self._watched,
            OPTIONS_PER_EFFORT * effort,
            best.run,
        )
        program = _Program(self, gap)
        for rotations in self._alike():
            program.add(rotations, enumerator.rotation(rotations[0]))
        cutoff = threshold + goal.resolution(threshold) / 2
        highs = program.build(objective_bound=cutoff, mip_max_nodes=NODES_PER_EFFORT * effort)
        status = run_highs(highs, best.run)
        info, beyond = highs.getInfo(), threshold + goal.resolution(threshold)
        decided = status in (Status.kOptimal, Status.kInfeasible)
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        before = best.bound(goal.measure), self._watched.sum()
        improved = False
        if found:
            windows = program.windows(np.array(highs.getSolution().col_value))
            improved = best.offer(windows)
            self._watched |= pricer.load(windows) > pricer.capacity
        if decided:
            best.prove(goal, min(beyond, info.objective_function_value if found else np.inf))
        return decided and (improved or before != (best.bound(goal.measure), self._watched.sum()))

    def _alike(self) -> list[list[int]]:
        """Lone flights that differ only in name share their variables, which removes symmetry."""
        instance = self.pricer.instance
        flights = instance.flights.copy()
        flights["first_slot"] = 0
        groups: dict[object, list[int]] = {}
        for rotation, (first, end) in enumerate(
            zip(instance.rotation_start[:-1], instance.rotation_start[1:], strict=True)
        ):
            key = flights[first].item() if end - first == 1 else rotation
            groups.setdefault(key, []).append(rotation)
        return list(groups.values())


class _Program:
    """One integer variable for each option of each flight."""

    def __init__(self, closer: Closer, gap: float) -> None:
        self._pricer, self._goal, self._gap = closer.pricer, closer.goal, gap
        self._price = closer._duals.price
        self._options: list[Option] = []
        self._upper: list[int] = []
        self._choices: list[tuple[list[int], range]] = []  # (flights alike, their variables)
        self._rows: list[tuple[list[int], float, float]] = []  # (variables, lower, upper)

    def add(self, rotations: list[int], flights: list[list[Option]]) -> None:
        starts = self._pricer.instance.rotation_start[rotations]
        previous = range(0)
        for rank, options in enumerate(flights):
            own = range(len(self._options), len(self._options) + len(options))
            self._options += options
            self._upper += [len(rotations)] * len(options)
            self._choices.append(((starts + rank).tolist(), own))
            self._rows.append((list(own), len(rotations), len(rotations)))
            if rank:
                self._add_turnaround(
                    previous,
                    own,
                    int(self._pricer.instance.flights[starts[0] + rank]["turnaround"]),
                )
            previous = own

    def _add_turnaround(self, landing: range, leaving: range, turnaround: int) -> None:
        options = self._options
        for time in {options[k].take_off for k in leaving} - {NEVER}:
            if too_late := [k for k in landing if options[k].landing + turnaround > time]:
                too_soon = [k for k in leaving if options[k].take_off <= time]
                self._rows.append((too_late + too_soon, 0, 1))

    def build(self, **options: float | int) -> highspy.Highs:
        goal, count = self._goal, len(self._options)
        choice = _matrix([variables for variables, _, _ in self._rows], count)
        counts = _matrix([option.counts for option in self._options], len(self._price)).T.tocsr()
        blocks = np.flatnonzero((np.diff(counts.indptr) > 0) | (self._price > 0))
        capacity = self._pricer.capacity[blocks].astype(float)
        # A priced slot left empty uses up the gap too.
        least = capacity - np.floor((self._gap + 1e-6) / np.maximum(self._price[blocks], 1e-12))
        measures = np.zeros((4, count))
        measures[COST:] = np.array([option[1:4] for option in self._options]).reshape(-1, 3).T

        slacks = len(blocks) if goal.allows_overload else 0
        measures = np.hstack([measures, np.outer(np.arange(4) == OVERLOAD, np.ones(slacks))])
        matrix = sparse.vstack(
            [
                sparse.hstack([choice, sparse.csr_array((choice.shape[0], slacks))]),
                sparse.hstack([counts[blocks], -sparse.eye_array(len(blocks), slacks)]),
                sparse.csr_array(measures[: goal.measure]),
            ],
            format="csr",
        )
        budgets = [budget + tolerance(budget) / 2 for budget in goal.budgets]
        lower = [
            [row[1] for row in self._rows],
            np.where(least > 0, least, -np.inf),
            [-np.inf] * len(budgets),
        ]
        upper = [[row[2] for row in self._rows], capacity, budgets]

        highs = new_highs(mip_feasibility_tolerance=1e-7, mip_abs_gap=1e-7, **options)
        size, none = count + slacks, np.empty(0, dtype=np.int32)
        most = np.concatenate([self._upper, np.full(slacks, np.inf)])
        highs.addCols(
            size, measures[goal.measure], np.zeros(size), most, 0, none, none, np.empty(0)
        )
        highs.changeColsIntegrality(
            size, np.arange(size, dtype=np.int32), np.ones(size, dtype=np.uint8)
        )
        highs.addRows(
            matrix.shape[0],
            np.concatenate(lower),
            np.concatenate(upper),
            matrix.nnz,
            matrix.indptr[:-1],
            matrix.indices,
            matrix.data,
        )
        return highs

    def windows(self, values: NDArray[np.float64]) -> Records:
        windows, taken = self._pricer.blank(), np.rint(values).astype(int)
        first_slot = self._pricer.instance.flights["first_slot"]
        for flights, variables in self._choices:
            chosen = [self._options[k] for k in variables for _ in range(taken[k])]
            for flight, option in zip(flights, chosen, strict=True):
                slot = first_slot[flight]
                windows[slot : slot + len(option.windows)] = list(option.windows)
        return windows


def _matrix(rows: "list[list[int]] | list[tuple[int, ...]]", columns: int) -> sparse.csr_array:
    """The matrix that counts how often each row lists each column."""
    indices = np.array([column for row in rows for column in row], dtype=np.int64)
    starts = np.cumsum([0, *map(len, rows)])
    matrix = sparse.csr_array((np.ones(len(indices)), indices, starts), (len(rows), columns))
    matrix.sum_duplicates()
    return matrix
