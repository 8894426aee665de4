"""From a method's solution to a plan with its tables and summary."""

import dataclasses
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import polars as pl

from airslack.analysis.bottlenecks import (
    Losses,
    airline_column,
    bottleneck_tables,
    by_airline,
    widths_by_phase,
)
from airslack.analysis.reasons import Reasons, main_reason
from airslack.analysis.traffic import Traffic
from airslack.files.plan_folder import SCHEMAS, plan_table
from airslack.files.scenario_tables import passed_through
from airslack.model.flight import Flight
from airslack.model.route import location_of
from airslack.model.run import Run
from airslack.model.scenario import Scenario
from airslack.model.solution import Assignment, Solution, Window, delay_cost
from airslack.model.summary import Summary
from airslack.plan import Plan
from airslack.version import __version__


def build_plan(
    scenario: Scenario,
    solution: Solution,
    run: Run,
    *,
    method: str,
    now: datetime | None = None,
    issued: Assignment | None = None,
) -> Plan:
    """`now` and `issued` are those of a re-plan."""
    with run.phase("reasons"):
        traffic, losses = Traffic(scenario, solution.windows), Losses()
        windows = _windows_table(traffic, Reasons(traffic, now, issued), losses)
        tables = bottleneck_tables(traffic, losses, solution.prices)
    rows = [_flight_row(scenario, f, solution.windows[f.name], issued) for f in scenario.flights]
    flights = plan_table("flights", rows)
    flights = flights.hstack(passed_through(scenario.flights, flights.columns))
    tables = {"windows": windows, "flights": flights, **tables, "phases": widths_by_phase(windows)}
    if column := airline_column(flights):
        tables["airlines"] = by_airline(flights, column)

    settings, bound = scenario.settings, solution.flexibility_bound
    fair, period = settings.flexibility == "fair", settings.period_min
    delays = flights["departure_delay_min"] + flights["arrival_delay_min"]
    overload = int((tables["overloads"]["load"] - tables["overloads"]["capacity"]).sum())
    cost = round(
        sum(delay_cost(scenario, f, solution.windows[f.name]) for f in scenario.flights), 9
    )
    cost_bound = solution.delay_cost_bound
    summary = Summary(
        status="overloaded" if overload else "optimal" if solution.optimal else "feasible",
        delay_cost=cost,
        delay_cost_bound=None if cost_bound is None else min(cost, round(cost_bound, 9)),
        delay_min=int(delays.sum()),
        total_width_min=int(windows["width_min"].sum()),
        shortfall=int((((settings.max_window_min - windows["width_min"]) // period) ** 2).sum()),
        total_width_min_bound=None if fair or bound is None else round(bound * period),
        shortfall_bound=round(bound) if fair and bound is not None else None,
        flights=len(flights),
        windows=len(windows),
        delayed_flights=int((delays > 0).sum()),
        rerouted_flights=int(flights["rerouted"].sum()),
        critical_flights=int(flights["critical"].sum()),
        cancelled_flights=int(flights["cancelled"].sum()),
        overload=overload,
        overload_bound=solution.overload_bound,
        now=now,
        moved_flights=None if issued is None else int(flights["moved"].sum()),
        method=method,
        settings=dataclasses.replace(settings, start=scenario.start),
        seed=run.seed,
        version=__version__,
        stopped=run.stopped,
        seconds=round(run.elapsed, 3),
        phase_seconds={name: round(seconds, 3) for name, seconds in run.phase_seconds.items()},
    )
    return Plan(summary, tables)


def _windows_table(traffic: Traffic, reasons: Reasons, losses: Losses) -> pl.DataFrame:
    scenario, rows = traffic.scenario, []
    period, widest = scenario.settings.period_min, scenario.settings.max_window_min
    origin, step = round(scenario.start.timestamp() * 1e6), period * 60_000_000
    for flight in scenario.flights:
        path = traffic.windows[flight.name]
        for seq, ((node, first, last), ends) in enumerate(
            zip(path, reasons.of_flight(flight), strict=True)
        ):
            kind = "departure" if seq == 0 else "arrival" if seq == len(path) - 1 else "entry"
            width = (last - first + 1) * period
            why: tuple[str | None, ...] = (None, None, None)
            if ends:
                main = main_reason(*ends)
                why = main.text, ends[0].text, ends[1].text
                if main.block is not None:
                    losses.add(main.block, flight.name, widest - width)
            times = origin + first * step, origin + (last + 1) * step
            rows.append((flight.name, seq, node, location_of(node), kind, *times, width, *why))
    schema = SCHEMAS["windows"]
    frame = pl.DataFrame(rows, schema | {"opens": pl.Int64, "closes": pl.Int64}, orient="row")
    return frame.cast({"opens": schema["opens"], "closes": schema["closes"]})


def _flight_row(
    scenario: Scenario, flight: Flight, path: Sequence[Window], issued: Assignment | None
) -> tuple[Any, ...]:
    timing, period = scenario.timings[flight.name], scenario.settings.period_min
    known = flight.name, flight.origin, flight.destination, flight.departure.astimezone(UTC)
    cost = round(delay_cost(scenario, flight, path), 6)
    moved = None if issued is None else list(issued.get(flight.name, path)) != list(path)
    if not path:
        return (*known, None, None, None, cost, None, False, *[None] * 4, False, True, moved)
    network = scenario.networks[flight.route]
    nodes, widths = [window.node for window in path], [window.width * period for window in path]
    return (
        *known,
        max(0, path[0].last - timing.departure_due) * period,
        max(0, path[-1].last - timing.arrival_due) * period,
        (path[-1].first - path[0].first - timing.shortest) * period,
        cost,
        " > ".join(map(location_of, nodes)),
        not network.is_quickest(nodes),
        *(widths[0], widths[-1], min(widths), round(sum(widths) / len(widths), 2)),
        min(widths) == scenario.settings.min_window_min,
        False,
        moved,
    )
