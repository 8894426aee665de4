"""Solving again with one flight free, from the plan and the prices that are known."""

import copy

import numpy as np

from airslack.model.solution import Commitments, tolerance
from airslack.solvers.engine.heuristics.construction import construct
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import COST, OVERLOAD, WIDTH_LOSS, cores
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.problem.objective import Duals
from airslack.solvers.engine.strategy.delay import DelayStep, OverloadStep
from airslack.solvers.engine.strategy.later import LaterStep
from airslack.solvers.engine.verdicts.findings import Findings
from airslack.support.runtime.run import Run


def solve_again(findings: Findings, case: int, duals: Duals, run: Run) -> None:
    """For the least cost and then, if that leaves the verdict open, the widest windows.

    `duals` are those of step 1.
    """
    layout, pricer = with_prices(findings.layout, duals), findings.freeing(case)
    layout.instance, start = pricer.instance, cores(findings.pricer.instance, findings.best)
    if np.isinf(pricer.price(findings.rotations[[case]], *duals, start)[0]):
        findings.prove(COST, case, np.inf)
        return
    best = Incumbent(layout, pricer, start, run)
    if best.criteria[OVERLOAD]:
        construct(best, start)
    OverloadStep(delay := DelayStep(best), allowed=False).run()
    if best.criteria[OVERLOAD]:
        findings.prove(COST, case, np.inf if best.bound(OVERLOAD) else 0.0)
        return
    least = pricer.price(pricer.rotations, *duals, pricer.blank()).sum()
    best.prove_by(best.goal(COST), duals, float(least))
    best.prove(best.goal(COST), float(findings.least_cost[case]))
    delay.run()
    findings.offer(best.windows)
    findings.prove(COST, case, best.bound(COST))
    if findings.undecided[case] and not run.over:
        best = as_dear(findings, best)
        LaterStep(best, WIDTH_LOSS).run()
        findings.offer(best.windows)
        # The bound is among plans no dearer than this one, which must include all those as good.
        if best.value(COST) >= findings.cost - tolerance(findings.cost) / 8:
            findings.prove(WIDTH_LOSS, case, best.bound(WIDTH_LOSS))


def as_dear(findings: Findings, best: Incumbent) -> Incumbent:
    """If the plan in question has spent a slack, step 2 may spend as much."""
    if not findings.layout.scenario.settings.delay_slack or best.value(COST) >= findings.cost:
        return best
    within = best.within(findings.cost, best.run)
    within.pricer = best.pricer  # who may be cancelled is settled by the plan in question
    return within


def with_prices(layout: Layout, duals: Duals) -> Layout:
    """A copy on which step 1 starts from these prices."""
    priced, twin = np.flatnonzero(duals.price).tolist(), copy.copy(layout)
    twin.commitments = Commitments(prices={layout.blocks[k]: duals.price[k] for k in priced})
    return twin
