"""The linear program that mixes candidate windows for each rotation within the capacities.

It is written as changes to a base plan. A rotation has no row until it has an alternative, a
column holds only the counts that differ from the base, and a block has no row until a solution
overloads it. On a national day that leaves a few hundred of 180,000 blocks.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from airslack.engine.pricing.pricer import Pricer, Tally
from airslack.engine.problem.arrays import COST, MEASURES, OVERLOAD, Floats, Ints, Records, slots_of
from airslack.engine.problem.objective import Duals, Goal, tolerance
from airslack.model.run import Run
from airslack.solver.highs import Status, new_highs, run_simplex, set_options

BASE = -1  # in place of a column: the rotation keeps its base windows
WHOLE = 1 - 1e-6
GOLDEN = 0.6180339887
DUAL, PRIMAL = 1, 4  # simplex: dual after a new restriction, primal after new columns


class _Vectors(NamedTuple):
    """Sparse rows or columns, as HiGHS takes them."""

    starts: Ints
    indices: Ints
    values: Floats


class Master:
    """`base` must meet the goal's budgets, so that the program always has a solution.

    Most changes of route and time cost no delay, and the simplex gets lost among them. A `nudge`
    is a tiny charge on every column, which keeps the solution near the base. `value` leaves it out.
    """

    def __init__(self, pricer: Pricer, goal: Goal, base: Records, nudge: float = 0.0) -> None:
        self.pricer, self.goal, self.base, self.nudge = pricer, goal, base, nudge
        self._base = pricer.tally(base)
        self._base_counts = self._matrix(self._base)
        self._spare = pricer.capacity - self._base.load(len(pricer.capacity))
        self._elastic_cost = 0.0  # none: rows hold strictly

        self.rotation = np.empty(0, dtype=np.int64)  # of each column
        self.shares = np.empty(0)  # of each column, in the last solution
        self.value, self.solves = np.inf, 0
        self.violation = 0.0  # of rows, once `loosen` allows it
        self.duals = Duals(goal.weights, np.zeros(len(pricer.capacity)))
        self._windows: list[bytes] = []
        self._known: set[tuple[int, bytes]] = set()
        self._changes = sparse.csr_array((0, len(pricer.capacity)))  # counts, less the base's
        self._gains = np.empty((0, MEASURES))  # measures, less the base's
        self._lp_column = np.empty(0, dtype=np.int32)
        self._elastic = np.empty(0, dtype=np.int32)
        self._block_row = np.full(len(pricer.capacity), -1, dtype=np.int32)
        self._rotation_row = np.full(len(pricer.rotations), -1, dtype=np.int32)
        self._strategy = PRIMAL

        self._highs = new_highs(presolve="off")
        totals = self._base.measures.sum(axis=0)
        self._offset = float(totals[goal.measure])
        room = np.array(goal.budgets) - totals[: goal.measure]
        room[COST : COST + 1] += [tolerance(b) / 2 for b in goal.budgets[COST : COST + 1]]
        rows = self._add_rows(room)  # row m is the budget of measure m
        self._add_slacks(rows[COST:], overload=False)
        self.add_blocks(np.flatnonzero(self._spare < 0))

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
        self._rotation_row[rowless] = self._add_rows(np.ones(len(rowless)))

        tally = self.pricer.tally(windows, rotations)
        changes = self._matrix(tally) - self._base_counts[rotations]
        gains = tally.measures - self._base.measures[rotations]
        entries = changes.tocoo()
        rows = self._block_row[entries.col]
        column, budget = np.nonzero(gains[:, : self.goal.measure])
        lp = sparse.csr_array(
            (
                np.concatenate([entries.data[rows >= 0], gains[column, budget], np.ones(len(new))]),
                (
                    np.concatenate([entries.row[rows >= 0], column, np.arange(len(new))]),
                    np.concatenate([rows[rows >= 0], budget, self._rotation_row[rotations]]),
                ),
            )
        )
        costs = gains[:, self.goal.measure] + self._nudges(len(self.rotation), len(new))
        added = self._add_lp_columns(costs, _Vectors(lp.indptr, lp.indices, lp.data))
        self._lp_column = np.concatenate([self._lp_column, added])
        self.rotation = np.concatenate([self.rotation, rotations])
        self._changes = sparse.vstack([self._changes, changes], format="csr")
        self._gains = np.concatenate([self._gains, gains])
        return len(new)

    def add_blocks(self, blocks: Ints) -> int:
        """Give these blocks a row, if they have none. Returns how many were new."""
        blocks = blocks[self._block_row[blocks] < 0]
        if len(blocks):
            counts = self._changes[:, blocks].T.tocsr()
            lp = _Vectors(counts.indptr, self._lp_column[counts.indices], counts.data)
            self._block_row[blocks] = rows = self._add_rows(self._spare[blocks].astype(float), lp)
            self._add_slacks(rows, overload=self.goal.allows_overload)
            self._strategy = DUAL
        return len(blocks)

    def overloaded_blocks(self) -> Ints:
        """The blocks without a row that the last solution overloads."""
        used = np.flatnonzero(self.shares > 1e-9)
        change = self.shares[used] @ self._changes[used]
        return np.flatnonzero((change > self._spare + 1e-6) & (self._block_row < 0))

    def solve(self, run: Run) -> bool:
        """False if the time ran out, or the simplex failed."""
        set_options(self._highs, simplex_strategy=self._strategy)
        status = run_simplex(self._highs, run)
        self.solves += 1
        self._strategy = PRIMAL
        if status == Status.kModelEmpty:
            self.value = self._offset
            return True
        if status != Status.kOptimal:
            return False
        solution = self._highs.getSolution()
        values = np.array(solution.col_value)
        self.shares, self.violation = values[self._lp_column], values[self._elastic].sum()
        nudged = float((self._nudges(0, len(self.shares)) * self.shares).sum())
        self.value = self._offset + self._highs.getObjectiveValue() - nudged
        row_duals = np.maximum(0.0, -np.array(solution.row_dual))
        row_duals[row_duals < 1e-10] = 0
        weights = self.goal.weights
        weights[: self.goal.measure] = row_duals[: self.goal.measure]
        blocks = self.blocks
        price = np.zeros(len(self._block_row))
        price[blocks] = row_duals[self._block_row[blocks]]
        self.duals = Duals(weights, price)
        return True

    def least_values(self, duals: Duals) -> Floats:
        """Each rotation's least value among the windows that the program knows."""
        least = np.zeros(len(self._rotation_row))
        np.minimum.at(
            least, self.rotation, self._gains @ duals.weights + self._changes @ duals.price
        )
        base = self._base.measures @ duals.weights + self._base_counts @ duals.price
        return np.asarray(base + least)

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
            self._highs.changeRowBounds(
                int(self._rotation_row[rotation]), -np.inf, float(not fixed)
            )
        else:
            self._highs.changeColBounds(int(self._lp_column[column]), float(fixed), np.inf)
        self._strategy = DUAL

    def drop_nudge(self) -> None:
        self.nudge, costs = 0.0, self._gains[:, self.goal.measure].copy()
        self._highs.changeColsCost(len(costs), self._lp_column, costs)

    def _nudges(self, first: int, count: int) -> Floats:
        """Between half the nudge and all of it, and no two alike, so that they break ties too."""
        return np.asarray(self.nudge * (1 - np.arange(first, first + count) * GOLDEN % 1 / 2))

    def loosen(self) -> None:
        """Let rows be violated at a high cost, so that a dive's dead end still yields prices."""
        dearest = max(self.duals.price.max(initial=0), self.duals.weights.max())
        self._elastic_cost = 20 * (1 + dearest)
        count = len(self._elastic)
        self._highs.changeColsCost(count, self._elastic, np.full(count, self._elastic_cost))
        self._highs.changeColsBounds(count, self._elastic, np.zeros(count), np.full(count, np.inf))

    def _matrix(self, tally: Tally) -> sparse.csr_array:
        shape = len(tally.measures), len(self.pricer.capacity)
        parts = np.ones(len(tally.blocks)), tally.blocks, tally.starts
        counts = sparse.csr_array(parts, shape, copy=True)
        counts.sum_duplicates()
        return counts

    def _add_slacks(self, rows: Ints, overload: bool) -> None:
        """Columns that let the rows be exceeded: as violation, and as `overload` that counts."""
        count = len(rows)
        alone = _Vectors(np.arange(count + 1), rows, -np.ones(count))
        if self.goal.measure == OVERLOAD:
            self._add_lp_columns(np.ones(count), alone)
            return
        if overload:
            both = np.column_stack([np.full(count, OVERLOAD), rows]).ravel()
            budgeted = _Vectors(2 * np.arange(count + 1), both, np.tile([1.0, -1.0], count))
            self._add_lp_columns(np.zeros(count), budgeted)
        cost = self._elastic_cost
        added = self._add_lp_columns(np.full(count, cost), alone, np.inf if cost else 0.0)
        self._elastic = np.concatenate([self._elastic, added])

    def _add_rows(self, upper: Floats, rows: _Vectors | None = None) -> Ints:
        first, count = self._highs.getNumRow(), len(upper)
        starts, indices, values = rows or (np.zeros(count + 1, int), np.empty(0, int), np.empty(0))
        lower = np.full(count, -np.inf)
        self._highs.addRows(count, lower, upper, len(values), starts[:-1], indices, values)
        return np.arange(first, first + count, dtype=np.int32)

    def _add_lp_columns(self, cost: Floats, columns: _Vectors, upper: float = np.inf) -> Ints:
        first, count = self._highs.getNumCol(), len(cost)
        starts, indices, values = columns
        bounds = np.zeros(count), np.full(count, upper)
        self._highs.addCols(count, cost, *bounds, len(values), starts[:-1], indices, values)
        return np.arange(first, first + count, dtype=np.int32)
