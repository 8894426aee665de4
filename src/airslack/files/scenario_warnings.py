"""Flights and areas that are valid, but probably not what was meant. Rows count from 1."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise

from airslack.capacities.places import matching
from airslack.errors import Problem
from airslack.model.route import location_of
from airslack.model.scenario import Scenario
from airslack.wording import some, suggestion

# A few flights this long before or after all others have a mistyped date, as a rule.
LONELY_GAP = timedelta(hours=18)
LONELY_SHARE = 1 / 3  # of the largest group of flights


def flight_warnings(scenario: Scenario) -> Iterator[Problem]:
    """Flights that leave on another day than the rest."""
    flights = scenario.flights
    order = sorted(range(len(flights)), key=lambda index: flights[index].departure)
    groups = [order[:1]]
    for before, index in pairwise(order):
        if flights[index].departure - flights[before].departure > LONELY_GAP:
            groups.append([])
        groups[-1].append(index)
    main = max(groups, key=len)
    for group in (group for group in groups if len(group) <= LONELY_SHARE * len(main)):
        message = (
            f"{some(flights[index].name for index in group)} leave{'s' * (len(group) == 1)} on "
            f"{flights[group[0]].departure:%Y-%m-%d}, far from the {len(main):,} flights of "
            f"{flights[main[len(main) // 2]].departure:%Y-%m-%d}"
        )
        yield Problem(message, "Check the date", "flights", group[0] + 1)


def area_warnings(scenario: Scenario) -> Iterator[Problem]:
    """Members of areas that match nothing, and areas spelt two ways."""
    if not scenario.areas:
        return
    nodes = {node for route in scenario.routes for leg in route.legs for node in leg[:2]}
    places = set(map(location_of, nodes))
    rows = [(area, member) for area, own in scenario.areas.items() for member in own]
    spelt: dict[str, str] = {}
    for number, (area, member) in enumerate(rows, start=1):
        letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", area).casefold())
        if (other := spelt.setdefault(letters, area)) != area:
            message = f"{area!r} and {other!r} are counted as two areas"
            yield Problem(message, "Spell them alike if they are one", "areas", number)
        if not matching(member, places):
            remedy = suggestion(member, places, "Check the name, and give each member its own row")
            yield Problem(f"{member!r} in area {area!r} matches no place", remedy, "areas", number)
