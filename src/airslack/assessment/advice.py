"""Where one more slot would help most, each confirmed by solving again."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.bottlenecks import promising_blocks
from airslack.analysis.traffic import Traffic
from airslack.arguments import public
from airslack.capacities.timelines import Limit
from airslack.errors import InputError, Problem
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.model.capacity import Capacity, Flow
from airslack.model.changes import Changes
from airslack.model.summary import Summary
from airslack.plan import Plan, PlanOrPath, planned
from airslack.solving import solve

_GAINS: dict[str, Any] = {
    "delay_cost_saved": pl.Float64,
    "width_gained_min": pl.Int64,
    "critical_flights_freed": pl.Int64,
    "overload_removed": pl.Int64,
    "proved": pl.Boolean,
}


@public
def advise(
    scenario: ScenarioOrPath,
    plan: PlanOrPath,
    *,
    top: int = 3,
    time_limit: float = 30.0,
    on_progress: Callable[[int, int], None] | None = None,
) -> pl.DataFrame:
    """Measure the gain from one more slot in each of the most useful blocks, by solving again.

    Twice `top` candidates are tried, at the first places of `Plan.ranking`. Each is a what-if from
    the plan, measured against one without the slot, so that more search is not mistaken for a
    gain. A what-if moves no window for width alone. So where the plan and a free solve with the
    slot are both proved, which leaves no room for noise, that solve gives the gains instead.

    Args:
        scenario: The scenario that the plan was made for.
        plan: The plan to improve on.
        top: How many blocks to name.
        time_limit: Seconds for each solve.
        on_progress: Called with the number of candidates tried, and of all candidates.

    Returns:
        A row for each block that gains, the best first. `proved` says that both solves were
        optimal.

    Raises:
        InputError: The plan is a re-plan, or does not belong to the scenario.
        NoPlanError: A solve found no plan in time.
    """
    scenario, plan = planned(scenario, plan)
    if plan.summary.now:
        raise InputError(
            Problem("a re-plan cannot be advised on", "Solve the scenario from scratch first")
        )
    traffic = Traffic.of(scenario, plan)
    scenario, candidates = traffic.scenario, promising_blocks(traffic, plan, 2 * top)

    def what_if(rows: Sequence[Capacity], start: Plan) -> Plan:
        return solve(scenario, capacities=Changes({}, rows), from_plan=start, time_limit=time_limit)

    # The first what-if is the start of all others, the second what they are measured against.
    start = plan if plan.status == "optimal" or not candidates else what_if((), plan)
    control = (start if start.status == "optimal" or not candidates else what_if((), start)).summary
    provable = plan.status == "optimal" and plan.summary.moved_flights is None
    rows = []
    for done, number in enumerate(candidates, start=1):
        slot = [_one_more_slot(traffic, number)]
        if provable:
            helped = solve(
                scenario, capacities=Changes({}, slot), warm_start=plan, time_limit=time_limit
            )
            provable = helped.status == "optimal"
        rows.append(_gains(control, (helped if provable else what_if(slot, start)).summary))
        if on_progress:
            on_progress(done, len(candidates))
    order = "overload_removed", "delay_cost_saved", "width_gained_min"
    blocks = traffic.table(np.array(candidates, dtype=np.int64)).drop("load")
    table = blocks.hstack(pl.DataFrame(rows, _GAINS, orient="row"))
    flow = [end for end in Flow._fields if end in table.columns]
    table = table.select(pl.exclude(flow), *flow).sort(order, descending=True, maintain_order=True)
    helpful = table.filter(pl.any_horizontal(pl.col(order) > 0)).head(top)
    return helpful if plan.status == "overloaded" else helpful.drop("overload_removed")


def _one_more_slot(traffic: Traffic, number: int) -> Capacity:
    block, scenario = traffic.blocks[number], traffic.scenario
    period = scenario.settings.period_min
    span = map(scenario.time_of, (block.begin, block.begin + block.step))
    limit = Limit(
        block.location, block.kind, period * block.length, period * block.step, block.flow
    )
    return limit.row(int(traffic.blocks.capacity[number]) + 1, *span)


def _gains(before: Summary, after: Summary) -> tuple[float, int, int, int, bool]:
    return (
        round(before.delay_cost - after.delay_cost, 6),
        after.total_width_min - before.total_width_min,
        before.critical_flights - after.critical_flights,
        before.overload - after.overload,
        before.status == after.status == "optimal",
    )
