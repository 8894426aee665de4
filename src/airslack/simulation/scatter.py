"""Flying a plan many times, and counting what goes over capacity."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from airslack.analysis.traffic import Traffic
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.model.capacities.anytime import ShiftedBlocks, reach
from airslack.model.capacities.paths import delay_costs
from airslack.model.maxima import DAY_MIN, MAX_NOISE, MAX_SCATTER_MIN
from airslack.model.solution import SLOT_TOLERANCE_MIN
from airslack.plan import PlanOrPath, planned
from airslack.simulation.live.flight_model import Uncertainty, loss, take_off
from airslack.solvers.methods import casa, fpfs
from airslack.support.arguments import out_of_range, public
from airslack.support.described import Described
from airslack.support.errors import InputError, Problem

Array = NDArray[Any]
BASELINES = {"fpfs": fpfs.allot, "casa": casa.allot}
DESCRIBED = (
    Described(
        "simulation.csv",
        "The first row is the plan, and the second is the baseline's take-off slots. Each is flown "
        "`draws` times.",
        {
            "plan": (
                "This is `this plan`, or the baseline's method with the tolerance of its slots, as "
                "in `fpfs, -5/+10 min`."
            ),
            "planned_delay_cost": (
                "This is the delay cost of the windows or slots as they were planned, "
                "cancellations included. The draws do not change it."
            ),
            "flights_missing": (
                "This many flights came too late for at least one of their windows, on average "
                "over the draws. For the baseline, only a take-off after the slot's tolerance "
                "counts."
            ),
            "overloaded_blocks": (
                "This many of the scenario's blocks had more flights than their capacity, on "
                "average over the draws."
            ),
            "overload": (
                "This is the number of flights above capacity, summed over the scenario's blocks "
                "as they lie on the clock, and averaged over the draws."
            ),
            "worst_overload": (
                "This is the number of flights above capacity, summed over all those blocks, in "
                "the draw where it was highest."
            ),
            "overload_anytime": (
                "This is like `overload`, but is also averaged over every shift of the blocks by a "
                "whole number of minutes."
            ),
        },
    ),
)


@public
def simulate(
    scenario: ScenarioOrPath,
    plan: PlanOrPath,
    *,
    draws: int = 100,
    seed: int = 0,
    noise_min: float = 0.0,
    delays: Sequence[float] | None = None,
    baseline: str = "fpfs",
    scatter_min: float = 0.0,
    noise: float = 0.0,
) -> pl.DataFrame:
    """Fly a plan many times, beside a baseline's take-off slots, and count the overloads.

    Undisturbed, flights act anywhere inside their windows, or within the slot tolerance. With
    `noise_min` (the mean of an exponential delay) or a sample of `delays`, each flight is ready
    that long after its window opens or its slot is due. It then flies as in `replay`, with any
    `scatter_min` and `noise`, but nothing is re-planned and nobody has priority. It slows down by
    at most 5% for a window to open.

    Args:
        scenario: The scenario that was planned.
        plan: Its plan.
        draws: How many times to fly it.
        seed: The same seed gives the same draws.
        noise_min: The mean of a random departure delay.
        delays: Departure delays in minutes to draw from, in place of `noise_min`.
        baseline: The method that allots the slots, "fpfs" or "casa". It may pass maximum delays.
        scatter_min: The spread of the time from being let go to taking off, as in `Assumptions`.
        noise: The spread of the share by which flights are slower than planned, likewise.

    Returns:
        The table of simulation.csv: a row for the plan and one for the baseline, with the means of
        their misses and overloads over the draws.

    Raises:
        InputError: If an option is out of range, or the plan is not of this scenario.
    """
    scenario, plan = planned(scenario, plan)
    if baseline not in BASELINES:
        raise InputError(Problem(f"the baseline is {baseline!r}", f"Give {' or '.join(BASELINES)}"))
    if not 1 <= draws <= 100_000 or not 0 <= noise_min <= DAY_MIN or (noise_min and delays):
        raise InputError(
            Problem(
                "the simulation's options are out of range",
                "Give 1 to 100,000 draws, and noise of 0 to 1,440 min or delays",
            )
        )
    if problems := out_of_range(
        scatter_min=(scatter_min, 0, MAX_SCATTER_MIN), noise=(noise, 0, MAX_NOISE)
    ):
        raise InputError(problems)
    spread = Uncertainty(noise=noise, scatter_min=scatter_min)
    disturbed = bool(noise_min or delays or scatter_min or noise)
    rules = plan.rules(scenario)
    margin = 1 + (DAY_MIN if disturbed else 10) // rules.settings.period_min + reach(rules)
    ours = Traffic.of(scenario, plan, margin)
    scenario, flights = ours.scenario, len(ours.paths.size)
    allotted = Traffic(scenario, BASELINES[baseline](scenario).windows, margin)
    rows = []
    for name, traffic, slots in (
        ("this plan", ours, False),
        (f"{baseline}, -5/+10 min", allotted, True),
    ):
        day, random = _Draws(traffic, slots), np.random.default_rng(seed)
        ways, aims = (np.random.default_rng([seed, stream]) for stream in (1, 2))
        missed, overload, blocks, anytime = np.zeros((4, draws))
        for draw in range(draws):
            if disturbed:  # the same seed gives both plans the same delays
                late = (
                    random.choice(delays, flights)
                    if delays
                    else random.exponential(noise_min, flights)
                )
                normal = ways.standard_normal((2, flights))[:, day.flown]
                errors = spread.target_errors_s(aims.standard_normal(flights))[day.flown] / 60
                minutes = np.stack([late[day.flown], spread.scatters_min(normal[0]), errors])
                late, scatter, errors = minutes / scenario.settings.period_min
                times = day.disturbed(late, scatter, spread.paces(normal[1]), errors)
            else:
                times = day.undisturbed(random)
            excess = np.maximum(0, day.load(times) - traffic.blocks.capacity)
            missed[draw], overload[draw], blocks[draw] = (
                day.missed(times),
                excess.sum(),
                np.count_nonzero(excess),
            )
            anytime[draw] = day.overload_anytime(times)
        rows.append(
            {
                "plan": name,
                "planned_delay_cost": sum(delay_costs(traffic.paths).tolist()),
                "flights_missing": missed.mean(),
                "overloaded_blocks": blocks.mean(),
                "overload": overload.mean(),
                "worst_overload": int(overload.max()),
                "overload_anytime": anytime.mean(),
            }
        )
    return pl.DataFrame(rows)


class _Draws:
    """A plan's windows in flat arrays. Times are in periods, with fractions."""

    def __init__(self, traffic: Traffic, slots: bool) -> None:
        paths, self._counts = traffic.paths, traffic.counts
        self.flown, self._slots, self._due = paths.flies, slots, paths.first
        self._opens, self._closes = paths.first + 0.0, paths.last + 1.0
        self._period_min = period = traffic.scenario.settings.period_min
        self._shifted = ShiftedBlocks(traffic.blocks, period)
        self._flying = np.diff(paths.elapsed_min, prepend=0) / period  # the legs before rounding
        if slots:
            self._opens, self._closes = (self._due + m / period for m in SLOT_TOLERANCE_MIN)
        self._take_offs, self._is_take_off = paths.take_off[paths.flies], paths.is_take_off
        self._flight = np.cumsum(paths.is_take_off) - 1

        # Each window waits for the one before it, and a take-off for the aircraft's last landing.
        self._before, self._leg = np.arange(len(paths)) - 1, paths.legs[0].copy()
        linked = np.flatnonzero(paths.flies & (paths.previous >= 0) & paths.flies[paths.previous])
        self._before[paths.take_off[linked]] = paths.landing[paths.previous[linked]]
        self._leg[paths.take_off[linked]] = paths.timings.turnaround[linked]
        earlier = np.zeros_like(paths.size)  # how many windows the aircraft has had
        before = paths.previous[linked]
        while ((had := earlier[before] + paths.size[before]) != earlier[linked]).any():
            earlier[linked] = had
        depth = earlier[paths.flight] + paths.seq
        order = np.argsort(depth, kind="stable")
        self._waves = np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)

    def undisturbed(self, random: np.random.Generator) -> Array:
        share = random.random(len(self._opens))
        if self._slots:  # a slot governs only the take-off
            share = share[self._take_offs][self._flight]
        times = self._opens + share * (self._closes - self._opens)
        for wave in self._waves[1:]:
            wave = wave[~self._is_take_off[wave]]  # a turnaround is between periods, not moments
            times[wave] = np.maximum(times[self._before[wave]] + self._leg[wave], times[wave])
        return times

    def disturbed(self, late: Array, scatter: Array, pace: Array, error: Array) -> Array:
        """Each argument has an element for each flight that flies."""
        times = np.zeros_like(self._opens)
        for number, wave in enumerate(self._waves):
            off, on = wave[self._is_take_off[wave]], wave[~self._is_take_off[wave]]
            ready = self._due[off] + late[self._flight[off]]
            if number:
                ready = np.maximum(ready, times[self._before[off]] + self._leg[off])
            times[off] = take_off(ready, self._opens[off], scatter[self._flight[off]])
            before, flight = times[self._before[on]], self._flight[on]
            times[on] = before + self._flying[on] * pace[flight]
            if not self._slots:
                times[on] += loss(before, times[on], self._opens[on] + error[flight])
        return times

    def missed(self, times: Array) -> int:
        late = np.flatnonzero(times >= self._closes)
        return len(
            np.unique(self._flight[np.intersect1d(late, self._take_offs) if self._slots else late])
        )

    def load(self, times: Array) -> Array:
        periods = np.floor(times).astype(int)
        return self._counts.load_if(periods, periods)

    def overload_anytime(self, times: Array) -> float:
        minutes = np.floor(times * self._period_min + 1e-9).astype(np.int64)
        return float(self._shifted.excess(self._counts, minutes).overload.sum())
