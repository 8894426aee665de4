"""Column generation for the bound, and dives from its solution to a plan."""

from collections.abc import Sequence

import numpy as np

from airslack.engine.bounds.master import WHOLE, Master
from airslack.engine.incumbent import Incumbent
from airslack.engine.problem.arrays import Ints, Records
from airslack.engine.problem.objective import Duals
from airslack.model.solution import tolerance

BATCH = 0.15  # the share of split rotations that a dive tries to fix at once
FIXES_TRIED = 3
QUICK_SOLVES = 20


class Columns:
    """The linear relaxation of one goal. `duals` give the Lagrangian bound `bound`."""

    def __init__(
        self, best: Incumbent, measure: int, samples: Sequence[Records] = (), nudge: float = 0.0
    ) -> None:
        self.best, self.pricer, self.goal = best, best.pricer, best.goal(measure)
        self.master = Master(self.pricer, self.goal, best.windows, nudge)
        self.duals, self.bound = self.master.duals, -np.inf
        self.solved, self.relaxed = False, -np.inf  # the value once solved
        self._trial = self.pricer.blank()
        for windows in samples:
            self.master.add_columns(self.pricer.rotations, windows)
            self.master.add_blocks(np.flatnonzero(self.pricer.load(windows) > self.pricer.capacity))

    def generate(self) -> None:
        """Add columns and rows until the bound can rise no more, or the time is up."""
        master, goal, best = self.master, self.goal, self.best
        if self.solved:
            return
        while not self.solved and not best.settled(goal.measure) and master.solve(best.run):
            rows = master.add_blocks(master.overloaded_blocks())
            columns, least_values = self._price(self.pricer.rotations)
            self._prove(master.duals, least_values)
            self.solved = not rows and not columns
        if self.solved and master.nudge:
            # Prices that only answer the nudge take from the bound, and add nothing.
            weights, price = master.duals
            duals = Duals(weights, np.where(price > 30 * master.nudge, price, 0.0))
            self._prove(duals, self.pricer.price(self.pricer.rotations, *duals, self._trial).sum())
        if self.solved:
            self.relaxed = master.value
            master.loosen()

    def sharpen(self) -> None:
        """Go on without the nudge, which costs the bound its last digits."""
        self.master.drop_nudge()
        self.solved = False

    def _prove(self, duals: Duals, least_values: float) -> None:
        bound = self.goal.bound(duals, least_values, self.pricer.capacity)
        if bound > self.bound:
            self.duals, self.bound = duals, bound
            self.best.duals[self.goal.measure] = duals
            self.best.prove(self.goal, bound)

    def dive(self, noise: float, quick: bool = False) -> Records:
        """Fix rotations to their leading column until all are whole, or the dive is hopeless.

        A `quick` one gives up as soon as it cannot meet the bound, or meets with resistance.
        The windows returned may overload blocks if the dive did not get to the end.
        """
        master, best = self.master, self.best
        fixed: dict[int, int] = {}
        hopeless = self.goal.to_beat(best.measures[self.goal.measure]) + 1e-7
        target = best.bound(self.goal.measure)
        most_solves = np.inf
        if quick:
            hopeless = min(hopeless, target + tolerance(target))
            most_solves = master.solves + QUICK_SOLVES
        going = master.solve(best.run)
        while going and master.value <= hopeless and master.solves < most_solves:
            leader, share = master.leaders()
            split = np.flatnonzero(share < WHOLE)
            if not len(split):
                break
            split = split[np.argsort(noise * best.random.random(len(split)) - share[split])]
            target = max(target, self.goal.rounded(master.value))
            # Try a batch, then single rotations, and keep the first that costs nothing.
            choices = [split[: 1 + int(BATCH * len(split))], *split[1:FIXES_TRIED, None]]
            if len(choices[0]) > 1:
                choices[1:] = [split[: 1 + len(choices[0]) // 4], *choices[2:]]
            for number, rotations in enumerate(choices, start=1):
                self._fix(fixed, rotations, leader)
                going = self._restore(fixed, target)
                if (
                    not going
                    or master.value <= target + tolerance(target)
                    or number == len(choices)
                ):
                    break
                self._release(fixed, rotations)
        windows = master.windows(master.leaders()[0])
        self._release(fixed, np.array(list(fixed), dtype=np.int64))
        return windows

    def _fix(self, fixed: dict[int, int], rotations: Ints, leader: Ints) -> None:
        for rotation in rotations.tolist():
            fixed[rotation] = int(leader[rotation])
            self.master.fix(rotation, fixed[rotation])

    def _release(self, fixed: dict[int, int], rotations: Ints) -> None:
        for rotation in rotations.tolist():
            self.master.fix(rotation, fixed.pop(rotation), fixed=False)

    def _restore(self, fixed: dict[int, int], target: float) -> bool:
        """Re-solve after fixing; look for columns only if the value has risen above the target."""
        master = self.master
        while master.solve(self.best.run):
            if master.add_blocks(master.overloaded_blocks()):
                continue
            if master.value <= target + tolerance(target):
                return True
            if not self._price(np.delete(self.pricer.rotations, list(fixed)))[0]:
                return True
        return False

    def _price(self, rotations: Ints) -> tuple[int, float]:
        """Add the columns that improve on those known. Returns how many, and the least values."""
        known = self.master.least_values(self.master.duals)[rotations]
        values = self.pricer.price(rotations, *self.master.duals, self._trial, known)
        improved = rotations[values < known - 1e-9 - self.master.nudge]
        return self.master.add_columns(improved, self._trial), float(values.sum())
