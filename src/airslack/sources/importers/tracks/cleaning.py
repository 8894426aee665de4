"""From what receivers heard of each aircraft to its flights, each repair counted.

These are the faults, and their repairs.

- The position jumps at over 970 kt. The fewest rows that end the jump are dropped.
- The altitude jumps at over 6,000 ft a minute. It is interpolated, which also flattens aerobatics.
- Ending a jump would cost over 10 minutes of track. A jump of over 200 km begins another flight,
  and a shorter one stays.
- A track with a jump stays under 100 kt above FL200 for 5 minutes. Those rows are dropped as
  spoofed.
- A position repeats away from an airfield. It is dropped as stale.
- A ground flag or a callsign contradicts its flight. The flag is ignored, or the callsign replaced.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from airslack.sources.importers.account import Account
from airslack.sources.importers.tracks.cutting import TURN_S, cuts_of
from airslack.sources.importers.tracks.ground import GROUND_LEVELS, states_of
from airslack.sources.importers.tracks.jumps import LEVEL, POSITION, outliers
from airslack.sources.importers.tracks.motion import STALE_S, Motion

LEVELS = (-20, 700)  # the lowest and highest that can be true
HIGH_LEVEL, HIGH_M_S = 200, 50  # no aeroplane is so slow, so high
SPOT_M = 10_000  # a longer step leaves the spot
LEAST_FLIGHT_M = 3_000
GROUND_WITHIN_S = 900  # a ground row this soon before or after a flight shows its airport
_BETWEEN, _NOWHERE = -1, -2  # in place of a flight's number
_JUMP = "an impossible jump in position"
_FAULTS = ("a stale position", "on the ground", f"a track of under {LEAST_FLIGHT_M // 1000} km")


def position_jumps(motion: Motion) -> Any:
    """Which rows are at a place that their aircraft cannot have reached."""
    bad = _spoofed(motion)
    rest = motion[~bad] if bad.any() else motion
    bad[~bad] = outliers(rest.track, rest.seconds, rest.place, POSITION, rest.heard)
    return bad


def _spoofed(motion: Motion) -> Any:
    """A spoofed position jumps to one spot and drifts there, for longer than any glitch lasts."""
    step = np.append(0, motion.metres(slice(None, -1), slice(1, None)))
    jumps = motion.continues & ~POSITION.allows(step, motion.seconds - np.roll(motion.heard, 1))
    begins = ~motion.continues | (step > SPOT_M)
    first = np.flatnonzero(begins)
    sizes = np.diff(first, append=len(motion))
    seconds = motion.seconds[first + sizes - 1] - motion.seconds[first]
    slow = np.add.reduceat(step * ~begins, first) < HIGH_M_S * seconds
    high = np.fmin.reduceat(motion.level, first) > HIGH_LEVEL
    suspect = np.isin(motion.track[first], motion.track[jumps])
    return np.repeat(suspect & slow & high & (seconds > STALE_S), sizes)


def true_levels(motion: Motion, account: Account) -> Any:
    """The levels, NaN where they are out of range or cannot have been reached."""
    wild = (motion.level < LEVELS[0]) | (motion.level > LEVELS[1])
    known = np.flatnonzero(~wild & ~np.isnan(motion.level))
    own = motion.track[known], motion.seconds[known], motion.level[known, None]
    wild[known] = outliers(*own, LEVEL, (motion.seconds - motion.rounding)[known])
    account.repair("points with an impossible level, interpolated", wild.sum())
    return np.where(wild, np.nan, motion.level)


def flown_rows(rows: pl.DataFrame, account: Account) -> pl.DataFrame:
    """The rows in flight, their `track` numbering the flights. The others are dropped.

    Rows come in order of `track` (the aircraft) and `time`. A track that `has_id` is not cut.
    A flight's first and last rows gain `stood_lon` and `stood_lat`, if it was seen on the ground.
    """
    if rows.is_empty():
        return rows
    # The rows are wide, so they are sifted once, at the end.
    sound = ~position_jumps(Motion.of(rows))
    found = _judged(rows.drop("file", "row", "content").filter(sound), account)
    rank = pl.Series(np.cumsum(sound) - 1).set(pl.Series(~sound), None)
    rows = rows.with_columns(found.select(pl.all().gather(rank)))
    fault = pl.when(pl.col("track").is_null()).then(pl.lit(_JUMP)).otherwise("fault")
    return account.drop(rows, fault.is_not_null(), fault).drop("fault")


def _judged(rows: pl.DataFrame, account: Account) -> pl.DataFrame:
    """Each row's `track` and `level`, where it stood, and the `fault` for which it is dropped."""
    motion, flagged = Motion.of(rows), rows["ground"].to_numpy()
    grounded, stale = states_of(motion, flagged)
    aloft = np.flatnonzero(~grounded & ~stale)
    level, flight = np.full(len(motion), np.nan), np.full(len(motion), _BETWEEN)
    if len(aloft):
        level[aloft] = true_levels(motion[aloft], account)
        flight = _flights(rows, replace(motion, level=level), aloft, grounded, account)
    inside = flight >= 0
    account.repair("ground flags in flight, ignored", (inside & flagged).sum())
    faults = [stale | (inside & grounded & motion.repeats), flight == _BETWEEN, flight == _NOWHERE]
    found = {
        "track": flight,
        "level": pl.Series(level).fill_nan(None),
        "fault": pl.Series([*_FAULTS, None]).gather(np.select(faults, range(3), 3)),
    }
    return pl.DataFrame(found | _stands(rows, motion, flight, grounded))


