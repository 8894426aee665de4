"""The strategy: which searches each step runs, in which order.

Effort is counted in rounds, options and nodes, so the same seed gives the same plan unless the
time limit cuts in. It grows with each iteration, and in the end the exact search has enough for any
scenario. Two searches run side by side; with one thread they take turns, to the same result.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.heuristics import flexibility, slack
from airslack.solvers.engine.heuristics.annealing import Length
from airslack.solvers.engine.heuristics.construction import (
    cost_unit,
    round_relaxation,
    steady_weights,
)
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import COST, CRITERIA, MOVED, OVERLOAD, Floats, Records
from airslack.solvers.engine.problem.objective import Duals
from airslack.solvers.engine.strategy.proof import Prover, simplex_blocks
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

log = logging.getLogger(__name__)
Heuristic = Callable[[Length, np.random.Generator, Run], Records]


@dataclass(frozen=True)
class StepParameters:
    effort_growth: int = 4  # from one iteration to the next
    multiplier_rounds: int = 50  # at most, in an iteration
    accuracy: float = 4e-3  # of the first iteration's LP
    annealing_rounds: int = 7  # in the first iteration
    round_of_annealing: float = 2.5  # takes about as long as this many of the multipliers
    room_for_another: float = 2.5  # with less than this many times its length left, it is the last
    usual_loss: float = 0.13  # per binding block, in units: what the annealing's ramps are made for
    loss_per_price: float = 0.07
    temperature_scale: tuple[float, float] = 0.35, 3.0  # the least and the most
    simplex_overloads: int = 60  # the most overloaded blocks for which the first iteration tries it
    near_gap: float = 2e-3  # as a share; with more, a large day's time is better spent annealing
    closing_gap: float = 8.0  # in units
    small_day_care: int = 4  # a small day can afford this much more of both from the start
    trading_gap: float = 5e-3  # with more than this left in step 1, annealing cannot match its cost
    budget_weight: float = 3.0  # times what a whole flight can gain in step 2
    little_gain: tuple[float, ...] = 0.0, 5e-3, 5e-2, 1e-2  # of an iteration, by criterion
    impatient_rounds: int = 15  # of the multipliers, after a steady plan
    patience: int = 50_000  # effort times flights; a smaller iteration is too quick to give up on
    gap_weight: float = 0.05  # of step 2's value: the most that step 1's gap may take off its bound
    slack_temperature: float = 0.3  # times the mean price: the square of the temperature scale
    slack_gain: float = 0.2  # of step 2's value: a first guess at what a slack is worth


PARAMETERS = StepParameters()


def least_overload(best: Incumbent, allowed: bool) -> None:
    """Unless overloads are `allowed`, stop as soon as they are proved unavoidable."""
    run, prover = best.run, Prover(best, OVERLOAD, enough=np.inf if allowed else 1)
    pricer, relaxation = best.pricer, None

    def over() -> bool:
        return best.done(OVERLOAD) or bool(best.bound(OVERLOAD) and not allowed)

    for iteration in count():
        effort = PARAMETERS.effort_growth**iteration
        overloaded = np.count_nonzero(pricer.load(best.windows) > pricer.capacity)
        if overloaded <= PARAMETERS.simplex_overloads * effort:
            with run.share(shares.OVERLOAD_SIMPLEX):
                prover.advance(effort)
        if over() or (run.failure and iteration):
            return
        # On a crowded day the delay's prices lead to a plan that fits, where the simplex is lost.
        # If none fits, they rise without end where it is tightest, and so prove that.
        if relaxation is None:
            start, unit = Duals.free(COST, len(pricer.capacity)), cost_unit(pricer.instance)
            relaxation = AugmentedLagrangian(best, COST, start, unit, pricer.capacity)
        with run.share(shares.OVERLOAD_MULTIPLIERS):
            relaxation.solve(PARAMETERS.multiplier_rounds, PARAMETERS.accuracy)
        price = relaxation.guide.price
        duals = Duals(np.eye(CRITERIA)[OVERLOAD], price / max(1e-9, price.max(initial=0)))
        best.prove_at(OVERLOAD, duals)
        if not over():
            with run.share(shares.OVERLOAD_ANNEALING):
                length = Length(PARAMETERS.annealing_rounds * effort)
                best.offer(
                    round_relaxation(
                        relaxation, _first_temperature_scale(relaxation), length, best.random, run
                    )
                )
        if over():
            return


def _temperature_scale(loss: float) -> float:
    return float(np.clip((loss / PARAMETERS.usual_loss) ** 0.5, *PARAMETERS.temperature_scale))


def _first_temperature_scale(relaxation: AugmentedLagrangian) -> float:
    """Before any loss is known, the typical price hints at it."""
    price = relaxation.guide.price / relaxation.unit
    typical = float(np.median(price[price > 0])) if price.any() else 0.0
    return max(1.0, _temperature_scale(PARAMETERS.loss_per_price * typical))


def _slack_temperature_scale(relaxation: AugmentedLagrangian) -> float:
    """Prices for width are small, and those of queues huge, so the mean tells more here."""
    price = relaxation.guide.price / relaxation.unit
    mean = float(price[price > 0].mean()) if price.any() else 0.0
    return max(1.0, float(np.sqrt(PARAMETERS.slack_temperature * mean)))


class Step:
    """The search for the least of one criterion after OVERLOAD. It can be taken up again."""

    def __init__(
        self, best: Incumbent, criterion: int, price: Floats | None = None, steady: bool = False
    ) -> None:
        """`price` is a guess at the delay's prices. Default: the latest, or the earlier plan's.

        A `steady` search for the least cost also keeps issued windows, and so proves nothing.
        """
        self._price, self._steady = price, steady
        self.best, self.criterion, self._iteration = best, criterion, 0
        self._given_up: Floats | None = None  # until an earlier criterion falls below these
        self._prover = Prover(best, criterion)
        self._relaxation: AugmentedLagrangian | None = None
        self._seconds_per_round = 0.0
        self._small = best.pricer.small
        steadied = criterion > COST and steady_weights(best.pricer)[MOVED] > 0
        self._stops_at_little_gain = best.run.impatient and steadied
        self._care = PARAMETERS.small_day_care if self._small else 1

    @property
    def stalled(self) -> bool:
        """Whether it was given up. A real gain in an earlier criterion makes it a new search."""
        earlier = self.best.criteria[: self.criterion]
        return self._given_up is not None and bool((earlier >= self._given_up).all())

    def give_up(self) -> None:
        gains = np.array(PARAMETERS.little_gain)
        self._given_up = ((1 - gains) * self.best.criteria)[: self.criterion]

    def bound(self) -> AugmentedLagrangian:
        """Only the multipliers of an iteration."""
        accuracy = PARAMETERS.accuracy / self._care / 2 ** (self._iteration + self._small)
        relaxation = self._relax()
        with self.best.run.share(shares.STEADY_MULTIPLIERS if self._steady else shares.MULTIPLIERS):
            rounds = (
                PARAMETERS.impatient_rounds
                if self._stops_at_little_gain
                else PARAMETERS.multiplier_rounds
            )
            relaxation.solve(rounds, accuracy)
        return relaxation

    def price_of_delay(self) -> Floats:
        """A steady search's prices, less what may be the price of keeping a flight's windows."""
        pricer = self.best.pricer
        if self._relaxation is None:
            return self.best.layout.earlier_prices()
        keeping = steady_weights(pricer)[MOVED] * pricer.instance.flights["fewest_nodes"].mean()
        return np.asarray(np.maximum(0, self._relaxation.guide.price - keeping))

    def run(self, once: bool = False) -> None:
        best, tuning = self.best, PARAMETERS
        if self.criterion > COST and not best.out_of_time:
            flexibility.fill(best)
        elif self.criterion == COST and self._small and not self._iteration:
            # Few blocks cause delay on a small day, as a rule.
            with best.run.share(shares.FIRST_PROOF):
                self._prover.advance(1)
        while not best.done(self.criterion):
            effort = tuning.effort_growth**self._iteration
            before = best.value(self.criterion)
            relaxation = self.bound()
            if best.done(self.criterion):
                return
            self._search(relaxation, effort, self._within_reach(relaxation, effort))
            self._iteration += 1
            if best.run.failure and self._small and self._iteration > 2:
                return  # annealing has done what it can, and no proof will come
            log.info(
                "iteration %d: best %.8g, bound %.8g",
                *(self._iteration, best.criteria[self.criterion], best.bound(self.criterion)),
            )
            if self._brought_little(before, effort):
                self.give_up()
            if once or self.stalled:
                return

    def _brought_little(self, before: float, effort: int) -> bool:
        best = self.best
        if not best.run.impatient or best.done(self.criterion):
            return False
        # A first iteration may have had a lucky start, but a steady plan is a good one by design.
        judged = effort > 1 and effort * best.pricer.flights >= PARAMETERS.patience
        gain = 1 - best.value(self.criterion) / before if before else 0.0
        return bool(
            (judged or self._stops_at_little_gain) and gain < PARAMETERS.little_gain[self.criterion]
        )

    def _search(self, relaxation: AugmentedLagrangian, effort: int, exact: bool) -> None:
        best, run = self.best, self.best.run
        length, heuristics = self._length(relaxation, effort, exact), self._heuristics(relaxation)
        alone = best.pricer.workers.threads == 1
        beside, random = run.aside(), best.random.spawn(1)[0]

        def first() -> None:
            with run.share(shares.FIRST_TURN if alone else 1.0):
                if exact and self._iteration:
                    self._prover.advance(effort // PARAMETERS.effort_growth, relaxation)
                elif not exact or not self._small:
                    best.offer(heuristics[0](length, best.random, run))
            beside.interrupted = best.settled(self.criterion)

        def second() -> Records | None:
            began = beside.elapsed
            if beside.over:
                return None
            windows = heuristics[1](length, random, beside)
            if not length.by_clock:
                self._seconds_per_round = (beside.elapsed - began) / length.rounds
            return windows

        _, windows = best.pricer.workers.run([first, second])
        if windows is not None and not beside.interrupted:
            run.absorb(beside)
            best.offer(windows)

    def _within_reach(self, relaxation: AugmentedLagrangian, effort: int) -> bool:
        """Whether to try for a proof. The smaller the gap, the more blocks may bind."""
        if self._steady:
            return False
        gap = self.best.value(self.criterion) - self.best.bound(self.criterion)
        close = gap <= PARAMETERS.closing_gap * relaxation.unit
        near = self._small or gap <= PARAMETERS.near_gap * effort**0.5 * self.best.value(
            self.criterion
        )
        return relaxation.binding <= simplex_blocks(effort) * (2 if close else near)

    def _length(self, relaxation: AugmentedLagrangian, effort: int, exact: bool) -> Length:
        """The last iteration that fits takes all the time left, as longer annealing pays."""
        rounds = PARAMETERS.annealing_rounds * max(effort, self._care)
        left, threads = self.best.run.remaining, min(2, self.best.pricer.workers.threads)
        seconds, room = self._seconds_per_round * 2 / threads, PARAMETERS.room_for_another
        if not (seconds or exact or self._small or self._steady):
            seconds = PARAMETERS.round_of_annealing * relaxation.seconds_per_round
            room = 1 + PARAMETERS.effort_growth
        if room * rounds * seconds > left:
            return Length(1 + int(left / seconds), by_clock=True)
        return Length(rounds)

    def _heuristics(self, relaxation: AugmentedLagrangian) -> tuple[Heuristic, Heuristic]:
        best = self.best
        least, bound = best.budget[1:] if best.budget else (best.criteria[COST], best.bound(COST))
        gap = least - bound
        if self.criterion == COST:
            # What rounding has lost for each block so far shows how rough the landscape is.
            loss = gap / max(1, relaxation.binding) / relaxation.unit
            temperature_scale = (
                _temperature_scale(loss)
                if self._iteration
                else _first_temperature_scale(relaxation)
            )
            cool, hot = (
                partial(round_relaxation, relaxation, temperature_scale * k) for k in (0.85, 1.15)
            )
            return cool, hot
        trade = gap <= PARAMETERS.trading_gap * least
        widen = partial(flexibility.widen, relaxation, best.windows, best.duals_of(COST).price > 0)
        if not best.budget:
            return partial(widen, False), partial(widen, bool(trade))

        def fitted(trade: bool, length: Length, random: np.random.Generator, run: Run) -> Records:
            with run.share(shares.SPENDING):
                windows = widen(trade, length, random, run)
            return slack.fitted(relaxation, windows, random, run)

        # Rounding afresh loses about step 1's gap again, and would move issued windows for width.
        enough = best.budget.most - least > gap + PARAMETERS.trading_gap * least
        afresh = self.criterion == MOVED or not best.pricer.instance.flights["issued"].any()
        spend = partial(slack.spend, relaxation, best.windows, _slack_temperature_scale(relaxation))
        return partial(fitted, False), spend if enough and afresh else partial(fitted, bool(trade))

    def _relax(self) -> AugmentedLagrangian:
        best, criterion, instance = self.best, self.criterion, self.best.pricer.instance
        capacity = np.maximum(best.pricer.capacity, best.pricer.load(best.windows))
        if self._relaxation is None or not np.array_equal(capacity, self._relaxation.capacity):
            unit = (
                cost_unit(instance)
                if criterion == COST
                else flexibility.unit_of(instance, criterion)
            )
            self._relaxation = AugmentedLagrangian(
                best, criterion, self._first_duals(), unit, capacity
            )
        return self._relaxation

    def _first_duals(self) -> Duals:
        """The earlier steps' duals, weighted so that their criteria are not worth trading away.

        The higher a weight the better the bound, but for that step's own gap, which it multiplies.
        """
        best, criterion, instance = self.best, self.criterion, self.best.pricer.instance
        weights, price = np.eye(CRITERIA)[criterion], np.zeros(len(best.pricer.capacity))
        if criterion == COST:
            price = best.duals_of(COST).price if self._price is None else self._price
            price = price if price.any() else best.layout.earlier_prices()
            weights = steady_weights(best.pricer) if self._steady else weights
        flights = instance.flights
        per_window = 1.0 if criterion == MOVED else instance.width_loss[flights["min_window"].min()]
        gain = PARAMETERS.budget_weight * max(1.0, per_window) * flights["fewest_nodes"].mean()
        for earlier in range(COST, criterion):
            if earlier == MOVED and not flights["issued"].any():
                continue
            weight = gain / (cost_unit(instance) if earlier == COST else flexibility.MOVED_UNIT)
            if earlier == COST and best.budget:
                slack_left = max(1e-9, best.budget.most - best.budget.bound)
                usual = PARAMETERS.slack_gain * (1 + best.criteria[criterion]) / slack_left
                weight = min(weight, usual)
            elif (gap := best.criteria[earlier] - best.bound(earlier)) > 0:
                weight = min(weight, PARAMETERS.gap_weight * (1 + best.criteria[criterion]) / gap)
            own = best.duals_of(earlier)
            weights, price = weights + weight * own.weights, price + weight * own.price
        return Duals(weights, price)
