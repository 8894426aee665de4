"""One solve: the steps in order of priority, each with its share of the time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from airslack.model.solution import Assignment, Solution, tolerance
from airslack.solvers.engine.exact.infeasibility import (
    explain_clash,
    explain_dead_end,
    explain_lone_rotation,
)
from airslack.solvers.engine.heuristics.construction import construct, steady_weights
from airslack.solvers.engine.heuristics.flexibility import fill, make_room
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    MOVED,
    OVERLOAD,
    WIDTH_LOSS,
    Floats,
    Records,
)
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.problem.objective import Duals
from airslack.solvers.engine.strategy.compiling import load_kernels
from airslack.solvers.engine.strategy.steps import PARAMETERS, Step, least_overload
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

PHASES = "first plan", "delay cost", "moved windows", "flexibility"
SHARES = shares.LEAST_OVERLOAD, shares.DELAY_COST, shares.MOVED_WINDOWS, 1.0
DISCOUNT = 20  # in tolerances of the cost, so that a proof can tell it from none


def prepare(layout: Layout, run: Run) -> Pricer:
    pricer = Pricer(layout.instance, layout.blocks.capacity, run.threads)
    load_kernels(run)
    return pricer


def unhindered(layout: Layout, pricer: Pricer) -> Records:
    """`Pricer.unhindered`. Raises NoPlanError if some rotation cannot be flown even so."""
    windows, values = pricer.unhindered()
    if len(stuck := np.flatnonzero(np.isinf(values))):
        raise explain_lone_rotation(layout, stuck)
    return windows


def closest(layout: Layout, windows: Assignment, run: Run) -> Records:
    """The valid windows that are most like these, which may be from before the rules changed."""
    guided = Layout(layout.scenario, replace(layout.commitments, issued=windows), layout.airways)
    return unhindered(guided, prepare(guided, run))


def first_plan(
    layout: Layout,
    run: Run,
    start: Records | None = None,
    allow_overload: bool = False,
    rival: Records | None = None,
) -> Incumbent:
    """A plan without overloads or, if allowed, with few; at worst `rival`. Raises NoPlanError."""
    pricer = prepare(layout, run)
    with run.phase(PHASES[OVERLOAD]):
        best = Incumbent(
            layout, pricer, unhindered(layout, pricer) if start is None else start, run
        )
        if best.criteria[OVERLOAD]:
            construct(best, best.windows)
        if rival is not None:
            best.offer(rival)
        if best.criteria[OVERLOAD]:
            with run.share(SHARES[OVERLOAD] if allow_overload else 1.0):
                least_overload(best, allow_overload)
        unproved = best.criteria[OVERLOAD] and not best.bound(OVERLOAD)
        if unproved and not allow_overload and not pricer.small:
            construct(best, best.windows)  # out of time, it tries once more at any cost
    if best.criteria[OVERLOAD] and not allow_overload:
        raise explain_clash(best) if best.bound(OVERLOAD) else explain_dead_end(best)
    return best


def _steadily_first(best: Incumbent) -> Step:
    """Mend a large re-plan where it must be mended. Returns the search for cost to go on with.

    The search by cost alone gains a last few tenths of a percent, and moves thousands of flights
    to do so. It gets its turn only if it was given the time to bring them back.
    """
    run, began, steady = best.run, best.run.elapsed, Step(best, COST, steady=True)
    _prove_cost(best, best.layout.earlier_prices())  # enough, if the change costs nothing
    with run.share(shares.STEADY):
        steady.run(once=True)
    if best.settled(COST):
        return steady
    seconds, price = run.elapsed - began, steady.price_of_delay()
    _prove_cost(best, price)  # in case no time is left for a better bound
    exact = Step(best, COST, price)
    if not run.impatient and run.remaining > shares.TIME_TO_BRING_BACK * seconds:
        return exact
    exact.bound()
    if best.bound(COST) >= (1 - PARAMETERS.little_gain[COST]) * best.value(COST):
        steady.give_up()
    if not run.impatient:
        run.stopped = "time limit"
    return steady


def _prove_cost(best: Incumbent, price: Floats) -> None:
    best.prove_at(COST, Duals(np.eye(CRITERIA)[COST], price))


def improve(best: Incumbent, criteria: Sequence[int]) -> None:
    """Take the steps in turn. Time that the last one leaves goes back to any still open."""
    run = best.run
    steps = {criterion: Step(best, criterion) for criterion in criteria if criterion != OVERLOAD}
    if not best.pricer.small:
        longest = shares.SETTING_UP_PER_FLIGHT * best.pricer.flights
        best.least_seconds = min(shares.TOO_SHORT_TO_BEGIN * _first_plan_seconds(run), longest)
    if COST in steps and steady_weights(best.pricer)[MOVED]:
        best.step = COST
        with run.phase(PHASES[COST]):
            steps[COST] = _steadily_first(best)

    def is_open(criterion: int) -> bool:
        return not (best.settled(criterion) or (criterion in steps and steps[criterion].stalled))

    turns = [*steps]
    while turns:
        for criterion in filter(is_open, turns):
            _take_turn(best, criterion, steps.get(criterion), last=criterion == criteria[-1])
        ended = not any(map(is_open, criteria)) or run.failure or best.out_of_time
        turns = [] if ended else [*criteria]
    if run.stopped == "finished" and any(step.stalled for step in steps.values()):
        run.stopped = "little gain"
    if WIDTH_LOSS in criteria:
        with run.phase(PHASES[WIDTH_LOSS]):
            fill(best, tidy=True)
    run.finish(all(best.proved(criterion) for criterion in criteria))


def least_cost_first(best: Incumbent) -> None:
    """The steps that come before a slack is spent. They also settle who may be cancelled."""
    can_tie = best.pricer.small and np.isfinite(best.pricer.instance.flights["cancel_cost"]).any()
    improve(best, range(CRITERIA if can_tie else MOVED))


def spend_slack(least: Incumbent, slack: float, run: Run, start: Records) -> Incumbent:
    """The later steps, among the plans that cost at most this share more than `least`."""
    best, stopped = least.within((1 + slack) * least.value(COST), run), least.run.stopped
    best.offer(start)
    run.stopped = "finished"
    improve(best, [MOVED, WIDTH_LOSS])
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
    improve(trial, [COST])
    return best if trial.bound(COST) > cost - discount / 2 else loose


def _first_plan_seconds(run: Run) -> float:
    """The measure of how long things take, for this day on this machine."""
    return max(1e-9, run.phase_seconds.get(PHASES[OVERLOAD], 0.0))


def _take_turn(best: Incumbent, criterion: int, step: Step | None, last: bool) -> None:
    run, best.step = best.run, criterion
    left = run.remaining / _first_plan_seconds(run)
    share, (least, most) = 1.0 if last else SHARES[criterion], shares.SWEEPS_WITHOUT_PRICES
    if criterion == COST and left < shares.SHORT_OF_TIME and not last:
        share = 1.0 if left < most else 1 - shares.LEFT_IF_SHORT / left
    with run.phase(PHASES[criterion]), run.share(share):
        if step is None:
            least_overload(best, allowed=True)
            return
        fits = not (best.pricer.small or best.criteria[OVERLOAD])
        if criterion == WIDTH_LOSS and fits and least < left < most:
            make_room(best)
        step.run()


def solution(
    best: Incumbent, allow_overload: bool = False, least: Incumbent | None = None
) -> Solution:
    """`least` is the plan of step 1, if `best` has spent a slack on top of it."""
    first = least or best
    layout, delay = best.layout, first.duals_of(COST)
    priced, cost = np.flatnonzero(delay.price > 1e-6).tolist(), float(first.criteria[COST])
    as_full = first.criteria[OVERLOAD] == best.criteria[OVERLOAD]
    proved = *map(first.proved, (OVERLOAD, COST)), *map(best.proved, (MOVED, WIDTH_LOSS))
    return Solution(
        windows=layout.assignment(best.windows),
        optimal=all(proved),
        delay_cost_bound=cost if first.proved(COST) else first.bound(COST),
        flexibility_bound=layout.reported(WIDTH_LOSS, best.bound(WIDTH_LOSS)),
        overload_bound=round(best.bound(OVERLOAD)) if allow_overload else None,
        prices={layout.blocks[block]: float(delay.price[block]) for block in priced},
        least_delay_cost=cost if least and as_full else None,
    )
