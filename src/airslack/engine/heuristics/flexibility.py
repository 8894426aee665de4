"""Step 2 by sweeps: all rotations bargain for width, and none may add to its own delay cost.

Bargaining passes through overloaded plans, so each round ends by settling. That always succeeds,
because of the *cores*: windows cut back to their openings break no rule and add no cost. Once the
cores fit, any remaining overload can be removed by narrowing; and the cores can always be made to
fit, at worst by returning to those of the best plan.
"""

from collections.abc import Iterator

import numpy as np

from airslack.engine.heuristics.sweeps import LEAST_GAIN, PROHIBITIVE, Sweeper
from airslack.engine.incumbent import Incumbent
from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.arrays import (
    COST,
    MEASURES,
    MOVED,
    SQUEEZE,
    UNUSED,
    Floats,
    Instance,
    Ints,
    Records,
    slots_of,
)
from airslack.model.run import Run

BARGAINED_RETURNS = 40  # after this many, rotations that a return displaces just return too


def no_dearer(pricer: Pricer, windows: Records) -> Instance:
    """The instance in which no flight can cost more than it does with these windows."""
    instance, flights = pricer.instance, pricer.instance.flights.copy()
    used = np.add.reduceat(windows["node"] != UNUSED, flights["first_slot"], dtype=np.int64)
    take_off, landing = windows[flights["first_slot"]], windows[flights["first_slot"] + used - 1]
    closes = {"take_off_by": take_off["last"], "land_by": landing["last"] - flights["shortest"]}
    for limit, close in closes.items():
        free = np.where(flights["weight"] > 0, np.maximum(flights["due"], close), flights[limit])
        flights[limit] = np.where(used > 0, free, flights["departure"] - 1).clip(max=flights[limit])
    if instance.airborne_weight:
        flights["most_airborne"] = landing["first"] - take_off["first"] - flights["shortest"]
    if instance.ground_weight:
        flights["open_by"] = np.maximum(take_off["first"], flights["scheduled"])
    flights["most_leg_cost"] = pricer.leg_costs(windows)
    flights["cancel_cost"][used > 0] = np.inf
    return instance._replace(flights=flights)


def cores(instance: Instance, windows: Records) -> Records:
    flights, cut = instance.flights, windows.copy()
    free = np.repeat(flights["standing"] == 0, flights["slots"]) & (cut["node"] != UNUSED)
    cut["last"][free] = (
        cut["first"][free] + np.repeat(flights["min_window"], flights["slots"])[free] - 1
    )
    return cut


