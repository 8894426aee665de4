"""Spending a slack: the later step as one weighted sum with the delay cost, within a budget.

The relaxation finds the weight at which the fractional plan uses the slack up. A plan that is
rounded from it costs a little more or less than that, and is then fitted to the budget.
"""

import numpy as np

from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.heuristics.annealing import Length
from airslack.solvers.engine.heuristics.crossover import cross
from airslack.solvers.engine.heuristics.flexibility import (
    no_dearer,
    settle,
    with_kept_flights_standing,
)
from airslack.solvers.engine.heuristics.rounding import annealed
from airslack.solvers.engine.heuristics.sweeps import PROHIBITIVE, Sweeper
from airslack.solvers.engine.problem.arrays import COST, WIDTH_LOSS, Records, slots_of
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

WEIGHT_STEP, FITTING_SWEEPS = 1.3, 15
MOST_TRIMMED = 0.2  # of the slack; sweeps give up much width to save more than this
NEXT_LOSS = 0.7  # of what a rounding added to the cost: the next one anneals for longer


def spend(
    relaxation: AugmentedLagrangian,
    best: Records,
    temperature_scale: float,
    length: Length,
    random: np.random.Generator,
    run: Run,
) -> Records:
    """A plan near the fractional one, and within the budget, as `best` is."""
    budget = relaxation.best.budget
    assert budget
    with run.share(shares.SPENDING):
        sweeper = annealed(relaxation, temperature_scale, length, random, run)
    cost = float(relaxation.pricer.tally(sweeper.windows).criteria[:, COST].sum())
    if sweeper.overload or cost > budget.most + MOST_TRIMMED * (budget.most - budget.least):
        # With no flight to cancel, the last overload of a long queue is very dear to clear alone.
        pricer, windows = relaxation.pricer, best
        with run.share(shares.CROSSOVER), run.despite_solver_failure():
            rules = pricer, pricer.instance, sweeper.capacity
            windows = cross(*rules, best, sweeper.windows, run, budget.most)
        sweeper.instance = no_dearer(pricer, windows)
        sweeper.restart(windows)
        settle(sweeper, windows, run)
    else:
        relaxation.reserve = NEXT_LOSS * (cost - relaxation.criteria[COST])
    return fitted(relaxation, sweeper.windows, random, run.overtime())


def fitted(
    relaxation: AugmentedLagrangian, windows: Records, random: np.random.Generator, run: Run
) -> Records:
    """Sweeps at an ever lower or higher weight of cost, cut off where they reach the budget."""
    pricer, instance, most = (
        relaxation.pricer,
        relaxation.pricer.instance,
        relaxation.best.value(COST),
    )
    if relaxation.criterion == WIDTH_LOSS:
        instance = with_kept_flights_standing(instance, windows)
    own = instance, relaxation.capacity, relaxation.guide.weights.copy(), relaxation.unit
    sweeper = Sweeper(pricer, *own, windows, random)
    costs = pricer.tally(windows).criteria[:, COST]
    over = costs.sum() > most
    for _ in range(FITTING_SWEEPS):
        if run.over:
            break
        before, earlier = sweeper.windows.copy(), costs
        sweeper.sweep(0.0, PROHIBITIVE)
        costs = pricer.tally(sweeper.windows).criteria[:, COST]
        if (costs.sum() > most) != over:
            # A sweep holds a valid plan after each of its turns.
            fits = earlier.sum() + np.cumsum((costs - earlier)[sweeper.order]) <= most
            turns = np.flatnonzero(fits)[0 if over else -1] + 1 if fits.any() else 0
            undone = slots_of(instance, sweeper.order[turns:])
            sweeper.windows[undone] = before[undone]
            break
        sweeper.weights[COST] *= WEIGHT_STEP if over else 1 / WEIGHT_STEP
    return sweeper.windows
