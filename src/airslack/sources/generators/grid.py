"""The paper's random instances: airports on a grid of square sectors."""

import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from typing import Any

from airslack.model.capacity import Capacity
from airslack.model.flight import Flight
from airslack.model.maps import feature
from airslack.model.maxima import DAY_MIN, MAX_FLIGHTS, MAX_SPAN_DAYS
from airslack.model.route import Leg, Route
from airslack.model.scenario import Scenario
from airslack.model.settings import Settings
from airslack.support.arguments import checked, out_of_range
from airslack.support.errors import InputError, Problem

START = datetime(2010, 6, 1, 6, tzinfo=UTC)
SLOT_MIN = 5  # departures are scheduled on this grid
Cell = tuple[int, int]


@checked
def generate_grid(
    seed: int = 0,
    *,
    flights: int = 300,
    capacity: int = 11,
    size: int = 5,
    airports: int = 5,
    hubs: int = 3,
    min_distance: int = 3,
    max_distance: int = 8,
    sector_min: float = 10,
    horizon_min: int = 100,
    continued: float = 0.0,
    turnaround_min: float = 30,
    **settings: Any,
) -> Scenario:
    """Make up a scenario like the paper's. The same arguments always give the same one.

    Each flight joins a hub and another airport, by any shortest path.

    Args:
        seed: Chooses the airports' cells and the schedule.
        flights: How many flights.
        capacity: Flights in 15 minutes, at every place.
        size: Sectors along each side of the grid.
        airports: How many airports, hubs included.
        hubs: How many of the airports are hubs.
        min_distance: The least number of cells between two airports.
        max_distance: The most cells in a flight.
        sector_min: Minutes to cross a sector.
        horizon_min: Minutes in which the first flights of all aircraft leave.
        continued: About this share of the flights follow an earlier flight.
        turnaround_min: Minutes from such a flight's predecessor landing to its take-off.
        **settings: Fields of `Settings`.

    Returns:
        The scenario, with a map.

    Raises:
        InputError: A value is out of range, or the airports do not fit.
    """
    if problems := out_of_range(
        flights=(flights, 1, MAX_FLIGHTS),
        size=(size, 2, 500),
        airports=(airports, 2, 20_000),
        hubs=(hubs, 1, airports),
        min_distance=(min_distance, 1, 40),
        max_distance=(max_distance, min_distance, 40),
        sector_min=(sector_min, 1, 60),
        horizon_min=(horizon_min, SLOT_MIN, MAX_SPAN_DAYS * DAY_MIN),
        continued=(continued, 0, 1),
        turnaround_min=(turnaround_min, 0, DAY_MIN),
        capacity=(capacity, 0, 1_000_000),
    ):
        raise InputError(problems)

    draw = random.Random(seed)
    names = [f"HUB{k + 1}" if k < hubs else f"REG{k + 1 - hubs}" for k in range(airports)]
    cells = dict(zip(names, _place_airports(draw, size, airports, min_distance), strict=True))
    pairs = _pairs(cells, max_distance)
    minutes = {pair: sector_min * _distance(cells[pair[0]], cells[pair[1]]) for pair in pairs}
    schedule = _schedule(draw, minutes, flights, horizon_min, continued, turnaround_min)
    flown = sorted({(flight.origin, flight.destination) for flight in schedule})
    scenario = Scenario(
        schedule,
        [_route(origin, destination, cells, size, sector_min) for origin, destination in flown],
        [
            Capacity("*", kind, capacity, 15, basis="modelled")
            for kind in ("departure", "arrival", "entry")
        ],
        Settings(f"grid seed {seed}", START, note="Generated: traffic and capacities are made up."),
        _map(cells, size),
    )
    return scenario.replace(**settings) if settings else scenario


def _distance(one: Cell, other: Cell) -> int:
    return abs(one[0] - other[0]) + abs(one[1] - other[1])


def _around(cell: Cell, reach: int) -> list[Cell]:
    steps = range(-reach, reach + 1)
    return [
        (cell[0] + dx, cell[1] + dy) for dx in steps for dy in steps if abs(dx) + abs(dy) <= reach
    ]


