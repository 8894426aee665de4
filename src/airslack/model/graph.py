"""The networks of all routes as one graph of columns. `Route.network` is the same for one route."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from airslack.model.arrays import Coded, Flags, Floats, Ints, numbered, positions, starts_of
from airslack.model.leg_columns import LegColumns
from airslack.model.route import HALF_UP, SAME_MINUTES, Network


class Graph(Mapping[str, Network]):
    """As a mapping, it makes each route's `Network` when that is first asked for.

    Attributes:
        routes: Each route's number, by its name.
        first_node: By route, with the end of the last.
        name, earliest: By node, as in `Network`.
        least: By node, `earliest` in minutes and before rounding.
        first_arc: By node, with the end of the last. The arcs into it have the quickest first.
        tail, head, periods, lost, cost: By arc, as in `Network.incoming`.
        published: By arc, as in `Route.published`.
    """

    tail: Ints
    head: Ints

    def __init__(self, legs: LegColumns, period_min: int, reroute: bool) -> None:
        nodes, order = legs.nodes, np.argsort(legs.nodes.head, kind="stable")
        self.routes, self._networks = numbered(legs.routes), dict[str, Network]()
        self.first_node, self.name, self._level = nodes.first, nodes.name, nodes.level
        self._join(nodes.tail[order], nodes.head[order])
        minutes, cost = legs.minutes[order], np.nan_to_num(legs.cost[order])
        published = legs.published.at(order)

        def rounded(elapsed: Floats) -> Ints:
            return np.floor(elapsed / period_min + HALF_UP).astype(np.int64)

        least = self.along(np.minimum, minutes)
        at = least[self.tail] + minutes
        lost = np.where(at > least[self.head] + SAME_MINUTES, at - least[self.head], 0.0)
        paid = self.along(np.minimum, np.where(lost > 0, np.inf, cost))[self.tail] + cost
        self.least, self.earliest = least, rounded(least)
        periods = rounded(at) - self.earliest[self.tail]
        order = np.lexsort((self.tail, paid, lost, self.head))
        self.periods, self.lost, self.cost = periods[order], lost[order], cost[order]
        self.tail, self.published = self.tail[order], published.at(order)
        if not reroute:
            self._keep(self._leading_to_the_end(self.lost == 0), self.lost == 0)

    def _join(self, tail: Ints, head: Ints) -> None:
        """`head` is sorted. A wave holds the arcs into the nodes of one level."""
        self.tail, self.head = tail, head
        self.first_arc = starts_of(np.bincount(head, minlength=len(self._level)))
        levels = self._level[head]
        waves = np.split(np.argsort(levels, kind="stable"), np.cumsum(np.bincount(levels)))
        self._waves = [
            (arcs, np.flatnonzero(np.diff(head[arcs], prepend=-1))) for arcs in waves if len(arcs)
        ]

    def _keep(self, nodes: Flags, arcs: Flags) -> None:
        number, arcs = starts_of(nodes.astype(np.int64)), arcs & nodes[self.head]
        self.first_node, self.name = number[self.first_node], self.name.at(nodes).compact()
        self._level, self.earliest = self._level[nodes], self.earliest[nodes]
        self.least, self.published = self.least[nodes], self.published.at(arcs)
        self.periods, self.lost, self.cost = self.periods[arcs], self.lost[arcs], self.cost[arcs]
        self._join(number[self.tail[arcs]], number[self.head[arcs]])

    def along(self, best: np.ufunc, steps: NDArray[Any]) -> NDArray[Any]:
        """By node: the least or the greatest sum of the arcs' steps on the way from its origin."""
        values = np.zeros(len(self._level), dtype=steps.dtype)
        for arcs, starts in self._waves:
            sums = values[self.tail[arcs]] + steps[arcs]
            values[self.head[arcs[starts]]] = best.reduceat(sums, starts)
        return values

    def _leading_to_the_end(self, allowed: Flags) -> Flags:
        """The nodes from which these arcs lead to their destination."""
        found = np.zeros(len(self._level), dtype=np.bool_)
        found[self.first_node[1:] - 1] = True
        for arcs, _ in reversed(self._waves):
            found[self.tail[arcs[allowed[arcs] & found[self.head[arcs]]]]] = True
        return found

    @cached_property
    def shortest(self) -> Ints:
        """By route."""
        return self.earliest[self.first_node[1:] - 1]

    @cached_property
    def route(self) -> Ints:
        """By node."""
        return np.repeat(np.arange(len(self)), np.diff(self.first_node))

    @cached_property
    def shortest_paths(self) -> tuple[Ints, Ints]:
        """The nodes of each route's `shortest_path`, and where they begin, with a last end."""
        is_first = np.arange(len(self.head)) == self.first_arc[self.head]
        nodes = np.flatnonzero(self._leading_to_the_end(is_first))
        return nodes, np.searchsorted(nodes, self.first_node)

    def nodes(self, routes: Ints, names: Coded) -> Ints:
        """The nodes with these names, each on its route; -1 where the route has none."""
        codes, (keys, order) = names.codes_in(self.name.names), self._node_keys
        at = positions(np.where(codes < 0, -1, routes * len(self.name.names) + codes), keys)
        return np.where(at < 0, -1, order[at])

    def arcs(self, tails: Ints, heads: Ints) -> Ints:
        """The arcs that join these nodes; -1 where there is none."""
        keys, order = self._arc_keys
        known = (tails >= 0) & (heads >= 0)
        at = positions(np.where(known, heads * len(self._level) + tails, -1), keys)
        return np.where(at < 0, -1, order[at])

    @cached_property
    def _node_keys(self) -> tuple[Ints, Ints]:
        return _sorted(self.route * len(self.name.names) + self.name.codes)

    @cached_property
    def _arc_keys(self) -> tuple[Ints, Ints]:
        return _sorted(self.head * len(self._level) + self.tail)

    def __getitem__(self, route: str) -> Network:
        if (network := self._networks.get(route)) is None:
            first, end = self.first_node[self.routes[route] :][:2].tolist()
            starts = self.first_arc[first : end + 1].tolist()
            own, before = slice(starts[0], starts[-1]), starts[0]
            columns = self.tail[own] - first, self.periods[own], self.lost[own], self.cost[own]
            arcs = tuple(zip(*(column.tolist() for column in columns), strict=True))
            network = self._networks[route] = Network(
                tuple(self.name.at(slice(first, end)).cells()),
                tuple(self.earliest[first:end].tolist()),
                tuple([arcs[a - before : b - before] for a, b in pairwise(starts)]),
            )
        return network

    def __iter__(self) -> Iterator[str]:
        return iter(self.routes)

    def __len__(self) -> int:
        return len(self.routes)


def _sorted(keys: Ints) -> tuple[Ints, Ints]:
    order = np.argsort(keys, kind="stable")
    return keys[order], order
