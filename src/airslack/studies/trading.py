"""What wider windows cost: a plan for each of several slacks, each started from the last."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from airslack.analysis.tables import build_plan
from airslack.files.output import check_folder, csv_bytes, write_folder
from airslack.files.plan_folder import PLAN_FILES
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.model.changes import Changes
from airslack.model.maxima import MAX_SLACK
from airslack.plan import Plan, PlanOrPath
from airslack.planning.request import Request
from airslack.planning.solving import checked_plan, new_run, searching
from airslack.report.tradeoff_page import tradeoff_page
from airslack.solvers.methods.joint import Slacks
from airslack.sources.events.reading import Events
from airslack.studies.summary_columns import from_summary
from airslack.support.arguments import AnyPath, out_of_range, public
from airslack.support.described import Described
from airslack.support.errors import Problem
from airslack.support.runtime.interrupts import noting_interrupts
from airslack.support.runtime.run import Progress
from airslack.support.wording import counted

SLACKS, MOST_SLACKS = (0.05, 0.1, 0.25, 0.5), 50
FILES = "tradeoff.csv", "index.html"
_FIGURES: dict[str, Any] = {
    **dict.fromkeys(("delay_cost", "least_delay_cost", "delay_cost_bound"), pl.Float64),
    **dict.fromkeys(("ground_delay_min", "held_flights", "cancelled_flights"), pl.Int64),
    **dict.fromkeys(("critical_flights", "total_width_min", "total_width_min_bound"), pl.Int64),
    **dict.fromkeys(("shortfall", "shortfall_bound", "windows"), pl.Int64),
    "status": pl.String,
    "seconds": pl.Float64,
}
DESCRIBED = (
    Described(
        "tradeoff.csv",
        "A row is the plan for one slack, from 0 to the largest.",
        {
            "delay_slack": (
                "The plan may cost this share more than the least delay cost, such as 0.1 for 10%."
            ),
            **from_summary("delay_cost", "least_delay_cost", "delay_cost_bound"),
            **from_summary("ground_delay_min", "held_flights", "cancelled_flights"),
            **from_summary("critical_flights", "total_width_min", "total_width_min_bound"),
            **from_summary("shortfall", "shortfall_bound"),
            "mean_width_min": (
                "This is the mean width of the plan's windows, in minutes. It is 0 if the plan has "
                "no windows."
            ),
            **from_summary("status", "seconds"),
            "plan": "This is the name of the plan's folder beside this file, such as `slack-0.1`.",
        },
    ),
)


@dataclass(frozen=True, eq=False)
class Tradeoff:
    """What `tradeoff` finds. Print it for one sentence.

    Attributes:
        table: A row for each slack, with figures of its plan's summary, the mean width of its
            windows, and the name of its folder.
        plans: Each plan, by its slack.
    """

    table: pl.DataFrame
    plans: Mapping[float, Plan]

    def __str__(self) -> str:
        first, last = self.table.row(0, named=True), self.table.row(-1, named=True)
        if not first["delay_cost"]:
            return "The least delay cost is 0, so a slack, which is a share of it, buys no width."
        if len(self.table) == 1:
            return "There is only the plan of least delay cost."
        held = last["ground_delay_min"] - first["ground_delay_min"]
        ground = f"{abs(held):,} min {'less' if held < 0 else 'more'}" if held else "no more"
        return (
            f"For {last['delay_cost'] / first['delay_cost'] - 1:.0%} more delay cost and "
            f"{ground} ground delay, the mean window "
            f"goes from {first['mean_width_min']:.1f} to {last['mean_width_min']:.1f} min, and "
            f"{counted(first['critical_flights'], 'critical flight')} become "
            f"{last['critical_flights']:,}."
        )


@public
def tradeoff(
    scenario: ScenarioOrPath,
    slacks: Sequence[float] = SLACKS,
    *,
    out: AnyPath | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    capacities: Events | Changes = (),
    no_worse_than: PlanOrPath | None = None,
    margin_min: float = 0.0,
    on_progress: Callable[[Progress], None] | None = None,
) -> Tradeoff:
    """Plan a scenario with several values of `delay_slack`, to show what wider windows cost.

    The least delay cost is found once. Each slack starts from the plan of the one before, so none
    is less flexible than a smaller one. Ctrl-C returns the plans so far.

    Args:
        scenario: The day to plan. Its own `delay_slack` is not used.
        slacks: Shares of the least delay cost, such as 0.1 for 10%. 0 is always added.
        out: A folder for tradeoff.csv, for index.html with the plots, and for each plan.
        time_limit: Seconds for each plan. By default, until more time brings little.
        gap: As for `solve`.
        threads: As for `solve`.
        seed: As for `solve`.
        settings: As for `solve`.
        capacities: As for `solve`.
        no_worse_than: As for `solve`.
        margin_min: As for `solve`.
        on_progress: As for `solve`.

    Returns:
        The table and the plans, from the smallest slack to the largest.

    Raises:
        InputError: An argument is wrong, or `out` cannot be written.
        NoPlanError: No plan exists, or none was found in time.
    """
    request = Request(settings, capacities, no_worse_than=no_worse_than, margin_min=margin_min)
    problems = [*_slack_problems(slacks), *request.problems()]
    run = new_run(time_limit, gap, seed, threads, on_progress, problems)
    slacks, folder = sorted({0.0, *map(float, slacks)}), None if out is None else Path(out)
    if folder:
        check_folder(folder, "trade-off", FILES)
        for slack in slacks:
            check_folder(folder / _folder_name(slack), "plan", PLAN_FILES)
    day, changes, _, _, rival, _ = request.apply(scenario, run)
    plans, ladder = dict[float, Plan](), None
    for slack in slacks:
        own = Changes({"delay_slack": slack})
        with noting_interrupts(run):
            with searching(day := own.apply(day), run):
                ladder = ladder or Slacks(day, run, rival)
                solution = ladder.solution(slack, run)
            plan = build_plan(day, solution, run, method="joint")
            plans[slack] = checked_plan(day, plan, changes.followed_by(own), run)
        if folder:
            plans[slack].write(folder / _folder_name(slack))
        if run.interrupted:
            break
        run = new_run(time_limit, gap, seed, threads, on_progress)
    found = Tradeoff(_table(plans), plans)
    if folder:
        page = tradeoff_page(day.name, found.table, str(found)).encode()
        write_folder(
            folder, "trade-off", dict(zip(FILES, (csv_bytes(found.table), page), strict=True))
        )
    return found


def _slack_problems(slacks: Sequence[float]) -> list[Problem]:
    if len(slacks) > MOST_SLACKS:
        return [Problem(f"there are {len(slacks):,} `slacks`", f"Give at most {MOST_SLACKS}")]
    return [
        Problem(problem.message, f"{problem.remedy}, such as 0.1 for 10% more delay cost")
        for slack in slacks
        for problem in out_of_range(slack=(slack, 0, MAX_SLACK))
    ]


def _folder_name(slack: float) -> str:
    return f"slack-{slack:.12g}"


def _table(plans: Mapping[float, Plan]) -> pl.DataFrame:
    rows = [[getattr(plan.summary, key) for key in _FIGURES] for plan in plans.values()]
    return pl.DataFrame(rows, _FIGURES, orient="row").select(
        pl.Series("delay_slack", list(plans)),
        pl.exclude("windows", "status", "seconds"),
        (pl.col("total_width_min") / pl.col("windows").clip(1)).round(3).alias("mean_width_min"),
        *("status", "seconds", pl.Series("plan", [*map(_folder_name, plans)])),
    )
