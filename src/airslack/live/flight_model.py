"""How a flight moves. `replay` and `simulate` fly by these rules, and the planner expects them.

The functions take numbers or arrays, with all times in one unit.
"""

from typing import Any, NamedTuple

import numpy as np

from airslack.engine.problem.arrays import Floats, Ints

MOST_DEVIATIONS = 3.0  # at which the normal draws are cut


class Spread(NamedTuple):
    """The standard deviations of what nobody knows in advance. `Assumptions` explains each."""

    error: float = 0.0
    noise: float = 0.0
    two_sided: bool = False
    scatter_min: float = 0.0

    def errors(self, normal: Floats) -> Floats:
        """For these normal draws, the share by which a reported wait is too long."""
        return self.error * _cut(normal)

    def paces(self, normal: Floats) -> Floats:
        """The flying time, as a multiple of the planned one."""
        return 1 + self.noise * (_cut(normal) if self.two_sided else np.abs(_cut(normal)))

    def scatters_min(self, normal: Floats) -> Floats:
        """The minutes from being let go to taking off."""
        return self.scatter_min * np.abs(_cut(normal))


def _cut(normal: Floats) -> Floats:
    return normal.clip(-MOST_DEVIATIONS, MOST_DEVIATIONS)


def seconds(values: Any) -> Ints:
    """Rounded down to whole ones, though sums of minutes are inexact."""
    return np.asarray(np.floor(np.add(values, 1e-6)), dtype=np.int64)


def take_off(ready: Any, opens: Any, scatter: Any) -> Any:
    """A flight is let go once it is ready and its window or slot is open."""
    return np.maximum(ready, opens) + scatter


def reached(before: Any, leg: Any, pace: Any, opens: Any) -> Any:
    """When it comes to a node. It slows down for a window to open, and it cannot speed up."""
    return np.maximum(before + leg * pace, opens)
