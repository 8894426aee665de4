"""What an earlier plan commits a later one to."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from airslack.model.capacities.paths import Paths
from airslack.model.capacity import Block, Stream, limit_in_words
from airslack.model.changes import Changes
from airslack.model.scenario import Columns, Scenario, first_period_from
from airslack.model.solution import Commitments
from airslack.model.summary import first_step_cost
from airslack.plan import Plan, windows_of
from airslack.support.errors import InputError, Problem
from airslack.support.runtime.collector import collector_paused
from airslack.support.wording import counted, some


@collector_paused()
def commitments_from(scenario: Scenario, plan: Plan, now: datetime | None) -> Commitments:
    """Windows that have opened by `now` stand. The others were issued, and are to be kept.

    Without `now` it is a what-if: nothing has flown.
    """
    issued, names = windows_of(plan, scenario), Columns(scenario).flights.name
    if not issued.has(names).any():
        message = "the earlier plan has none of this scenario's flights"
        raise InputError(Problem(message, "Flights are matched by name; check `from_plan`"))
    known = Commitments(issued, prices=_prices(scenario, plan), cost=first_step_cost(plan.summary))
    if now is None:
        return known
    ours = issued.for_flights(names)
    standing = ours.only(ours.first <= scenario.period_of(now))
    if problems := [*_contradictions(scenario, Paths.of(scenario, standing))]:
        raise InputError(problems)
    return replace(known, now=first_period_from(scenario, now), standing=standing)


def _prices(scenario: Scenario, plan: Plan) -> dict[Block, float]:
    prices = {}
    for row in plan.bottlenecks.drop_nulls(["from", "until", "price"]).iter_rows(named=True):
        begin, end = scenario.period_of(row["from"]), scenario.period_of(row["until"])
        flow = Stream.of(row)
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
    if earlier.limits and not given.limits:
        flights = Columns(scenario).flights
        if not np.array_equal(
            flights.held_to(earlier.limits).cancel_cost, flights.cancel_cost, True
        ):
            message = (
                f"the earlier plan's limits on {counted(len(earlier.limits), 'flight')} are dropped"
            )
            problems.append(Problem(message, "Give `no_worse_than` again, or add `keep_changes`"))
    if freed := sorted(earlier.protected.keys() - given.protected.keys()):
        problems.append(
            Problem(f"the earlier plan's protection of {some(freed)} is dropped", remedy)
        )
    held = set(scenario.capacities if earlier.capacities else ())
    restated = {replace(row, capacity=0) for row in given.capacities}
    revised = {row.measure for row in given.capacities} - {None}
    if rows := [
        row
        for row in earlier.capacities
        if row not in held and replace(row, capacity=0) not in restated
        if row.measure not in revised
    ]:
        count = counted(len(rows), "row")
        places = some(
            row.measure or f"{row.location} {limit_in_words(row.kind, *Stream.of(row))}"
            for row in rows
        )
        message = f"the earlier plan's change of `capacities` is dropped ({count}: {places})"
        problems.append(Problem(message, remedy))
    return problems


def _contradictions(scenario: Scenario, opened: Paths) -> Iterator[Problem]:
    """For each flight whose open windows are no longer allowed, the first reason."""
    day, flight = Columns(scenario), opened.flight
    graph, nodes = day.graph, opened.node
    elsewhere = opened.is_take_off & (opened.on_route != graph.first_node[day.route[flight]])
    taken = np.minimum(np.diff(opened.first, prepend=0), np.diff(opened.last, prepend=0))
    no_leg = ~opened.is_take_off & ((opened.arcs < 0) | (taken < graph.periods[opened.arcs]))
    unfit = opened.width < opened.timings.min_window[flight]
    unfit |= opened.width > scenario.settings.max_window
    faults: dict[int, str] = {}
    for flags, words in (
        (elsewhere, "from {1}, where its route no longer begins"),
        (no_leg, "its route no longer has the leg from {0} to {1} as flown"),
        (unfit, "the settings no longer allow the width of its open windows"),
    ):
        for window in np.flatnonzero(flags).tolist():
            leg = nodes.at(np.array([window - 1, window])).cells()
            faults.setdefault(int(flight[window]), words.format(*leg))
    for number, fault in sorted(faults.items()):
        message = f"{day.flights.name[number]} has departed, but {fault}"
        yield Problem(message, "Keep the part flown as it was, or remove the flight")
