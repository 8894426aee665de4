from airslack.solvers.engine.heuristics.annealing import Length
from airslack.solvers.engine.heuristics.crossover import cross
from airslack.solvers.engine.heuristics.rounding import round_relaxation
from airslack.solvers.engine.problem.arrays import COST
from airslack.support.runtime.run import Run
from crowded_days import crowded, relaxed


def test_crossover_keeps_what_fits_at_no_more_cost():
    best, relaxation = relaxed(crowded(2))
    best.offer(round_relaxation(relaxation, 1.0, Length(10), best.random, Run()))
    pricer, rival = best.pricer, relaxation.leaders()
    assert (pricer.load(rival, core=True) > pricer.capacity).any()
    mixed = cross(pricer, pricer.instance, pricer.capacity, best.windows, rival, Run())
    assert (pricer.load(mixed, core=True) <= pricer.capacity).all()
    assert pricer.criteria(mixed)[COST] <= best.criteria[COST] + 1e-6
    assert ((mixed == rival) | (mixed == best.windows)).all() and (mixed != best.windows).any()
