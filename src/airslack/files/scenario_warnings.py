"""Flights and areas that are valid, but probably not what was meant. Rows count from 1."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from airslack.model.capacities.places import matching
from airslack.model.capacity import ONE_FLIGHT
from airslack.model.flight_columns import MICROSECOND
from airslack.model.route import location_of
from airslack.model.scenario import Columns, Scenario
from airslack.support.errors import Problem
from airslack.support.wording import some, suggestion

# A few flights this long before or after all others have a mistyped date, as a rule.
LONELY_GAP = timedelta(hours=18)
LONELY_SHARE = 1 / 3  # of the largest group of flights


def flight_warnings(scenario: Scenario) -> Iterator[Problem]:
    """Flights that leave on another day than the rest."""
    flights = Columns(scenario).flights
    order = np.argsort(flights.departure, kind="stable")
    gaps = np.diff(flights.departure[order]) > LONELY_GAP // MICROSECOND
    groups = np.split(order, np.flatnonzero(gaps) + 1)
    main = max(groups, key=len)
    for group in (group.tolist() for group in groups if len(group) <= LONELY_SHARE * len(main)):
        ours, theirs = (scenario.flights[k].departure for k in (group[0], main[len(main) // 2]))
        message = (
            f"{some(flights.name[index] for index in group)} leave{'s' * (len(group) == 1)} on "
            f"{ours:%Y-%m-%d}, far from the {len(main):,} flights of {theirs:%Y-%m-%d}"
        )
        yield Problem(message, "Check the date", "flights", group[0] + 1)


def area_warnings(scenario: Scenario) -> Iterator[Problem]:
    """Members of areas that match nothing, and areas spelt two ways."""
    if not scenario.areas:
        return
    places = set(map(location_of, Columns(scenario).legs.ends.names))
    airlines = set(Columns(scenario).flights.airline)  # an area may also be a group of these
    rows = [(area, member) for area, own in scenario.areas.items() for member in own]
    spelt: dict[str, str] = {}
    for number, (area, member) in enumerate(rows, start=1):
        letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", area).casefold())
        if (other := spelt.setdefault(letters, area)) != area:
            message = f"{area!r} and {other!r} are counted as two areas"
            yield Problem(message, "Spell them alike if they are one", "areas", number)
        if member.startswith(ONE_FLIGHT):
            if member.removeprefix(ONE_FLIGHT) not in Columns(scenario).flights.number:
                message = f"{member!r} in area {area!r} names no flight"
                yield Problem(message, "Check the name", "areas", number)
        elif not matching(member, places) and not matching(member, airlines):
            remedy = suggestion(member, places, "Check the name, and give each member its own row")
            yield Problem(f"{member!r} in area {area!r} matches no place", remedy, "areas", number)
