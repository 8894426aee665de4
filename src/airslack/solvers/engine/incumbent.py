"""The best plan found so far, and what is proved about it."""

import copy
import logging
from typing import NamedTuple

import numpy as np

from airslack.model.solution import LEAST_AT_STAKE, tolerance
from airslack.model.summary import relative_gap
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    OVERLOAD,
    WIDTH_LOSS,
    Floats,
    Records,
    all_flying,
    cost_unit,
)
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.problem.objective import Duals, Goal
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

log = logging.getLogger(__name__)


class Budget(NamedTuple):
    """What a plan may cost once step 1 is over, and what that step found."""

    most: float
    least: float
    bound: float


class Incumbent:
    """Every search offers its plans and bounds here, so none can make the result worse."""

    def __init__(self, layout: Layout, pricer: Pricer, windows: Records, run: Run) -> None:
        self.layout, self.pricer, self.run = layout, pricer, run
        self.random = np.random.default_rng(run.seed)
        self.windows, self.criteria = windows.copy(), pricer.criteria(windows)
        # Costs this close to the least count as equal to it, and not to each other, or they creep.
        self._least_cost = float(self.criteria[COST])
        self.budget: Budget | None = None
        # What a search needs, to be worth beginning.
        self.least_seconds = 0.0 if pricer.small else shares.SETTING_UP_PER_FLIGHT * pricer.flights
        self.step = OVERLOAD  # the criterion that progress reports show
        self._duals: dict[int, tuple[Goal, float, Duals]] = {}  # of the best Lagrangian bounds
        self._bounds: list[dict[Goal, float]] = [{} for _ in range(CRITERIA)]

    def copy(self) -> "Incumbent":
        """One to finish a plan on. It shares what is proved."""
        twin = copy.copy(self)
        twin.random = np.random.default_rng(self.run.seed)
        return twin

    def within(self, most_cost: float, run: Run) -> "Incumbent":
        """A copy for the later steps, in which all costs up to this one count as equal.

        Flights that fly now may not be cancelled, as a cancelled flight lacks no width.
        """
        pricer = self.pricer.stricter(all_flying(self.pricer.instance, self.windows))
        twin = Incumbent(self.layout, pricer, self.windows, run)
        twin.budget = Budget(most_cost, self.value(COST), self.bound(COST))
        twin._least_cost = most_cost
        twin._duals = {key: known for key, known in self._duals.items() if key <= COST}
        twin._bounds[OVERLOAD] = dict(self._bounds[OVERLOAD])
        return twin

    def priced_by(self, pricer: Pricer) -> "Incumbent":
        """A copy under other costs of cancelling. It keeps only what is proved of the overload."""
        twin = Incumbent(self.layout, pricer, self.windows, self.run)
        twin._bounds[OVERLOAD] = dict(self._bounds[OVERLOAD])
        if self.budget:
            twin.budget, twin._least_cost = self.budget, self._least_cost
        return twin

    def goal(self, criterion: int) -> Goal:
        """To improve this criterion, and give up nothing of the earlier ones."""
        return Goal(criterion, tuple(map(self.value, range(criterion))))

    def value(self, criterion: int) -> float:
        """What a better plan has to beat."""
        return self._least_cost if criterion == COST else float(self.criteria[criterion])

    def at_stake(self, criterion: int, value: float) -> float:
        """What a gain or an error is set against. In a re-plan, that is the cost that it adds."""
        earlier = self.layout.commitments.cost if criterion == COST else None
        if earlier is None or self.pricer.small:
            return max(value, 1e-9)
        return max(abs(value - earlier), LEAST_AT_STAKE * cost_unit(self.pricer.instance))

    def gains_on(self, before: Floats) -> Floats:
        """By criterion, as a share of what is at stake."""
        stakes = [self.at_stake(*each) for each in enumerate(before.tolist())]
        return np.asarray((before - self.criteria) / stakes)

    def offer(self, windows: Records) -> bool:
        """Keep the windows unless they are worse. True if they are better."""
        criteria = self.pricer.criteria(windows)
        change = criteria - self.criteria
        change[COST], margin = criteria[COST] - self._least_cost, tolerance(self._least_cost)
        if (-np.inf if self.budget else -margin / 8) <= change[COST] <= margin / 2:
            change[COST] = 0
        decisive = next(iter(change[change != 0]), 0)
        if self.budget and not decisive and criteria[COST] > self.criteria[COST] + margin / 2:
            return False  # a slack is not spent for nothing
        if decisive <= 0:
            self.windows, self.criteria = windows.copy(), criteria
            if change[OVERLOAD] or change[COST]:
                self._least_cost = float(criteria[COST])
            self.report()
        return bool(decisive < 0)

    def prove(self, goal: Goal, bound: float) -> None:
        known = self._bounds[goal.criterion]
        known[goal] = max(known.get(goal, 0.0), goal.rounded(bound))
        self.report()

    def prove_by(self, goal: Goal, duals: Duals, least_values: float) -> None:
        """The Lagrangian bound, given the sum of the rotations' least values at these duals."""
        bound = goal.bound(duals, least_values, self.pricer.capacity)
        known = self._duals.get(goal.criterion)
        if known is None or bound > known[1] or known[0] != goal:
            self._duals[goal.criterion] = goal, bound, duals
        self.prove(goal, bound)

    def prove_at(self, criterion: int, duals: Duals) -> None:
        """The same bound, from pricing every rotation at these duals."""
        pricer = self.pricer
        least = pricer.price(pricer.rotations, *duals, pricer.blank()).sum()
        self.prove_by(self.goal(criterion), duals, float(least))

    def duals_of(self, criterion: int) -> Duals:
        """Those that gave the criterion's best Lagrangian bound."""
        known = self._duals.get(criterion)
        return known[2] if known else Duals.free(criterion, len(self.pricer.capacity))

    def bound(self, criterion: int) -> float:
        """The best bound that holds among the plans no worse than this one in earlier criteria."""
        known = self._bounds[criterion]
        holding, value = (
            [goal for goal in known if goal.admits(self.criteria)],
            self.criteria[criterion],
        )
        best = max((known[goal] for goal in holding), default=0.0)
        if best > value + tolerance(value):  # this very plan refutes it, so it proves nothing
            log.warning("a bound of %.10g is false, as a plan reaches %.10g", best, value)
            self.run.failure, best = "a bound was false", 0.0
            known.clear()
        return min(best, float(value))

    def proved(self, criterion: int) -> bool:
        value = self.value(criterion)
        return value - self.bound(criterion) <= tolerance(value) / 2

    def settled(self, criterion: int) -> bool:
        """Whether the criterion is proved, or as close as the user asked for."""
        if criterion == OVERLOAD or self.proved(criterion):
            return self.proved(criterion)
        return (relative_gap(*self._figures(criterion)) or 0.0) <= self.run.gap

    def finished_with(self, criterion: int) -> bool:
        """Whether it is settled. The cost of a plan is not, while it may overload less."""
        return self.settled(criterion) and (criterion > COST or self.settled(OVERLOAD))

    def done(self, criterion: int) -> bool:
        return self.settled(criterion) or self.out_of_time

    @property
    def out_of_time(self) -> bool:
        """On a large day a search takes a while to set up, and cannot be stopped meanwhile."""
        if self.run.remaining > self.least_seconds:
            return False
        if self.least_seconds:
            self.run.stopped = "time limit"
        return True

    def report(self) -> None:
        if not self.run.on_progress:
            return
        settings = self.layout.scenario.settings
        best, bound = self._figures(self.step)
        if self.step == WIDTH_LOSS and settings.flexibility == "total":
            self.run.report("total width", best * settings.period_min, bound * settings.period_min)
        else:
            names = "overload", "delay cost", "moved windows", "shortfall"
            self.run.report(names[self.step], best, bound)

    def _figures(self, criterion: int) -> tuple[float, float]:
        value, bound = float(self.criteria[criterion]), self.bound(criterion)
        return self.layout.reported(criterion, value), self.layout.reported(criterion, bound)
