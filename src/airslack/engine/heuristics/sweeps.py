"""Sweeps: every rotation in turn takes its best windows, given tolls and all the others."""

import numpy as np
from numpy.typing import NDArray

from airslack.engine.heuristics.sweep_kernel import Crowd, sweep_rotations
from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.arrays import Floats, Instance, Ints, Records
from airslack.model.blocks import NO_LIMIT
from airslack.model.run import Run

PROHIBITIVE = 1e7  # times the scale of the weights
LEAST_GAIN = 1e-6


class Sweeper:
    """A plan under negotiation. It may overload blocks; `toll` remembers which ones it did.

    `instance` and `capacity` may be stricter or looser than the pricer's. `unit` is a small gain
    under these weights; stiffness, penalties and steps are given in it.
    """

    def __init__(
        self,
        pricer: Pricer,
        instance: Instance,
        capacity: Ints,
        weights: Floats,
        unit: float,
        windows: Records,
        random: np.random.Generator,
    ) -> None:
        self.pricer, self.instance, self.capacity = pricer, instance, capacity
        self.weights, self.unit, self._random = weights, unit, random
        self.toll = np.zeros(len(capacity))
        self._trial = windows.copy()
        self.restart(windows)

    def restart(self, windows: Records, guarded: NDArray[np.bool_] | None = None) -> None:
        """Go on from these windows. Cores will not be allowed to overload the `guarded` blocks."""
        self.windows = windows.copy()
        self.spare = self.capacity - self.pricer.load(windows)
        self._core_spare = self.spare[:0].copy()
        if guarded is not None:
            core_spare = self.capacity - self.pricer.load(windows, core=True)
            self._core_spare = np.where(guarded, core_spare, NO_LIMIT)

    @property
    def overload(self) -> int:
        return int(-np.minimum(self.spare, 0).sum())

    def sweep(
        self,
        stiffness: float,
        penalty: float,
        toll_share: float = 1.0,
        rotations: Ints | None = None,
        least_gain: float = LEAST_GAIN,
    ) -> int:
        """One pass, in random order. Returns how many rotations changed."""
        toll, full = self.toll * toll_share, self.spare <= 0
        stiffness, penalty = stiffness * self.unit, penalty * self.unit
        wall = 10 * PROHIBITIVE * self.unit
        price = np.maximum(0, toll + stiffness * (0.5 - self.spare)) + penalty * full
        if len(self._core_spare):
            price += wall * (full & (self._core_spare <= 0))
        crowd = Crowd(self.spare, self._core_spare, toll, price, stiffness, penalty, wall)
        order = self._random.permutation(self.pricer.rotations if rotations is None else rotations)
        return sweep_rotations(
            self.instance,
            order,
            self.weights,
            crowd,
            least_gain,
            self.windows,
            self._trial,
            self.pricer.scratch,
        )

    def adjust_tolls(self, step: float, overload_step: float = 0.0) -> None:
        """Raise the tolls of overloaded blocks and lower those of blocks with room."""
        change = step * self.spare + overload_step * np.minimum(self.spare, 0)
        self.toll = np.maximum(0, self.toll - self.unit * change)

    def polish(self, run: Run) -> None:
        """Let each rotation take what is free, while the tolls fade."""
        for toll_share in (0.8, 0.4) if self.toll.any() else ():
            if not run.over:
                self.sweep(0.0, PROHIBITIVE, toll_share)
        for _ in range(10):
            if not self.sweep(0.0, PROHIBITIVE, 0.0) or run.over:
                break
