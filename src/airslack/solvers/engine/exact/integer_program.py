"""Picking one listed option for each flight: by local search, or as an integer program."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airslack.model.capacities.blocks import NO_LIMIT
from airslack.model.solution import tolerance
from airslack.solvers.engine.exact.enumeration import NEVER, Option
from airslack.solvers.engine.heuristics.local_search import find_picks
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import COST, CRITERIA, OVERLOAD, Floats, Records
from airslack.solvers.engine.problem.objective import Duals, Goal
from airslack.solvers.linear.highs import Ending, Program, Vectors
from airslack.solvers.linear.scaling import CostScale
from airslack.support.runtime.run import Run

TRIES_PER_OPTION = 2_000  # in a local search, for each unit of effort


class _LinkingRows(NamedTuple):
    """The rows that join the flights: one for each block that matters, and the budgets."""

    counts: sparse.csr_array  # [block, option]
    least: Floats
    capacity: Floats
    price: Floats
    criteria: Floats  # [criterion, option]
    budgets: Floats


class Selection(NamedTuple):
    windows: Records | None  # the best choice found
    bound: float | None  # no choice does better; None if the search was cut short


class OptionProgram:
    """One integer variable for each option of each flight."""

    def __init__(self, pricer: Pricer, goal: Goal, duals: Duals, gap: float) -> None:
        self._pricer, self._goal, self._gap = pricer, goal, gap
        self._weights, self._price = duals
        self._options: list[Option] = []
        self._choices: list[tuple[list[int], range]] = []  # (flights alike, their variables)
        self._turnarounds: list[list[int]] = []  # variables of which one at most can be taken

    def add(self, rotations: list[int], flights: list[list[Option]]) -> None:
        starts = self._pricer.instance.rotation_start[rotations]
        previous = range(0)
        for rank, options in enumerate(flights):
            own = range(len(self._options), len(self._options) + len(options))
            self._options += options
            self._choices.append(((starts + rank).tolist(), own))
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
                self._turnarounds.append(too_late + too_soon)

    @cached_property
    def _linking_rows(self) -> _LinkingRows:
        counts = _matrix([option.counts for option in self._options], len(self._price)).T.tocsr()
        blocks = np.flatnonzero((np.diff(counts.indptr) > 0) | (self._price > 0))
        blocks = blocks[self._pricer.capacity[blocks] < NO_LIMIT]
        capacity, price = self._pricer.capacity[blocks].astype(float), self._price[blocks]
        # A priced slot left empty uses up the gap too.
        least = capacity - np.floor((self._gap + 1e-6) / np.maximum(price, 1e-12))
        criteria = np.zeros((CRITERIA, len(self._options)))
        criteria[COST:] = np.array([option[1:4] for option in self._options]).reshape(-1, 3).T
        budgets = np.array([budget + tolerance(budget) / 2 for budget in self._goal.budgets])
        least = np.where((price > 0) & (least > 0), least, -np.inf)
        return _LinkingRows(counts[blocks], least, capacity, price, criteria, budgets)

    def search(
        self, threshold: float, effort: int, random: np.random.Generator, run: Run
    ) -> Records | None:
        """A plan that reaches the threshold, by local search. Finding none proves nothing."""
        goal, count = self._goal, len(self._options)
        if goal.allows_overload:
            return None
        counts, least, capacity, price, criteria, budgets = self._linking_rows
        # Almost every move changes the objective. With the rows that must be met exactly added
        # in at their prices, the same limit is touched only by moves that use up the gap.
        exact, weights = price * (least == capacity), self._weights[: goal.criterion]
        objective = criteria[goal.criterion] + exact @ counts + weights @ criteria[: goal.criterion]
        room = threshold + exact @ capacity + weights @ budgets
        excess = np.array([option.value for option in self._options])
        for flights, own in self._choices:
            if not own:
                return None
            room -= len(flights) * objective[own].min()
            objective[own] -= objective[own].min()
            excess[own] -= excess[own].min()
        unit = max(1.0, self._gap)
        objective = np.round(objective / unit, 9)
        rows = [
            _matrix(self._turnarounds, count),
            counts,
            criteria[: goal.criterion],
            objective[None],
        ]
        upper = np.r_[np.ones(len(self._turnarounds)), capacity, budgets, room / unit]
        lower = np.full(len(upper), -np.inf)
        lower[len(self._turnarounds) :][: len(least)] = least
        taken = find_picks(
            sparse.vstack([sparse.csr_array(part) for part in rows], format="csr"),
            np.column_stack([lower, upper]),
            np.array([(own.start, own.stop) for flights, own in self._choices for _ in flights]),
            excess / unit,
            TRIES_PER_OPTION * count * effort,
            random,
            run,
        )
        return None if taken is None else self.windows(taken)

    def solve(self, threshold: float, nodes: int, run: Run, tolerance: float) -> Selection:
        """The best choice if any reaches the threshold. `tolerance` is that of integrality."""
        goal, count = self._goal, len(self._options)
        counts, least, capacity, _, criteria, budgets = self._linking_rows
        alike = np.array([len(flights) for flights, _ in self._choices])
        sizes = [len(own) for _, own in self._choices]
        if not all(sizes):
            return Selection(None, np.inf)
        # Only what an option costs above its flight's cheapest is left for HiGHS to resolve.
        cheapest = np.minimum.reduceat(criteria[COST], [own.start for _, own in self._choices])
        offsets, factors = np.zeros(CRITERIA), np.ones(CRITERIA)
        offsets[COST] = alike @ cheapest
        ceiling = [*budgets, threshold, threshold][COST]
        scale = CostScale(max(0.0, ceiling - offsets[COST]))
        criteria, factors[COST] = criteria.copy(), scale.factor
        criteria[COST] = scale(criteria[COST] - np.repeat(cheapest, sizes))
        offset, factor = offsets[goal.criterion], factors[goal.criterion]

        choice = _matrix([*(own for _, own in self._choices), *self._turnarounds], count)
        slacks = len(capacity) if goal.allows_overload else 0
        criteria = np.hstack([criteria, np.outer(np.arange(CRITERIA) == OVERLOAD, np.ones(slacks))])
        matrix = sparse.vstack(
            [
                sparse.hstack([choice, sparse.csr_array((choice.shape[0], slacks))]),
                sparse.hstack([counts, -sparse.eye_array(len(capacity), slacks)]),
                sparse.csr_array(criteria[: goal.criterion]),
            ],
            format="csr",
        )
        room = (budgets - offsets[: goal.criterion]) * factors[: goal.criterion]
        lower = np.r_[alike, np.zeros(len(self._turnarounds)), least, [-np.inf] * len(room)]
        upper = np.r_[alike, np.ones(len(self._turnarounds)), capacity, room]
        program = Program(
            mip_feasibility_tolerance=tolerance,
            mip_abs_gap=1e-7,
            mip_max_nodes=min(nodes, 2**31 - 1),
            objective_bound=float((goal.cutoff(threshold) - offset) * factor),
        )
        most = np.r_[np.repeat(alike, sizes), [np.inf] * slacks]
        program.make_integer(program.add_columns(criteria[goal.criterion], 0, most))
        program.add_rows(lower, upper, Vectors.of(matrix))
        result = program.solve_mip(run)
        windows = None if result.values is None else self.windows(result.values)
        if result.ending == Ending.STOPPED:
            return Selection(windows, None)
        return Selection(windows, offset + result.objective / factor)

    def windows(self, values: ArrayLike) -> Records:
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
