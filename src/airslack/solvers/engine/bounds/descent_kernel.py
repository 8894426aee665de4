"""Coordinate descent on the augmented Lagrangian, over the columns of a pool.

Most blocks are far from full, and a rotation's columns differ in few. So the pool is first reduced
to the watched blocks in which each column differs from its rotation's leader: a tenth of the work.
"""

from typing import Any, NamedTuple

import numpy as np

from airslack.solvers.engine.bounds.column_pool_kernel import ColumnPool, counts, shift
from airslack.solvers.engine.jit import inline, kernel
from airslack.solvers.engine.problem.arrays import Floats, Ints, Records

NEWTON_STEPS = 4
ENTRY = np.dtype([("row", "u4"), ("amount", "f4")])
COLUMN = np.dtype(
    [(name, "f8") for name in ("value", "share", "priced_value")]
    + [(name, "u4") for name in ("first_entry", "end_entry", "rotation", "number")]
)
# One more count costs `level`, which is multiplier + penalty parameter * excess, as far as that
# lies between the `floor` and the `ceiling`.
_FIELDS = "level", "floor", "ceiling", "penalty_parameter", "multiplier", "change"
ROW = np.dtype([(name, "f8") for name in _FIELDS])


class Reduced(NamedTuple):
    """Rotation number k in the order of descent has the columns first_column[k] up to the next."""

    first_column: Ints
    columns: Records
    entries: Records
    rows: Records
    step: Records  # the entries in which two columns differ


@inline
def _collect(rows: Records, row: Any, out: Records, count: Any) -> Any:
    """Move the row's pending change, if it has any, to `out`."""
    out[count].row, out[count].amount = row, rows[row].change
    count += np.uint64(rows[row].change != 0)
    rows[row].change = 0.0
    return count


@kernel
def reduce_pool(pool: ColumnPool, rotations: Ints, row_of: Ints, reduced: Reduced) -> None:
    """`row_of` gives each block's row. Row 0 stands for all that are not watched."""
    rows, column, entry = reduced.rows, 0, np.uint64(0)
    for index, rotation in enumerate(rotations):
        reduced.first_column[index], leader = column, 0
        for number in range(pool.size[rotation]):
            if pool.share[rotation, number] > pool.share[rotation, leader]:
                leader = number
        leading = 0
        for count in counts(pool, rotation, leader):
            reduced.step[leading].row = row_of[pool.blocks[count]]
            leading += row_of[pool.blocks[count]] > 0
        for number in range(pool.size[rotation]):
            own = reduced.columns[column]
            own.rotation, own.number, own.first_entry = rotation, number, entry
            own.value, own.share = pool.value[rotation, number], pool.share[rotation, number]
            own.priced_value = pool.priced_value[rotation, number]
            if number != leader:
                end = leading
                for count in counts(pool, rotation, number):
                    reduced.step[end].row = row_of[pool.blocks[count]]
                    end += row_of[pool.blocks[count]] > 0
                for k in range(end):
                    rows[reduced.step[k].row].change += 1.0 if k >= leading else -1.0
                for k in range(end):
                    entry = _collect(rows, reduced.step[k].row, reduced.entries, entry)
            own.end_entry = entry
            column += 1
    reduced.first_column[len(rotations)] = column


@kernel
def restore_pool(pool: ColumnPool, excess: Floats, columns: Records) -> None:
    """Carry the shares back to the pool, and to the excess of every block."""
    for own in columns:
        pool.priced_value[own.rotation, own.number] = own.priced_value
        if own.share != pool.share[own.rotation, own.number]:
            amount = own.share - pool.share[own.rotation, own.number]
            shift(pool, excess, own.rotation, own.number, amount)
            pool.share[own.rotation, own.number] = own.share


@inline
def _difference(reduced: Reduced, rising: Any, falling: Any) -> Any:
    rows, entries, count = reduced.rows, reduced.entries, np.uint64(0)
    for k in range(rising.first_entry, rising.end_entry):
        rows[entries[k].row].change += entries[k].amount
    for k in range(falling.first_entry, falling.end_entry):
        rows[entries[k].row].change -= entries[k].amount
    for k in range(rising.first_entry, rising.end_entry):
        count = _collect(rows, entries[k].row, reduced.step, count)
    for k in range(falling.first_entry, falling.end_entry):
        count = _collect(rows, entries[k].row, reduced.step, count)
    return count


@inline
def _line_search(reduced: Reduced, count: Any, slope: float, most: float) -> float:
    """The share to move. The derivative is piecewise linear, and below 0 at the start."""
    low, high, moved = 0.0, most, 0.0
    for _ in range(NEWTON_STEPS):
        derivative, curvature = slope, 1e-12
        for k in range(count):
            row, amount = reduced.rows[reduced.step[k].row], reduced.step[k].amount
            level = row.level + row.penalty_parameter * amount * moved
            derivative += amount * min(row.ceiling, max(row.floor, level))
            curvature += amount * amount * row.penalty_parameter * (row.floor < level < row.ceiling)
        if abs(derivative) < 1e-9 or (derivative < 0 and moved == most):
            break
        if derivative < 0:
            low = moved
        else:
            high = moved
        moved = min(most, moved - derivative / curvature)
        if moved < low or moved > high:
            moved = (low + high) / 2
    return moved


@kernel
def descend(reduced: Reduced, passes: int) -> None:
    """In a pass, each rotation moves share from its dearest column in use to its cheapest.

    After each pass the multipliers move to their levels.
    """
    rows, entries, columns = reduced.rows, reduced.entries, reduced.columns
    for _ in range(passes):
        for index in range(len(reduced.first_column) - 1):
            first, end = reduced.first_column[index], reduced.first_column[index + 1]
            cheapest, dearest, least, most = first, first, np.inf, -np.inf
            for column in range(first, end):
                own = columns[column]
                value = own.value
                for k in range(own.first_entry, own.end_entry):
                    row = rows[entries[k].row]
                    value += entries[k].amount * min(row.ceiling, max(row.floor, row.level))
                own.priced_value = value
                if value < least:
                    cheapest, least = column, value
                if value > most and own.share > 0:
                    dearest, most = column, value
            if most - least < 1e-9:
                continue
            rising, falling = columns[cheapest], columns[dearest]
            count = _difference(reduced, rising, falling)
            slope = rising.value - falling.value
            moved = _line_search(reduced, count, slope, falling.share)
            rising.share += moved
            falling.share -= moved
            for k in range(count):
                row = rows[reduced.step[k].row]
                row.level += row.penalty_parameter * reduced.step[k].amount * moved
        for row in rows:
            rise = row.level - row.multiplier
            row.multiplier = min(row.ceiling, max(row.floor, row.level))
            row.level = row.multiplier + rise
