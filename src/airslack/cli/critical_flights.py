"""The command critical."""

import os
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import airslack
from airslack.cli import options
from airslack.cli.console import case_progress, say
from airslack.solvers.methods import DEFAULT_TIME_LIMIT
from airslack.support.errors import InputError, Problem

if TYPE_CHECKING:
    import polars as pl

app = typer.Typer()


@app.command()
def critical(
    scenario: options.ScenarioPath,
    plan: options.PlanPath,
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="Write the verdicts to this file.")],
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Take this long for all flights together.")
    ] = DEFAULT_TIME_LIMIT,
    threads: options.Threads = None,
    date_order: options.DateOrder = None,
    verbose: options.Verbose = 0,
) -> None:
    """Tell the flights that must be critical from those that happen to be."""
    began = time.perf_counter()
    from airslack.files.output import check_folder, check_suffix, csv_bytes, write_folder

    # A plain CSV cannot carry a signature, so the folder's manifest says that it is ours.
    kind = f"table of verdicts ({out.name})"
    if os.path.lexists(out) and not out.is_file():
        raise InputError(Problem("is not a file", "Name one, such as verdicts.csv", str(out)))
    check_suffix(out, ".csv")
    check_folder(out.parent, kind, [out.name])
    day, judge = options.planned(scenario, plan, date_order), airslack.critical
    if time_limit > 0:  # loading and reading count too
        time_limit = max(time_limit / 2, time_limit - (time.perf_counter() - began))
    with case_progress("flights decided") as show:
        table = judge(*day, time_limit=time_limit, threads=threads, on_progress=show)
    write_folder(out.parent, kind, {out.name: csv_bytes(table)})
    say(_in_words(table) if len(table) else "No flight is critical.")
    say(f"Wrote {out}; give it to explain, airlines or report as --critical.")


def _in_words(table: "pl.DataFrame") -> str:
    meanings = {
        "forced": "critical in every plan as good",
        "chosen": "not critical in another plan as good",
        "unknown": "not decided in time; raise --time-limit",
    }
    lines = [f"Critical flights: {len(table):,}"]
    for verdict, meaning in meanings.items():
        if count := len(table.filter(verdict=verdict)):
            lines.append(f"{count:>7,} {verdict:<8}{count / len(table):>5.0%}  {meaning}")
    if len(forced := table.filter(verdict="forced")):
        cost = forced["extra_delay_cost"]
        kinds = {
            "is impossible": cost.is_infinite(),
            "adds delay cost": cost.is_finite() & (cost > 0),
            "costs only flexibility": forced["exact"] & (cost == 0),
        }
        parts = [f"{words} for {rows.sum():,}" for words, rows in kinds.items() if rows.any()]
        lines += [f"Freeing a forced flight {', and '.join(parts)}."] * bool(parts)
    return "\n".join(lines)
