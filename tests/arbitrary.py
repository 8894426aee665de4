"""Random scenarios with random windows that no method chose, for comparing with the slow twins.

The windows follow the routes and the flying times. They may break any other rule.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from airslack import Capacity, Flight, Route, Scenario
from airslack.model.settings import Settings
from airslack.model.solution import Window
from tiny import START, at

AREAS = {"SKY": ["X", "Y*"], "PORTS": ["A", "B"], "FIELD": ["?"]}
ENDS = ("AB", "BA", "AA", "BC")


def arbitrary_day(random):
    """A scenario with every rule, and windows for its flights."""
    widest = random.choice([10, 15, 25])
    settings = Settings(
        start=START,
        min_window_min=random.choice([5, 5, 10]),
        max_window_min=widest,
        on_time_min=random.choice([15, 40, 90]),
        max_delay_min=random.choice([10, 90]),
        max_extra_duration_min=random.choice([25, 60, 120]),
        arrival_exponent=random.choice([1, 1.5]),
        airborne_weight=random.choice([0, 0, 0, 3]),
        ground_weight=random.choice([0, 1, 3]),
        detour_weight=random.choice([0, 0.4]),
        cancel_cost=random.choice([None, 9.0]),
    )
    routes, flights = [_route(random, *ends) for ends in ENDS], []
    for number in range(random.randint(1, 7)):
        flights.append(_flight(random, f"F{number}", settings, flights))
    capacities = [_capacity(random) for _ in range(random.randint(0, 7))]
    scenario = Scenario(flights, routes, capacities, settings, areas=AREAS)
    return scenario, {flight.name: arbitrary_path(random, scenario, flight) for flight in flights}


def _route(random, origin, destination):
    sectors = [f"{random.choice(['X', 'Y', 'Y2', 'Z'])}#{k}" for k in range(random.randint(0, 9))]
    nodes = [origin, *sectors, f"{destination}#2" if origin == destination else destination]
    shortcuts = [pair for pair in zip(nodes, nodes[2:], strict=False) if random.random() < 0.3]
    legs = [(*pair, random.choice([1, 2.4, 5, 7.5])) for pair in (*pairwise(nodes), *shortcuts)]
    costs = {leg[:2]: random.choice([0.25, 1000]) for leg in legs if random.random() < 0.1}
    return Route(origin + destination, legs, costs)


def _flight(random, name, settings, earlier):
    route = random.choice(ENDS)
    flight = Flight(
        name,
        *route,
        departure=at(random.randint(0, 30)),
        route=route,
        weight=random.choice([0.5, 1, 1, 3]),
        max_delay_min=random.choice([None, None, None, 0]),
        cancel_cost=random.choice([None, 4.0]),
        min_window_min=random.choice([None, None, 5, settings.max_window_min]),
        extra=random.choice([{}, {"airline": "UA"}, {"airline": "AA"}]),
        max_ground_delay_min=random.choice([None, None, None, 0, 7]),
        max_landing_delay_min=random.choice([None, None, 0, 7, 15]),
    )
    if earlier and earlier[-1].destination == flight.origin and random.random() < 0.6:
        return replace(
            flight,
            previous=earlier[-1].name,
            turnaround_min=random.choice([0, 7]),
            departure=at((earlier[-1].departure - START).seconds // 60 + random.randint(10, 50)),
        )
    return flight


def _capacity(random):
    kind = random.choice(["departure", "arrival", "movement", *["entry", "occupancy"] * 2])
    places = {"entry": ["X", "Y?", "SKY", "FIELD"], "occupancy": ["X", "Y*"]}
    since, until = (random.choice([None, None, at(k + random.randint(0, 25))]) for k in (0, 30))
    return Capacity(
        random.choice(["*", *places.get(kind, ["A", "PORTS", "FIELD"])]),
        kind,
        capacity=random.choice([0, 1, 1, 2, 2, 3, 4]),
        per_min=random.choice([10, 15, 30]),
        step_min=random.choice([None, None, 5]),
        since=since,
        until=until,
        origin=random.choice([None, None, None, None, "A", "PORTS"]),
        destination=random.choice([None, None, None, None, "B", "?"]),
        airline=random.choice([None, None, None, None, "UA", "?A"]),
        spread=random.choice([None, None, None, None, "even"]),
    )


def arbitrary_path(random, scenario, flight):
    """Windows along any path, mostly without slack between them. None, now and then."""
    if random.random() < 0.08:
        return []
    network, widest = scenario.networks[flight.route], scenario.settings.max_window
    steps, node = [], len(network.nodes) - 1
    while node:
        tail, periods, *_ = random.choice(network.incoming[node])
        steps.append((node, periods))
        node = tail
    first = scenario.timings[flight.name].departure + random.choice([-1, 0, 0, 1, 1, 2, 4])
    path = [Window(network.nodes[0], first, first + random.randrange(widest))]
    for node, periods in reversed(steps):
        last = path[-1].last + periods + random.choice([0, 0, 0, 1])
        first = path[-1].first + periods + random.choice([0, 0, 0, 1])
        path.append(Window(network.nodes[node], min(last, max(first, last - widest + 1)), last))
    return path


def load_of(blocks, windows):
    """The counts in each block, by the plain form of the rule."""
    numbers = [
        k for name, path in windows.items() for k in blocks.touched(path, blocks.airline_of(name))
    ]
    return np.bincount(np.array(numbers, dtype=int), minlength=len(blocks))
