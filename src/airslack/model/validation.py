"""The rules that a scenario's parts must meet. Problems name a table, and a row counted from 1."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from airslack.model import maxima
from airslack.model.capacity import BASES, KINDS, Capacity, Row, Share
from airslack.model.flight_columns import FlightColumns
from airslack.model.flight_rules import fit_faults, flight_faults, span_problems
from airslack.model.immutable import remembered
from airslack.model.leg_columns import LegColumns
from airslack.model.route import location_of
from airslack.model.route_rules import checked_routes
from airslack.model.settings import Settings
from airslack.model.value_rules import Faults, fault, name_faults, number_faults, time_faults, wrong
from airslack.support.errors import InputError, Problem, placed
from airslack.support.times import as_time
from airslack.support.wording import suggestion

Areas = Mapping[str, Sequence[str]]


def find_problems(
    flights: FlightColumns,
    legs: LegColumns,
    capacities: Sequence[Capacity],
    settings: Settings,
    areas: Areas,
) -> list[Problem]:
    """Every problem, each with its field and its code."""
    for table, size, most in (
        ("flights", len(flights), maxima.MAX_FLIGHTS),
        ("routes", len(legs.minutes), maxima.MAX_LEGS),
        ("capacities", len(capacities), maxima.MAX_CAPACITY_ROWS),
        ("areas", sum(map(len, areas.values())), maxima.MAX_AREA_ROWS),
    ):
        if size > most:
            message = f"{size:,} rows; the limit is {most:,}"
            return [Problem(message, "Split the scenario", table, code="size")]
    period = _period(settings)
    problems = placed(settings_faults(settings), "settings")
    problems += _by_row("routes", checked_routes(legs).faults)
    if not len(flights):
        remedy = "Add a row for each flight"
        problems.append(Problem("there are no flights", remedy, "flights", code="size"))
    faults = *flight_faults(flights, legs), *fit_faults(flights, settings, period)
    problems += _by_row("flights", faults) + span_problems(flights, settings.start)
    return problems + _limit_problems(legs, capacities, areas, period)


def _by_row(table: str, faults: Iterable[tuple[int, Problem]]) -> list[Problem]:
    ordered = sorted(faults, key=lambda each: each[0])
    return [replace(problem, source=table, row=index + 1) for index, problem in ordered]


def _period(settings: Settings) -> int:
    """One minute stands in for a period that is not valid, as it suits every duration."""
    return 1 if any(number_faults("", settings.period_min, 1, 60, 1)) else int(settings.period_min)


def moment(name: str, value: object) -> datetime:
    """An argument that is a time with a zone, or text that states one. Raises InputError."""
    time: datetime = as_time(value)
    if faults := list(time_faults(name, time)):
        raise InputError(faults)
    return time


def settings_faults(settings: Settings) -> Faults:
    def number(key: str, low: float, high: float, step: int = 0) -> Faults:
        return number_faults(key, getattr(settings, key), low, high, step)

    yield from number("period_min", 1, 60, 1)
    period = _period(settings)
    widest = min(maxima.DAY_MIN, maxima.MAX_WINDOW_PERIODS * period)
    longest = min(maxima.DAY_MIN, maxima.MAX_EXTRA_PERIODS * period)
    durations = [
        *number("min_window_min", period, widest, period),
        *number("max_window_min", period, widest, period),
        *number("on_time_min", period, maxima.DAY_MIN, period),
        *number("max_delay_min", 0, maxima.MAX_DELAY_MIN, period),
        *number("max_extra_duration_min", period, longest, period),
    ]
    yield from durations
    for key in () if durations else ("max_window_min", "max_extra_duration_min"):
        if (value := getattr(settings, key)) < (least := settings.min_window_min):
            yield wrong(key, value, f"Give at least min_window_min ({least})", "range")
    for key in ("departure_exponent", "arrival_exponent"):
        yield from number(key, 1, maxima.MAX_EXPONENT)
    for key in ("airborne_weight", "ground_weight", "detour_weight"):
        yield from number(key, 0, maxima.MAX_WEIGHT)
    for each in number("delay_slack", 0, maxima.MAX_SLACK):
        yield replace(each, remedy=f"{each.remedy}, such as 0.1 for 10% more delay cost")
    yield from _other_traffic_faults(settings)
    if not isinstance(settings.reroute, bool):
        yield wrong("reroute", settings.reroute, "Give true or false")
    if settings.cancel_cost is not None:
        yield from number("cancel_cost", 0, maxima.MAX_WEIGHT)
    if settings.flexibility not in ("total", "fair"):
        yield wrong("flexibility", settings.flexibility, 'Give "total" or "fair"', "unknown")
    if settings.start is not None:
        yield from time_faults("start", settings.start)


def _other_traffic_faults(settings: Settings) -> Faults:
    shares, own = [("other_traffic", "", settings.other_traffic)], settings.other_traffic_at
    if isinstance(own, Mapping) and all(isinstance(airport, str) for airport in own):
        shares += [("other_traffic_at", f" {airport}", share) for airport, share in own.items()]
    else:
        yield wrong("other_traffic_at", own, 'Give airports with shares, as in "SFO 10%, LAX 25%"')
    remedy = "Give a share from 0 to under 1, such as 0.1 or 10%"
    for key, where, share in shares:
        for each in number_faults(key, share, 0, math.nextafter(1, 0)):
            yield fault(key, each.code, f"{key}{where} is {share!r}", remedy)


@remembered
def _limit_problems(
    legs: LegColumns, capacities: Sequence[Capacity], areas: Areas, period: int
) -> list[Problem]:
    faults = (
        (index, each)
        for index, row in enumerate(capacities)
        for each in (*capacity_faults(row, period), *(area_faults(row, areas) if areas else ()))
    )
    problems, places = _by_row("capacities", faults), set(map(location_of, legs.ends.names))
    row = 1
    for name, members in areas.items():
        problems += placed(_area_name_faults(name, places), "areas", row if members else None)
        if not members:
            message, remedy = f"area {name!r} is empty", "Give it a member, or remove it"
            problems.append(Problem(message, remedy, "areas", None, "location", "size"))
        for member in members:
            own = list(name_faults("location", member))
            if not own and member in areas and member not in places:
                message = f"area {name!r} holds the area {member!r}"
                own.append(fault("location", "mismatch", message, "List its members instead"))
            problems += placed(own, "areas", row)
            row += 1
    return problems


def _area_name_faults(name: str, places: Collection[str]) -> Faults:
    yield from (faults := list(name_faults("area", name)))
    if not faults and ("*" in name or "?" in name):
        message = f"area {name!r} has a wildcard in its name"
        yield fault("area", "type", message, "Put patterns under location")
    if name in places:
        message = f"area {name!r} has the name of a place on a route"
        yield fault("area", "duplicate", message, "Rename the area")


def capacity_faults(row: Row, period: int) -> Faults:
    """What is wrong with a row by itself."""
    is_share = isinstance(row, Share)
    yield from name_faults("location", row.location)
    for key in ("origin", "destination", "airline", "measure"):
        if (name := getattr(row, key)) is not None:
            yield from name_faults(key, name)
    if row.kind not in KINDS and not (is_share and row.kind is None):
        remedy = suggestion(str(row.kind), KINDS, f"Give one of {', '.join(KINDS)}")
        yield wrong("kind", row.kind, remedy, "unknown")
    if isinstance(row, Share):
        for each in number_faults("the share, in percent,", row.percent, 0, maxima.MAX_PERCENT):
            yield replace(each, field="capacity")
    else:
        for each in number_faults("capacity", row.capacity, 0, maxima.MAX_CAPACITY, 1):
            yield replace(each, remedy=f"{each.remedy}, or a share such as 50%")
        if row.basis not in (None, *BASES):
            remedy = "Give modelled or published, or leave it empty"
            yield wrong("basis", row.basis, remedy, "unknown")
    if row.spread not in (None, "even"):
        yield wrong("spread", row.spread, "Give even, or leave it empty", "unknown")
    if row.spread or is_share:  # a rate has no blocks of that length, and a share may name one
        period = 1
    if not (is_share and row.per_min is None):
        yield from _block_faults("per_min", row.per_min, period)
    if row.step_min is not None:
        yield from _block_faults("step_min", row.step_min, period)
    yield from span_faults(row.since, row.until)


def area_faults(row: Row, areas: Collection[str]) -> Faults:
    is_area = isinstance(row.location, str) and row.location in areas
    if is_area and row.kind == "occupancy" and isinstance(row, Capacity):
        message = f"occupancy cannot be counted for the area {row.location!r}"
        remedy = "Limit its entries, or the occupancy of each member"
        yield fault("kind", "mismatch", message, remedy)


def span_faults(since: datetime | None, until: datetime | None) -> Faults:
    ends = {"from": since, "until": until}
    faults = [f for key, time in ends.items() if time is not None for f in time_faults(key, time)]
    yield from faults
    if not faults and since and until and until <= since:
        message = f"until ({until:%Y-%m-%d %H:%M}) is not after from"
        yield fault("until", "range", message, "Check the date")


def _block_faults(name: str, minutes: int | None, period: int) -> Faults:
    faults = list(number_faults(name, minutes, 1, maxima.DAY_MIN, 1))
    yield from faults
    if minutes and not faults and minutes % period:
        # A window longer than a block counts in several, so the least width must shrink too.
        remedy = (
            f"Give a multiple of period_min ({period}), or set both period_min and "
            f"min_window_min to {math.gcd(int(minutes), period)}"
        )
        remedy += ". With spread = even, a rate may have any length" * (name == "per_min")
        yield fault(name, "step", f"{name} is {minutes:g}", remedy)
