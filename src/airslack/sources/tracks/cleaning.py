"""From what receivers heard of each aircraft to its flights, each repair counted."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from airslack.sources.account import Account
from airslack.sources.tracks.cutting import TURN_S, cuts_of
from airslack.sources.tracks.ground import GROUND_LEVELS, states_of
from airslack.sources.tracks.jumps import LEVEL, POSITION, outliers
from airslack.sources.tracks.motion import Motion

LEVELS = (-20, 700)  # the lowest and highest that can be true
LEAST_FLIGHT_M = 3_000
GROUND_WITHIN_S = 900  # a ground row this soon before or after a flight shows its airport
ON_THE_GROUND = "on the ground"


def position_jumps(motion: Motion) -> Any:
    """Which rows are at a place that their aircraft cannot have reached."""
    return outliers(motion.track, motion.seconds, motion.place, POSITION, motion.heard)


def true_levels(motion: Motion, account: Account) -> Any:
    """The levels, NaN where they are out of range or cannot have been reached."""
    wild = (motion.level < LEVELS[0]) | (motion.level > LEVELS[1])
    known = np.flatnonzero(~wild & ~np.isnan(motion.level))
    wild[known] = outliers(
        motion.track[known], motion.seconds[known], motion.level[known, None], LEVEL
    )
    account.repair("points with an impossible level, interpolated", wild.sum())
    return np.where(wild, np.nan, motion.level)


def flown_rows(rows: pl.DataFrame, account: Account) -> pl.DataFrame:
    """The rows in flight, their `track` numbering the flights. The others are dropped.

    Rows come in order of `track` (the aircraft) and `time`. A track that `has_id` is not cut.
    A flight's first and last rows gain `stood_lon` and `stood_lat`, if it was seen on the ground.
    """
    motion = Motion.of(rows)
    jumps = position_jumps(motion)
    rows = account.drop(rows, pl.lit(pl.Series(jumps)), "an impossible jump in position")
    motion, flagged = motion[~jumps], rows["ground"].to_numpy()
    grounded, stale = states_of(motion, flagged)
    aloft = np.flatnonzero(~grounded & ~stale)
    if not len(aloft):
        return account.drop(rows, pl.lit(True), ON_THE_GROUND)

    level = np.full(len(motion), np.nan)
    level[aloft] = true_levels(motion[aloft], account)
    flight = _flights(rows, replace(motion, level=level), aloft, grounded, account)
    inside = flight >= 0
    account.repair("ground flags in flight, ignored", (inside & flagged).sum())
    rows = rows.with_columns(
        track=pl.Series(flight),
        level=pl.Series(level).fill_nan(None),
        stale=pl.Series(stale | (inside & grounded & motion.repeats)),
        **_stands(rows, motion, flight, grounded),
    )
    rows = account.drop(rows, pl.col("stale"), "a stale position")
    rows = account.drop(rows, pl.lit(rows["track"] == -1), ON_THE_GROUND)
    return account.drop(rows, pl.col("track") < 0, f"a track of under {LEAST_FLIGHT_M // 1000} km")


def _flights(
    rows: pl.DataFrame, motion: Motion, aloft: Any, grounded: Any, account: Account
) -> Any:
    """Each row's flight; -1 between flights, and -2 in one that goes nowhere."""
    flying = motion[aloft]
    filled = pl.DataFrame({"track": flying.track, "level": flying.level}).fill_nan(None)
    level = pl.col("level").interpolate().forward_fill().backward_fill().over("track")
    flying = replace(flying, level=filled.select(level).to_series().to_numpy())

    step = np.append(0, motion.metres(aloft[:-1], aloft[1:]))
    seconds = flying.seconds - np.roll(motion.heard[aloft], 1)
    jumped = flying.continues & ~POSITION.allows(step, seconds)
    # Where most steps are too long, the clock is wrong, and cutting at each would leave nothing.
    jumped &= (2 * np.bincount(flying.track, jumped) < np.bincount(flying.track) - 1)[flying.track]
    cuts = cuts_of(flying, rows["name"].gather(aloft), _stood_s(motion, aloft, grounded), jumped)
    free = ~rows["has_id"].to_numpy()[aloft]
    begins = ~flying.continues | (free & (cuts.landed | cuts.unseen))
    account.repair("stops without ground rows, taken to end a flight", (free & cuts.unseen).sum())
    account.repair("lasting jumps in position, flown as given", (jumped & ~begins).sum())
    silent = np.diff(flying.seconds, prepend=0) > TURN_S
    account.repair("gaps in coverage, flown straight", (silent & ~begins).sum())

    first = np.flatnonzero(begins)
    last = np.append(first[1:], len(aloft)) - 1
    extent = np.maximum.reduceat(flying.place, first) - np.minimum.reduceat(flying.place, first)
    numbers = np.where(np.linalg.norm(extent, axis=1) < LEAST_FLIGHT_M, -2, np.arange(len(first)))
    every = np.arange(len(motion))
    latest = np.searchsorted(aloft[first], every, "right") - 1
    return np.where((latest >= 0) & (every <= aloft[last][latest]), numbers[latest], -1)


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
