"""Simulated annealing from the LP's prices to a plan.

A plan costs the bound, plus its options' reduced costs, plus the price of each slot left empty.
So a block's price stays near the LP's, and is made to rise ever more steeply around capacity, the
more so the dearer the block: overloads and empty slots then wander until they meet, or end up
where they cost least. Each round is one sweep by pricing, which finds new options, and then many
over the options found so far. A block that stays overloaded gains weight, as in the breakout
method.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from airslack.solvers.engine.heuristics import annealing_kernel as kernels
from airslack.solvers.engine.heuristics.option_pool import OptionPool
from airslack.solvers.engine.heuristics.sweeps import PROHIBITIVE, Sweeper
from airslack.solvers.engine.problem.arrays import Floats, Ints, Records
from airslack.support.runtime.run import Run

Ramp = tuple[float, float]  # at the start and at the end; it changes geometrically


@dataclass(frozen=True)
class AnnealingParameters:
    """The first two are in the sweeper's unit, and the rest as in the kernel."""

    temperature: Ramp = 0.19, 0.13
    penalty_parameter: Ramp = 0.5, 1.3
    penalty_parameter_per_price: Ramp = 0.05, 0.6
    overload_cost: Ramp = 0.1, 0.8  # times the penalty parameter
    multiplier_step: float = 0.035
    breakout_step: Ramp = 0.003, 0.1
    breakout_decay: float = 0.01
    usual_rounds: int = 30  # the three rates are for this many; a longer run has lower ones
    passes: int = 30  # over the candidate list in a round
    least_passes: int = 200  # in all, however few the rounds
    remembered_rounds: int = 100  # for which an option that is not taken stays a candidate
    watched_rounds: int = 10  # for which a block stays a row after it was last full
    probed_from: float = 0.6  # along the ramps; from then on, plans are completed and compared
    probed_overloads: float = 6e-3  # at most, for each rotation; 30 on any day
    quench_rounds: tuple[int, int] = 3, 24  # at least and at most, while overloads remain
    quench: float = 30.0  # by which they raise the cost of an overload in the end
    quench_tries: int = 6  # warming up again lets the last overload of a long queue move on


PARAMETERS = AnnealingParameters()


@dataclass(frozen=True)
class Length:
    """How long to anneal. If `by_clock`, it takes all the run's time, and `rounds` is a guess."""

    rounds: int
    by_clock: bool = False

    def part(self, share: float) -> "Length":
        return Length(math.ceil(share * self.rounds), self.by_clock)

    def progress(self, run: Run) -> Iterator[float]:
        """How far along each round is, from 0 to 1. It hurries if it would outlast the run."""
        began, seconds, number = run.elapsed, run.remaining, 0
        while not run.over and (self.by_clock or number < self.rounds):
            done, by_clock = number / self.rounds, (run.elapsed - began) / seconds
            if self.by_clock or by_clock > done + 0.15:
                run.stopped, done = "time limit", by_clock
            yield done
            number += 1


