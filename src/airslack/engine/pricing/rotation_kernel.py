"""The best windows for one aircraft's whole day: its flights, chained by the landing's close."""

from typing import Any

import numpy as np

from airslack.engine.jit import inner, kernel
from airslack.engine.pricing.flight_kernel import (
    clear_window,
    fill_tables,
    trace_windows,
    widths_worth_trying,
)
from airslack.engine.problem.arrays import (
    COST,
    MOVED,
    SQUEEZE,
    Floats,
    Instance,
    Ints,
    Records,
    Scratch,
)


@inner
def _landings(instance: Instance, flight: Any) -> int:
    """How many landing closes a flight has. Number 0 follows the earliest take-off directly."""
    return int(flight.land_by - flight.departure - instance.min_window + 2)


@inner
def _last_landing(instance: Instance, flight: Any, following: Any, take_off: int) -> int:
    """The last landing close that lets the following flight open its window at `take_off`."""
    soonest = flight.departure + flight.shortest + instance.min_window - 1
    return int(min(take_off - following.turnaround - soonest, _landings(instance, flight) - 1))


@inner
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
    flight, label = instance.flights[index], scratch.label
    landings = _landings(instance, flight)
    if landings <= 0:
        return np.inf
    for landing in range(landings):
        label[rank, landing] = np.inf
    # Landings up to `harmless` hold up nothing, so only the best of them matters.
    harmless = landings - 1
    if not is_last:
        following = instance.flights[index + 1]
        harmless = _last_landing(instance, flight, following, following.departure)
    previous = instance.flights[index - 1]
    least_before = label[rank - 1, _landings(instance, previous) - 1] if rank else 0.0
    weight = weights[COST] * flight.weight
    widths = widths_worth_trying(instance, flight, weights)

    last_take_off = min(flight.take_off_by, flight.land_by) - instance.min_window + 1
    for take_off in range(flight.departure, last_take_off + 1):
        delay = take_off - flight.departure
        late = take_off + instance.min_window - 1 - flight.due
        bar = min(limit, label[rank, max(delay, harmless)])
        leaving = weight * instance.departure_cost[max(0, late)]
        if least_before + leaving + weight * instance.arrival_cost[max(0, late)] >= bar:
            break
        before = 0.0
        if rank:
            landing = _last_landing(instance, previous, flight, take_off)
            before = label[rank - 1, landing] if landing >= 0 else np.inf
        closes = 0
        for close in range(min(instance.max_extra - instance.min_window + 1, landings - delay)):
            floor = before + leaving + weight * instance.arrival_cost[max(0, late + close)]
            if floor >= bar:
                break
            narrowed = flight.fewest_nodes * instance.squeeze[min(close, widths - 1)]
            if floor + weights[SQUEEZE] * narrowed < bar:
                closes = close + 1
        if closes == 0:
            continue
        if not fill_tables(
            instance, flight, take_off, closes, weights, price, bar - before, scratch
        ):
            continue
        for close in range(closes):
            value = np.inf
            for width in range(min(widths, close + 1)):
                value = min(value, before + scratch.value[flight.nodes - 1, close, width])
            landing = delay + close
            while landing < landings and value < min(limit, label[rank, landing]):
                label[rank, landing] = value
                scratch.label_take_off[rank, landing] = take_off
                scratch.label_close[rank, landing] = close
                landing += 1
    return float(label[rank, landings - 1])


@inner
def best_rotation(
    instance: Instance,
    rotation: int,
    weights: Floats,
    price: Floats,
    limit: float,
    scratch: Scratch,
    windows: Records,
) -> float:
    """The least weighted measures plus prices, if below `limit`; only then `windows` is written."""
    first, end = instance.rotation_start[rotation], instance.rotation_start[rotation + 1]
    # `best` flies the flights before `flown` and cancels those from there to the one in hand.
    best, flown, least = np.inf, first, 0.0
    for index in range(first, end):
        flight = instance.flights[index]
        if least <= best:
            best, flown = least, index
        if flight.cancel_cost < np.inf:
            best += weights[COST] * flight.cancel_cost + weights[MOVED] * flight.issued
            best += weights[SQUEEZE] * instance.cancel_squeeze * flight.slots
        else:
            best = np.inf
        if least < limit:
            rank, is_last = index - first, index == end - 1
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
        landing = _landings(instance, flight) - 1
        if index < flown - 1:
            landing = _last_landing(instance, flight, instance.flights[index + 1], take_off)
        take_off = np.int64(scratch.label_take_off[index - first, landing])
        close: Any = np.int64(scratch.label_close[index - first, landing])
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
) -> None:
    """Lower each of `values` to its rotation's least, and write the windows of those lowered."""
    for index in range(len(rotations)):
        if values[index] > 0:
            limit = values[index]
            value = best_rotation(
                instance, rotations[index], weights, price, limit, scratch, windows
            )
            values[index] = min(limit, value)


@kernel
def tabulate_flight(
    instance: Instance, index: int, weights: Floats, price: Floats, scratch: Scratch, out: Floats
) -> None:
    """Fill out[delay, node, close, width] with the least value of reaching each window."""
    flight = instance.flights[index]
    widths = widths_worth_trying(instance, flight, weights)
    for delay in range(len(out)):
        closes = min(out.shape[2], _landings(instance, flight) - delay)
        take_off = flight.departure + delay
        fill_tables(instance, flight, take_off, closes, weights, price, np.inf, scratch)
        for node in range(flight.nodes):
            for close in range(closes if scratch.alive[node] else 0):
                for width in range(min(widths, close + 1)):
                    out[delay, node, close, width] = scratch.value[node, close, width]
