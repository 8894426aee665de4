"""Each control centre as an area, so that an advisory's list of centres can be honoured."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import shapely

from airslack.sources.importers.airports import icao_of
from airslack.sources.importers.airspace import Volume
from airslack.sources.importers.centre_table import CENTRE_OF, NEIGHBOURS, plain_centre

NEAR_DEGREES = 0.5  # outlines leave gaps, and an airport on a coast may lie just outside them


def centre_areas(
    volumes: Sequence[Volume], geometry: Mapping[str, Any], places: Collection[str]
) -> dict[str, list[str]]:
    """A centre's sectors on the map, and its airports. No area has a place's name.

    An airport that the FAA's table lacks belongs to the centre of the lowest sector above it.
    """
    owned = [
        volume
        for volume in volumes
        if volume.centre and volume.centre not in places and not {"*", "?"} & set(volume.centre)
    ]
    members = defaultdict(set)
    for volume in owned:
        if volume.name in places:
            members[volume.centre].add(volume.name)
    tree = shapely.STRtree([volume.outline for volume in owned])
    named = {plain_centre(str(volume.centre)): volume.centre for volume in owned}
    in_the_states = bool(named.keys() & NEIGHBOURS.keys())
    airports = [f for f in geometry["features"] if owned and f["properties"]["kind"] == "airport"]
    names = [feature["properties"]["name"] for feature in airports]
    for feature, name, icao in zip(airports, names, icao_of(names), strict=True):
        if in_the_states and (centre := CENTRE_OF.get(icao)):
            if centre not in places:
                members[named.get(centre, centre)].add(name)
        else:
            lon, lat = feature["geometry"]["coordinates"]
            point = shapely.MultiPoint([(lon + turn, lat) for turn in (0, -360, 360)])
            if near := [owned[k] for k in tree.query_nearest(point, NEAR_DEGREES)]:
                lowest = min(near, key=lambda volume: (volume.floor, volume.outline.area))
                members[lowest.centre].add(name)
    return {str(centre): sorted(members[centre]) for centre in sorted(members, key=str)}
