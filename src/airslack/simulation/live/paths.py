"""The paths among which the planner chooses, with the limits that count on each."""

import math
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from airslack.model.arrays import Coded, starts_of
from airslack.model.capacities.paths import counted
from airslack.model.capacities.places import places_of
from airslack.model.route import Network
from airslack.model.scenario import Columns, Scenario
from airslack.model.settings import Settings
from airslack.simulation.live.arrays import PATH
from airslack.simulation.live.counting import Counting
from airslack.simulation.live.flight_model import flying_seconds
from airslack.simulation.live.policies import Policy

MOST_PATHS = 16  # of one route


def gate_weight(settings: Settings) -> float:
    """What a period at the gate costs. It is never free, as a replay counts every minute."""
    return settings.ground_weight or 1.0


def air_weight(settings: Settings) -> float:
    return max(settings.airborne_weight, gate_weight(settings))


class PathTable:
    """The paths of each route are adjacent, with the cheapest first.

    An airline that has limits of its own also has paths of its own.

    Attributes:
        spans: By flight of the scenario: its first path, and the one after its last.
        node_names, elapsed: By node of a path. The least time since take-off is in whole seconds.
    """

    def __init__(self, scenario: Scenario, counting: Counting, policy: Policy) -> None:
        settings, day, airlines = scenario.settings, Columns(scenario), counting.blocks.airlines
        graph, kinds = day.graph, len(airlines.names)
        groups, group = np.unique(day.route * kinds + airlines.codes, return_inverse=True)
        (route, airline), names = np.divmod(groups, kinds), list(graph)
        found = [_ways(graph[names[number]], settings, policy) for number in route.tolist()]
        starts, ways = starts_of(np.array([*map(len, found)])), [*chain.from_iterable(found)]
        self.spans = starts[group], starts[group + 1]

        self.paths = paths = np.zeros(len(ways), dtype=PATH)
        paths["nodes"] = [len(way.nodes) for way in ways]
        ends, owner = starts_of(paths["nodes"]), np.repeat(np.arange(len(found)), np.diff(starts))
        path = np.repeat(np.arange(len(ways)), paths["nodes"])
        nodes = graph.first_node[route[owner[path]]] + [k for way in ways for k in way.nodes]
        least, lost = graph.least[nodes], np.array([m for way in ways for m in way.lost_min])
        self.node_names, self.elapsed = graph.name.at(nodes), 1.0 * flying_seconds(least + lost)
        paths["first_node"] = ends[:-1]
        paths["detour"] = (self.elapsed - flying_seconds(least))[ends[1:] - 1]
        paths["cost"] = [way.cost / gate_weight(settings) * settings.period_min for way in ways]

        places, take_off = Coded(*places_of(self.node_names.compact())), ends[path]
        own = take_off, ends[path + 1] - 1, airline[owner[path]]
        node, series = counted(counting.blocks, places, *own)
        paths["first_count"], paths["end_count"] = np.searchsorted(node, [ends[:-1], ends[1:]])
        self.counts = counts = counting.limits[series]
        for end in ("position", "until"):
            counts[end] += node - take_off[node]
        _, first = np.unique(path[node] * len(counting.limits) + series, return_index=True)
        counts["again"] = ~np.isin(np.arange(len(node)), first)


class _Way(NamedTuple):
    cost: float  # above that of the route's cheapest
    nodes: tuple[int, ...]
    lost_min: list[float]  # by each node, against the quickest way there


def _ways(network: Network, settings: Settings, policy: Policy) -> list[_Way]:
    arcs = {(arc[0], head): arc for head, into in enumerate(network.incoming) for arc in into}
    minute = air_weight(settings) / settings.period_min + settings.detour_weight
    costs = {leg: minute * lost + cost for leg, (_, _, lost, cost) in arcs.items()}
    paths = {tuple(network.shortest_path())}
    if (policy.reroute or policy.priced) and len(arcs) >= len(network.nodes):
        dear = {leg: math.inf for leg, arc in arcs.items() if arc[2] and not policy.reroute}
        paths |= _cheapest_by_each_leg(costs | dear)
    longest = network.shortest + max(0, settings.max_extra_duration - settings.min_window)
    ways = []
    for nodes in paths:
        legs = list(pairwise(nodes))
        lost = list(accumulate((arcs[leg][2] for leg in legs), initial=0.0))
        if sum(arcs[leg][1] for leg in legs) <= longest and (policy.reroute or not lost[-1]):
            ways.append(_Way(sum(costs[leg] for leg in legs), nodes, lost))
    ways.sort()
    return [way._replace(cost=way.cost - ways[0].cost) for way in ways[:MOST_PATHS]]


def _cheapest_by_each_leg(costs: dict[tuple[int, int], float]) -> set[tuple[int, ...]]:
    """A network may have millions of paths. These are few, and yet use all of it."""
    legs = sorted(costs, key=lambda leg: leg[1])
    end = legs[-1][1]
    to: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, (0,))}
    onward: dict[int, tuple[float, tuple[int, ...]]] = {end: (0.0, (end,))}
    for tail, head in legs:
        way = to[tail][0] + costs[tail, head], (*to[tail][1], head)
        to[head] = min(way, to.get(head, way))
    for tail, head in reversed(legs):
        way = onward[head][0] + costs[tail, head], (tail, *onward[head][1])
        onward[tail] = min(way, onward.get(tail, way))
    return {to[tail][1] + onward[head][1] for tail, head in legs}
