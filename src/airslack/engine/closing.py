"""Closing the gap exactly: an integer program over all the options that a better plan could use."""

import highspy
import numpy as np

from airslack.engine.arrays import COST, OVERLOAD
from airslack.engine.columns import Columns
from airslack.engine.goal import Duals
from airslack.engine.option_program import OptionProgram
from airslack.engine.options import Enumerator, TooManyOptions
from airslack.highs import Status, run_highs

NODES_PER_EFFORT = 2_000
OPTIONS_PER_EFFORT = 400_000
WATCH_ALL = 3_000  # with more blocks than this, watch only those known to matter


class Closer:
    """Asks whether a plan reaches a threshold, and raises the threshold until one does."""

    def __init__(self, columns: Columns) -> None:
        self.best, self.pricer, self.goal = columns.best, columns.pricer, columns.goal
        self._bound, self._duals = columns.bound, columns.duals
        if self.goal.measure == OVERLOAD:
            dearest = max(1.0, self._duals.price.max(initial=0))
            self._duals = Duals(self._duals.weights, self._duals.price / dearest)
        # Leaving blocks out relaxes the program, so its bounds hold; they join once overloaded.
        self._watched = np.full(len(self.pricer.capacity), len(self.pricer.capacity) <= WATCH_ALL)
        self._watched[columns.master.blocks] = True

    def close(self, effort: int, enough: float = np.inf) -> None:
        """Go on until the goal is settled, the bound is `enough`, or the effort is spent."""
        best, goal = self.best, self.goal
        while not best.settled(goal.measure) and best.bound(goal.measure) < enough:
            proved = best.bound(goal.measure)
            ceiling = goal.to_beat(best.measures[goal.measure])
            threshold = proved if goal.measure != COST else proved + (ceiling - proved) / 8
            threshold = min(ceiling, max(threshold, np.floor(2 * proved - self._bound - 1)))
            if goal.measure == COST and ceiling - proved < 0.5:
                threshold = ceiling
            try:
                if not self._decide(float(threshold), effort) or best.goal(goal.measure) != goal:
                    return
            except TooManyOptions:
                return

    def _decide(self, threshold: float, effort: int) -> bool:
        """Find the best plan that reaches the threshold, or prove that none does."""
        best, goal, pricer = self.best, self.goal, self.pricer
        gap = max(0.0, threshold - self._bound)
        enumerator = Enumerator(
            pricer,
            goal.measure,
            self._duals,
            gap,
            self._watched,
            OPTIONS_PER_EFFORT * effort,
            best.run,
        )
        program = OptionProgram(pricer, goal, self._duals.price, gap)
        for rotations in self._alike():
            program.add(rotations, enumerator.rotation(rotations[0]))
        cutoff = threshold + goal.resolution(threshold) / 2
        highs = program.build(
            objective_bound=cutoff, mip_max_nodes=min(NODES_PER_EFFORT * effort, 2**31 - 1)
        )
        status = run_highs(highs, best.run)
        info, beyond = highs.getInfo(), threshold + goal.resolution(threshold)
        decided = status in (Status.kOptimal, Status.kInfeasible)
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        before = best.bound(goal.measure), self._watched.sum()
        improved = False
        if found:
            windows = program.windows(np.array(highs.getSolution().col_value))
            improved = best.offer(windows)
            self._watched |= pricer.load(windows) > pricer.capacity
        if decided:
            best.prove(goal, min(beyond, info.objective_function_value if found else np.inf))
        return decided and (improved or before != (best.bound(goal.measure), self._watched.sum()))

    def _alike(self) -> list[list[int]]:
        """Lone flights that differ only in name share their variables, which removes symmetry."""
        instance = self.pricer.instance
        flights = instance.flights.copy()
        flights["first_slot"] = 0
        groups: dict[object, list[int]] = {}
        for rotation, (first, end) in enumerate(
            zip(instance.rotation_start[:-1], instance.rotation_start[1:], strict=True)
        ):
            key = flights[first].item() if end - first == 1 else rotation
            groups.setdefault(key, []).append(rotation)
        return list(groups.values())
