"""Sweeps over a menu of options, with noise. One is some thirty times quicker than by pricing.

Taking the least value after Gumbel noise draws a choice by Boltzmann's law. Indices are unsigned
throughout, which spares a test for negative ones in the innermost loops.
"""

from typing import Any, NamedTuple

import numpy as np

from airslack.engine.heuristics.catalogue_kernel import Menu
from airslack.engine.jit import inline, kernel
from airslack.engine.problem.arrays import Flags, Floats, Ints, Records

NOISE = 1 << 12  # draws in the table
ONE = np.uint64(1)
# A watched block, priced as in sweep_kernel. Its `grudge` is a further penalty, which grows while
# it is overloaded. Single precision keeps the rows in the cache.
ROW = np.dtype(
    [(name, "f4") for name in ("price", "spare", "toll", "stiffness", "penalty", "grudge")]
)


class Climate(NamedTuple):
    """The rates are per pass, and those of tolls and grudges in shares of the row's stiffness."""

    temperature: float
    toll_step: float
    grudge_step: float
    grudge_fade: float
    noise: Floats  # NOISE draws from the Gumbel distribution
    seed: int


class Chain(NamedTuple):
    """By choice."""

    value: Floats
    before: Ints  # the best choice of the flight before
    visited: Flags


@inline
def _reprice(row: Any) -> None:
    price = max(np.float32(0), row.toll + row.stiffness * (np.float32(0.5) - row.spare))
    row.price = price + (row.penalty + row.grudge) * np.float32(row.spare <= 0)


@inline
def _count(menu: Menu, rows: Records, choice: Any, amount: Any) -> Any:
    """Put a choice in (1) or take it out (-1). Returns what putting it in has cost."""
    paid = np.float32(0)
    for entry in range(choice.entry, choice.end_entry):
        row = rows[menu.entries[entry]]
        paid += row.price
        row.spare -= amount
        _reprice(row)
    return paid


@inline
def _price(menu: Menu, rows: Records, choice: Any) -> Any:
    if choice.repeats:  # a second count in a block costs more than the first
        paid = _count(menu, rows, choice, np.float32(1))
        _count(menu, rows, choice, np.float32(-1))
        return paid
    paid = np.float32(0)
    for entry in range(choice.entry, choice.end_entry):
        paid += rows[menu.entries[entry]].price
    return paid


@inline
def _link(menu: Menu, first: Any, end: Any, chain: Chain) -> None:
    """Take the choices of least total value that leave time for each turnaround."""
    choices, value, base = menu.choices, chain.value, menu.first[first]
    for flight in range(first + ONE, end):
        for own in range(menu.first[flight], menu.first[flight + ONE]):
            least, ready = np.inf, choices[own].ready
            for other in range(menu.first[flight - ONE], menu.first[flight]):
                if choices[other].down <= ready and value[other - base] < least:
                    least, chain.before[own - base] = value[other - base], other
            value[own - base] += least
    best = np.uint64(menu.first[end - ONE])
    for own in range(best, menu.first[end]):
        if value[own - base] < value[best - base]:
            best = np.uint64(own)
    for back in range(end - first):
        menu.taken[end - ONE - back] = best
        best = np.uint64(chain.before[best - base])


@inline
def _redraw(
    menu: Menu, first: Any, end: Any, rows: Records, climate: Climate, draw: Any, chain: Chain
) -> None:
    """Take a rotation's flights out, and put them back with new choices."""
    choices, base = menu.choices, menu.first[first]
    for flight in range(first, end):
        if menu.first[flight + ONE] - menu.first[flight] > 1:
            _count(menu, rows, choices[menu.taken[flight]], np.float32(-1))
    fits, down = True, np.int32(-(1 << 30))
    for flight in range(first, end):
        least, best = np.inf, np.uint64(menu.first[flight])
        if menu.first[flight + ONE] - best == 1:
            chain.value[best - base] = 0.0
        else:
            for own in range(menu.first[flight], menu.first[flight + ONE]):
                luck = climate.temperature * climate.noise[(draw + own) & np.uint64(NOISE - 1)]
                value = choices[own].value + _price(menu, rows, choices[own]) - luck
                chain.value[own - base] = value
                if value < least:
                    least, best = value, np.uint64(own)
        fits &= down <= choices[best].ready
        menu.taken[flight], down = best, choices[best].down
    if not fits:
        _link(menu, first, end, chain)
    for flight in range(first, end):
        if menu.first[flight + ONE] - menu.first[flight] > 1:
            chain.visited[menu.taken[flight]] = True
            _count(menu, rows, choices[menu.taken[flight]], np.float32(1))


@kernel
def sweep_menu(
    menu: Menu,
    rotation_start: Ints,
    rotations: Ints,
    rows: Records,
    climate: Climate,
    passes: int,
    chain: Chain,
) -> None:
    """In each pass every rotation draws again, and then tolls and grudges follow the loads."""
    state = np.uint64(climate.seed)
    for _ in range(passes):
        for row in rows:
            _reprice(row)
        for rotation in rotations:
            first, end = rotation_start[rotation], rotation_start[rotation + 1]
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            draw = state >> np.uint64(40)
            _redraw(menu, np.uint64(first), np.uint64(end), rows, climate, draw, chain)
        for row in rows:
            excess = min(3.0, max(-1.0, -row.spare))
            row.toll = max(0.0, row.toll + climate.toll_step * row.stiffness * excess)
            row.grudge *= 1 - climate.grudge_fade
            row.grudge += climate.grudge_step * row.stiffness * (excess > 0)
