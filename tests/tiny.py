"""Random scenarios small enough for brute force."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from hypothesis import strategies as st

import airslack
from airslack import Capacity, Flight, NoPlanError, Route, Scenario, Settings, Share

START = datetime(2030, 1, 1, 6, tzinfo=UTC)

SHAPES = {
    "direct": ["o d"],
    "line": ["o X", "X d"],
    "detour": ["o X", "X d", "o Y", "Y d"],
    "long detour": ["o X", "X d", "o Y", "Y Z", "Z d"],
    "shortcut": ["o X", "X Y", "Y d", "o Y"],
    "re-entry": ["o X", "X X#2", "X#2 d"],
    "merge": ["o X", "o Y", "X Z", "Y Z", "Z d"],
    "bypass": ["o X", "X d", "o d"],
}
# Each is something that a scenario may have beyond the paper's instances.
RULES = frozenset(
    {
        *(
            "rolling",
            "occupancy",
            "movement",
            "overrides",
            "weight",
            "exempt",
            "airborne",
            "cancel",
        ),
        *("timed", "odd legs", "extreme", "late start", "round trip"),
        *("ground", "detour", "leg cost", "no reroute", "own window", "areas", "flows"),
        *("own limits", "slack", "airlines", "spread", "listed flights"),
    }
)
RATES = (1, 3), (1, 7), (2, 15), (10, 60), (14, 60), (20, 60)  # flights, and minutes
CODES = "UA", "UA", "AA", "UX", ""
AREAS = {
    "WEST": ("X", "Z", "UX", "AA"),
    "AIR": ("Y", "X*"),
    "PORTS": ("A", "B"),
    "HOME": ("A", "Y"),
    "FEW": ("flight:F0", "flight:F1", "AA"),
}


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
    if len(rules) > 3:  # with every rule in every scenario, some would always hide others
        share = random.choice([0.25, 0.5, 0.9])
        rules = {rule for rule in sorted(rules) if random.random() < share}

    def either(rule, plain, *others):
        return random.choice(others) if rule in rules else plain

    narrowest = random.choice([5, 5, 10])
    dear = [1e-3, 1e6] if "extreme" in rules else []
    settings = Settings(
        name="tiny",
        start=at(either("late start", 0, 5, 20, 45)),
        min_window_min=narrowest,
        max_window_min=narrowest + random.choice([0, 5, 5, 10]),
        on_time_min=random.choice([narrowest, narrowest + 5]),
        max_delay_min=random.choice([10, 15]),
        max_extra_duration_min=narrowest + random.choice([0, 5, 5, 10]),
        departure_exponent=random.choice([1.0, 1.05, 2.0, *[4.0] * len(dear)]),
        arrival_exponent=random.choice([1.0, 1.05, 1.5, *[3.3] * len(dear)]),
        flexibility=random.choice(flexibility),
        airborne_weight=either("airborne", 0.0, 0.0, 0.5, 3.0, *dear),
        cancel_cost=either("cancel", None, None, 0.0, 2.5, 9.0, *dear),
        ground_weight=either("ground", 0.0, 0.3, 1.0, *dear),
        detour_weight=either("detour", 0.0, 0.1, 0.4, 2.0),
        reroute=either("no reroute", True, False),
        delay_slack=either("slack", 0.0, 0.1, 0.25, 0.5, 1.0, 1.0, 3.0),
        other_traffic=either("spread", 0.0, 0.0, 0.1, 0.5),
        other_traffic_at=either("spread", {}, {}, {"A": 0.25}),
    )
    ends = ["AB", "BA", *["AA"] * ("round trip" in rules)]
    routes = [_route(random, rules, *pair) for pair in ends]
    flights = []
    for number in range(random.randint(2, most_flights)):
        flights.append(_flight(random, rules, f"F{number}", routes, flights, settings))
    areas = AREAS if {"areas", "listed flights"} & set(rules) else {}
    return Scenario(flights, routes, _capacities(random, rules, routes), settings, areas=areas)


def _route(random, rules, origin, destination):
    names = {"o": origin, "d": destination + "#9" * (origin == destination)}
    pairs = [leg.split() for leg in SHAPES[random.choice(sorted(SHAPES))]]
    minutes = [2, 4, 5, 7, *[0, 0, 0.4, 2.5, 7.49, 40] * ("odd legs" in rules)]
    legs = [(names.get(a, a), names.get(b, b), random.choice(minutes)) for a, b in pairs]
    costs = {
        leg[:2]: random.choice([0.25, 1.0, 3.5])
        for leg in legs
        if "leg cost" in rules and random.random() < 0.4
    }
    return Route(f"{origin}-{destination}", legs, costs)


def _flight(random, rules, name, routes, earlier, settings):
    route, minutes, previous = random.choice(routes).name, random.randint(0, 14), None
    if earlier and random.random() < 0.3:
        previous = earlier[-1]
        route = random.choice([r.name for r in routes if r.name[0] == previous.destination])
        minutes = (previous.departure - START).seconds // 60 + random.randint(15, 30)
    weights = [0.5, 1.0, 3.0] if "weight" in rules else [1.0]
    widths = range(5, min(settings.max_window_min, settings.max_extra_duration_min) + 1, 5)
    limits = [None, None, None, 0, 4, 5, 9, 10, 15, 600]
    return Flight(
        name,
        *route.split("-"),
        departure=at(minutes),
        route=route,
        previous=previous and previous.name,
        turnaround_min=random.choice([0, 3, 10]) if previous else 0,
        weight=random.choice([*weights, *[0.0, 1e-3, 1e6] * ("extreme" in rules)]),
        max_delay_min=random.choice([None, None, 0, 5]) if "exempt" in rules else None,
        cancel_cost=random.choice([None, None, 4.0]) if "cancel" in rules else None,
        min_window_min=random.choice([None, *widths]) if "own window" in rules else None,
        max_ground_delay_min=random.choice(limits) if "own limits" in rules else None,
        max_landing_delay_min=random.choice(limits) if "own limits" in rules else None,
        extra={"airline": code} if "airlines" in rules and (code := random.choice(CODES)) else {},
    )


def _capacities(random, rules, routes):
    sectors = sorted({leg.head[0] for route in routes for leg in route.legs} - {"A", "B"})
    kinds = ["departure", "arrival", *(["movement"] if "movement" in rules else [])]
    if sectors:
        kinds += ["entry", "entry", *(["occupancy"] * 2 if "occupancy" in rules else [])]
    rows = []
    for kind in random.choices(kinds, k=random.randint(1, 3)):
        per_min = random.choice([5, 10, 10, 15])
        step_min = random.choice([None, 5, 15]) if "rolling" in rules else None
        places = ["*", *(sectors if kind in ("entry", "occupancy") else ["A"])]
        if "areas" in rules and kind != "occupancy":
            places += 2 * ["HOME", *(["WEST", "AIR"] if kind == "entry" else ["PORTS"])]
        row = Capacity(random.choice(places), kind, random.choice([1, 1, 2]), per_min, step_min)
        if "flows" in rules and random.random() < 0.6:
            ends = [None, None, "A", "B", "?", *["HOME"] * ("areas" in rules)]
            row = replace(row, origin=random.choice(ends), destination=random.choice(ends))
        if "airlines" in rules and random.random() < 0.6:
            row = replace(row, airline=random.choice(["UA", "UA", "AA", "?A", "U*", "WEST"]))
            row = replace(row, measure=random.choice([None, "tiny"]))
        if "listed flights" in rules and random.random() < 0.4:
            row = replace(row, airline="FEW")
        if "spread" in rules and random.random() < 0.5:
            rate, basis = random.choice(RATES), random.choice([None, "modelled", "published"])
            row = replace(row, capacity=rate[0], per_min=rate[1], spread="even", basis=basis)
        timed = "timed" in rules and random.random() < 0.7
        if not timed:  # else some blocks are covered by no row at all
            rows.append(row)
        for _ in range(random.randint(1, 2) if timed else random.random() < 0.3):
            step = step_min or per_min
            since = step * random.randint(0, 20 // step) + random.choice([0, 0, 2 * timed])
            until = since + step * random.randint(1, 1 + 2 * timed)
            capacity = random.choice([0, 3] if "overrides" in rules else [1, 2])
            capacity *= row.capacity if row.spread else 1
            rows.append(replace(row, capacity=capacity, since=at(since), until=at(until)))
    return rows


def tiny_share(random, scenario):
    model, since = random.choice(scenario.capacities), random.randint(-5, 25)
    return Share(
        random.choice(["*", "*", "A", "X", "Y", "Y", "?", *scenario.areas]),
        random.choice([0, 0, 35, 50, 150, 250.5]),
        *(random.choice([None, None, own]) for own in (model.kind, model.per_min, model.step_min)),
        random.choice([None, at(since)]),
        random.choice([None, at(since + random.randint(1, 30))]),
        *random.choice([(), (), (model.origin, model.destination, model.airline)]),
    )


def tiny_settings(random, scenario):
    """What a user might give to `--set`. Rerouting is often turned, as it changes the places."""
    settings = scenario.settings
    values = {
        "max_delay_min": [0, 5, 15],
        "on_time_min": [settings.min_window_min + 5],
        "max_window_min": [settings.max_window_min + 5],
        "max_extra_duration_min": [settings.max_extra_duration_min + 5],
        "flexibility": ["total", "fair"],
        "ground_weight": [0, 0.5],
        "cancel_cost": [None, 3.0],
    }
    drawn = {key: random.choice(own) for key, own in values.items() if random.random() < 0.2}
    return drawn | ({"reroute": not settings.reroute} if random.random() < 0.6 else {})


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
    return plan.summary.overload, round(plan.summary.least_delay_cost, 6), flexibility


EVERY_MINUTE = Settings(start=START, on_time_min=5, max_window_min=5, max_delay_min=240)


ONE_A_PERIOD = [Capacity("X", "entry", 1, 5)]


def through_x(flights, capacities=ONE_A_PERIOD, **settings):
    """Flights given as (departure, minutes to X), each from an airport of its own to B."""
    return Scenario(
        [Flight(f"F{k}", f"A{k}", "B", at(time), f"R{k}") for k, (time, _) in enumerate(flights)],
        [Route(f"R{k}", [(f"A{k}", "X", m), ("X", "B", 10)]) for k, (_, m) in enumerate(flights)],
        capacities,
        replace(EVERY_MINUTE, **settings),
    )


def attempt(scenario, method):
    try:
        return airslack.solve(scenario, method=method)
    except NoPlanError:
        return None
