import numpy as np

import airslack
from airslack.engine.heuristics import flexibility
from airslack.engine.heuristics.annealing import Length
from airslack.engine.problem.arrays import COST, SQUEEZE
from airslack.engine.problem.layout import Layout
from airslack.engine.strategy import search
from airslack.engine.strategy.steps import Step
from airslack.runtime.run import Run


def test_trading_delay_gains_width_that_no_flight_could_gain_at_its_own_cost():
    best = search.first_plan(Layout(airslack.generate(3)), Run())
    search.improve(best, [COST])
    flexibility.fill(best)
    relaxation = Step(best, SQUEEZE)._relax()
    relaxation.solve(60, 1e-3)
    guard = best.duals_of(COST).price > 0
    kept, traded = (
        best.pricer.measures(
            flexibility.widen(
                relaxation, best.windows, guard, trade, Length(24), best.random, Run()
            )
        )
        for trade in (False, True)
    )
    assert np.allclose([kept[:2], traded[:2]], best.measures[:2])
    assert best.bound(SQUEEZE) <= traded[SQUEEZE] < kept[SQUEEZE] <= best.measures[SQUEEZE]
