"""One sweep: take each rotation out, re-plan it against the others' loads, and put it back."""

from typing import Any, NamedTuple

import numpy as np

from airslack.solvers.engine.jit import inner, kernel
from airslack.solvers.engine.pricing.rotation_kernel import best_rotation
from airslack.solvers.engine.pricing.tally_kernel import evaluate_rotation, list_counts
from airslack.solvers.engine.problem.arrays import (
    COST,
    MOVED,
    WIDTH_LOSS,
    Floats,
    Instance,
    Ints,
    Records,
)
from airslack.solvers.engine.problem.scratch import Scratch

ATTEMPTS = 3


class Loads(NamedTuple):
    """The blocks as the rotations have filled them, and what one more count in each would cost."""

    spare: Ints  # capacity less load
    core_spare: Ints  # the same for cores; empty if cores may overload a block
    multiplier: Floats  # what the block has come to cost over the passes
    price: Floats
    penalty_parameter: Floats  # the rise in price with each count near capacity
    overload_cost: Floats  # for each count above capacity
    fine: float  # the most that any count costs, but for cores
    big_m: float  # more than any plan could gain: for a block that cores have filled


@inner
def _next_price(loads: Loads, block: int) -> float:
    spare = loads.spare[block]
    price = max(0.0, loads.multiplier[block] + loads.penalty_parameter[block] * (0.5 - spare))
    if spare <= 0:
        price = min(loads.fine, price + loads.overload_cost[block])
        if len(loads.core_spare) and loads.core_spare[block] <= 0:
            price += loads.big_m
    return float(price)


@inner
def _put_in(loads: Loads, counts: Ints, cores: Ints) -> float:
    """Add the counts one by one, so that a block touched twice is charged in full."""
    paid = 0.0
    for block in counts:
        paid += _next_price(loads, block)
        loads.spare[block] -= 1
    for block in cores:
        loads.core_spare[block] -= 1
        if loads.core_spare[block] < 0:
            paid += loads.big_m
    for block in counts:
        loads.price[block] = _next_price(loads, block)
    return paid


@inner
def _take_out(loads: Loads, counts: Ints, cores: Ints) -> float:
    """Undo `_put_in`, and return what it would charge."""
    paid = 0.0
    for block in cores:
        if loads.core_spare[block] < 0:
            paid += loads.big_m
        loads.core_spare[block] += 1
    for block in counts:
        loads.spare[block] += 1
        loads.price[block] = _next_price(loads, block)
        paid += loads.price[block]
    return paid


@inner
def _list(
    instance: Instance, rotation: int, windows: Records, weights: Floats, loads: Loads, out: Ints
) -> tuple[float, int, int]:
    """A rotation's weighted criteria, and how many counts and cores are now in `out`."""
    cost, moved, width_loss = evaluate_rotation(instance, rotation, windows)
    with_cores = len(loads.core_spare) > 0
    whole: Any = np.bool_(False)  # a literal would have `list_counts` compiled twice
    counts = list_counts(instance, rotation, windows, whole, out[0])
    cores = list_counts(instance, rotation, windows, with_cores, out[1]) if with_cores else 0
    return (
        weights[COST] * cost + weights[MOVED] * moved + weights[WIDTH_LOSS] * width_loss,
        counts,
        cores,
    )


@kernel
def sweep_rotations(
    instance: Instance,
    rotations: Ints,
    weights: Floats,
    loads: Loads,
    least_gain: float,
    windows: Records,
    trial: Records,
    scratch: Scratch,
) -> int:
    """Re-plan each rotation in turn, and return how many found `least_gain` or more."""
    changed = 0
    old, new = scratch.blocks[:2], scratch.blocks[2:4]
    hinted = least_gain > 0  # otherwise a tie is to go to the quickest path
    for rotation in rotations:
        own, counts, cores = _list(instance, rotation, windows, weights, loads, old)
        old_counts, old_cores = old[0, :counts], old[1, :cores]
        limit = own + _take_out(loads, old_counts, old_cores) - least_gain
        accepted, raised = False, 0
        slots = range(instance.slot_start[rotation], instance.slot_start[rotation + 1])
        for attempt in range(ATTEMPTS if limit > 0 else 0):
            if not attempt:
                for slot in slots:
                    trial[slot] = windows[slot]
            price = loads.price
            value = best_rotation(instance, rotation, weights, price, limit, scratch, trial, hinted)
            for block in new[0, :raised]:
                loads.price[block] = _next_price(loads, block)
            if value == np.inf:
                break
            own, counts, cores = _list(instance, rotation, trial, weights, loads, new)
            new_counts, new_cores = new[0, :counts], new[1, :cores]
            accepted = own + _put_in(loads, new_counts, new_cores) < limit
            if accepted:
                break
            # It counts twice in some block, and the second count costs more than it was quoted.
            _take_out(loads, new_counts, new_cores)
            _quote_second_counts(loads, new_counts)
            raised = counts
        if accepted:
            changed += 1
            for slot in slots:
                windows[slot] = trial[slot]
        else:
            for block in new[0, :raised]:
                loads.price[block] = _next_price(loads, block)
            _put_in(loads, old_counts, old_cores)
    return changed


@inner
def _quote_second_counts(loads: Loads, counts: Ints) -> None:
    for index in range(len(counts)):
        block, earlier = counts[index], 0
        for other in counts[:index]:
            earlier += other == block
        if earlier:
            loads.spare[block] -= earlier
            loads.price[block] = _next_price(loads, block)
            loads.spare[block] += earlier
