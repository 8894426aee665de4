"""The road to a proof, where few blocks bind: the simplex, dives, and the exact search."""

import numpy as np

from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.bounds.column_generation import ColumnGeneration
from airslack.solvers.engine.exact.reduced_cost_search import ReducedCostSearch
from airslack.solvers.engine.heuristics.construction import construct
from airslack.solvers.engine.heuristics.diving import dive
from airslack.solvers.engine.heuristics.restricted_master import solve_restricted
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import COST, OVERLOAD, cost_unit
from airslack.support.runtime import shares

PERTURBATION = 1e-4  # of a typical flight's cost for one period
DIVES = 2  # each time
DIVE_NOISE = 0.5
SHORT_DIVE = 20  # solves
COLD_ROWS = 400  # the most for a simplex that has no relaxation's columns to start from
SIMPLEX_BLOCKS = 600


def simplex_blocks(effort: float) -> float:
    """The most binding blocks worth the simplex, whose time grows with a high power of them."""
    return float(SIMPLEX_BLOCKS * effort**0.25)


class Prover:
    """For one criterion. It stops once the bound is `enough`. If HiGHS fails, the run says so."""

    def __init__(self, best: Incumbent, criterion: int, enough: float = np.inf) -> None:
        self._best, self._criterion, self._enough = best, criterion, enough
        self._columns: ColumnGeneration | None = None
        self._search: ReducedCostSearch | None = None

    def advance(self, effort: int, relaxation: AugmentedLagrangian | None = None) -> None:
        """Go on from the last time. The relaxation's columns and prices give a head start."""
        best, criterion = self._best, self._criterion
        columns, self._columns = self._columns, None
        with best.run.despite_solver_failure():
            if columns is None or columns.goal != best.goal(criterion):
                unit = cost_unit(best.pricer.instance) if criterion == COST else 1.0
                columns = ColumnGeneration(
                    best, criterion, PERTURBATION * unit * (criterion <= COST), relaxation
                )
                self._search = None
            self._advance(columns, effort, relaxation)
            self._columns = columns

    def _advance(
        self, columns: ColumnGeneration, effort: int, relaxation: AugmentedLagrangian | None
    ) -> None:
        best, run, small = self._best, self._best.run, self._best.pricer.small
        with run.share(shares.COLUMN_GENERATION):
            columns.generate(3 * simplex_blocks(effort) if relaxation else COLD_ROWS * effort)
        if not columns.solved:
            return
        if self._search is None and small and self._criterion > COST and self._open(columns):
            # The bound can nearly always be met, and searches for nothing less are quick.
            best.offer(dive(columns, 0.0, SHORT_DIVE, exacting=True))
            with run.share(shares.QUICK_CLOSING):
                self._close(columns, effort)
        for attempt in range(DIVES if self._criterion > COST else 1):
            if not best.done(self._criterion) and columns.goal == best.goal(self._criterion):
                noise = DIVE_NOISE if attempt or effort > 1 else 0.0
                with run.share(shares.DIVE):
                    windows = dive(columns, noise, (10 if small else 2) * SHORT_DIVE * effort)
                if not best.offer(windows) and self._criterion == OVERLOAD:
                    construct(best, windows)
        if columns.master.perturbation and self._open(columns):
            columns.sharpen()
            with run.share(shares.COLUMN_GENERATION):
                columns.generate()
        if relaxation and not small and columns.solved and self._open(columns):
            for rotations, windows in relaxation.columns(used_only=False):
                columns.master.add_columns(rotations, windows)
            with run.share(shares.RESTRICTED_MASTER):
                best.offer(solve_restricted(columns, effort))
        with run.share(shares.CLOSING):
            self._close(columns, 2 * effort if self._search else effort)

    def _close(self, columns: ColumnGeneration, effort: int) -> None:
        if columns.solved and self._open(columns):
            self._search = self._search or ReducedCostSearch(columns)
            self._search.close(effort, self._enough)

    def _open(self, columns: ColumnGeneration) -> bool:
        best, criterion = self._best, self._criterion
        current = columns.goal == best.goal(criterion)
        return current and not best.done(criterion) and best.bound(criterion) < self._enough
