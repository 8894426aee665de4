"""What the loads mean for one more flight. Its booking is off, and its copies are imagined."""

import math

from airslack.engine.jit import inline, inner
from airslack.live.arrays import (
    AIRBORNE,
    NO_ROOM,
    Books,
)
from airslack.live.booking_kernel import (
    copies_in,
    counts_of,
    mean_and_deviation,
    span,
    touched,
)
from airslack.live.tuning import (
    MOST_CHANCE,
    OVERLOAD_COST,
)


@inline
def chance_full(load: int, variance: int, capacity: int, copies: int) -> float:
    """That the flights counted in a block leave no room, if their number is about normal."""
    beyond = load - copies * (capacity - 0.5)
    if capacity == 0 or beyond * beyond >= 16 * variance:
        return 1.0 if beyond > 0 else 0.0
    return 0.5 * math.erfc(-beyond / math.sqrt(2 * variance))


@inner
def risk(books: Books, number: int, crowding: float, enough: float) -> float:
    """What it costs the others. The sum stops once it reaches `enough`.

    `crowding` is the cost of a place that is full only with the provisional flights.
    """
    flight, times, copies = books.flights[number], books.times, books.times.shape[1]
    elapsed = books.elapsed[books.paths[flight["path"]]["first_node"] :]
    at_gate, total = flight["stage"] < AIRBORNE, 0.0
    books.stamp[0] += 1
    for count in books.counts[counts_of(books, number)]:
        if count["position"] < flight["position"]:
            continue
        later = at_gate and elapsed[count["position"]] > 0
        overload_cost = books.terms.later_cost if later else OVERLOAD_COST
        worst, over, counted = 0.0, 0.0, 0
        low, high = span(times, count)
        for index in range(low, high):
            block, found = books.blocks[count["offset"] + index], copies_in(times, count, index)
            own = block["own"] if block["stamp"] == books.stamp[0] else 0  # it may come back
            block["own"], block["stamp"], capacity = own + found, books.stamp[0], block["capacity"]
            full = chance_full(block["load"] + own, block["variance"], capacity, copies)
            cost = (crowding * full + block["price"]) / flight["weight"]
            if full > 0:
                full = chance_full(block["firm"] + own, block["firm_variance"], capacity, copies)
            total += (cost + overload_cost * full) * found / copies
            worst, over, counted = max(worst, full * found), over + full * found, counted + found
        # Blocks that overlap are judged one by one, and those that share the copies together.
        chance = max(worst / copies, over / max(counted, 1))
        if chance >= 1 or (at_gate and chance > MOST_CHANCE):
            total += NO_ROOM
        if total >= enough:
            break
    return total


@inner
def _has_room(books: Books, number: int, node: int, time: float) -> bool:
    """Whether there is likely room in the blocks that the node's window would begin to touch."""
    copies = books.times.shape[1]
    for count in books.counts[counts_of(books, number)]:
        if count["until"] == node:
            for index in range(touched(count, time, time - 1)[1], touched(count, time, time)[1]):
                block = books.blocks[count["offset"] + index]
                full = chance_full(block["load"], block["variance"], block["capacity"], copies)
                if full > MOST_CHANCE:
                    return False
    return True


@inner
def widest_close(books: Books, number: int, node: int) -> float:
    """A window holds the flight's likely time, and reaches as far beyond it as there is room."""
    flight, terms = books.flights[number], books.terms
    opens = books.windows[flight["first_window"] + node]["opens"]
    likely, _ = mean_and_deviation(books.times[node])
    closes: float = opens + flight["min_window"] * terms.period
    while closes < opens + terms.widest:
        if closes > likely and not _has_room(books, number, node, closes):
            break
        closes += terms.period
    return closes
