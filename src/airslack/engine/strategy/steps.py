"""The strategy: which searches each step runs, in which order.

Effort is counted in passes, options and nodes, never in seconds, so the same seed gives the same
plan unless the time limit cuts in. It doubles each round, and in the end the exact search has
enough for any scenario.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np

from airslack.engine.bounds.column_generation import Columns
from airslack.engine.bounds.volume import Ascent
from airslack.engine.exact.reduced_cost_search import Closer
from airslack.engine.heuristics.construction import cost_unit, untangle
from airslack.engine.heuristics.flexibility import Widener
from airslack.engine.incumbent import Incumbent
from airslack.engine.problem.arrays import COST, MEASURES, MOVED, OVERLOAD, SQUEEZE
from airslack.engine.problem.objective import Duals

NUDGE = 1e-4  # of a typical flight's cost for one period
FIRST_PASSES = 24
DIVES = 2  # each round
FEW_ROTATIONS = 1_000  # with more, listing the options takes longer than diving on


def least_overload(best: Incumbent, allowed: bool) -> None:
    """Unless overloads are `allowed`, stop as soon as they are proved unavoidable."""
    _by_columns(best, OVERLOAD, enough=np.inf if allowed else 1)


def least_cost(best: Incumbent) -> None:
    _by_columns(best, COST)


def _by_columns(best: Incumbent, measure: int, enough: float = np.inf) -> None:
    """Few blocks decide overload and delay, even on a national day, so the LP comes first."""
    run, unit = best.run, cost_unit(best.pricer.instance) if measure == COST else 1.0
    while not _done(best, measure):
        columns, closer = Columns(best, measure, nudge=NUDGE * unit), None
        for effort in (2**round_ for round_ in count()):
            with run.share(0.7):
                columns.generate()
            if best.bound(measure) >= enough and effort > 1:
                return
            if _done(best, measure) or best.goal(measure) != columns.goal:
                break
            if columns.solved:
                with run.share(0.8):
                    windows = columns.dive(noise=0.0 if effort == 1 else 0.5)
                best.offer(windows)
            else:
                windows = columns.master.windows(columns.master.leaders()[0])
            # A dive that ends at the LP's own value leaves only the bound to raise.
            if best.measures[measure] > columns.relaxed + NUDGE and not _done(best, measure):
                toll = columns.master.duals.price if not columns.solved else columns.duals.price
                untangle(best, windows, toll if measure == COST else None, effort)
            if columns.solved and columns.master.nudge:
                columns.sharpen()
            elif columns.solved:
                closer = closer or Closer(columns)
                closer.close(effort // 2, enough)


def most_flexible(best: Incumbent, measure: int) -> None:
    """MOVED or SQUEEZE. Thousands of blocks can bind here, so sweeps come before the LP."""
    widener = Widener(best, measure)
    widener.fill()
    if _done(best, measure):
        return
    start = _inherited_duals(best, measure, widener)
    widener.explore(FIRST_PASSES, start.price)
    ascent = Ascent(best.pricer, Duals(start.weights, widener.toll), widener.unit)
    # The simplex's time grows about with the square of the binding blocks.
    passes_before_lp = (np.count_nonzero(widener.toll) / 100) ** 2
    passes, effort = FIRST_PASSES, 1
    columns = closer = None
    while not _done(best, measure):
        if passes >= passes_before_lp:
            if columns is None or columns.goal != best.goal(measure):
                columns = Columns(best, measure, widener.samples)
                with best.run.share(0.6):
                    columns.generate()
                closer = Closer(columns)
                _aim_at_bound(columns, closer)
            for attempt in range(DIVES):
                if columns.solved and not _done(best, measure):
                    best.offer(columns.dive(noise=0.0 if effort == 1 and not attempt else 0.5))
            if columns.solved and closer and columns.goal == best.goal(measure):
                with best.run.share(0.7):
                    closer.close(effort)
            effort *= 2
        if not _done(best, measure):
            _bargain_and_climb(best, measure, widener, ascent, passes)
            passes *= 2


def _aim_at_bound(columns: Columns, closer: Closer) -> None:
    """The bound can nearly always be met, and searches that settle for nothing less are quick."""
    best, measure = columns.best, columns.goal.measure
    if not columns.solved or len(best.pricer.rotations) > FEW_ROTATIONS or _done(best, measure):
        return
    best.offer(columns.dive(noise=0.0, quick=True))
    if columns.goal == best.goal(measure):
        with best.run.share(0.3):
            closer.close(1)


def _bargain_and_climb(
    best: Incumbent, measure: int, widener: Widener, ascent: Ascent, passes: int
) -> None:
    """Sweeps are sequential by nature, so the bound is raised beside them, on the other cores."""
    goal, run = best.goal(measure), best.run
    if passes == FIRST_PASSES:  # the first annealing deserves better tolls than the sweeps' own
        with run.share(0.25):
            ascent.advance(goal, passes, run)
        best.prove(goal, ascent.bound(goal))
        if _done(best, measure):
            return
    toll = ascent.duals.price
    if best.pricer.workers.threads == 1:
        with run.share(0.3):
            ascent.advance(goal, passes, run)
        widener.anneal(2 * passes, toll)
    else:
        with ThreadPoolExecutor(1) as pool:
            climbing = pool.submit(ascent.advance, goal, passes, run.aside())
            widener.anneal(2 * passes, toll)
            climbing.result()
    best.prove(goal, ascent.bound(goal))


def _inherited_duals(best: Incumbent, measure: int, widener: Widener) -> Duals:
    """Step 1's prices, weighted so that delay is not worth the width that it could buy.

    The higher the weight the better the bound, but for step 1's own gap, which it multiplies.
    """
    instance = best.pricer.instance
    weights = np.eye(MEASURES)[measure]
    whole_flight = instance.flights["fewest_nodes"].mean() * (
        instance.squeeze[instance.flights["min_window"].min()] if measure == SQUEEZE else 1.0
    )
    weights[COST] = 1.5 * whole_flight / cost_unit(instance)
    if (gap := best.measures[COST] - best.bound(COST)) > 0:
        weights[COST] = min(weights[COST], 0.02 * best.measures[measure] / gap)
    if measure == SQUEEZE and best.measures[MOVED] == 0:
        weights[MOVED] = widener.weights[MOVED]
    delay = best.duals.get(COST)
    return Duals(weights, weights[COST] * delay.price if delay else widener.toll)


def _done(best: Incumbent, measure: int) -> bool:
    return best.settled(measure) or best.run.over
