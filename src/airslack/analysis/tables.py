"""From a method's solution to a plan with its tables and summary."""

import dataclasses
import math
from collections.abc import Callable
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.airlines import airlines_of
from airslack.analysis.bottlenecks import bottleneck_tables, widths_by_phase
from airslack.analysis.delay_causes import Causes
from airslack.analysis.footing import climbs_counted, delay_by_basis
from airslack.analysis.traffic import Traffic
from airslack.analysis.width_limits import find_reasons
from airslack.files.plan_tables import ADDED, SCHEMAS, plan_table, typed_table
from airslack.files.scenario_tables import passed_through
from airslack.model.arrays import Flags, Floats
from airslack.model.capacities.paths import delay_costs
from airslack.model.scenario import Columns, Scenario
from airslack.model.solution import Assignment, Solution, is_critical
from airslack.model.summary import Summary
from airslack.model.window_columns import WindowColumns
from airslack.plan import Plan
from airslack.support.deferred import Deferred
from airslack.support.runtime.collector import collector_paused
from airslack.support.runtime.run import Run
from airslack.support.runtime.workers import Workers
from airslack.version import __version__

_REASONS = "limited_by", "opens_limited_by", "closes_limited_by"
_NEED_REASONS = "windows", "bottlenecks", "places", "measures"


