"""The legs of all routes, as one graph."""

import numpy as np

from airslack.model.arrays import Coded, Floats, Ints, positions
from airslack.model.leg_columns import LegColumns

NOISE = 1e-9  # what adding up minutes may be off by


def ranges(starts: Ints, sizes: Ints) -> Ints:
    """The numbers in the ranges with these starts and sizes, one range after the other."""
    return np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def _least_minutes(tail: Ints, head: Ints, minutes: Floats, nodes: int) -> Floats:
    """From its origin to each node, given legs sorted by tail. All routes advance together."""
    leaving, waiting = np.bincount(tail, minlength=nodes), np.bincount(head, minlength=nodes)
    first = np.cumsum(leaving) - leaving
    least, reached = np.where(waiting == 0, 0, np.inf), np.flatnonzero(waiting == 0)
    while len(reached):
        legs = ranges(first[reached], leaving[reached])
        heads = head[legs]
        np.minimum.at(least, heads, least[tail[legs]] + minutes[legs])
        np.subtract.at(waiting, heads, 1)
        reached = np.unique(heads[waiting[heads] == 0])
    return least


class Legs:
    """Each route has its own nodes in the graph. An unknown node or leg has the number -1."""

    def __init__(self, legs: LegColumns, period_min: int) -> None:
        route_of = np.repeat(np.arange(len(legs.sizes)), legs.sizes)
        self._names = legs.ends.names
        keys = np.tile(route_of, 2) * len(self._names) + legs.ends.codes
        self._nodes, nodes = np.unique(keys, return_inverse=True)
        size = len(self._nodes)
        tail, head = np.split(nodes, 2)
        cost = np.nan_to_num(legs.cost)
        self._legs, order = np.unique(tail * size + head, return_index=True)
        tail, head, minutes = tail[order], head[order], legs.minutes[order]

        # By route: each has one node with no leg into it, and one with none out of it.
        self.origin = np.flatnonzero(np.bincount(head, minlength=size) == 0)
        self.destination = np.flatnonzero(np.bincount(tail, minlength=size) == 0)
        least = _least_minutes(tail, head, minutes, size)

        def rounded(elapsed: Floats) -> Ints:
            return (elapsed / period_min + 0.5 + NOISE).astype(np.int64)

        self.shortest = rounded(least[self.destination])
        reached = least[tail] + minutes
        # By leg, with a last 0 that the number -1 finds.
        self.periods = np.append(rounded(reached) - rounded(least[tail]), 0)
        self.lost = np.append(np.where(reached > least[head] + NOISE, reached - least[head], 0), 0)
        self.cost = np.append(cost[order], 0)

    def nodes(self, routes: Ints, names: Coded) -> Ints:
        """The numbers of the nodes with these names, each on its route."""
        numbers = names.codes_in(self._names)
        keys = np.where(numbers < 0, -1, routes * len(self._names) + numbers)
        return positions(keys, self._nodes)

    def between(self, tails: Ints, heads: Ints) -> Ints:
        """The numbers of the legs that join these nodes."""
        known = (tails >= 0) & (heads >= 0)
        return positions(np.where(known, tails * len(self._nodes) + heads, -1), self._legs)

    def name(self, node: int) -> str:
        """A node's name."""
        return self._names[int(self._nodes[node]) % len(self._names)]
