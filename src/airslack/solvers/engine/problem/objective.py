"""One step of the solve: a criterion to minimise, with the earlier criteria held to budgets."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from airslack.model.solution import tolerance
from airslack.solvers.engine.problem.arrays import COST, CRITERIA, OVERLOAD, Floats, Ints

ROUNDING = 1e-13  # of a sum of many floats, the most that it is off


class Duals(NamedTuple):
    """What the kernel minimises: weighted criteria, plus the price of each block counted in."""

    weights: Floats
    price: Floats

    @classmethod
    def free(cls, criterion: int, blocks: int) -> "Duals":
        """One criterion alone, and no prices."""
        return cls(np.eye(CRITERIA)[criterion], np.zeros(blocks))


@dataclass(frozen=True)
class Goal:
    criterion: int
    budgets: tuple[float, ...]  # for each criterion before `criterion`

    @property
    def weights(self) -> Floats:
        return np.eye(1, CRITERIA, self.criterion).ravel()

    @property
    def allows_overload(self) -> bool:
        return self.criterion == OVERLOAD or self.budgets[OVERLOAD] > 0

    def admits(self, criteria: Floats) -> bool:
        return all(m <= b + tolerance(b) / 2 for m, b in zip(criteria, self.budgets, strict=False))

    def rounded(self, bound: float) -> float:
        """The bound, raised to the next value that the criterion can take."""
        if bound <= 0:
            return 0.0
        return float(bound if self.criterion == COST else math.ceil(bound - 1e-5))

    def to_beat(self, value: float) -> float:
        """The highest value that improves on this one."""
        return value - (tolerance(value) / 4 if self.criterion == COST else 1.0)

    def beyond(self, threshold: float) -> float:
        """The bound, once no plan reaches the threshold."""
        return threshold + (self.criterion != COST)

    def cutoff(self, threshold: float) -> float:
        """Safely above the threshold, for a solver with tolerances of its own."""
        return threshold + (tolerance(threshold) if self.criterion == COST else 0.5)

    def bound(self, duals: Duals, least_values: float, capacity: Ints) -> float:
        """The Lagrangian bound, from the sum of each rotation's least value at these duals.

        It holds for any duals that are not negative, however they were found.
        """
        priced = np.flatnonzero(duals.price)
        price = duals.price[priced]
        dearest = float(price.max(initial=0.0))
        bound = least_values * (1 - ROUNDING) - float((price * capacity[priced]).sum())
        if self.criterion == OVERLOAD:
            return bound / max(1.0, dearest)  # a count above capacity costs only 1
        bound -= dearest * self.budgets[OVERLOAD]
        for criterion in range(COST, self.criterion):
            budget = self.budgets[criterion]
            bound -= duals.weights[criterion] * (budget + tolerance(budget))
        return bound