class Annealer:
    """Works on the sweeper's plan and multipliers. `samples` are the pool's first options."""

    def __init__(
        self,
        sweeper: Sweeper,
        samples: Sequence[tuple[Ints, Records]] = (),
        tuning: AnnealingParameters = PARAMETERS,
    ) -> None:
        self._sweeper, self._tuning, self._round = sweeper, tuning, 0
        self._price = sweeper.multiplier / sweeper.unit
        self._breakout_weight = np.zeros(len(self._price))
        self._last_full = np.full(len(sweeper.spares), -tuning.watched_rounds)
        self._noise = sweeper.random.gumbel(size=kernels.NOISE)
        self._best: Records | None = None
        self._least = np.inf, np.inf
        self._passes, self._pool = tuning.passes, OptionPool(sweeper)
        for rotations, windows in samples:
            self._pool.record(rotations, windows, 0)

    def anneal(
        self, length: Length, run: Run, since: float = 0.0, bearable: float | None = None
    ) -> None:
        """From this far along the ramps to their end.

        The sweeper is left with the best plan seen that has no overloads, if there was one. With
        `bearable`, it warms up and quenches again until being rid of the last ones costs no more.
        """
        tuning = self._tuning
        pace = (tuning.usual_rounds / max(length.rounds, 4)) ** 0.6
        self._passes = max(tuning.passes, tuning.least_passes // max(length.rounds, 4))
        quenches = int(np.clip(length.rounds, *tuning.quench_rounds))
        with run.share(1 - quenches / (2 * length.rounds + 2 * quenches)):
            for done in length.progress(run):
                self._advance(since + (1 - since) * done, pace, 1.0)
        for _ in range(min(length.rounds, tuning.quench_tries)):
            for number in range(quenches):
                if self._sweeper.overload and not run.over:
                    self._advance(1.0, pace, tuning.quench ** ((1 + number) / quenches))
            if bearable is None or not self._sweeper.overload:
                break
            self._probe(negotiated=True)
            if run.over or self._least[1] - self._sweeper.merit[1] <= bearable:
                break
        if self._best is not None:
            self._sweeper.restart(self._best)

    def _advance(self, done: float, pace: float, quench: float) -> None:
        sweeper, tuning = self._sweeper, self._tuning

        def now(ramp: Ramp) -> float:
            return float(ramp[0] * (ramp[1] / ramp[0]) ** done)

        penalty_parameter = (
            now(tuning.penalty_parameter) + now(tuning.penalty_parameter_per_price) * self._price
        )
        overload_cost = penalty_parameter * now(tuning.overload_cost) * quench
        rotations = sweeper.crowded() if quench > 1 else None
        sweeper.sweep(
            penalty_parameter,
            overload_cost + self._breakout_weight / sweeper.unit,
            rotations=rotations,
        )
        cooling = kernels.Cooling(
            temperature=sweeper.unit * now(tuning.temperature) / quench,
            multiplier_step=pace * tuning.multiplier_step / quench**3,
            breakout_step=pace * now(tuning.breakout_step) * quench,
            breakout_decay=pace * tuning.breakout_decay / quench,
            noise=self._noise,
            seed=int(sweeper.random.integers(2**62)),
        )
        passes = self._passes if quench == 1 else self._passes // 3
        self._sweep_candidates(
            sweeper.unit * penalty_parameter, sweeper.unit * overload_cost, cooling, passes
        )
        self._round += 1
        few = tuning.probed_overloads * len(sweeper.pricer.rotations)
        if done > tuning.probed_from and sweeper.overload <= max(30, few):
            self._probe()

    def _probe(self, negotiated: bool = False) -> None:
        """The last overloads come and go, and what it costs to be rid of them varies widely."""
        copy = self._sweeper.copy()
        if negotiated:
            copy.negotiate()
        copy.fine = np.inf
        copy.sweep(0.0, PROHIBITIVE, 0.5, copy.crowded())
        # How much overload is unavoidable is only an estimate, unless it is none.
        if (copy.unavoidable or not copy.overload) and (merit := copy.merit) < self._least:
            self._best, self._least = copy.windows, merit

    def _sweep_candidates(
        self,
        penalty_parameter: Floats,
        overload_cost: Floats,
        cooling: kernels.Cooling,
        passes: int,
    ) -> None:
        sweeper, tuning, spares = self._sweeper, self._tuning, self._sweeper.spares
        self._last_full[spares <= 0] = self._round
        self._last_full[np.flatnonzero(sweeper.multiplier > penalty_parameter / 2)] = self._round
        recent = self._last_full > self._round - tuning.watched_rounds
        watched = np.flatnonzero(recent | (spares <= 1))
        row_of = np.zeros(len(spares), dtype=np.uint32)
        row_of[watched] = 1 + np.arange(len(watched))
        rows = np.zeros(1 + len(watched), dtype=kernels.ROW)
        blocks = watched[watched < len(penalty_parameter)]  # the others count cores
        own = rows[1 : 1 + len(blocks)]
        rows["spare"][1:], rows["overload_cost"] = spares[watched], sweeper.big_m
        rows["fine"] = sweeper.fine
        own["multiplier"], own["breakout_weight"] = (
            sweeper.multiplier[blocks],
            self._breakout_weight[blocks],
        )
        own["penalty_parameter"], own["overload_cost"] = (
            penalty_parameter[blocks],
            overload_cost[blocks],
        )

        candidates = self._pool.candidates(
            self._round, self._round - tuning.remembered_rounds, row_of
        )
        starts = sweeper.instance.rotation_start
        options = np.diff(candidates.first[starts])
        most = int(options.max())
        visited = np.zeros(len(candidates.options), dtype=np.bool_)
        chain = kernels.Chain(np.empty(most), np.zeros(most, dtype=np.uint32), visited)
        rotations = np.flatnonzero(options > np.diff(starts))
        kernels.sweep_candidates(candidates, starts, rotations, rows, cooling, passes, chain)
        self._pool.take(candidates, visited, self._round)
        sweeper.multiplier[blocks], self._breakout_weight[blocks] = (
            own["multiplier"],
            own["breakout_weight"],
        )
