"""Step 2 by annealing: flights compete for width, and the delay cost may not rise.

It passes through overloaded plans, and comes back by way of the *cores*: windows cut back to their
openings break no rule and add no cost. While the cores fit, any overload can be removed by
narrowing.
"""

from dataclasses import replace

import numpy as np

from airslack.model.solution import tolerance
from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.heuristics import annealing
from airslack.solvers.engine.heuristics.annealing import Annealer, Length
from airslack.solvers.engine.heuristics.crossover import cross
from airslack.solvers.engine.heuristics.sweeps import LEAST_GAIN, PROHIBITIVE, Sweeper
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    MOVED,
    UNUSED,
    WIDTH_LOSS,
    Flags,
    Floats,
    Instance,
    Records,
    all_flying,
    path_lengths,
    slots_of,
)
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

ANNEALING = replace(
    annealing.PARAMETERS,
    penalty_parameter_per_price=(0.05, 0.3),
    passes=20,
    least_passes=0,
)
MOVED_UNIT = 4.0  # a flight that moves gives up several windows
MENDING_FROM = 0.4  # along the annealing's ramps
TIE_BREAKING_ROUNDS = 4


def unit_of(instance: Instance, criterion: int) -> float:
    """For WIDTH_LOSS, half of what a window gains from one more period, on average."""
    if criterion == MOVED:
        return MOVED_UNIT
    narrowest = instance.flights["min_window"].min()
    return 0.5 * float(
        max(1.0, instance.width_loss[narrowest] / max(1, instance.max_window - narrowest))
    )


def no_dearer(pricer: Pricer, windows: Records) -> Instance:
    """The instance in which no flight is later, or takes a dearer leg, than these windows cost."""
    instance = all_flying(pricer.instance, windows)
    flights = instance.flights
    used = path_lengths(instance, windows)
    take_off, landing = windows[flights["first_slot"]], windows[flights["first_slot"] + used - 1]
    held = (flights["weight"] > 0) & (used > 0)

    def lower(limit: str, to: Floats) -> None:
        flights[limit][held] = np.minimum(flights[limit], to)[held]

    lower("take_off_by", np.maximum(flights["due"], take_off["last"]))
    lower("land_by", np.maximum(flights["due"], landing["last"] - flights["shortest"]))
    lower("most_leg_cost", pricer.leg_costs(windows))
    if instance.airborne_weight:
        lower("most_airborne", landing["first"] - take_off["first"] - flights["shortest"])
    if instance.ground_weight:
        lower("open_by", np.maximum(flights["scheduled"], take_off["first"]))
    flights["open_by"][used == 0] = flights["departure"][used == 0] - 1
    return instance


def fill(best: Incumbent, tidy: bool = False) -> None:
    """Let each rotation take what is free. `tidy` also undoes detours that gain nothing."""
    pricer, instance = best.pricer, best.pricer.instance
    capacity = np.maximum(pricer.capacity, pricer.load(best.windows))
    # Each weight outweighs all that the later criteria could gain.
    weights = np.eye(CRITERIA)[WIDTH_LOSS]
    most = 1 + instance.width_loss[0] * np.diff(instance.slot_start).max()
    weights[MOVED] = most * bool(instance.flights["issued"].any())
    weights[COST] = 1e-3 / max(1.0, best.criteria[COST])
    unit = max(1.0, weights[MOVED] / 100)
    strict = no_dearer(pricer, best.windows)
    sweeper = Sweeper(pricer, strict, capacity, weights, unit, best.windows, best.random)
    if weights[MOVED]:  # a rotation that is wholly as issued can only lose
        moved = pricer.totals(best.windows).criteria[:, MOVED] > 0
        new = np.logical_or.reduceat(instance.flights["issued"] == 0, instance.rotation_start[:-1])
        sweeper.movable = pricer.movable[(moved | new)[pricer.movable]]
    sweeper.sweep(0.0, PROHIBITIVE, least_gain=-LEAST_GAIN if tidy else LEAST_GAIN)
    if tidy and not best.run.over:
        sweeper.polish(best.run)
    # A flight may have swapped one dear leg for several cheaper ones that add up to more.
    if (
        pricer.criteria(sweeper.windows)[COST]
        > best.criteria[COST] + tolerance(best.criteria[COST]) / 4
    ):
        settle(sweeper, best.windows, best.run)
    best.offer(sweeper.windows)


