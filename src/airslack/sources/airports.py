"""Airports by IATA or ICAO code, from the airportsdata package."""

from functools import cache
from typing import Any

import airportsdata
import numpy as np
import polars as pl
import pyproj
import shapely

EARTH = pyproj.Geod(ellps="WGS84")


@cache
def airports() -> pl.DataFrame:
    """`code`, `lat`, `lon`, `zone` and `level` (of the ground), with a row for each code."""
    known = airportsdata.load().values()
    rows = [
        (code, airport["lat"], airport["lon"], airport["tz"], airport["elevation"] / 100)
        for codes in ([a["iata"] for a in known], [a["icao"] for a in known])
        for code, airport in zip(codes, known, strict=True)
        if code
    ]
    frame = pl.DataFrame(rows, ["code", "lat", "lon", "zone", "level"], orient="row")
    return frame.unique("code", keep="first", maintain_order=True)


def located(flights: pl.DataFrame) -> pl.DataFrame:
    """Add `origin_lat` and so on for both airports, null if unknown. Given positions are kept."""
    for end in ("origin", "destination"):
        known = airports().rename(lambda name, end=end: end if name == "code" else f"{end}_{name}")  # type: ignore[misc]
        flights = flights.join(known, on=end, how="left", suffix="_listed", maintain_order="left")
        for column in (f"{end}_lat", f"{end}_lon"):
            if f"{column}_listed" in flights.columns:
                flights = flights.with_columns(pl.coalesce(column, f"{column}_listed"))
    return flights


def nearest_airport(lon: Any, lat: Any, level: Any) -> list[str | None]:
    """The ICAO code of an airport with airline service within about 15 km and 4,000 ft below."""
    known = airports()
    served = known.filter(pl.col("code").str.len_chars() == 3).select("lat", "lon")
    known = known.filter(pl.col("code").str.len_chars() == 4).join(
        served, on=["lat", "lon"], how="semi"
    )
    tree = shapely.STRtree(shapely.points(known["lon"], known["lat"]))
    found = known[tree.nearest(shapely.points(lon, lat))]
    metres = EARTH.inv(lon, lat, found["lon"].to_numpy(), found["lat"].to_numpy())[2]
    close = (np.asarray(metres) < 15_000) & ~(level - found["level"].to_numpy() > 40)
    return [code if near else None for code, near in zip(found["code"], close, strict=True)]
