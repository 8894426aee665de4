"""The best path and windows of one flight, for LANES take-offs in a row and a price on each block.

The duration rule confines every window to a narrow band after the node's earliest time. A state
is (close, width), both counted from their least value, so the window opens at offset
`close - width`. A leg only asks that neither end comes too early, so with a running minimum over
both ends it costs one look-up a state. Lane j takes off j periods after lane 0, so it reads the
same prices, j entries further on.
"""

from typing import Any

import numpy as np

from airslack.solvers.engine.jit import inline, inner
from airslack.solvers.engine.pricing.lanes import any_below, from_lane, lesser, load, same, store
from airslack.solvers.engine.pricing.window_kernel import (
    add_block_prices,
    add_lateness,
    add_take_off_costs,
    allow_only,
    clear,
)
from airslack.solvers.engine.problem.arrays import (
    COST,
    LANES,
    MOVED,
    UNSET,
    UNUSED,
    WIDTH_LOSS,
    Floats,
    Instance,
    Records,
)
from airslack.solvers.engine.problem.scratch import Scratch


@inline
def widths_worth_trying(instance: Instance, flight: Any, weights: Floats, closes: int) -> int:
    """Cutting windows back to their openings never adds cost, unless one of them stands."""
    if weights[WIDTH_LOSS] > 0 or flight.standing or (weights[MOVED] > 0 and flight.issued):
        return int(min(len(instance.width_loss) - flight.min_window, closes))
    return 1


@inline
def _leg_charge(flight: Any, leg: Any, rank: int, weights: Floats, scratch: Scratch) -> float:
    """What a leg adds at any time, or infinity. `rank` given windows lie before its head."""
    if not scratch.alive[leg.tail] or leg.cost > flight.most_leg_cost:
        return np.inf
    charge: float = weights[COST] * flight.weight * leg.cost + weights[WIDTH_LOSS] * leg.width_loss
    if rank > scratch.given_by[leg.tail]:
        if scratch.given_by[leg.tail] < flight.pinned:
            return np.inf
        charge += weights[MOVED] * (rank - scratch.given_by[leg.tail])
    return charge


@inline
def _add_leg_prices(
    instance: Instance,
    flight: Any,
    leg: Any,
    head: Any,
    take_off: int,
    price: Floats,
    size: int,
    scratch: Scratch,
) -> bool:
    """The stay in the tail's sector, which ends at the head's close, and the areas entered."""
    tail, since = instance.nodes[flight.first_node + leg.tail], take_off + head.earliest
    series, opening, closing = instance.series, scratch.opening, scratch.closing
    soonest = since + flight.min_window - 1
    first, end, entered = tail.first_occupancy, tail.end_occupancy, take_off + tail.earliest
    stay = add_block_prices(series, first, end, price, entered, soonest, opening, 0, closing, size)
    first, end = leg.first_series, leg.end_series
    area = add_block_prices(series, first, end, price, since, soonest, opening, size, closing, size)
    return stay or area


