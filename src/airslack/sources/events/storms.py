"""The places of a scenario's map that lie under storms."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
import shapely
import shapely.affinity

from airslack.model.capacities.places import Places
from airslack.model.capacity import Capacity, Kind, Percent, Row, Share
from airslack.model.events import Storm
from airslack.model.flight import ALOFT
from airslack.model.immutable import remembered
from airslack.model.leg_columns import LegColumns
from airslack.model.maps import LEVEL_KEYS
from airslack.model.scenario import Columns, Scenario
from airslack.model.validation import span_faults
from airslack.model.value_rules import Faults, fault
from airslack.sources.events.outcome import Outcome
from airslack.sources.importers.airspace.outlines import TALL, whole
from airslack.support.wording import counted, some

CEILING = 450  # the flight level up to which a sector without a top has its traffic
LOW = 100  # a storm that begins above this flight level spares the airports
_SHAPE_ERRORS = (LookupError, TypeError, AttributeError, ValueError, shapely.errors.ShapelyError)


def storm_faults(storm: Storm) -> Faults:
    if area_of(storm.geometry).is_empty:
        yield fault(
            "geometry", "size", "its geometry encloses no area", "Draw a Polygon or a MultiPolygon"
        )
    if not isinstance(storm.percent, int | float | Real):
        yield fault("share", "type", f"percent is {storm.percent!r}", "Give a number from 0 to 100")
    elif not 0 <= storm.percent <= 100:
        remedy = "Give what is left of capacity, from 0% to 100%"
        yield fault("share", "range", f"its share is {storm.percent:g}%", remedy)
    levels = [level for level in (storm.floor, storm.top) if level is not None]
    if not all(isinstance(level, Real) and level >= 0 for level in levels) or levels != sorted(
        levels
    ):
        message = f"its floor is {storm.floor} and its top {storm.top}"
        yield fault("floor", "range", message, "Give flight levels, in that order")
    yield from span_faults(storm.since, storm.until)


def area_of(geometry: Mapping[str, Any]) -> Any:
    """The polygons in a geometry, mended where an outline crosses itself.

    Across the date line, its longitudes run on past 180.
    """
    try:
        shape = shapely.geometry.shape(geometry)
    except _SHAPE_ERRORS:
        return shapely.Polygon()
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        return shapely.Polygon()
    west, south, east, north = shapely.bounds(shape)
    if shape.area and east - west > 180 and north - south < TALL:
        # No storm is half as wide as the world, so of the two ways round it takes the shorter.
        readings = (whole(shape, clockwise).outline for clockwise in (False, True))
        return min(readings, key=lambda outline: outline.area)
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
        "geometry": json.loads(shapely.to_geojson(area_of(storm.geometry))),
    }


@remembered
def outlines_of(
    legs: LegColumns, geometry: Mapping[str, Any] | None
) -> tuple[dict[str, Any], dict[str, tuple[float, float]]]:
    """The shape of each place on these legs that has one, and the levels of those that have any."""
    places, parts, bands = Places(*legs.nodes[:2], {}).all, defaultdict(list), {}
    for feature in (geometry or {}).get("features", ()):
        if (name := str(feature["properties"]["name"])) in places:
            parts[name].append(feature["geometry"])
            levels = [feature["properties"].get(key) for key in LEVEL_KEYS]
            floor, top = (k if _is_level(k) else None for k in levels)
            if (floor, top) != (None, None):
                bands[name] = floor or 0, top or CEILING
    shapes = {name: _shape_of(own) for name, own in sorted(parts.items())}
    return {name: shape for name, shape in shapes.items() if not shape.is_empty}, bands


class Chart:
    """The places of a scenario's map that are on its routes."""

    def __init__(self, scenario: Scenario, places: Places) -> None:
        self._scenario, self._places = scenario, places.all
        self.shapes, self._levels = outlines_of(Columns(scenario).legs, scenario.geometry)

    def outcome_of(self, storms: Sequence[Storm]) -> Outcome:
        """An airport under a storm keeps its share. A sector loses in proportion to its volume.

        The storms have one share, and a place that several of them cover is cut once.
        """
        percent, names = storms[0].percent, [*dict.fromkeys(storm.name for storm in storms)]
        called = names[0] if re.fullmatch(r"storm \d+", names[0]) else f"storm {names[0]!r}"
        name = f"The weather ({some(names, 3)})" if storms[1:] else called[0].upper() + called[1:]
        covers: dict[str, list[tuple[Storm, Any]]] = defaultdict(list)
        for storm in storms:
            # Longitudes may be given from 0 to 360, or run on past the date line.
            drawn = area_of(storm.geometry)
            area = shapely.union_all([shapely.affinity.translate(drawn, k) for k in (-360, 0, 360)])
            shapely.prepare(area)
            for place, shape in self.shapes.items():
                if area.intersects(shape):
                    covers[place].append((storm, area.intersection(shape)))
        rows = [row for place in sorted(covers) for row in self._rows(place, covers[place])]
        if not rows:
            return Outcome("", caveats=[f"{name} {self._why_idle(bool(covers))}"])
        cut = {row.location for row in rows}
        sectors = [place for place in cut if self.shapes[place].area]
        counts = {"sector": len(sectors), "airport": len(cut) - len(sectors)}
        places = " and ".join(counted(n, word) for word, n in counts.items() if n)
        note = f"{name} leaves {percent:g}% of capacity, over {places}."
        note += " A sector loses by the area covered." * bool(sectors)
        outcome = Outcome(note, rows, name=name)
        flat = sorted(place for place in sectors if place not in self._levels)
        if flat and any(storm.top is not None or storm.floor for storm in storms):
            outcome.caveats.append(
                f"{name} cuts sectors without levels at every height: {some(flat)}."
            )
        # ALOFT stands for no place.
        if unmapped := sorted(self._places - self.shapes.keys() - {ALOFT}):
            outcome.caveats.append(f"{name} cannot cut what is not on the map: {some(unmapped)}.")
        return outcome

    def _why_idle(self, in_outline: bool) -> str:
        if in_outline:
            return "covers next to nothing of any place at its levels."
        west, south, east, north = shapely.total_bounds(list(self.shapes.values()))
        return (
            f"covers no place with traffic. The map spans the longitudes {west:.1f} to "
            f"{east:.1f} and the latitudes {south:.1f} to {north:.1f}; longitude comes first."
        )

    def _rows(self, place: str, covers: list[tuple[Storm, Any]]) -> Iterator[Row]:
        """One share for each span in which the same storms are over the place."""
        times = {time for storm, _ in covers for time in (storm.since, storm.until) if time}
        edges: list[datetime | None] = [None, *sorted(times), None]
        for since, until in pairwise(edges):
            over = [pair for pair in covers if _lasts_through(pair[0], since, until)]
            if not (part := round(self._part(place, over), 2)):
                continue
            worst = max(over, key=lambda pair: self._part(place, [pair]))[0]
            percent = round(100 - part * (100 - worst.percent), 1 if part < 1 else 9)
            yield Share(place, Percent(percent), since=since, until=until, measure=worst.name)
            if not percent:  # closed, whatever its limits, and also to flights that are inside
                kind: Kind = "occupancy" if self.shapes[place].area else "movement"
                begins = since and self._scenario.time_of(self._scenario.period_of(since))
                span = self._scenario.settings.period_min, None, begins, until
                yield Capacity(place, kind, 0, *span, measure=worst.name)

    def _part(self, place: str, over: list[tuple[Storm, Any]]) -> float:
        """How much of a place these storms fill."""
        if not (area := self.shapes[place].area):
            return float(any((storm.floor or 0) <= LOW for storm, _ in over))
        if place not in self._levels:
            return float(shapely.union_all([cover for _, cover in over]).area / area)
        floor, ceiling = self._levels[place]
        ceiling = max(min(ceiling, CEILING), floor + 1)
        bands = [
            (storm.floor or 0, ceiling if storm.top is None else storm.top) for storm, _ in over
        ]
        edges = sorted(
            {floor, ceiling, *(k for band in bands for k in band if floor < k < ceiling)}
        )
        filled = sum(
            (high - low)
            * shapely.union_all(
                [
                    own
                    for (a, b), (_, own) in zip(bands, over, strict=True)
                    if a <= low and high <= b
                ]
            ).area
            for low, high in pairwise(edges)
        )
        return float(filled / area / (ceiling - floor))


def _is_level(value: Any) -> bool:
    """A map may have been edited by hand, and hold anything."""
    return isinstance(value, Real) and abs(float(value)) < 1e6


def _shape_of(geometries: list[Mapping[str, Any]]) -> Any:
    parts = [
        shapely.Point(own["coordinates"][:2]) if own.get("type") == "Point" else area_of(own)
        for own in geometries
    ]
    return shapely.union_all(parts) if parts[1:] else parts[0]


def _lasts_through(storm: Storm, since: datetime | None, until: datetime | None) -> bool:
    begun = storm.since is None or (since is not None and storm.since <= since)
    return begun and (storm.until is None or (until is not None and until <= storm.until))
