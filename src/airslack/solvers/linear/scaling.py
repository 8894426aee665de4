"""Costs that span many orders of magnitude, brought into the range that HiGHS resolves."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

LARGEST = 1e5  # a plan's cost, once scaled


class CostScale:
    """For a program in which no solution dearer than `ceiling` is of interest.

    Whatever costs more on its own is ruled out as well by a far smaller cost, so costs are clipped.
    The `factor` is a power of two, which loses no digits.
    """

    def __init__(self, ceiling: float) -> None:
        self.most = 2 * ceiling + 1
        self.factor = 2.0 ** -max(0, math.ceil(math.log2(max(1.0, ceiling) / LARGEST)))

    def __call__(self, costs: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(self.factor * np.minimum(costs, self.most), dtype=float)
