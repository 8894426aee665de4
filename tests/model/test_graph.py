"""The graph of all routes is held to `Route.network`, which takes one at a time."""

from random import Random

import numpy as np
import pytest

from airslack import Route
from airslack.model.arrays import Coded
from airslack.model.graph import Graph
from airslack.model.leg_columns import LegColumns


def tangle(random, name):
    """With ties, legs of no length, and its legs in any order."""
    size = random.randint(2, 9)
    nodes = random.sample("ABCDEFGHIJ", size)
    pairs = {(random.randrange(k), k) for k in range(1, size)}
    pairs |= {(k, random.randrange(k + 1, size)) for k in range(size - 1)}
    minutes = [0, 0.1, 0.2, 0.3, 2.5, 5, 5, 7.49]
    legs = [(nodes[a], nodes[b], random.choice(minutes)) for a, b in sorted(pairs)]
    costs = {leg[:2]: random.choice([0, 0.5, 1]) for leg in legs if random.random() < 0.3}
    return Route(name, random.sample(legs, len(legs)), costs)


@pytest.mark.parametrize("reroute", [True, False])
@pytest.mark.parametrize("period_min", [1, 5])
def test_each_network_is_that_of_its_route(period_min, reroute):
    routes = [tangle(Random(seed), f"R{seed}") for seed in range(1000)]
    legs = LegColumns.of(routes)
    graph, networks = Graph(legs, period_min, reroute), [r.network(period_min) for r in routes]
    networks = networks if reroute else [network.quickest_paths() for network in networks]
    assert legs.objects() == tuple(routes) and list(graph.values()) == networks
    nodes, starts = graph.shortest_paths
    paths = [
        [*path - first]
        for path, first in zip(np.split(nodes, starts[1:-1]), graph.first_node, strict=False)
    ]
    assert paths == [network.shortest_path() for network in networks]


def test_what_a_route_lacks_is_not_found_on_another():
    routes = [Route("R", [("A", "X", 5), ("X", "B", 5)]), Route("S", [("A", "B", 5)])]
    graph = Graph(LegColumns.of(routes), 5, True)
    nodes = graph.nodes(np.array([0, 0, 1, 1, 1, 1]), Coded.of("XBXB?A"))
    assert nodes.tolist() == [1, 2, -1, 4, -1, 3]
    assert graph.arcs(np.array([0, 0, 3, -1, 2]), np.array([1, 2, 4, 1, 3])).tolist() == [
        0,
        -1,
        2,
        -1,
        -1,
    ]
