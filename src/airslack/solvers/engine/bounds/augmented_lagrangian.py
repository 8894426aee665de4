"""The LP relaxation by the method of multipliers, for when thousands of blocks bind.

A round mixes each rotation's columns against prices that rise with the overload, and beside that
prices new columns at the last round's multipliers. Pricing is exact, so each round gives a bound.

The pool knows few ways round a block that has only just filled, so a price would overshoot by far
and set off a wave of detours. Each may therefore only move within a box in a round.

No price of the delay cost rises above a *fine*, at which an overload is the cheaper way. Where no
fractional plan fits, the blocks at the fine are those that prove it.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from airslack.solvers.engine.bounds import descent_kernel
from airslack.solvers.engine.bounds.column_pool_kernel import ColumnPool, admit_columns, least_known
from airslack.solvers.engine.bounds.descent_kernel import (
    Reduced,
    descend,
    reduce_pool,
    restore_pool,
)
from airslack.solvers.engine.incumbent import Budget, Incumbent
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    OVERLOAD,
    Floats,
    Instance,
    Ints,
    Records,
    dearest_flight,
)
from airslack.solvers.engine.problem.objective import Duals

log = logging.getLogger(__name__)
FEW_ROUNDS = 6


@dataclass(frozen=True)
class MultiplierParameters:
    """A block's penalty parameter is the rise in its price for each count above capacity."""

    columns: int = 8  # kept for each rotation
    passes: int = 20  # of descent in a round
    penalty_parameter: float = 0.2  # of a free block, in units of the objective
    # Long queues need prices a thousand times those of the rest, so the parameter grows with the
    # price, and with a gain for each round in which the price moves the same way again.
    penalty_parameter_per_price: float = 0.2
    gain_step: float = 1.2
    most_gain: float = 30.0
    box: tuple[float, float] = 0.7, 1.6  # the least and the most that a price is multiplied by
    box_margin: float = 2.0  # in units, on either side
    watched_rounds: int = 10  # for which a block stays a row after it was last full
    weight_step: float = 3.0  # the first factor by which a budget's weight changes
    slack_response: float = 0.7  # the slack used falls by about this power of the cost's weight
    least_gain: float = 1e-7  # of a new column
    fines: tuple[float, float] = 25.0, 1e5  # the first and the highest, times the dearest flight


PARAMETERS = MultiplierParameters()


