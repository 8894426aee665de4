"""The command replay."""

from pathlib import Path
from typing import Annotated

import typer

import airslack
from airslack.cli import options
from airslack.cli.console import case_progress, resumable, say, say_table
from airslack.simulation.replay.assumptions import Assumptions
from airslack.support.errors import InputError, Problem
from airslack.support.wording import share_in

app = typer.Typer()
DEFAULT = Assumptions()
SHOWN = (
    *("policy", "plan_for", "flights", "added_delay_min", "all_added_min"),
    *("overload_anytime", "overload", "missed", "reissued"),
)


@app.command()
def replay(
    scenarios: Annotated[
        list[Path],
        typer.Argument(
            metavar="SCENARIO...", help="These are folders or workbooks, one for each day."
        ),
    ],
    out: options.OutFolder,
    actuals: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Take the delays from the schedule that was imported, or from a table of flight "
            "and dep_delay. Without it, they are made up.",
        ),
    ] = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help="Fly these policies, of none, slots, slots-all, slots-even, slots-chance, "
            "slots-speed, rerouted-slots, priced-slots, windows, windows-narrow and "
            "windows-no-reroute. By default all are flown.",
        ),
    ] = None,
    plan_for: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SHARE,...",
            help="Let the planner count on this much of each capacity, such as 95%. Several give a "
            "curve. Here a bare number is in percent too. By default it is 100%.",
        ),
    ] = None,
    interval_min: Annotated[
        int, typer.Option(help="The planner re-plans this often.")
    ] = DEFAULT.interval_min,
    horizon_min: Annotated[
        int, typer.Option(help="A re-plan takes the flights that leave within this.")
    ] = DEFAULT.horizon_min,
    issue_min: Annotated[
        float,
        typer.Option(
            help="A flight gets its window or slot this long before it expects to be ready."
        ),
    ] = DEFAULT.issue_min,
    revision_min: Annotated[
        int, typer.Option(help="Windows and slots are issued and improved this often.")
    ] = DEFAULT.revision_min,
    notice_min: Annotated[
        float,
        typer.Option(help="The planner hears of a flight's delay this long before its schedule."),
    ] = DEFAULT.notice_min,
    error: Annotated[
        float,
        options.share_option(
            "What the planner hears of a delay is wrong with this standard deviation, as a "
            "share of the time still to wait."
        ),
    ] = DEFAULT.error,
    noise: options.Noise = DEFAULT.noise,
    two_sided: Annotated[
        bool,
        typer.Option(
            "--two-sided", help="Let --noise make half of the flights faster instead of slower."
        ),
    ] = False,
    scatter_min: options.Scatter = DEFAULT.scatter_min,
    wind: Annotated[
        float,
        options.share_option(
            "An unexpected wind changes the flying times of many flights together, with "
            "this standard deviation."
        ),
    ] = DEFAULT.wind,
    surprise: Annotated[
        float,
        options.share_option(
            "The real error, noise and scatter are this much of those that the planner "
            "expects, such as 150%."
        ),
    ] = DEFAULT.surprise,
    seed: options.Seed = DEFAULT.seed,
    set_: options.Set = None,
    capacities: options.ExtraCapacities = None,
    share: options.WeatherShare = None,
    skip_unreadable: options.SkipUnreadable = False,
    announce_min: Annotated[
        float | None,
        typer.Option(
            help="The planner hears of each row of --capacities this long before it begins. By "
            "default it knows them all day."
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OURS=YOURS",
            help="Say what a column is called in --actuals. It may be repeated.",
        ),
    ] = None,
    date_order: options.DateOrder = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    verbose: options.Verbose = 0,
) -> None:
    """Fly days with their recorded delays, under windows and slots. Run it again to resume."""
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
        return float(text) if (share := share_in(text)) is None else round(100 * share, 10)
    except ValueError:
        raise InputError(Problem(f"--plan-for is {text!r}", "Give a share, such as 95%")) from None