def make_room(best: Incumbent) -> None:
    """Break step 1's ties towards width, by a few sweeps without prices. `fill` comes first."""
    pricer, unit = best.pricer, unit_of(best.pricer.instance, WIDTH_LOSS)
    instance, core_limited = no_dearer(pricer, best.windows), best.duals_of(COST).price > 0
    instance = with_kept_flights_standing(instance, best.windows)
    own = instance, pricer.capacity, np.eye(CRITERIA)[WIDTH_LOSS], 4 * unit
    sweeper = Sweeper(pricer, *own, best.windows, best.random, core_limited)
    Annealer(sweeper, (), ANNEALING).anneal(Length(TIE_BREAKING_ROUNDS), best.run)
    settle(sweeper, best.windows, best.run.overtime())
    best.offer(sweeper.windows)


def widen(
    relaxation: AugmentedLagrangian,
    best: Records,
    core_limited: Flags,
    trade: bool,
    length: Length,
    random: np.random.Generator,
    run: Run,
) -> Records:
    """A plan that costs no more than `best`, and should be better in the relaxation's criterion.

    Each flight is held to its own cost, and its core may not overload a `core_limited` block:
    cores fit the blocks that cause delay in few ways, and would not find one again. To `trade` is
    to begin without either rule, from the LP's plan; crossover keeps the trades that cost nothing.
    """
    pricer, capacity, unit = relaxation.pricer, relaxation.capacity, relaxation.unit
    weights, multiplier = relaxation.guide
    start, since = best, 0.0
    if trade:
        free = Sweeper(
            pricer, pricer.instance, capacity, weights, unit, relaxation.leaders(), random
        )
        free.multiplier = multiplier.copy()
        with run.share(shares.TRADING):
            annealer = Annealer(free, relaxation.columns(used_only=False), ANNEALING)
            annealer.anneal(length.part(shares.TRADING) if length.by_clock else length, run)
        with run.share(shares.CROSSOVER), run.despite_solver_failure():
            start = cross(pricer, pricer.instance, capacity, best, free.windows, run)
            since = MENDING_FROM
        if start is free.windows and not free.overload:  # every trade is kept
            return start
        length = length.part(1 - shares.TRADING)

    instance = no_dearer(pricer, start)
    if relaxation.criterion == WIDTH_LOSS:
        instance = with_kept_flights_standing(instance, start)
    weights = np.where(np.arange(CRITERIA) == COST, 1e-3 * weights, weights)
    sweeper = Sweeper(pricer, instance, capacity, weights, unit, start, random, core_limited)
    sweeper.multiplier = multiplier.copy()
    with run.share(shares.WIDENING):
        Annealer(sweeper, (), ANNEALING).anneal(length, run, since)
    settle(sweeper, start, run.overtime())
    sweeper.polish(run)
    return sweeper.windows


def with_kept_flights_standing(instance: Instance, windows: Records) -> Instance:
    """In a re-plan, a flight that has all its issued windows may give up none for width."""
    flights = instance.flights.copy()
    issued, given = flights["issued"], instance.given
    owner = np.repeat(np.arange(len(flights)), flights["given"])
    slot = flights["first_slot"][owner] + np.arange(len(given)) - flights["first_given"][owner]
    kept = np.bincount(owner, windows[slot.clip(max=len(windows) - 1)] == given, len(flights))
    whole = (issued > 0) & (kept == issued)
    flights["pinned"][whole] = flights["standing"][whole] = issued[whole]
    return instance._replace(flights=flights)


def settle(sweeper: Sweeper, anchor: Records, run: Run) -> None:
    """Remove every overload. The cores of `anchor` fit, and it has the cost to keep to."""
    pricer, instance = sweeper.pricer, sweeper.instance
    windows = anchor
    with run.despite_solver_failure():
        windows = cross(pricer, instance, sweeper.capacity, anchor, sweeper.windows, run)
    sweeper.core_limited = np.ones(len(sweeper.capacity), dtype=np.bool_)
    sweeper.restart(windows)
    for _ in range(2):
        sweeper.sweep(0.0, PROHIBITIVE, rotations=sweeper.crowded())
    flights, slots = instance.flights, slots_of(instance, sweeper.crowded())
    narrowest = np.repeat(np.where(flights["standing"], 0, flights["min_window"]), flights["slots"])
    cut = slots[(narrowest[slots] > 0) & (sweeper.windows["node"][slots] != UNUSED)]
    sweeper.windows["last"][cut] = sweeper.windows["first"][cut] + narrowest[cut] - 1
    sweeper.restart(sweeper.windows)
