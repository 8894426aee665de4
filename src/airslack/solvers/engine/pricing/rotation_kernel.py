"""The best windows for one aircraft's whole day: its flights, chained by the landing's close.

It is a labelling algorithm for a shortest path, with one label for each time of landing.
Windows that the rotation has already can be given as a *hint*. They are the first labels, and most
of its flights then need no search, as they cost nothing and hold up nobody.
"""

from typing import Any

import numpy as np

from airslack.solvers.engine.jit import inline, inner, kernel
from airslack.solvers.engine.pricing.flight_kernel import (
    clear_window,
    fill_tables,
    trace_windows,
    widths_worth_trying,
)
from airslack.solvers.engine.pricing.tally_kernel import evaluate_flight, list_flight
from airslack.solvers.engine.problem.arrays import (
    COST,
    LANES,
    MOVED,
    UNUSED,
    WIDTH_LOSS,
    Floats,
    Instance,
    Ints,
    Records,
)
from airslack.solvers.engine.problem.scratch import Scratch

AS_HINTED = -1  # in place of a close


@inline
def _landings(flight: Any) -> int:
    """How many landing closes a flight has. Number 0 follows the earliest take-off directly."""
    return int(flight.land_by - flight.departure - flight.min_window + 2)


@inline
def _last_landing(flight: Any, following: Any, take_off: int) -> int:
    """The last landing close that lets the following flight open its window at `take_off`."""
    soonest = flight.departure + flight.shortest + flight.min_window - 1
    return int(take_off - following.turnaround - soonest)


@inline
def _label(scratch: Scratch, rank: int, landing: int) -> float:
    landing = min(landing, scratch.labelled[rank] - 1)
    return float(scratch.label[rank, landing]) if landing >= 0 else np.inf


@inline
def _copy_label(scratch: Scratch, rank: int, landing: int) -> None:
    scratch.label[rank, landing] = scratch.label[rank, landing - 1]
    scratch.label_take_off[rank, landing] = scratch.label_take_off[rank, landing - 1]
    scratch.label_close[rank, landing] = scratch.label_close[rank, landing - 1]


@inline
def _label_hint(
    instance: Instance,
    index: int,
    rank: int,
    weights: Floats,
    price: Floats,
    scratch: Scratch,
    hint: Records,
) -> None:
    flight, blocks = instance.flights[index], scratch.blocks[4]
    first = last = hint[flight.first_slot]
    for slot in range(flight.first_slot, flight.first_slot + flight.slots):
        if hint[slot].node != UNUSED:
            last = hint[slot]
    landing = last.last - (flight.departure + flight.shortest + flight.min_window - 1)
    if first.node == UNUSED or not 0 <= landing < _landings(flight):
        return
    cost, moved, width_loss = evaluate_flight(instance, flight, hint)
    value = weights[COST] * cost + weights[MOVED] * moved + weights[WIDTH_LOSS] * width_loss
    for count in range(list_flight(instance, flight, hint, False, blocks, 0)):
        value += price[blocks[count]]
    if rank:
        down = _last_landing(instance.flights[index - 1], flight, first.first)
        value += _label(scratch, rank - 1, down)
    for sooner in range(landing):
        scratch.label[rank, sooner] = np.inf
    scratch.label[rank, landing], scratch.labelled[rank] = value, landing + 1
    scratch.label_take_off[rank, landing] = first.first
    scratch.label_close[rank, landing] = AS_HINTED


@inline
def _label_flight(
    instance: Instance,
    index: int,
    rank: int,
    is_last: bool,
    weights: Floats,
    price: Floats,
    limit: float,
    scratch: Scratch,
) -> float:
    """Label the rotation's flight number `rank` from the one before. Returns its least label."""
    flight, label, before = instance.flights[index], scratch.label, scratch.before
    landings, weight = _landings(flight), weights[COST] * flight.weight
    # Landings up to `harmless` hold up nothing, so only the best of them matters.
    harmless = landings
    if not is_last:
        following = instance.flights[index + 1]
        harmless = _last_landing(flight, following, following.departure)
    least_before = _label(scratch, rank - 1, 1 << 30) if rank else 0.0
    last_take_off = min(flight.take_off_by, flight.land_by) - flight.min_window + 1
    last_take_off = min(last_take_off, flight.open_by)
    most_closes = instance.max_extra - flight.min_window + 1
    most_widths = widths_worth_trying(instance, flight, weights, most_closes)

    take_off: Any = np.int64(flight.departure)  # another type would have callees compiled twice
    while take_off <= last_take_off:
        delay = take_off - flight.departure
        late = take_off + flight.min_window - 1 - flight.due
        bar = min(limit, _label(scratch, rank, max(delay, harmless)))
        leaving = instance.departure_cost[max(0, late)]
        leaving += instance.ground_weight * max(0, take_off - flight.scheduled)
        earliest = weight * (leaving + instance.arrival_cost[max(0, late)])
        if least_before + earliest >= bar:
            break
        down = _last_landing(instance.flights[index - 1], flight, take_off) if rank else 0
        if rank and _label(scratch, rank - 1, down) + earliest >= bar:
            take_off += 1
            continue
        for lane in range(LANES):
            before[lane] = _label(scratch, rank - 1, down + lane) if rank else 0.0
        closes: Any = np.int64(0)  # as for `take_off`
        floor = before[LANES - 1] + weight * leaving
        for close in range(min(most_closes, landings - delay)):
            landed = floor + weight * instance.arrival_cost[max(0, late + close)]
            if landed >= bar:
                break
            narrowed = instance.width_loss[flight.min_window + min(close, most_widths - 1)]
            if landed + weights[WIDTH_LOSS] * flight.fewest_nodes * narrowed < bar:
                closes = close + 1
        bar -= before[LANES - 1]
        if closes and fill_tables(
            instance, flight, take_off, closes, weights, price, bar, scratch, before[:0]
        ):
            end = min(landings, delay + closes + LANES - 1)
            for landing in range(scratch.labelled[rank], end):
                _copy_label(scratch, rank, landing)
            scratch.labelled[rank] = end = max(end, scratch.labelled[rank])
            table = scratch.table[flight.nodes - 1]
            row = widths_worth_trying(instance, flight, weights, closes) * LANES
            for lane in range(LANES):
                for close in range(min(closes, end - delay - lane)):
                    value = before[lane] + scratch.reach[table + close * row + lane]
                    if value < label[rank, delay + lane + close]:
                        label[rank, delay + lane + close] = value
                        scratch.label_take_off[rank, delay + lane + close] = take_off + lane
                        scratch.label_close[rank, delay + lane + close] = close
            for landing in range(delay + 1, end):
                if label[rank, landing - 1] <= label[rank, landing]:
                    _copy_label(scratch, rank, landing)
        take_off += LANES
    return _label(scratch, rank, landings)


