import pytest

import airslack
from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.bounds.column_generation import ColumnGeneration
from airslack.solvers.engine.heuristics.annealing import Length
from airslack.solvers.engine.heuristics.restricted_master import solve_restricted
from airslack.solvers.engine.heuristics.rounding import round_relaxation
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import COST, OVERLOAD
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.problem.objective import Duals
from airslack.solvers.engine.strategy.starting import prepare
from airslack.support.runtime.run import Run
from crowded_days import crowded, relaxed


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, {"cancel_cost": 12}, {"ground_weight": 1, "airborne_weight": 3}]
)
def test_the_multipliers_reach_the_simplex_bound_and_rounding_comes_close(settings):
    best, relaxation = relaxed(crowded(1, **settings))
    columns = ColumnGeneration(best, COST, 0.0, None)
    columns.generate()
    assert columns.solved and columns.bound > 50
    assert 0.998 * columns.bound <= relaxation.bound <= columns.bound + 1e-6

    annealed = best.pricer.criteria(
        round_relaxation(relaxation, 1.0, Length(30), best.random, Run())
    )
    branched = best.pricer.criteria(solve_restricted(columns, 1))
    assert annealed[OVERLOAD] == branched[OVERLOAD] == 0
    assert max(annealed[COST], branched[COST]) <= 1.08 * columns.bound < best.criteria[COST]


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_where_nothing_fits_the_multipliers_stay_finite_and_prove_it(seed):
    layout, run = Layout(airslack.generate(seed, flights=60, capacity=1, max_delay_min=15)), Run()
    pricer = prepare(layout, run)
    best, start = (
        Incumbent(layout, pricer, pricer.unhindered()[0], run),
        Duals.free(COST, len(pricer.capacity)),
    )
    relaxation = AugmentedLagrangian(best, COST, start, 1.0, pricer.capacity)
    relaxation.solve(400, 1e-4)
    price = relaxation.guide.price
    assert price.max() < 1e6 and relaxation.bound < 1e9
    paid = pricer.price(pricer.rotations, 0 * start.weights, price, pricer.blank()).sum()
    assert paid > price @ pricer.capacity + price.max()
    round_relaxation(relaxation, 1.0, Length(3), best.random, run)  # its rows are single precision
