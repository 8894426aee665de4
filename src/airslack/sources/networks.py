"""A route's network, from the paths that it offers."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from airslack.model.route import Leg, Route, location_of

SAME_S = 60  # paths share a sector's node if they enter it within this time of each other


class Path(NamedTuple):
    """Times are seconds from take-off."""

    entries: list[tuple[str, float]]
    landing: float


def route_of(
    name: str, origin: str, destination: str, paths: Iterable[Path], shared: bool = False
) -> Route:
    """The paths that cross different sectors, with their times kept to the second.

    They lie side by side. If `shared`, they are one for as long as they agree after take-off and
    before landing, which spares the solver nodes.
    """
    network, seen = _Network(origin, destination), set()
    for path in paths:
        if (sectors := tuple(sector for sector, _ in path.entries)) not in seen:
            seen.add(sectors)
            network.add(path, shared)
    return Route(name, tuple(network.legs))


class _Network:
    def __init__(self, origin: str, destination: str) -> None:
        self.legs: list[Leg] = []
        self._visits: Counter[str] = Counter()
        self._first, self._last = self._node(origin), self._node(destination)
        # Each node's neighbours, with the seconds between.
        self._after: dict[str, dict[str, float]] = defaultdict(dict)
        self._before: dict[str, dict[str, float]] = defaultdict(dict)

    def add(self, path: Path, shared: bool) -> None:
        entries, landing = path
        outward, inward = [(self._first, 0.0)], [(self._last, 0.0)]
        if shared:
            outward = _follow(self._first, self._after, entries)
            to_go = [(sector, landing - at) for sector, at in entries[len(outward) - 1 :]]
            inward = _follow(self._last, self._before, to_go[::-1])
            # Joining earlier must neither make a cycle nor change another path's time.
            while len(inward) > 1 and (
                landing - inward[-1][1] < outward[-1][1]
                or self._leads(inward[-1][0], outward[-1][0])
            ):
                inward.pop()
        own = entries[len(outward) - 1 : len(entries) - len(inward) + 1]
        if not own and inward[-1][0] in self._after[outward[-1][0]]:
            return  # parts of earlier paths already make it
        rejoins = inward[-1][0], landing - inward[-1][1]
        stops = [outward[-1], *((self._node(sector), at) for sector, at in own), rejoins]
        minutes = [(stop, round(round(at) / 60, 3)) for stop, at in stops]
        for (tail, begin), (head, end) in pairwise(minutes):
            self.legs.append(Leg(tail, head, round(max(0, end - begin), 3)))
            self._after[tail][head] = self._before[head][tail] = 60 * self.legs[-1].minutes

    def _node(self, place: str) -> str:
        self._visits[place] += 1
        return place if self._visits[place] == 1 else f"{place}#{self._visits[place]}"

    def _leads(self, one: str, other: str) -> bool:
        reached = {one}
        while reached and other not in reached:
            reached = {head for node in reached for head in self._after[node]}
        return bool(reached)


def _follow(
    start: str, neighbours: dict[str, dict[str, float]], entries: list[tuple[str, float]]
) -> list[tuple[str, float]]:
    """The nodes from `start` on that agree with these entries, with their seconds from it."""
    way = [(start, 0.0)]
    for sector, seconds in entries:
        node, at = way[-1]
        agreeing = (
            (other, at + step)
            for other, step in neighbours[node].items()
            if location_of(other) == sector
            and abs(at + step - seconds) <= SAME_S
            and neighbours[other]
        )
        if (found := next(agreeing, None)) is None:
            break
        way.append(found)
    return way
