"""Flying a plan many times, and counting what goes over capacity."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from airslack.analysis.traffic import Traffic
from airslack.arguments import public
from airslack.errors import InputError, Problem
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.methods import casa, fpfs
from airslack.model.maxima import DAY_MIN
from airslack.model.solution import SLOT_TOLERANCE_MIN, delay_cost
from airslack.plan import PlanOrPath, planned

Array = NDArray[Any]
BASELINES = {"fpfs": fpfs.allot, "casa": casa.allot}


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
) -> pl.DataFrame:
    """Fly a plan many times, beside a baseline's take-off slots, and count the overloads.

    Undisturbed, flights act anywhere inside their windows, or within the slot tolerance. With
    `noise_min` (the mean of an exponential delay) or a sample of `delays`, each flight is ready
    that long after its window opens or its slot is due, and then waits only for windows to open.

    Args:
        scenario: The scenario that was planned.
        plan: Its plan.
        draws: How many times to fly it.
        seed: The same seed gives the same draws.
        noise_min: The mean of a random departure delay.
        delays: Departure delays in minutes to draw from, in place of `noise_min`.
        baseline: The method that allots the slots, "fpfs" or "casa". It may pass maximum delays.

    Returns:
        A row for the plan and one for the baseline, with means over the draws.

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
    margin = (
        1 + (DAY_MIN if noise_min or delays else 10) // plan.rules(scenario).settings.period_min
    )
    ours = Traffic.of(scenario, plan, margin)
    scenario, flights = ours.scenario, ours.scenario.flights
    allotted = Traffic(scenario, BASELINES[baseline](scenario).windows, margin)
    rows = []
    for name, traffic, slots in (
        ("this plan", ours, False),
        (f"{baseline}, -5/+10 min", allotted, True),
    ):
        day, random = _Draws(traffic, slots), np.random.default_rng(seed)
        missed, overload, blocks = np.zeros((3, draws))
        for draw in range(draws):
            if noise_min or delays:  # the same seed gives both plans the same delays
                late = (
                    random.choice(delays, len(flights))
                    if delays
                    else random.exponential(noise_min, len(flights))
                )
                times = day.disturbed(late[day.flown] / scenario.settings.period_min)
            else:
                times = day.undisturbed(random)
            excess = np.maximum(0, day.load(times) - traffic.blocks.capacity)
            missed[draw], overload[draw], blocks[draw] = (
                day.missed(times),
                excess.sum(),
                np.count_nonzero(excess),
            )
        rows.append(
            {
                "plan": name,
                "planned_delay_cost": sum(
                    delay_cost(scenario, f, traffic.windows[f.name]) for f in flights
                ),
                "flights_missing": missed.mean(),
                "overloaded_blocks": blocks.mean(),
                "overload": overload.mean(),
                "worst_overload": int(overload.max()),
            }
        )
    return pl.DataFrame(rows)


class _Draws:
    """A plan's windows in flat arrays. Times are in periods, with fractions."""

    def __init__(self, traffic: Traffic, slots: bool) -> None:
        paths, self._counts = traffic.paths, traffic.counts
        self.flown, self._slots, self._due = paths.flies, slots, paths.first
        self._opens, self._closes = paths.first + 0.0, paths.last + 1.0
        if slots:
            period = traffic.scenario.settings.period_min
            self._opens, self._closes = (self._due + m / period for m in SLOT_TOLERANCE_MIN)
        self._take_offs = paths.take_off[paths.flies]
        self._flight = np.cumsum(paths.is_take_off) - 1

        # Each window waits for the one before it, and a take-off for the aircraft's last landing.
        self._before, self._leg = np.arange(len(paths)) - 1, paths.legs[0].copy()
        linked = np.flatnonzero(paths.flies & (paths.previous >= 0) & paths.flies[paths.previous])
        self._before[paths.take_off[linked]] = paths.landing[paths.previous[linked]]
        self._leg[paths.take_off[linked]] = paths.timings.turnaround[linked]
        earlier = np.zeros_like(paths.size)  # how many windows the aircraft has had
        before = paths.previous[linked]
        while ((reached := earlier[before] + paths.size[before]) != earlier[linked]).any():
            earlier[linked] = reached
        depth = earlier[paths.flight] + paths.seq
        order = np.argsort(depth, kind="stable")
        self._waves = np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)[1:]

    def undisturbed(self, random: np.random.Generator) -> Array:
        share = random.random(len(self._opens))
        if self._slots:  # a slot governs only the take-off
            share = share[self._take_offs][self._flight]
        times = self._opens + share * (self._closes - self._opens)
        return self._in_order(times, turnarounds=False)

    def disturbed(self, late: Array) -> Array:
        times = self._opens.copy()
        ready = self._due[self._take_offs] + late
        times[self._take_offs] = np.maximum(times[self._take_offs], ready)
        return self._in_order(times, turnarounds=True)

    def _in_order(self, times: Array, turnarounds: bool) -> Array:
        """Put off whatever comes sooner than the flying time, or the turnaround, allows."""
        for wave in self._waves:
            if not turnarounds:  # the rule holds between periods, not between moments
                wave = wave[self._flight[wave] == self._flight[self._before[wave]]]
            times[wave] = np.maximum(times[wave], times[self._before[wave]] + self._leg[wave])
        return times

    def missed(self, times: Array) -> int:
        late = np.flatnonzero(times >= self._closes)
        return len(
            np.unique(self._flight[np.intersect1d(late, self._take_offs) if self._slots else late])
        )

    def load(self, times: Array) -> Array:
        periods = np.floor(times).astype(int)
        return self._counts.load_if(periods, periods)
