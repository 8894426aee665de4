"""A quick plan without overloads, by sweeps in which they get dearer each time."""

from dataclasses import dataclass

import numpy as np

from airslack.solvers.engine.heuristics.sweeps import Sweeper
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    MOVED,
    OVERLOAD,
    Records,
    cost_unit,
    dearest_flight,
)
from airslack.support.runtime.run import Run

STEADINESS = 0.015  # in cost units, for each issued window that a large re-plan moves


@dataclass(frozen=True)
class ClearingParameters:
    """For sweeps in which overloads get dearer each time. Amounts are in the sweeper's unit."""

    first_overload_cost: float
    penalty_parameter: float
    multiplier_kept: float  # from one sweep to the next
    growth: float = 1.4
    last_overload_cost: float = 3e3  # times the dearest delay of any flight


GENTLY = ClearingParameters(
    first_overload_cost=0.1, penalty_parameter=0.1, multiplier_kept=1.0, growth=1.15
)
ROUGHLY = ClearingParameters(
    first_overload_cost=30.0, penalty_parameter=3.0, multiplier_kept=0.9, growth=1.3
)


def construct(best: Incumbent, windows: Records) -> None:
    """A plan that fits, if there is an easy one. On a large day it may cost several times more."""
    pricer, unit = best.pricer, cost_unit(best.pricer.instance)
    weights = np.eye(CRITERIA)[COST]
    weights[MOVED] = STEADINESS * unit * pricer.steady
    sweeper = Sweeper(pricer, pricer.instance, pricer.capacity, weights, unit, windows, best.random)
    sweeper.unavoidable = int(best.bound(OVERLOAD))
    if pricer.small:
        clear_overloads(sweeper, GENTLY, best.run)
        sweeper.polish(best.run)
    else:  # out of time too, as this takes no longer than saying why there is no plan
        sweeper.negotiate()
        clear_overloads(sweeper, ROUGHLY, Run(parent=best.run))
    best.offer(sweeper.windows)


def clear_overloads(sweeper: Sweeper, tuning: ClearingParameters, run: Run) -> None:
    """Make overloads dearer pass by pass, until none is left or their cost outweighs any delay."""
    dearest = dearest_flight(sweeper.instance)
    overload_cost, last = (
        tuning.first_overload_cost,
        tuning.last_overload_cost * dearest / sweeper.unit,
    )
    while overload_cost < last and sweeper.overload and not run.over:
        began = run.elapsed
        sweeper.sweep(tuning.penalty_parameter, overload_cost, rotations=sweeper.crowded())
        sweeper.multiplier *= tuning.multiplier_kept
        sweeper.multiplier -= sweeper.unit * overload_cost / 2 * np.minimum(sweeper.spare, 0)
        # Short of time, a dear plan is better than none.
        sweeps_left = run.remaining / max(1e-6, run.elapsed - began)
        hurried = (last / overload_cost) ** (1 / max(2.0, sweeps_left))
        if hurried > tuning.growth:
            run.stopped = "time limit"
        overload_cost *= max(tuning.growth, hurried)
