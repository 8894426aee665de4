"""Which remedies would help most, each confirmed by solving again."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.gaps import number
from airslack.analysis.traffic import Traffic
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.files.values import UTC_TIME
from airslack.model.capacity import Stream
from airslack.model.changes import Changes
from airslack.model.scenario import Scenario
from airslack.model.summary import Summary, first_step_cost
from airslack.plan import Plan, PlanOrPath, planned
from airslack.planning.solving import solve
from airslack.studies.remedies import remedies
from airslack.support.arguments import public
from airslack.support.described import Described
from airslack.support.errors import InputError, Problem
from airslack.support.wording import counted

_GAINS: dict[str, Any] = {
    "delay_cost_saved": pl.Float64,
    "width_gained_min": pl.Int64,
    "critical_flights_freed": pl.Int64,
    "overload_removed": pl.Int64,
    "proved": pl.Boolean,
    **dict.fromkeys(("ground_delay_saved_min", "flights_no_longer_held"), pl.Int64),
    "cancellations_avoided": pl.Int64,
}

_ABOUT: dict[str, Any] = {
    "remedy": pl.String,
    "from": UTC_TIME,
    "until": UTC_TIME,
    "new_capacity": pl.Int64,
}

_IF_STORED = "It is empty if the plan was stored without that figure."
_IF_FLOWS = "The column appears only if some limit names an origin, a destination or an airline."
DESCRIBED = (
    Described(
        "advice.csv",
        "A row is one remedy that lowers the overload or the delay cost, or adds width, and the "
        "best comes first. Each gain compares a plan with the remedy to one without it, and a "
        "negative gain is a loss. The remedy's worst block is the one that does most harm among "
        "those of its measure or limit.",
        {
            "location": "This is the place of the remedy's worst block.",
            "kind": (
                "This is what the remedy's worst block counts: `departure`, `arrival`, `movement`, "
                "`entry` or `occupancy`."
            ),
            "from": (
                "The remedy begins at this time, in UTC, which for a measure that is ended sooner "
                "is its new end. It is empty if it raises the rates of a measure without a start."
            ),
            "until": (
                "The remedy lasts until this time, in UTC, which for a measure that is ended "
                "sooner is its old end. It is empty if it raises the rates of a measure without "
                "an end."
            ),
            "capacity": "The remedy's worst block allows this many flights without the remedy.",
            "delay_cost_saved": (
                "The delay cost falls by this much. Under a `delay_slack`, it is the least delay "
                "cost that is compared."
            ),
            "width_gained_min": "The sum of all windows' widths grows by this many minutes.",
            "critical_flights_freed": "The number of critical flights falls by this many.",
            "overload_removed": (
                "The number of flights above capacity, summed over the blocks, falls by this many. "
                "The column appears only if the plan is overloaded."
            ),
            "proved": (
                "This is true if the plans with and without the remedy are both proved optimal. "
                "Otherwise the gains include the chance of two searches."
            ),
            "ground_delay_saved_min": (
                f"The ground delay of all flights falls by this many minutes. {_IF_STORED}"
            ),
            "flights_no_longer_held": (
                f"The number of flights with ground delay falls by this many. {_IF_STORED}"
            ),
            "cancellations_avoided": "The number of cancelled flights falls by this many.",
            "remedy": "This is what to order, in words.",
            "new_capacity": (
                "This is the worst block's `capacity` raised by a tenth and rounded up, or 1 where "
                "a closed limit is reopened. It is empty if the remedy ends or drops a measure."
            ),
            "origin": (
                "The remedy's worst block counts only flights from here, or from anywhere if it is "
                f"empty. {_IF_FLOWS}"
            ),
            "destination": (
                "The remedy's worst block counts only flights to here, or to anywhere if it is "
                f"empty. {_IF_FLOWS}"
            ),
            "airline": (
                "The remedy's worst block counts only this airline's flights, or any if it is "
                "empty. The column appears only if some limit names an airline."
            ),
            "measure": (
                "This measure sets the capacity of the remedy's worst block, and it is empty if "
                "none does. The column appears only if some limit belongs to a measure."
            ),
        },
    ),
)


@public
def advise(
    scenario: ScenarioOrPath,
    plan: PlanOrPath,
    *,
    top: int = 3,
    time_limit: float = 30.0,
    on_progress: Callable[[int, int], None] | None = None,
) -> pl.DataFrame:
    """Measure the gain from remedies that a flow manager could order, by solving again.

    An advisory's measure is ended an hour sooner, or its rates are raised by a tenth. Any other
    limit is raised by a tenth, rounded up, for the span in which it binds. A storm is never ended,
    nor a place reopened that it closes. Twice `top` are tried, for the first of `Plan.causes`.
    Each is a what-if from the plan, measured against one without the remedy, so that
    more search is not mistaken for a gain. A what-if moves no window for width alone. So where the
    plan and a free solve with the remedy are both proved, that solve gives the gains instead.

    Args:
        scenario: The scenario that the plan was made for.
        plan: The plan to improve on.
        top: How many remedies to name.
        time_limit: Seconds for each solve.
        on_progress: Called with the number of candidates tried, and of all candidates.

    Returns:
        The table of advice.csv: a row for each `remedy` that gains, the best first, with its worst
        block, what it saves, and whether that is `proved`.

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
    scenario, candidates = traffic.scenario, remedies(traffic, plan, 2 * top)

    def what_if(day: Scenario, start: Plan) -> Plan:
        # Its changes are in the scenario by now, where a remedy may have eased them.
        issued = Plan(replace(start.summary, changes=Changes()), start.tables)
        return solve(day, from_plan=issued, time_limit=time_limit)

    # The first what-if is the start of all others, the second what they are measured against.
    start = plan if plan.status == "optimal" or not candidates else what_if(scenario, plan)
    control = start if start.status == "optimal" or not candidates else what_if(scenario, start)
    provable = plan.status == "optimal" and plan.summary.moved_flights is None
    rows = []
    for done, remedy in enumerate(candidates, start=1):
        eased = scenario.replace(capacities=remedy.capacities)
        if provable:
            helped = solve(eased, warm_start=plan, time_limit=time_limit)
            provable = helped.status == "optimal"
        rows.append(
            _gains(control.summary, (helped if provable else what_if(eased, start)).summary)
        )
        if on_progress:
            on_progress(done, len(candidates))
    blocks = traffic.table(np.array([each.block for each in candidates], dtype=np.int64))
    about = pl.DataFrame([{"remedy": each.words, **each.about} for each in candidates], _ABOUT)
    table = blocks.with_columns(*about, *pl.DataFrame(rows, _GAINS, orient="row")).drop("load")
    last = [key for key in (*Stream._fields, "measure") if key in table.columns]
    order = "overload_removed", "delay_cost_saved", "ground_delay_saved_min", "width_gained_min"
    first = "location", "kind", "from", "until", "capacity", *_GAINS
    table = table.select(*first, "remedy", "new_capacity", *last)
    table = table.sort(order, descending=True, nulls_last=True, maintain_order=True)
    gains = pl.col("overload_removed", "delay_cost_saved", "width_gained_min") > 0
    helpful = table.filter(pl.any_horizontal(gains)).head(top)
    return helpful if plan.status == "overloaded" else helpful.drop("overload_removed")


