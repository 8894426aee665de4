"""The best plan found so far, and what is proved about it."""

import logging

import numpy as np

from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.arrays import MEASURES, OVERLOAD, SQUEEZE, Records
from airslack.engine.problem.layout import Layout
from airslack.engine.problem.objective import Duals, Goal
from airslack.model.run import Run
from airslack.model.solution import tolerance
from airslack.model.summary import relative_gap

log = logging.getLogger(__name__)


class Incumbent:
    """Every search offers its plans and bounds here, so none can make the result worse."""

    def __init__(self, layout: Layout, pricer: Pricer, windows: Records, run: Run) -> None:
        self.layout, self.pricer, self.run = layout, pricer, run
        self.random = np.random.default_rng(run.seed)
        self.windows, self.measures = windows.copy(), pricer.measures(windows)
        self.step = OVERLOAD  # the measure that progress reports show
        self.duals: dict[int, Duals] = {}  # those that gave each measure's best Lagrangian bound
        self._bounds: list[dict[Goal, float]] = [{} for _ in range(MEASURES)]

    def goal(self, measure: int) -> Goal:
        """To improve this measure, and give up nothing of the earlier ones."""
        return Goal(measure, tuple(self.measures[:measure].tolist()))

    def offer(self, windows: Records) -> bool:
        """Keep the windows unless they are worse. True if they are better."""
        measures = self.pricer.measures(windows)
        differing = [
            new < old
            for new, old in zip(measures, self.measures, strict=True)
            if abs(new - old) > tolerance(old)
        ]
        if not differing or differing[0]:
            self.windows, self.measures = windows.copy(), measures
            self.report()
        return bool(differing and differing[0])

    def prove(self, goal: Goal, bound: float) -> None:
        known = self._bounds[goal.measure]
        known[goal] = max(known.get(goal, 0.0), goal.rounded(bound))
        self.report()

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
        value = self.measures[measure]
        return bool(value - self.bound(measure) <= tolerance(value))

    def settled(self, measure: int) -> bool:
        """Whether the measure is proved, or as close as the user asked for."""
        if measure == OVERLOAD or self.proved(measure):
            return self.proved(measure)
        return (relative_gap(*self._figures(measure)) or 0.0) <= self.run.gap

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
