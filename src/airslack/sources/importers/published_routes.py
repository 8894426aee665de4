"""Published routes as GeoJSON lines, and the choice of a few for each pair of airports.

Beside a pair's shortest route, a longer one must fit `max_extra_duration_min` less
`min_window_min`, lie 10 NM from each shorter one for a fifth of the way, and avoid a fifth of that
one's sectors. If the shortest exceeds the great circle by 15% plus 40 NM, the great circle is
flown.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from airslack.files.geojson import read_features, refuse_other_maps
from airslack.files.table import key_of
from airslack.model.route import BETWEEN_NAMES
from airslack.sources.importers.account import Account
from airslack.sources.importers.airports import icao_of, in_space, nearest_airfield
from airslack.sources.importers.modelled_tracks import NM, Line, Lines, flying_seconds
from airslack.support.errors import InputError, Problem

Pair = tuple[str, str]  # of ICAO codes

# The shortest route is a long detour beyond this share of the great circle, plus this many metres.
LONGEST_SHARE, LONGEST_EXTRA_M = 1.15, 40 * NM
APART_M, APART_SHARE = 10 * NM, 0.2  # two routes differ if so far apart for so much of the way
OTHER_SECTORS = 0.2  # and if the longer avoids this share of the other's sectors
AT_AIRPORT_M = 30_000  # how near a line's end names its airport, where no property does
_SAMPLES = np.linspace(0, 1, 22)[1:-1]
_ENDS = (("origin", "adep", "from", "orig", "dep"), ("destination", "ades", "to", "dest", "arr"))
_NAMES = "name", "code", "routecode", "rcode", "routename", "id"


class Published(NamedTuple):
    line: Line
    name: str  # empty if the file gives none


def read_routes(paths: Sequence[Path], account: Account) -> dict[Pair, list[Published]]:
    """The lines in these files, by their airports.

    Raises:
        InputError: If a file is not GeoJSON, or has no line between two airports.
    """
    routes = defaultdict(list)
    for path in paths:
        refuse_other_maps(path)
        properties, shapes = read_features(path)
        lines, rows = [], []
        for own, shape in zip(properties, shapes, strict=True):
            if (line := _line(shape)) is not None:
                lines.append(line)
                rows.append({key_of(key): value for key, value in own.items()})
        pairs = zip(*(_airports(rows, lines, end) for end in (0, -1)), strict=True) if lines else ()
        named = map(Published, lines, map(_name, rows))
        known = [(pair, own) for pair, own in zip(pairs, named, strict=True) if all(pair)]
        if not known:
            remedy = "Give LineStrings with the properties origin and destination"
            raise InputError(Problem("holds no route between two airports", remedy, str(path)))
        account.repair(
            "routes that are not a line between two airports, left out", len(shapes) - len(known)
        )
        for pair, route in known:
            routes[pair].append(route)
    return routes


def _name(row: Mapping[str, Any]) -> str:
    name = next((str(row[key]) for key in _NAMES if row.get(key) is not None), "")
    return " ".join(name.replace(BETWEEN_NAMES, "/").split())


def _line(shape: Any) -> Line | None:
    """The turns of a line, which may be in parts where it crosses the antimeridian."""
    if shape.geom_type in ("LineString", "MultiLineString") and not shape.is_empty:
        return shapely.get_coordinates(shape)
    return None


def _airports(rows: list[dict[str, Any]], lines: list[Line], end: int) -> list[str]:
    """Each line's airport at one end: as named, else the one that it is at, else empty."""
    code, metres, _ = nearest_airfield(in_space(*np.array([line[end] for line in lines]).T), True)
    named = [next((row[key] for key in _ENDS[end] if row.get(key)), "") for row in rows]
    return icao_of(
        [
            str(name).strip() or (near if away < AT_AIRPORT_M else "")
            for name, near, away in zip(named, code, metres, strict=True)
        ]
    )


def candidates(
    routes: Mapping[Pair, list[Published]], pairs: Sequence[Pair], ends: Any, spare_s: float
) -> list[list[Published] | None]:
    """For each pair, its routes that lie apart and can be flown, the shortest first.

    Args:
        routes: What `read_routes` gave.
        pairs: The airports.
        ends: A row of their longitudes and latitudes for each pair.
        spare_s: How much longer than the shortest a route may take.

    Returns:
        None for a pair that has no route, and no lines for one with only long detours.
    """
    ends = ends.reshape(-1, 2, 2)
    lines = [
        [Published(_between(line, at), name) for line, name in routes.get(pair, ())]
        for pair, at in zip(pairs, ends, strict=True)
    ]
    if not (every := [line for own in lines for line in own]):
        return [None] * len(pairs)
    laid = Lines([own.line for own in every])
    seconds = flying_seconds(laid.lengths, laid.lengths)
    sampled = np.repeat(np.arange(len(every)), len(_SAMPLES))
    places = in_space(*laid.at(sampled, np.outer(laid.lengths, _SAMPLES).ravel()))
    places = places.reshape(len(every), -1, 3)
    longest = LONGEST_SHARE * Lines(list(ends)).lengths + LONGEST_EXTRA_M

    chosen: list[list[Published] | None] = []
    first = 0
    for own, most in zip(lines, longest, strict=True):
        order = first + np.argsort(laid.lengths[first : first + len(own)], kind="stable")
        first += len(own)
        kept: list[int] = []
        for line in order if own and laid.lengths[order[0]] <= most else ():
            apart = np.linalg.norm(places[kept] - places[line], axis=2) > APART_M
            if seconds[line] - seconds[order[0]] <= spare_s and all(
                apart.mean(axis=1) >= APART_SHARE
            ):
                kept.append(line)
        chosen.append([every[line] for line in kept] if own else None)
    return chosen


def _between(line: Line, airports: Any) -> Line:
    """The line from one airport to the other, whichever way it is drawn and wherever it stops."""
    tips, ends = in_space(*line[[0, -1]].T), in_space(*airports.T)
    backwards = np.linalg.norm(tips[::-1] - ends) < np.linalg.norm(tips - ends)
    return np.vstack([airports[0], line[::-1] if backwards else line, airports[1]])


def differing(sectors: Sequence[set[str]], most: int) -> list[int]:
    """Which routes to keep, given the sectors of each, the shortest first."""
    kept: list[int] = []
    for number, own in enumerate(sectors):
        avoided = (len(sectors[k] - own) / max(1, len(sectors[k])) for k in kept)
        if len(kept) < most and all(share >= OTHER_SECTORS for share in avoided):
            kept.append(number)
    return kept
