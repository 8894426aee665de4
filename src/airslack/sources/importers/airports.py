"""Airports by IATA or ICAO code, from the airportsdata package."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import airportsdata
import numpy as np
import polars as pl
import pyproj
from scipy.spatial import KDTree

from airslack.model.flight import ALOFT
from airslack.sources.importers.account import Account
from airslack.sources.importers.reading import NO_CODE

EARTH = pyproj.Geod(ellps="WGS84")
EARTH_RADIUS_M = 6_371_000

# Codes of one airport at different times. The package lists one of each group; a code that it
# gives to some airport is never taken for another.
_SAME_AIRPORT = (
    *(("PBI", "DJT"), ("KPBI", "KDJT"), ("TSE", "NQZ"), ("SXF", "BER"), ("KIV", "RMO")),
    *(("FRU", "BSZ"), ("UAFM", "UCFM"), ("UAFO", "UCFO"), ("UTTT", "UZTT"), ("UTSS", "UZSS")),
    *(("UTSB", "UZSB"), ("UTNU", "UZNU"), ("SPIM", "SPJC"), ("FAJS", "FAOR"), ("HSSS", "HSSK")),
    *(("HSSJ", "HJJJ"), ("WRRR", "WADD"), ("LYPR", "BKPR"), ("VGZR", "VGHS"), ("ORBS", "ORBI")),
    ("EAP", "BSL"),
)


@cache
def airports() -> pl.DataFrame:
    """`code`, `icao`, `lat`, `lon`, `zone` and `level` (of the ground), a row for each code."""
    known = airportsdata.load().values()
    rows = [
        (code, a["icao"], a["lat"], a["lon"], a["tz"], a["elevation"] / 100)
        for codes in ([a["iata"] for a in known], [a["icao"] for a in known])
        for code, a in zip(codes, known, strict=True)
        if code
    ]
    frame = pl.DataFrame(rows, ["code", "icao", "lat", "lon", "zone", "level"], orient="row")
    return frame.unique("code", keep="first", maintain_order=True)


@cache
def _listed_codes() -> dict[str, str]:
    """The package's code for each other code of a renamed airport."""
    listed = set(airports()["code"])
    return {
        other: code
        for group in _SAME_AIRPORT
        for code in group
        for other in group
        if code in listed and other not in listed
    }


def icao_of(codes: Sequence[str]) -> list[str]:
    """One name for each airport, whichever of its codes is given. An unknown code stays."""
    listed = pl.Series(codes, dtype=pl.String).str.to_uppercase().replace(_listed_codes())
    return listed.replace(airports()["code"], airports()["icao"]).to_list()


def positions_of(codes: Sequence[str]) -> dict[str, tuple[float, float]]:
    """The longitude and latitude of those that are known."""
    listed = {code: _listed_codes().get(code.upper(), code.upper()) for code in codes}
    known = airports().filter(pl.col("code").is_in(list(listed.values())))
    at = {code: (lon, lat) for code, lon, lat in known.select("code", "lon", "lat").iter_rows()}
    return {code: at[own] for code, own in listed.items() if own in at}


def located(flights: pl.DataFrame, account: Account) -> pl.DataFrame:
    """Add `origin_lat` and so on for both airports, null if unknown. Given positions are kept."""
    ends, renamed = ("origin", "destination"), _listed_codes()
    written = pl.concat(flights[end] for end in ends)
    for code, count in (
        written.filter(written.is_in(list(renamed))).value_counts().sort(ends[0]).rows()
    ):
        account.repair(f"mentions of {code}, another code of {renamed[code]}", count)
    for end in ends:
        known = airports().rename(lambda name, end=end: end if name == "code" else f"{end}_{name}")  # type: ignore[misc]
        flights = flights.with_columns(pl.col(end).replace(renamed))
        flights = flights.join(known, on=end, how="left", suffix="_listed", maintain_order="left")
        for column in (f"{end}_lat", f"{end}_lon"):
            if f"{column}_listed" in flights.columns:
                flights = flights.with_columns(pl.coalesce(column, f"{column}_listed"))
    return _under_one_code(flights, account)


def _under_one_code(flights: pl.DataFrame, account: Account) -> pl.DataFrame:
    """An airport with both its codes in the files would have two capacities. It keeps IATA's."""
    codes = pl.concat(
        flights.select(code=end, icao=f"{end}_icao") for end in ("origin", "destination")
    ).drop_nulls()
    shortest = pl.col("code").sort_by(pl.col("code").str.len_chars()).first().over("icao")
    twice = codes.with_columns(kept=shortest).filter(pl.col("code") != pl.col("kept"))
    account.repair("ICAO codes of airports that also have their IATA code here", len(twice))
    kept = dict(twice.select("code", "kept").iter_rows())
    return flights.with_columns(pl.col("origin", "destination").replace(kept)) if kept else flights


def between_airports(flights: pl.DataFrame, account: Account) -> pl.DataFrame:
    """The flights from one known airport to another, `located`. The others are dropped.

    One whose `seconds` in the air are known may have no code at one end, which becomes ALOFT.
    """
    col, ends = pl.col, ("origin", "destination")
    timed = "seconds" in flights.columns
    if timed:
        lacks = [col(end).is_null() | col(end).is_in([*NO_CODE, ALOFT]) for end in ends]
        kept = ((lacks[0] != lacks[1]) & (col("seconds") > 0)).fill_null(False)
        account.repair(
            f"flights with no airport at one end, kept as {ALOFT}",
            flights.select(kept.sum()).item(),
        )
        flights = flights.with_columns(
            pl.when(kept & lacking).then(pl.lit(ALOFT)).when(~lacking).then(end).alias(end)
            for end, lacking in zip(ends, lacks, strict=True)
        )
    flights = located(flights, account)
    for end in ends:
        reason = pl.format("unknown airport {}", col(end).fill_null("(empty)"))
        unplaced = col(f"{end}_lat").is_null() | col(f"{end}_lon").is_null() | col(end).is_null()
        flights = account.drop(flights, unplaced & ~(col(end).eq_missing(ALOFT) & timed), reason)
    return account.drop(flights, col("origin") == col("destination"), "origin is the destination")


def in_space(lon: Any, lat: Any) -> Any:
    """Rows of x, y and z in metres, between which distances need no care at poles or 180°."""
    lon, lat = np.radians(lon), np.radians(lat)
    across = EARTH_RADIUS_M * np.cos(lat)
    return np.column_stack(
        [across * np.cos(lon), across * np.sin(lon), EARTH_RADIUS_M * np.sin(lat)]
    )


@cache
def _airfields(served: bool) -> tuple[pl.DataFrame, Any]:
    known = airports()
    if served:
        known = known.filter(pl.col("code").str.len_chars() == 3)
    known = known.unique("icao", keep="first", maintain_order=True)
    return known, KDTree(in_space(known["lon"].to_numpy(), known["lat"].to_numpy()))


def nearest_airfield(places: Any, served: bool = False) -> tuple[pl.Series, Any, Any]:
    """For places `in_space`: the ICAO code, the metres to it, and the level of its ground.

    `served` takes only airports with an IATA code.
    """
    known, tree = _airfields(served)
    metres, index = tree.query(places)
    return known["icao"].gather(index), metres, known["level"].to_numpy()[index]
