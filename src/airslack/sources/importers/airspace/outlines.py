"""Outlines on a round earth: mended on the way in, and as RFC 7946 wants them on the way out.

An edge of 270 degrees of longitude or more crosses the antimeridian, and one of 180 to 270 is read
so that the outline runs the same way round as the file's others.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

SURELY_ACROSS = 270  # degrees; nobody draws so long an edge, unless round the whole world
TALL = 120  # degrees of latitude, which only such an outline spans
_WORLD = shapely.box(-180, -90, 180, 90)


class Whole(NamedTuple):
    """One valid shape, its longitudes running on past 180 where it crosses the antimeridian."""

    outline: Any
    mended: int
    doubt: str  # how an edge that could run either way round was read, if there is one


def drawn_clockwise(outlines: Sequence[Any]) -> bool:
    """Whether most of a file's plain outlines run against RFC 7946, as a shapefile's do."""
    rings = shapely.get_exterior_ring(_polygons(outlines))
    west, _, east, _ = shapely.bounds(rings).T
    plain = shapely.is_ccw(rings[east - west < 180])
    return bool(2 * plain.sum() < len(plain))


def whole(outline: Any, clockwise: bool) -> Whole:
    polygons, mended, doubt = [], 0, ""
    for part in _polygons(outline):
        shell, *holes = (np.array(ring.coords) for ring in (part.exterior, *part.interiors))
        across, unclear = _crosses(shell, clockwise)
        if unclear:
            doubt = "across the antimeridian" if across else "the long way, through longitude 0"
        if across:
            shell, *holes = map(_unwrapped, (shell, *holes))
            for hole in holes:
                hole[:, 0] -= 360 * np.floor((hole[0, 0] - shell[:, 0].min()) / 360)
        polygon = shapely.Polygon(shell, holes)
        if not polygon.is_valid:
            mended += 1
            polygon = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
        polygons.append(polygon)
    return Whole(shapely.union_all(polygons), mended, doubt)


def _polygons(outlines: Any) -> Any:
    parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(outlines)))
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    return parts[is_polygon & ~shapely.is_empty(parts)]


def _crosses(ring: Any, clockwise: bool) -> tuple[bool, bool]:
    """Whether edges of over 180 degrees go the short way round, and whether that is a guess."""
    jumps = np.abs(np.diff(ring[:, 0]))
    long = jumps > 180
    if not long.any():
        return False, False
    as_drawn = shapely.Polygon(ring)
    if not as_drawn.is_valid:
        return True, False
    on_a_pole = (np.abs(ring[:-1, 1]) == 90) & (np.abs(ring[1:, 1]) == 90)
    if (on_a_pole | ~long).all() or ((jumps[long] == 360).all() and long.sum() % 2 == 0):
        return False, False  # a polar cap, or a belt round the world
    if jumps[long].min() >= SURELY_ACROSS and np.ptp(ring[:, 1]) < TALL:
        return True, bool(jumps[long].min() < 350 and as_drawn.exterior.is_ccw != clockwise)
    # The two readings run in opposite senses, and the file's other outlines show which is meant.
    return bool(long.sum() % 2 == 0 and as_drawn.exterior.is_ccw == clockwise), True


def _unwrapped(ring: Any) -> Any:
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    if abs(ring[-1, 0] - ring[0, 0]) > 180:  # it goes round a pole
        pole = math.copysign(90, ring[:, 1].mean())
        ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]])
    return ring


def for_the_map(outlines: Sequence[Any]) -> dict[str, Any]:
    """One geometry, true to about a kilometre: cut at the antimeridian, and anticlockwise."""
    joined = shapely.union_all(outlines)
    for tolerance, grid in ((0.01, 0.001), (0, 1e-6)):  # the second for what the first erases
        outline = shapely.simplify(joined, tolerance)
        turns = (shapely.affinity.translate(outline, turn) for turn in (0, -360, 360))
        pieces = _polygons([shapely.intersection(turned, _WORLD) for turned in turns])
        pieces = _polygons(shapely.union_all(shapely.make_valid(pieces), grid_size=grid))
        if len(pieces):
            break
    # Without long edges, no reader has to guess which way round they go.
    pieces = shapely.orient_polygons(shapely.segmentize(pieces, 90))
    shape = pieces[0] if len(pieces) == 1 else shapely.MultiPolygon(list(pieces))
    return dict(shapely.geometry.mapping(shapely.transform(shape, lambda at: at.round(6))))
