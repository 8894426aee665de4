"""Which places a name, a pattern or an area stands for."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from airslack.model.capacity import Kind
from airslack.model.route import location_of
from airslack.model.scenario import Scenario


def matching(pattern: str, locations: Collection[str]) -> list[str]:
    """The locations that a capacity row names. Only `*` and `?` are special."""
    if "*" not in pattern and "?" not in pattern:
        return [pattern] if pattern in locations else []
    regex = re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."), re.DOTALL)
    return [location for location in locations if regex.fullmatch(location)]


class Places:
    """The places on some routes, each given as its nodes from origin to destination."""

    def __init__(self, routes: Iterable[Sequence[str]], areas: Mapping[str, Sequence[str]]) -> None:
        routes = list(routes)
        origins = {location_of(nodes[0]) for nodes in routes}
        destinations = {location_of(nodes[-1]) for nodes in routes}
        sectors = set(map(location_of, {node for nodes in routes for node in nodes[1:-1]}))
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
        return cls((route.ordered_nodes() for route in scenario.routes), scenario.areas)

    @classmethod
    def within_reach(cls, scenario: Scenario) -> "Places":
        """Those that some flight may pass under the scenario's settings."""
        return cls((network.nodes for network in scenario.networks.values()), scenario.areas)

    def members(self, name: str, kind: Kind | None = None) -> list[str]:
        """The places with traffic of a kind, or of any, that a name stands for; sorted."""
        if (name, kind) not in self._members:
            patterns, among = self.areas.get(name, (name,)), self._with_traffic[kind]
            found = {place for pattern in patterns for place in matching(pattern, among)}
            self._members[name, kind] = sorted(found)
        return self._members[name, kind]
