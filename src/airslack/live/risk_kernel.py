"""What the loads mean for one more flight. Its booking is off, and its copies are imagined."""

import math
from statistics import NormalDist

import numpy as np

from airslack.engine.jit import inline, inner
from airslack.engine.problem.arrays import Records
from airslack.live.arrays import AIRBORNE, ALL, FIRM, NO_ROOM, Books
from airslack.live.booking_kernel import counts_of, minute_of, span, tally, touched
from airslack.live.spacing_kernel import slot_is_taken
from airslack.live.tuning import CONTESTED, MOST_BLOCK_CHANCE, MOST_CHANCE, MOST_CLOSED_CHANCE

# A table, as erfc would take most of the planner's time. Beyond FAR deviations a chance is 0 or 1.
FAR, STEPS = 3, 64
NORMAL_BELOW = np.array([NormalDist().cdf(k / STEPS - FAR) for k in range(2 * FAR * STEPS + 1)])


@inline
def chance_full(load: int, variance: int, capacity: int, copies: int) -> float:
    """That the flights counted in a block leave no room, if their number is about normal."""
    beyond = load - copies * (capacity - 0.5)
    if capacity == 0 or beyond * beyond >= FAR * FAR * variance:
        return 1.0 if beyond > 0 else 0.0
    chance: float = NORMAL_BELOW[int((beyond / math.sqrt(variance) + FAR) * STEPS + 0.5)]
    return chance


@inline
def _chance_full(books: Books, block: int, row: int, own: int) -> float:
    loads, copies = books.loads, books.scratch.times.shape[1]
    load, variance = loads.load[row, block] + own, loads.variance[row, block]
    return chance_full(load, variance, loads.capacity[block], copies)


@inline
def _is_contested(books: Books, count: Records, low: int, high: int) -> bool:
    """Whether any of these blocks has a price, or may be full. It has no branch, for speed."""
    loads, copies, first = books.loads, books.draws.shape[1], count["offset"] + low
    load, variance = loads.load[ALL, first:], loads.variance[ALL, first:]
    capacity, price, found = loads.capacity[first:], loads.price[first:], False
    for index in range(high - low):
        room = copies * (capacity[index] - 0.5) - load[index]
        found |= (room * abs(room) < CONTESTED**2 * variance[index]) | (price[index] > 0)
    return found


@inline
def _sum_up(books: Books, count: Records, low: int, high: int, crowding: float) -> None:
    """Fill `sums` from the block `low` on: the cost of crowding, and the chance of an overload."""
    sums, cost, chance = books.scratch.sums, 0.0, 0.0
    for index in range(high - low):
        block = int(count["offset"]) + low + index
        sums[ALL, index], sums[FIRM, index] = cost, chance
        full = _chance_full(books, block, ALL, 0)
        cost += crowding * full + books.loads.price[block]
        if full > 0:
            chance += _chance_full(books, block, FIRM, 0)
    sums[ALL, high - low], sums[FIRM, high - low] = cost, chance


@inner
def add_risks(books: Books, number: int, crowding: float, openings: int) -> None:
    """Add to `costs` what the flight costs the others, with each of the first rows of `holds`.

    `crowding` is the cost of a place that is full only with the provisional flights.
    """
    flight, terms = books.flights[number], books.terms
    times, minutes, holds, costs, _, sums = books.scratch
    copies, longest = times.shape[1], 0.0
    for hold in holds[openings - 1]:
        longest = max(longest, hold)
    for count in books.counts[counts_of(books, number)]:
        if count["position"] < flight["position"]:
            continue
        low, high = span(minutes, count)
        high = min(count["size"], high + math.ceil(longest / 60 / count["step"]))
        if not (terms.even or _is_contested(books, count, low, high)):
            continue
        _sum_up(books, count, low, high, crowding)
        firsts, lasts = times[count["position"]], times[count["until"]]
        for opening in range(openings):
            cost, over, counted = 0.0, 0.0, 0
            for copy in range(copies):
                hold = holds[opening, copy]
                first, end = touched(
                    count, minute_of(firsts[copy] + hold), minute_of(lasts[copy] + hold)
                )
                cost += sums[ALL, end - low] - sums[ALL, first - low]
                over += sums[FIRM, end - low] - sums[FIRM, first - low]
                counted += end - first
            cost = cost / flight["weight"] + terms.overload_cost * over
            costs[opening] += cost * count["weight"] / copies
            if terms.even:  # so there is one copy
                costs[opening] += crowding * slot_is_taken(books, count, first, end, ALL)
            if flight["stage"] < AIRBORNE and over > MOST_CHANCE * counted:
                costs[opening] = NO_ROOM


@inner
def overloads(books: Books, number: int) -> bool:
    """Whether it is too likely to overload some block, with the flights that are firm in it."""
    minutes, counts = books.scratch.minutes, books.counts[counts_of(books, number)]
    position = books.flights[number]["position"]
    for place, count in enumerate(counts):
        if count["position"] < position:
            continue
        low, high = span(minutes, count)
        if slot_is_taken(books, count, low, high, FIRM):
            return True
        if not (count["again"] or _is_contested(books, count, low, high)):
            continue
        changes = books.scratch.found[:, : high - low + 1]
        changes[:] = 0
        tally(minutes, count, low, changes[0])
        for earlier in counts[:place]:
            if earlier["offset"] == count["offset"] and earlier["position"] >= position:
                tally(minutes, earlier, low, changes[1])
        found = own = 0
        for index in range(high - low):
            found, own = found + changes[0, index], own + changes[1, index]
            block = count["offset"] + low + index
            most = MOST_BLOCK_CHANCE if books.loads.capacity[block] else MOST_CLOSED_CHANCE
            if found * _chance_full(books, block, FIRM, own) > most * books.draws.shape[1]:
                return True
    return False


@inner
def is_uncontested(books: Books, number: int) -> bool:
    """Whether every block that it may touch has room for one more flight, and no price."""
    for count in books.counts[counts_of(books, number)]:
        low, high = span(books.scratch.minutes, count)
        if _is_contested(books, count, low, high):
            return False
    return True


@inner
def has_room(books: Books, number: int, node: int, since: float, until: float) -> bool:
    """Whether there is likely room in the blocks that a node's window gains by these times."""
    for count in books.counts[counts_of(books, number)]:
        if count["until"] == node:
            low, high = (
                touched(count, 0, minute_of(since) - 1)[1],
                touched(count, 0, minute_of(until) - 1)[1],
            )
            for block in range(count["offset"] + low, count["offset"] + high):
                if _chance_full(books, block, ALL, 0) > MOST_CHANCE:
                    return False
    return True
