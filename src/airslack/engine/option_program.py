"""The integer program that picks one listed option for each flight."""

from collections.abc import Sequence

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from airslack.engine.arrays import COST, OVERLOAD, Floats, Records
from airslack.engine.goal import Goal, tolerance
from airslack.engine.options import NEVER, Option
from airslack.engine.pricing import Pricer
from airslack.highs import new_highs


class OptionProgram:
    """One integer variable for each option of each flight."""

    def __init__(self, pricer: Pricer, goal: Goal, price: Floats, gap: float) -> None:
        self._pricer, self._goal, self._gap = pricer, goal, gap
        self._price = price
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
        lower: list[ArrayLike] = [
            [row[1] for row in self._rows],
            np.where(least > 0, least, -np.inf),
            [-np.inf] * len(budgets),
        ]
        upper: list[ArrayLike] = [[row[2] for row in self._rows], capacity, budgets]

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


def _matrix(rows: Sequence[Sequence[int]], columns: int) -> sparse.csr_array:
    """The matrix that counts how often each row lists each column."""
    indices = np.array([column for row in rows for column in row], dtype=np.int64)
    starts = np.cumsum([0, *map(len, rows)])
    matrix = sparse.csr_array((np.ones(len(indices)), indices, starts), (len(rows), columns))
    matrix.sum_duplicates()
    return matrix
