"""What a plan's delay rests on: modelled or real capacities, and sectors without levels."""

from collections import Counter

import numpy as np

from airslack.analysis.delay_causes import Causes
from airslack.analysis.traffic import Traffic
from airslack.model.capacity import BASES
from airslack.model.maps import LEVEL_KEYS
from airslack.model.scenario import Columns

# A flight is below the levels of en-route sectors for about this long at each end.
LOW_MIN = 15
# The share of a sector's delayed flights that must be so low at one airport.
MOSTLY = 0.5


def delay_by_basis(traffic: Traffic, causes: Causes) -> dict[str, int]:
    """The minutes put down to limits of each basis. Those that state none count as `given`."""
    basis = traffic.blocks.basis[causes.shares["block"].to_numpy()] + 1
    minutes = np.bincount(basis, causes.shares["minutes"].to_numpy(), len(BASES) + 1)
    return dict(zip(("given", *BASES), map(round, minutes.tolist()), strict=True))


def climbs_counted(traffic: Traffic, causes: Causes) -> dict[str, str]:
    """See `Summary.climbs_counted`."""
    scenario, paths, shares = traffic.scenario, traffic.paths, causes.shares
    if not shares["minutes"].sum():
        return {}
    series = traffic.blocks.series
    owner = np.searchsorted([each.offset for each in series], shares["block"].to_numpy(), "right")
    shares = shares.with_columns(place=np.array([each.location for each in series])[owner - 1])
    sector = shares.group_by("place").sum().sort("minutes", "place")["place"][-1]
    drawn = [
        feature["properties"]
        for feature in (scenario.geometry or {}).get("features", ())
        if feature["properties"]["name"] == sector and feature["geometry"].get("type") != "Point"
    ]
    if not drawn or any(own.get(key) is not None for own in drawn for key in LEVEL_KEYS):
        return {}
    flights, period = Columns(scenario).flights, scenario.settings.period_min
    delayed = np.isin(paths.flight, shares.filter(place=sector)["flight"].to_numpy())
    inside = np.array([name == sector for name in paths.place_names])[paths.place] & delayed
    inside &= ~paths.is_take_off & ~paths.is_landing
    low = Counter[str]()
    for window in np.flatnonzero(inside).tolist():
        flight = paths.flight[window]
        if (paths.first[window] - paths.first[paths.take_off[flight]]) * period < LOW_MIN:
            low[flights.origin[flight]] += 1
        elif (paths.first[paths.landing[flight]] - paths.first[window + 1]) * period < LOW_MIN:
            low[flights.destination[flight]] += 1
    airport, count = low.most_common(1)[0] if low else ("", 0)
    return {sector: airport} if count > MOSTLY * inside.sum() else {}