class AugmentedLagrangian:
    """The relaxation of one criterion. `duals` are those of its best bound.

    `unit` is a small gain in that criterion. For a later criterion than the cost, `capacity` may
    be above the true one where overloads are allowed; the bounds hold for the true one. `plans`
    give the first columns. By default that is the best plan.
    """

    def __init__(
        self,
        best: Incumbent,
        criterion: int,
        start: Duals,
        unit: float,
        capacity: Ints,
        plans: Sequence[Records] = (),
    ) -> None:
        self.best, self.criterion, self.unit = best, criterion, unit
        self.pricer = pricer = best.pricer
        self.capacity = capacity
        self.duals, self.bound = start, -np.inf
        self.seconds_per_round = 0.0
        # Of a slack, this much is left unused: what rounding is expected to add to the cost.
        self.reserve = best.budget.least - best.budget.bound if best.budget else 0.0
        self._least_values = 0.0  # the sum of the rotations', at `duals`
        self._weights, self._multiplier = start.weights.copy(), start.price.copy()
        self._excess = -np.minimum(self.capacity, len(best.windows)).astype(float)
        self._gain, self._last_change = np.ones(len(self._excess)), np.zeros(len(self._excess))
        self._last_full = np.full(len(self._excess), -PARAMETERS.watched_rounds)
        self._weight_steps = np.full(CRITERIA, PARAMETERS.weight_step)
        self.fine = first_fine(pricer.instance) if criterion == COST else np.inf
        self._rounds, self._trial = 0, pricer.blank()
        self._random = best.random.spawn(1)[0]
        self.pool = new_pool(pricer)
        first, *others = plans or [best.windows]
        self._admit(pricer.rotations, first)
        for plan in others:
            self._admit(pricer.differing(first, plan), plan)

    def solve(self, rounds: int, accuracy: float, leaving: int = 0) -> None:
        """Go on until the fractional plan is within this share of the bound.

        After a few rounds, it also stops if time is left for no more than `leaving` others.
        """
        best = self.best
        for number in range(rounds):
            if number >= FEW_ROUNDS and best.run.remaining < leaving * self.seconds_per_round:
                best.run.stopped = "time limit"
                break
            if best.run.over or best.finished_with(self.criterion):
                break
            began, error = best.run.elapsed, self.advance()
            self.seconds_per_round = best.run.elapsed - began
            log.debug(
                "multipliers: round %d, bound %.8g, error %.2g", self._rounds, self.bound, error
            )
            if error < 4 * accuracy and not self._reweigh(accuracy) and error < accuracy:
                break
        self._prove_overload()
        self._prove_despite_overloads()
        if self._rounds:
            log.info(
                "multipliers: bound %.8g after %d rounds, %d blocks priced",
                *(self.bound, self._rounds, self.binding),
            )

    def prove(self) -> None:
        """Offer the bound, which depends on the best plan's earlier criteria."""
        if self._rounds:
            self.best.prove_by(self.best.goal(self.criterion), self.duals, self._least_values)

    def prove_exactly(self) -> None:
        """A round's bound gives away `least_gain` for each rotation, which may be all it lacks."""
        best, lost = self.best, PARAMETERS.least_gain * len(self.pricer.movable)
        gap = best.value(self.criterion) - best.bound(self.criterion)
        if gap <= 2 * lost and not best.proved(self.criterion):
            best.prove_at(self.criterion, self.duals)

    def raise_fine(self) -> None:
        first, highest = PARAMETERS.fines
        self.fine = min(4 * self.fine, first_fine(self.pricer.instance) * highest / first)

    @property
    def overload(self) -> int:
        """That of the fractional plan, where it pays the fine."""
        return round(float(self._excess[self._multiplier >= self.fine].clip(0).sum()))

    @property
    def binding(self) -> int:
        """How many blocks have a price."""
        return int(np.count_nonzero(self._multiplier))

    @property
    def guide(self) -> Duals:
        """The duals that fit the fractional plan."""
        same_weights = np.array_equal(self._weights, self.duals.weights)
        return self.duals if same_weights else Duals(self._weights.copy(), self._multiplier.copy())

    @property
    def criteria(self) -> Floats:
        """Those of the fractional plan, but for its overload."""
        return np.asarray(np.einsum("rc,rcm->m", self.pool.share, self.pool.criteria))

    def leaders(self) -> Records:
        """Each rotation's column of the largest share."""
        column = np.repeat(self.pool.share.argmax(axis=1), np.diff(self.pricer.instance.slot_start))
        return np.asarray(self.pool.windows[column, np.arange(len(column))])

    def columns(self, used_only: bool) -> list[tuple[Ints, Records]]:
        """The pool in layers: some rotations, and a plan that holds a column of each."""
        pool = self.pool
        present = (
            pool.share > 0 if used_only else np.arange(PARAMETERS.columns) < pool.size[:, None]
        )
        return [
            (np.flatnonzero(own), layer) for own, layer in zip(present.T, pool.windows, strict=True)
        ]

    def advance(self) -> float:
        """One round. Returns how far the fractional plan is from the bound, as a share of it."""
        pool, duals = self.pool, Duals(self._weights.copy(), self._multiplier.copy())
        order = self._random.permutation(np.flatnonzero(pool.size > 1))
        least_values, improved = self._price(pool, duals, partial(self._descend, order))
        self._admit(improved, self._trial)
        self._rounds += 1

        goal = self.best.goal(self.criterion)
        priced = np.flatnonzero(duals.price > 0)
        dual = least_values - float(duals.price[priced] @ self.capacity[priced])
        bound = dual - float(duals.weights[COST : self.criterion] @ goal.budgets[COST:])
        if bound > self.bound:
            self.duals, self.bound, self._least_values = duals, bound, least_values
            self.prove()
        over = np.flatnonzero(self._excess > 0)
        excess, price = self._excess[over], duals.price[over]
        fined = price >= self.fine
        fines = float(excess[fined] @ price[fined])
        error = abs(float((pool.share * pool.value).sum()) + fines - dual)
        # Where a slot is worth more than any flight, what is left over may not fit at all.
        dear = price > self.fine / PARAMETERS.fines[0]
        at_risk = np.select([fined, dear, price > 0], [0, self.fine, price / 2], self.unit)
        error += float(excess @ at_risk)
        return error / max(self.best.at_stake(self.criterion, bound - fines), self.unit)

    def _price(
        self, pool: ColumnPool, duals: Duals, *beside: Callable[[], None]
    ) -> tuple[float, Ints]:
        """The sum of the least values, and the rotations for which `_trial` is a better column."""
        pricer, known = self.pricer, np.empty(len(self.pricer.rotations))
        least_known(pool, duals.price, pricer.instance.slot_start, known, self._trial)
        limits = known[pricer.movable] - PARAMETERS.least_gain
        values = limits.copy()
        pricing = pricer.pricing_tasks(pricer.movable, *duals, self._trial, values, hinted=True)
        pricer.workers.run([*beside, *pricing])
        known[pricer.movable] = np.maximum(values, 0)
        return float(known.sum()), pricer.movable[values < limits]

    def _descend(self, order: Ints) -> None:
        tuning, pool, excess = PARAMETERS, self.pool, self._excess
        self._last_full[(self._multiplier > 0) | (excess > -0.5)] = self._rounds
        blocks = np.flatnonzero(self._last_full > self._rounds - tuning.watched_rounds)
        row_of = np.zeros(len(excess), dtype=np.uint32)
        row_of[blocks] = 1 + np.arange(len(blocks))
        reduced, before = new_reduced(pool, order, 1 + len(blocks)), self._multiplier[blocks]
        rows = reduced.rows[1:]
        penalty_parameter = (
            tuning.penalty_parameter * self.unit + tuning.penalty_parameter_per_price * before
        )
        rows["multiplier"], rows["penalty_parameter"] = (
            before,
            penalty_parameter * self._gain[blocks],
        )
        rows["level"] = before + rows["penalty_parameter"] * excess[blocks]

        margin = tuning.box_margin * self.unit
        rows["ceiling"] = np.minimum(self.fine, tuning.box[1] * before + margin)
        rows["floor"] = np.maximum(0, tuning.box[0] * before - margin)

        reduce_pool(pool, order, row_of, reduced)
        descend(reduced, tuning.passes)
        restore_pool(pool, excess, reduced.columns)

        change = rows["multiplier"] - before
        same_way = change * self._last_change[blocks] > 0
        gain = self._gain[blocks] * tuning.gain_step ** np.where(same_way, 1, -2)
        self._gain[blocks] = gain.clip(1, tuning.most_gain)
        self._multiplier[blocks], self._last_change[blocks] = rows["multiplier"], change

    def _admit(self, rotations: Ints, windows: Records) -> None:
        instance = self.pricer.instance
        admit_columns(instance, self.pool, self._excess, rotations, self._weights, windows)

    def _reweigh(self, accuracy: float) -> bool:
        """Weigh a budget more if it is overspent, and less if it is not used. False if all fit."""
        pool, best, changed, spent = self.pool, self.best, False, self.criteria
        for criterion in range(COST, self.criterion):
            # The prices that go with a budget's weight are those of its own step.
            own = best.duals_of(criterion)
            overspent = spent[criterion] + own.price @ self._excess - best.criteria[criterion]
            step, weight = self._weight_steps[criterion], self._weights[criterion]
            if (step - 1) * overspent < 0:
                step = step**-0.6
            change = weight * (step - 1)
            at_stake = overspent * change
            if criterion == COST and best.budget:
                change, at_stake = self._towards(best.budget, spent[COST])
            if at_stake > accuracy * max(self.bound, self.unit):
                self._weight_steps[criterion], changed = step, True
                self._weights = np.maximum(self._weights + change * own.weights, self._weights / 10)
                self._multiplier = np.maximum(0, self._multiplier + change * own.price)
        if changed:
            pool.value[:] = pool.criteria @ self._weights
        return changed

    def _towards(self, budget: Budget, spent: float) -> tuple[float, float]:
        """The change in the cost's weight that should use the slack up, and what depends on it."""
        slack, weight = budget.most - budget.bound, self._weights[COST]
        allowed, used = max(slack - self.reserve, slack / 10, 1e-9), max(spent - budget.bound, 0.0)
        most = PARAMETERS.weight_step
        factor = np.clip((used / allowed) ** PARAMETERS.slack_response, 1 / most, most)
        return float(weight * (factor - 1)), float(weight * abs(used - allowed))

    def _prove_overload(self) -> None:
        """With the cost left out, by prices of 1 on the dearest blocks, or else in proportion."""
        best, share = self.best, self._multiplier / self.fine
        free = self.pool._replace(value=np.zeros_like(self.pool.value))
        for price in (share.round(), share):
            if best.bound(OVERLOAD) < min(self.overload, best.criteria[OVERLOAD]):
                duals = Duals(np.eye(CRITERIA)[OVERLOAD], price)
                best.prove_by(best.goal(OVERLOAD), duals, self._price(free, duals)[0])

    def _prove_despite_overloads(self) -> None:
        """A bound pays the dearest price for each overload, and gets it back where they must be."""
        best, pricer = self.best, self.pricer
        if (self.capacity > pricer.capacity).any() and not best.run.over:
            weights, price = self.duals
            forced = np.maximum(
                best.duals_of(OVERLOAD).price.clip(max=1), self.capacity > pricer.capacity
            )
            best.prove_at(self.criterion, Duals(weights, np.maximum(price, price.max() * forced)))


