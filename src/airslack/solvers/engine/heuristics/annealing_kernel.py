"""Heat-bath sweeps over a candidate list. One is some thirty times quicker than by pricing.

Taking the least value after Gumbel noise draws an option by Boltzmann's law. Indices are unsigned
throughout, which spares a test for negative ones in the innermost loops.
"""

from typing import Any, NamedTuple

import numpy as np

from airslack.solvers.engine.heuristics.option_pool_kernel import Candidates
from airslack.solvers.engine.jit import inline, kernel
from airslack.solvers.engine.problem.arrays import Flags, Floats, Ints, Records

NOISE = 1 << 12  # draws in the table
ONE = np.uint64(1)
# A watched block, priced as in sweep_kernel. Its `breakout_weight` adds to the cost of an overload,
# and grows while there is one. Single precision keeps the rows in the cache.
_FIELDS = "price spare multiplier penalty_parameter overload_cost breakout_weight fine"
ROW = np.dtype([(name, "f4") for name in _FIELDS.split()])


class Cooling(NamedTuple):
    """A point of the cooling schedule. The steps are per pass, in shares of a penalty parameter."""

    temperature: float
    multiplier_step: float
    breakout_step: float
    breakout_decay: float
    noise: Floats  # NOISE draws from the Gumbel distribution
    seed: int


class Chain(NamedTuple):
    """By candidate."""

    value: Floats
    before: Ints  # the best option of the flight before
    visited: Flags


@inline
def _reprice(row: Any) -> None:
    price = max(
        np.float32(0), row.multiplier + row.penalty_parameter * (np.float32(0.5) - row.spare)
    )
    price += (row.overload_cost + row.breakout_weight) * np.float32(row.spare <= 0)
    row.price = min(row.fine, price)


@inline
def _count(candidates: Candidates, rows: Records, option: Any, amount: Any) -> Any:
    """Put an option in (1) or take it out (-1). Returns what putting it in has cost."""
    paid = np.float32(0)
    for entry in range(option.entry, option.end_entry):
        row = rows[candidates.entries[entry]]
        paid += row.price
        row.spare -= amount
        _reprice(row)
    return paid


@inline
def _price(candidates: Candidates, rows: Records, option: Any) -> Any:
    if option.repeats:  # a second count in a block costs more than the first
        paid = _count(candidates, rows, option, np.float32(1))
        _count(candidates, rows, option, np.float32(-1))
        return paid
    paid = np.float32(0)
    for entry in range(option.entry, option.end_entry):
        paid += rows[candidates.entries[entry]].price
    return paid


@inline
def _link(candidates: Candidates, first: Any, end: Any, chain: Chain) -> None:
    """Take the options of least total value that leave time for each turnaround."""
    options, value, base = candidates.options, chain.value, candidates.first[first]
    for flight in range(first + ONE, end):
        for own in range(candidates.first[flight], candidates.first[flight + ONE]):
            least, ready = np.inf, options[own].ready
            for other in range(candidates.first[flight - ONE], candidates.first[flight]):
                if options[other].down <= ready and value[other - base] < least:
                    least, chain.before[own - base] = value[other - base], other
            value[own - base] += least
    best = np.uint64(candidates.first[end - ONE])
    for own in range(best, candidates.first[end]):
        if value[own - base] < value[best - base]:
            best = np.uint64(own)
    for back in range(end - first):
        candidates.taken[end - ONE - back] = best
        best = np.uint64(chain.before[best - base])


@inline
def _redraw(
    candidates: Candidates,
    first: Any,
    end: Any,
    rows: Records,
    cooling: Cooling,
    draw: Any,
    chain: Chain,
) -> None:
    """Take a rotation's flights out, and put them back with new options."""
    options, base = candidates.options, candidates.first[first]
    for flight in range(first, end):
        if candidates.first[flight + ONE] - candidates.first[flight] > 1:
            _count(candidates, rows, options[candidates.taken[flight]], np.float32(-1))
    fits, down = True, np.int32(-(1 << 30))
    for flight in range(first, end):
        least, best = np.inf, np.uint64(candidates.first[flight])
        if candidates.first[flight + ONE] - best == 1:
            chain.value[best - base] = 0.0
        else:
            for own in range(candidates.first[flight], candidates.first[flight + ONE]):
                luck = cooling.temperature * cooling.noise[(draw + own) & np.uint64(NOISE - 1)]
                value = options[own].value + _price(candidates, rows, options[own]) - luck
                chain.value[own - base] = value
                if value < least:
                    least, best = value, np.uint64(own)
        fits &= down <= options[best].ready
        candidates.taken[flight], down = best, options[best].down
    if not fits:
        _link(candidates, first, end, chain)
    for flight in range(first, end):
        if candidates.first[flight + ONE] - candidates.first[flight] > 1:
            chain.visited[candidates.taken[flight]] = True
            _count(candidates, rows, options[candidates.taken[flight]], np.float32(1))


@kernel
def sweep_candidates(
    candidates: Candidates,
    rotation_start: Ints,
    rotations: Ints,
    rows: Records,
    cooling: Cooling,
    passes: int,
    chain: Chain,
) -> None:
    """In each pass every rotation draws again, and then each row's price follows its load."""
    state = np.uint64(cooling.seed)
    for _ in range(passes):
        for row in rows:
            _reprice(row)
        for rotation in rotations:
            first, end = rotation_start[rotation], rotation_start[rotation + 1]
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            draw = state >> np.uint64(40)
            _redraw(candidates, np.uint64(first), np.uint64(end), rows, cooling, draw, chain)
        for row in rows:
            excess = min(3.0, max(-1.0, -row.spare))
            row.multiplier += cooling.multiplier_step * row.penalty_parameter * excess
            row.multiplier = min(row.fine, max(0.0, row.multiplier))
            row.breakout_weight *= 1 - cooling.breakout_decay
            row.breakout_weight += cooling.breakout_step * row.penalty_parameter * (excess > 0)
