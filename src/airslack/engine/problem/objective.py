"""One step of the solve: a measure to minimise, with the earlier measures held to budgets."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from airslack.engine.problem.arrays import COST, MEASURES, OVERLOAD, Floats, Ints


def tolerance(value: float) -> float:
    """Costs this close count as equal."""
    return 1e-6 + 1e-9 * abs(value)


class Duals(NamedTuple):
    """What the kernel minimises: weighted measures, plus the price of each block counted in."""

    weights: Floats
    price: Floats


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
        return all(m <= b + tolerance(b) for m, b in zip(measures, self.budgets, strict=False))

    def rounded(self, bound: float) -> float:
        """The bound, raised to the next value that the measure can take."""
        if bound <= 0:
            return 0.0
        return float(bound if self.measure == COST else math.ceil(bound - 1e-5))

    def resolution(self, value: float) -> float:
        """The least difference that counts."""
        return tolerance(value) if self.measure == COST else 1.0

    def to_beat(self, value: float) -> float:
        """The highest value that improves on this one."""
        return value - self.resolution(value)

    def bound(self, duals: Duals, least_values: float, capacity: Ints) -> float:
        """The Lagrangian bound, from the sum of each rotation's least value at these duals.

        It holds for any duals that are not negative, however they were found.
        """
        priced = np.flatnonzero(duals.price)
        price = duals.price[priced]
        dearest = float(price.max(initial=0.0))
        bound = least_values - float((price * capacity[priced]).sum())
        if self.measure == OVERLOAD:
            return bound / max(1.0, dearest)  # a count above capacity costs only 1
        bound -= dearest * self.budgets[OVERLOAD]
        for measure in range(COST, self.measure):
            budget = self.budgets[measure]
            bound -= duals.weights[measure] * (budget + tolerance(budget))
        return bound
