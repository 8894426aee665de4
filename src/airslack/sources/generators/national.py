"""A made-up national day with hubs, banks and rotations: calm, in a storm, or short of capacity.

A `calm` day has 90% of each place's peak as its capacity, but at least 6, and a `shortage` has 60%
of that. Both are raised where `fpfs` would find no plan. A `storm` allows cancellation, and leaves
35% for 9 hours in a seventh of the sectors and at airports with 7% of the departures. The country
grows with `flights`, and a seed gives the same traffic on each kind of day. Each has a plan, unless
`settings` make its rules stricter.
"""

import math
import random
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import accumulate
from typing import Any, Literal

import numpy as np

from airslack.analysis.demand import shares_of_peaks
from airslack.model.flight import Flight
from airslack.model.maps import feature
from airslack.model.maxima import MAX_FLIGHTS
from airslack.model.scenario import Scenario
from airslack.model.settings import Settings
from airslack.solvers.methods.fpfs import rises_needed
from airslack.sources.generators.country import (
    CELL_KM,
    NATIONAL_FLIGHTS,
    Country,
    Sectorisation,
    make_country,
)
from airslack.support.arguments import checked, out_of_range
from airslack.support.errors import InputError
from airslack.support.runtime.collector import collector_paused

START = datetime(2030, 6, 1, 5, tzinfo=UTC)  # times below are minutes from this
PERIOD_MIN, BLOCK_MIN = 5, 15
_RULES = Settings(start=START, max_extra_duration_min=30, flexibility="fair", airborne_weight=3)
DAYS = {
    "calm": replace(_RULES, max_delay_min=120),
    "storm": replace(_RULES, max_delay_min=360, cancel_cost=120),
    "shortage": replace(_RULES, max_delay_min=240),
}

AIRLINES = 8
MORNING_MIN, MORNING_SHARE = 220, 0.8  # when most aircraft make their first flight
LAST_DEPARTURE_MIN = (900, 1_080)
PARKED_SHARE = 0.08  # of aircraft after each flight
TURNAROUND_MIN, MEAN_SLACK_MIN = 55, 42  # the first includes taxiing
BANK_EVERY_MIN, BANK_MIN, BANKED_SHARE = 120, 40, 0.4

PEAK_SHARE, LEAST_CAPACITY = 0.9, 6  # a place's capacity, from its busiest block
SHORTAGE_SHARE = 0.6  # of that capacity, as is the next
STORM_SHARE, STORM_MIN = 0.35, (420, 960)
STORM_SECTORS, STORM_DEPARTURES = 0.14, 0.07  # the shares of each that lie under a storm
KM_A_DEGREE = 111.2


@checked
@collector_paused()
def generate_national_day(
    seed: int = 0,
    *,
    day: Literal["calm", "storm", "shortage"] = "calm",
    flights: int = NATIONAL_FLIGHTS,
    **settings: Any,
) -> Scenario:
    """Make up a country's day, with hubs, banks and rotations.

    Args:
        seed: Chooses the country and its traffic, which are the same on each kind of day.
        day: A "calm" day, one with a "storm", or one with a "shortage" of capacity everywhere.
        flights: How many flights. The country grows with them.
        **settings: Fields of `Settings`.

    Returns:
        The scenario, with a map.

    Raises:
        InputError: A value is out of range.
    """
    if problems := out_of_range(flights=(flights, 1, MAX_FLIGHTS)):
        raise InputError(problems)
    draw = random.Random(seed)
    arrays = np.random.default_rng(draw.getrandbits(64))
    country = make_country(arrays, flights)
    schedule = _schedule(draw, country, flights)
    number = {name: index for index, name in enumerate(country.names)}
    airspace = Sectorisation(
        arrays, country, Counter((number[f.origin], number[f.destination]) for f in schedule)
    )
    note = "Generated: the country, its traffic, its capacities and its weather are made up."
    rules = replace(DAYS[day], name=f"{day} seed {seed}", note=note)
    scenario = Scenario(schedule, airspace.routes, (), rules, _map(country, airspace))

    rows = shares_of_peaks(scenario, BLOCK_MIN, PEAK_SHARE, LEAST_CAPACITY)
    if day == "shortage":
        rows = [replace(row, capacity=math.ceil(SHORTAGE_SHARE * row.capacity)) for row in rows]
    if rules.cancel_cost is None:  # a plan must exist, even without the on-time margin
        rises = rises_needed(scenario.replace(capacities=rows, on_time_min=PERIOD_MIN))
        rows = [replace(row, capacity=row.capacity + rises[row.location, row.kind]) for row in rows]
    if day == "storm":
        under = _under_storms(draw, country, airspace, Counter(f.origin for f in schedule))
        since, until = (START + timedelta(minutes=minutes) for minutes in STORM_MIN)
        rows += [
            replace(row, capacity=math.ceil(STORM_SHARE * row.capacity), since=since, until=until)
            for row in rows
            if row.location in under
        ]
    return scenario.replace(capacities=rows).replace(**settings)


