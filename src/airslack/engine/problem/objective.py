"""One step of the solve: a measure to minimise, with the earlier measures held to budgets."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from airslack.engine.problem.arrays import COST, MEASURES, OVERLOAD, Floats, Ints
from airslack.model.solution import tolerance

ROUNDING = 1e-13  # of a sum of many floats, the most that it is off


class Duals(NamedTuple):
    """What the kernel minimises: weighted measures, plus the price of each block counted in."""

    weights: Floats
    price: Floats

    @classmethod
    def free(cls, measure: int, blocks: int) -> "Duals":
        """One measure alone, and no prices."""
        return cls(np.eye(MEASURES)[measure], np.zeros(blocks))


@dataclass(frozen=True)
class Goal:
    measure: int
    budgets: tuple[float, ...]  # for each measure before `measure`

    @property
    def weights(self) -> Floats:
        return np.eye(1, MEASURES, self.measure).ravel()

    @property
    def allows_overload(self) -> bool:
        return self.measure == OVERLOAD or self.budgets[OVERLOAD] > 0

    def admits(self, measures: Floats) -> bool:
        return all(m <= b + tolerance(b) / 2 for m, b in zip(measures, self.budgets, strict=False))

    def rounded(self, bound: float) -> float:
        """The bound, raised to the next value that the measure can take."""
        if bound <= 0:
            return 0.0
        return float(bound if self.measure == COST else math.ceil(bound - 1e-5))

    def to_beat(self, value: float) -> float:
        """The highest value that improves on this one."""
        return value - (tolerance(value) / 4 if self.measure == COST else 1.0)

    def beyond(self, threshold: float) -> float:
        """The bound, once no plan reaches the threshold."""
        return threshold + (self.measure != COST)

    def cutoff(self, threshold: float) -> float:
        """Safely above the threshold, for a solver with tolerances of its own."""
        return threshold + (tolerance(threshold) if self.measure == COST else 0.5)

    def bound(self, duals: Duals, least_values: float, capacity: Ints) -> float:
        """The Lagrangian bound, from the sum of each rotation's least value at these duals.

        It holds for any duals that are not negative, however they were found.
        """
        priced = np.flatnonzero(duals.price)
        price = duals.price[priced]
        dearest = float(price.max(initial=0.0))
        bound = least_values * (1 - ROUNDING) - float((price * capacity[priced]).sum())
        if self.measure == OVERLOAD:
            return bound / max(1.0, dearest)  # a count above capacity costs only 1
        bound -= dearest * self.budgets[OVERLOAD]
        for measure in range(COST, self.measure):
            budget = self.budgets[measure]
            bound -= duals.weights[measure] * (budget + tolerance(budget))
        return bound
