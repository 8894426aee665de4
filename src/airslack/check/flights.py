"""The rules that bind one flight, or one aircraft."""

from collections.abc import Iterator

import numpy as np

from airslack.check.flown import Flown, beginning
from airslack.check.legs import Flags, Ints, numbers_of
from airslack.check.violation import Violation
from airslack.plan import Plan

_Fault = tuple[int, str, str]  # window, rule, detail


def flight_violations(flown: Flown, plan: Plan) -> list[Violation]:
    """What each flight breaks, in the order of the scenario's flights."""
    scenario, found = flown.scenario, []
    for window, rule, detail in (*_paths(flown), *_times(flown, plan)):
        number, time = flown.flight[window], beginning(scenario, flown.first[window])
        name = scenario.flights[number].name
        found.append((number, Violation(rule, detail, name, flown.node[window], time)))
    for number, listed in zip(flown.grounded, flown.listed_as_cancelled(plan.flights), strict=True):
        flight = scenario.flights[number]
        where = flight.name, flight.origin, flight.departure
        if not listed:
            found.append((number, Violation("flight", "has no windows", *where)))
        elif flight.cancel_cost is None and scenario.settings.cancel_cost is None:
            found.append((number, Violation("cancellation", "has no cancel_cost", *where)))
    return [violation for _, violation in sorted(found, key=lambda pair: pair[0])]


def _where(flags: Flags) -> list[int]:
    return flags.nonzero()[0].tolist()


def _paths(flown: Flown) -> Iterator[_Fault]:
    settings, legs, node = flown.scenario.settings, flown.legs, flown.node
    origin, destination = legs.origin[flown.route], legs.destination[flown.route]
    starts, ends = flown.vertex[flown.take_off], flown.vertex[flown.landing]
    for k in _where((starts != origin) | (ends != destination)):
        span = f"from {legs.name(origin[k])} to {legs.name(destination[k])}"
        yield flown.take_off[k], "path", f"the windows do not run {span}"

    width, narrowest = flown.width_min, flown.own("min_window_min")[flown.flight]
    for w in _where((width < narrowest) | (width > settings.max_window_min)):
        yield w, "width", f"{width[w]} min is outside {narrowest[w]:g} to {settings.max_window_min}"

    for w in _where(~flown.is_take_off & (flown.leg < 0)):
        yield w, "path", f"the route has no leg from {node[w - 1]}"
    needed, lost = legs.periods[flown.leg], legs.lost[flown.leg]
    taken = np.minimum(np.diff(flown.first, prepend=0), np.diff(flown.last, prepend=0))
    for w in _where((flown.leg >= 0) & (taken < needed)):
        minutes = needed[w] * settings.period_min
        yield w, "flying time", f"the leg from {node[w - 1]} takes {minutes} min"
    if not settings.reroute:
        for w in _where(lost > 0):
            detail = f"the leg from {node[w - 1]} adds {lost[w]:g} min, and reroute is false"
            yield w, "reroute", detail


def _times(flown: Flown, plan: Plan) -> Iterator[_Fault]:
    scenario, settings = flown.scenario, flown.scenario.settings
    opens, minutes = flown.first[flown.take_off], settings.period_min
    extra = (flown.last[flown.landing] - opens + 1 - flown.shortest) * minutes
    for k in _where(extra > settings.max_extra_duration_min):
        detail = f"{extra[k]} min over the shortest; at most {settings.max_extra_duration_min}"
        yield flown.landing[k], "duration", detail

    # A flight that left before a re-plan is free of the rest, whatever its schedule has become.
    now = plan.summary.now
    bound = 60 * minutes * opens > ((now - scenario.start).total_seconds() if now else -np.inf)
    for k in _where(bound & (opens < flown.scheduled)):
        yield flown.take_off[k], "early start", "opens before the scheduled departure"
    allowed = flown.own("max_delay_min")[flown.flying]
    for windows, late in ((flown.take_off, flown.late_off), (flown.landing, flown.late_in)):
        for k in _where(bound & (late * minutes > allowed)):
            yield windows[k], "lateness", f"{late[k] * minutes} min late; at most {allowed[k]:g}"
    yield from _turnarounds(flown, opens, bound)


def _turnarounds(flown: Flown, opens: Ints, bound: Flags) -> Iterator[_Fault]:
    flights = flown.scenario.flights
    previous = numbers_of((flight.previous for flight in flights), flown.numbers)[flown.flying]
    landing = np.full(len(flights), -1)
    landing[flown.flying] = flown.landing
    linked, arrives = bound & (previous >= 0), landing[previous] >= 0
    for k in _where(linked & ~arrives):
        detail = f"its aircraft never arrives, as {flights[previous[k]].name} is not flown"
        yield flown.take_off[k], "turnaround", detail
    ground = (opens - flown.last[landing[previous]]) * flown.scenario.settings.period_min
    needed = flown.own("turnaround_min")[flown.flying]
    for k in _where(linked & arrives & (ground < needed)):
        detail = f"{ground[k]} min after {flights[previous[k]].name}; at least {needed[k]:g}"
        yield flown.take_off[k], "turnaround", detail