def _schedule(draw: random.Random, country: Country, count: int) -> list[Flight]:
    """Each aircraft wanders along the links until evening, and often waits for a hub's bank."""
    links = country.links
    onward = [(list(own), list(accumulate(own.values()))) for own in links]
    bases = list(accumulate(sum(own.values()) for own in links))
    first_bank = [draw.randrange(BANK_EVERY_MIN) for _ in range(country.hubs)]
    flights: list[Flight] = []
    while len(flights) < count:
        (here,) = draw.choices(range(len(links)), cum_weights=bases)
        last, previous = draw.uniform(*LAST_DEPARTURE_MIN), None
        time = draw.uniform(0, MORNING_MIN if draw.random() < MORNING_SHARE else last)
        airline = {"airline": f"LINE{draw.randrange(AIRLINES) + 1}"}
        while time <= last and len(flights) < count:
            if here < country.hubs and draw.random() < BANKED_SHARE:
                into_bank = (time - first_bank[here]) % BANK_EVERY_MIN
                if into_bank > BANK_MIN:
                    time += BANK_EVERY_MIN - into_bank + draw.uniform(0, BANK_MIN)
            time = PERIOD_MIN * math.ceil(time / PERIOD_MIN)
            (there,) = draw.choices(onward[here][0], cum_weights=onward[here][1])
            name, pair = (
                f"F{len(flights) + 1:0{len(str(count))}}",
                (country.names[here], country.names[there]),
            )
            departure, turnaround = (
                START + timedelta(minutes=time),
                TURNAROUND_MIN if previous else 0,
            )
            flights.append(
                Flight(name, *pair, departure, "-".join(pair), previous, turnaround, extra=airline)
            )
            if draw.random() < PARKED_SHARE:
                break
            slack = draw.gammavariate(2, MEAN_SLACK_MIN / 2)
            time += country.minutes(here, there) + TURNAROUND_MIN + slack
            here, previous = there, name
    return flights


def _under_storms(
    draw: random.Random, country: Country, airspace: Sectorisation, departures: Counter[str]
) -> set[str]:
    """The places nearest to a storm's eye. A larger country has more storms, far apart."""
    hubs = country.places[: country.hubs]
    eyes = [hubs[draw.randrange(len(hubs))]]

    def distances(points: Any) -> Any:
        return np.min([np.hypot(*(points - eye).T) for eye in eyes], axis=0)

    while len(eyes) < round(country.scale):
        eyes.append(hubs[distances(hubs).argmax()])
    centres = CELL_KM * np.array(airspace.boxes).reshape(-1, 2, 2).mean(axis=2)
    nearest = distances(centres).argsort(kind="stable")[: math.ceil(STORM_SECTORS * len(centres))]
    under, left = {airspace.names[k] for k in nearest}, STORM_DEPARTURES * departures.total()
    for airport in distances(country.places).argsort(kind="stable"):
        if left > 0:
            under.add(country.names[airport])
            left -= departures[country.names[airport]]
    return under


def _map(country: Country, airspace: Sectorisation) -> dict[str, Any]:
    def point(x: float, y: float) -> list[float]:
        """Centred on the equator, where squares stay square."""
        return [round(float(v), 3) for v in ((x, y) - country.size_km / 2) / KM_A_DEGREE]

    features = []
    for name, (west, east, south, north) in zip(airspace.names, airspace.boxes, strict=True):
        corners = (west, south), (east, south), (east, north), (west, north), (west, south)
        ring = [point(CELL_KM * x, CELL_KM * y) for x, y in corners]
        features.append(feature(name, "sector", {"type": "Polygon", "coordinates": [ring]}))
    for name, place in zip(country.names, country.places, strict=True):
        features.append(feature(name, "airport", {"type": "Point", "coordinates": point(*place)}))
    return {"type": "FeatureCollection", "features": features}
