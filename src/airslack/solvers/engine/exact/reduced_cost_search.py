"""Closing the gap exactly: an integer program over all the options that a better plan could use."""

import numpy as np

from airslack.solvers.engine.bounds.column_generation import ColumnGeneration
from airslack.solvers.engine.exact.enumeration import Enumerator, TooManyOptions
from airslack.solvers.engine.exact.integer_program import OptionProgram
from airslack.solvers.engine.problem.arrays import COST, OVERLOAD, Records
from airslack.solvers.engine.problem.objective import Duals
from airslack.support.errors import SolverError

NODES_PER_EFFORT = 2_000
OPTIONS_PER_EFFORT = 400_000
TOLERANCES = 1e-7, 1e-10  # of integrality; the second where rounding breaks the budget
WATCH_ALL = 3_000  # with more blocks than this, watch only those known to matter


class ReducedCostSearch:
    """Asks whether a plan reaches a threshold, and raises the threshold until one does."""

    def __init__(self, columns: ColumnGeneration) -> None:
        self.best, self.pricer, self.goal = columns.best, columns.pricer, columns.goal
        self._bound, self._duals = columns.bound, columns.duals
        if self.goal.criterion == OVERLOAD:
            dearest = max(1.0, self._duals.price.max(initial=0))
            self._duals = Duals(self._duals.weights, self._duals.price / dearest)
        # Leaving blocks out relaxes the program, so its bounds hold; they join once overloaded.
        self._watched = np.full(len(self.pricer.capacity), len(self.pricer.capacity) <= WATCH_ALL)
        self._watched[columns.master.blocks] = True

    def close(self, effort: int, enough: float = np.inf) -> None:
        """Go on until the goal is settled, the bound is `enough`, or the effort is spent."""
        best, goal = self.best, self.goal
        while not best.settled(goal.criterion) and best.bound(goal.criterion) < enough:
            proved = best.bound(goal.criterion)
            ceiling = goal.to_beat(best.value(goal.criterion))
            threshold = proved if goal.criterion != COST else proved + (ceiling - proved) / 8
            threshold = min(ceiling, max(threshold, np.floor(2 * proved - self._bound - 1)))
            if goal.criterion == COST and ceiling - proved < 0.5:
                threshold = ceiling
            try:
                if not self._decide(float(threshold), effort) or best.goal(goal.criterion) != goal:
                    return
            except TooManyOptions:
                return

    def _decide(self, threshold: float, effort: int) -> bool:
        """Find a plan that reaches the threshold, or prove that none does."""
        best, goal, pricer = self.best, self.goal, self.pricer
        gap = max(0.0, threshold - self._bound)
        enumerator = Enumerator(
            pricer,
            goal.criterion,
            self._duals,
            gap,
            self._watched,
            OPTIONS_PER_EFFORT * effort,
            best.run,
        )
        program = OptionProgram(pricer, goal, self._duals, gap)
        for rotations in self._alike():
            program.add(rotations, enumerator.rotation(rotations[0]))
        windows = program.search(threshold, effort, best.random, best.run)
        if windows is not None and self._offer(windows):
            return True
        before = best.bound(goal.criterion)
        for tolerance in TOLERANCES:
            windows, bound = program.solve(
                threshold, NODES_PER_EFFORT * effort, best.run, tolerance
            )
            gained = windows is not None and self._offer(windows)
            if bound is None:
                return False
            best.prove(goal, min(goal.beyond(threshold), bound))
            if gained or before != best.bound(goal.criterion):
                return True
        raise SolverError("HiGHS cannot tell costs this far apart from each other")

    def _offer(self, windows: Records) -> bool:
        """True if the windows are better, or show more blocks to watch."""
        unseen = (self.pricer.load(windows) > self.pricer.capacity) & ~self._watched
        self._watched |= unseen
        return self.best.offer(windows) or bool(unseen.any())

    def _alike(self) -> list[list[int]]:
        """Lone flights that differ only in name share their variables, which removes symmetry."""
        instance = self.pricer.instance
        flights = instance.flights.copy()
        flights["first_slot"] = 0
        flights["first_given"] *= flights["given"] > 0
        groups: dict[object, list[int]] = {}
        for rotation, (first, end) in enumerate(
            zip(instance.rotation_start[:-1], instance.rotation_start[1:], strict=True)
        ):
            key = flights[first].item() if end - first == 1 else rotation
            groups.setdefault(key, []).append(rotation)
        return list(groups.values())
