"""Tracks for schedules, which come without any: lines over the ground, and one way to fly them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from airslack.sources.importers.airports import EARTH

CRUISE_LEVEL = 350
CRUISE_KT, CLIMB_KT = 450, 300  # the second for the descent too
NM_PER_LEVEL = 0.3  # three miles for a thousand feet, up and down
DETOUR = 0.12  # each pair of detours turns at a point this share of the distance further aside
NM = 1852.0

Line = Any  # an array with a row of longitude and latitude for each turn


def great_circles(ends: Any, detours: int) -> list[list[Line]]:
    """For each row of two longitudes and latitudes: its great circle, then each detour."""
    lon0, lat0, lon1, lat1 = np.repeat(ends, detours + 1, axis=0).T
    variant = np.arange(len(lon0)) % (detours + 1)
    heading, _, direct = EARTH.inv(lon0, lat0, lon1, lat1)
    lon, lat, back = EARTH.fwd(lon0, lat0, heading, np.asarray(direct) / 2)
    aside = np.asarray(back) + np.where(variant % 2, 90, -90)
    lon, lat, _ = EARTH.fwd(lon, lat, aside, DETOUR * ((variant + 1) // 2) * direct)
    turns = np.column_stack([lon0, lat0, lon, lat, lon1, lat1])
    return [list(lines) for lines in turns.reshape(-1, detours + 1, 3, 2)]


class Lines:
    """Many lines end to end, on which places are found by the metres flown."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self._turns = np.concatenate(lines)
        self.line = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        self._first = np.flatnonzero(np.diff(self.line, prepend=-1))
        self._last = np.append(self._first[1:], len(self.line)) - 1
        self._course, _, metres = EARTH.inv(*self._turns[:-1].T, *self._turns[1:].T)
        self._along = np.append(0, np.cumsum(metres * (np.diff(self.line) == 0)))
        self.flown = self._along - self._along[self._first][self.line]  # to each turn
        self.lengths = self.flown[self._last]

    def at(self, line: Any, flown: Any) -> tuple[Any, Any]:
        """The longitudes and latitudes so far along these lines."""
        along = self._along[self._first[line]] + flown
        turn = np.searchsorted(self._along, along, "right") - 1
        turn = turn.clip(self._first[line], self._last[line] - 1)
        lon, lat = self._turns[turn].T
        lon, lat, _ = EARTH.fwd(lon, lat, self._course[turn], along - self._along[turn])
        return lon, lat


def flying_seconds(flown: Any, length: Any) -> Any:
    """The time from take-off to a place so many metres along a line of this length."""
    climb = _climb(length)
    sloping = np.minimum(flown, climb) + np.maximum(0, flown - (length - climb))
    return 3600 / NM * (sloping / CLIMB_KT + (flown - sloping) / CRUISE_KT)


def points_along(lines: Sequence[Line]) -> pl.DataFrame:
    """A track for each line, with a point at each turn and at the tops of climb and descent."""
    laid, every = Lines(lines), np.arange(len(lines))
    climb = _climb(laid.lengths)
    track = np.concatenate([laid.line, every, every])
    flown = np.concatenate([laid.flown, climb, laid.lengths - climb])
    lon, lat = laid.at(track, flown)
    length = laid.lengths[track]
    level = np.minimum(np.minimum(flown, length - flown), climb[track]) / NM / NM_PER_LEVEL
    points = {"seconds": flying_seconds(flown, length), "lon": lon, "lat": lat}
    # Rounded, so that a flight at FL350 is not a hair under a floor at FL350.
    return pl.DataFrame({"track": track, **points, "level": level.round(6)}).sort(
        "track", "seconds"
    )


def _climb(length: Any) -> Any:
    return np.minimum(CRUISE_LEVEL * NM_PER_LEVEL * NM, length / 2)
