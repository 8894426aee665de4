"""GeoJSON features, for airspace and for routes. Other formats of maps are named, and refused."""

from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from airslack.files.records import read_json
from airslack.files.streams import SHAPEFILE, open_bytes
from airslack.support.errors import InputError, Problem

CONVERT = "Convert it to GeoJSON, with QGIS or with: ogr2ogr -f GeoJSON out.geojson FILE"
_SUFFIXES = {".kmz": "KML", ".dbf": "part of a shapefile", ".prj": "part of a shapefile"}
_MARKS = {
    b"\x00\x00\x27\x0a": "a shapefile",
    b"SQLite format 3": "a GeoPackage",
    b"<kml": "KML",
    b"aixm": "AIXM",
    b"<gpx": "GPX",
    b"<?xml": "XML",
    b"\nDP ": "OpenAir",
}


def begins_as_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))


def refuse_other_maps(path: Path) -> None:
    """Raise InputError, with the format's name, if the file is a map that cannot be read."""
    kind = _SUFFIXES.get(path.suffix.lower())
    if kind is None:
        try:
            with open_bytes(path) as stream:
                head = stream.read(4_000)
        except InputError as error:
            if error.problems[0].code != SHAPEFILE:
                raise
            head = next(iter(_MARKS))
        if not head.lstrip(b"\xef\xbb\xbf \r\n\t").startswith((b"{", b"[")):
            kind = next((name for mark, name in _MARKS.items() if mark in head), None)
    if kind:
        raise InputError(Problem(f"is {kind}, which cannot be read", CONVERT, str(path)))


def read_features(path: Path) -> tuple[list[dict[str, Any]], list[Any]]:
    """Each feature's properties, with its `id`, and its shape in degrees of WGS 84.

    Raises:
        InputError: If the file is not GeoJSON, or its coordinates are not degrees.
    """
    return features_in(read_json(path), str(path))


def features_in(
    document: Any, source: str, lenient: bool = False
) -> tuple[list[dict[str, Any]], list[Any]]:
    """`read_features`, for GeoJSON that is in memory.

    If `lenient`, a damaged feature gets the shape None, unless all are damaged.
    """
    top = document if isinstance(document, dict) else {"features": document}
    features = top.get("features", [top])
    if top.get("type") == "Topology":
        raise InputError(Problem("is TopoJSON, which cannot be read", CONVERT, source))
    if not isinstance(features, list | tuple) or not (any if lenient and features else all)(
        isinstance(feature, dict) and "geometry" in feature for feature in features
    ):
        remedy = "Convert it to GeoJSON: a FeatureCollection, each feature with a geometry"
        raise InputError(Problem("is JSON without features", remedy, source))
    properties, shapes, faults = [], [], []
    for number, feature in enumerate(features, start=1):
        try:
            own = {"id": feature.get("id"), **(feature.get("properties") or {})}
            shape = _shape(feature["geometry"])
        except (LookupError, TypeError, AttributeError, ValueError, shapely.errors.ShapelyError):
            message = f"feature {number} has properties or a geometry that are not GeoJSON's"
            faults.append(Problem(message, "Give each geometry a type and coordinates", source))
            own, shape = {}, None
        properties.append(own)
        shapes.append(shape)
    shapes = _in_degrees(shapes, top.get("crs"), source)
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    for index in np.unique(owners[~np.all(np.abs(points) <= (360, 90), axis=1)]).tolist():
        remedy = "Save it in WGS 84, with longitude before latitude"
        faults.append(Problem("has coordinates that are not degrees", remedy, source))
        shapes[index] = None
    if faults and (not lenient or len(faults) == len(shapes)):
        raise InputError(faults[0])
    return properties, shapes


@np.errstate(invalid="ignore")  # a coordinate that is no number is found later
def _shape(geometry: Any) -> Any:
    if geometry and geometry["type"] == "LineString" and geometry["coordinates"]:
        return shapely.linestrings(geometry["coordinates"])  # the general way is ten times slower
    return shapely.geometry.shape(geometry or shapely.Polygon())


def _in_degrees(shapes: list[Any], system: Any, source: str) -> list[Any]:
    try:
        if not (name := (system or {}).get("properties", {}).get("name")):
            return shapes
        to_degrees = pyproj.Transformer.from_crs(name, "OGC:CRS84", always_xy=True).transform
    except (AttributeError, pyproj.exceptions.ProjError):
        message = f"has a crs that is not known: {system}"
        raise InputError(Problem(message, "Save it in WGS 84", source)) from None
    return list(shapely.transform(shapes, to_degrees, interleaved=False))