def _flights(
    rows: pl.DataFrame, motion: Motion, aloft: Any, grounded: Any, account: Account
) -> Any:
    """Each row's flight; or that it is between flights, or in one that goes nowhere."""
    flying = motion[aloft]
    filled = pl.DataFrame({"track": flying.track, "level": flying.level}).fill_nan(None)
    level = pl.col("level").interpolate().forward_fill().backward_fill().over("track")
    flying = replace(flying, level=filled.select(level).to_series().to_numpy())

    step = np.append(0, motion.metres(aloft[:-1], aloft[1:]))
    seconds = flying.seconds - np.roll(motion.heard[aloft], 1)
    jumped = flying.continues & ~POSITION.allows(step, seconds)
    # Where most steps are too long, the clock is wrong, and cutting at each would leave nothing.
    rare = (2 * np.bincount(flying.track, jumped) < np.bincount(flying.track) - 1)[flying.track]
    cuts = cuts_of(
        flying, rows["name"].gather(aloft), _stood_s(motion, aloft, grounded), jumped & rare
    )
    free = ~rows["has_id"].to_numpy()[aloft]
    begins = ~flying.continues | (free & (cuts.landed | cuts.unseen))
    account.repair("stops without ground rows, taken to end a flight", (free & cuts.unseen).sum())
    account.repair("lasting jumps in position, flown as given", (jumped & ~begins).sum())
    silent = np.diff(flying.seconds, prepend=0) > TURN_S
    account.repair("gaps in coverage, flown straight", (silent & ~begins).sum())

    first = np.flatnonzero(begins)
    last = np.append(first[1:], len(aloft)) - 1
    extent = np.maximum.reduceat(flying.place, first) - np.minimum.reduceat(flying.place, first)
    numbers = np.where(
        np.linalg.norm(extent, axis=1) < LEAST_FLIGHT_M, _NOWHERE, np.arange(len(first))
    )
    every = np.arange(len(motion))
    latest = np.searchsorted(aloft[first], every, "right") - 1
    return np.where((latest >= 0) & (every <= aloft[last][latest]), numbers[latest], _BETWEEN)


def _stood_s(motion: Motion, aloft: Any, grounded: Any) -> Any:
    """For each row aloft, how long the ground rows since the last one span; NaN if none."""
    ground = np.flatnonzero(grounded)
    until = np.searchsorted(ground, aloft)
    since = np.append(0, until[:-1])
    stood, some = np.full(len(aloft), np.nan), until > since
    stood[some] = motion.seconds[ground[until[some] - 1]] - motion.seconds[ground[since[some]]]
    return stood


def _stands(rows: pl.DataFrame, motion: Motion, flight: Any, grounded: Any) -> dict[str, pl.Series]:
    """At each end of a flight, the place of the ground row next to it."""
    beside = pl.repeat(None, len(rows), dtype=pl.Int64, eager=True)
    edge = np.flatnonzero(np.diff(flight) != 0)
    for end, other in ((edge + 1, edge), (edge, edge + 1)):
        soon = np.abs(motion.seconds[end] - motion.seconds[other]) <= GROUND_WITHIN_S
        stood = (flight[end] >= 0) & grounded[other] & (motion.track[end] == motion.track[other])
        stood &= soon & ~(motion.airfield(other)[1] > GROUND_LEVELS)
        beside.scatter(end[stood], other[stood])
    return {f"stood_{axis}": rows[axis].gather(beside) for axis in ("lon", "lat")}
