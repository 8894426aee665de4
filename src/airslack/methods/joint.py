"""The paper's two steps, solved jointly over routes, openings and closings."""

from airslack.engine.problem.arrays import CRITERIA
from airslack.engine.problem.layout import Layout
from airslack.engine.strategy import search
from airslack.model.scenario import Scenario
from airslack.model.solution import Assignment, Commitments, Solution
from airslack.runtime.run import Run


def solve(
    scenario: Scenario,
    run: Run,
    *,
    allow_overload: bool = False,
    commitments: Commitments | None = None,
    warm_start: Assignment | None = None,
) -> Solution:
    with run.phase("set-up"):
        layout = Layout(scenario, commitments)
        start = None
        if warm_start and not commitments:
            # The rules may have changed, so take the valid windows closest to those given.
            guided = Layout(scenario, Commitments(issued=warm_start), layout.airways)
            start = search.unhindered(guided, search.prepare(guided, run))
    best = search.first_plan(layout, run, start, allow_overload)
    search.improve(best, range(CRITERIA))
    return search.solution(best, allow_overload)
