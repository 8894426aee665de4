"""Step 1 by sweeps: a plan without overloads, at a low delay cost."""

import numpy as np

from airslack.engine.heuristics.sweeps import Sweeper
from airslack.engine.incumbent import Incumbent
from airslack.engine.problem.arrays import COST, MEASURES, Floats, Instance, Records


def cost_unit(instance: Instance) -> float:
    """What a typical flight pays for one period of delay."""
    weights = instance.flights["weight"]
    return float(np.median(weights[weights > 0])) if weights.any() else 1.0


def untangle(
    best: Incumbent, windows: Records, toll: Floats | None = None, effort: int = 1
) -> None:
    """Make overloads dearer pass by pass, until none is left or the penalty outweighs any delay.

    Tolls from the linear program point to where the delay belongs. Without them the plan is only
    a first one: it comes in a second or two on a national day, and costs up to twice the least.
    """
    pricer, instance = best.pricer, best.pricer.instance
    weights, unit = np.eye(MEASURES)[COST], cost_unit(instance)
    sweeper = Sweeper(pricer, instance, pricer.capacity, weights, unit, windows, best.random)
    if toll is not None:
        sweeper.toll = toll.copy()
    dearest = instance.flights["weight"].max() * (1 + 2 * instance.arrival_cost[-1]) / unit
    penalty, growth = (0.2, 1.15) if toll is None else (0.02, 1.15 ** (1 / effort))
    allowed = best.measures[0] if toll is not None else 0
    while penalty < 30 * dearest and sweeper.overload > allowed and not best.run.over:
        sweeper.sweep(min(penalty, 0.1), penalty)
        sweeper.adjust_tolls(0.0, penalty / 2)
        penalty *= growth
    sweeper.polish(best.run)
    best.offer(sweeper.windows)
