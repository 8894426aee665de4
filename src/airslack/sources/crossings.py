"""When each track is in which sector.

A track is straight between its points, in longitude, latitude, level and time. It is cut wherever
it meets a border or a sector's floor or ceiling, so entry times are exact, not sampled.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
import shapely

from airslack.sources.airports import EARTH
from airslack.sources.airspace import Volume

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
        segment, share = self._cuts(begin, end)
        piece = (segment[:-1] == segment[1:]) & (share[1:] - share[:-1] > 1e-9)
        segment, since, until = segment[:-1][piece], share[:-1][piece], share[1:][piece]
        start, change = begin[segment], (end - begin)[segment]
        middle = start + change * ((since + until) / 2)[:, None]
        tree = shapely.STRtree(shapely.points(middle[:, 2:4]))
        volume, inside = tree.query(self._outlines, predicate="intersects")
        level = middle[inside, 4]
        between = (self._floors[volume] <= level) & (level < self._ceilings[volume])
        winner = np.full(len(middle), len(self._volumes))
        np.minimum.at(winner, inside[between], volume[between])
        names = pl.Series([*(volume.name for volume in self._volumes), None])
        return pl.DataFrame(
            {
                "track": np.rint(start[:, 0]).astype(np.int64),
                "sector": names.gather(winner),
                "enters": start[:, 1] + change[:, 1] * since,
                "leaves": start[:, 1] + change[:, 1] * until,
            }
        )

    def _cuts(self, begin: Any, end: Any) -> tuple[Any, Any]:
        """The segment, and the share of the way along it, of each cut and of both ends; sorted."""
        every = np.arange(len(begin))
        cuts = [(every, np.zeros(len(every))), (every, np.ones(len(every)))]
        segment, edge = self._tree.query(
            shapely.linestrings(np.stack([begin[:, 2:4], end[:, 2:4]], axis=1))
        )
        along, across = (end - begin)[segment, 2:4], self._edges[edge, 1] - self._edges[edge, 0]
        apart = self._edges[edge, 0] - begin[segment, 2:4]
        with np.errstate(divide="ignore", invalid="ignore"):
            on_edge = _cross(apart, along) / _cross(along, across)
            meets = (on_edge > -1e-9) & (on_edge < 1 + 1e-9)
            candidates = [(segment[meets], (_cross(apart, across) / _cross(along, across))[meets])]
            for level in np.unique([self._floors, self._ceilings]):
                candidates.append((every, (level - begin[:, 4]) / (end - begin)[:, 4]))
                within = (candidates[-1][1] > 0) & (candidates[-1][1] < 1)
                candidates[-1] = every[within], candidates[-1][1][within]
        cuts += [(which[(at > 0) & (at < 1)], at[(at > 0) & (at < 1)]) for which, at in candidates]
        segment, share = (np.concatenate(part) for part in zip(*cuts, strict=True))
        order = np.lexsort((share, segment))
        return segment[order], share[order]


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
