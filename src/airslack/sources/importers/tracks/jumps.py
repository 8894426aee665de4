"""Values that an aircraft cannot have reached in the time it had.

A track keeps the heaviest chain of rows in which each can be reached from the one before. That
finds a burst of bad rows at either end as well as in the middle, and leaves good rows alone.
"""

from typing import Any, NamedTuple

import numpy as np


class Envelope(NamedTuple):
    """The most that a value can change: `slack`, and `rate` for each second."""

    rate: float
    slack: float

    def allows(self, change: Any, seconds: Any) -> Any:
        return change <= self.slack + self.rate * seconds


POSITION = Envelope(rate=500, slack=2_000)  # metres; no airliner has reached 970 kt over the ground
LEVEL = Envelope(rate=1, slack=10)  # flight levels: 6,000 ft a minute

# A jump stays if it would cost more of the track than this to be rid of it.
_WORTH_S, _WORTH_ROWS = 600, 5
_STEPS_BACK = 64  # how many pieces of track one link may pass over
_CUT_AT = np.array([0, 1, 2, 4, 8, 16, 32, 64, 128, 256])  # rows from a jump


def outliers(track: Any, seconds: Any, values: Any, limit: Envelope, since: Any = None) -> Any:
    """Which rows to leave out so that no step is past the limit.

    Args:
        track: The number of each row's track. Rows are in order of track and time.
        seconds: The time of each row.
        values: A row of coordinates for each row.
        limit: How fast they can change.
        since: When each row's value was measured, if that may be before its time.

    Returns:
        A mask of the rows.
    """
    since = seconds if since is None else since
    bad = np.zeros(len(track), bool)

    def jumps(before: Any, after: Any) -> Any:
        change = np.linalg.norm(values[after] - values[before], axis=1)
        possible = limit.allows(change, seconds[after] - since[before])
        return ~possible & (track[before] == track[after])

    # Most faults are single rows between good ones, and need no search.
    jump = np.pad(jumps(slice(None, -1), slice(1, None)), 2)
    spikes = np.flatnonzero(~jump[:-3] & jump[1:-2] & jump[2:-1] & ~jump[3:])
    bad[spikes[~jumps(spikes - 1, spikes + 1)]] = True

    rows = np.flatnonzero(~bad)
    landings = np.flatnonzero(jumps(rows[:-1], rows[1:])) + 1
    tracks = track[rows]
    for number in np.unique(tracks[landings]):
        first, end = np.searchsorted(tracks, [number, number + 1])
        own, (low, high) = rows[first:end], np.searchsorted(landings, [first, end])
        kept = _chain(seconds[own], since[own], values[own], landings[low:high] - first, limit)
        if kept.sum() > 1:  # otherwise nothing shows which rows are the good ones
            bad[own[~kept]] = True
    return bad


def _chain(seconds: Any, since: Any, values: Any, jumps: Any, limit: Envelope) -> Any:
    """The rows of one track's heaviest chain, found over pieces that are small near a jump."""
    steps = np.diff(seconds)
    usual = max(float(np.median(steps)), 0.5)
    worth = max(_WORTH_ROWS, _WORTH_S / usual)
    gaps = np.flatnonzero(steps > max(60, 3 * usual)) + 1  # a fault can hide behind one
    near = (jumps[:, None] + np.concatenate([_CUT_AT, -_CUT_AT])).ravel()
    edges = np.unique(np.concatenate([[0, len(seconds)], gaps, near.clip(0, len(seconds))]))
    first, last = edges[:-1], edges[1:] - 1
    ends, ended = values[last], since[last]

    weight, before = np.diff(edges).astype(float), np.full(len(first), -1)
    heaviest = 0
    for piece in range(1, len(first)):
        back, row = slice(max(0, piece - _STEPS_BACK), piece), first[piece]
        change = np.linalg.norm(ends[back] - values[row], axis=1)
        pace = change / (limit.slack + limit.rate * (seconds[row] - ended[back]))
        # Of two ways to pass over as many rows, the slower is the likelier.
        linked = np.where(pace <= 1, weight[back] - pace * (row - 1 - last[back]) / 2, -np.inf)
        best = int(linked.argmax())
        gain, before[piece] = max(
            (0.0, -1), (linked[best], back.start + best), (weight[heaviest] - worth, heaviest)
        )
        weight[piece] += gain
        heaviest = piece if weight[piece] > weight[heaviest] else heaviest

    kept = np.zeros(len(seconds), bool)
    while heaviest >= 0:
        kept[first[heaviest] : last[heaviest] + 1] = True
        heaviest = before[heaviest]
    return kept
