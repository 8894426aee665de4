"""Plans of low delay cost without overloads: a quick one by sweeps, and good ones from the LP."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.heuristics.annealing import Annealer, Length
from airslack.solvers.engine.heuristics.sweeps import PROHIBITIVE, Sweeper
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    MOVED,
    OVERLOAD,
    Ints,
    Records,
    cores,
    cost_unit,
    dearest_flight,
    slots_of,
)
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

BEARABLE = 0.08  # of what is at stake, over the rounds of annealing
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
AFTER_ANNEALING = ClearingParameters(
    first_overload_cost=3.0, penalty_parameter=0.1, multiplier_kept=1.0
)


class Steadiness(NamedTuple):
    """How a large re-plan keeps the windows that were issued."""

    issued: Records
    weight: float  # for each window that moves, against the delay cost
    mended: Records | None = None  # a plan to change only where it must, rather than start afresh


def construct(best: Incumbent, windows: Records) -> None:
    """A plan that fits, if there is an easy one. On a large day it may cost several times more."""
    pricer, unit = best.pricer, cost_unit(best.pricer.instance)
    weights = np.eye(CRITERIA)[COST]
    weights[MOVED] = STEADINESS * unit * pricer.steady
    sweeper = Sweeper(pricer, pricer.instance, pricer.capacity, weights, unit, windows, best.random)
    sweeper.unavoidable = int(best.bound(OVERLOAD))
    if pricer.small:
        _clear_overloads(sweeper, GENTLY, best.run)
        sweeper.polish(best.run)
    else:  # out of time too, as this takes no longer than saying why there is no plan
        sweeper.negotiate()
        _clear_overloads(sweeper, ROUGHLY, Run(parent=best.run))
    best.offer(sweeper.windows)


def annealed(
    relaxation: AugmentedLagrangian,
    temperature_scale: float,
    length: Length,
    random: np.random.Generator,
    run: Run,
    steadiness: Steadiness | None = None,
) -> Sweeper:
    """A plan near the fractional one, which may be left with a few overloads.

    `temperature_scale` scales the annealing's temperature and penalty parameter.
    """
    pricer, (weights, price) = relaxation.pricer, relaxation.guide
    start, samples = _start(relaxation, steadiness)
    if steadiness:
        weights = weights + steadiness.weight * np.eye(CRITERIA)[MOVED]
    rules = pricer.instance, relaxation.capacity, weights, temperature_scale * relaxation.unit
    sweeper = Sweeper(pricer, *rules, start, random)
    sweeper.multiplier, sweeper.issued = price.copy(), steadiness and steadiness.issued
    unavoidable = max(relaxation.overload, int(relaxation.best.bound(OVERLOAD)))
    if unavoidable and relaxation.criterion == COST:  # later, the capacities make room for it
        sweeper.fine, sweeper.unavoidable = relaxation.fine, unavoidable
    stake = relaxation.best.at_stake(
        relaxation.criterion, relaxation.criteria[relaxation.criterion]
    )
    Annealer(sweeper, samples).anneal(length, run, bearable=BEARABLE * stake / length.rounds)
    return sweeper


def _start(
    relaxation: AugmentedLagrangian, steadiness: Steadiness | None
) -> tuple[Records, list[tuple[Ints, Records]]]:
    """The annealing's first plan, and its first options."""
    pricer, columns = relaxation.pricer, relaxation.columns(used_only=False)
    if steadiness is None:
        return relaxation.leaders(), columns
    issued, _, start = steadiness
    if start is not None:
        return start, [(pricer.differing(start, issued), issued)]
    # The relaxation knows only cores. Where it keeps those, the widths stay too.
    leaders, start = relaxation.leaders(), issued.copy()
    moved = pricer.differing(leaders, cores(pricer.instance, issued))
    slots = slots_of(pricer.instance, moved)
    start[slots] = leaders[slots]
    return start, [*((np.intersect1d(own, moved), each) for own, each in columns), (moved, issued)]


def round_relaxation(
    relaxation: AugmentedLagrangian,
    temperature_scale: float,
    length: Length,
    random: np.random.Generator,
    run: Run,
    steadiness: Steadiness | None = None,
) -> Records:
    """The plan of `annealed`, cleared of its overloads as far as can be, and polished."""
    with run.share(shares.ANNEALING):
        sweeper = annealed(relaxation, temperature_scale, length, random, run, steadiness)
    sweeper.fine = np.inf
    sweeper.sweep(0.0, PROHIBITIVE, 0.5, sweeper.crowded())
    if sweeper.overload:
        before, merit = sweeper.windows.copy(), sweeper.merit
        sweeper.multiplier[:] = 0
        _clear_overloads(sweeper, AFTER_ANNEALING, run.overtime())
        if merit < sweeper.merit:  # it has only pushed them around
            sweeper.restart(before)
    sweeper.polish(run)
    return sweeper.windows


def _clear_overloads(sweeper: Sweeper, tuning: ClearingParameters, run: Run) -> None:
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
