"""A Lagrangian bound without a linear program, by the volume algorithm.

Step 2 on a national day binds thousands of blocks, which is too many for the simplex. Here each
iteration is one pricing pass: prices move along a running average of the overloads that they cause.
"""

import numpy as np

from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.arrays import Floats
from airslack.engine.problem.objective import Duals, Goal
from airslack.model.run import Run

MEMORY = 0.9  # of the running average


class Ascent:
    """Climbs on the prices alone; the weights of the budgeted measures stay as given."""

    def __init__(self, pricer: Pricer, start: Duals, unit: float) -> None:
        self.pricer, self.duals, self._unit = pricer, start, unit
        self._step = 0.3 * unit
        self._values = -np.inf  # the sum of the rotations' least values at `duals`
        self._direction = np.zeros(len(start.price))
        self._windows = pricer.blank()

    def bound(self, goal: Goal) -> float:
        return goal.bound(self.duals, self._values, self.pricer.capacity)

    def advance(self, goal: Goal, iterations: int, run: Run) -> None:
        pricer, weights = self.pricer, self.duals.weights
        for _ in range(iterations):
            if run.over:
                return
            trial = Duals(weights, np.maximum(0, self.duals.price + self._step * self._direction))
            values = float(self._price(trial).sum())
            excess = pricer.load(self._windows) - pricer.capacity
            self._direction += (1 - MEMORY) * (excess - self._direction)
            if goal.bound(trial, values, pricer.capacity) > self.bound(goal):
                self.duals, self._values = trial, values
                self._step *= 1.1
            else:
                self._step = max(0.85 * self._step, 1e-3 * self._unit)

    def _price(self, duals: Duals) -> Floats:
        pricer = self.pricer
        if self._values == -np.inf:
            return pricer.price(pricer.rotations, *duals, self._windows)
        # The last windows bound the search, and most of them are still the best.
        limits = pricer.tally(self._windows).values(*duals)
        return pricer.price(pricer.rotations, *duals, self._windows, limits)
