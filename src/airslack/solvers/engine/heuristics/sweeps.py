"""Sweeps: every rotation in turn takes its best windows, given multipliers and all the others.

This is coordinate descent on an augmented Lagrangian, with whole rotations as the coordinates.
"""

import copy

import numpy as np

from airslack.model.capacities.blocks import NO_LIMIT
from airslack.solvers.engine.heuristics.sweep_kernel import Loads, sweep_rotations
from airslack.solvers.engine.pricing.pricer import STALE, Pricer, Tally
from airslack.solvers.engine.problem.arrays import COST, Flags, Floats, Instance, Ints, Records
from airslack.support.runtime.run import Run

PROHIBITIVE = 1e7  # in the sweeper's unit
LEAST_GAIN = 1e-6
POLISHING_SHARES = 0.8, 0.4  # shares of the multipliers, before there are none
POLISHING_SWEEPS = 10
PENALTY_PARAMETER, PENALTY_PARAMETER_PER_PRICE = 0.5, 0.2  # for negotiating
NEGOTIATING_SWEEPS, NEGOTIATING_GROWTH, REMEMBERED = 14, 1.5, 0.3


class Sweeper:
    """A plan that may overload blocks, with a Lagrange `multiplier` for each block.

    `instance` and `capacity` may be stricter or looser than the pricer's. `unit` is a small gain
    under these weights; penalty parameter and penalties are given in it. The flights' cores may not
    overload the `core_limited` blocks.

    Attributes:
        fine: The most that an overload costs.
        unavoidable: The overload that it does not try to be rid of.
        issued: In a large re-plan, the windows that most rotations should keep.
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
        core_limited: Flags | None = None,
    ) -> None:
        self.pricer, self.instance, self.capacity = pricer, instance, capacity
        self.weights, self.unit, self.random, self.core_limited = (
            weights,
            unit,
            random,
            core_limited,
        )
        self.multiplier, self.big_m = np.zeros(len(capacity)), 10 * PROHIBITIVE * unit
        self.fine, self.unavoidable = np.inf, 0
        self.issued: Records | None = None
        self.movable, self._trial = pricer.movable, windows.copy()
        self.order = self.movable[:0]  # of the last sweep
        self._tallied: tuple[Records, Tally] | None = None
        self.restart(windows)

    def restart(self, windows: Records) -> None:
        self.windows = windows.copy()
        self.spares = self.capacity - self.pricer.load(windows)
        if self.core_limited is not None:
            cores = self.capacity - self.pricer.load(windows, True, self.instance)
            self.spares = np.append(self.spares, np.where(self.core_limited, cores, NO_LIMIT))
        self.spare, self.core_spare = np.split(self.spares, [len(self.capacity)])

    def copy(self) -> "Sweeper":
        """One to try something with. It shares the multipliers."""
        twin = copy.copy(self)
        twin.windows, twin.spares = self.windows.copy(), self.spares.copy()
        twin.spare, twin.core_spare = np.split(twin.spares, [len(self.capacity)])
        return twin

    @property
    def merit(self) -> tuple[int, float]:
        """All its overload, and its weighted criteria. Less is better."""
        value = self.pricer.criteria(self.windows)[COST:] @ self.weights[COST:]
        return int(-np.minimum(self.spare, 0).sum()), float(value)

    @property
    def overload(self) -> int:
        """The counts above capacity, beyond those that are `unavoidable`."""
        return max(0, int(-np.minimum(self.spare, 0).sum()) - self.unavoidable)

    def crowded(self) -> Ints:
        """The rotations that count in an overloaded block, and can still change."""
        pricer, overloaded = self.pricer, self.spare < 0
        # Few rotations change from one call to the next, so an earlier tally serves for the rest.
        tallied = self._tallied
        changed = pricer.differing(tallied[0], self.windows) if tallied else self.movable
        if tallied is None or len(changed) > STALE * len(self.movable):
            tallied = self._tallied = self.windows.copy(), pricer.tally(self.windows)
            changed = changed[:0]
        crowded = np.zeros(len(pricer.rotations), dtype=np.bool_)
        crowded[tallied[1].rows_in(overloaded)] = True
        crowded[changed] = False
        crowded[changed[pricer.tally(self.windows, changed).rows_in(overloaded)]] = True
        return np.asarray(self.movable[crowded[self.movable]])

    def sweep(
        self,
        penalty_parameter: Floats | float,
        overload_cost: Floats | float,
        multiplier_share: float = 1.0,
        rotations: Ints | None = None,
        least_gain: float = LEAST_GAIN,
    ) -> int:
        """One pass, in random order. Returns how many rotations changed."""
        multiplier, full = self.multiplier * multiplier_share, self.spare <= 0
        rises, overload_costs = (
            np.full(len(multiplier), self.unit * part)
            for part in (penalty_parameter, overload_cost)
        )
        price = np.maximum(0, multiplier + rises * (0.5 - self.spare)) + overload_costs * full
        price = price.clip(max=self.fine)
        if self.core_limited is not None:
            price += self.big_m * (full & (self.core_spare <= 0))
        prices = multiplier, price, rises, overload_costs, self.fine, self.big_m
        loads = Loads(self.spare, self.core_spare, *prices)
        order = self.random.permutation(self._unsettled() if rotations is None else rotations)
        self.order = order
        if not len(order):
            return 0
        plans = self.windows, self._trial
        return sweep_rotations(
            self.instance, order, self.weights, loads, least_gain, *plans, self.pricer.scratch
        )

    def negotiate(self) -> None:
        """Make overloads dearer sweep by sweep, and let each block remember those it has had.

        It is known in circuit routing as negotiated congestion. It is quick, and ignores the clock.
        """
        multiplier = self.multiplier
        penalty = PENALTY_PARAMETER + PENALTY_PARAMETER_PER_PRICE * multiplier / self.unit
        for number in range(NEGOTIATING_SWEEPS):
            if not self.overload:
                break
            overload_cost = penalty * NEGOTIATING_GROWTH**number
            self.sweep(penalty, overload_cost, rotations=self.crowded())
            memory = REMEMBERED * self.unit * overload_cost * np.maximum(0, -self.spare)
            self.multiplier = (self.multiplier + memory).clip(max=self.fine)
        self.multiplier = multiplier

    def _unsettled(self) -> Ints:
        """In a large re-plan, a rotation that is as issued and in nobody's way is left alone."""
        if self.issued is None:
            return self.movable
        moved = self.pricer.differing(self.issued, self.windows)
        return np.union1d(moved, self.crowded()) if self.spare.min() < 0 else moved

    def polish(self, run: Run) -> None:
        """Let each rotation take what is free, while the multipliers fade."""
        for multiplier_share in POLISHING_SHARES if self.multiplier.any() else ():
            if not run.over:
                self.sweep(0.0, PROHIBITIVE, multiplier_share)
        for _ in range(POLISHING_SWEEPS):
            if not self.sweep(0.0, PROHIBITIVE, 0.0) or run.over:
                break
