"""Dynamic local search over listed options, with constraint weights and a short tabu tenure.

As in WalkSAT, each move mends one broken row chosen at random. As in the breakout method, a row
that no move can mend for free gains weight.
"""

from typing import NamedTuple

import numpy as np

from airslack.solvers.engine.jit import inner, kernel
from airslack.solvers.engine.problem.arrays import Floats, Ints

BELOW, ABOVE = 0, 1
SLACK = 1e-6
TENURE = 2  # steps, up to twice as many, for which a flight may not go back
UPHILL = 1.5  # a move may add this much weighted violation
FADING, FADE = 0.05, 0.9  # how often the weights fade, and by how much


class Choices(NamedTuple):
    """Each flight picks one of its options, so that every row's sum is within its bounds."""

    options: Ints  # [flight]: its first option, and the end of them
    excess: Floats  # by option: how unlikely it is to be part of a solution
    starts: Ints  # option k adds amounts[starts[k]:starts[k + 1]] to the like slice of `rows`
    rows: Ints
    amounts: Floats
    bounds: Floats  # [row, BELOW or ABOVE]
    row_starts: Ints  # the flights that can change row r are flights[row_starts[r]:...]
    flights: Ints


class Picks(NamedTuple):
    option: Ints  # by flight
    sums: Floats  # by row
    weights: Floats  # like the bounds
    barred: Ints  # by option: the step from which it may be picked again


@inner
def _add(choices: Choices, picks: Picks, option: int, sign: float) -> None:
    for k in range(choices.starts[option], choices.starts[option + 1]):
        picks.sums[choices.rows[k]] += sign * choices.amounts[k]


@inner
def _effect(choices: Choices, picks: Picks, option: int, broken: int) -> tuple[float, float]:
    """What picking the option adds to the weighted violation, and to the broken row."""
    harm, share = choices.excess[option], 0.0
    for k in range(choices.starts[option], choices.starts[option + 1]):
        row, amount = choices.rows[k], choices.amounts[k]
        over = picks.sums[row] - choices.bounds[row, ABOVE]
        under = choices.bounds[row, BELOW] - picks.sums[row]
        harm += picks.weights[row, ABOVE] * (max(0.0, over + amount) - max(0.0, over))
        harm += picks.weights[row, BELOW] * (max(0.0, under - amount) - max(0.0, under))
        if row == broken:
            share = amount
    return harm, share


@inner
def _broken_row(choices: Choices, picks: Picks) -> int:
    """One at random, or -1."""
    chosen, seen = -1, 0
    for row in range(len(picks.sums)):
        total = picks.sums[row]
        if total > choices.bounds[row, ABOVE] + SLACK or total < choices.bounds[row, BELOW] - SLACK:
            seen += 1
            if np.random.random() * seen < 1:
                chosen = row
    return chosen


@kernel
def repair_picks(choices: Choices, picks: Picks, work: int, seed: int) -> bool:
    """Change the picks until no row is broken. False if `work` options were tried first."""
    np.random.seed(seed)
    step = 0
    while work > 0:
        step, work = step + 1, work - 1
        row = _broken_row(choices, picks)
        if row < 0:
            return True
        side = ABOVE if picks.sums[row] > choices.bounds[row, ABOVE] else BELOW
        least, mover, move = np.inf, -1, -1
        for flight in choices.flights[choices.row_starts[row] : choices.row_starts[row + 1]]:
            own = picks.option[flight]
            _add(choices, picks, own, -1.0)
            harm, share = _effect(choices, picks, own, row)
            if share > 0 or side == BELOW:
                work -= choices.options[flight, 1] - choices.options[flight, 0]
                for option in range(choices.options[flight, 0], choices.options[flight, 1]):
                    new_harm, new_share = _effect(choices, picks, option, row)
                    mends = new_share < share if side == ABOVE else new_share > share
                    if mends and picks.barred[option] <= step:
                        change = new_harm - harm + 1e-3 * np.random.random()
                        if change < least:
                            least, mover, move = change, flight, option
            _add(choices, picks, own, 1.0)
        if least >= 0:
            picks.weights[row, side] += 1
            for other in range(len(picks.sums) if np.random.random() < FADING else 0):
                for end in (BELOW, ABOVE):
                    picks.weights[other, end] = 1 + FADE * (picks.weights[other, end] - 1)
        if least < UPHILL:
            picks.barred[picks.option[mover]] = step + int(TENURE * (1 + np.random.random()))
            _add(choices, picks, picks.option[mover], -1.0)
            _add(choices, picks, move, 1.0)
            picks.option[mover] = move
    return False
