"""From the fractional plan of the relaxation to a plan without overloads."""

from typing import NamedTuple

import numpy as np

from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.heuristics.annealing import Annealer, Length
from airslack.solvers.engine.heuristics.construction import ClearingParameters, clear_overloads
from airslack.solvers.engine.heuristics.sweeps import PROHIBITIVE, Sweeper
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    MOVED,
    OVERLOAD,
    Ints,
    Records,
    cores,
    slots_of,
)
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

BEARABLE = 0.08  # of what is at stake, over the rounds of annealing
AFTER_ANNEALING = ClearingParameters(
    first_overload_cost=3.0, penalty_parameter=0.1, multiplier_kept=1.0
)


class Steadiness(NamedTuple):
    """How a large re-plan keeps the windows that were issued."""

    issued: Records
    weight: float  # for each window that moves, against the delay cost
    mended: Records | None = None  # a plan to change only where it must, rather than start afresh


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
        clear_overloads(sweeper, AFTER_ANNEALING, run.overtime())
        if merit < sweeper.merit:  # it has only pushed them around
            sweeper.restart(before)
    sweeper.polish(run)
    return sweeper.windows
