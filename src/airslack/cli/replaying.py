"""The command replay."""

from pathlib import Path
from typing import Annotated

import typer

import airslack
from airslack.cli import options
from airslack.cli.console import case_progress, resumable, say, say_table
from airslack.simulation.replay.assumptions import Assumptions
from airslack.support.errors import InputError, Problem

app = typer.Typer()
DEFAULT = Assumptions()
SHOWN = (
    *("policy", "plan_for", "flights", "added_delay_min", "all_added_min"),
    *("overload_anytime", "overload", "missed", "reissued"),
)


@app.command()
def replay(
    scenarios: Annotated[
        list[Path], typer.Argument(metavar="SCENARIO...", help="Folders or workbooks, one a day.")
    ],
    out: options.OutFolder,
    actuals: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The schedule that was imported, or flight, dep_delay. Default: made-up delays.",
        ),
    ] = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help="none, slots, slots-all, slots-even, slots-chance, slots-speed, rerouted-slots, "
            "priced-slots, windows, windows-narrow or windows-no-reroute. Default: all.",
        ),
    ] = None,
    plan_for: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PERCENT,...",
            help="The share of each capacity that the planner counts on. Several give a curve. "
            "Default: 100.",
        ),
    ] = None,
    interval_min: Annotated[
        int, typer.Option(help="From one re-plan to the next.")
    ] = DEFAULT.interval_min,
    horizon_min: Annotated[
        int, typer.Option(help="A re-plan takes the flights that leave within this.")
    ] = DEFAULT.horizon_min,
    issue_min: Annotated[
        float, typer.Option(help="How long before it is ready a flight gets its window or slot.")
    ] = DEFAULT.issue_min,
    revision_min: Annotated[
        int, typer.Option(help="How often windows and slots are issued and improved.")
    ] = DEFAULT.revision_min,
    notice_min: Annotated[
        float, typer.Option(help="How long before the schedule a delay is heard of.")
    ] = DEFAULT.notice_min,
    error: Annotated[
        float, typer.Option(metavar="SHARE", help="Of what is heard, by the time still to wait.")
    ] = DEFAULT.error,
    noise: options.Noise = DEFAULT.noise,
    two_sided: Annotated[
        bool, typer.Option("--two-sided", help="Let half of them be faster instead.")
    ] = False,
    scatter_min: options.Scatter = DEFAULT.scatter_min,
    wind: Annotated[
        float,
        typer.Option(metavar="SHARE", help="Of the flying time, for many flights together."),
    ] = DEFAULT.wind,
    surprise: Annotated[
        float,
        typer.Option(help="The real error, noise and scatter, as a multiple of those expected."),
    ] = DEFAULT.surprise,
    seed: options.Seed = DEFAULT.seed,
    set_: options.Set = None,
    capacities: options.ExtraCapacities = None,
    share: options.WeatherShare = None,
    skip_unreadable: options.SkipUnreadable = False,
    announce_min: Annotated[
        float | None,
        typer.Option(help="How long ahead each of --capacities is heard of. Default: all day."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="OURS=YOURS", help="Name a column of the actuals. May be repeated."),
    ] = None,
    date_order: options.DateOrder = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    verbose: options.Verbose = 0,
) -> None:
    """Fly days with their recorded delays, under windows, slots and no control. It resumes."""
    from airslack.simulation.live.policies import POLICIES

    with resumable(), case_progress("re-plans done") as show:
        result = airslack.replay(
            scenarios,
            actuals,
            policies=[name.strip() for names in policy or POLICIES for name in names.split(",")],
            plan_for=[_percent(part) for text in plan_for or ["100"] for part in text.split(",")],
            assumptions=Assumptions(
                *(interval_min, horizon_min, notice_min, error, noise, seed, two_sided),
                *(scatter_min, issue_min, revision_min, announce_min, wind, surprise),
            ),
            settings=options.settings_from(set_, date_order),
            capacities=capacities or (),
            share=share,
            skip_unreadable=skip_unreadable,
            columns=dict(options.pairs_from(column, "--column")),
            date_order=options.order_of(date_order),
            out=out,
            workers=workers,
            scheduler=scheduler,
            on_progress=show,
        )
    say_table(result.tables["matches"].drop("note"))
    say()
    table = result.tables["replay"]
    table = table.select(*SHOWN, *["stranded"] * table["stranded"].gt(0).any())
    say_table(
        table.with_columns(table[name].round().cast(int) for name in SHOWN if "_min" in name),
        len(table),
    )
    say(f"\n{result.headline}\n\n" + "\n".join(result.notes))
    say(f"Wrote the tables to {out}; open {out / 'index.html'}")


def _percent(text: str) -> float:
    try:
        return float(text.strip().removesuffix("%"))
    except ValueError:
        raise InputError(Problem(f"--plan-for is {text!r}", "Give a percent, such as 95")) from None