@collector_paused()
def build_plan(
    scenario: Scenario,
    solution: Solution,
    run: Run,
    *,
    method: str,
    now: datetime | None = None,
    issued: Assignment | None = None,
) -> Plan:
    """Total a solution. The reasons for its widths are worked out when they are first read.

    Args:
        scenario: The scenario as it was solved.
        solution: Windows that follow the flights' routes, and what is proved about them.
        run: The solve's clock and options.
        method: The name of the method.
        now: The time of a re-plan.
        issued: The windows that were issued before a re-plan.

    Returns:
        The plan, not yet checked.
    """
    with run.phase("tables"):
        traffic = Traffic(scenario, solution.windows)
        kept = traffic.paths.as_columns().among(issued or {})
        costs, threads = delay_costs(traffic.paths), min(2, run.threads)

        def of_flights() -> tuple[pl.DataFrame, Causes]:
            moved = None if issued is None else _moved(traffic, issued, kept)
            flights = flights_table(traffic, costs, moved)
            return flights, Causes(traffic, flights)

        def of_windows() -> tuple[pl.DataFrame, ...]:
            windows = _windows_table(traffic)
            return windows, widths_by_phase(windows), traffic.overloads()

        parts: list[Callable[[], Any]] = [of_flights, of_windows]
        (flights, causes), (windows, phases, overloads) = Workers(threads).run(parts)

    @collector_paused()
    def with_reasons() -> dict[str, pl.DataFrame]:
        reasons = find_reasons(traffic, now, kept, Workers(threads))
        texts = dict(zip(_REASONS, reasons[:3], strict=True))
        explained = bottleneck_tables(traffic, reasons.block, solution.prices, causes)
        return {"windows": windows.with_columns(**texts), **explained}

    tables = {
        "windows": windows,
        "flights": flights,
        **{name: plan_table(name, []) for name in ("bottlenecks", "places")},
        "overloads": overloads,
        "measures": plan_table("measures", []),
        "phases": phases,
    }
    if (airlines := airlines_of(flights)) is not None:
        tables["airlines"] = by_airline(flights, airlines)

    settings, bound = scenario.settings, solution.flexibility_bound
    fair, period = settings.flexibility == "fair", settings.period_min
    overload = int((tables["overloads"]["load"] - tables["overloads"]["capacity"]).sum())
    cost = round(math.fsum(costs.tolist()), 9)
    cost_bound, least = solution.delay_cost_bound, solution.least_delay_cost
    least = cost if least is None else min(cost, round(least, 9))
    summary = Summary(
        status="overloaded" if overload else "optimal" if solution.optimal else "feasible",
        delay_cost=cost,
        delay_cost_bound=None if cost_bound is None else min(least, round(cost_bound, 9)),
        least_delay_cost=least,
        total_width_min=int(windows["width_min"].sum()),
        shortfall=int((((settings.max_window_min - windows["width_min"]) // period) ** 2).sum()),
        total_width_min_bound=None if fair or bound is None else round(bound * period),
        shortfall_bound=round(bound) if fair and bound is not None else None,
        **flights.select(**TOTALS).row(0, named=True),
        windows=len(windows),
        overload=overload,
        overload_bound=solution.overload_bound,
        now=now,
        moved_flights=None if issued is None else int(flights["moved"].sum()),
        delay_by_basis_min=delay_by_basis(traffic, causes),
        climbs_counted=climbs_counted(traffic, causes),
        method=method,
        settings=dataclasses.replace(settings, start=scenario.start),
        seed=run.seed,
        version=__version__,
        stopped=run.stopped,
        seconds=round(run.elapsed, 3),
        phase_seconds={name: round(seconds, 3) for name, seconds in run.phase_seconds.items()},
    )
    return Plan(summary, Deferred(tables, _NEED_REASONS, with_reasons))


def _windows_table(traffic: Traffic) -> pl.DataFrame:
    """Its reasons are null."""
    paths, scenario = traffic.paths, traffic.scenario
    phase = np.where(paths.is_take_off, 0, 1 + paths.is_landing)
    columns = {
        "flight": pl.Series(Columns(scenario).flights.name).gather(paths.flight),
        "seq": paths.seq,
        "node": pl.Series(paths.node.names, dtype=pl.String).gather(paths.node.codes),
        "location": pl.Series(paths.place_names, dtype=pl.String).gather(paths.place),
        "kind": pl.Series(["departure", "entry", "arrival"]).gather(phase),
        "opens": traffic.times(paths.first),
        "closes": traffic.times(paths.last + 1),
        "width_min": paths.width * scenario.settings.period_min,
        **dict.fromkeys(_REASONS, pl.repeat(None, len(paths), dtype=pl.String, eager=True)),
    }
    return typed_table("windows", pl.DataFrame(columns))


_LATENESS = pl.col("departure_delay_min") + pl.col("arrival_delay_min")
_HOLD = pl.col("ground_delay_min")
# Over any group of rows of the table `flights`, by their names in the summary.
TOTALS = {
    "flights": pl.len(),
    "delay_min": _LATENESS.sum(),
    "delayed_flights": (_LATENESS > 0).sum(),
    "rerouted_flights": pl.col("rerouted").sum(),
    "critical_flights": pl.col("critical").sum(),
    "cancelled_flights": pl.col("cancelled").sum(),
    "ground_delay_min": _HOLD.sum(),
    "held_flights": (_HOLD > 0).sum(),
    "mean_hold_min": (_HOLD.sum() / (_HOLD > 0).sum().clip(1)).round(2),
    "longest_hold_min": _HOLD.max().fill_null(0),
    "landing_delay_min": pl.col("landing_delay_min").sum(),
    "detour_min": pl.col("detour_min").sum().round(2),
}


def _moved(traffic: Traffic, issued: Assignment, kept: Flags) -> Flags:
    """By flight. One that is new since the earlier plan has not moved."""
    paths, names, earlier = (
        traffic.paths,
        Columns(traffic.scenario).flights.name,
        WindowColumns.of(issued),
    )
    same = np.bincount(paths.flight[kept], minlength=len(names))
    differs: Flags = (same != paths.size) | (same != earlier.for_flights(names).size)
    return earlier.has(names) & differs


def flights_table(traffic: Traffic, costs: Floats, moved: Flags | None) -> pl.DataFrame:
    """Make the table `flights`.

    Args:
        traffic: The windows.
        costs: Each flight's delay cost.
        moved: In a re-plan, whether each flight has other windows than those issued.

    Returns:
        A row for each flight of the scenario, with its own columns passed through.
    """
    flights, flies = Columns(traffic.scenario).flights, traffic.paths.flies
    table = pl.DataFrame(
        {
            "flight": flights.name,
            "origin": flights.origin,
            "destination": flights.destination,
            "departure": flights.departure,
            "delay_cost": [round(cost, 6) for cost in costs.tolist()],
            "cancelled": ~flies,
            "overloaded_at": traffic.names(traffic.overloaded),
            "moved": pl.Series([None] * len(flights) if moved is None else moved, dtype=pl.Boolean),
        }
    )
    row = pl.Series(np.cumsum(flies) - 1).set(pl.Series(~flies), None)
    flown = _flown(traffic).select(pl.all().gather(row))
    table = table.hstack(flown).with_columns(pl.col("rerouted", "critical").fill_null(False))
    own = passed_through(flights, [*SCHEMAS["flights"], *ADDED["flights"]])
    return typed_table("flights", table.hstack(own), [column.name for column in own])


def _flown(traffic: Traffic) -> pl.DataFrame:
    """The columns that only a flight with windows has."""
    paths, timings, settings = traffic.paths, traffic.paths.timings, traffic.scenario.settings
    flying, period = paths.flies, settings.period_min
    off, on = paths.take_off[flying], paths.landing[flying]
    scheduled, shortest = timings.departure[flying], timings.shortest[flying]
    width, detour = paths.width * period, np.add.reduceat(paths.legs[1], off)
    narrowest, mean = np.minimum.reduceat(width, off), np.add.reduceat(width, off) / (on - off + 1)
    places = np.array(paths.place_names, dtype=object)[paths.place].tolist()
    spans = zip(off.tolist(), on.tolist(), strict=True)
    columns: dict[str, Any] = {
        "departure_delay_min": (paths.last[off] - timings.departure_due[flying]).clip(0) * period,
        "arrival_delay_min": (paths.last[on] - timings.arrival_due[flying]).clip(0) * period,
        "airborne_min": (paths.first[on] - paths.first[off] - shortest) * period,
        "path": pl.Series([" > ".join(places[a : b + 1]) for a, b in spans], dtype=pl.String),
        "rerouted": detour > 0,
        "departure_width_min": width[off],
        "arrival_width_min": width[on],
        "narrowest_width_min": narrowest,
        "mean_width_min": pl.Series([round(each, 2) for each in mean.tolist()], dtype=pl.Float64),
        "critical": is_critical(settings, narrowest // period),
        # A flight that left before a re-plan may have been rescheduled to later since.
        "ground_delay_min": (paths.first[off] - scheduled).clip(0) * period,
        "landing_delay_min": (paths.first[on] - scheduled - shortest).clip(0) * period,
        "detour_min": detour.round(9),
    }
    return pl.DataFrame(columns)


def by_airline(flights: pl.DataFrame, airlines: pl.Series) -> pl.DataFrame:
    """The table `airlines`, from the table `flights`; the largest airline first."""
    totals = (
        flights.with_columns(airlines)
        .group_by("airline")
        .agg(
            **TOTALS,
            delay_cost=pl.col("delay_cost").sum().round(4),
            mean_width_min=pl.col("mean_width_min").mean().round(2),
            ground_delay_per_flight_min=_HOLD.mean().round(2),
        )
    )
    return typed_table("airlines", totals).sort("flights", "airline", descending=[True, False])
