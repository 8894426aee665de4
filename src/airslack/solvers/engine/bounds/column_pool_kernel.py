"""A pool of a few columns for each rotation, and the share that each has in a fractional plan."""

from typing import Any, NamedTuple

import numpy as np

from airslack.solvers.engine.jit import inline, kernel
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


class ColumnPool(NamedTuple):
    """A column is one way to fly a rotation."""

    size: Ints  # by rotation: its columns so far
    share: Floats  # [rotation, column]; a rotation's add up to 1
    criteria: Floats  # [rotation, column, criterion]
    value: Floats  # [rotation, column]: its weighted criteria
    priced_value: (
        Floats  # [rotation, column]: the value with prices, less a constant of the rotation
    )
    starts: Ints  # [rotation, column]: where its counts begin in `blocks`
    ends: Ints
    blocks: Ints
    windows: Records  # [column, slot]


@inline
def counts(pool: ColumnPool, rotation: int, column: int) -> range:
    """Where a column's counts lie in `pool.blocks`. Unsigned indices are the quicker."""
    return range(np.uint64(pool.starts[rotation, column]), np.uint64(pool.ends[rotation, column]))


@inline
def shift(pool: ColumnPool, excess: Floats, rotation: int, column: int, amount: float) -> None:
    """Add to a column's share, and to the excess over capacity of the blocks that it counts in."""
    pool.share[rotation, column] += amount
    for count in counts(pool, rotation, column):
        excess[pool.blocks[count]] += amount


@kernel
def least_known(
    pool: ColumnPool, price: Floats, slot_start: Ints, out: Floats, windows: Records
) -> None:
    """Each rotation's least value among its columns and, unless that is 0, that column."""
    for rotation in range(len(out)):
        out[rotation], least = np.inf, 0
        for column in range(pool.size[rotation]):
            value = pool.value[rotation, column]
            for count in counts(pool, rotation, column):
                value += price[pool.blocks[count]]
            if value < out[rotation]:
                out[rotation], least = value, column
        for slot in range(slot_start[rotation], slot_start[rotation + 1] if out[rotation] else 0):
            windows[slot] = pool.windows[least, slot]


@inline
def _make_room(pool: ColumnPool, excess: Floats, rotation: int) -> int:
    """A free column, or else the one least used and then dearest. The leader gets its share."""
    share, priced_value = pool.share[rotation], pool.priced_value[rotation]
    if pool.size[rotation] < len(share):
        pool.size[rotation] += 1
        return int(np.int64(pool.size[rotation] - 1))
    column, leader = 0, 0
    for other in range(len(share)):
        if (share[other], -priced_value[other]) < (share[column], -priced_value[column]):
            column = other
        if share[other] >= share[leader]:
            leader = other
    amount = share[column]
    if amount > 0:
        shift(pool, excess, rotation, leader, amount)
        shift(pool, excess, rotation, column, -amount)
    return column


@kernel
def admit_columns(
    instance: Instance,
    pool: ColumnPool,
    excess: Floats,
    rotations: Ints,
    weights: Floats,
    windows: Records,
) -> None:
    """Make the windows a column of each of these rotations. Only a first one gets any share."""
    core: Any = np.bool_(False)  # a literal would have `list_counts` compiled twice
    for rotation in rotations:
        column = _make_room(pool, excess, rotation)
        for slot in range(instance.slot_start[rotation], instance.slot_start[rotation + 1]):
            pool.windows[column, slot] = windows[slot]
        cost, moved, width_loss = evaluate_rotation(instance, rotation, windows)
        criteria = pool.criteria[rotation, column]
        criteria[COST], criteria[MOVED], criteria[WIDTH_LOSS] = cost, moved, width_loss
        value = weights[COST] * cost + weights[MOVED] * moved + weights[WIDTH_LOSS] * width_loss
        pool.value[rotation, column] = value
        start = pool.starts[rotation, column]
        listed = list_counts(instance, rotation, windows, core, pool.blocks[start:])
        pool.ends[rotation, column] = start + listed
        if pool.size[rotation] == 1:
            shift(pool, excess, rotation, column, 1.0)