def first_fine(instance: Instance) -> float:
    return PARAMETERS.fines[0] * dearest_flight(instance)


def new_pool(pricer: Pricer) -> ColumnPool:
    most, width = pricer.most_counts, PARAMETERS.columns
    shape = len(most), width
    starts = width * (np.cumsum(most) - most)[:, None] + np.arange(width) * most[:, None]
    return ColumnPool(
        size=np.zeros(len(most), dtype=np.int32),
        share=np.zeros(shape),
        criteria=np.zeros((*shape, CRITERIA)),
        value=np.zeros(shape),
        priced_value=np.zeros(shape),
        starts=starts,
        ends=starts.copy(),
        blocks=np.empty(width * most.sum(), dtype=np.uint32),
        windows=np.tile(pricer.blank(), (width, 1)),
    )


def new_reduced(pool: ColumnPool, rotations: Ints, rows: int) -> Reduced:
    longest: Floats = (pool.ends - pool.starts)[rotations].max(axis=1, initial=0)
    sizes = pool.size[rotations]
    return Reduced(
        first_column=np.zeros(len(rotations) + 1, dtype=np.uint32),
        columns=np.zeros(sizes.sum(), dtype=descent_kernel.COLUMN),
        entries=np.empty(2 * int(longest @ sizes) + 1, dtype=descent_kernel.ENTRY),
        rows=np.zeros(rows, dtype=descent_kernel.ROW),
        step=np.empty(4 * int(longest.max(initial=0)) + 1, dtype=descent_kernel.ENTRY),
    )
