"""The best path and windows of one flight, for one take-off opening and a price on each block.

The duration rule confines every window to a narrow band after the node's earliest time. A state
is (close, width), both counted from their least value, so the window opens at offset
`close - width`. A leg only asks that neither end comes too early, so with a running minimum over
both ends it costs one look-up a state.
"""

from typing import Any

import numpy as np

from airslack.engine.jit import inner
from airslack.engine.problem.arrays import (
    COST,
    MOVED,
    SQUEEZE,
    UNSET,
    UNUSED,
    Floats,
    Instance,
    Records,
    Scratch,
)


@inner
def widths_worth_trying(instance: Instance, flight: Any, weights: Floats) -> int:
    """Cutting windows back to their openings never adds cost, unless one of them stands."""
    if weights[SQUEEZE] > 0 or weights[MOVED] > 0 or flight.standing:
        return len(instance.squeeze)
    return 1


@inner
def _add_close_prices(
    series: Records, first: int, end: int, price: Floats, since: int, close: int, out: Floats
) -> bool:
    """Add to out[k] the blocks that periods `since` to `close + k` touch. False if all are free."""
    priced = False
    for index in range(first, end):
        limit = series[index]
        block = (since - limit.length - limit.begin) // limit.step + 1
        begin = limit.begin + block * limit.step
        while begin < close + len(out):
            amount = price[limit.offset + block]
            if amount > 0:
                priced = True
                for k in range(max(0, begin - close), len(out)):
                    out[k] += amount
            block += 1
            begin += limit.step
    return priced


@inner
def _refund_open_prices(
    series: Records, first: int, end: int, price: Floats, since: int, out: Floats
) -> None:
    """Take from out[i] the blocks charged from `since` that end before `since + i`."""
    for index in range(first, end):
        limit = series[index]
        block = (since - limit.length - limit.begin) // limit.step + 1
        after = limit.begin + block * limit.step + limit.length - since
        while after < len(out):
            amount = price[limit.offset + block]
            if amount > 0:
                for i in range(after, len(out)):
                    out[i] -= amount
            block += 1
            after += limit.step


@inner
def _leg_prices(
    instance: Instance,
    flight: Any,
    leg: Any,
    head: Any,
    take_off: int,
    weights: Floats,
    price: Floats,
    out: Floats,
) -> None:
    """What a leg adds, by the close at its head: the stay in the tail's sector ends there."""
    passed_by = weights[SQUEEZE] * leg.squeeze + weights[MOVED] * leg.moved
    for close in range(len(out)):
        out[close] = passed_by
    tail = instance.nodes[flight.first_node + leg.tail]
    if tail.end_occupancy > tail.first_occupancy:
        since = take_off + tail.earliest
        soonest = take_off + head.earliest + instance.min_window - 1
        first, end = tail.first_occupancy, tail.end_occupancy
        _add_close_prices(instance.series, first, end, price, since, soonest, out)


@inner
def _node_prices(
    instance: Instance,
    flight: Any,
    position: int,
    take_off: int,
    weights: Floats,
    price: Floats,
    opening: Floats,
    closing: Floats,
) -> None:
    """What a window adds, as a part for its opening and a part for its close."""
    node, series, closes = (
        instance.nodes[flight.first_node + position],
        instance.series,
        len(closing),
    )
    since = take_off + node.earliest
    soonest = since + instance.min_window - 1
    for k in range(closes):
        opening[k] = closing[k] = 0.0
    if _add_close_prices(
        series, node.first_series, node.end_series, price, since, soonest, closing
    ):
        _refund_open_prices(series, node.first_series, node.end_series, price, since, opening)
    if node.end_occupancy > node.first_occupancy:
        _refund_open_prices(series, node.first_occupancy, node.end_occupancy, price, since, opening)

    weight = weights[COST] * flight.weight
    late = take_off + instance.min_window - 1 - flight.due
    if position == 0:
        for k in range(closes):
            if late + k + flight.due > flight.take_off_by:
                closing[k] = np.inf
            else:
                closing[k] += weight * instance.departure_cost[max(0, late + k)]
    elif position == flight.nodes - 1:
        for k in range(closes):
            closing[k] += weight * instance.arrival_cost[max(0, late + k)]
            opening[k] += weight * instance.airborne_weight * k
            if k > flight.most_airborne:
                opening[k] = np.inf

    if node.pinned_first == UNSET:
        for k in range(min(closes, instance.now - since)):
            opening[k] = np.inf
    else:
        for k in range(closes):
            if since + k != node.pinned_first:
                opening[k] = np.inf
            if node.pinned_last != UNSET and soonest + k != node.pinned_last:
                closing[k] = np.inf


