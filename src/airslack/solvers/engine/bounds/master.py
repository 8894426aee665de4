"""The Dantzig-Wolfe master problem: it mixes each rotation's columns within the capacities.

It is written as changes to a base plan. A rotation has no row until it has an alternative, a
column holds only the counts that differ from the base, and a block has no row until a solution
overloads it. On a national day that leaves a few hundred of 180,000 blocks.
"""

import numpy as np
from scipy import sparse

from airslack.model.solution import tolerance
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    OVERLOAD,
    Floats,
    Ints,
    Records,
    slots_of,
)
from airslack.solvers.engine.problem.objective import Duals, Goal
from airslack.solvers.linear.highs import Program, Vectors
from airslack.solvers.linear.scaling import CostScale
from airslack.support.runtime.run import Run

BASE = -1  # in place of a column: the rotation keeps its base windows
WHOLE = 1 - 1e-6
GOLDEN = 0.6180339887
DUAL, PRIMAL = 1, 4  # simplex: dual after a new restriction, primal after new columns


class Master:
    """`base` must meet the goal's budgets, so that the program always has a solution.

    Most changes of route and time cost no delay, and the simplex stalls among them. The usual
    remedy is a cost `perturbation`: a tiny charge on every column, which here keeps the solution
    near the base. `value` leaves it out.
    """

    def __init__(
        self, pricer: Pricer, goal: Goal, base: Records, perturbation: float = 0.0
    ) -> None:
        self.pricer, self.goal, self.base, self.perturbation = pricer, goal, base, perturbation
        self._base = pricer.tally(base)
        self._base_counts = self._base.matrix(len(pricer.capacity))
        self.spare = pricer.capacity - self._base.load(len(pricer.capacity))
        self._elastic_cost = 0.0  # none: rows hold strictly
        self._dearest = 0.0  # of the rows that join the rotations

        self.rotation = np.empty(0, dtype=np.int64)  # of each column
        self.shares = np.empty(0)  # of each column, in the last solution
        self.value, self.solves = np.inf, 0
        self.duals = Duals(goal.weights, np.zeros(len(pricer.capacity)))
        self._windows: list[bytes] = []
        self._known: set[tuple[int, bytes]] = set()
        self.changes = sparse.csr_array((0, len(pricer.capacity)))  # counts, less the base's
        self.gains = np.empty((0, CRITERIA))  # criteria, less the base's
        self._lp_column = np.empty(0, dtype=np.int32)
        self._elastic = np.empty(0, dtype=np.int32)
        self._block_row = np.full(len(pricer.capacity), -1, dtype=np.int32)
        self._rotation_row = np.full(len(pricer.rotations), -1, dtype=np.int32)
        self._strategy = PRIMAL

        self._program = Program(presolve="off")
        self.base_criteria = totals = self._base.criteria.sum(axis=0)
        self._cost_scale = CostScale(max([totals[COST], *goal.budgets[COST : COST + 1]]))
        self._factors = np.where(np.arange(CRITERIA) == COST, self._cost_scale.factor, 1.0)
        self._offset = float(totals[goal.criterion])
        room = np.array(goal.budgets) - totals[: goal.criterion]
        room[COST : COST + 1] += [tolerance(b) / 2 for b in goal.budgets[COST : COST + 1]]
        rows = self._program.add_rows(
            -np.inf, room * self._factors[: goal.criterion]
        )  # row m is the budget of criterion m
        self._add_slacks(rows[COST:], overload=False)
        self.add_blocks(np.flatnonzero(self.spare < 0))

    @property
    def blocks(self) -> Ints:
        """The blocks that have a row."""
        return np.flatnonzero(self._block_row >= 0)

    def add_columns(self, rotations: Ints, windows: Records) -> int:
        """Offer these rotations' windows as alternatives. Returns how many were new."""
        starts, new = self.pricer.instance.slot_start, []
        raw, base, size = windows.view(np.uint8), self.base.view(np.uint8), windows.itemsize
        firsts, ends = (starts[rotations] * size).tolist(), (starts[rotations + 1] * size).tolist()
        for rotation, first, end in zip(rotations.tolist(), firsts, ends, strict=True):
            own = raw[first:end].tobytes()
            if (rotation, own) not in self._known and own != base[first:end].tobytes():
                self._known.add((rotation, own))
                self._windows.append(own)
                new.append(rotation)
        if not new:
            return 0
        rotations = np.array(new)
        rowless = rotations[self._rotation_row[rotations] < 0]
        self._rotation_row[rowless] = self._program.add_rows(-np.inf, np.ones(len(rowless)))

        tally = self.pricer.tally(windows, rotations)
        changes = tally.matrix(len(self.spare)) - self._base_counts[rotations]
        gains = tally.criteria - self._base.criteria[rotations]
        entries = changes.tocoo()
        rows = self._block_row[entries.col]
        scaled = self._scaled(gains)
        column, budget = np.nonzero(scaled[:, : self.goal.criterion])
        lp = sparse.csr_array(
            (
                np.concatenate(
                    [entries.data[rows >= 0], scaled[column, budget], np.ones(len(new))]
                ),
                (
                    np.concatenate([entries.row[rows >= 0], column, np.arange(len(new))]),
                    np.concatenate([rows[rows >= 0], budget, self._rotation_row[rotations]]),
                ),
            )
        )
        costs = scaled[:, self.goal.criterion] + self._perturbations(len(self.rotation), len(new))
        added = self._program.add_columns(costs, entries=Vectors.of(lp))
        self._lp_column = np.concatenate([self._lp_column, added])
        self.rotation = np.concatenate([self.rotation, rotations])
        self.changes = sparse.vstack([self.changes, changes], format="csr")
        self.gains = np.concatenate([self.gains, gains])
        return len(new)

    def add_blocks(self, blocks: Ints) -> int:
        """Give these blocks a row, if they have none. Returns how many were new."""
        blocks = blocks[self._block_row[blocks] < 0]
        if len(blocks):
            counts = self.changes[:, blocks].T.tocsr()
            lp = Vectors(counts.indptr, self._lp_column[counts.indices], counts.data)
            self._block_row[blocks] = rows = self._program.add_rows(-np.inf, self.spare[blocks], lp)
            self._add_slacks(rows, overload=self.goal.allows_overload)
            self._strategy = DUAL
        return len(blocks)

    def overloaded_blocks(self) -> Ints:
        """The blocks without a row that the last solution overloads."""
        used = np.flatnonzero(self.shares > 1e-9)
        change = self.shares[used] @ self.changes[used]
        return np.flatnonzero((change > self.spare + 1e-6) & (self._block_row < 0))

    def solve(self, run: Run) -> bool:
        """False if the time ran out."""
        self._program.set_options(simplex_strategy=self._strategy)
        result = self._program.solve_lp(run)
        self.solves += 1
        self._strategy = PRIMAL
        if result.values is None or result.row_duals is None:
            return False
        values, criterion = result.values, self.goal.criterion
        self.shares = values[self._lp_column]
        perturbed = float((self._perturbations(0, len(self.shares)) * self.shares).sum())
        self.value = self._offset + (result.objective - perturbed) / self._factors[criterion]
        row_duals = np.where(result.row_duals < -1e-10, -result.row_duals, 0.0)
        joining = np.delete(row_duals, self._rotation_row[self._rotation_row >= 0])
        self._dearest = float(joining.max(initial=0))
        row_duals /= self._factors[criterion]
        weights = self.goal.weights
        weights[:criterion] = row_duals[:criterion] * self._factors[:criterion]
        blocks = self.blocks
        price = np.zeros(len(self._block_row))
        price[blocks] = row_duals[self._block_row[blocks]]
        self.duals = Duals(weights, price)
        return True

    def least_values(self, duals: Duals) -> Floats:
        """Each rotation's least value among the windows that the program knows."""
        least = np.zeros(len(self._rotation_row))
        np.minimum.at(least, self.rotation, self.gains @ duals.weights + self.changes @ duals.price)
        base = self._base.criteria @ duals.weights + self._base_counts @ duals.price
        return np.asarray(base + least)

    def reduced_costs(self, duals: Duals) -> Floats:
        """By column: how much more it costs than the best that its rotation has."""
        values = self.gains @ duals.weights + self.changes @ duals.price
        least = np.zeros(len(self._rotation_row))
        np.minimum.at(least, self.rotation, values)
        return np.asarray(values - least[self.rotation])

    def leaders(self) -> tuple[Ints, Floats]:
        """For each rotation, the column with the largest share, or BASE; and that share."""
        owners = self.rotation[: len(self.shares)]
        share = 1.0 - np.bincount(owners, self.shares, len(self._rotation_row)).astype(float)
        leader = np.full(len(share), BASE)
        ahead = np.flatnonzero(self.shares > share[owners])
        ahead = ahead[np.argsort(self.shares[ahead], kind="stable")]
        leader[owners[ahead]], share[owners[ahead]] = ahead, self.shares[ahead]
        return leader, share

    def windows(self, columns: Ints) -> Records:
        """The base plan with these columns, at most one a rotation, in place."""
        columns = columns[columns != BASE]
        windows = self.base.copy()
        slots = slots_of(self.pricer.instance, self.rotation[columns])
        raw = b"".join([self._windows[column] for column in columns])
        windows[slots] = np.frombuffer(raw, dtype=windows.dtype)
        return windows

    def fix(self, rotation: int, column: int, fixed: bool = True) -> None:
        if column == BASE:
            row = int(self._rotation_row[rotation])
            self._program.set_row_bounds(row, -np.inf, float(not fixed))
        else:
            self._program.set_column_bounds(self._lp_column[[column]], float(fixed), np.inf)
        self._strategy = DUAL

    def drop_perturbation(self) -> None:
        self.perturbation = 0.0
        self._program.set_costs(self._lp_column, self._scaled(self.gains)[:, self.goal.criterion])

    def _scaled(self, gains: Floats) -> Floats:
        scaled = gains.copy()
        scaled[:, COST] = self._cost_scale(gains[:, COST])
        return scaled

    def _perturbations(self, first: int, count: int) -> Floats:
        """From half the perturbation to all of it, and no two alike, so that they break ties."""
        perturbation = self.perturbation * self._factors[self.goal.criterion]
        return np.asarray(perturbation * (1 - np.arange(first, first + count) * GOLDEN % 1 / 2))

    def loosen(self) -> None:
        """Let rows be violated at a high cost, so that a dive's dead end still yields prices."""
        self._elastic_cost = 20 * (1 + max(1.0, self._dearest))
        self._program.set_costs(self._elastic, self._elastic_cost)
        self._program.set_column_bounds(self._elastic, 0, np.inf)

    def _add_slacks(self, rows: Ints, overload: bool) -> None:
        """Columns that let the rows be exceeded: as violation, and as `overload` that counts."""
        count = len(rows)
        alone = Vectors(np.arange(count + 1), rows, -np.ones(count))
        if self.goal.criterion == OVERLOAD:
            self._program.add_columns(np.ones(count), entries=alone)
            return
        if overload:
            both = np.column_stack([np.full(count, OVERLOAD), rows]).ravel()
            budgeted = Vectors(2 * np.arange(count + 1), both, np.tile([1.0, -1.0], count))
            self._program.add_columns(np.zeros(count), entries=budgeted)
        cost = self._elastic_cost
        added = self._program.add_columns(np.full(count, cost), 0, np.inf if cost else 0, alone)
        self._elastic = np.concatenate([self._elastic, added])
