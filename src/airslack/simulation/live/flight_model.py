"""How a flight moves. `replay` and `simulate` fly by these rules, and the planner expects them.

The functions take numbers or arrays, with all times in one unit.
"""

from typing import Any, NamedTuple

import numpy as np

from airslack.model.flight_columns import microseconds
from airslack.model.scenario import Columns, Scenario
from airslack.solvers.engine.problem.arrays import Flags, Floats, Ints

MOST_DEVIATIONS = 3.0  # at which the normal draws are cut
MOST_SLOWING = 0.05  # of the flying time since a flight was told to slow down
TARGET_ERROR_S = 30.0  # the standard deviation with which it meets a target time


class Timetable(NamedTuple):
    """In whole seconds, with the flights in the order of their rotations."""

    schedule: Ints  # since the scenario's start
    shortest: Ints
    turnaround: Ints
    follows: Flags  # whether its aircraft flies the flight before it

    @classmethod
    def of(cls, scenario: Scenario) -> "Timetable":
        day = Columns(scenario)
        flights, order = day.flights, day.flights.in_rotations
        destinations = day.graph.first_node[day.route[order] + 1] - 1
        return cls(
            (flights.departure[order] - microseconds(scenario.start)) // 1_000_000,
            flying_seconds(day.graph.least[destinations]),
            seconds(60 * flights.turnaround_min[order]),
            flights.before[order] >= 0,
        )


class Uncertainty(NamedTuple):
    """The standard deviations of what nobody knows in advance. `Assumptions` explains each."""

    error: float = 0.0
    noise: float = 0.0
    two_sided: bool = False
    scatter_min: float = 0.0

    def times(self, factor: float) -> "Uncertainty":
        """With each standard deviation multiplied."""
        error, noise, two_sided, scatter_min = self
        return Uncertainty(factor * error, factor * noise, two_sided, factor * scatter_min)

    def errors(self, normal: Floats) -> Floats:
        """For these normal draws, the share by which a reported wait is too long."""
        return self.error * cut(normal)

    def paces(self, normal: Floats) -> Floats:
        """The flying time, as a multiple of the planned one."""
        return 1 + self.noise * (cut(normal) if self.two_sided else np.abs(cut(normal)))

    def scatters_min(self, normal: Floats) -> Floats:
        """The minutes from being released to taking off."""
        return self.scatter_min * np.abs(cut(normal))

    def target_errors_s(self, normal: Floats) -> Floats:
        """By how much it overshoots a target time. Where nothing else varies, nor does that."""
        return bool(self.noise or self.scatter_min) * TARGET_ERROR_S * cut(normal)


def cut(normal: Floats) -> Floats:
    """Normal draws without their far tails."""
    return normal.clip(-MOST_DEVIATIONS, MOST_DEVIATIONS)


def seconds(values: Any) -> Ints:
    """Rounded down to whole ones, though sums of minutes are inexact."""
    return np.asarray(np.floor(np.add(values, 1e-6)), dtype=np.int64)


def flying_seconds(minutes: Floats) -> Ints:
    """To the nearest second, so that the planner and the world agree where nothing varies."""
    return seconds(60 * minutes + 0.5)


def take_off(ready: Any, opens: Any, scatter: Any) -> Any:
    """A flight is released once it is ready and its window or slot is open."""
    return np.maximum(ready, opens) + scatter


def loss(told: Any, due: Any, target: Any) -> Any:
    """The time that a flight loses for a target at a place where it is `due`. It gains none."""
    return np.maximum(0.0, np.minimum(target - due, MOST_SLOWING * (due - told)))


def share_lost(told: Any, due: Any, time: Any) -> Any:
    """How much of that loss it has had where it would have been at this time. It slows evenly."""
    return np.minimum(1.0, np.maximum(0.0, time - told) / np.maximum(1.0, due - told))
