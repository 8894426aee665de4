"""The paper's two steps, solved jointly over routes, openings and closings."""

from collections.abc import Callable

import numpy as np

from airslack.model.scenario import Scenario
from airslack.model.solution import Assignment, Commitments, Solution
from airslack.solvers.engine.problem.arrays import CRITERIA, OVERLOAD, Records, no_windows
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.strategy.search import Search, solution
from airslack.solvers.engine.strategy.spending import least_cost_first, spend_slack
from airslack.solvers.engine.strategy.starting import closest
from airslack.support.errors import NoPlanError
from airslack.support.runtime import shares
from airslack.support.runtime.collector import collector_paused
from airslack.support.runtime.run import Run


def solve(
    scenario: Scenario,
    run: Run,
    *,
    allow_overload: bool = False,
    commitments: Commitments | None = None,
    warm_start: Assignment | None = None,
    rival: Assignment | None = None,
    on_answer: Callable[[Solution], None] | None = None,
) -> Solution:
    """`rival` keeps every rule but perhaps the capacities. The plan is no worse than that one.

    `on_answer` is given the first answer and each better one, but not the last.
    """
    search = _first_plan(scenario, run, allow_overload, commitments, warm_start, rival)
    if on_answer:
        search.on_answer = lambda answer: on_answer(solution(answer, allow_overload))
    if not (slack := scenario.settings.delay_slack):
        search.improve(range(CRITERIA))
        return solution(search.best, allow_overload)
    # It may be as issued, or a warm start that has spent a slack already.
    first = search.best.windows
    with run.share(shares.BEFORE_SLACK):
        least_cost_first(search)
    return solution(spend_slack(search.best, slack, run, first), allow_overload, search.best)


def least_overload(scenario: Scenario, run: Run, commitments: Commitments) -> float:
    """As far as time allows. It is infinite if some flight cannot be flown at all."""
    try:
        search = _first_plan(scenario, run, True, commitments, None, None)
    except NoPlanError:
        return np.inf
    with run.share(shares.LEAST_OVERLOAD):
        search.improve([OVERLOAD])
    return float(search.best.criteria[OVERLOAD])


class Slacks:
    """One step 1 for several slacks. Each starts from the plan of the last, so ask in order."""

    def __init__(self, scenario: Scenario, run: Run, rival: Assignment | None) -> None:
        search = _first_plan(scenario, run, False, None, None, rival)
        search.improve(range(CRITERIA))
        self._least = self._last = search.best

    def solution(self, slack: float, run: Run) -> Solution:
        if not slack:
            return solution(self._least)
        self._last = spend_slack(self._least, slack, run, self._last.windows)
        return solution(self._last, least=self._least)


def _first_plan(
    scenario: Scenario,
    run: Run,
    allow_overload: bool,
    commitments: Commitments | None,
    warm_start: Assignment | None,
    rival: Assignment | None,
) -> Search:
    with run.phase("set-up"), collector_paused():
        layout = Layout(scenario, commitments)
        start = closest(layout, warm_start, run) if warm_start and not commitments else None
        fallback = None if rival is None else _records(layout, rival, run)
    return Search.begin(layout, run, start, allow_overload, fallback)


def _records(layout: Layout, windows: Assignment, run: Run) -> Records:
    if layout.commitments.now is None:
        return layout.records(windows)
    # The routes ahead of the flights in the air may have changed.
    found, cancelled = closest(layout, windows, run), [not windows[n] for n in layout.names]
    found[np.repeat(cancelled, layout.instance.flights["slots"])] = no_windows(1)
    return found
