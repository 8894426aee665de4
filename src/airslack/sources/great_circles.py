"""Modelled tracks between airports, for schedules that come without any."""

import numpy as np
import polars as pl

from airslack.sources.airports import EARTH

CRUISE_LEVEL = 350
CRUISE_KT, CLIMB_KT = 450, 300  # the second for the descent too
NM_PER_LEVEL = 0.3  # three miles for a thousand feet, up and down
DETOUR = 0.12  # each pair of detours turns at a point this share of the distance further aside
NM = 1852.0


def great_circle_points(pairs: pl.DataFrame, alternatives: int) -> pl.DataFrame:
    """Points in order. Each pair has a track for its great circle, then one for each detour."""
    columns = ("origin_lon", "origin_lat", "destination_lon", "destination_lat")
    lon0, lat0, lon1, lat1 = np.repeat(pairs.select(columns).to_numpy(), alternatives + 1, axis=0).T
    variant = np.arange(len(lon0)) % (alternatives + 1)
    heading, _, direct = EARTH.inv(lon0, lat0, lon1, lat1)
    lon, lat, back = EARTH.fwd(lon0, lat0, heading, np.asarray(direct) / 2)
    aside = np.asarray(back) + np.where(variant % 2, 90, -90)
    lon, lat, _ = EARTH.fwd(lon, lat, aside, DETOUR * ((variant + 1) // 2) * direct)
    out, _, first = EARTH.inv(lon0, lat0, lon, lat)
    onward, _, second = EARTH.inv(lon, lat, lon1, lat1)

    first, total = np.asarray(first), np.asarray(first) + np.asarray(second)
    climb = np.minimum(CRUISE_LEVEL * NM_PER_LEVEL * NM, total / 2)
    flown = np.sort(np.column_stack([0 * total, climb, first, total - climb, total]), axis=1).T
    sloping = np.minimum(flown, climb) + np.maximum(0, flown - (total - climb))
    turned = flown > first
    ways = (lon0, lon), (lat0, lat), (out, onward)
    x, y, course = (np.where(turned, after, before).ravel() for before, after in ways)
    lon, lat, _ = EARTH.fwd(x, y, course, (flown - turned * first).ravel())
    points = {
        "track": np.tile(np.arange(len(total)), len(flown)),
        "seconds": (3600 / NM * (sloping / CLIMB_KT + (flown - sloping) / CRUISE_KT)).ravel(),
        "lon": lon,
        "lat": lat,
        "level": (np.minimum(np.minimum(flown, total - flown), climb) / NM / NM_PER_LEVEL).ravel(),
    }
    return pl.DataFrame(points).sort("track", maintain_order=True)