def _gains(before: Summary, after: Summary) -> tuple[Any, ...]:
    def fall(key: str) -> Any:
        """A plan may have been stored without the figure."""
        return None if getattr(before, key) is None else getattr(before, key) - getattr(after, key)

    return (
        round(first_step_cost(before) - first_step_cost(after), 6),
        *(-fall("total_width_min"), fall("critical_flights"), fall("overload")),
        before.status == after.status == "optimal",
        *map(fall, ("ground_delay_min", "held_flights", "cancelled_flights")),
    )


def advice_in_words(row: dict[str, Any]) -> str:
    """From a row of `advise`."""
    when = (
        f" ({row['from']:%H:%M}-{row['until']:%H:%M} UTC)" if row["from"] and row["until"] else ""
    )
    minutes, held = row["ground_delay_saved_min"] or 0, row["flights_no_longer_held"] or 0
    parts = [
        f"{'saves' if minutes >= 0 else 'adds'} {abs(minutes):,} min of ground delay",
        f"holds {counted(abs(held), 'flight')} {'fewer' if held >= 0 else 'more'}" * bool(held),
        f"avoids {counted(row['cancellations_avoided'], 'cancellation')}"
        * (row["cancellations_avoided"] > 0),
        f"removes {row.get('overload_removed', 0):,} from the overload"
        * (row.get("overload_removed", 0) > 0),
        f"frees {counted(row['critical_flights_freed'], 'critical flight')}"
        * (row["critical_flights_freed"] > 0),
    ]
    *others, last = filter(None, parts)
    gains = f"{', '.join(others)} and {last}" if others else last
    saved = number(row["delay_cost_saved"])
    cost = f" The delay cost falls by {saved}." * (row["delay_cost_saved"] > 0)
    return f"{row['remedy']}{when}. That {gains}.{cost}"