@inner
def fill_tables(
    instance: Instance,
    flight: Any,
    take_off: int,
    closes: int,
    weights: Floats,
    price: Floats,
    bar: float,
    scratch: Scratch,
) -> bool:
    """Fill `scratch.value` for the first `closes` closes. False if no landing is below `bar`."""
    value, reach, alive = scratch.value, scratch.reach, scratch.alive
    opening, closing = scratch.open_price[:closes], scratch.close_price[:closes]
    widths = widths_worth_trying(instance, flight, weights)
    for position in range(flight.nodes):
        node = instance.nodes[flight.first_node + position]
        reached = position == 0
        for close in range(closes):
            for width in range(min(widths, close + 1)):
                value[position, close, width] = 0.0 if reached and width == close else np.inf
        for index in range(node.first_leg, node.end_leg):
            leg = instance.legs[index]
            tail, detour = leg.tail, leg.detour
            if not alive[tail] or detour >= closes:
                continue
            reached = True
            _leg_prices(instance, flight, leg, node, take_off, weights, price, closing)
            for close in range(detour, closes):
                for width in range(min(widths, close - detour + 1)):
                    through = reach[tail, close - detour, width] + closing[close]
                    value[position, close, width] = min(value[position, close, width], through)
        alive[position] = False
        if not reached:
            continue

        _node_prices(instance, flight, position, take_off, weights, price, opening, closing)
        moved = 0.0 if node.issued_first == UNSET else weights[MOVED]
        issued_close = node.issued_last - take_off - node.earliest - instance.min_window + 1
        issued_width = node.issued_last - node.issued_first - instance.min_window + 1
        least = np.inf
        for close in range(closes):
            least = np.inf
            for width in range(min(widths, close + 1) - 1, -1, -1):
                here = value[position, close, width] + opening[close - width] + closing[close]
                here += weights[SQUEEZE] * instance.squeeze[width]
                if close != issued_close or width != issued_width:
                    here += moved
                value[position, close, width] = here
                least = min(least, here)
                if close:
                    least = min(least, reach[position, close - 1, max(0, width - 1)])
                reach[position, close, width] = least
        alive[position] = least < bar
    return bool(alive[flight.nodes - 1])


@inner
def trace_windows(
    instance: Instance,
    flight: Any,
    take_off: int,
    close: int,
    weights: Floats,
    price: Floats,
    scratch: Scratch,
    windows: Records,
) -> None:
    """Write the best windows that land with this `close`. In a tie the quickest path wins."""
    fill_tables(instance, flight, take_off, close + 1, weights, price, np.inf, scratch)
    value, reach = scratch.value, scratch.reach
    widths = widths_worth_trying(instance, flight, weights)
    position, width = flight.nodes - 1, 0
    for wider in range(min(widths, close + 1)):
        if value[position, close, wider] <= value[position, close, width]:
            width = wider

    end = slot = flight.first_slot + flight.slots
    while True:
        node = instance.nodes[flight.first_node + position]
        slot -= 1
        windows[slot].node = flight.first_node + position
        windows[slot].first = take_off + node.earliest + close - width
        windows[slot].last = take_off + node.earliest + close + instance.min_window - 1
        if position == 0:
            break
        least, taken = np.inf, node.first_leg
        for index in range(node.first_leg, node.end_leg):
            leg = instance.legs[index]
            if scratch.alive[leg.tail] and leg.detour <= close - width:
                closing = scratch.close_price[: close + 1]
                _leg_prices(instance, flight, leg, node, take_off, weights, price, closing)
                through = reach[leg.tail, close - leg.detour, width] + closing[close]
                if through < least:
                    least, taken = through, index
        position = instance.legs[taken].tail
        close -= instance.legs[taken].detour
        wanted, latest_opening = reach[position, close, width], close - width
        for sooner in range(close, -1, -1):
            for wider in range(max(0, sooner - latest_opening), min(widths, sooner + 1)):
                if value[position, sooner, wider] == wanted:
                    close, width = sooner, wider

    for target in range(flight.first_slot, end):  # the path was written from the far end
        if slot < end:
            windows[target] = windows[slot]
            slot += 1
        else:
            clear_window(windows[target])


@inner
def clear_window(window: Any) -> None:
    window.node, window.first, window.last = UNUSED, 0, 0
