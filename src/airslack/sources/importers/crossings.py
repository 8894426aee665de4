"""When each track is in which sector.

A track is straight between its points, in longitude, latitude, level and time. It is cut wherever
it meets a border or a sector's floor or ceiling, so entry times are exact, not sampled.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
import shapely

from airslack.sources.importers.airports import EARTH
from airslack.sources.importers.airspace import Volume

LONGEST_SEGMENT_M = 150_000  # longer ones are bent along the great circle
POINTS_AT_ONCE = 100_000


def corners_of(points: pl.DataFrame) -> Any:
    """Longitudes and latitudes along the tracks, at most LONGEST_SEGMENT_M apart."""
    return np.concatenate([part[..., 2:4].reshape(-1, 2) for part in _in_parts(points)]).T


def _in_parts(points: pl.DataFrame) -> Iterator[Any]:
    for first in range(0, len(points) - 1, POINTS_AT_ONCE):
        yield _segments_of(points[first : first + POINTS_AT_ONCE + 1])


def _segments_of(points: pl.DataFrame) -> Any:
    """From `track`, `seconds`, `lon`, `lat`, `level` in order: [begin or end, segment, column]."""
    table = points.select("track", "seconds", "lon", "lat", "level").to_numpy().astype(float)
    joined = table[:-1, 0] == table[1:, 0]
    begin, end = table[:-1][joined], table[1:][joined]
    azimuth, _, metres = EARTH.inv(begin[:, 2], begin[:, 3], end[:, 2], end[:, 3])
    pieces = np.maximum(1, np.ceil(np.asarray(metres) / LONGEST_SEGMENT_M)).astype(int)
    whole = np.repeat(np.arange(len(begin)), pieces)
    rank = np.arange(len(whole)) - (np.cumsum(pieces) - pieces)[whole]
    ends = []
    for share in (rank / pieces[whole], (rank + 1) / pieces[whole]):
        point = begin[whole] + share[:, None] * (end - begin)[whole]
        bent = (share > 0) & (share < 1)
        start = whole[bent]
        if bent.any():
            way = np.asarray(azimuth)[start], share[bent] * np.asarray(metres)[start]
            point[bent, 2], point[bent, 3], _ = EARTH.fwd(begin[start, 2], begin[start, 3], *way)
        ends.append(point)
    ends[0][:, 2] -= 360 * np.floor((ends[0][:, 2] + 180) / 360)
    ends[1][:, 2] -= 360 * np.round((ends[1][:, 2] - ends[0][:, 2]) / 360)
    return np.stack(ends)


class Airspace:
    def __init__(self, volumes: Sequence[Volume]) -> None:
        # Of overlapping sectors of one rank the smallest wins, then the thinnest. Copies a turn to
        # the east and west catch the segments and outlines that run past the antimeridian.
        ranked = sorted(
            volumes, key=lambda v: (v.rank, round(v.outline.area, 6), v.ceiling - v.floor, v.name)
        )
        self._volumes = [
            volume._replace(outline=shapely.affinity.translate(volume.outline, turn))
            for volume in ranked
            for turn in (0, -360, 360)
            if volume.outline.bounds[0] + turn < 270 and volume.outline.bounds[2] + turn > -270
        ]
        self._outlines = np.array([volume.outline for volume in self._volumes])
        shapely.prepare(self._outlines)
        self._floors, self._ceilings = np.array([volume[2:4] for volume in self._volumes]).T
        rings = shapely.get_rings(shapely.get_parts(self._outlines))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        edges = np.hstack([corners[:-1], corners[1:]])[ring[:-1] == ring[1:]]
        self._edges = np.unique(edges, axis=0).reshape(-1, 2, 2)
        self._tree = shapely.STRtree(shapely.linestrings(self._edges))

    def stays(self, points: pl.DataFrame) -> pl.DataFrame:
        """`track`, `sector`, `enters` and `leaves` for each piece of track, in order.

        The points have `track`, `seconds`, `lon`, `lat` and `level`, and are in order.
        """
        return pl.concat(_joined(self._stays(*segments)) for segments in _in_parts(points))

    def _stays(self, begin: Any, end: Any) -> pl.DataFrame:
        segment, share, touches = self._cuts(begin, end)
        piece = (segment[:-1] == segment[1:]) & (share[1:] - share[:-1] > 1e-9)
        segment, since, until = segment[:-1][piece], share[:-1][piece], share[1:][piece]
        start, change = begin[segment], (end - begin)[segment]
        middle = start + change * ((since + until) / 2)[:, None]
        # Away from every border, a piece is where the one before it was.
        touches[1:] |= touches[:-1] | (begin[1:, 0] != begin[:-1, 0])
        asked = touches[segment]
        asked[:1] = True
        winner = self._holders(middle[asked])[np.cumsum(asked) - 1]
        names = pl.Series([*(volume.name for volume in self._volumes), None])
        return pl.DataFrame(
            {
                "track": np.rint(start[:, 0]).astype(np.int64),
                "sector": names.gather(winner),
                "enters": start[:, 1] + change[:, 1] * since,
                "leaves": start[:, 1] + change[:, 1] * until,
            }
        )

    def _holders(self, points: Any) -> Any:
        """The first volume that holds each point, or the number of volumes if none does."""
        order = np.argsort(points[:, 2])
        lon, lat, level = points[order, 2:].T.copy()
        found = np.full(len(points), len(self._volumes))
        west, south, east, north = shapely.bounds(self._outlines).T
        firsts, ends = np.searchsorted(lon, west), np.searchsorted(lon, east, "right")
        for k in np.flatnonzero(firsts < ends):
            own = slice(firsts[k], ends[k])
            near = (found[own] > k) & (south[k] <= lat[own]) & (lat[own] <= north[k])
            near &= (self._floors[k] <= level[own]) & (level[own] < self._ceilings[k])
            rows = firsts[k] + np.flatnonzero(near)
            found[rows[shapely.intersects_xy(self._outlines[k], lon[rows], lat[rows])]] = k
        return found[np.argsort(order)]

    def _cuts(self, begin: Any, end: Any) -> tuple[Any, Any, Any]:
        """The segment, and the share of the way along it, of each cut and of both ends; sorted.

        The third array says which segments touch a border, if only with an end.
        """
        every = np.arange(len(begin))
        cuts = [(every, np.zeros(len(every))), (every, np.ones(len(every)))]
        segment, edge = self._tree.query(
            shapely.linestrings(np.stack([begin[:, 2:4], end[:, 2:4]], axis=1))
        )
        along, across = (end - begin)[segment, 2:4], self._edges[edge, 1] - self._edges[edge, 0]
        apart = self._edges[edge, 0] - begin[segment, 2:4]
        rise = end[:, 4] - begin[:, 4]
        lowest, highest = np.sort([begin[:, 4], end[:, 4]], axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            on_edge = _cross(apart, along) / _cross(along, across)
            meets = (on_edge > -1e-9) & (on_edge < 1 + 1e-9)
            candidates = [(segment[meets], (_cross(apart, across) / _cross(along, across))[meets])]
            for level in np.unique([self._floors, self._ceilings]):
                passing = np.flatnonzero((lowest <= level) & (level <= highest))
                candidates.append((passing, (level - begin[passing, 4]) / rise[passing]))
        touches = np.zeros(len(every), bool)
        for which, at in candidates:
            touches[which[(at > -1e-6) & (at < 1 + 1e-6)]] = True
        cuts += [(which[(at > 0) & (at < 1)], at[(at > 0) & (at < 1)]) for which, at in candidates]
        segment, share = (np.concatenate(part) for part in zip(*cuts, strict=True))
        order = np.lexsort((share, segment))
        return segment[order], share[order], touches


def _cross(one: Any, other: Any) -> Any:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def entries(stays: pl.DataFrame, min_stay_s: float) -> tuple[pl.DataFrame, int]:
    """`track`, `sector`, `enters`, `leaves` for each entry, and how many were too brief to count.

    A brief stay is dropped, whether in a sector or a gap, and what it separated is joined again.
    """
    stays = _joined(stays)
    brief = pl.col("leaves") - pl.col("enters") < min_stay_s
    clips = len(stays.filter(brief).drop_nulls("sector"))
    return _joined(stays.filter(~brief)).drop_nulls("sector"), clips


def _joined(stays: pl.DataFrame) -> pl.DataFrame:
    run = pl.struct("track", "sector").rle_id().alias("run")
    ends = pl.col("track", "sector", "enters").first(), pl.col("leaves").last()
    return stays.group_by(run, maintain_order=True).agg(*ends).drop("run")
