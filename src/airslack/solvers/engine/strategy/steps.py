"""What the steps have in common: iterations of growing effort, and when to give up.

Effort is counted in rounds, options and nodes, so the same seed gives the same plan unless the
time limit cuts in. In the end the exact search has enough for any scenario. Two searches run side
by side; with one thread they take turns, to the same result.
"""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.heuristics.annealing import Length
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import Floats, Records
from airslack.solvers.engine.strategy.proof import Prover, simplex_blocks
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

log = logging.getLogger(__name__)
Heuristic = Callable[[Length, np.random.Generator, Run], Records]

EFFORT_GROWTH = 4  # from one iteration to the next
MULTIPLIER_ROUNDS, ACCURACY, ANNEALING_ROUNDS = 50, 4e-3, 7  # at an effort of 1
SMALL_DAY_CARE = 4  # a small day can afford this much more of the last two from the start
LEAST_ROUNDS = 4  # of annealing
LITTLE_GAIN = np.array([1e-3, 5e-3, 5e-2, 2e-2])  # of an iteration, by criterion
PATIENCE = 50_000  # effort times flights; a smaller iteration is too quick to give up on
NEAR_GAP = 2e-3  # as a share; with more, a large day's time is better spent annealing
CLOSING_GAP = 8.0  # in units
ROUND_OF_ANNEALING = 2.5  # takes about as long as this many of the multipliers
ROOM_FOR_ANOTHER = 2.5  # with less than this many times its length left, an annealing is the last


class Step(ABC):
    """The search for the least of one criterion. It can be taken up again.

    Attributes:
        iteration: Its effort is EFFORT_GROWTH to this power.
    """

    def __init__(self, best: Incumbent, criterion: int, iteration: int = 0) -> None:
        self.best, self.criterion, self.iteration = best, criterion, iteration
        self._given_up: Floats | None = None  # until an earlier criterion falls below these

    @property
    def effort(self) -> float:
        return float(EFFORT_GROWTH**self.iteration)

    @property
    def stalled(self) -> bool:
        """Whether it was given up. A real gain in an earlier criterion makes it a new search."""
        earlier = self.best.criteria[: self.criterion]
        return self._given_up is not None and bool((earlier >= self._given_up).all())

    @property
    def is_open(self) -> bool:
        return not (self.best.settled(self.criterion) or self.stalled)

    def run(self) -> None:
        while self.is_open and not self.best.out_of_time:
            self.iterate()

    def iterate(self) -> None:
        best, criterion = self.best, self.criterion
        before = best.criteria
        self._search()
        figures = self.iteration, best.criteria[criterion], best.bound(criterion)
        log.info("iteration %d: best %.8g, bound %.8g", *figures)
        # Once HiGHS has failed no proof will come, and annealing does what it can in a few.
        hopeless = best.run.failure and best.pricer.small and self.iteration > 1
        if hopeless or (best.run.impatient and self._brought_little(before)):
            self._given_up = ((1 - LITTLE_GAIN) * best.criteria)[:criterion]
        self.iteration += 1

    def _brought_little(self, before: Floats) -> bool:
        best, criterion = self.best, self.criterion
        # A first iteration may have had a lucky start, but a steady plan is a good one by design.
        steady = best.pricer.steady and self.iteration >= 0
        judged = steady or (self.iteration > 0 and self.effort * best.pricer.flights >= PATIENCE)
        gained = (best.gains_on(before) >= LITTLE_GAIN)[: criterion + 1].any()
        return bool(judged and not gained and not best.done(criterion))

    @abstractmethod
    def _search(self) -> None:
        """The work of one iteration."""


class PricedStep(Step):
    """An iteration solves the relaxation, and then looks for plans near it, or for a proof."""

    def __init__(self, best: Incumbent, criterion: int, iteration: int = 0) -> None:
        super().__init__(best, criterion, iteration)
        self._prover, self._seconds_per_round = Prover(best, criterion), 0.0

    @property
    def _accuracy(self) -> float:
        care = 2 * SMALL_DAY_CARE if self.best.pricer.small else 1
        return float(ACCURACY / care / 2**self.iteration)

    def _side_by_side(
        self, relaxation: AugmentedLagrangian, heuristics: tuple[Heuristic, Heuristic]
    ) -> None:
        """Where a proof is within reach, it takes the place of the first heuristic."""
        best, run, exact = self.best, self.best.run, self._within_reach(relaxation)
        length, alone = self._length(relaxation, exact), best.pricer.workers.threads == 1
        beside, random = run.aside(), best.random.spawn(1)[0]

        def first() -> None:
            with run.share(shares.FIRST_TURN if alone else 1.0):
                if exact and self.iteration > 0:
                    self._prover.advance(int(self.effort) // EFFORT_GROWTH, relaxation)
                elif not exact or not best.pricer.small:
                    best.offer(heuristics[0](length, best.random, run))
            beside.interrupted = best.finished_with(self.criterion)

        def second() -> Records | None:
            began = beside.elapsed
            if beside.over:
                return None
            windows = heuristics[1](length, random, beside)
            if not length.by_clock and self.iteration >= 0:  # a shorter one is mostly setting up
                self._seconds_per_round = (beside.elapsed - began) / length.rounds
            return windows

        _, windows = best.pricer.workers.run([first, second])
        if windows is not None and not beside.interrupted:
            run.absorb(beside)
            best.offer(windows)

    def _within_reach(self, relaxation: AugmentedLagrangian) -> bool:
        """Whether to try for a proof. The smaller the gap, the more blocks may bind."""
        best, value = self.best, self.best.value(self.criterion)
        gap = value - best.bound(self.criterion)
        close = gap <= CLOSING_GAP * relaxation.unit
        near = best.pricer.small or gap <= NEAR_GAP * self.effort**0.5 * value
        return relaxation.binding <= simplex_blocks(self.effort) * (2 if close else near)

    def _length(self, relaxation: AugmentedLagrangian, exact: bool) -> Length:
        """The last iteration that fits takes all the time left, as longer annealing pays."""
        pricer, left = self.best.pricer, self.best.run.remaining
        least = SMALL_DAY_CARE * ANNEALING_ROUNDS if pricer.small else LEAST_ROUNDS
        rounds = max(least, int(ANNEALING_ROUNDS * self.effort))
        seconds = self._seconds_per_round * 2 / min(2, pricer.workers.threads)
        room = ROOM_FOR_ANOTHER
        if not (seconds or exact or pricer.small or self.iteration < 0):
            seconds, room = ROUND_OF_ANNEALING * relaxation.seconds_per_round, 1 + EFFORT_GROWTH
        if room * rounds * seconds > left:
            return Length(1 + int(left / seconds), by_clock=True)
        return Length(rounds)
