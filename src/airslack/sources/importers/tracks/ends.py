"""The airports at which tracks begin and end."""

from typing import Any

import numpy as np
import polars as pl

from airslack.model.flight import ALOFT
from airslack.sources.importers.account import Account
from airslack.sources.importers.airports import EARTH, airports, in_space, located, nearest_airfield
from airslack.sources.importers.tracks.ground import AIRFIELD_M, GROUND_LEVELS
from airslack.sources.importers.tracks.motion import Motion

NAMED_WITHIN_M = 100_000  # of the airport that the file names
SEEN_WITHIN_M, SEEN_WITHIN_LEVELS = 15_000, 40  # of an airport that only the track shows
LOW_LEVEL = 100  # for a named airport whose place is unknown
_ENDS = {"origin": ("begin", 1), "destination": ("end", -1)}  # and the way into the flight


def with_airports(
    flights: pl.DataFrame, points: pl.DataFrame, account: Account, looked_up: bool
) -> pl.DataFrame:
    """Give each track's flight its airports, `located`. An end that is at none is ALOFT.

    Airports that were `looked_up`, by callsign say, give way to those that the track shows.
    """
    motion = Motion.of(points)
    first = np.flatnonzero(~motion.continues)
    rows = {"origin": first, "destination": np.append(first[1:], len(motion)) - 1}
    for end, (_, way) in _ENDS.items():
        at = points.select(pl.col("lon", "lat", "stood_lon", "stood_lat").gather(rows[end]))
        seen, on_it = _seen_at(at, motion, rows[end], way)
        filed = flights[end]
        known = filed.to_frame("code").join(
            airports(), on="code", how="left", maintain_order="left"
        )
        metres = _metres(at, known["lon"], known["lat"])
        wrong = seen.is_not_null() & pl.Series(
            looked_up & (metres > np.where(on_it, SEEN_WITHIN_M, NAMED_WITHIN_M))
        )
        account.repair(f"{end}s that the track belies, replaced by its own", wrong.sum())
        flights = flights.with_columns(
            filed.set(wrong, None).fill_null(seen),
            filed.fill_null(seen).alias(f"filed_{end}"),
            pl.Series(f"{end}_seen", filed.is_null() | wrong),
        )
    flights = located(flights, account)
    for end, (verb, _) in _ENDS.items():
        at = points.select(pl.col("lon", "lat").gather(rows[end]))
        metres = _metres(at, flights[f"{end}_lon"], flights[f"{end}_lat"])
        low = motion.level[rows[end]] <= LOW_LEVEL
        close = pl.Series(np.where(np.isnan(metres), low, metres <= NAMED_WITHIN_M))
        named = flights[end].str.contains(r"^[A-Z0-9]{3,4}$") & (flights[end] != "ZZZZ")
        there = (close | flights[f"{end}_seen"]) & named.fill_null(False)
        account.repair(f"tracks that {verb} aloft, kept as overflights", (~there).sum())
        flights = flights.with_columns(flights[end].set(~there, ALOFT))
    return flights


def _seen_at(at: pl.DataFrame, motion: Motion, rows: Any, way: int) -> tuple[pl.Series, Any]:
    """The airport with airline service that each end shows, if any, and whether it is on it."""
    stood = at["stood_lon"].is_not_null().to_numpy()
    lon, lat = (at[f"stood_{axis}"].fill_null(at[axis]).to_numpy() for axis in ("lon", "lat"))
    code, metres, ground = nearest_airfield(in_space(lon, lat), served=True)
    height = np.where(stood, 0, motion.level[rows] - ground)
    on_it = (metres < AIRFIELD_M) & (height <= GROUND_LEVELS)
    # A track that ends in a climb, or begins in a descent, was cut off on its way elsewhere.
    passing = (motion.trend(rows, way) == -way) & ~stood
    close = (metres < SEEN_WITHIN_M) & (height <= SEEN_WITHIN_LEVELS) & ~passing
    return code.set(pl.Series(~close), None), on_it


def _metres(at: pl.DataFrame, lon: pl.Series, lat: pl.Series) -> Any:
    x0, y0, x1, y1 = (axis.to_numpy() for axis in (at["lon"], at["lat"], lon, lat))
    return np.asarray(EARTH.inv(x0, y0, x1, y1)[2])
