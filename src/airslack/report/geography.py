"""What the map shows: the scenario's outlines or estimated positions, storms, and the coast."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from importlib.resources import files
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import airportsdata
import numpy as np

from airslack.model.arrays import Floats
from airslack.model.capacities.places import places_of
from airslack.model.scenario import Columns, Scenario

COAST_MARGIN = 25  # degrees of land around the places, for panning
# Airports are taken to be real if nearly all codes are known, and flights go at an airliner's pace.
KNOWN_SHARE, KM_PER_MIN = 0.9, (4, 20)
DETOUR_WEIGHT = 0.01  # a detour tells little of where a sector lies
EARTH_RADIUS_KM = 6_371
ZONES_OFFERED = 8


class Geography:
    """Longitudes and latitudes, kept in one piece around the traffic.

    Attributes:
        sectors: Each sector's rings.
        airports: Each airport's point.
        centres: A point for each sector, which paths are drawn through.
        zones: The time zones of the day's airports, where those are real. The busiest is first.
        estimated: The scenario has no map: airports come from their codes, sectors from the routes.
    """

    def __init__(self, scenario: Scenario) -> None:
        sectors: dict[str, list[Floats]] = defaultdict(list)
        airports: dict[str, Floats] = {}
        centres: dict[str, Floats] = {}
        for feature in (scenario.geometry or {}).get("features", ()):
            name, geometry = str(feature["properties"]["name"]), feature["geometry"]
            if geometry["type"] == "Point":
                airports[name] = np.array(geometry["coordinates"][:2], dtype=float)
            elif rings := _rings(geometry):
                sectors[name] += rings
        self.zones = _zones(scenario)
        self.estimated = not (sectors or airports)
        if self.estimated:
            airports, centres = _estimate(scenario)
        longitudes = [at[0] for at in airports.values()] or [r[0][0, 0] for r in sectors.values()]
        angles = np.radians(longitudes)
        self._middle = np.degrees(np.arctan2(np.sin(angles).sum(), np.cos(angles).sum()))
        for name, rings in sectors.items():
            outline = np.array(self._near(max(rings, key=lambda ring: np.ptp(ring, axis=0).prod())))
            centres[name] = (outline.min(axis=0) + outline.max(axis=0)) / 2
        self.sectors = {name: [self._near(r) for r in rings] for name, rings in sectors.items()}
        self.airports = {name: self._near(at) for name, at in airports.items()}
        self.centres = {name: self._near(at) for name, at in centres.items()}

    def outline(self, feature: Mapping[str, Any]) -> list[Any]:
        """The rings of a GeoJSON feature, on this map."""
        return [self._near(ring) for ring in _rings(feature["geometry"])]

    def land(self) -> list[Any]:
        """The rings of the land around the places; none if the map is a diagram."""
        corners = [point for rings in self.sectors.values() for ring in rings for point in ring]
        if not len(points := np.array([*corners, *self.airports.values()])):
            return []
        low, high = points.min(axis=0), points.max(axis=0)
        # A generated grid begins at (0, 0), and no latitude is above 90.
        if not low.any() or np.abs(points[:, 1]).max() > 90:
            return []
        stored = json.loads((files("airslack.report") / "assets" / "land.json").read_bytes())
        found = []
        for steps in stored["rings"]:
            for turn in (-360, 0, 360):
                ring = np.cumsum(np.reshape(steps, (-1, 2)), axis=0) / 100 + (turn, 0)
                reaches = (ring.max(axis=0) > low - COAST_MARGIN) & (
                    ring.min(axis=0) < high + COAST_MARGIN
                )
                if reaches.all():
                    found.append(ring.round(2).tolist())
        return found

    def _near(self, points: Floats) -> Any:
        turns = np.round((points[..., 0].mean() - self._middle) / 360)
        return (points - (360 * turns, 0)).round(3).tolist()


def _rings(geometry: Mapping[str, Any]) -> list[Floats]:
    coordinates = geometry.get("coordinates", ())
    parts = {"Polygon": [coordinates], "MultiPolygon": coordinates}.get(geometry["type"], ())
    return [np.array(ring, dtype=float)[:, :2] for part in parts for ring in part]


def _estimate(scenario: Scenario) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Real airports by their codes, and each sector at the mean of where routes enter it."""
    graph = Columns(scenario).graph
    places = places_of(graph.name)
    ends = places.at(graph.first_node[:-1]), places.at(graph.first_node[1:] - 1)
    codes = {code for end in ends for code in end.compact().names}
    airports = {c: np.array([own["lon"], own["lat"]]) for c, own in _real_airports(codes).items()}
    if not airports:
        return {}, {}
    lon, lat = np.radians(list(airports.values())).T
    vectors = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    start, end = (own.codes_in([*airports]) for own in ends)
    if not (known := (start >= 0) & (end >= 0) & (graph.shortest > 0)).any():
        return {}, {}
    km = EARTH_RADIUS_KM * np.arccos((vectors[start] * vectors[end]).sum(axis=1).clip(-1, 1))
    pace = np.median(km[known] / graph.shortest[known]) / scenario.settings.period_min
    if not KM_PER_MIN[0] < pace < KM_PER_MIN[1]:
        return {}, {}
    weights, nodes = np.full(len(graph.route), DETOUR_WEIGHT), known[graph.route]
    weights[graph.shortest_paths[0]] = 1
    route, places = graph.route[nodes], places.at(nodes).compact()
    along = (graph.earliest[nodes] / graph.shortest[route]).clip(max=1)[:, None]
    at = (1 - along) * vectors[start[route]] + along * vectors[end[route]]
    total = np.zeros((len(places.names), 3))
    np.add.at(total, places.codes, weights[nodes, None] * at)
    x, y, z = total.T
    centres = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    return airports, {name: centres[k] for k, name in enumerate(places.names) if name not in codes}


def _zones(scenario: Scenario) -> list[str]:
    """Zones whose clocks agree on that day count as one, under the name of the busiest."""
    origins = Counter(Columns(scenario).flights.origin)
    zones, alike = Counter[str](), defaultdict[object, Counter[str]](Counter)
    for code, airport in _real_airports(origins).items():
        zones[airport["tz"]] += origins[code]
    for zone, flights in zones.items():
        with suppress(ZoneInfoNotFoundError, ValueError):
            alike[scenario.start.astimezone(ZoneInfo(zone)).utcoffset()][zone] = flights
    busiest = sorted(alike.values(), key=Counter.total, reverse=True)[:ZONES_OFFERED]
    return [own.most_common(1)[0][0] for own in busiest]


def _real_airports(codes: Collection[str]) -> dict[str, Any]:
    """None, unless nearly all are known."""
    found: dict[str, Any] = {}
    for length in (3, 4):
        if likely := sorted(c for c in codes if len(c) == length and c.isupper()):
            known = airportsdata.load("IATA" if length == 3 else "ICAO")
            found |= {code: known[code] for code in likely if code in known}
    return found if len(found) >= KNOWN_SHARE * len(codes) else {}
