import numpy as np

import airslack
from airslack.solvers.engine.heuristics import flexibility
from airslack.solvers.engine.heuristics.annealing import Length
from airslack.solvers.engine.problem.arrays import COST, WIDTH_LOSS
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.strategy.later import LaterStep
from airslack.solvers.engine.strategy.search import Search
from airslack.support.runtime.run import Run


def test_trading_delay_gains_width_that_no_flight_could_gain_at_its_own_cost():
    search = Search.begin(Layout(airslack.generate(3)), Run())
    search.improve([COST])
    best = search.best
    flexibility.fill(best)
    relaxation = LaterStep(best, WIDTH_LOSS)._relax()
    relaxation.solve(60, 1e-3)
    core_limited = best.duals_of(COST).price > 0
    kept, traded = (
        best.pricer.criteria(
            flexibility.widen(
                relaxation, best.windows, core_limited, trade, Length(24), best.random, Run()
            )
        )
        for trade in (False, True)
    )
    assert np.allclose([kept[:2], traded[:2]], best.criteria[:2])
    assert (
        best.bound(WIDTH_LOSS) <= traded[WIDTH_LOSS] < kept[WIDTH_LOSS] <= best.criteria[WIDTH_LOSS]
    )
