"""Diving heuristics: from the LP's solution to a plan, by fixing rotations to leading columns."""

from dataclasses import dataclass

import numpy as np

from airslack.model.solution import tolerance
from airslack.solvers.engine.bounds.column_generation import ColumnGeneration
from airslack.solvers.engine.bounds.master import WHOLE
from airslack.solvers.engine.problem.arrays import Ints, Records


@dataclass(frozen=True)
class DiveParameters:
    batch: float = 0.15  # the share of split rotations that it tries to fix at once
    fixes_tried: int = 3


PARAMETERS = DiveParameters()


def dive(
    columns: ColumnGeneration, noise: float, solves: float = np.inf, exacting: bool = False
) -> Records:
    """Go on until all rotations are whole, the dive is hopeless, or it has used its `solves`.

    An `exacting` one gives up as soon as it cannot meet the bound.
    The windows returned may overload blocks if the dive did not get to the end.
    """
    master, best, goal = columns.master, columns.best, columns.goal
    fixed: dict[int, int] = {}

    def release(rotations: list[int]) -> None:
        for rotation in rotations:
            master.fix(rotation, fixed.pop(rotation), fixed=False)

    hopeless = goal.to_beat(best.value(goal.criterion)) + 1e-7
    target, most_solves = best.bound(goal.criterion), master.solves + solves
    if exacting:
        hopeless = min(hopeless, target + tolerance(target))
    going = master.solve(best.run)
    while going and master.value <= hopeless and master.solves < most_solves:
        leader, share = master.leaders()
        split = np.flatnonzero(share < WHOLE)
        if not len(split):
            break
        split = split[np.argsort(noise * best.random.random(len(split)) - share[split])]
        target = max(target, goal.rounded(master.value))
        choices = _choices(split)
        for number, rotations in enumerate(choices, start=1):
            for rotation in rotations:
                fixed[rotation] = int(leader[rotation])
                master.fix(rotation, fixed[rotation])
            going = _restore(columns, list(fixed), target)
            if not going or master.value <= target + tolerance(target) or number == len(choices):
                break
            release(rotations)
    windows = master.windows(master.leaders()[0])
    release(list(fixed))
    return windows


def _choices(split: Ints) -> list[list[int]]:
    """A batch, then fewer. The dive keeps the first that costs nothing."""
    choices = [split[: 1 + int(PARAMETERS.batch * len(split))]]
    choices += list(split[1 : PARAMETERS.fixes_tried, None])
    if len(choices[0]) > 1:
        choices[1:] = [split[: 1 + len(choices[0]) // 4], *choices[2:]]
    return [rotations.tolist() for rotations in choices]


def _restore(columns: ColumnGeneration, fixed: list[int], target: float) -> bool:
    """Re-solve after fixing; look for columns only if the value has risen above the target."""
    master = columns.master
    while master.solve(columns.best.run):
        if master.add_blocks(master.overloaded_blocks()):
            continue
        if master.value <= target + tolerance(target):
            return True
        if not columns.price(np.setdiff1d(columns.pricer.movable, fixed))[0]:
            return True
    return False
