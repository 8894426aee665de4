"""From a method's solution to a plan with its tables and summary."""

import dataclasses
import math
from datetime import datetime

import numpy as np
import polars as pl

from airslack.analysis.airlines import airlines_of
from airslack.analysis.bottlenecks import bottleneck_tables, widths_by_phase
from airslack.analysis.causes import Causes
from airslack.analysis.costs import delay_costs
from airslack.analysis.flights import TOTALS, by_airline, flights_table
from airslack.analysis.reasons import Reasons, find_reasons
from airslack.analysis.traffic import Traffic
from airslack.files.plan_tables import typed_table
from airslack.model.bulk import collector_paused
from airslack.model.run import Run
from airslack.model.scenario import Scenario
from airslack.model.solution import Assignment, Solution
from airslack.model.summary import Summary
from airslack.plan import Plan
from airslack.version import __version__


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
    """Explain a solution, and total it.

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
    with run.phase("reasons"):
        traffic = Traffic(scenario, solution.windows)
        reasons = find_reasons(traffic, now, issued)
        windows = _windows_table(traffic, reasons)
        costs = delay_costs(traffic.paths)
        flights = flights_table(traffic, costs, issued)
        causes = Causes(traffic, flights)
        tables = bottleneck_tables(traffic, reasons.block, solution.prices, causes)
    tables = {"windows": windows, "flights": flights, **tables, "phases": widths_by_phase(windows)}
    if (airlines := airlines_of(flights)) is not None:
        tables["airlines"] = by_airline(flights, airlines)

    settings, bound = scenario.settings, solution.flexibility_bound
    fair, period = settings.flexibility == "fair", settings.period_min
    overload = int((tables["overloads"]["load"] - tables["overloads"]["capacity"]).sum())
    cost = round(math.fsum(costs.tolist()), 9)
    cost_bound = solution.delay_cost_bound
    summary = Summary(
        status="overloaded" if overload else "optimal" if solution.optimal else "feasible",
        delay_cost=cost,
        delay_cost_bound=None if cost_bound is None else min(cost, round(cost_bound, 9)),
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
        method=method,
        settings=dataclasses.replace(settings, start=scenario.start),
        seed=run.seed,
        version=__version__,
        stopped=run.stopped,
        seconds=round(run.elapsed, 3),
        phase_seconds={name: round(seconds, 3) for name, seconds in run.phase_seconds.items()},
    )
    return Plan(summary, tables)


def _windows_table(traffic: Traffic, reasons: Reasons) -> pl.DataFrame:
    paths, scenario = traffic.paths, traffic.scenario
    phase = np.where(paths.is_take_off, 0, 1 + paths.is_landing)
    columns = {
        "flight": pl.Series([flight.name for flight in scenario.flights]).gather(paths.flight),
        "seq": paths.seq,
        "node": pl.Series(paths.node_names, dtype=pl.String).gather(paths.node),
        "location": pl.Series(paths.place_names, dtype=pl.String).gather(paths.place),
        "kind": pl.Series(["departure", "entry", "arrival"]).gather(phase),
        "opens": traffic.times(paths.first),
        "closes": traffic.times(paths.last + 1),
        "width_min": paths.width * scenario.settings.period_min,
        "limited_by": reasons.main,
        "opens_limited_by": reasons.opens,
        "closes_limited_by": reasons.closes,
    }
    return typed_table("windows", pl.DataFrame(columns))
