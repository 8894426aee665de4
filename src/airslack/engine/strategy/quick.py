"""A plan for a fixed effort, and without proofs: for one re-plan after another.

It never looks at the clock, so the same input gives the same plan on any machine.
"""

import numpy as np

from airslack.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.engine.heuristics.annealing import Length
from airslack.engine.heuristics.construction import construct, cost_unit, round_relaxation
from airslack.engine.heuristics.flexibility import fill, make_room
from airslack.engine.incumbent import Incumbent
from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.arrays import COST, CRITERIA, MOVED, WIDTH_LOSS, Floats, Records
from airslack.engine.problem.layout import Layout
from airslack.engine.problem.objective import Duals
from airslack.engine.strategy.steps import first_temperature_scale
from airslack.runtime.run import Run

MULTIPLIER_ROUNDS, ACCURACY = 15, 1e-2
ANNEALING_ROUNDS = 6


def quick_plan(layout: Layout, pricer: Pricer, price: Floats, seed: int) -> tuple[Records, Floats]:
    """The pricer's flights, all of which may be cancelled, and the prices to start from next time.

    The priorities are those of a re-plan: delay cost, issued windows kept, width.
    """
    instance, run = pricer.instance, Run(seed=seed)
    best = Incumbent(layout, pricer, pricer.blank(), run)
    construct(best, pricer.unhindered()[0])

    start, unit = Duals(np.eye(CRITERIA)[COST], price), cost_unit(instance)
    relaxation = AugmentedLagrangian(best, COST, start, unit, pricer.capacity)
    relaxation.solve(MULTIPLIER_ROUNDS, ACCURACY)
    if not best.settled(COST):
        temperature_scale, length = first_temperature_scale(relaxation), Length(ANNEALING_ROUNDS)
        best.offer(round_relaxation(relaxation, temperature_scale, length, best.random, run))

    if best.criteria[MOVED]:
        make_room(best, MOVED)
    if instance.max_window > instance.flights["min_window"].min():
        make_room(best, WIDTH_LOSS)
    fill(best, tidy=True)
    return best.windows, relaxation.guide.price
