"""A made-up country: airports, the links between them, and sectors that share out its traffic.

It grows with its traffic while flights stay as long, so each place stays about as busy.
"""

import heapq
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from airslack.model.route import Leg, Route

Array = NDArray[Any]
Pair = tuple[int, int]
Box = tuple[int, int, int, int]  # in cells: west, east, south, north

# A country of scale 1 has about the size and traffic of a day in the United States.
NATIONAL_FLIGHTS = 20_000
SIZE_KM = (4_200, 2_300)
AIRPORTS, LARGE_AIRPORTS, HUBS, SECTORS = 335, 60, 30, 330
LEAST_SCALE = 0.05
TOP_DEPARTURES, HALVING_RANK, TAIL_EXPONENT = 900, 12.5, 1.8  # departures by an airport's rank
FLIGHT_KM = (200, 1_150, 4_500)  # least, mean and most
THINNEST_LINK = 2.0  # flights a day, each way
KM_A_MINUTE, TERMINAL_MIN = 13, 12  # climb and approach add the second to each flight
DETOUR_MIN = (1, 4)
CELL_KM = 25  # sectors are made of such cells, and tracks are sampled this often
TERMINAL_CELLS, LEAST_CROSSING_CELLS = 2, 3  # no sector counts a flight in the first, or for less
EMPTY_SKY_SHARE = 0.3  # how far a sector's area, and not its traffic, decides its size


@dataclass(frozen=True)
class Country:
    """Airports, the largest first. `links[a]` gives the airports served from `a`, and how often."""

    scale: float
    size_km: Array
    names: list[str]
    places: Array
    hubs: int
    links: list[dict[int, float]]

    def km(self, origin: int, destination: int) -> float:
        return math.dist(self.places[origin].tolist(), self.places[destination].tolist())

    def minutes(self, origin: int, destination: int) -> int:
        return round(self.km(origin, destination) / KM_A_MINUTE) + TERMINAL_MIN


def make_country(draw: np.random.Generator, flights: int) -> Country:
    scale = max(LEAST_SCALE, flights / NATIONAL_FLIGHTS)
    size, count = np.array(SIZE_KM) * math.sqrt(scale), round(AIRPORTS * scale)
    hubs, large = round(HUBS * scale), round(LARGE_AIRPORTS * scale)
    places = draw.uniform(0.03, 0.97, (count, 2)) * size
    rank = np.arange(count) / scale
    sizes = TOP_DEPARTURES / (1 + (rank / HALVING_RANK) ** TAIL_EXPONENT)
    km = np.hypot(*(places[:large, None, axis] - places[:, axis] for axis in (0, 1)))
    demand = _gravity(sizes, km)

    # A thin link is flown a few times a day or not at all, and every airport keeps its best.
    kept = demand > THINNEST_LINK * draw.random(demand.shape)
    served = np.flatnonzero(demand.any(axis=0))
    kept[demand.argmax(axis=0)[served], served] = True
    kept[0, 1] |= not kept.any()
    links: list[dict[int, float]] = [{} for _ in places]
    for one, other in np.argwhere(kept).tolist():
        links[one][other] = links[other][one] = max(float(demand[one, other]), THINNEST_LINK)
    names = [f"HUB{k + 1}" if k < hubs else f"REG{k + 1 - hubs}" for k in range(count)]
    return Country(scale, size, names, places, hubs, links)


def _gravity(sizes: Array, km: Array) -> Array:
    """Daily flights from each large airport to each smaller one, falling off with distance."""
    least, mean, most = FLIGHT_KM
    allowed = np.triu((km >= least) & (km <= most), 1)
    pull, reach = sizes.copy(), float(mean)
    for _ in range(20):  # fit each airport's departures and the mean distance, in turn
        demand = np.outer(pull[: len(km)], pull) * np.exp(-km / reach) * allowed
        total = demand.sum(axis=0)
        total[: len(km)] += demand.sum(axis=1)
        pull *= np.sqrt(sizes / np.where(total > 0, total, sizes))
        if demand.any():
            reach = min(most, reach * mean / np.average(km, weights=demand))
    return np.asarray(demand)


