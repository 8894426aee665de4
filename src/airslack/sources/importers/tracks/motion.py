"""Positions as arrays, with the speeds and heights that they imply."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from airslack.sources.importers.airports import in_space, nearest_airfield

STALE_S = 300  # how long OpenSky goes on repeating the last position that it heard
SPEED_OVER_S = 15  # from one second to the next, positions are too rough for a speed
TREND_OVER_S = 60
TREND_LEVELS = 3  # a smaller change in that time is level flight


@dataclass(frozen=True)
class Motion:
    """Rows in order of track and time. An unknown level is NaN."""

    track: Any
    seconds: Any
    place: Any  # see `in_space`
    level: Any

    @classmethod
    def of(cls, rows: pl.DataFrame) -> Self:
        """From `track`, `time`, `lon`, `lat` and `level`."""
        since = (pl.col("time") - pl.col("time").min()).dt.total_microseconds() / 1e6
        return cls(
            rows["track"].to_numpy(),
            rows.select(since).to_series().to_numpy(),
            in_space(rows["lon"].to_numpy(), rows["lat"].to_numpy()),
            rows["level"].to_numpy(),
        )

    def __len__(self) -> int:
        return len(self.track)

    def __getitem__(self, rows: Any) -> "Motion":
        return Motion(self.track[rows], self.seconds[rows], self.place[rows], self.level[rows])

    @cached_property
    def continues(self) -> Any:
        """Which rows are not the first of their track."""
        return np.diff(self.track, prepend=-1) == 0

    @cached_property
    def repeats(self) -> Any:
        """Which rows have the very position of a row just before."""
        same = np.append(False, (self.place[1:] == self.place[:-1]).all(axis=1))
        return same & self.continues & (np.diff(self.seconds, prepend=0) <= STALE_S)

    @property
    def rounding(self) -> Any:
        """By row, the seconds by which its time may be off: a minute, if its track shows so.

        Times are in whole minutes then, and two different places share one of them.
        """
        step = np.diff(self.seconds, prepend=0) * self.continues
        track = np.cumsum(~self.continues) - 1
        shared = self.continues & (step == 0) & ~self.repeats
        coarse = (np.bincount(track, step % 60) == 0) & (np.bincount(track, shared) > 0)
        return 60.0 * coarse[track]

    @property
    def heard(self) -> Any:
        """The earliest that each position was true: for a stale one, long before its time."""
        first = np.maximum.accumulate(np.where(self.repeats, 0, np.arange(len(self))))
        return np.maximum(self.seconds[first], self.seconds - STALE_S) - self.rounding

    def metres(self, one: Any, other: Any) -> Any:
        return np.linalg.norm(self.place[one] - self.place[other], axis=1)

    def speed(self, rows: Any, way: int) -> Any:
        """Metres a second just before (`way` -1) or after (1) these rows; NaN at a track's end."""
        other = self._apart(rows, way * SPEED_OVER_S)
        seconds = np.abs(self.seconds[other] - self.seconds[rows])
        return self.metres(rows, other) / np.where(seconds > 0, seconds, np.nan)

    def trend(self, rows: Any, way: int) -> Any:
        """1 where it climbs just before (`way` -1) or after (1) these rows, -1 if it descends."""
        rise = way * (self.level[self._apart(rows, way * TREND_OVER_S)] - self.level[rows])
        return (rise > TREND_LEVELS).astype(int) - (rise < -TREND_LEVELS)

    def airfield(self, rows: Any) -> tuple[Any, Any]:
        """The metres to the nearest airfield, and the flight levels above it."""
        _, metres, ground = nearest_airfield(self.place[rows])
        return metres, self.level[rows] - ground

    def _apart(self, rows: Any, seconds: float) -> Any:
        """The nearest row of the same track that is so much later, or else the track's end."""
        clock, (first, last) = self._clock, self._ends
        if seconds > 0:
            return np.minimum(np.searchsorted(clock, clock[rows] + seconds), last[rows])
        return np.maximum(np.searchsorted(clock, clock[rows] + seconds, "right") - 1, first[rows])

    @cached_property
    def _clock(self) -> Any:
        """A time that never turns back between tracks, so that one search serves them all."""
        return np.cumsum(np.diff(self.seconds, prepend=0) * self.continues)

    @cached_property
    def _ends(self) -> tuple[Any, Any]:
        first = np.flatnonzero(~self.continues)
        sizes = np.diff(first, append=len(self))
        return np.repeat(first, sizes), np.repeat(first + sizes - 1, sizes)
