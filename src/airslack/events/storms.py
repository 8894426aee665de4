"""Storms drawn as GeoJSON polygons, and the places of a scenario's map that lie under them."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from numbers import Real
from typing import Any

import shapely
import shapely.affinity

from airslack.capacities.places import Places
from airslack.errors import Fault, InputError, Origin, Problem, warn
from airslack.events.outcome import Outcome
from airslack.files.columns import PERCENT, SYNONYMS, ZONE
from airslack.files.geojson import features_in
from airslack.files.table import key_of
from airslack.files.values import with_zone
from airslack.model.capacity import Capacity, Kind, Percent, Share
from airslack.model.events import Storm
from airslack.model.scenario import Scenario
from airslack.model.validation import span_faults
from airslack.times import DateOrder, order_shown_by, parse_time, time_remedy
from airslack.wording import counted, some

_KEYS = {**SYNONYMS, "share": ("share", "capacity", "percent"), "name": ("name", "title", "label")}
# What drawing tools add, and cannot bear on the result.
_STYLE = re.compile(r"(stroke|fill|marker|style|shape|colou?r|opacity).*|f?id|objectid|description")
_EXAMPLE = '{"share": "50%", "from": "2024-09-05 17:00", "until": "2024-09-05 22:00"}'
_SHAPE_ERRORS = (LookupError, TypeError, AttributeError, ValueError, shapely.errors.ShapelyError)


def storms_in(
    document: Any, source: str, date_order: DateOrder | None
) -> list[tuple[Storm, Origin]]:
    """A storm for each feature of a GeoJSON document.

    Raises:
        InputError: For each feature that is no polygon, or whose share or times are unclear.
    """
    if isinstance(document, dict) and "coordinates" in document:
        remedy = f"Make it the geometry of a Feature with properties such as {_EXAMPLE}"
        raise InputError(Problem("is an outline without a share", remedy, source))
    storms, problems = [], []
    for number, (properties, shape) in enumerate(
        zip(*features_in(document, source), strict=True), start=1
    ):
        origin = Origin(f"{source}, feature {number}")
        try:
            storms.append((_storm(properties, shape, origin, date_order), origin))
        except InputError as error:
            problems += [Problem(each.message, each.remedy, *origin) for each in error.problems]
    if problems or not storms:
        raise InputError(problems or Problem("has no features", "Draw a polygon", source))
    return storms


def _storm(
    properties: Mapping[str, Any], shape: Any, origin: Origin, date_order: DateOrder | None
) -> Storm:
    given = {key_of(key): key for key, value in properties.items() if value not in (None, "")}
    named = {
        ours: given.pop(found)
        for ours, keys in _KEYS.items()
        if (found := next((key for key in keys if key in given), None))
    }
    values = {ours: str(properties[key]).strip() for ours, key in named.items()}
    message, remedy = "the property {!r} is not used", f"Those that are: {', '.join(_KEYS)}"
    unused = [name for key, name in given.items() if not _STYLE.fullmatch(key)]
    warn([Problem(message.format(name), remedy, *origin) for name in unused])
    if "share" not in values:
        raise InputError(Problem("has no share", f"Give it properties such as {_EXAMPLE}"))
    texts = {
        key: with_zone(values[key], values.get(ZONE)) for key in ("from", "until") if key in values
    }
    order = date_order or order_shown_by(list(texts.values()))
    times = {key: parse_time(text, order) for key, text in texts.items()}
    if unread := [key for key, time in times.items() if time is None]:
        raise InputError(
            Problem(f"{key} is {texts[key]!r}", time_remedy(texts[key], order)) for key in unread
        )
    percent = Percent(_percent(named["share"], values["share"]))
    geometry = shapely.geometry.mapping(shapely.force_2d(shape))
    storm = Storm(geometry, percent, times.get("from"), times.get("until"), values.get("name", ""))
    if faults := list(storm_faults(storm)):
        raise InputError(Problem(*fault) for fault in faults)
    return storm


def _percent(key: str, text: str) -> float:
    """`50%`, or as the share 0.5. A bare 50 could be flights, unless its key says percent."""
    bare, signs = re.subn(PERCENT, "", text)
    if re.fullmatch(r"\d*[.,]?\d+", bare):
        number = float(bare.replace(",", "."))
        if signs or key_of(key) == "percent" or (key_of(key) == "share" and number > 1):
            return number
        if number < 1 or key_of(key) == "share":
            return round(100 * number, 9)
    remedy = 'Give the share of capacity that is left, such as "50%"'
    raise InputError(Problem(f"{key} is {text!r}", remedy))


def storm_faults(storm: Storm) -> Iterator[Fault]:
    if _area_of(storm.geometry).is_empty:
        yield "its geometry encloses no area", "Draw a Polygon or a MultiPolygon"
    if not isinstance(storm.percent, int | float | Real):
        yield f"percent is {storm.percent!r}", "Give a number from 0 to 100"
    elif not 0 <= storm.percent <= 100:
        yield f"its share is {storm.percent:g}%", "Give what is left of capacity, from 0% to 100%"
    yield from span_faults(storm.since, storm.until)


def _area_of(geometry: Mapping[str, Any]) -> Any:
    """The polygons in a geometry, mended where an outline drawn by hand crosses itself."""
    try:
        shape = shapely.geometry.shape(geometry)
    except _SHAPE_ERRORS:
        return shapely.Polygon()
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape, method="structure")))
    return shapely.union_all([part for part in parts if part.area])


def outline_of(storm: Storm) -> dict[str, Any]:
    """The feature that a plan keeps, as it would be read back from JSON."""

    def iso(time: datetime | None) -> str | None:
        return time.astimezone(UTC).isoformat().replace("+00:00", "Z") if time else None

    properties = {"from": iso(storm.since), "until": iso(storm.until), "share": storm.percent / 100}
    return {
        "type": "Feature",
        "properties": properties | ({"name": storm.name} if storm.name else {}),
        "geometry": json.loads(shapely.to_geojson(_area_of(storm.geometry))),
    }


class Chart:
    """The places of a scenario's map that are on its routes."""

    def __init__(self, scenario: Scenario, places: Places) -> None:
        self._period, self._places = scenario.settings.period_min, places.all
        parts = defaultdict(list)
        for feature in (scenario.geometry or {}).get("features", ()):
            if (name := str(feature["properties"]["name"])) in places.all:
                geometry = feature["geometry"]
                is_point = geometry.get("type") == "Point"
                parts[name].append(
                    shapely.Point(geometry["coordinates"][:2]) if is_point else _area_of(geometry)
                )
        shapes = {name: shapely.union_all(own) for name, own in sorted(parts.items())}
        self.shapes = {name: shape for name, shape in shapes.items() if not shape.is_empty}

    def outcome_of(self, storm: Storm, name: str) -> Outcome:
        """An airport under a storm keeps its share. A sector loses in proportion to its area."""
        covered = self._covered(storm)
        if not covered:
            west, south, east, north = shapely.total_bounds(list(self.shapes.values()))
            caveat = (
                f"{name} covers no place with traffic. The map spans the longitudes {west:.1f} to "
                f"{east:.1f} and the latitudes {south:.1f} to {north:.1f}; longitude comes first."
            )
            return Outcome("", caveats=[caveat])
        sectors = [place for place in covered if self.shapes[place].area]
        counts = {"sector": len(sectors), "airport": len(covered) - len(sectors)}
        places = " and ".join(counted(n, word) for word, n in counts.items() if n)
        outcome = Outcome(
            f"{name} leaves {storm.percent:g}% of capacity, over {places}."
            + " A sector loses by the area covered." * bool(sectors),
            name=name,
        )
        for place, part in covered.items():
            percent = round(100 - part * (100 - storm.percent), 1 if part < 1 else 9)
            outcome.rows.append(
                Share(place, Percent(percent), since=storm.since, until=storm.until)
            )
            if not percent:  # closed, whatever its limits, and also to flights that are inside
                kind: Kind = "occupancy" if place in sectors else "movement"
                outcome.rows.append(
                    Capacity(place, kind, 0, self._period, None, storm.since, storm.until)
                )
        if unmapped := sorted(self._places - self.shapes.keys()):
            outcome.caveats.append(f"{name} cannot cut what is not on the map: {some(unmapped)}.")
        return outcome

    def _covered(self, storm: Storm) -> dict[str, float]:
        """The part of each place that lies under the storm, to a hundredth, if any."""
        drawn = _area_of(storm.geometry)
        # Longitudes may be given from 0 to 360, or run on past the date line.
        turns = [shapely.affinity.translate(drawn, turn) for turn in (-360, 0, 360)]
        area, covered = shapely.union_all(turns), {}
        for name, shape in self.shapes.items():
            if area.intersects(shape):
                part = area.intersection(shape).area / shape.area if shape.area else 1.0
                covered[name] = round(part, 2)
        return {name: part for name, part in covered.items() if part}