@inner
def best_rotation(
    instance: Instance,
    rotation: int,
    weights: Floats,
    price: Floats,
    limit: float,
    scratch: Scratch,
    windows: Records,
    hinted: bool,
) -> float:
    """The least weighted criteria plus prices, if below `limit`; only then `windows` is written.

    If `hinted`, `windows` hold a valid way to fly the rotation, which wins a tie.
    """
    first, end = instance.rotation_start[rotation], instance.rotation_start[rotation + 1]
    # `best` flies the flights before `flown` and cancels those from there to the one in hand.
    best, flown, least = np.inf, first, 0.0
    for index in range(first, end):
        flight = instance.flights[index]
        if least <= best:
            best, flown = least, index
        if flight.cancel_cost < np.inf:
            best += weights[COST] * flight.cancel_cost + weights[MOVED] * flight.issued
            best += weights[WIDTH_LOSS] * instance.cancel_width_loss * flight.slots
        else:
            best = np.inf
        if least < limit:
            rank, is_last = index - first, index == end - 1
            scratch.label[rank, 0], scratch.labelled[rank] = np.inf, 1
            if hinted:
                _label_hint(instance, index, rank, weights, price, scratch, windows)
            least = _label_flight(instance, index, rank, is_last, weights, price, limit, scratch)
    if least <= best:
        best, flown = least, end
    if best >= limit:
        return np.inf

    take_off: Any = 0
    for index in range(end - 1, first - 1, -1):
        flight = instance.flights[index]
        if index >= flown:
            for slot in range(flight.first_slot, flight.first_slot + flight.slots):
                clear_window(windows[slot])
            continue
        landing = scratch.labelled[index - first] - 1
        if index < flown - 1:
            landing = min(landing, _last_landing(flight, instance.flights[index + 1], take_off))
        take_off = np.int64(scratch.label_take_off[index - first, landing])
        close: Any = np.int64(scratch.label_close[index - first, landing])
        if close != AS_HINTED:
            trace_windows(instance, flight, take_off, close, weights, price, scratch, windows)
    return best


@kernel
def price_rotations(
    instance: Instance,
    rotations: Ints,
    weights: Floats,
    price: Floats,
    values: Floats,
    scratch: Scratch,
    windows: Records,
    hinted: bool,
) -> None:
    """Lower each of `values` to its rotation's least, and write the windows of those lowered."""
    for index in range(len(rotations)):
        if values[index] > 0:
            limit = values[index]
            value = best_rotation(
                instance, rotations[index], weights, price, limit, scratch, windows, hinted
            )
            values[index] = min(limit, value)


@kernel
def tabulate_flight(
    instance: Instance,
    index: int,
    first_delay: int,
    weights: Floats,
    price: Floats,
    scratch: Scratch,
    values: Floats,
    out: Floats,
) -> None:
    """Fill out[delay, node, close, width] with the least value of reaching each window.

    If `out` has too few nodes, it gets the last ones. `values` is as large as `scratch.reach`.
    """
    flight = instance.flights[index]
    skipped = flight.nodes - out.shape[1]
    for first in range(0, len(out), LANES):
        closes = min(out.shape[2], _landings(flight) - first_delay - first)
        take_off = flight.departure + first_delay + first
        widths = widths_worth_trying(instance, flight, weights, closes)
        fill_tables(instance, flight, take_off, closes, weights, price, np.inf, scratch, values)
        for node in range(skipped, flight.nodes):
            for close in range(closes if scratch.alive[node] else 0):
                for width in range(min(widths, close + 1)):
                    state = scratch.table[node] + (close * widths + width) * LANES
                    for lane in range(min(LANES, len(out) - first)):
                        out[first + lane, node - skipped, close, width] = values[state + lane]
