"""The best plan found so far, and what is proved about it."""

import logging

import numpy as np

from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.arrays import COST, MEASURES, OVERLOAD, SQUEEZE, Records
from airslack.engine.problem.layout import Layout
from airslack.engine.problem.objective import Duals, Goal
from airslack.model.solution import tolerance
from airslack.model.summary import relative_gap
from airslack.runtime.run import Run

log = logging.getLogger(__name__)


class Incumbent:
    """Every search offers its plans and bounds here, so none can make the result worse."""

    def __init__(self, layout: Layout, pricer: Pricer, windows: Records, run: Run) -> None:
        self.layout, self.pricer, self.run = layout, pricer, run
        self.random = np.random.default_rng(run.seed)
        self.windows, self.measures = windows.copy(), pricer.measures(windows)
        # Costs this close to the least count as equal to it, and not to each other, or they creep.
        self._least_cost = float(self.measures[COST])
        self.step = OVERLOAD  # the measure that progress reports show
        self._duals: dict[int, tuple[Goal, float, Duals]] = {}  # of the best Lagrangian bounds
        self._bounds: list[dict[Goal, float]] = [{} for _ in range(MEASURES)]

    def goal(self, measure: int) -> Goal:
        """To improve this measure, and give up nothing of the earlier ones."""
        return Goal(measure, tuple(map(self.value, range(measure))))

    def value(self, measure: int) -> float:
        """What a better plan has to beat."""
        return self._least_cost if measure == COST else float(self.measures[measure])

    def offer(self, windows: Records) -> bool:
        """Keep the windows unless they are worse. True if they are better."""
        measures = self.pricer.measures(windows)
        change = measures - self.measures
        change[COST], margin = measures[COST] - self._least_cost, tolerance(self._least_cost)
        if -margin / 8 <= change[COST] <= margin / 2:
            change[COST] = 0
        decisive = next(iter(change[change != 0]), 0)
        if decisive <= 0:
            self.windows, self.measures = windows.copy(), measures
            if change[OVERLOAD] or change[COST]:
                self._least_cost = float(measures[COST])
            self.report()
        return bool(decisive < 0)

    def prove(self, goal: Goal, bound: float) -> None:
        known = self._bounds[goal.measure]
        known[goal] = max(known.get(goal, 0.0), goal.rounded(bound))
        self.report()

    def prove_by(self, goal: Goal, duals: Duals, least_values: float) -> None:
        """The Lagrangian bound, given the sum of the rotations' least values at these duals."""
        bound = goal.bound(duals, least_values, self.pricer.capacity)
        known = self._duals.get(goal.measure)
        if known is None or bound > known[1] or known[0] != goal:
            self._duals[goal.measure] = goal, bound, duals
        self.prove(goal, bound)

    def duals_of(self, measure: int) -> Duals:
        """Those that gave the measure's best Lagrangian bound."""
        known = self._duals.get(measure)
        return known[2] if known else Duals.free(measure, len(self.pricer.capacity))

    def bound(self, measure: int) -> float:
        """The best bound that holds among the plans no worse than this one in earlier measures."""
        known = self._bounds[measure]
        holding, value = (
            [goal for goal in known if goal.admits(self.measures)],
            self.measures[measure],
        )
        best = max((known[goal] for goal in holding), default=0.0)
        if best > value + tolerance(value):  # this very plan refutes it, so it proves nothing
            log.warning("a bound of %.10g is false, as a plan reaches %.10g", best, value)
            self.run.failure, best = "a bound was false", 0.0
            known.clear()
        return min(best, float(value))

    def proved(self, measure: int) -> bool:
        value = self.value(measure)
        return value - self.bound(measure) <= tolerance(value) / 2

    def settled(self, measure: int) -> bool:
        """Whether the measure is proved, or as close as the user asked for."""
        if measure == OVERLOAD or self.proved(measure):
            return self.proved(measure)
        return (relative_gap(*self._figures(measure)) or 0.0) <= self.run.gap

    def done(self, measure: int) -> bool:
        return self.settled(measure) or self.run.over

    def report(self) -> None:
        if not self.run.on_progress:
            return
        settings = self.layout.scenario.settings
        best, bound = self._figures(self.step)
        if self.step == SQUEEZE and settings.flexibility == "total":
            self.run.report("total width", best * settings.period_min, bound * settings.period_min)
        else:
            names = "overload", "delay cost", "moved windows", "shortfall"
            self.run.report(names[self.step], best, bound)

    def _figures(self, measure: int) -> tuple[float, float]:
        value, bound = float(self.measures[measure]), self.bound(measure)
        return self.layout.reported(measure, value), self.layout.reported(measure, bound)
