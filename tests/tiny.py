"""Random scenarios small enough for brute force."""

from datetime import UTC, datetime, timedelta

from hypothesis import strategies as st

from airslack.model.capacity import Capacity
from airslack.model.flight import Flight
from airslack.model.route import Route
from airslack.model.scenario import Scenario
from airslack.model.settings import Settings

START = datetime(2030, 1, 1, 6, tzinfo=UTC)

SHAPES = {
    "direct": ["o d"],
    "line": ["o X", "X d"],
    "detour": ["o X", "X d", "o Y", "Y d"],
    "long detour": ["o X", "X d", "o Y", "Y Z", "Z d"],
    "shortcut": ["o X", "X Y", "Y d", "o Y"],
    "re-entry": ["o X", "X X#2", "X#2 d"],
}
RULES = frozenset(
    {"rolling", "occupancy", "movement", "overrides", "weight", "exempt", "airborne", "cancel"}
)


def at(minutes):
    return START + timedelta(minutes=minutes)


def scenarios(rules=frozenset(), flexibility=("total", "fair"), most_flights=4):
    """Detours, shortcuts, re-entry and rotations, under the paper's limits and those `rules`.

    Drawn from one seed: Hypothesis's own choices lean to scenarios in which nothing is scarce.
    """
    return st.randoms(use_true_random=True).map(
        lambda random: tiny_scenario(random, rules, flexibility, most_flights)
    )


def tiny_scenario(random, rules=frozenset(), flexibility=("total", "fair"), most_flights=4):
    narrowest = random.choice([5, 5, 10])
    settings = Settings(
        name="tiny",
        start=START,
        min_window_min=narrowest,
        max_window_min=narrowest + random.choice([0, 5, 5, 10]),
        on_time_min=random.choice([narrowest, narrowest + 5]),
        max_delay_min=random.choice([10, 15]),
        max_extra_duration_min=narrowest + random.choice([0, 5, 5, 10]),
        departure_exponent=random.choice([1.0, 1.05, 2.0]),
        arrival_exponent=random.choice([1.0, 1.05, 1.5]),
        flexibility=random.choice(flexibility),
        airborne_weight=random.choice([0.0, 0.5, 3.0]) if "airborne" in rules else 0.0,
        cancel_cost=random.choice([None, 2.5, 9.0]) if "cancel" in rules else None,
    )
    routes = [_route(random, "A", "B"), _route(random, "B", "A")]
    flights = []
    for number in range(random.randint(2, most_flights)):
        flights.append(_flight(random, rules, f"F{number}", routes, flights))
    return Scenario(flights, routes, _capacities(random, rules, routes), settings)


def _route(random, origin, destination):
    names = {"o": origin, "d": destination}
    legs = [leg.split() for leg in SHAPES[random.choice(sorted(SHAPES))]]
    return Route(
        f"{origin}-{destination}",
        [(names.get(a, a), names.get(b, b), random.choice([2, 4, 5, 7])) for a, b in legs],
    )


def _flight(random, rules, name, routes, earlier):
    route, minutes, previous = random.choice(routes).name, random.randint(0, 14), None
    if earlier and random.random() < 0.3:
        previous = earlier[-1]
        route = f"{previous.destination}-{previous.origin}"
        minutes = (previous.departure - START).seconds // 60 + random.randint(15, 30)
    return Flight(
        name,
        *route.split("-"),
        departure=at(minutes),
        route=route,
        previous=previous and previous.name,
        turnaround_min=random.choice([0, 3, 10]) if previous else 0,
        weight=random.choice([0.5, 1.0, 3.0]) if "weight" in rules else 1.0,
        max_delay_min=random.choice([None, None, 0, 5]) if "exempt" in rules else None,
        cancel_cost=random.choice([None, None, 4.0]) if "cancel" in rules else None,
    )


def _capacities(random, rules, routes):
    sectors = sorted({leg.head[0] for route in routes for leg in route.legs} - {"A", "B"})
    kinds = ["departure", "arrival", *(["movement"] if "movement" in rules else [])]
    if sectors:
        kinds += ["entry", "entry", *(["occupancy"] * 2 if "occupancy" in rules else [])]
    rows = []
    for kind in random.choices(kinds, k=random.randint(1, 3)):
        per_min = random.choice([5, 10, 10, 15])
        step_min = random.choice([None, 5]) if "rolling" in rules else None
        places = sectors if kind in ("entry", "occupancy") else []
        location = random.choice(["*", *places])
        rows.append(Capacity(location, kind, random.choice([1, 1, 2]), per_min, step_min))
        if random.random() < 0.3:
            step = step_min or per_min
            since = step * random.randint(0, 20 // step)
            capacity = random.choice([0, 3] if "overrides" in rules else [1, 2])
            span = at(since), at(since + step)
            rows.append(Capacity(location, kind, capacity, per_min, step_min, *span))
    return rows


def queue(flights=4, capacities=None, **settings):
    """Flights that all leave A at 06:00 for B, through X. By default A takes one in 15 minutes.

    Take-off is on time in periods 0 to 2, X is 2 periods on, and B 4.
    """
    return Scenario(
        [Flight(f"F{number}", "A", "B", START, "A-B") for number in range(flights)],
        [
            Route("A-B", [("A", "X", 10), ("X", "B", 10)]),
            Route("B-A", [("B", "X", 10), ("X", "A", 10)]),
        ],
        [Capacity("A", "departure", 1, 15)] if capacities is None else capacities,
        Settings(**{"start": START, "departure_exponent": 1, "arrival_exponent": 1, **settings}),
    )


def figures(plan):
    """In the order of `brute_force.Optimum`, less the moved windows."""
    fair = plan.summary.settings.flexibility == "fair"
    flexibility = plan.shortfall if fair else plan.total_width_min
    return plan.summary.overload, round(plan.delay_cost, 6), flexibility


def expected(optimum):
    return optimum.overload, round(optimum.delay_cost, 6), optimum.flexibility
