"""The commands export, study and reproduce."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

import airslack
from airslack.cli import options
from airslack.cli.console import case_progress, resumable, say, say_table, solve_progress
from airslack.solvers.methods import DEFAULT_TIME_LIMIT
from airslack.support.errors import InputError, Problem

app = typer.Typer()


@app.command()
def export(
    scenario: options.ScenarioPath,
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="Write to this file, whose name ends in .mps or .lp."),
    ],
    step: Annotated[
        int,
        typer.Option(
            min=1, max=2, help="Step 1 seeks the least delay cost, and step 2 the widest windows."
        ),
    ] = 1,
    delay_cost: Annotated[
        float | None,
        typer.Option(min=0, help="Hold step 2 to this cost. Without it, step 1 is solved first."),
    ] = None,
    set_: options.Set = None,
    capacities: options.ExtraCapacities = None,
    share: options.WeatherShare = None,
    skip_unreadable: options.SkipUnreadable = False,
    date_order: options.DateOrder = None,
    verbose: options.Verbose = 0,
) -> None:
    """Write a step of the paper's integer program, for another solver."""
    from airslack.solvers.methods.formulation import refuse_what_it_lacks

    day, request = options.asked(
        scenario, set_, capacities, date_order, share=share, skip_unreadable=skip_unreadable
    )
    day = request.changes.apply(day)
    refuse_what_it_lacks(day)
    if step == 2 and delay_cost is None:
        with solve_progress() as show:
            summary = airslack.solve(day, method="fast", on_progress=show).summary
        least = summary.least_delay_cost or 0.0
        say(f"Step 1 gave a delay cost of {least} (bound {summary.delay_cost_bound}).")
        delay_cost = (1 + day.settings.delay_slack) * least
    airslack.export(day, out, step=step, delay_cost=delay_cost)
    say(f"Wrote step {step} to {out}")


@app.command()
def study(
    out: options.OutFolder,
    scenarios: Annotated[
        list[Path] | None,
        typer.Argument(metavar="SCENARIO...", help="These are folders or workbooks."),
    ] = None,
    seeds: Annotated[
        str,
        typer.Option(
            metavar="SEEDS",
            help="Generate a scenario for each of these seeds, such as 0-29 or 1,5,7.",
        ),
    ] = "",
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B",
            help="Try each of these values of a setting, or of a flag of the command generate. "
            "It may be repeated.",
        ),
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help="Try each of these methods of the command solve. By default it is joint.",
        ),
    ] = None,
    time_limit: options.TimeLimit = DEFAULT_TIME_LIMIT,
    gap: options.Gap = 0.0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    verbose: options.Verbose = 0,
) -> None:
    """Solve a grid of scenarios, settings and methods into one table. Run it again to resume."""
    varied = {key.replace("-", "_"): text for key, text in options.pairs_from(vary, "--vary")}
    with resumable(), case_progress() as show:
        table = airslack.run_study(
            scenarios or [],
            seeds=_seeds(seeds),
            vary={
                key: [_value(key, part) for part in text.split(",")] for key, text in varied.items()
            },
            methods=[name for names in method or ["joint"] for name in names.split(",")],
            time_limit=time_limit,
            gap=gap,
            out=out,
            workers=workers,
            scheduler=scheduler,
            on_progress=show,
        )
    say_table(table["status"].value_counts(name="cases").sort("status"))
    say(f"Wrote {out / 'results.csv'}")


def _seeds(text: str) -> list[int]:
    seeds: list[int] = []
    for part in filter(None, text.replace(" ", "").split(",")):
        if not (match := re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", part)):
            raise InputError(
                Problem(f"--seeds has {part!r}", "Write 0-29 or 1,5,7, below a million")
            )
        seeds += range(int(match[1]), int(match[2] or match[1]) + 1)
    return seeds


def _value(key: str, text: str) -> Any:
    from airslack.model.settings import KEYS
    from airslack.studies.study import GENERATOR_KEYS

    if key in KEYS:
        return options.settings_from([f"{key}={text}"])[key]
    if key == "continued":
        return options.share_from(text)
    try:
        return GENERATOR_KEYS.get(key, str)(text)
    except ValueError:
        raise InputError(Problem(f"{key} is {text!r}", "Give a number", "--vary")) from None


@app.command()
def reproduce(
    out: options.OutFolder = Path("airslack-paper"),
    instances: Annotated[
        int, typer.Option(help="Generate so many scenarios for each capacity.")
    ] = 30,
    time_limit: options.TimeLimit = 60.0,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    verbose: options.Verbose = 0,
) -> None:
    """Redo the paper's tables and figure on generated instances."""
    with resumable(), case_progress() as show:
        tables = airslack.reproduce(
            out,
            instances=instances,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            on_progress=show,
        )
    say_table(tables["table3"])
    say("\nThe critical flights that are so in every plan as good:")
    say_table(tables["forced"])
    say(f"Wrote the tables to {out}; open {out / 'index.html'}")