class Sectorisation:
    """Rectangular sectors, smaller where traffic is dense, and the routes through them."""

    def __init__(self, draw: np.random.Generator, country: Country, flown: Mapping[Pair, int]):
        self._country, self._pairs = country, list(flown)
        ends = country.places[np.array(self._pairs)]
        self._from, self._along = ends[:, 0], ends[:, 1] - ends[:, 0]
        self._shape = np.ceil(country.size_km / CELL_KM).astype(int)
        track, _, cells = self._sample(np.zeros(len(flown)))
        traffic = np.zeros(self._shape)
        np.add.at(traffic, cells, np.array(list(flown.values()))[track])
        self.boxes = _divide(traffic, round(SECTORS * country.scale))
        self.names = [f"S{k + 1:0{len(str(len(self.boxes)))}}" for k in range(len(self.boxes))]
        self._sector = np.zeros(self._shape, dtype=int)
        for number, (west, east, south, north) in enumerate(self.boxes):
            self._sector[west:east, south:north] = number
        self.routes = self._routes(draw)

    def _sample(self, bulge_km: Array) -> tuple[Array, Array, tuple[Array, Array]]:
        """Points on an arc for each pair: the pair, the share of the way flown, and the cell."""
        km = np.hypot(*self._along.T)
        steps = np.ceil(km / CELL_KM).astype(int)
        counts = np.maximum(0, steps - 2 * TERMINAL_CELLS)
        track = np.repeat(np.arange(len(km)), counts)
        step = np.arange(len(track)) - (np.cumsum(counts) - counts)[track] + TERMINAL_CELLS
        share = step / steps[track]
        aside = np.sin(np.pi * share) * (bulge_km / km)[track]
        (x, y), (dx, dy) = self._from[track].T, self._along[track].T
        x, y = (x + share * dx - aside * dy) // CELL_KM, (y + share * dy + aside * dx) // CELL_KM
        x, y = (np.clip(v, 0, n - 1).astype(int) for v, n in zip((x, y), self._shape, strict=True))
        return track, share, (x, y)

    def _crossings(self, bulge_km: Array) -> list[list[tuple[int, float]]]:
        """For each pair, the sectors that its arc enters, and after what share of the way."""
        track, share, cells = self._sample(bulge_km)
        sector = self._sector[cells]
        entries = np.flatnonzero(np.diff(track * len(self.boxes) + sector, prepend=-1))
        entries = entries[np.diff(entries, append=len(track)) >= LEAST_CROSSING_CELLS]
        crossings: list[list[tuple[int, float]]] = [[] for _ in self._pairs]
        columns = (values[entries].tolist() for values in (track, sector, share))
        for pair, entered, flown in zip(*columns, strict=True):
            if not crossings[pair] or crossings[pair][-1][0] != entered:
                crossings[pair].append((entered, flown))
        return crossings

    def _routes(self, draw: np.random.Generator) -> list[Route]:
        """The direct way for each pair, and an arc to either side that meets other sectors."""
        km, ways = np.hypot(*self._along.T), []
        for side in (0, -1, 1):
            lost = abs(side) * draw.integers(*DETOUR_MIN, len(km), endpoint=True)
            bulge = side * 2 / np.pi * np.sqrt(km * lost * KM_A_MINUTE)  # makes it that much longer
            ways.append(zip(lost.tolist(), self._crossings(bulge), strict=True))
        routes = []
        for pair, *paths in zip(self._pairs, *ways, strict=True):
            origin, destination = (self._country.names[end] for end in pair)
            direct, legs = self._country.minutes(*pair), []
            seen: set[tuple[int, ...]] = set()
            visits: Counter[int] = Counter()
            for extra, crossings in paths:
                sectors = tuple(sector for sector, _ in crossings)
                if sectors in seen or (seen and not sectors):
                    continue
                seen.add(sectors)
                node, elapsed = origin, 0
                for sector, share in crossings:
                    visits[sector] = visit = visits.get(sector, 0) + 1
                    name = self.names[sector] + (f"#{visit}" if visit > 1 else "")
                    minutes = round(share * (direct + extra))
                    legs.append(Leg(node, name, minutes - elapsed))
                    node, elapsed = name, minutes
                legs.append(Leg(node, destination, direct + extra - elapsed))
            routes.append(Route(f"{origin}-{destination}", tuple(legs)))
        return routes


def _divide(traffic: Array, count: int) -> list[Box]:
    """Halve the busiest box across its longer side until there are `count`."""
    weight = traffic + EMPTY_SKY_SHARE * (traffic.mean() or 1)

    def entry(box: Box) -> tuple[float, Box]:
        part = weight[box[0] : box[1], box[2] : box[3]]
        divisible = max(part.shape) >= 2 * LEAST_CROSSING_CELLS
        return -divisible * part.sum() / math.sqrt(max(part.shape)), box

    boxes = [entry((0, weight.shape[0], 0, weight.shape[1]))]
    while len(boxes) < count:
        west, east, south, north = heapq.heappop(boxes)[1]
        wide = east - west >= north - south
        sums = weight[west:east, south:north].sum(axis=int(wide)).cumsum()
        half = int(np.searchsorted(sums, sums[-1] / 2)) + 1
        cut = min(max(half, LEAST_CROSSING_CELLS), len(sums) - LEAST_CROSSING_CELLS)
        if wide:
            halves = (west, west + cut, south, north), (west + cut, east, south, north)
        else:
            halves = (west, east, south, south + cut), (west, east, south + cut, north)
        for box in halves:
            heapq.heappush(boxes, entry(box))
    return sorted(box for _, box in boxes)