def squeeze_unit(instance: Instance) -> float:
    """About what one window gains from one more block: 1 with windows of 1 to 3 periods."""
    widest, middle = (
        instance.squeeze[-1],
        instance.squeeze[(len(instance.squeeze) + instance.flights["min_window"].min()) // 2],
    )
    return float(max(1.0, middle - widest))


class Widener:
    """Rounds of bargaining for one goal: MOVED or SQUEEZE. `toll` carries over between rounds."""

    def __init__(self, best: Incumbent, measure: int) -> None:
        self.best, self.pricer = best, best.pricer
        instance = self.pricer.instance
        self.unit = squeeze_unit(instance)
        self.weights = np.eye(MEASURES)[SQUEEZE]
        if instance.flights["issued"].any():
            self.weights[MOVED] = 20 * self.unit
            self.unit = self.weights[MOVED]
        if measure == MOVED:  # tolls are then in windows moved, like the prices of its bound
            self.weights, self.unit = self.weights / self.unit, 1.0
        self.toll = np.zeros(len(self.pricer.capacity))
        self.samples: list[Records] = []  # late plans of the last round, as columns for the LP
        # Cores fit the blocks that cause delay in few ways; bargaining would not find one again.
        delay = best.duals.get(COST)
        self._guarded = delay.price > 0 if delay else np.zeros(len(self.toll), dtype=bool)

    def fill(self, tidy: bool = False) -> None:
        """Let each rotation take what is free. `tidy` also undoes detours that gain nothing."""
        weights = np.eye(MEASURES)[SQUEEZE]
        weights[MOVED] = (
            1 + self.pricer.instance.squeeze[0] * np.diff(self.pricer.instance.slot_start).max()
        )
        sweeper = self._sweeper(self.best.windows, weights)
        sweeper.sweep(0.0, PROHIBITIVE, least_gain=-LEAST_GAIN if tidy else LEAST_GAIN)
        if tidy and not self.best.run.over:
            sweeper.polish(self.best.run)
        self.best.offer(sweeper.windows)

    def explore(self, passes: int, toll: Floats) -> None:
        """Learn tolls from nothing but those of step 1, then settle."""
        sweeper = self._start(toll)
        self.samples = []
        with self.best.run.share(0.5):
            for number, done in enumerate(_schedule(passes, self.best.run)):
                stiffness = 3.0 * 0.25**done
                sweeper.sweep(stiffness, 0.0)
                sweeper.adjust_tolls(stiffness / 2)
                if done > 0.65 and number % 2:
                    self.samples.append(sweeper.windows.copy())
        self.toll = sweeper.toll.copy()
        self._harden(sweeper, passes // 3, first_penalty=1.0)

    def anneal(self, passes: int, toll: Floats) -> None:
        """From good tolls, make overloads dearer little by little, then settle."""
        self._harden(self._start(toll), passes, first_penalty=0.3)

    def _start(self, toll: Floats) -> Sweeper:
        sweeper = self._sweeper(self.best.windows, self.weights)
        sweeper.restart(sweeper.windows, self._guarded)
        sweeper.toll = toll.copy()
        return sweeper

    def _sweeper(self, windows: Records, weights: Floats) -> Sweeper:
        best, pricer = self.best, self.pricer
        capacity = np.maximum(pricer.capacity, pricer.load(best.windows))
        instance = no_dearer(pricer, best.windows)
        return Sweeper(pricer, instance, capacity, weights, self.unit, windows, best.random)

    def _harden(self, sweeper: Sweeper, passes: int, first_penalty: float) -> None:
        run = self.best.run
        with run.share(0.75):
            for done in _schedule(passes, run):
                # Most of the gain comes while the penalty is low; the end only clears stragglers.
                penalty = first_penalty * (6 / first_penalty) ** done
                sweeper.sweep(min(penalty, 2.0), penalty)
                sweeper.adjust_tolls(0.4, 0.1 * penalty)
        if self._fit_cores(sweeper):
            self._narrow(sweeper)
            sweeper.polish(run)
            self.best.offer(sweeper.windows)

    def _fit_cores(self, sweeper: Sweeper) -> bool:
        """Return rotations to the best plan's cores until all cores fit. False if out of time."""
        pricer, capacity = self.pricer, sweeper.capacity
        anchor = cores(pricer.instance, self.best.windows)
        anchor_counts = pricer.tally(anchor, core=True)
        returned = np.zeros(len(pricer.rotations), dtype=bool)
        attempt = 0
        while not self.best.run.over:
            counts = pricer.tally(sweeper.windows, core=True)
            overloaded = counts.load(len(capacity)) > capacity
            if not overloaded.any():
                return True
            attempt += 1
            if attempt > 8:  # at first, bargain on
                self._guarded |= overloaded
                intruders = [
                    self._intruder(
                        counts.owners()[counts.blocks == block],
                        anchor_counts.owners()[anchor_counts.blocks == block],
                    )
                    for block in np.flatnonzero(overloaded)[:200]
                ]
                returned[intruders] = True
                slots = slots_of(pricer.instance, np.array(intruders))
                sweeper.windows[slots] = anchor[slots]
                sweeper.restart(sweeper.windows, self._guarded)
            for _ in range(2 if attempt <= BARGAINED_RETURNS else 0):
                crowded = pricer.tally(sweeper.windows).rows_in(sweeper.spare < 0)
                penalty = 6.0 * 1.5 ** min(attempt, 8)
                sweeper.sweep(1.0, penalty, rotations=crowded[~returned[crowded]])
                sweeper.adjust_tolls(0.0, 0.2 * penalty)
        return False

    def _intruder(self, present: Ints, entitled: Ints) -> int:
        """A rotation that counts in a block more often than it does in the best plan."""
        rotations = len(self.pricer.rotations)
        excess = np.bincount(present, minlength=rotations) - np.bincount(
            entitled, minlength=rotations
        )
        return int(self.best.random.choice(np.flatnonzero(excess > 0)))

    def _narrow(self, sweeper: Sweeper) -> None:
        everywhere = np.ones(len(sweeper.capacity), dtype=bool)
        sweeper.restart(sweeper.windows, everywhere)
        for _ in range(2):
            crowded = self.pricer.tally(sweeper.windows).rows_in(sweeper.spare < 0)
            sweeper.sweep(0.0, PROHIBITIVE, rotations=crowded)
        slots = slots_of(
            sweeper.instance, self.pricer.tally(sweeper.windows).rows_in(sweeper.spare < 0)
        )
        sweeper.windows[slots] = cores(sweeper.instance, sweeper.windows)[slots]
        sweeper.restart(sweeper.windows)


def _schedule(passes: int, run: Run) -> Iterator[float]:
    """How far along each pass is, from 0 to 1. It hurries if the passes would outlast the run."""
    began, seconds = run.elapsed, run.remaining
    for number in range(passes):
        if run.over:
            return
        done = number / max(1, passes - 1)
        by_clock = (run.elapsed - began) / seconds
        if by_clock > done + 0.1:
            run.stopped, done = "time limit", by_clock
        yield done
