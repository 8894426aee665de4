"""The paper's experiments, and the two that it leaves for later, on generated instances."""

from itertools import product
from pathlib import Path

import polars as pl

from airslack.analysis.verdicts import VERDICTS
from airslack.files.output import check_folder, csv_bytes, write_folder
from airslack.parallel.running import OnProgress
from airslack.report.charts import width_shares
from airslack.report.templates import render
from airslack.report.tradeoff_page import tradeoff_plots
from airslack.studies.cases import WIDTHS, Case
from airslack.studies.study import run_cases
from airslack.support.arguments import AnyPath, out_of_range, public
from airslack.support.errors import InputError, Problem

# Table III of Corolli, Castelli and Lulli: capacity, delay cost, total width (min), seconds.
PAPER = pl.DataFrame(
    [
        (11, 4.14, 20289.50, 257.23),
        (12, 0.43, 21087.17, 91.09),
        (13, 0.03, 21637.17, 33.94),
        (14, 0.0, 22024.67, 26.08),
    ],
    ["capacity", "paper_delay_cost", "paper_total_width_min", "paper_seconds"],
    orient="row",
)
MINUTES = dict(zip(WIDTHS, (5, 10, 15), strict=True))
NAMES = (
    "table1",
    "table2",
    "table3",
    "figure1",
    "fixed_windows",
    "fast_variant",
    "forced",
    "tradeoff",
    "results",
)
FIXED_SECONDS = 3.0  # fixed windows crowd the sky so much that some cases are slow to prove
SLACKS, SLACK_SECONDS = (0.25, 0.5, 1.0, 2.0), 5.0  # for the first instances, at capacity 11
JUDGED_INSTANCES, JUDGING_SECONDS = 10, 20.0  # verdicts take far longer than a solve