@inline
def _add_node_prices(
    instance: Instance,
    flight: Any,
    node: Any,
    take_off: int,
    price: Floats,
    size: int,
    out: Scratch,
) -> bool:
    """The window itself, and the refund of the stay that `_add_leg_prices` will charge in full."""
    series, opening, closing = instance.series, out.opening, out.closing
    since = take_off + node.earliest
    soonest = since + flight.min_window - 1
    first, end = node.first_occupancy, node.end_occupancy
    stay = add_block_prices(series, first, end, price, since, soonest, opening, size, closing, 0)
    first, end = node.first_series, node.end_series
    own = add_block_prices(series, first, end, price, since, soonest, opening, size, closing, size)
    return stay or own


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
    values: Floats,
) -> bool:
    """Fill `scratch.reach` for the first `closes` closes. False if no landing is below `bar`.

    Unless it is empty, `values` gets the least value of each state itself, laid out alike.
    """
    reach, opening, closing = scratch.reach, scratch.opening, scratch.closing
    widths = widths_worth_trying(instance, flight, weights, closes)
    row, size, last = widths * LANES, closes + LANES - 1, flight.nodes - 1
    weight, never = weights[COST] * flight.weight, same(np.inf)
    rank, dirty = 0, True
    for position in range(flight.nodes):
        node, table = instance.nodes[flight.first_node + position], position * closes * row
        is_given = (
            rank < flight.given
            and instance.given[flight.first_given + rank].node == flight.first_node + position
        )
        scratch.alive[position], scratch.given_by[position] = False, rank + is_given
        if rank < flight.pinned and not is_given:
            continue

        # Where the values come from: the tail's own table, or the best of several legs.
        source, detour, charge, reached = table, 0, 0.0, position == 0
        merging = node.end_leg - node.first_leg != 1
        for close in range(closes if merging else 0):
            for width in range(min(widths, close + 1)):
                start = same(0.0) if reached and width == close else never
                store(reach, table + close * row + width * LANES, start)
        for index in range(node.first_leg, node.end_leg):
            leg = instance.legs[index]
            added = _leg_charge(flight, leg, rank, weights, scratch)
            if added == np.inf or leg.detour >= closes:
                continue
            if dirty:
                clear(opening, size)
                clear(closing, size)
            reached, tail = True, scratch.table[leg.tail] - leg.detour * row
            dirty = _add_leg_prices(instance, flight, leg, node, take_off, price, size, scratch)
            if not merging:
                source, detour, charge = tail, leg.detour, added
            for close in range(leg.detour, closes if merging else 0):
                for width in range(min(widths, close - leg.detour + 1)):
                    state = close * row + width * LANES
                    through = load(reach, tail + state) + load(closing, close) + same(added)
                    through = through + load(opening, close - width)
                    store(reach, table + state, lesser(through, load(reach, table + state)))
        pinned, standing = rank < flight.pinned, rank < flight.standing
        rank += is_given
        if not reached:
            continue

        if dirty and merging:
            clear(opening, size)
            clear(closing, size)
            dirty = False
        dirty |= _add_node_prices(instance, flight, node, take_off, price, size, scratch)
        since, holding, most_held = take_off + node.earliest, 0.0, closes
        if position == 0:
            add_take_off_costs(instance, flight, take_off, weight, opening, closing, size)
        elif position == last:
            cost = instance.arrival_cost
            add_lateness(cost, flight, take_off, flight.land_by, weight, closing, size)
            holding, most_held = weight * instance.airborne_weight, flight.most_airborne
            for k in range(max(0, flight.land_open_by - take_off + 1), size):
                opening[k] = np.inf
        for k in range(0 if pinned else min(size, instance.now - since)):
            opening[k] = np.inf
        moved, issued_close, issued_width = 0.0, UNSET, UNSET
        if is_given:
            window = instance.given[flight.first_given + rank - 1]
            moved = weights[MOVED] if flight.issued else 0.0
            issued_close = window.last - since - flight.min_window + 1
            issued_width = window.last - window.first - flight.min_window + 1
            allow_only(opening, size if pinned else 0, window.first - since)
            allow_only(closing, size if standing else 0, issued_close)
        dirty |= position == 0 or position == last or is_given or since < instance.now

        if not (dirty or merging or detour or charge or weights[WIDTH_LOSS] or len(values)):
            scratch.table[position], scratch.alive[position] = source, True  # nothing to add
            continue
        least = never
        for close in range(closes):
            least, closed = never, load(closing, close) + same(charge)
            for width in range(min(widths, close + 1) - 1, -1, -1):
                state, held, here = close * row + width * LANES, close - width, never
                if detour <= held <= most_held:
                    own = weights[WIDTH_LOSS] * instance.width_loss[flight.min_window + width]
                    here = load(opening, held) + closed + same(own + holding * held)
                    if moved:  # but for the lane, if any, in which this is the issued window
                        kept = issued_close - close if width == issued_width else -1
                        spared = from_lane(kept, -moved) + from_lane(kept + 1, moved)
                        here = here + (same(moved) + spared)
                    here = here + load(reach, source + state)
                if len(values):
                    store(values, table + state, here)
                least = lesser(least, here)
                if close:
                    sooner = (close - 1) * row + max(0, width - 1) * LANES
                    least = lesser(least, load(reach, table + sooner))
                store(reach, table + state, least)
        scratch.table[position], scratch.alive[position] = table, any_below(least, bar)
    return bool(scratch.alive[last])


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
    """Write the best windows that land by this `close`. In a tie the quickest path wins."""
    reach, closes = scratch.reach, close + 1
    fill_tables(instance, flight, take_off, closes, weights, price, np.inf, scratch, reach[:0])
    widths = widths_worth_trying(instance, flight, weights, closes)
    row, position, width = widths * LANES, flight.nodes - 1, 0

    end = slot = flight.first_slot + flight.slots
    while True:
        # Follow the running minimum back to the state that set it: the soonest, then the widest.
        table = scratch.table[position]
        wanted = reach[table + close * row + width * LANES]
        while True:
            if close and reach[table + (close - 1) * row + max(0, width - 1) * LANES] == wanted:
                close, width = close - 1, max(0, width - 1)
            elif (
                width < min(widths - 1, close)
                and reach[table + close * row + (width + 1) * LANES] == wanted
            ):
                width += 1
            else:
                break
        node = instance.nodes[flight.first_node + position]
        slot -= 1
        windows[slot].node = flight.first_node + position
        windows[slot].first = take_off + node.earliest + close - width
        windows[slot].last = take_off + node.earliest + close + flight.min_window - 1
        if position == 0:
            break
        least, taken = np.inf, node.first_leg
        for index in range(node.first_leg, node.end_leg if node.end_leg > taken + 1 else 0):
            leg = instance.legs[index]
            through = _leg_charge(flight, leg, scratch.given_by[position - 1], weights, scratch)
            if through < np.inf and leg.detour <= close - width:
                clear(scratch.opening, closes)
                clear(scratch.closing, closes)
                _add_leg_prices(instance, flight, leg, node, take_off, price, closes, scratch)
                through += scratch.closing[close] + scratch.opening[close - width]
                through += reach[
                    scratch.table[leg.tail] + (close - leg.detour) * row + width * LANES
                ]
                if through < least:
                    least, taken = through, index
        position = instance.legs[taken].tail
        close -= instance.legs[taken].detour

    for target in range(flight.first_slot, end):  # the path was written from the far end
        if slot < end:
            windows[target] = windows[slot]
            slot += 1
        else:
            clear_window(windows[target])


@inline
def clear_window(window: Any) -> None:
    window.node, window.first, window.last = UNUSED, 0, 0
