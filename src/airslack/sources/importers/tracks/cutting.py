"""Where one flight of an aircraft ends and its next begins.

Between two rows in flight, the time that the distance does not explain is *lost*. The aircraft
has landed if it lost enough to go down, turn round and come up again. Otherwise it was only out
of coverage.

The evidence that it takes depends on what was heard.

- With ground rows between the two, they must span 10 minutes, or it must have lost 2.
- Without any, it must have lost 20 minutes. Ten are enough if it is within 3,000 ft of the ground,
  or descends and then climbs.
- If one row is on final approach or just after take-off, 20 minutes must pass.
- If the callsign changes, the distance must leave 5 minutes unexplained, or 2 hours must pass.
"""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from airslack.sources.importers.tracks.ground import AIRFIELD_M
from airslack.sources.importers.tracks.motion import Motion

STOP_S = 120  # a shorter time on the ground is a touch-and-go, or a false flag
TURN_S = 600  # the quickest turnaround; twice that where nothing else points to a landing
SILENCE_S = 7_200  # after so long, a new callsign is a new flight whatever the distance
LEVELS_A_SECOND = 0.5  # a brisk climb or descent: 3,000 ft a minute
LOW_LEVELS, FINAL_LEVELS = 30, 15  # above the nearest airfield
CRUISE_M_S = (50, 200)  # the range of the speed assumed out of coverage
CRUISE_SHARE = 0.8  # of the speed seen on either side, as the way flown is not straight
OTHER_AIRCRAFT_M = 200_000  # a lasting jump this far is not the same flight


class Cuts(NamedTuple):
    """Masks of the rows that come after each kind of break."""

    landed: Any  # with ground rows between
    unseen: Any  # a stop without ground rows


def cuts_of(motion: Motion, names: pl.Series, stood_s: Any, jumped: Any) -> Cuts:
    """Find the rows that begin another flight of the same track.

    Args:
        motion: The rows in flight, with their levels cleaned.
        names: Their callsigns.
        stood_s: How long the ground rows before each row last; NaN if there are none.
        jumped: Which rows cannot be reached from the one before.
    """
    cuts = Cuts(*np.zeros((2, len(motion)), bool))
    long = np.diff(motion.seconds, prepend=0) >= STOP_S
    after = np.flatnonzero((long | jumped) & motion.continues)
    before = after - 1
    seconds, metres = motion.seconds[after] - motion.seconds[before], motion.metres(before, after)
    seen = np.fmax(motion.speed(before, -1), motion.speed(after, 1))
    lost = seconds - metres / np.nan_to_num(CRUISE_SHARE * seen, nan=np.inf).clip(*CRUISE_M_S)

    (near0, height0), (near1, height1) = (_height(motion, rows) for rows in (before, after))
    down_and_up = (height0 + height1) / LEVELS_A_SECOND
    falls, rises = motion.trend(before, -1) < 0, motion.trend(after, 1) > 0
    low = np.maximum(height0, height1) <= LOW_LEVELS
    turn = np.where(low | (falls & rises), TURN_S, 2 * TURN_S)
    on_runway = (near0 & falls & (height0 <= FINAL_LEVELS)) | (
        near1 & rises & (height1 <= FINAL_LEVELS)
    )

    stood = stood_s[after]
    landed = (stood >= TURN_S) | ((stood >= 0) & (lost >= STOP_S + down_and_up))
    landed &= lost >= STOP_S / 2
    unseen = (lost >= turn + down_and_up) | (on_runway & (seconds >= 2 * TURN_S))
    unseen |= jumped[after] & (metres > OTHER_AIRCRAFT_M)
    pause = (seconds >= SILENCE_S) | ((lost >= TURN_S / 2) & (seconds >= down_and_up))
    unseen[pause] |= _renamed(motion, names, after[pause], after[landed | unseen])
    cuts.landed[after] = (landed | unseen) & (stood >= 0)
    cuts.unseen[after] = unseen & ~cuts.landed[after]
    return cuts


def _height(motion: Motion, rows: Any) -> tuple[Any, Any]:
    """Whether at an airfield, and the levels above it. An unknown level is 0 there, else FL350."""
    metres, height = motion.airfield(rows)
    near = metres < AIRFIELD_M
    return near, np.where(np.isnan(height), np.where(near, 0, 350), height.clip(0))


def _renamed(motion: Motion, names: pl.Series, pauses: Any, cuts: Any) -> Any:
    """Whether the callsign differs across each pause."""
    begins = ~motion.continues
    begins[pauses] = begins[cuts] = True
    piece = np.cumsum(begins) - 1
    usual = prevailing(pl.DataFrame({"track": piece, "name": names}), "name")
    differs = (usual != usual.shift()).fill_null(False).to_numpy()
    return differs[piece[pauses]]


def prevailing(rows: pl.DataFrame, column: str) -> pl.Series:
    """Each `track`'s usual value. Later rows count for more, as a stale value comes first."""
    votes = rows.select("track", column, vote=pl.int_range(1, pl.len() + 1).over("track"))
    votes = votes.drop_nulls().group_by("track", column).agg(pl.col("vote").sum())
    winners = votes.sort("vote", column).unique("track", keep="last")
    tracks = rows.select("track").unique(maintain_order=True)
    return tracks.join(winners, on="track", how="left", maintain_order="left")[column]
