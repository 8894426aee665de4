"""A solve with a slack: step 1 ends for good, and sets a budget for the later steps."""

from dataclasses import replace

import numpy as np

from airslack.model.solution import tolerance
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import COST, CRITERIA, MOVED, WIDTH_LOSS, Records
from airslack.solvers.engine.strategy.search import Search
from airslack.support.runtime.run import Run

DISCOUNT = 20  # in tolerances of the cost, so that a proof can tell it from none


def least_cost_first(search: Search) -> None:
    """The steps that come before a slack is spent. They also settle who may be cancelled."""
    pricer = search.best.pricer
    can_tie = pricer.small and np.isfinite(pricer.instance.flights["cancel_cost"]).any()
    search.improve(range(CRITERIA if can_tie else MOVED))


def spend_slack(least: Incumbent, slack: float, run: Run, start: Records) -> Incumbent:
    """The later steps, among the plans that cost at most this share more than `least`."""
    best, stopped = least.within((1 + slack) * least.value(COST), run), least.run.stopped
    best.offer(start)
    run.stopped = "finished"
    Search(best).improve([MOVED, WIDTH_LOSS])
    if run.stopped == "finished":
        run.stopped = stopped
    return _for_every_tie(least, best, run)


def _for_every_tie(least: Incumbent, best: Incumbent, run: Run) -> Incumbent:
    """`best`, with bounds that hold whichever plan of least cost had settled who is cancelled."""
    cost, flights = least.value(COST), least.pricer.instance.flights
    spared = np.isinf(best.pricer.instance.flights["cancel_cost"])
    spared &= flights["cancel_cost"] <= cost + tolerance(cost)
    if not spared.any():
        return best
    loose, later = best.priced_by(least.pricer), (MOVED, WIDTH_LOSS)
    for criterion in later:
        loose.prove_at(criterion, best.duals_of(criterion))
    if all(map(loose.proved, later)) or not (least.pricer.small and least.proved(COST)):
        return loose
    # No plan of least cost cancels one of them, if a small discount on that brings nothing.
    discount, flights = DISCOUNT * tolerance(cost), flights.copy()
    flights["cancel_cost"][spared] -= discount
    if (flights["cancel_cost"] < 0).any():
        return loose
    trial = least.priced_by(least.pricer.stricter(least.pricer.instance._replace(flights=flights)))
    trial.run = replace(run.aside(), threads=run.threads, impatient=run.impatient)
    Search(trial).improve([COST])
    return best if trial.bound(COST) > cost - discount / 2 else loose
