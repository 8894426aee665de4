"""Where one more slot would help most, each confirmed by solving again."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.traffic import Traffic
from airslack.files.values import UTC_TIME
from airslack.model.blocks import NO_LIMIT
from airslack.model.capacity import Capacity
from airslack.model.errors import InputError, Problem
from airslack.model.scenario import Scenario
from airslack.model.summary import Summary
from airslack.plan import Plan
from airslack.solving import solve

_SCHEMA: dict[str, Any] = {
    "location": pl.String,
    "kind": pl.String,
    "from": UTC_TIME,
    "until": UTC_TIME,
    "capacity": pl.Int64,
    "delay_cost_saved": pl.Float64,
    "width_gained_min": pl.Int64,
    "critical_flights_freed": pl.Int64,
    "overload_removed": pl.Int64,
    "proved": pl.Boolean,
}


def advise(
    scenario: Scenario,
    plan: Plan,
    *,
    top: int = 3,
    time_limit: float = 30.0,
    on_progress: Callable[[int, int], None] | None = None,
) -> pl.DataFrame:
    """The measured gain from one more slot in each of the `top` most useful blocks.

    Twice as many candidates are tried, chosen by price and by the width that they take away. Gains
    are against a re-solve without the slot, so that more search is not mistaken for a gain;
    `proved` says that both solves were optimal.
    """
    if plan.summary.now:
        raise InputError(
            Problem("a re-plan cannot be advised on", "Solve the scenario from scratch first")
        )
    traffic = Traffic.of(scenario, plan)
    scenario, candidates = traffic.scenario, _candidates(traffic, plan, 2 * top)

    def again(rows: Sequence[Capacity], start: Plan) -> Plan:
        overloaded = plan.status == "overloaded"
        return solve(
            scenario,
            capacities=rows,
            warm_start=start,
            time_limit=time_limit,
            allow_overload=overloaded,
        )

    # The first re-solve is the start of all others, the second what they are measured against.
    start = plan if plan.status == "optimal" or not candidates else again((), plan)
    control = (start if start.status == "optimal" or not candidates else again((), start)).summary
    rows = []
    for done, number in enumerate(candidates, start=1):
        block, (location, kind, since, until, _, capacity) = (
            traffic.blocks[number],
            traffic.row(number),
        )
        period = scenario.settings.period_min
        slot = Capacity(
            location, block.kind, capacity + 1, block.length * period, block.step * period
        )
        slot = dataclasses.replace(
            slot, since=since, until=scenario.time_of(block.begin + block.step)
        )
        rows.append(
            (location, kind, since, until, capacity, *_gains(control, again([slot], start).summary))
        )
        if on_progress:
            on_progress(done, len(candidates))
    order = "overload_removed", "delay_cost_saved", "width_gained_min"
    table = pl.DataFrame(rows, _SCHEMA, orient="row").sort(
        order, descending=True, maintain_order=True
    )
    helpful = table.filter(pl.any_horizontal(pl.col(order) > 0)).head(top)
    return helpful if plan.status == "overloaded" else helpful.drop("overload_removed")


def _gains(before: Summary, after: Summary) -> tuple[float, int, int, int, bool]:
    return (
        round(before.delay_cost - after.delay_cost, 6),
        after.total_width_min - before.total_width_min,
        before.critical_flights - after.critical_flights,
        before.overload - after.overload,
        before.status == after.status == "optimal",
    )


def _candidates(traffic: Traffic, plan: Plan, count: int) -> list[int]:
    """Block numbers, at most two for each place."""
    full = np.flatnonzero((traffic.spare <= 0) & (traffic.blocks.capacity < NO_LIMIT))
    number_of = {traffic.row(number)[:4]: number for number in full.tolist()}
    ranked = plan.bottlenecks.with_columns(
        pl.col("price").fill_null(0), over=pl.col("load") - pl.col("capacity")
    )
    ranked = ranked.filter(pl.any_horizontal(pl.col("over", "price", "width_lost_min") > 0))
    ranked = ranked.sort("over", "price", "width_lost_min", descending=True, maintain_order=True)
    first_two = ranked.filter(pl.int_range(pl.len()).over("location") < 2)
    keys = first_two.select("location", "kind", "from", "until").iter_rows()
    return [number_of[key] for key in keys if key in number_of][:count]
