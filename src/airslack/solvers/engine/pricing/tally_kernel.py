"""What given windows amount to: their criteria, and the blocks that they count in."""

from typing import Any

import numpy as np

from airslack.solvers.engine.jit import inline, inner, kernel
from airslack.solvers.engine.pricing.window_kernel import first_block
from airslack.solvers.engine.problem.arrays import (
    COST,
    MOVED,
    UNUSED,
    WIDTH_LOSS,
    Floats,
    Instance,
    Ints,
    Records,
)


@inline
def _leg_between(instance: Instance, flight: Any, tail: int, head: int) -> Any:
    index = instance.nodes[head].first_leg
    while instance.legs[index].tail != tail - flight.first_node:
        index += 1
    return instance.legs[index]


@inline
def leg_costs(instance: Instance, flight: Any, windows: Records) -> float:
    """What the legs flown cost, detours included, before the flight's weight."""
    cost = 0.0
    for slot in range(flight.first_slot + 1, flight.first_slot + flight.slots):
        if windows[slot].node != UNUSED:
            cost += _leg_between(instance, flight, windows[slot - 1].node, windows[slot].node).cost
    return cost


@inline
def evaluate_flight(
    instance: Instance, flight: Any, windows: Records
) -> tuple[float, float, float]:
    """The delay cost, the issued windows given up, and the width loss."""
    take_off = landing = windows[flight.first_slot]
    moved, width_loss = float(flight.issued), 0.0
    given, end_given = np.int64(flight.first_given), flight.first_given + flight.issued
    for slot in range(flight.first_slot, flight.first_slot + flight.slots):
        window = windows[slot]
        if window.node == UNUSED:
            width_loss += instance.cancel_width_loss
            continue
        landing = window
        width_loss += instance.width_loss[window.last - window.first + 1]
        while given < end_given and instance.given[given].node <= window.node:
            issued = instance.given[given]
            same_times = issued.first == window.first and issued.last == window.last
            moved -= issued.node == window.node and same_times
            given += 1
    if take_off.node == UNUSED:
        return flight.cancel_cost, moved, width_loss
    cost = flight.weight * (
        instance.departure_cost[max(0, take_off.last - flight.due)]
        + instance.arrival_cost[max(0, landing.last - flight.shortest - flight.due)]
        + instance.airborne_weight * (landing.first - take_off.first - flight.shortest)
        + instance.ground_weight * max(0, take_off.first - flight.scheduled)
        + leg_costs(instance, flight, windows)
    )
    return cost, moved, width_loss


@inner
def evaluate_rotation(
    instance: Instance, rotation: int, windows: Records
) -> tuple[float, float, float]:
    cost = moved = width_loss = 0.0
    for index in range(instance.rotation_start[rotation], instance.rotation_start[rotation + 1]):
        own = evaluate_flight(instance, instance.flights[index], windows)
        cost, moved, width_loss = cost + own[0], moved + own[1], width_loss + own[2]
    return cost, moved, width_loss


@inline
def _list_blocks(
    series: Records, first: int, end: int, since: int, until: int, out: Ints, count: int
) -> int:
    for index in range(first, end):
        limit = series[index]
        block = first_block(limit, since)
        while limit.begin + block * limit.step <= until:
            out[count] = limit.offset + block
            count += 1
            block += 1
    return count


@inline
def list_flight(
    instance: Instance, flight: Any, windows: Records, core: bool, out: Ints, count: int
) -> int:
    """List the blocks that a flight counts in, once for each count, from out[count] on.

    Its `core` is its windows cut back to their openings, unless some of them stand.
    """
    series, cut = instance.series, core and not flight.standing
    for slot in range(flight.first_slot, flight.first_slot + flight.slots):
        window = windows[slot]
        if window.node == UNUSED:
            break
        node, since = instance.nodes[window.node], window.first
        until = since + flight.min_window - 1 if cut else window.last
        count = _list_blocks(series, node.first_series, node.end_series, since, until, out, count)
        if node.end_leg > node.first_leg + 1:  # a lone leg has no limits of its own
            leg = _leg_between(instance, flight, windows[slot - 1].node, window.node)
            count = _list_blocks(series, leg.first_series, leg.end_series, since, until, out, count)
        if node.end_occupancy > node.first_occupancy:
            leaving = windows[slot + 1]
            until = leaving.first + flight.min_window - 1 if cut else leaving.last
            first, end = node.first_occupancy, node.end_occupancy
            count = _list_blocks(series, first, end, since, until, out, count)
    return count


@inner
def list_counts(instance: Instance, rotation: int, windows: Records, core: bool, out: Ints) -> int:
    """List the counts of a rotation's flights, and return how many."""
    count: Any = np.int64(0)  # a literal would have its callees compiled twice
    for index in range(instance.rotation_start[rotation], instance.rotation_start[rotation + 1]):
        count = list_flight(instance, instance.flights[index], windows, core, out, count)
    return int(count)


@kernel
def tally_leg_costs(instance: Instance, windows: Records, out: Floats) -> None:
    for index in range(len(out)):
        out[index] = leg_costs(instance, instance.flights[index], windows)


@kernel
def tally_rotations(
    instance: Instance,
    rotations: Ints,
    windows: Records,
    core: bool,
    criteria: Floats,
    starts: Ints,
    blocks: Ints,
) -> None:
    """Fill a row of `criteria` for each rotation, and its counts in compressed-row form."""
    starts[0] = 0
    for index in range(len(rotations)):
        rotation, start = rotations[index], starts[index]
        cost, moved, width_loss = evaluate_rotation(instance, rotation, windows)
        criteria[index, COST], criteria[index, MOVED] = cost, moved
        criteria[index, WIDTH_LOSS] = width_loss
        starts[index + 1] = start + list_counts(instance, rotation, windows, core, blocks[start:])
