"""The paper's fast variant: step 1 fixes routes and openings, and step 2 chooses the closings."""

import dataclasses

from airslack.model.scenario import Scenario
from airslack.model.solution import Commitments, Solution
from airslack.solvers.engine.heuristics.flexibility import fill, make_room
from airslack.solvers.engine.problem.arrays import COST, WIDTH_LOSS
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.strategy.search import Search, solution
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run


def solve(scenario: Scenario, run: Run) -> Solution:
    """Never `optimal`, and without a bound on flexibility: other openings may allow more.

    Step 1 has very many optima, and most leave little room: a heuristic picks one that does.
    """
    with run.phase("set-up"):
        layout = Layout(scenario)
    classical = Search.begin(layout, run)
    with run.share(shares.FAST_DELAY_COST):
        classical.improve([COST])
    with run.phase("ties"), run.share(shares.FAST_TIES):
        fill(classical.best)
        make_room(classical.best)
    first, stopped = solution(classical.best), run.stopped

    with run.phase("set-up"):
        layout = Layout(scenario, Commitments(openings=first.windows), layout.airways)
    closings = Search.begin(layout, run, classical.best.windows).best
    if slack := scenario.settings.delay_slack:
        first = dataclasses.replace(first, least_delay_cost=closings.value(COST))
        closings = closings.within((1 + slack) * closings.value(COST), run)
    Search(closings).improve([WIDTH_LOSS])
    if run.stopped == "finished":
        run.stopped = stopped
    windows = layout.assignment(closings.windows)
    return dataclasses.replace(first, windows=windows, optimal=False, flexibility_bound=None)
