"""The paper's two steps, solved jointly over routes, openings and closings."""

import numpy as np

from airslack.model.scenario import Scenario
from airslack.model.solution import Assignment, Commitments, Solution
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import CRITERIA, OVERLOAD, Records, no_windows
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.strategy import search
from airslack.support.errors import NoPlanError
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run


def solve(
    scenario: Scenario,
    run: Run,
    *,
    allow_overload: bool = False,
    commitments: Commitments | None = None,
    warm_start: Assignment | None = None,
    rival: Assignment | None = None,
) -> Solution:
    """`rival` keeps every rule but perhaps the capacities. The plan is no worse than that one."""
    best = _first_plan(scenario, run, allow_overload, commitments, warm_start, rival)
    if not (slack := scenario.settings.delay_slack):
        search.improve(best, range(CRITERIA))
        return search.solution(best, allow_overload)
    first = best.windows  # it may be as issued, or a warm start that has spent a slack already
    with run.share(shares.BEFORE_SLACK):
        search.least_cost_first(best)
    return search.solution(search.spend_slack(best, slack, run, first), allow_overload, best)


def least_overload(scenario: Scenario, run: Run, commitments: Commitments) -> float:
    """That of the first plan. It is infinite if some flight cannot be flown at all."""
    try:
        return float(_first_plan(scenario, run, True, commitments, None, None).criteria[OVERLOAD])
    except NoPlanError:
        return np.inf


class Slacks:
    """One step 1 for several slacks. Each starts from the plan of the last, so ask in order."""

    def __init__(self, scenario: Scenario, run: Run, rival: Assignment | None) -> None:
        self._least = self._last = _first_plan(scenario, run, False, None, None, rival)
        search.improve(self._least, range(CRITERIA))

    def solution(self, slack: float, run: Run) -> Solution:
        if not slack:
            return search.solution(self._least)
        self._last = search.spend_slack(self._least, slack, run, self._last.windows)
        return search.solution(self._last, least=self._least)


def _first_plan(
    scenario: Scenario,
    run: Run,
    allow_overload: bool,
    commitments: Commitments | None,
    warm_start: Assignment | None,
    rival: Assignment | None,
) -> Incumbent:
    with run.phase("set-up"):
        layout = Layout(scenario, commitments)
        start = search.closest(layout, warm_start, run) if warm_start and not commitments else None
        fallback = None if rival is None else _records(layout, rival, run)
    return search.first_plan(layout, run, start, allow_overload, fallback)


def _records(layout: Layout, windows: Assignment, run: Run) -> Records:
    if layout.commitments.now is None:
        return layout.records(windows)
    # The routes ahead of the flights in the air may have changed.
    found, cancelled = search.closest(layout, windows, run), [not windows[n] for n in layout.names]
    found[np.repeat(cancelled, layout.instance.flights["slots"])] = no_windows(1)
    return found