def _place_airports(draw: random.Random, size: int, count: int, spacing: int) -> list[Cell]:
    grid = [(x, y) for x in range(size) for y in range(size)]
    for _ in range(max(3, 200_000 // len(grid))):
        draw.shuffle(grid)
        placed, too_near = [], set[Cell]()
        for cell in grid:
            if cell not in too_near:
                placed.append(cell)
                too_near.update(_around(cell, spacing - 1))
        if len(placed) >= count:
            return draw.sample(placed, count)
    message = f"{count} airports do not fit {spacing} cells apart on a grid of size {size}"
    raise InputError(Problem(message, "Raise size, or lower airports or min_distance"))


def _pairs(cells: dict[str, Cell], reach: int) -> list[tuple[str, str]]:
    at = {cell: name for name, cell in cells.items()}
    pairs = [
        (origin, at[cell])
        for origin in cells
        for cell in _around(cells[origin], reach)
        if at.get(cell, origin) != origin and "HUB" in origin + at[cell]
    ]
    if not pairs:
        raise InputError(
            Problem(f"no hub has an airport within {reach} cells", "Raise max_distance")
        )
    return pairs


def _schedule(
    draw: random.Random,
    minutes: dict[tuple[str, str], float],
    count: int,
    horizon_min: int,
    continued: float,
    turnaround_min: float,
) -> list[Flight]:
    pairs, onward = list(minutes), defaultdict(list)
    for pair in pairs:
        onward[pair[0]].append(pair)
    flights: list[Flight] = []
    aircraft: list[Flight] = []  # the last flight of each
    for number in range(1, count + 1):
        previous = None
        if aircraft and draw.random() < continued:
            index = draw.randrange(len(aircraft))
            previous, aircraft[index] = aircraft[index], aircraft[-1]
            aircraft.pop()
            pair = draw.choice(onward[previous.destination])
            ground = turnaround_min + SLOT_MIN * draw.randrange(4)
            wait = minutes[previous.origin, previous.destination] + ground
            departure = previous.departure + timedelta(minutes=wait)
        else:
            pair = draw.choice(pairs)
            departure = START + timedelta(minutes=draw.randrange(0, horizon_min, SLOT_MIN))
        link = (previous.name, turnaround_min) if previous else (None, 0)
        flights.append(
            Flight(f"F{number:0{len(str(count))}}", *pair, departure, "-".join(pair), *link)
        )
        aircraft.append(flights[-1])
    return flights


def _sector(cell: Cell, size: int) -> str:
    digits = len(str(size - 1))
    return f"S{cell[0]:0{digits}}{cell[1]:0{digits}}"


def _route(
    origin: str, destination: str, cells: dict[str, Cell], size: int, minutes: float
) -> Route:
    """Every path between neighbouring cells that never turns away from the destination."""
    (x0, y0), (x1, y1) = cells[origin], cells[destination]
    dx, dy = (1 if x1 >= x0 else -1), (1 if y1 >= y0 else -1)
    box = [(x, y) for x in range(x0, x1 + dx, dx) for y in range(y0, y1 + dy, dy)]
    node = {cell: _sector(cell, size) for cell in box} | {box[0]: origin, box[-1]: destination}
    legs = [
        Leg(node[x, y], node[ahead], minutes)
        for x, y in box
        for ahead in ((x + dx, y), (x, y + dy))
        if ahead in node
    ]
    return Route(f"{origin}-{destination}", tuple(legs))


def _map(cells: dict[str, Cell], size: int) -> dict[str, Any]:
    side = min(1.0, 20 / size)  # degrees; the grid lies at the equator, where squares stay square

    def point(x: float, y: float) -> list[float]:
        return [round(x * side, 4), round(y * side, 4)]

    features = []
    for x in range(size):
        for y in range(size):
            ring = [point(x + dx, y + dy) for dx, dy in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))]
            features.append(
                feature(_sector((x, y), size), "sector", {"type": "Polygon", "coordinates": [ring]})
            )
    for name, (x, y) in cells.items():
        features.append(
            feature(name, "airport", {"type": "Point", "coordinates": point(x + 0.5, y + 0.5)})
        )
    return {"type": "FeatureCollection", "features": features}
