from airslack.solvers.engine.problem.arrays import COST
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.strategy.search import Search
from airslack.support.runtime.run import Run
from tiny import queue


def test_a_bound_that_the_plan_in_hand_refutes_is_dropped_and_owned_up_to():
    best = Search.begin(Layout(queue(3)), Run()).best
    best.prove(best.goal(COST), best.value(COST) + 1)
    assert (best.bound(COST), best.proved(COST)) == (0, False) and best.run.failure
