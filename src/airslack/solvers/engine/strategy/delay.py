"""The search for the least delay cost, which is also the way to a plan that fits at all."""

from functools import partial

import numpy as np

from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.heuristics.construction import STEADINESS
from airslack.solvers.engine.heuristics.queues import first_guess
from airslack.solvers.engine.heuristics.rounding import Steadiness, round_relaxation
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import COST, CRITERIA, OVERLOAD, Floats, cost_unit
from airslack.solvers.engine.problem.objective import Duals
from airslack.solvers.engine.strategy.proof import Prover
from airslack.solvers.engine.strategy.steps import MULTIPLIER_ROUNDS, Heuristic, PricedStep, Step
from airslack.support.runtime import shares

FIRST_ROUNDS, FIRST_ACCURACY = 30, 0.04  # of the multipliers, for a large day's first plan
FIRST_ROUNDING = 16  # rounding that plan takes about as long as this many of those rounds
SMALL_EVENT = 0.25  # of the earlier plan's cost
USUAL_LOSS = 0.13  # per binding block, in units: what the annealing's ramps are made for
LOSS_PER_PRICE = 0.07
STEADY_LOSS = 0.35  # of that in a large re-plan, where heat would scatter the flights
TEMPERATURE_SCALES = 0.35, 3.0  # the least and the most
SIMPLEX_OVERLOADS = 60  # the most overloaded blocks for which it is tried at an effort of 1


class DelayStep(PricedStep):
    """On a large day it begins with a quarter of the effort, which gives the first plan."""

    def __init__(self, best: Incumbent) -> None:
        super().__init__(best, COST, iteration=0 if best.pricer.small else -1)
        self.relaxation: AugmentedLagrangian | None = None
        self._issued = best.windows

    def _search(self) -> None:
        best = self.best
        if best.pricer.small and not self.iteration and best.settled(OVERLOAD):
            # Few blocks cause delay on a small day, as a rule.
            with best.run.share(shares.FIRST_PROOF):
                self._prover.advance(1)
            if best.done(COST):
                return
        relaxation = self._relax()
        # Out of time, rounding is still the best way to a plan that fits.
        needed = self.iteration < 0 and not best.settled(OVERLOAD)
        if needed or not (best.finished_with(COST) or best.run.over):
            self._side_by_side(relaxation, self._heuristics(relaxation))
            relaxation.prove()

    def _relax(self) -> AugmentedLagrangian:
        best, pricer = self.best, self.best.pricer
        if self.relaxation is None:
            known = best.duals_of(COST).price
            price, plans = first_guess(best, known if known.any() else best.layout.earlier_prices())
            start, unit = Duals(np.eye(CRITERIA)[COST], price), cost_unit(pricer.instance)
            self.relaxation = AugmentedLagrangian(best, COST, start, unit, pricer.capacity, plans)
        elif self.relaxation.overload > best.bound(OVERLOAD):
            self.relaxation.raise_fine()
        if self.iteration < 0:
            self.relaxation.solve(FIRST_ROUNDS, FIRST_ACCURACY, leaving=FIRST_ROUNDING)
        else:
            with best.run.share(shares.MULTIPLIERS):
                self.relaxation.solve(MULTIPLIER_ROUNDS, self._accuracy)
        self.relaxation.prove_exactly()
        return self.relaxation

    def _within_reach(self, relaxation: AugmentedLagrangian) -> bool:
        return self.best.settled(OVERLOAD) and super()._within_reach(relaxation)

    def _heuristics(self, relaxation: AugmentedLagrangian) -> tuple[Heuristic, Heuristic]:
        best, scale = self.best, self._temperature_scale(relaxation)
        steadiness = mending = None
        if best.pricer.steady:  # the weight fades, so that a long search finds the least cost
            weight = STEADINESS * relaxation.unit / max(1.0, self.effort) ** 0.5
            steadiness = mending = Steadiness(self._issued, weight)
            # Rounding a whole day afresh may lose more than a small event adds.
            cost, earlier = relaxation.criteria[COST], best.layout.commitments.cost or 0.0
            if cost <= (1 + SMALL_EVENT) * earlier + relaxation.unit:
                mending = Steadiness(self._issued, weight, best.windows)
        return (
            partial(round_relaxation, relaxation, 0.85 * scale, steadiness=steadiness),
            partial(round_relaxation, relaxation, 1.15 * scale, steadiness=mending),
        )

    def _temperature_scale(self, relaxation: AugmentedLagrangian) -> float:
        """What rounding has lost for each block so far shows how rough the landscape is."""
        best, price = self.best, relaxation.guide.price / relaxation.unit
        # Before any loss is known, the typical price hints at it.
        typical = float(np.median(price[price > 0])) if price.any() else 0.0
        loss = max(USUAL_LOSS, LOSS_PER_PRICE * typical)
        loss *= STEADY_LOSS if best.pricer.steady else 1
        if self.iteration >= 0 and best.settled(OVERLOAD):
            gap = (best.criteria[COST] - best.bound(COST)) / relaxation.unit
            seen = gap / max(1, relaxation.binding)
            loss = seen if self.iteration else min(loss, seen)
        return float(np.clip((loss / USUAL_LOSS) ** 0.5, *TEMPERATURE_SCALES))


class OverloadStep(Step):
    """Unless overloads are `allowed`, it ends as soon as they are proved unavoidable.

    On a crowded day the delay's prices lead to a plan that fits, where the simplex is lost. If none
    fits, they rise to the fine where it is tightest, and so prove that.
    """

    def __init__(self, delay: DelayStep, allowed: bool) -> None:
        super().__init__(delay.best, OVERLOAD, iteration=delay.iteration)
        self._delay, self._allowed = delay, allowed
        self._prover = Prover(self.best, OVERLOAD, enough=np.inf if allowed else 1)

    @property
    def is_open(self) -> bool:
        return super().is_open and (self._allowed or not self.best.bound(OVERLOAD))

    def _search(self) -> None:
        best, pricer = self.best, self.best.pricer
        overloaded = np.count_nonzero(pricer.load(best.windows) > pricer.capacity)
        if self.iteration >= 0 and overloaded <= SIMPLEX_OVERLOADS * self.effort:
            with best.run.share(shares.OVERLOAD_SIMPLEX):
                self._prover.advance(int(self.effort))
        if self.is_open and not best.out_of_time:
            self._delay.iterate()

    def _brought_little(self, before: Floats) -> bool:
        return self._allowed and self.iteration > 0 and super()._brought_little(before)
