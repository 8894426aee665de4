"""A first guess at prices and plan, from the queue that each airport would have on its own.

One more slot moves the whole queue up, so its price is what waiting costs until the queue clears.
The multipliers would need a round for every few blocks of a long queue to find that out. Sectors
get no such guess, as flights go round them.
"""

import numpy as np

from airslack.model.capacities.blocks import EN_ROUTE, Blocks
from airslack.solvers.engine.bounds.augmented_lagrangian import first_fine
from airslack.solvers.engine.heuristics.sweeps import Sweeper
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import (
    COST,
    CRITERIA,
    Floats,
    Instance,
    Ints,
    Records,
    cores,
    cost_unit,
)

SWEEPS = 2
PENALTY_PARAMETER, PENALTY_PARAMETER_PER_PRICE = 0.5, 0.1


def first_guess(best: Incumbent, known: Floats) -> tuple[Floats, list[Records]]:
    """Prices no lower than those `known`, and plans for the relaxation to begin with.

    Priced all at once, the flights of a queue would all pick the same slot. Sweeps spread them
    along it. Widths are left out, as they cost no delay to give up.
    """
    pricer, instance, fine = best.pricer, best.pricer.instance, first_fine(best.pricer.instance)
    start, unit = cores(instance, best.windows), cost_unit(instance)
    rules = instance, pricer.capacity, np.eye(CRITERIA)[COST], unit
    sweeper = Sweeper(pricer, *rules, start, best.random)
    queued = queue_prices(instance, best.layout.blocks, pricer.capacity - sweeper.spare, fine)
    sweeper.multiplier, sweeper.fine = np.maximum(known.clip(max=fine), queued), fine
    penalty = PENALTY_PARAMETER + PENALTY_PARAMETER_PER_PRICE * sweeper.multiplier / unit
    for _ in range(SWEEPS):
        if sweeper.overload:
            sweeper.sweep(penalty, penalty, rotations=sweeper.crowded())
    return sweeper.multiplier, [sweeper.windows, start]


def queue_prices(instance: Instance, blocks: Blocks, demand: Ints, fine: float) -> Floats:
    """By block, for this `demand`. They are 0 where no queue forms."""
    price, waiting = np.zeros(len(blocks)), _cost_of_waiting(instance)
    most = min(fine, float(np.median(instance.flights["cancel_cost"])))
    offsets = np.array([series.offset for series in blocks.series])
    owners = np.searchsorted(offsets, np.flatnonzero(demand > blocks.capacity), side="right") - 1
    for series in (blocks.series[number] for number in np.unique(owners).tolist()):
        if series.kind not in EN_ROUTE:
            own = slice(series.offset, series.offset + series.size)
            costs = series.step * waiting[series.step :: series.step]
            # A flight pays in each of the rolling blocks that it counts in.
            share = min(1, series.step / series.length)
            price[own] = share * _prices(demand[own], blocks.capacity[own], costs, most)
    return price


def _prices(demand: Ints, capacity: Ints, costs: Floats, most: float) -> Floats:
    """`costs` are those of a first block of waiting, a second, and so on to the last allowed."""
    served, index = np.cumsum(capacity, dtype=np.int64), np.arange(len(capacity))
    room = served[(index + len(costs)).clip(max=index[-1])] - served
    queue, turned_away, length = np.zeros_like(served), np.zeros(len(served), np.bool_), 0
    for block, (more, fits) in enumerate(
        zip((demand - capacity).tolist(), room.tolist(), strict=True)
    ):
        turned_away[block] = length + more > fits
        queue[block] = length = max(0, min(length + more, fits))
    wait = np.searchsorted(served, served + queue) - index
    price = np.zeros(len(served) + 1)
    for block in np.flatnonzero((queue > 0) | turned_away)[::-1].tolist():
        later = np.inf if turned_away[block] else price[block + 1] + costs[wait[block] - 1]
        price[block] = min(most, later)
    return price[:-1]


def _cost_of_waiting(instance: Instance) -> Floats:
    """By periods waited, as far as a typical flight may: what the last of them costs it."""
    flights = instance.flights
    soonest = flights["scheduled"] + flights["min_window"] - 1
    free, longest = (max(0, int(np.median(flights[end] - soonest))) for end in ("due", "land_by"))
    late = np.r_[np.zeros(free), instance.departure_cost + instance.arrival_cost][: longest + 1]
    return np.asarray(cost_unit(instance) * (np.diff(late, prepend=0) + instance.ground_weight))
