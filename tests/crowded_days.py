"""Days on which many blocks bind, and their relaxations."""

import airslack
from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.problem.arrays import COST
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.problem.objective import Duals
from airslack.solvers.engine.strategy.search import Search
from airslack.support.runtime.run import Run


def crowded(seed, **settings):
    return airslack.generate(
        seed, flights=150, capacity=3, continued=0.3, max_delay_min=180, **settings
    )


def relaxed(scenario):
    best = Search.begin(Layout(scenario), Run()).best
    start = Duals.free(COST, len(best.pricer.capacity))
    relaxation = AugmentedLagrangian(best, COST, start, 1.0, best.pricer.capacity)
    relaxation.solve(300, 1e-4)
    return best, relaxation
