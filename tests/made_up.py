"""Made-up tracks and airspace for the importers' tests."""

import json
import re
import warnings
from contextlib import contextmanager

import airportsdata
import numpy as np
import polars as pl

from airslack import InputWarning
from airslack.model.route import location_of

NOON = 1893499200  # 2030-01-01 12:00 UTC
_AIRPORTS = airportsdata.load()


def box(west, east, south=-1, north=1):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def sector(name, *rings, **properties):
    geometry = {"type": "Polygon", "coordinates": list(rings)}
    return {"type": "Feature", "properties": {"name": name, **properties}, "geometry": geometry}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def place(code):
    return np.array([_AIRPORTS[code][key] for key in ("lon", "lat", "elevation")])


def leg(origin, destination, at_min=0, minutes=40, step_s=60, callsign="TST1", stand_min=0):
    """Positions from runway to runway, with ground rows for `stand_min` on either side."""
    seconds = np.arange(-60 * stand_min, 60 * (minutes + stand_min) + 1, step_s)
    share = (seconds / 60 / minutes).clip(0, 1)
    lon, lat, ground = (place(origin) + share[:, None] * (place(destination) - place(origin))).T
    feet = np.minimum(ground + 2_000 * minutes * np.minimum(share, 1 - share), 30_000)
    columns = {
        "timestamp": NOON + 60 * at_min + seconds,
        "icao24": "abc123",
        "callsign": callsign,
        "latitude": lat,
        "longitude": lon,
        "altitude": feet.round(),
        "onground": (seconds < 0) | (seconds > 60 * minutes),
    }
    return pl.DataFrame(columns)


def flights(imported):
    """(name, origin, destination, take-off, minutes) for each flight of one path."""
    minutes = {r.name: sum(leg.minutes for leg in r.legs) for r in imported.scenario.routes}
    return [
        (f.name, f.origin, f.destination, f"{f.departure:%H:%M}", round(minutes[f.route], 1))
        for f in imported.scenario.flights
    ]


def entries(scenario):
    """(place, minutes from take-off) along the first route, without its origin."""
    minutes, found = 0, []
    for leg in scenario.routes[0].legs:
        minutes += leg.minutes
        found.append((location_of(leg.head), round(minutes, 2)))
    return found


@contextmanager
def no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        yield


FILES = {
    "flights": "flight,origin,destination,departure,route\n"
    + "".join(f"F{number},A,B,2030-01-01 06:00,R\n" for number in range(3)),
    "routes": "route,from,to,minutes\nR,A,X,10\nR,X,B,60\n",
    "capacities": "location,kind,capacity,per_min\nA,departure,2,15\n",
}


def warned(action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = action()
    return result, "\n".join(str(warning.message) for warning in caught)


def mutated(text, random):
    """With a few slips: a stretch lost, repeated or moved, or an odd word put in."""
    odd = [
        "",
        "0",
        "-1",
        "99999",
        "1e999",
        "NaN",
        "null",
        "[]",
        "{}",
        '"',
        ":",
        ",",
        "\n",
        "/",
        "ALL",
    ]
    for _ in range(random.randint(1, 3)):
        words = re.findall(r"\w+|\W", text)
        first, other = random.randrange(len(words)), random.randrange(len(words))
        words[first : first + random.choice([1, 1, 1, 3, 12])] = random.choice(
            [[random.choice(odd)], words[other : other + 1], words[other : other + 8]]
        )
        text = "".join(words) or " "
    return text
