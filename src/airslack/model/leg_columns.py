"""The legs of all routes as columns, and their nodes in flying order."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from airslack.model.arrays import Coded, Flags, Floats, Ints, spread, starts_of
from airslack.model.immutable import ReadOnlyDict, make_read_only
from airslack.model.maxima import MAX_ROUTE_NODES
from airslack.model.misfits import Misfits
from airslack.model.route import Leg, Route
from airslack.support.runtime.collector import collector_paused


class Nodes(NamedTuple):
    """Each route has its own. They are adjacent, and in the order of `Route.ordered_nodes`."""

    name: Coded
    first: Ints  # by route, with the end of the last
    level: Ints  # the most legs by which a node is reached; -1 on or behind a cycle
    tail: Ints  # by leg
    head: Ints


@dataclass(frozen=True, eq=False)
class LegColumns:
    """The legs of a route are adjacent. A number that is not given is NaN."""

    routes: list[str]
    sizes: Ints  # by route
    ends: Coded  # the tails of all legs, and then their heads
    minutes: Floats
    cost: Floats
    published: Coded  # "" where no published route is named
    misfits: Misfits = field(default_factory=Misfits)  # `route` and the mappings go by route

    @classmethod
    def of(cls, routes: Sequence[Route]) -> "LegColumns":
        misfits, legs = Misfits(), [leg for route in routes for leg in route.legs]
        tails = misfits.texts("from", [leg.tail for leg in legs])
        heads = misfits.texts("to", [leg.head for leg in legs])
        sizes = np.array([len(route.legs) for route in routes], dtype=np.int64)

        def by_leg(key: str, default: Any) -> list[Any]:
            for route in routes:  # a later change could not reach the columns
                make_read_only(route, key)
            given = (getattr(route, key) for route in routes)
            tables = misfits.fitted(key, given, lambda own: isinstance(own, dict), {})
            cells = [default] * len(legs)
            for number, (first, end) in enumerate(pairwise(starts_of(sizes).tolist())):
                if table := tables[number]:
                    pairs = list(zip(tails[first:end], heads[first:end], strict=True))
                    cells[first:end] = (table.get(pair, default) for pair in pairs)
                    if strays := table.keys() - pairs:
                        misfits[key, number] = {k: v for k, v in table.items() if k in strays}
            return cells

        return cls(
            misfits.route_names([route.name for route in routes]),
            sizes,
            Coded.of(tails + heads),
            misfits.numbers("minutes", [leg.minutes for leg in legs]),
            misfits.numbers("cost", by_leg("costs", None), optional=True),
            Coded.of(misfits.texts("published name", by_leg("published", ""))),
            misfits,
        )

    def objects(self) -> tuple[Route, ...]:
        """A view of each route."""
        return self._objects

    @cached_property
    @collector_paused()
    def _objects(self) -> tuple[Route, ...]:
        ends, size, minutes = self.ends.cells(), len(self.minutes), self.minutes.tolist()
        legs = list(map(Leg._make, zip(ends[:size], ends[size:], minutes, strict=True)))
        costs: list[dict[tuple[str, str], float]] = [{} for _ in self.routes]
        for k in np.flatnonzero(~np.isnan(self.cost)).tolist():
            costs[self.route[k]][legs[k][:2]] = float(self.cost[k])
        published: list[dict[tuple[str, str], str]] = [{} for _ in self.routes]
        for leg, route, names in zip(legs, self.route, self.published.cells(), strict=True):
            if names:
                published[route][leg[:2]] = names
        own = (tuple(legs[a:b]) for a, b in pairwise(starts_of(self.sizes).tolist()))
        return tuple(
            map(Route, self.routes, own, map(ReadOnlyDict, costs), map(ReadOnlyDict, published))
        )

    def only(self, routes: Flags) -> "LegColumns":
        if routes.all():
            return self
        names, kept = [self.routes[k] for k in np.flatnonzero(routes).tolist()], routes[self.route]
        ends = self.ends.at(np.tile(kept, 2)).compact()
        own = self.minutes[kept], self.cost[kept], self.published.at(kept).compact()
        return LegColumns(names, self.sizes[routes], ends, *own)

    @cached_property
    def route(self) -> Ints:
        """By leg."""
        return np.repeat(np.arange(len(self.routes)), self.sizes)

    @cached_property
    def charged_routes(self) -> frozenset[str]:
        return frozenset(self.routes[route] for route in self.route[self.cost > 0].tolist())

    @cached_property
    def nodes(self) -> Nodes:
        names = len(self.ends.names)
        keys, ends = np.unique(
            np.tile(self.route, 2) * names + self.ends.codes, return_inverse=True
        )
        tail, head = np.split(ends, 2)
        by_tail, leaving = np.argsort(tail, kind="stable"), np.bincount(tail, minlength=len(keys))
        first_leg, waiting = starts_of(leaving), np.bincount(head, minlength=len(keys))
        waves, last_leg = [np.flatnonzero(waiting == 0)], np.zeros(len(keys), dtype=np.int64)
        while len(front := waves[-1]) and len(waves) <= MAX_ROUTE_NODES:  # all routes at once
            heads = head[by_tail[spread(first_leg[front], leaving[front])[1]]]
            np.subtract.at(waiting, heads, 1)
            last_leg[heads] = turn = np.arange(len(heads))
            waves.append(heads[(waiting[heads] == 0) & (last_leg[heads] == turn)])
        levels = [*range(len(waves)), -1]
        waves.append(np.flatnonzero(waiting))
        order, level = np.concatenate(waves), np.repeat(levels, [*map(len, waves)])
        by_route = np.argsort(keys[order] // names, kind="stable")
        order, number = order[by_route], np.empty_like(order)
        number[order] = np.arange(len(order))
        route, codes = np.divmod(keys[order], names)
        first = starts_of(np.bincount(route, minlength=len(self.routes)))
        name = Coded(self.ends.names, codes)
        return Nodes(name, first, level[by_route], number[tail], number[head])
