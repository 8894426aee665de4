"""Which places a name, a pattern or an area stands for."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from airslack.model.arrays import Coded, Ints
from airslack.model.capacity import ONE_FLIGHT, Kind
from airslack.model.route import location_of
from airslack.model.scenario import Columns, Scenario


def matching(pattern: str, locations: Collection[str]) -> list[str]:
    """The locations that a capacity row names. Only `*` and `?` are special."""
    if "*" not in pattern and "?" not in pattern:
        return [pattern] if pattern in locations else []
    regex = re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."), re.DOTALL)
    return [location for location in locations if regex.fullmatch(location)]


def airlines_named(scenario: Scenario, name: str) -> set[str]:
    """The scenario's airlines that a code, a pattern or an area stands for."""
    known = set(Columns(scenario).flights.airline) - {""}
    return {
        code for pattern in scenario.areas.get(name, (name,)) for code in matching(pattern, known)
    }


def flights_named(scenario: Scenario, name: str) -> set[str]:
    """The single flights that an area lists, for the `airline` of a row."""
    members = scenario.areas.get(name, ())
    return {member.removeprefix(ONE_FLIGHT) for member in members if member.startswith(ONE_FLIGHT)}


def places_of(nodes: Coded) -> Coded:
    places = Coded.of([*map(location_of, nodes.names)])
    return places.at(nodes.codes)


class Places:
    """The places on some routes. The nodes of each begin at its `first`, in flying order."""

    def __init__(self, nodes: Coded, first: Ints, areas: Mapping[str, Sequence[str]]) -> None:
        inner = np.ones(len(nodes.codes), dtype=np.bool_)
        inner[first[:-1]] = inner[first[1:] - 1] = False
        origins, destinations, sectors = (
            set(map(location_of, nodes.at(own).compact().names))
            for own in (first[:-1], first[1:] - 1, inner)
        )
        self.areas, self.all = areas, origins | destinations | sectors
        self._with_traffic: dict[Kind | None, set[str]] = {
            None: self.all,
            "departure": origins,
            "arrival": destinations,
            "movement": origins | destinations,
            "entry": sectors,
            "occupancy": sectors,
        }
        self._members: dict[tuple[str, Kind | None], list[str]] = {}

    @classmethod
    def on_any_route(cls, scenario: Scenario) -> "Places":
        """No setting and no change of flights adds to these, so rows made for them stay right."""
        return cls(*Columns(scenario).legs.nodes[:2], scenario.areas)

    @classmethod
    def on_routes_flown(cls, scenario: Scenario) -> "Places":
        """Whatever the settings."""
        return cls(*Columns(scenario).flown_legs.nodes[:2], scenario.areas)

    @classmethod
    def within_reach(cls, scenario: Scenario) -> "Places":
        """Those that some flight may pass under the scenario's settings."""
        graph = Columns(scenario).graph
        return cls(graph.name, graph.first_node, scenario.areas)

    def members(self, name: str, kind: Kind | None = None) -> list[str]:
        """The places with traffic of a kind, or of any, that a name stands for; sorted."""
        if (name, kind) not in self._members:
            patterns, among = self.areas.get(name, (name,)), self._with_traffic[kind]
            found = {place for pattern in patterns for place in matching(pattern, among)}
            self._members[name, kind] = sorted(found)
        return self._members[name, kind]
