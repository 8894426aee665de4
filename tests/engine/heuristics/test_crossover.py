import airslack
from airslack.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.engine.heuristics.annealing import Length
from airslack.engine.heuristics.construction import round_relaxation
from airslack.engine.heuristics.crossover import cross
from airslack.engine.problem.arrays import COST
from airslack.engine.problem.layout import Layout
from airslack.engine.problem.objective import Duals
from airslack.engine.strategy import search
from airslack.runtime.run import Run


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


def test_crossover_keeps_what_fits_at_no_more_cost():
    best, relaxation = relaxed(crowded(2))
    best.offer(round_relaxation(relaxation, 1.0, Length(10), best.random, Run()))
    pricer, rival = best.pricer, relaxation.leaders()
    assert (pricer.load(rival, core=True) > pricer.capacity).any()
    mixed = cross(pricer, pricer.instance, pricer.capacity, best.windows, rival, Run())
    assert (pricer.load(mixed, core=True) <= pricer.capacity).all()
    assert pricer.criteria(mixed)[COST] <= best.criteria[COST] + 1e-6
    assert ((mixed == rival) | (mixed == best.windows)).all() and (mixed != best.windows).any()
