"""The searches in order, from those that settle many flights at once to those that settle one."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from airslack.model.solution import tolerance
from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import COST, WIDTH_LOSS, Flags, cost_unit
from airslack.solvers.engine.problem.objective import Duals
from airslack.solvers.engine.problem.scratch import threads_that_fit
from airslack.solvers.engine.strategy.delay import DelayStep
from airslack.solvers.engine.strategy.later import LaterStep
from airslack.solvers.engine.strategy.proof import Prover, simplex_blocks
from airslack.solvers.engine.strategy.steps import ACCURACY, MULTIPLIER_ROUNDS
from airslack.solvers.engine.verdicts.ejection import Ejector
from airslack.solvers.engine.verdicts.equals import EqualPlans
from airslack.solvers.engine.verdicts.findings import Findings
from airslack.solvers.engine.verdicts.resolving import as_dear, solve_again, with_prices
from airslack.support.runtime.run import Run
from airslack.support.runtime.workers import Workers

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class VerdictParameters:
    """Shares are of the time left."""

    cost_share: float = 0.6  # for the prices of step 1
    flexibility_share: float = 0.5  # for those of step 2, and for a plan with width to spare
    exact_share: float = 0.5  # in each iteration
    effort_growth: int = 4  # from one iteration to the next
    iterations: int = 10  # an end even without a time limit, should HiGHS fail on some flight
    first_seconds: float = (
        2.0  # for a flight's re-solve in the first iteration, times the plan's size
    )
    rotations_per_size: int = 500


PARAMETERS = VerdictParameters()


def investigate(findings: Findings, run: Run, costs: bool = True) -> None:
    """Go on until time is up, or every verdict is known and, if `costs`, every extra cost."""
    tuning, pricer = PARAMETERS, findings.pricer
    fitting = threads_that_fit(pricer.instance, pricer.most_counts, len(pricer.capacity))
    workers = Workers(min(run.threads, fitting))

    def undecided() -> Flags:
        return findings.undecided

    def unfinished() -> Flags:
        return findings.undecided | (~findings.exact & costs)

    def for_each(name: str, wanted: Callable[[], Flags], work: Callable[[int, Run], None]) -> None:
        def task(case: int) -> None:
            if not run.over and wanted()[case]:  # another case's plan may have settled it
                work(case, run.aside())

        cases = np.flatnonzero(wanted())
        cases = cases[np.argsort(findings.forced[cases], kind="stable")]  # verdicts before costs
        workers.run([partial(task, case) for case in cases.tolist()])
        _log(name, findings, run)

    findings.prove_by(COST, Duals.free(COST, len(pricer.capacity)))
    best = Incumbent(findings.layout, pricer, findings.best, run)
    if unfinished().any():
        with run.share(tuning.cost_share):
            _price_delay(findings, best)
    if undecided().any() and not run.over:
        with run.share(tuning.flexibility_share):
            best = as_dear(findings, best)
            LaterStep(best, WIDTH_LOSS).run()
        findings.offer(best.windows)
    if run.over or not unfinished().any():
        return
    equals, ejector = EqualPlans(findings, best.duals_of(WIDTH_LOSS)), Ejector(findings)
    _log("prices", findings, run)
    affordable = findings.least_cost <= findings.cost + tolerance(findings.cost)
    for_each("ejection", lambda: unfinished() & affordable, lambda case, _: ejector.free(case))

    def resolve(effort: int, case: int, own: Run) -> None:
        size = max(1.0, len(pricer.rotations) / tuning.rotations_per_size)
        with own.until(own.elapsed + tuning.first_seconds * size * effort):
            solve_again(findings, case, best.duals_of(COST), own)

    def decide(effort: int, case: int, own: Run) -> None:
        equals.decide(case, effort, own)

    for iteration in range(tuning.iterations):
        effort = tuning.effort_growth**iteration
        for_each("re-solves", unfinished, partial(resolve, effort))
        if pricer.small or iteration:
            with run.share(tuning.exact_share):
                for_each("exact search", undecided, partial(decide, effort))
        if run.over or not unfinished().any():
            return


def _price_delay(findings: Findings, best: Incumbent) -> None:
    """The multipliers spread their prices wider, and the simplex closes the gap: both prove some.

    Most plans have the least cost already, so the search for a cheaper one comes last.
    """
    pricer = best.pricer
    start, unit = best.duals_of(COST), cost_unit(pricer.instance)
    relaxation = AugmentedLagrangian(best, COST, start, unit, pricer.capacity)
    relaxation.solve(MULTIPLIER_ROUNDS, ACCURACY)
    findings.prove_by(COST, relaxation.duals)
    if not best.done(COST) and relaxation.binding <= simplex_blocks(1):
        Prover(best, COST).advance(1, relaxation)
    best.layout = with_prices(best.layout, relaxation.duals)
    DelayStep(best).run()
    findings.offer(best.windows)
    findings.prove_by(COST, best.duals_of(COST))


def _log(search: str, findings: Findings, run: Run) -> None:
    log.info(
        "%s: %d forced, %d chosen, %d unknown, %d costs exact, after %.1f s",
        search,
        *map(np.count_nonzero, (findings.forced, findings.chosen, findings.undecided)),
        *(np.count_nonzero(findings.exact), run.elapsed),
    )
