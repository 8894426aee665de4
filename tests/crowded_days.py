"""Days on which many blocks bind, and their relaxations."""

import airslack
from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.problem.arrays import COST
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.problem.objective import Duals
from airslack.solvers.engine.strategy import search
from airslack.support.runtime.run import Run


def crowded(seed, **settings):
    return airslack.generate(
        seed, flights=150, capacity=3, continued=0.3, max_delay_min=180, **settings
    )


def relaxed(scenario):
    best = search.first_plan(Layout(scenario), Run())
    start = Duals.free(COST, len(best.pricer.capacity))
    relaxation = AugmentedLagrangian(best, COST, start, 1.0, best.pricer.capacity)
    relaxation.solve(300, 1e-4)
    return best, relaxation
