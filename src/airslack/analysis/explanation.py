"""One flight's plan in plain words."""

from collections import Counter
from collections.abc import Mapping
from itertools import groupby
from typing import Any

from airslack.analysis.traffic import Traffic
from airslack.model.errors import InputError, Problem
from airslack.model.flight import Flight
from airslack.model.scenario import Scenario
from airslack.model.solution import delay_cost, on_shortest_path
from airslack.model.validation import suggestion
from airslack.plan import Plan, flights_with_figures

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
    """Say why a flight is held, rerouted or cancelled, and why its windows are no wider.

    Args:
        scenario: The scenario that the plan was made for.
        plan: A plan that airslack made.
        flight: The flight's name.

    Returns:
        Several lines of text.

    Raises:
        InputError: There is no such flight, or the plan does not match the scenario.
    """
    traffic = Traffic.of(scenario, plan)
    named = {each.name: each for each in traffic.scenario.flights}
    if flight not in named:
        remedy = suggestion(flight, named, "Take a name from the plan's flights.csv")
        raise InputError(Problem(f"there is no flight {flight!r}", remedy))
    own, row = named[flight], flights_with_figures(plan).filter(flight=flight).row(0, named=True)
    lines = [
        f"{flight}: {own.origin} to {own.destination}, "
        f"scheduled {row['departure']:%Y-%m-%d %H:%M} UTC."
    ]
    lines += filter(None, (outcome(row), cause(traffic, own, row), rounding(traffic, own)))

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


def outcome(row: Mapping[str, Any]) -> str:
    """From a row of `flights_with_figures`."""
    if row["cancelled"]:
        return f"Cancelled, at a cost of {row['delay_cost']:g}."
    parts = []
    if row["ground_delay_min"]:
        parts.append(f"held {row['ground_delay_min']} min on the ground")
    if row["rerouted"]:
        detour = row["detour_min"]
        parts.append(f"rerouted ({round(detour, 2):g} min of detour)" if detour else "rerouted")
    if row["airborne_min"]:
        parts.append(f"{row['airborne_min']} min longer in the air")
    if row["landing_delay_min"]:
        parts.append(f"landing delayed by {row['landing_delay_min']} min")
    if row["departure_delay_min"] or row["arrival_delay_min"]:
        parts.append(
            f"{row['departure_delay_min']} min late at take-off and "
            f"{row['arrival_delay_min']} min at landing, past the on-time margin"
        )
    else:
        parts.append("within the on-time margin" if parts else "on time")
    text = "; ".join(parts + ["critical"] * bool(row["critical"]))
    return f"{text[0].upper()}{text[1:]}."


def rounding(traffic: Traffic, flight: Flight) -> str:
    """Why the take-off window opens before the scheduled time, if it does."""
    scenario, path = traffic.scenario, traffic.windows[flight.name]
    if not path or path[0].first != scenario.timings[flight.name].departure:
        return ""
    if not (early := (flight.departure - scenario.time_of(path[0].first)).total_seconds()):
        return ""
    return (
        f"Its take-off window opens {round(early / 60, 2):g} min early, as departures are "
        f"rounded down to a period of {scenario.settings.period_min} min."
    )


def cause(traffic: Traffic, flight: Flight, row: Mapping[str, Any]) -> str:
    """What stops the flight from keeping time on its shortest route, with the others as planned."""
    late = row["cancelled"] or row["departure_delay_min"] or row["arrival_delay_min"]
    if not (late or row["rerouted"] or row["ground_delay_min"]):
        return ""
    scenario, path = traffic.scenario, traffic.windows[flight.name]
    timing = scenario.timings[flight.name]
    # The take-offs that would be better: those on time or, for a flight that is, the earlier ones.
    first, last = timing.departure, timing.departure_due - timing.min_window + 1
    better = "on-time" if late or row["rerouted"] else "earlier"
    if better == "earlier":
        last = path[0].first - 1
    if flight.previous and not (before := traffic.windows[flight.previous]):
        return f"Its aircraft's previous flight, {flight.previous}, is cancelled."
    if flight.previous:
        first = max(first, before[-1].last + timing.turnaround)
        if first > max(last, timing.departure):
            ready = f"{scenario.time_of(first):%H:%M}"
            return f"Its aircraft comes from {flight.previous}, and is not ready before {ready}."
    own = Counter(number for _, number in traffic.blocks.touched(path))
    in_the_way: dict[int, None] = {}
    for take_off in range(first, max(first, last) + 1):
        instead = on_shortest_path(scenario, flight, take_off, timing.min_window)
        wanted = Counter(number for _, number in traffic.blocks.touched(instead))
        if full := [n for n in wanted if wanted[n] - own[n] > traffic.spare[n]]:
            in_the_way[full[0]] = None
        elif late or not row["rerouted"]:
            return f"No full block is in the way of an {better} flight in this plan."
        elif delay_cost(scenario, flight, instead) > delay_cost(scenario, flight, path):
            return "The shortest route had room, but costs more."
        else:
            return "The shortest route had room for narrow windows; the detour is for width."
    listed = "; ".join(map(traffic.name, list(in_the_way)[:3]))
    return f"On its shortest route, every {better} take-off meets a full block: {listed}."
