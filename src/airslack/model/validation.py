"""The rules that a scenario's parts must meet. Problems name a table, and a row counted from 1."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from numbers import Real

from airslack.errors import Fault, InputError, Problem
from airslack.model import maxima
from airslack.model.capacity import BASES, KINDS, Capacity, Row, Share
from airslack.model.flight import Flight
from airslack.model.flight_columns import OWN_LIMITS
from airslack.model.route import Route, location_of
from airslack.model.settings import Settings
from airslack.times import as_time, time_remedy
from airslack.wording import suggestion


def find_problems(
    flights: Sequence[Flight],
    routes: Sequence[Route],
    capacities: Sequence[Capacity],
    settings: Settings,
    areas: Mapping[str, Sequence[str]],
    sound: Collection[str] = (),
    nodes_elsewhere: Collection[str] = (),
) -> list[Problem]:
    """Every problem. The parts named in `sound` have passed together before, with this period.

    Flights and routes that are sound under these settings may be left out, but for their nodes.
    """
    for table, size, most in (
        ("flights", len(flights), maxima.MAX_FLIGHTS),
        ("routes", sum(len(route.legs) for route in routes), maxima.MAX_LEGS),
        ("capacities", len(capacities), maxima.MAX_CAPACITY_ROWS),
        ("areas", sum(map(len, areas.values())), maxima.MAX_AREA_ROWS),
    ):
        if size > most:
            return [Problem(f"{size:,} rows; the limit is {most:,}", "Split the scenario", table)]
    problems = [Problem(*fault, "settings") for fault in settings_faults(settings)]
    period = 1 if any(_number("", settings.period_min, 1, 60, 1)) else int(settings.period_min)

    ends: dict[str, tuple[str, str] | None] = {}
    row = 1
    for route in () if "flights" in sound and "routes" in sound else routes:
        nodes = route.ordered_nodes()
        plain = "routes" in sound or _is_plain(route, nodes)
        faults = [] if plain else list(_route_faults(route, nodes))
        if route.name in ends:
            faults.append((0, (f"route {route.name!r} is given twice", "Rename one")))
        problems += [Problem(*fault, "routes", row + leg) for leg, fault in faults]
        ends[route.name] = None if faults else (location_of(nodes[0]), location_of(nodes[-1]))
        row += len(route.legs)
    if "flights" not in sound or "routes" not in sound:
        problems += [Problem(*f, "flights", at) for at, f in _flight_faults(flights, ends, period)]
    if "flights" not in sound or "settings" not in sound:
        problems += _width_problems(flights, settings, period)
        problems += _span_problems(flights, settings)
    for row, capacity in enumerate(() if "capacities" in sound else capacities, start=1):
        problems += [Problem(*f, "capacities", row) for f in capacity_faults(capacity, period)]
    if areas and ("areas" not in sound or "routes" not in sound):
        problems += _area_problems(areas, routes, nodes_elsewhere)
    for row, capacity in enumerate(capacities if areas else (), start=1):
        problems += [Problem(*fault, "capacities", row) for fault in area_faults(capacity, areas)]
    return problems


def _number(name: str, value: object, low: float, high: float, step: int = 0) -> Iterator[Fault]:
    if isinstance(value, bool) or not isinstance(value, int | float | Real):
        yield f"{name} is {value!r}", "Give a number"
    elif not low <= float(value) <= high:
        yield f"{name} is {float(value):.10g}", f"Give a value from {low:,.10g} to {high:,.10g}"
    elif step and float(value) % step:
        remedy = "Give a whole number" if step == 1 else f"Give a multiple of period_min ({step})"
        yield f"{name} is {float(value):.10g}", remedy


def _time(name: str, value: object) -> Iterator[Fault]:
    if isinstance(value, str):
        yield f"{name} is {value!r}", time_remedy(value)
    elif not isinstance(value, datetime) or value.tzinfo is None:
        yield f"{name} is {value!r}", "Give a date and time with a zone"
    elif not 1900 <= value.year <= 2200:
        yield f"{name} is in the year {value.year}", "Give a year from 1900 to 2200"


def moment(name: str, value: object) -> datetime:
    """An argument that is a time with a zone, or text that states one. Raises InputError."""
    time: datetime = as_time(value)
    if faults := list(_time(name, time)):
        raise InputError(Problem(*faults[0]))
    return time


def _name(name: str, value: object) -> Iterator[Fault]:
    if not isinstance(value, str) or not value or value != value.strip():
        yield f"{name} is {value!r}", "Give a name, as text without spaces around it"


def settings_faults(settings: Settings) -> Iterator[Fault]:
    bad_period = list(_number("period_min", settings.period_min, 1, 60, 1))
    yield from bad_period
    period = 1 if bad_period else int(settings.period_min)
    widest = min(maxima.DAY_MIN, maxima.MAX_WINDOW_PERIODS * period)
    durations = [
        fault
        for key, low, high in (
            ("min_window_min", period, widest),
            ("max_window_min", period, widest),
            ("on_time_min", period, maxima.DAY_MIN),
            ("max_delay_min", 0, maxima.MAX_DELAY_MIN),
            (
                "max_extra_duration_min",
                period,
                min(maxima.DAY_MIN, maxima.MAX_EXTRA_PERIODS * period),
            ),
        )
        for fault in _number(key, getattr(settings, key), low, high, period)
    ]
    yield from durations
    for key in () if durations else ("max_window_min", "max_extra_duration_min"):
        if (value := getattr(settings, key)) < settings.min_window_min:
            yield f"{key} is {value}", f"Give at least min_window_min ({settings.min_window_min})"
    for key in ("departure_exponent", "arrival_exponent"):
        yield from _number(key, getattr(settings, key), 1, maxima.MAX_EXPONENT)
    for key in ("airborne_weight", "ground_weight", "detour_weight"):
        yield from _number(key, getattr(settings, key), 0, maxima.MAX_WEIGHT)
    for message, remedy in _number("delay_slack", settings.delay_slack, 0, maxima.MAX_SLACK):
        yield message, f"{remedy}, such as 0.1 for 10% more delay cost"
    yield from _other_traffic_faults(settings)
    if not isinstance(settings.reroute, bool):
        yield f"reroute is {settings.reroute!r}", "Give true or false"
    if settings.cancel_cost is not None:
        yield from _number("cancel_cost", settings.cancel_cost, 0, maxima.MAX_WEIGHT)
    if settings.flexibility not in ("total", "fair"):
        yield f"flexibility is {settings.flexibility!r}", 'Give "total" or "fair"'
    if settings.start is not None:
        yield from _time("start", settings.start)


def _other_traffic_faults(settings: Settings) -> Iterator[Fault]:
    shares, own = {"other_traffic": settings.other_traffic}, settings.other_traffic_at
    if isinstance(own, Mapping) and all(isinstance(airport, str) for airport in own):
        shares |= {f"other_traffic_at {airport}": share for airport, share in own.items()}
    else:
        yield f"other_traffic_at is {own!r}", 'Give airports with shares, as in "SFO 10%, LAX 25%"'
    for name, share in shares.items():
        if any(_number(name, share, 0, 1)) or share == 1:
            yield f"{name} is {share!r}", "Give a share from 0 to under 1, such as 0.1 or 10%"


def _is_plain(route: Route, nodes: list[str]) -> bool:
    """A quick test that most routes pass, and only those in which `_route_faults` finds nothing."""
    if route.costs or not 1 < len(nodes) <= maxima.MAX_ROUTE_NODES:
        return False
    tails, heads, minutes = zip(*route.legs, strict=True)
    return (
        {int, float}.issuperset(map(type, minutes))
        and min(minutes) >= 0
        and sum(minutes) <= maxima.MAX_FLYING_MIN
        and len(set(zip(tails, heads, strict=True))) == len(tails)
        and len(set(tails)) == len(set(heads)) == len(nodes) - 1 == len({*tails, *heads}) - 1
    )


def _route_faults(route: Route, nodes: list[str]) -> Iterator[tuple[int, Fault]]:
    """Each with the index of the leg at fault."""
    named, seen, timed = f"route {route.name!r}", set(), True
    for index, (tail, head, minutes) in enumerate(route.legs):
        if not (type(minutes) in (int, float) and 0 <= minutes <= maxima.MAX_FLYING_MIN):
            for fault in _number("minutes", minutes, 0, maxima.MAX_FLYING_MIN):
                yield index, fault
                timed = False
        if (tail, head) in seen:
            yield index, (f"{named} has the leg {tail} to {head} twice", "Keep one")
        seen.add((tail, head))
        if (cost := route.costs.get((tail, head))) is not None:
            yield from ((index, fault) for fault in _number("cost", cost, 0, maxima.MAX_WEIGHT))
    for leg in route.costs:
        if leg not in seen:
            remedy = "Key each cost by the two nodes of a leg"
            yield 0, (f"{named} has a cost for {leg!r}, which is not one of its legs", remedy)
    tails, heads = {leg.tail for leg in route.legs}, {leg.head for leg in route.legs}
    if not route.legs:
        yield 0, (f"{named} has no legs", "Add at least the leg from origin to destination")
    elif len(nodes) < len(tails | heads):
        back = {leg.head: index for index, leg in enumerate(route.legs) if leg.tail not in nodes}
        node = next(iter(back))
        for _ in back:  # walking backwards ends up on the cycle itself
            node = route.legs[back[node]].tail
        remedy = f"Name a second visit {location_of(node) + '#2'!r}"
        yield back[node], (f"{named} has a cycle through {node!r}", remedy)
    elif len(nodes) > maxima.MAX_ROUTE_NODES:
        yield 0, (f"{named} has over {maxima.MAX_ROUTE_NODES:,} nodes", "Use fewer alternatives")
    elif len(tails - heads) > 1 or len(heads - tails) > 1:
        for word, loose in (("starts", tails - heads), ("ends", heads - tails)):
            if len(loose) > 1:
                index = max(k for k, leg in enumerate(route.legs) if loose & {leg.tail, leg.head})
                listed = ", ".join(sorted(map(repr, loose)))
                remedy = "Join every path from the origin to the destination"
                yield index, (f"{named} has several {word}: {listed}", remedy)
    elif (
        timed
        and sum(leg.minutes for leg in route.legs) > maxima.MAX_FLYING_MIN
        and route.network(1).shortest > maxima.MAX_FLYING_MIN
    ):
        yield 0, (f"{named} takes over {maxima.MAX_FLYING_MIN:,} minutes", "Check the unit")


def _flight_faults(
    flights: Sequence[Flight], ends: dict[str, tuple[str, str] | None], period: int
) -> Iterator[tuple[int | None, Fault]]:
    if not flights:
        yield None, ("there are no flights", "Add a row for each flight")
    named: dict[str, Flight] = {}
    for row, flight in enumerate(flights, start=1):
        if flight.name in named:
            yield row, (f"flight {flight.name!r} is given twice", "Give each leg its own name")
        named.setdefault(flight.name, flight)
        yield from ((row, fault) for fault in _own_faults(flight, ends, period))

    following: dict[str, str] = {}
    for row, flight in enumerate(flights, start=1):
        if not (previous := flight.previous):
            continue
        about = f"previous is {previous!r}"
        if previous not in named:
            remedy = suggestion(str(previous), named, "Add it, or leave the cell empty")
            yield row, (f"{about}, which is not a flight", remedy)
        elif (there := named[previous].destination) != flight.origin:
            fault = (
                f"{about}, which lands at {there}, but {flight.name} leaves from {flight.origin}"
            )
            yield row, (fault, "Correct it, or leave the cell empty")
        elif previous in following:
            yield row, (f"{about}, which {following[previous]} follows already", "Keep one")
        following.setdefault(previous, flight.name)

    walked: dict[str, int] = {}
    for row, flight in enumerate(flights, start=1):
        name: str | None = flight.name
        while name in named and name not in walked:
            walked[name] = row
            name = named[name].previous
        if name is not None and walked.get(name) == row:
            fault = f"previous is {flight.previous!r}, and the rotation loops back to {name!r}"
            yield row, (fault, "Leave previous empty for the aircraft's first flight")


def _own_faults(
    flight: Flight, ends: dict[str, tuple[str, str] | None], period: int
) -> Iterator[Fault]:
    yield from _name("flight", flight.name)
    yield from _time("departure", flight.departure)
    yield from _number("turnaround_min", flight.turnaround_min, 0, maxima.MAX_FLYING_MIN)
    yield from _number("weight", flight.weight, 0, maxima.MAX_WEIGHT)
    if flight.max_delay_min is not None:
        yield from _number("max_delay_min", flight.max_delay_min, 0, maxima.MAX_DELAY_MIN, period)
    if flight.cancel_cost is not None and flight.cancel_cost != math.inf:
        yield from _number("cancel_cost", flight.cancel_cost, 0, maxima.MAX_WEIGHT)
    for key in OWN_LIMITS:
        if (minutes := getattr(flight, key)) is not None:
            yield from _number(key, minutes, 0, maxima.MAX_OWN_LIMIT_MIN)
    if flight.route not in ends:
        remedy = suggestion(str(flight.route), ends, "Add its legs to the routes")
        yield f"route {flight.route!r} is unknown", remedy
    elif (pair := ends[flight.route]) and pair != (flight.origin, flight.destination):
        yield (
            f"route {flight.route!r} runs from {pair[0]} to {pair[1]}, but the flight from "
            f"{flight.origin} to {flight.destination}",
            "Correct the route or the airports",
        )


def _width_problems(
    flights: Sequence[Flight], settings: Settings, period: int
) -> Iterator[Problem]:
    for row, flight in enumerate(flights, start=1):
        if (width := flight.min_window_min) is None:
            continue
        faults = list(_number("min_window_min", width, period, maxima.DAY_MIN, period))
        for key in ("max_window_min", "max_extra_duration_min"):
            most = getattr(settings, key)
            if not faults and isinstance(most, int) and width > most:
                faults.append((f"min_window_min is {width}", f"Give at most {key} ({most})"))
        yield from (Problem(*fault, "flights", row) for fault in faults)


def _area_problems(
    areas: Mapping[str, Sequence[str]], routes: Sequence[Route], more: Collection[str]
) -> Iterator[Problem]:
    nodes = {node for route in routes for leg in route.legs for node in leg[:2]}
    places = set(map(location_of, nodes.union(more)))
    row = 1
    for name, members in areas.items():
        named, faults = f"area {name!r}", list(_name("area", name))
        if not faults and ("*" in name or "?" in name):
            faults.append((f"{named} has a wildcard in its name", "Put patterns under location"))
        if name in places:
            faults.append((f"{named} has the name of a place on a route", "Rename the area"))
        yield from (Problem(*fault, "areas", row if members else None) for fault in faults)
        if not members:
            yield Problem(f"{named} is empty", "Give it a member, or remove it", "areas")
        for member in members:
            faults = list(_name("location", member))
            if not faults and member in areas and member not in places:
                faults.append((f"{named} holds the area {member!r}", "List its members instead"))
            yield from (Problem(*fault, "areas", row) for fault in faults)
            row += 1


def _span_problems(flights: Sequence[Flight], settings: Settings) -> Iterator[Problem]:
    times = [
        (f.departure, row) for row, f in enumerate(flights, 1) if not any(_time("", f.departure))
    ]
    if not times:
        return
    times.sort()
    first, middle, last = times[0], times[len(times) // 2][0], times[-1]
    if last[0] - first[0] > timedelta(days=maxima.MAX_SPAN_DAYS):
        time, row = max(first, last, key=lambda end: abs(end[0] - middle))
        message = (
            f"departure {time:%Y-%m-%d %H:%M} makes the flights span {(last[0] - first[0]).days:,} "
            f"days; the limit is {maxima.MAX_SPAN_DAYS}"
        )
        yield Problem(message, "Correct the date, or split the scenario", "flights", row)
    elif (start := settings.start) and not any(_time("", start)) and abs(start - middle).days > 366:
        message = f"start is {start:%Y-%m-%d}, but the flights are on {middle:%Y-%m-%d}"
        yield Problem(message, "Correct it, or leave it out", "settings")


def capacity_faults(row: Row, period: int) -> Iterator[Fault]:
    """What is wrong with a row by itself."""
    is_share = isinstance(row, Share)
    yield from _name("location", row.location)
    for key in ("origin", "destination", "airline", "measure"):
        if (name := getattr(row, key)) is not None:
            yield from _name(key, name)
    if row.kind not in KINDS and not (is_share and row.kind is None):
        yield (
            f"kind is {row.kind!r}",
            suggestion(str(row.kind), KINDS, f"Give one of {', '.join(KINDS)}"),
        )
    if isinstance(row, Share):
        yield from _number("the share, in percent,", row.percent, 0, maxima.MAX_PERCENT)
    else:
        for message, remedy in _number("capacity", row.capacity, 0, maxima.MAX_CAPACITY, 1):
            yield message, f"{remedy}, or a share such as 50%"
        if row.basis not in (None, *BASES):
            yield f"basis is {row.basis!r}", "Give modelled or published, or leave it empty"
    if row.spread not in (None, "even"):
        yield f"spread is {row.spread!r}", "Give even, or leave it empty"
    if row.spread or is_share:  # a rate has no blocks of that length, and a share may name one
        period = 1
    if not (is_share and row.per_min is None):
        yield from _block_faults("per_min", row.per_min, period)
    if row.step_min is not None:
        yield from _block_faults("step_min", row.step_min, period)
    yield from span_faults(row.since, row.until)


def area_faults(row: Row, areas: Collection[str]) -> Iterator[Fault]:
    if row.kind == "occupancy" and row.location in areas and isinstance(row, Capacity):
        message = f"occupancy cannot be counted for the area {row.location!r}"
        yield message, "Limit its entries, or the occupancy of each member"


def span_faults(since: datetime | None, until: datetime | None) -> Iterator[Fault]:
    ends = {"from": since, "until": until}
    faults = [fault for key, time in ends.items() if time is not None for fault in _time(key, time)]
    yield from faults
    if not faults and since and until and until <= since:
        yield f"until ({until:%Y-%m-%d %H:%M}) is not after from", "Check the date"


def _block_faults(name: str, minutes: int | None, period: int) -> Iterator[Fault]:
    faults = list(_number(name, minutes, 1, maxima.DAY_MIN, 1))
    yield from faults
    if minutes and not faults and minutes % period:
        # A window longer than a block counts in several, so the least width must shrink too.
        unit = math.gcd(int(minutes), period)
        yield (
            f"{name} is {minutes:g}",
            f"Give a multiple of period_min ({period}), or set both period_min and "
            f"min_window_min to {unit}"
            + ". With spread = even, a rate may have any length"
            * (name == "per_min"),
        )
