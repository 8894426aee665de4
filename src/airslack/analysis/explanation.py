"""One flight's plan in plain words."""

from collections import Counter
from itertools import groupby

from airslack.analysis.traffic import Traffic
from airslack.model.errors import InputError, Problem
from airslack.model.flight import Flight
from airslack.model.scenario import Scenario
from airslack.model.solution import on_shortest_path
from airslack.model.validation import suggestion
from airslack.plan import Plan

# How a reason in windows.csv begins, and what it means. "{}" is the rest of the reason.
MEANINGS = {
    "full: ": "{} is full",
    "delay cost +": "that would add {} to the delay cost",
    "turnaround after ": "the aircraft is still turning round after {}",
    "turnaround before ": "the aircraft must turn round for {}",
    "duration limit": "the flight could then last longer than allowed",
    "maximum delay": "that would exceed its maximum delay",
    "scheduled departure": "it would have to take off before its scheduled time",
    "already open": "a window that had opened before the re-plan would move",
    "time of the re-plan": "it would open before the time of the re-plan",
    "kept as issued": "a window issued earlier would move",
    "nothing": "no rule prevents it; this plan is not the widest possible",
}


def in_words(reason: str) -> str:
    start = next(start for start in MEANINGS if reason.startswith(start))
    return MEANINGS[start].format(reason.removeprefix(start))


def explain(scenario: Scenario, plan: Plan, flight: str) -> str:
    """Why the flight is delayed, rerouted or cancelled, and why its windows are no wider."""
    traffic = Traffic.of(scenario, plan)
    named = {each.name: each for each in traffic.scenario.flights}
    if flight not in named:
        remedy = suggestion(flight, named, "Take a name from the plan's flights.csv")
        raise InputError(Problem(f"there is no flight {flight!r}", remedy))
    own, row = named[flight], plan.flights.filter(flight=flight).row(0, named=True)
    lines = [
        f"{flight}: {own.origin} to {own.destination}, "
        f"scheduled {row['departure']:%Y-%m-%d %H:%M} UTC."
    ]
    lines += filter(None, (outcome(row), cause(traffic, own, row)))

    windows = plan.windows.filter(flight=flight).sort("seq").rows(named=True)
    width = max((len(window["location"]) for window in windows), default=0)
    for reasons, alike in groupby(
        windows, lambda w: (w["opens_limited_by"], w["closes_limited_by"])
    ):
        lines += [
            f"  {w['location']:<{width}}  {w['kind']:<9}  "
            f"{w['opens']:%H:%M}-{w['closes']:%H:%M}  {w['width_min']:>2} min"
            for w in alike
        ]
        if reasons[0]:
            lines += [
                f"      no earlier: {in_words(reasons[0])}",
                f"      no later: {in_words(reasons[1])}",
            ]
    return "\n".join(lines)


def outcome(row: dict[str, object]) -> str:
    """From a row of the plan's flights."""
    if row["cancelled"]:
        return f"Cancelled, at a cost of {row['delay_cost']:g}."
    parts = ["On time"]
    if row["departure_delay_min"] or row["arrival_delay_min"]:
        parts = [
            f"{row['departure_delay_min']} min late at take-off and "
            f"{row['arrival_delay_min']} min at landing"
        ]
    if row["rerouted"]:
        parts.append("rerouted")
    if row["airborne_min"]:
        parts.append(f"{row['airborne_min']} min longer in the air")
    if row["critical"]:
        parts.append("critical")
    return f"{', '.join(parts)}."


def cause(traffic: Traffic, flight: Flight, row: dict[str, object]) -> str:
    """What stops the flight from keeping time on its shortest route, with the others as planned."""
    delayed = row["cancelled"] or row["departure_delay_min"] or row["arrival_delay_min"]
    if not (delayed or row["rerouted"]):
        return ""
    scenario, blocks = traffic.scenario, traffic.blocks
    timing, narrowest = scenario.timings[flight.name], scenario.settings.min_window
    first, last = timing.departure, timing.departure_due - narrowest + 1
    if flight.previous and not (before := traffic.windows[flight.previous]):
        return f"Its aircraft's previous flight, {flight.previous}, is cancelled."
    if flight.previous:
        first = max(first, before[-1].last + timing.turnaround)
        if first > max(last, timing.departure):
            ready = f"{scenario.time_of(first):%H:%M}"
            return f"Its aircraft comes from {flight.previous}, and is not ready before {ready}."
    own = Counter(number for _, number in blocks.touched(traffic.windows[flight.name]))
    in_the_way = {}
    for take_off in range(first, max(first, last) + 1):
        wanted = Counter(
            n for _, n in blocks.touched(on_shortest_path(scenario, flight, take_off, narrowest))
        )
        full = [n for n in wanted if traffic.load[n] - own[n] + wanted[n] > blocks.capacity[n]]
        if not full:
            if delayed:
                return "No full block is in the way of an on-time flight in this plan."
            return "The shortest route had room for narrow windows; the detour is for width."
        in_the_way[full[0]] = traffic.name(full[0])
    listed = "; ".join(list(in_the_way.values())[:3])
    return f"On its shortest route, every on-time take-off meets a full block: {listed}."
