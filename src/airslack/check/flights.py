"""The rules that bind one flight, or one aircraft."""

from collections.abc import Iterator

import numpy as np

from airslack.check.violation import Violation
from airslack.check.windows import PlanWindows, beginning
from airslack.model.arrays import Flags, Ints, numbers_of
from airslack.plan import Plan

_Fault = tuple[int, str, str]  # window, rule, detail


def flight_violations(given: PlanWindows, plan: Plan) -> list[Violation]:
    """What each flight breaks, in the order of the scenario's flights."""
    scenario, found = given.scenario, []
    for window, rule, detail in (*_paths(given), *_times(given, plan)):
        number, time = given.flight[window], beginning(scenario, given.first[window])
        name = given.flights.name[number]
        found.append((number, Violation(rule, detail, name, given.node_at(window), time)))
    for number, listed in zip(given.grounded, given.listed_as_cancelled(plan.flights), strict=True):
        flight = scenario.flights[number]
        where = flight.name, flight.origin, flight.departure
        if not listed:
            found.append((number, Violation("flight", "has no windows", *where)))
        elif flight.cancel_cost == np.inf:
            found.append((number, Violation("cancellation", "may not be cancelled", *where)))
        elif flight.cancel_cost is None and scenario.settings.cancel_cost is None:
            found.append((number, Violation("cancellation", "has no cancel_cost", *where)))
    return [violation for _, violation in sorted(found, key=lambda pair: pair[0])]


def _where(flags: Flags) -> list[int]:
    return flags.nonzero()[0].tolist()


def _paths(given: PlanWindows) -> Iterator[_Fault]:
    settings, legs, node = given.scenario.settings, given.legs, given.node_at
    origin, destination = legs.origin[given.route], legs.destination[given.route]
    starts, ends = given.vertex[given.take_off], given.vertex[given.landing]
    for k in _where((starts != origin) | (ends != destination)):
        span = f"from {legs.name(origin[k])} to {legs.name(destination[k])}"
        yield given.take_off[k], "path", f"the windows do not run {span}"

    width, narrowest = given.width_min, given.own("min_window_min")[given.flight]
    for w in _where((width < narrowest) | (width > settings.max_window_min)):
        yield w, "width", f"{width[w]} min is outside {narrowest[w]:g} to {settings.max_window_min}"

    for w in _where(~given.is_take_off & (given.leg < 0)):
        yield w, "path", f"the route has no leg from {node(w - 1)}"
    needed, lost = legs.periods[given.leg], legs.lost[given.leg]
    taken = np.minimum(np.diff(given.first, prepend=0), np.diff(given.last, prepend=0))
    for w in _where((given.leg >= 0) & (taken < needed)):
        minutes = needed[w] * settings.period_min
        yield w, "flying time", f"the leg from {node(w - 1)} takes {minutes} min"
    if not settings.reroute:
        for w in _where(lost > 0):
            detail = f"the leg from {node(w - 1)} adds {lost[w]:g} min, and reroute is false"
            yield w, "reroute", detail


def _times(given: PlanWindows, plan: Plan) -> Iterator[_Fault]:
    scenario, settings = given.scenario, given.scenario.settings
    opens, minutes = given.first[given.take_off], settings.period_min
    extra = (given.last[given.landing] - opens + 1 - given.shortest) * minutes
    for k in _where(extra > settings.max_extra_duration_min):
        detail = f"{extra[k]} min over the shortest; at most {settings.max_extra_duration_min}"
        yield given.landing[k], "duration", detail

    # A flight that left before a re-plan is free of the rest, whatever its schedule has become.
    now = plan.summary.now
    bound = 60 * minutes * opens > ((now - scenario.start).total_seconds() if now else -np.inf)
    for k in _where(bound & (opens < given.scheduled)):
        yield given.take_off[k], "early start", "opens before the scheduled departure"
    allowed = given.own("max_delay_min")[given.flying]
    for windows, late in ((given.take_off, given.late_off), (given.landing, given.late_in)):
        for k in _where(bound & (late * minutes > allowed)):
            yield windows[k], "lateness", f"{late[k] * minutes} min late; at most {allowed[k]:g}"
    lands = given.first[given.landing] - given.shortest
    for key, windows, begins in (
        ("max_ground_delay_min", given.take_off, opens),
        ("max_landing_delay_min", given.landing, lands),
    ):
        delay, most = (begins - given.scheduled) * minutes, given.own(key)[given.flying]
        for k in _where(bound & (delay > most)):
            yield windows[k], "own limit", f"delayed by {delay[k]} min; its {key} is {most[k]:g}"
    # But protection also holds in the air.
    if protected := plan.summary.changes.protected:
        delay = (lands - given.scheduled) * minutes
        for k in _where(~bound):
            _, limit = protected.get(given.flights.name[given.flying[k]], (np.inf, np.inf))
            if delay[k] > limit:
                detail = f"lands {delay[k]} min late; it is protected from more than {limit:g}"
                yield given.landing[k], "protection", detail
    yield from _turnarounds(given, opens, bound)


def _turnarounds(given: PlanWindows, opens: Ints, bound: Flags) -> Iterator[_Fault]:
    flights = given.flights
    previous = numbers_of(flights.previous, given.numbers)[given.flying]
    landing = np.full(len(flights), -1)
    landing[given.flying] = given.landing
    linked, arrives = bound & (previous >= 0), landing[previous] >= 0
    for k in _where(linked & ~arrives):
        detail = f"its aircraft never arrives, as {flights.name[previous[k]]} is not flown"
        yield given.take_off[k], "turnaround", detail
    ground = (opens - given.last[landing[previous]]) * given.scenario.settings.period_min
    needed = given.own("turnaround_min")[given.flying]
    for k in _where(linked & arrives & (ground < needed)):
        detail = f"{ground[k]} min after {flights.name[previous[k]]}; at least {needed[k]:g}"
        yield given.take_off[k], "turnaround", detail
