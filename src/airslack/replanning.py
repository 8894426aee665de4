"""What an earlier plan commits a later one to."""

from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from airslack.errors import InputError, Problem
from airslack.model.capacity import Block, Flow, limit_in_words
from airslack.model.changes import Changes
from airslack.model.flight import Flight
from airslack.model.scenario import Scenario, first_period_from
from airslack.model.solution import Commitments, Window
from airslack.plan import Plan
from airslack.runtime.collector import collector_paused
from airslack.wording import counted, some


@collector_paused()
def commitments_from(scenario: Scenario, plan: Plan, now: datetime | None) -> Commitments:
    """Windows that have opened by `now` stand. The others were issued, and are to be kept.

    Without `now` it is a what-if: nothing has flown.
    """
    earlier = plan.assignment(scenario)
    issued = {f.name: tuple(earlier[f.name]) for f in scenario.flights if f.name in earlier}
    if not issued:
        message = "the earlier plan has none of this scenario's flights"
        raise InputError(Problem(message, "Flights are matched by name; check `from_plan`"))
    if now is None:
        return Commitments(issued=issued, prices=_prices(scenario, plan))
    period = scenario.period_of(now)
    standing, problems = {}, []
    for flight in scenario.flights:
        if opened := [window for window in issued.get(flight.name, ()) if window.first <= period]:
            standing[flight.name] = opened
            if fault := _contradiction(scenario, flight, opened):
                message = f"{flight.name} has departed, but {fault}"
                problems.append(
                    Problem(message, "Keep the part flown as it was, or remove the flight")
                )
    if problems:
        raise InputError(problems)
    first_free = first_period_from(scenario, now)
    return Commitments(
        issued=issued, now=first_free, standing=standing, prices=_prices(scenario, plan)
    )


def _prices(scenario: Scenario, plan: Plan) -> dict[Block, float]:
    prices = {}
    for row in plan.bottlenecks.drop_nulls(["from", "until", "price"]).iter_rows(named=True):
        begin, end = scenario.period_of(row["from"]), scenario.period_of(row["until"])
        flow = Flow(row.get("origin") or "*", row.get("destination") or "*")
        prices[Block(row["location"], row["kind"], begin, end - begin, 0, flow)] = row["price"]
    return prices


def dropped_changes(scenario: Scenario, given: Changes, earlier: Changes) -> list[Problem]:
    """An earlier plan's changes that are neither in the changed scenario nor given new values."""
    remedy = "Give it again, or add `keep_changes`"
    problems = []
    if lost := [
        f"{key}={value}"
        for key, value in earlier.settings.items()
        if key not in given.settings and getattr(scenario.settings, key) != value
    ]:
        problems.append(
            Problem(f"the earlier plan's change of `settings` is dropped ({some(lost)})", remedy)
        )
    held = set(scenario.capacities if earlier.capacities else ())
    restated = {replace(row, capacity=0) for row in given.capacities}
    if rows := [
        row
        for row in earlier.capacities
        if row not in held and replace(row, capacity=0) not in restated
    ]:
        count = counted(len(rows), "row")
        places = some(f"{row.location} {limit_in_words(row.kind, *row.flow)}" for row in rows)
        message = f"the earlier plan's change of `capacities` is dropped ({count}: {places})"
        problems.append(Problem(message, remedy))
    return problems


def _contradiction(scenario: Scenario, flight: Flight, opened: list[Window]) -> str | None:
    network, settings = scenario.networks[flight.route], scenario.settings
    if opened[0].node != network.nodes[0]:
        return f"from {opened[0].node}, where its route no longer begins"
    legs = network.leg_periods()
    for tail, head in pairwise(opened):
        leg = legs.get((tail.node, head.node))
        if leg is None or min(head.first - tail.first, head.last - tail.last) < leg:
            return f"its route no longer has the leg from {tail.node} to {head.node} as flown"
    narrowest = scenario.timings[flight.name].min_window
    if not all(narrowest <= window.width <= settings.max_window for window in opened):
        return "the settings no longer allow the width of its open windows"
    return None
