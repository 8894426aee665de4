"""Sectors as volumes, from GeoJSON, from NEST files, or as a latitude-longitude grid."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely

from airslack.files.streams import read_text
from airslack.files.table import key_of
from airslack.model.errors import InputError, Problem
from airslack.sources.account import Account
from airslack.sources.airspace.nest import read_nest

_NAMES = ("designator", "code", "ident", "label", "sectorid", "sectorname", "sector", "name", "id")
_FLOORS = ("minfl", "flmin", "lowerfl", "lower", "lowerlimit", "floor", "bottom", "base", "minalt")
_CEILINGS = ("maxfl", "flmax", "upperfl", "upper", "upperlimit", "ceiling", "top", "maxalt")


class Volume(NamedTuple):
    """A part of a sector, from its floor up to but not including its ceiling, in flight levels."""

    name: str
    outline: Any
    floor: float = -math.inf
    ceiling: float = math.inf


def read_airspace(
    paths: Sequence[Path], name_property: str | None, account: Account
) -> list[Volume]:
    texts = {path: read_text(path) for path in paths}
    parts: list[tuple[str, Any, float, float]] = []
    for path, text in texts.items():
        if text.lstrip().startswith(("{", "[")):
            parts += _geojson(path, text, name_property, account)
    parts += read_nest(
        {path: text for path, text in texts.items() if not text.lstrip().startswith(("{", "["))}
    )
    volumes = []
    for name, outline, floor, ceiling in parts:
        outline = _whole(outline, account)
        if outline.is_empty:
            account.repair("airspace parts without an area, left out", 1)
            continue
        safe = re.sub(r"[#*?]", "_", name.strip())  # these have a meaning in routes and capacities
        account.repair("sector names with # * or ?, written with _", safe != name.strip())
        volumes.append(
            Volume(
                safe,
                outline,
                floor if floor > 0 else -math.inf,
                ceiling if ceiling < 999 else math.inf,
            )
        )
    if not volumes:
        raise InputError(Problem("holds no sector outline", "Give polygons", str(paths[0])))
    return volumes


def grid_airspace(degrees: float, lon: Any, lat: Any) -> list[Volume]:
    """The cells around these points, named by their south-west corner."""
    cells = np.unique(np.floor(np.column_stack([lon, lat]) / degrees), axis=0)
    steps = np.array([(dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)])
    corners = np.unique((cells[:, None] + steps).reshape(-1, 2), axis=0) * degrees
    return [
        Volume(
            f"{abs(y):g}{'NS'[y < 0]}{abs(x):g}{'EW'[x < 0]}",
            shapely.box(x, y, x + degrees, y + degrees),
        )
        for x, y in corners.tolist()
        if -180 - degrees < x < 180
    ]


def _whole(outline: Any, account: Account) -> Any:
    """One valid shape, its longitudes running on past 180 where it crosses the antimeridian."""
    polygons = []
    for part in shapely.get_parts(shapely.get_parts(shapely.force_2d(outline))):
        if part.geom_type != "Polygon" or part.is_empty:
            continue
        shell, *holes = (
            _unwrapped(np.array(ring.coords)) for ring in (part.exterior, *part.interiors)
        )
        for hole in holes:
            hole[:, 0] += (
                360
                * np.round((shell[:, 0].mean() - hole[:, 0].mean()) / 360)
                * (np.ptp(shell[:, 0]) < 180)
            )
        polygon = shapely.Polygon(shell, holes)
        if not polygon.is_valid:
            account.repair("invalid sector outlines, mended", 1)
            polygon = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
        polygons.append(polygon)
    return shapely.union_all(polygons)


def _unwrapped(ring: Any) -> Any:
    jumps = np.abs(np.diff(ring[:, 0]))
    if not np.any((jumps > 180) & (jumps < 360)) and np.sum(jumps == 360) % 2 == 0:
        return ring  # a whole turn, there and back, is the edge of a polar cap
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    if abs(ring[-1, 0] - ring[0, 0]) > 180:  # it goes round a pole
        pole = math.copysign(90, ring[:, 1].mean())
        ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]])
    return ring


def _geojson(
    path: Path, text: str, name_property: str | None, account: Account
) -> Iterator[tuple[str, Any, float, float]]:
    try:
        document = json.loads(text)
        features = document if isinstance(document, list) else document.get("features", [document])
        rows = [
            {"id": f.get("id")} | {key_of(k): v for k, v in (f.get("properties") or {}).items()}
            for f in features
        ]
        outlines = [
            shapely.geometry.shape(f["geometry"]) if f["geometry"] else shapely.Polygon()
            for f in features
        ]
        system = (
            None
            if isinstance(document, list)
            else (document.get("crs") or {}).get("properties", {}).get("name")
        )
        if system:
            to_degrees = pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True).transform
            outlines = list(shapely.transform(outlines, to_degrees, interleaved=False))
    except json.JSONDecodeError as error:
        raise InputError(
            Problem(f"is not JSON ({error.msg})", "Correct it there", str(path), error.lineno)
        ) from None
    except (
        KeyError,
        TypeError,
        AttributeError,
        ValueError,
        shapely.errors.ShapelyError,
        pyproj.exceptions.ProjError,
    ) as error:
        message = f"is not GeoJSON ({type(error).__name__}: {error})"
        raise InputError(
            Problem(message, "Give a FeatureCollection of polygons", str(path))
        ) from None
    corners = np.abs(shapely.get_coordinates(outlines))
    if not np.all(corners <= (360, 90)):
        remedy = "Save it in WGS 84, with longitude before latitude"
        raise InputError(Problem("has coordinates that are not degrees", remedy, str(path)))

    key = _name_key(path, rows, name_property)
    floors, ceilings = _levels(path, rows, _FLOORS, 0.0), _levels(path, rows, _CEILINGS, 999.0)
    levels = (
        "at all levels"
        if not any(floors) and min(ceilings, default=999) == 999
        else "with their levels"
    )
    account.note(f"Sectors of {path.name} are named by the property {key!r}, {levels}.")
    for number, (row, *part) in enumerate(
        zip(rows, outlines, floors, ceilings, strict=True), start=1
    ):
        name = "" if row.get(key) is None else str(row[key]).strip()
        account.repair("sectors without a name, numbered", not name)
        yield name or f"unnamed-{number}", *part


def _name_key(path: Path, rows: list[dict[str, Any]], wanted: str | None) -> str:
    present = Counter(key for row in rows for key, value in row.items() if value not in (None, ""))
    distinct = {
        key: len({str(row.get(key)) for row in rows})
        for key in _NAMES
        if 2 * present[key] > len(rows)
    }
    if wanted is None and distinct:
        # A sector's parts share a name but not an id, so ids do not set the standard.
        most = max((count for key, count in distinct.items() if key != "id"), default=0)
        return next(key for key, count in distinct.items() if count >= 0.9 * most)
    if wanted is not None and key_of(wanted) in present:
        return key_of(wanted)
    message = f"has no property {wanted!r}" if wanted else "has no property that is clearly a name"
    raise InputError(
        Problem(message, f"Choose with --sector-name from: {', '.join(present)}", str(path))
    )


def _levels(
    path: Path, rows: list[dict[str, Any]], keys: Sequence[str], default: float
) -> list[float]:
    """Flight levels. Bare numbers are feet if any level in the file is above 1,000."""
    written = [
        next((row[key] for key in keys if row.get(key) not in (None, "")), None) for row in rows
    ]
    every = (str(row.get(key)) for row in rows for key in (*_FLOORS, *_CEILINGS))
    in_feet = any(re.fullmatch(r"\d+(\.\d*)?", text) and float(text) > 1000 for text in every)
    levels = []
    for value in written:
        text = re.sub(r"\s|,(?=\d{3})", "", str(value).upper()).replace(",", ".")
        if text in ("NONE", "GND", "SFC", "MSL", "UNL", "UNLTD", "UNLIMITED"):
            levels.append(default)
        elif match := re.fullmatch(r"(FL?)?(-?\d+\.?\d*)(FT)?(A?MSL|AGL)?", text):
            feet = match[3] or (in_feet and not match[1])
            levels.append(float(match[2]) / (100 if feet else 1))
        else:
            raise InputError(
                Problem(f"the level {value!r} is unclear", "Write it as 245 or FL245", str(path))
            )
    return levels
