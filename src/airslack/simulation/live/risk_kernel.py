"""What the loads mean for one more flight. It is off the loads, and its times are predicted."""

import math
from statistics import NormalDist

import numpy as np

from airslack.simulation.live.arrays import AIRBORNE, ALL, FIRM, NO_ROOM, LiveTraffic
from airslack.simulation.live.load_kernel import counts_of, minute_of, span, tally, touched
from airslack.simulation.live.spacing_kernel import slot_is_taken
from airslack.simulation.live.tuning import (
    MOST_BLOCK_CHANCE,
    MOST_CHANCE,
    MOST_CLOSED_CHANCE,
    NEAR_FULL,
)
from airslack.solvers.engine.jit import inline, inner
from airslack.solvers.engine.problem.arrays import Records

# A table, as erfc would take most of the planner's time. Beyond FAR deviations a chance is 0 or 1.
FAR, STEPS = 3, 64
NORMAL_BELOW = np.array([NormalDist().cdf(k / STEPS - FAR) for k in range(2 * FAR * STEPS + 1)])


@inline
def chance_full(load: int, variance: int, capacity: int, samples: int) -> float:
    """That the flights counted in a block leave no room, if their number is about normal."""
    beyond = load - samples * (capacity - 0.5)
    if capacity == 0 or beyond * beyond >= FAR * FAR * variance:
        return 1.0 if beyond > 0 else 0.0
    chance: float = NORMAL_BELOW[int((beyond / math.sqrt(variance) + FAR) * STEPS + 0.5)]
    return chance


@inline
def _chance_full(traffic: LiveTraffic, block: int, row: int, own: int) -> float:
    loads, samples = traffic.loads, traffic.scratch.times.shape[1]
    load, variance = loads.load[row, block] + own, loads.variance[row, block]
    return chance_full(load, variance, loads.capacity[block], samples)


@inline
def _is_congested(traffic: LiveTraffic, count: Records, low: int, high: int) -> bool:
    """Whether any of these blocks has a price, or may be full. It has no branch, for speed."""
    loads, samples, first = traffic.loads, traffic.draws.shape[1], count["offset"] + low
    load, variance = loads.load[ALL, first:], loads.variance[ALL, first:]
    capacity, price, found = loads.capacity[first:], loads.price[first:], False
    for index in range(high - low):
        room = samples * (capacity[index] - 0.5) - load[index]
        found |= (room * abs(room) < NEAR_FULL**2 * variance[index]) | (price[index] > 0)
    return found


@inline
def _sum_up(traffic: LiveTraffic, count: Records, low: int, high: int, congestion: float) -> None:
    """Fill `sums` from the block `low` on: the congestion cost, and the chance of an overload."""
    sums, cost, chance = traffic.scratch.sums, 0.0, 0.0
    for index in range(high - low):
        block = int(count["offset"]) + low + index
        sums[ALL, index], sums[FIRM, index] = cost, chance
        full = _chance_full(traffic, block, ALL, 0)
        cost += congestion * full + traffic.loads.price[block]
        if full > 0:
            chance += _chance_full(traffic, block, FIRM, 0)
    sums[ALL, high - low], sums[FIRM, high - low] = cost, chance


@inner
def add_risks(traffic: LiveTraffic, number: int, congestion: float, openings: int) -> None:
    """Add to `costs` what the flight costs the others, with each of the first rows of `holds`.

    `congestion` is the cost of a place that is full only with the provisional flights.
    """
    flight, params = traffic.flights[number], traffic.params
    times, minutes, holds, costs, _, sums = traffic.scratch
    samples, longest = times.shape[1], 0.0
    for hold in holds[openings - 1]:
        longest = max(longest, hold)
    for count in traffic.counts[counts_of(traffic, number)]:
        if count["position"] < flight["position"]:
            continue
        low, high = span(minutes, count)
        high = min(count["size"], high + math.ceil(longest / 60 / count["step"]))
        if not (params.even or _is_congested(traffic, count, low, high)):
            continue
        _sum_up(traffic, count, low, high, congestion)
        firsts, lasts = times[count["position"]], times[count["until"]]
        for opening in range(openings):
            cost, over, counted = 0.0, 0.0, 0
            for sample in range(samples):
                hold = holds[opening, sample]
                first, end = touched(
                    count, minute_of(firsts[sample] + hold), minute_of(lasts[sample] + hold)
                )
                cost += sums[ALL, end - low] - sums[ALL, first - low]
                over += sums[FIRM, end - low] - sums[FIRM, first - low]
                counted += end - first
            cost = cost / flight["weight"] + params.overload_cost * over
            costs[opening] += cost * count["weight"] / samples
            if params.even:  # so there is one sample
                costs[opening] += congestion * slot_is_taken(traffic, count, first, end, ALL)
            if flight["stage"] < AIRBORNE and over > MOST_CHANCE * counted:
                costs[opening] = NO_ROOM


@inner
def overloads(traffic: LiveTraffic, number: int) -> bool:
    """Whether it is too likely to overload some block, with the flights that are firm in it."""
    minutes, counts = traffic.scratch.minutes, traffic.counts[counts_of(traffic, number)]
    position = traffic.flights[number]["position"]
    for place, count in enumerate(counts):
        if count["position"] < position:
            continue
        low, high = span(minutes, count)
        if slot_is_taken(traffic, count, low, high, FIRM):
            return True
        if not (count["again"] or _is_congested(traffic, count, low, high)):
            continue
        changes = traffic.scratch.found[:, : high - low + 1]
        changes[:] = 0
        tally(minutes, count, low, changes[0])
        for earlier in counts[:place]:
            if earlier["offset"] == count["offset"] and earlier["position"] >= position:
                tally(minutes, earlier, low, changes[1])
        found = own = 0
        for index in range(high - low):
            found, own = found + changes[0, index], own + changes[1, index]
            block = count["offset"] + low + index
            most = MOST_BLOCK_CHANCE if traffic.loads.capacity[block] else MOST_CLOSED_CHANCE
            if found * _chance_full(traffic, block, FIRM, own) > most * traffic.draws.shape[1]:
                return True
    return False


@inner
def is_uncongested(traffic: LiveTraffic, number: int) -> bool:
    """Whether every block that it may touch has room for one more flight, and no price."""
    for count in traffic.counts[counts_of(traffic, number)]:
        low, high = span(traffic.scratch.minutes, count)
        if _is_congested(traffic, count, low, high):
            return False
    return True


@inner
def has_room(traffic: LiveTraffic, number: int, node: int, since: float, until: float) -> bool:
    """Whether there is likely room in the blocks that a node's window gains by these times."""
    for count in traffic.counts[counts_of(traffic, number)]:
        if count["until"] == node:
            low, high = (
                touched(count, 0, minute_of(since) - 1)[1],
                touched(count, 0, minute_of(until) - 1)[1],
            )
            for block in range(count["offset"] + low, count["offset"] + high):
                if _chance_full(traffic, block, ALL, 0) > MOST_CHANCE:
                    return False
    return True
