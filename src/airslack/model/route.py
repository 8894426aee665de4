"""Route networks, in minutes as given and in whole periods."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple


class Leg(NamedTuple):
    """A step of a route.

    Attributes:
        tail: The node that it leaves.
        head: The node that it reaches. `NORTH#2` is a second node in the sector `NORTH`.
        minutes: The least flying time.
    """

    tail: str
    head: str
    minutes: float


def location_of(node: str) -> str:
    """The sector or airport of a node: `ZNY10#2` lies in `ZNY10`."""
    return node.partition("#")[0]


# A leg of `Network.incoming`. A plain tuple, as a national day has 130,000.
Arc = tuple[int, int, float, float]
BETWEEN_NAMES = "|"  # of the published routes that share a leg
SAME_MINUTES = 1e-9
HALF_UP = 0.5 + 1e-9  # rounds a half upwards, though sums of minutes are inexact


class Network(NamedTuple):
    """A route in whole periods, as `Scenario.networks` holds it.

    Attributes:
        nodes: From the origin to the destination. Legs run from earlier to later ones.
        earliest: The least periods from take-off to each node.
        incoming: The legs into each node, the quickest way first. Each is the index of its tail,
            its periods, the minutes that it loses against the quickest way, and its cost.
    """

    nodes: tuple[str, ...]
    earliest: tuple[int, ...]
    incoming: tuple[tuple[Arc, ...], ...]

    @property
    def shortest(self) -> int:
        """The least flying time."""
        return self.earliest[-1]

    def shortest_path(self) -> list[int]:
        """Find the path of least minutes and, in a tie, of least cost.

        Returns:
            The indices of its nodes.
        """
        path = [len(self.nodes) - 1]
        while path[-1]:
            path.append(self.incoming[path[-1]][0][0])
        return path[::-1]

    def arcs(self, path: Sequence[str]) -> list[Arc]:
        """Look up the legs of a path.

        Args:
            path: The names of its nodes.

        Returns:
            The legs, as in `incoming`. Their lost minutes add up to the path's detour.
        """
        index = {node: position for position, node in enumerate(self.nodes)}
        return [
            next(arc for arc in self.incoming[index[head]] if arc[0] == index[tail])
            for tail, head in pairwise(path)
        ]

    def quickest_paths(self) -> "Network":
        """Leave out the detours.

        Returns:
            The network of the quickest paths.
        """
        used = {len(self.nodes) - 1}
        for head in range(len(self.nodes) - 1, 0, -1):
            if head in used:
                used.update(tail for tail, _, lost, _ in self.incoming[head] if not lost)
        kept = {node: position for position, node in enumerate(sorted(used))}
        return Network(
            tuple(self.nodes[node] for node in kept),
            tuple(self.earliest[node] for node in kept),
            tuple(
                tuple((kept[arc[0]], *arc[1:]) for arc in self.incoming[node] if not arc[2])
                for node in kept
            ),
        )

    def leg_periods(self) -> dict[tuple[str, str], int]:
        """List the legs.

        Returns:
            The periods of each, by the names of its tail and its head.
        """
        return {
            (self.nodes[tail], head): periods
            for head, legs in zip(self.nodes, self.incoming, strict=True)
            for tail, periods, _, _ in legs
        }


@dataclass(frozen=True)
class Route:
    """An acyclic network of legs with one start and one end. Many flights may share it.

    Attributes:
        name: Unique in the scenario.
        legs: Each a `Leg`, or a tuple of its three values.
        costs: The cost of flying a leg, by (tail, head). A leg that it leaves out is free.
        published: The names of the published routes that fly a leg, by (tail, head), with `|`
            between them. A path has the name that all its legs share.
    """

    name: str
    legs: tuple[Leg, ...]
    costs: Mapping[tuple[str, str], float] = field(default_factory=dict, hash=False)
    published: Mapping[tuple[str, str], str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        legs = [leg if type(leg) is Leg else Leg(*leg) for leg in self.legs]
        object.__setattr__(self, "legs", tuple(legs))

    def ordered_nodes(self) -> list[str]:
        """Sort the nodes.

        Returns:
            The nodes in flying order. Those on or behind a cycle are left out.
        """
        return list(self._order)

    @cached_property
    def _order(self) -> tuple[str, ...]:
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
        return tuple(order)

    def network(self, period_min: int) -> Network:
        """Round the time since take-off, not each leg, so that errors do not pile up.

        Args:
            period_min: The length of a period.

        Returns:
            The route in whole periods.
        """
        floor, nodes, costs = math.floor, self._order, self.costs
        index = {node: position for position, node in enumerate(nodes)}
        legs_into: list[list[tuple[int, float, float]]] = [[] for _ in nodes]
        for tail, head, minutes in self.legs:
            cost = costs.get((tail, head), 0.0) if costs else 0.0
            legs_into[index[head]].append((index[tail], minutes, cost))
        elapsed, paid, earliest = [0.0], [0.0], [0]
        incoming: list[tuple[Arc, ...]] = [()]
        for legs in legs_into[1:]:
            least = min(elapsed[tail] + minutes for tail, minutes, _ in legs)
            periods, arcs = floor(least / period_min + HALF_UP), []
            for before, minutes, cost in legs:
                at = elapsed[before] + minutes
                lost = at - least if at > least + SAME_MINUTES else 0.0
                arcs.append(
                    (before, floor(at / period_min + HALF_UP) - earliest[before], lost, cost)
                )
            arcs.sort(key=lambda arc: (arc[2], paid[arc[0]] + arc[3], arc[0]))
            before, _, _, cost = arcs[0]
            incoming.append(tuple(arcs))
            elapsed.append(least)
            paid.append(paid[before] + cost)
            earliest.append(periods)
        return Network(nodes, tuple(earliest), tuple(incoming))
