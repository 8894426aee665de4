"""A route's network, from the paths that it offers."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from airslack.model.route import BETWEEN_NAMES, Leg, Route, location_of

SAME_S = 60  # paths share a sector's node if they enter it within this time of each other

_Links = dict[str, dict[str, float]]  # each node's neighbours, with the seconds between


class SectorPath(NamedTuple):
    """Times are seconds from take-off."""

    entries: list[tuple[str, float]]
    landing: float
    name: str = ""  # that of a published route


def route_of(
    name: str, origin: str, destination: str, paths: Iterable[SectorPath], shared: bool = False
) -> Route:
    """The paths that cross different sectors, given quickest first. Times are kept to the second.

    They lie side by side. If `shared`, they are one for as long as they agree after take-off and
    before landing, which spares the solver nodes.
    """
    network, seen = _NetworkBuilder(origin, destination), set()
    for path in paths:
        if (sectors := tuple(sector for sector, _ in path.entries)) not in seen:
            seen.add(sectors)
            network.add(path, shared)
    published = {leg: BETWEEN_NAMES.join(names) for leg, names in network.names.items()}
    return Route(name, tuple(network.legs), published=published)


class _NetworkBuilder:
    def __init__(self, origin: str, destination: str) -> None:
        self.legs: list[Leg] = []
        self.names: dict[tuple[str, str], list[str]] = defaultdict(list)  # by leg
        self._visits: Counter[str] = Counter()
        self._first, self._last = self._node(origin), self._node(destination)
        self._after: _Links = defaultdict(dict)
        self._before: _Links = defaultdict(dict)

    def add(self, path: SectorPath, shared: bool) -> None:
        entries, landing, published = path
        outward, inward = [(self._first, 0.0)], [(self._last, 0.0)]
        if shared:
            outward = _follow(self._first, self._after, self._before, entries)
            to_go = [(sector, landing - at) for sector, at in entries[len(outward) - 1 :]]
            inward = _follow(self._last, self._before, self._after, to_go[::-1])
            # The link between the two must take time, and not make a cycle or repeat a leg.
            while len(outward) + len(inward) > 2 and (
                landing - inward[-1][1] < outward[-1][1]
                or self._leads(inward[-1][0], outward[-1][0])
                or (
                    len(outward) + len(inward) == len(entries) + 2
                    and inward[-1][0] in self._after[outward[-1][0]]
                )
            ):
                (inward if len(inward) > 1 else outward).pop()
        own = entries[len(outward) - 1 : len(entries) - len(inward) + 1]
        rejoins = inward[-1][0], landing - inward[-1][1]
        between = ((self._node(name), min(max(at, outward[-1][1]), rejoins[1])) for name, at in own)
        stops = [outward[-1], *between, rejoins]
        minutes = [(stop, round(round(at) / 60, 3)) for stop, at in stops]
        for (tail, begin), (head, end) in pairwise(minutes):
            self.legs.append(Leg(tail, head, round(max(0, end - begin), 3)))
            self._after[tail][head] = self._before[head][tail] = 60 * self.legs[-1].minutes
        nodes = [node for node, _ in (*outward[:-1], *stops, *inward[-2::-1])]
        for leg in pairwise(nodes) if published else ():
            self.names[leg].append(published)

    def _node(self, place: str) -> str:
        self._visits[place] += 1
        return place if self._visits[place] == 1 else f"{place}#{self._visits[place]}"

    def _leads(self, one: str, other: str) -> bool:
        reached = {one}
        while reached and other not in reached:
            reached = {head for node in reached for head in self._after[node]}
        return bool(reached)


def _follow(
    start: str, ahead: _Links, behind: _Links, entries: list[tuple[str, float]]
) -> list[tuple[str, float]]:
    """The nodes from `start` on that agree with these entries, with their seconds from it.

    Only each node's first link is followed. That is its quickest, so no mixture of paths is
    quicker than the first path.
    """
    way = [(start, 0.0)]
    for sector, seconds in entries:
        node, at = way[-1]
        agreeing = (
            (other, at + step)
            for other, step in ahead[node].items()
            if location_of(other) == sector and abs(at + step - seconds) <= SAME_S
            if ahead[other] and next(iter(behind[other])) == node
        )
        if (found := next(agreeing, None)) is None:
            break
        way.append(found)
    return way
