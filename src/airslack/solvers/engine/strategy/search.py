"""One solve: a first plan, and then the steps in order of priority."""

from collections.abc import Callable, Sequence

import numpy as np

from airslack.model.solution import Solution
from airslack.solvers.engine.exact.infeasibility import explain_clash, explain_dead_end
from airslack.solvers.engine.heuristics.construction import construct
from airslack.solvers.engine.heuristics.flexibility import fill
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import (
    COST,
    MOVED,
    OVERLOAD,
    WIDTH_LOSS,
    Floats,
    Records,
)
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.strategy.delay import DelayStep, OverloadStep
from airslack.solvers.engine.strategy.later import LaterStep
from airslack.solvers.engine.strategy.starting import prepare, unhindered
from airslack.solvers.engine.strategy.steps import LITTLE_GAIN, Step
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

PHASES = "first plan", "delay cost", "moved windows", "flexibility"
SHARES = shares.LEAST_OVERLOAD, shares.DELAY_COST, shares.MOVED_WINDOWS, 1.0
WORTH_A_TURN = 4  # times what an iteration needs for setting up
NEARLY_DONE = 0.01  # of what is at stake
NEWS = 0.2  # of a gain that counts as little: with less, a plan is not worth showing


class Search:
    """The steps that work on one incumbent.

    Attributes:
        on_answer: It is given each better plan, complete with its widths, while more is to come.
    """

    def __init__(self, best: Incumbent, allow_overload: bool = True) -> None:
        self.best, self._delay = best, DelayStep(best)
        overload = OverloadStep(self._delay, allow_overload)
        self._steps: list[Step] = [overload, self._delay]
        self._steps += [LaterStep(best, criterion) for criterion in (MOVED, WIDTH_LOSS)]
        self.on_answer: Callable[[Incumbent], None] | None = None
        self._answered: Floats | None = None

    @classmethod
    def begin(
        cls,
        layout: Layout,
        run: Run,
        start: Records | None = None,
        allow_overload: bool = False,
        rival: Records | None = None,
    ) -> "Search":
        """With a plan without overloads or, if allowed, with few; at worst `rival`.

        Raises:
            NoPlanError: There is none, or none was found in time.
        """
        pricer = prepare(layout, run)
        with run.phase(PHASES[OVERLOAD]):
            start = unhindered(layout, pricer) if start is None else start
            search = cls(best := Incumbent(layout, pricer, start, run), allow_overload)
            if best.criteria[OVERLOAD] and pricer.small:
                construct(best, start)
            elif best.criteria[OVERLOAD]:
                search._delay.iterate()
            if rival is not None:
                best.offer(rival)
            if not allow_overload:
                search._steps[OVERLOAD].run()
            hurried = best.out_of_time and not pricer.small
            if hurried and best.criteria[OVERLOAD] > best.bound(OVERLOAD):
                construct(best, best.windows)  # a dear plan is better than none
        if best.criteria[OVERLOAD] and not allow_overload:
            raise explain_clash(best) if best.bound(OVERLOAD) else explain_dead_end(best)
        return search

    def improve(self, criteria: Sequence[int]) -> None:
        """Take the steps in turn. Time that the last one leaves goes back to any still open."""
        best, run, steps = self.best, self.best.run, [self._steps[each] for each in criteria]
        while any(step.is_open for step in steps) and not best.out_of_time:
            for step in filter(lambda step: step.is_open, steps):
                best.step = step.criterion
                with run.phase(PHASES[best.step]), run.share(self._share(step, steps)):
                    while step.is_open and not best.out_of_time:
                        self._answer()
                        step.iterate()
            if run.failure:
                break
        if run.stopped == "finished" and any(step.stalled for step in steps):
            run.stopped = "little gain"
        if WIDTH_LOSS in criteria:
            with run.phase(PHASES[WIDTH_LOSS]):
                fill(best, tidy=True)
        run.finish(all(best.proved(criterion) for criterion in criteria))

    def _share(self, step: Step, steps: list[Step]) -> float:
        """Where there is time for only one, a step that is nearly done gives way to the next."""
        best, criterion, share = self.best, step.criterion, SHARES[step.criterion]
        if not any(later.is_open for later in steps[steps.index(step) + 1 :]):
            return 1.0
        if (1 - share) * best.run.remaining > WORTH_A_TURN * best.least_seconds:
            return share
        value = best.value(criterion)
        return float(value - best.bound(criterion) > NEARLY_DONE * best.at_stake(criterion, value))

    def _answer(self) -> None:
        """On a copy, so that the search goes the same way whether or not anyone listens."""
        best = self.best
        priced = self._delay.relaxation is not None or best.finished_with(COST)
        last = self._answered
        news = last is None or (best.gains_on(last) >= NEWS * LITTLE_GAIN).any()
        if self.on_answer and priced and news:
            self._answered = best.criteria
            fill(answer := best.copy(), tidy=True)
            self.on_answer(answer)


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
