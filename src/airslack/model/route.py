"""Route networks, in minutes as given and in whole periods."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple


class Leg(NamedTuple):
    """The least flying time from one node to the next."""

    tail: str
    head: str
    minutes: float


def location_of(node: str) -> str:
    """The sector or airport of a node: `ZNY10#2` lies in `ZNY10`."""
    return node.partition("#")[0]


class Network(NamedTuple):
    """A route in whole periods. Legs run from earlier to later `nodes`, origin to destination."""

    nodes: tuple[str, ...]
    earliest: tuple[int, ...]  # least periods from take-off to each node
    # For each node, its incoming legs as (index of the tail, periods), the quickest way first.
    incoming: tuple[tuple[tuple[int, int], ...], ...]
    quickest: tuple[
        int, ...
    ] = ()  # for each node, how many of those legs tie for the least minutes

    @property
    def shortest(self) -> int:
        return self.earliest[-1]

    def shortest_path(self) -> list[int]:
        """The indices of the nodes on the path of least minutes."""
        path = [len(self.nodes) - 1]
        while path[-1]:
            path.append(self.incoming[path[-1]][0][0])
        return path[::-1]

    def is_quickest(self, path: Sequence[str]) -> bool:
        """Whether the path takes the least minutes; any other is a reroute."""
        indices = [self.nodes.index(node) for node in path]
        return all(
            any(tail == leg[0] for leg in self.incoming[head][: self.quickest[head]])
            for tail, head in pairwise(indices)
        )

    def after(self, flown: Sequence[str]) -> "Network":
        """The paths that begin with the nodes `flown`. Times still count along the quickest."""
        if not flown:
            return self
        path = [self.nodes.index(node) for node in flown]
        kept: dict[int, int] = {}
        incoming = []
        for head, legs in enumerate(self.incoming):
            if head in path:
                rank = path.index(head)
                legs = tuple(leg for leg in legs if leg[0] == path[rank - 1])
            else:
                legs = tuple(leg for leg in legs if leg[0] in kept and leg[0] >= path[-1])
            if legs or head == 0:
                kept[head] = len(kept)
                incoming.append(tuple((kept[tail], periods) for tail, periods in legs))
        nodes = tuple(self.nodes[index] for index in kept)
        return Network(nodes, tuple(self.earliest[index] for index in kept), tuple(incoming))

    def leg_periods(self) -> dict[tuple[str, str], int]:
        return {
            (self.nodes[tail], head): periods
            for head, legs in zip(self.nodes, self.incoming, strict=True)
            for tail, periods in legs
        }


@dataclass(frozen=True, slots=True)
class Route:
    """An acyclic network of legs with one start and one end. Many flights may share it."""

    name: str
    legs: tuple[Leg, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "legs", tuple(Leg(*leg) for leg in self.legs))

    def ordered_nodes(self) -> list[str]:
        """The nodes in flying order. Those on or behind a cycle are left out."""
        heads: dict[str, list[str]] = defaultdict(list)
        waiting: dict[str, int] = defaultdict(int)
        for tail, head, _ in self.legs:
            heads[tail].append(head)
            waiting[head] += 1
        # graphlib takes four times as long, which shows on a day's 10,000 routes.
        order = [node for node in heads if node not in waiting]
        for node in order:
            for head in heads.get(node, ()):
                waiting[head] -= 1
                if not waiting[head]:
                    order.append(head)
        return order

    def network(self, period_min: int) -> Network:
        """Round the time since take-off, not each leg, so that errors do not pile up."""

        def nearest(minutes: float) -> int:
            return math.floor(minutes / period_min + 0.5 + 1e-9)

        nodes = self.ordered_nodes()
        index = {node: position for position, node in enumerate(nodes)}
        legs_into: list[list[tuple[int, float]]] = [[] for _ in nodes]
        for tail, head, minutes in self.legs:
            legs_into[index[head]].append((index[tail], minutes))
        elapsed, earliest, quickest = [0.0], [0], [0]
        incoming: list[tuple[tuple[int, int], ...]] = [()]
        for legs in legs_into[1:]:
            ways = sorted([(elapsed[tail] + minutes, tail) for tail, minutes in legs])
            elapsed.append(ways[0][0])
            earliest.append(nearest(ways[0][0]))
            quickest.append(sum([at <= elapsed[-1] + 1e-9 for at, _ in ways]))
            incoming.append(tuple([(tail, nearest(at) - earliest[tail]) for at, tail in ways]))
        return Network(tuple(nodes), tuple(earliest), tuple(incoming), tuple(quickest))
