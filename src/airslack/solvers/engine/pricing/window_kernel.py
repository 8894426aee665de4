"""What a window pays, as a part for its opening and a part for its close.

Entry k of either part is for k periods after the soonest. The closing part charges every block
from the soonest opening on, and the opening part refunds those that are over by the time it opens.
"""

from typing import Any

import numpy as np

from airslack.solvers.engine.jit import inline
from airslack.solvers.engine.pricing.lanes import from_lane, load, same, store
from airslack.solvers.engine.problem.arrays import LANES, Floats, Instance, Records


@inline
def first_block(limit: Any, since: int) -> int:
    """The first block of a series that is not over by period `since`."""
    # Unsigned division is much the quicker, and no series begins too late for it.
    ended: Any = np.uint32(since - limit.length - limit.begin) // np.uint32(limit.step)
    return int(np.int64(ended) + 1)


@inline
def clear(part: Floats, size: int) -> None:
    for k in range(0, size, LANES):
        store(part, k, same(0.0))


@inline
def _add_from(part: Floats, size: int, first: int, amount: float) -> None:
    for k in range(0, size, LANES):
        store(part, k, load(part, k) + from_lane(first - k, amount))


@inline
def add_block_prices(
    series: Records,
    first: int,
    end: int,
    price: Floats,
    since: int,
    soonest: int,
    opening: Floats,
    opens: int,
    closing: Floats,
    closes: int,
) -> bool:
    """For a span that opens at `since` or later, and closes at `soonest` or later.

    The parts have `opens` and `closes` entries. False if every block within reach is free.
    """
    priced = False
    for index in range(first, end):
        limit = series[index]
        block = first_block(limit, since)
        begin = limit.begin + block * limit.step
        block += limit.offset
        # Lanes that no valid plan uses may look past the last block.
        while begin < soonest + max(opens, closes) and block < len(price):
            amount = price[block]
            if amount > 0:
                priced = True
                _add_from(closing, closes, begin - soonest, amount)
                _add_from(opening, opens, begin + limit.length - since, -amount)
            block += 1
            begin += limit.step
    return priced


@inline
def add_take_off_costs(
    instance: Instance,
    flight: Any,
    take_off: int,
    weight: float,
    opening: Floats,
    closing: Floats,
    size: int,
) -> None:
    for k in range(LANES):
        held = max(0, take_off + k - flight.scheduled)
        opening[k] += weight * instance.ground_weight * held
        if take_off + k > flight.open_by:
            opening[k] = np.inf
    close_by = min(flight.take_off_by, flight.land_by)
    add_lateness(instance.departure_cost, flight, take_off, close_by, weight, closing, size)


@inline
def add_lateness(
    cost: Floats,
    flight: Any,
    take_off: int,
    close_by: int,
    weight: float,
    closing: Floats,
    size: int,
) -> None:
    soonest = take_off + flight.min_window - 1
    for k in range(size):
        if soonest + k > close_by:
            closing[k] = np.inf
        else:
            closing[k] += weight * cost[max(0, soonest + k - flight.due)]


@inline
def allow_only(part: Floats, size: int, kept: int) -> None:
    for k in range(size):
        if k != kept:
            part[k] = np.inf