@public
def reproduce(
    out: AnyPath,
    *,
    instances: int = 30,
    time_limit: float = 60.0,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
) -> dict[str, pl.DataFrame]:
    """Redo the paper's tables and figure on generated instances. It resumes as a study does.

    For the first 10 instances it also counts the critical flights that are forced to be so,
    and shows what a slack on the delay cost buys at capacity 11.

    Args:
        out: A folder for each table as CSV, and for index.html to look at.
        instances: How many to generate, from 1 to 10,000.
        time_limit: Seconds for each solve, and at most for each plan's verdicts.
        workers: How many local processes solve. By default, one for each usable core.
        scheduler: The address of a Dask scheduler, whose workers then solve instead.
        on_progress: Called with the number of cases done, and of all cases.

    Returns:
        The tables, by the stem of their files.

    Raises:
        InputError: An argument is wrong, `out` cannot be written, or the scheduler does not
            answer or is lost.
    """
    if problems := out_of_range(instances=(instances, 1, 10_000)):
        raise InputError(problems)
    folder = Path(out)
    check_folder(folder, "reproduction", [*(f"{name}.csv" for name in NAMES), "index.html"])
    variants = (
        ("joint", 5, time_limit, min(time_limit, JUDGING_SECONDS)),
        ("fast", 5, time_limit, 0.0),
        ("joint", 15, min(time_limit, FIXED_SECONDS), 0.0),
    )
    cases = [
        Case(
            f"grid seed {seed}",
            {},
            {"seed": seed, "capacity": capacity},
            {"min_window_min": narrowest},
            {"method": method, "time_limit": seconds},
            judging if seed < JUDGED_INSTANCES else 0.0,
        )
        for capacity, seed, (method, narrowest, seconds, judging) in product(
            PAPER["capacity"], range(instances), variants
        )
    ]
    cases += [
        Case(
            f"grid seed {seed}",
            {},
            {"seed": seed, "capacity": 11},
            {"min_window_min": 5, "delay_slack": slack},
            {"method": "joint", "time_limit": min(time_limit, SLACK_SECONDS)},
        )
        for seed, slack in product(range(min(instances, JUDGED_INSTANCES)), SLACKS)
    ]
    tables = _tables(run_cases(cases, len(cases), folder, workers, scheduler, on_progress))
    files = {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
    plots = tradeoff_plots(
        tables["tradeoff"], ["delay_cost"], ["total_width_min", "critical_flights"]
    )
    shares = {f"capacity {capacity}": own for capacity, *own in tables["figure1"].rows()}
    widths = width_shares("Figure 1: window widths by capacity", (5, 10, 15), shares)
    files["index.html"] = render(
        "reproduction.html", instances=instances, plots=plots, widths=widths, **tables
    ).encode()
    write_folder(folder, "reproduction", files)
    return tables


def _tables(results: pl.DataFrame) -> dict[str, pl.DataFrame]:
    col = pl.col
    results = results.select(pl.exclude("delay_slack"), col("delay_slack").fill_null(0))
    every = results.filter(col("delay_cost").is_not_null())
    solved = every.filter(delay_slack=0)
    if solved.is_empty():
        raise InputError(
            Problem(f"no case was solved ({results['message'][0]})", "Raise `time_limit`")
        )
    joint = solved.filter(method="joint", min_window_min=5)
    tightest = joint.filter(capacity=11).rename({"seed": "instance"})
    counts = {f"percent_{MINUTES[width]}_min": col(f"{width}_windows") for width in WIDTHS}
    ends = {
        f"{MINUTES[a]}:{MINUTES[b]}": f"{a}_to_{b}_flights" for a, b in product(WIDTHS, repeat=2)
    }

    critical = col("critical_flights").sum()
    verdicts = {verdict: col(f"{verdict}_flights").sum() for verdict in VERDICTS}
    if "forced_flights" not in joint:  # none of the judged cases was solved
        joint = joint.with_columns(pl.lit(None, pl.Int64).alias(f"{v}_flights") for v in VERDICTS)

    def by_capacity(frame: pl.DataFrame, **figures: pl.Expr) -> pl.DataFrame:
        return frame.group_by("capacity").agg(**figures).sort("capacity")

    def beside(other: pl.DataFrame) -> pl.DataFrame:
        return joint.join(other, on=["capacity", "seed"], suffix="_other")

    tables = {
        "table1": tightest.select(
            "instance",
            "delay_cost",
            "delay_min",
            "windows",
            "total_width_min",
            *[(100 * count / col("windows")).alias(name) for name, count in counts.items()],
            "seconds",
            "status",
        ),
        "table2": tightest.select("instance", **ends),
        "table3": by_capacity(
            joint,
            solved=pl.len(),
            proved=(col("status") == "optimal").sum(),
            delay_cost=col("delay_cost").mean(),
            total_width_min=col("total_width_min").mean(),
            seconds=col("seconds").mean(),
        ).join(PAPER, on="capacity", maintain_order="left"),
        "figure1": by_capacity(
            joint, **{name: 100 * n.sum() / col("windows").sum() for name, n in counts.items()}
        ),
        "fixed_windows": by_capacity(
            beside(results.filter(min_window_min=15)),
            fixed_solved=col("delay_cost_other").count(),
            fixed_infeasible=(col("status_other") == "infeasible").sum(),
            variable_delay_cost=col("delay_cost")
            .filter(col("delay_cost_other").is_not_null())
            .mean(),
            fixed_delay_cost=col("delay_cost_other").mean(),
            fixed_delay_cost_bound=col("delay_cost_bound_other").mean(),
        ),
        "fast_variant": by_capacity(
            beside(solved.filter(method="fast")),
            joint_width_min=col("total_width_min").mean(),
            fast_width_min=col("total_width_min_other").mean(),
            width_lost_percent=100
            * (1 - col("total_width_min_other").sum() / col("total_width_min").sum()),
            joint_seconds=col("seconds").mean(),
            fast_seconds=col("seconds_other").mean(),
        ),
        "forced": by_capacity(
            joint.drop_nulls("forced_flights"),
            instances=pl.len(),
            critical_flights=critical,
            **verdicts,
            percent_forced=pl.when(critical > 0).then(100 * verdicts["forced"] / critical),
        ),
    }
    # Only instances that have a plan for every slack, so that the means can be compared.
    traded = every.filter(method="joint", min_window_min=5, capacity=11)
    tables["tradeoff"] = (
        traded.filter(pl.len().over("seed") == 1 + len(SLACKS))
        .group_by("delay_slack")
        .agg(
            col("delay_cost", "ground_delay_min", "total_width_min", "critical_flights").mean(),
            instances=pl.len(),
            proved=(col("status") == "optimal").sum(),
        )
        .sort("delay_slack")
    )
    return {
        name: table.with_columns(col(pl.Float64).round(2)) for name, table in tables.items()
    } | {"results": results}
