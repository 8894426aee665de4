"""Which rows are of an aircraft in flight. Ground flags are evidence, and so is movement."""

from typing import Any, NamedTuple

import numpy as np

from airslack.sources.importers.tracks.motion import Motion

TAXI_M_S = 20  # 39 kt
FLYING_M_S = 100  # 194 kt, more than on any runway
AIRFIELD_M = 6_000  # from its reference point to its farthest taxiway
GROUND_LEVELS = 10  # the weather moves a pressure altitude by up to 1,000 ft
HOP_M = 1_000  # a shorter way between two rests on an airfield is no flight


class States(NamedTuple):
    """Masks of the rows. No row is in both."""

    grounded: Any
    stale: Any  # its position stands still, and nothing shows that it is on the ground


def states_of(motion: Motion, flagged: Any) -> States:
    """Find the rows that are not in flight, given those that are flagged as on the ground."""
    every = slice(None)
    before, after = motion.speed(every, -1), motion.speed(every, 1)
    slow, fast = np.fmax(before, after) < TAXI_M_S, np.fmin(before, after) > FLYING_M_S

    doubtful = np.flatnonzero(flagged | slow | motion.repeats)
    metres, height = motion.airfield(doubtful)
    near, low = np.zeros((2, len(motion)), bool)
    near[doubtful], low[doubtful] = metres < AIRFIELD_M, ~(height > GROUND_LEVELS)

    at_airfield = near & low
    grounded = (flagged & (at_airfield | ~fast)) | (slow & at_airfield)
    # On the ground, transponders give wild altitudes, so a slow row up there proves nothing.
    stale = ~grounded & ~at_airfield & (motion.repeats | (slow & near))
    hops = np.flatnonzero(_hops(motion, grounded | stale))
    high = motion.airfield(hops)[1] > GROUND_LEVELS
    stale[hops[high]] = grounded[hops[~high]] = True
    return States(grounded, stale)


def _hops(motion: Motion, resting: Any) -> Any:
    """The rows between two rests that make only a short move on an airfield."""
    begins = ~resting & (np.append(True, resting[:-1]) | ~motion.continues)
    ends = ~resting & np.append(resting[1:] | ~motion.continues[1:], True)
    first, last = np.flatnonzero(begins), np.flatnonzero(ends)
    # With the rests themselves, as a sparse track may show a whole landing in one row.
    since, until = (
        first - motion.continues[first],
        last + np.append(motion.continues[1:], False)[last],
    )
    brief = (motion.metres(since, until) < HOP_M) & (motion.airfield(first)[0] < AIRFIELD_M)
    hops = np.zeros(len(motion), bool)
    for begin, end in zip(first[brief], last[brief] + 1, strict=True):
        hops[begin:end] = np.ptp(motion.place[begin:end], axis=0).max() < HOP_M
    return hops
