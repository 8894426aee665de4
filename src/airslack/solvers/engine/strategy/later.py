"""The searches that follow the delay cost: for the fewest windows moved, and for width."""

from functools import partial

import numpy as np

from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.heuristics import flexibility, slack
from airslack.solvers.engine.heuristics.annealing import Length
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    MOVED,
    OVERLOAD,
    Records,
    cost_unit,
)
from airslack.solvers.engine.problem.objective import Duals
from airslack.solvers.engine.strategy.steps import MULTIPLIER_ROUNDS, Heuristic, PricedStep
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

STEADY_ROUNDS = 15  # of the multipliers at first, in a large re-plan: little is left to gain
TRADING_GAP = 5e-3  # with more than this left in step 1, annealing cannot match its cost
BUDGET_WEIGHT = 3.0  # times what a whole flight can gain in step 2
GAP_WEIGHT = 0.05  # of step 2's value: the most that step 1's gap may take off its bound
SLACK_TEMPERATURE = 0.3  # times the mean price: the square of the temperature scale
SLACK_GAIN = 0.2  # of step 2's value: a first guess at what a slack is worth


class LaterStep(PricedStep):
    """For MOVED or WIDTH_LOSS. A large day begins with a few sweeps that need no prices."""

    def __init__(self, best: Incumbent, criterion: int) -> None:
        brief = not (best.pricer.small or best.pricer.steady)
        super().__init__(best, criterion, iteration=-1 if brief else 0)
        self._relaxation: AugmentedLagrangian | None = None
        self._filled: Records | None = None

    def _search(self) -> None:
        best = self.best
        if best.windows is not self._filled:  # an earlier step has found another plan
            flexibility.fill(best)
        if best.done(self.criterion):
            return
        if self.iteration < 0:
            if not best.criteria[OVERLOAD]:
                flexibility.make_room(best)
        else:
            relaxation = self._relax()
            few = best.pricer.steady and not self.iteration
            with best.run.share(shares.MULTIPLIERS):
                relaxation.solve(STEADY_ROUNDS if few else MULTIPLIER_ROUNDS, self._accuracy)
            if not best.done(self.criterion):
                self._side_by_side(relaxation, self._heuristics(relaxation))
        self._filled = best.windows

    def _heuristics(self, relaxation: AugmentedLagrangian) -> tuple[Heuristic, Heuristic]:
        best = self.best
        least, bound = best.budget[1:] if best.budget else (best.criteria[COST], best.bound(COST))
        gap = least - bound
        trade = gap <= TRADING_GAP * least
        widen = partial(flexibility.widen, relaxation, best.windows, best.duals_of(COST).price > 0)
        if not best.budget:
            return partial(widen, False), partial(widen, bool(trade))

        def fitted(trade: bool, length: Length, random: np.random.Generator, run: Run) -> Records:
            with run.share(shares.SPENDING):
                windows = widen(trade, length, random, run)
            return slack.fitted(relaxation, windows, random, run)

        # Rounding afresh loses about step 1's gap again, and would move issued windows for width.
        enough = best.budget.most - least > gap + TRADING_GAP * least
        afresh = self.criterion == MOVED or not best.pricer.instance.flights["issued"].any()
        spend = partial(slack.spend, relaxation, best.windows, _slack_temperature_scale(relaxation))
        return partial(fitted, False), spend if enough and afresh else partial(fitted, bool(trade))

    def _relax(self) -> AugmentedLagrangian:
        best, criterion, instance = self.best, self.criterion, self.best.pricer.instance
        capacity = np.maximum(best.pricer.capacity, best.pricer.load(best.windows))
        if self._relaxation is None or not np.array_equal(capacity, self._relaxation.capacity):
            unit = flexibility.unit_of(instance, criterion)
            self._relaxation = AugmentedLagrangian(
                best, criterion, self._first_duals(), unit, capacity
            )
        return self._relaxation

    def _first_duals(self) -> Duals:
        """The earlier steps' duals, weighted so that their criteria are not worth trading away.

        The higher a weight the better the bound, but for that step's own gap, which it multiplies.
        """
        best, criterion, instance = self.best, self.criterion, self.best.pricer.instance
        weights, price = np.eye(CRITERIA)[criterion], np.zeros(len(best.pricer.capacity))
        flights = instance.flights
        per_window = 1.0 if criterion == MOVED else instance.width_loss[flights["min_window"].min()]
        gain = BUDGET_WEIGHT * max(1.0, per_window) * flights["fewest_nodes"].mean()
        for earlier in range(COST, criterion):
            if earlier == MOVED and not flights["issued"].any():
                continue
            weight = gain / (cost_unit(instance) if earlier == COST else flexibility.MOVED_UNIT)
            if earlier == COST and best.budget:
                slack_left = max(1e-9, best.budget.most - best.budget.bound)
                usual = SLACK_GAIN * (1 + best.criteria[criterion]) / slack_left
                weight = min(weight, usual)
            elif (gap := best.criteria[earlier] - best.bound(earlier)) > 0:
                weight = min(weight, GAP_WEIGHT * (1 + best.criteria[criterion]) / gap)
            own = best.duals_of(earlier)
            weights, price = weights + weight * own.weights, price + weight * own.price
        return Duals(weights, price)


def _slack_temperature_scale(relaxation: AugmentedLagrangian) -> float:
    """Prices for width are small, and those of queues huge, so the mean tells more here."""
    price = relaxation.guide.price / relaxation.unit
    mean = float(price[price > 0].mean()) if price.any() else 0.0
    return max(1.0, float(np.sqrt(SLACK_TEMPERATURE * mean)))
