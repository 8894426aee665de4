"""The commands report, explain, airlines, compare, advise and simulate."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

import airslack
from airslack.cli import options
from airslack.cli.console import case_progress, say, say_table
from airslack.support.wording import some

app = typer.Typer()
Before = Annotated[
    Path | None, typer.Option(metavar="PLAN", help="Tell what changed since this plan.")
]
Airline = Annotated[
    str | None, typer.Option(metavar="NAME", help="Take only the flights of exactly this airline.")
]
Verdicts = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE.csv", help="Add the verdicts that the command critical wrote to this file."
    ),
]


@app.command()
def report(
    scenario: options.ScenarioPath,
    plan: options.PlanPath,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="Write the page to this file.")],
    before: Before = None,
    airline: Airline = None,
    critical: Verdicts = None,
    date_order: options.DateOrder = None,
) -> None:
    """Write a page about a plan: one file, which works offline."""
    earlier = (
        airslack.read_plan(before, date_order=options.order_of(date_order)) if before else None
    )
    airslack.write_report(
        *options.planned(scenario, plan, date_order),
        out,
        before=earlier,
        airline=airline,
        critical=critical,
    )
    say(f"Wrote {out}")


@app.command()
def explain(
    scenario: options.ScenarioPath,
    plan: options.PlanPath,
    flight: Annotated[
        str | None,
        typer.Argument(
            metavar="FLIGHT",
            help="This is the flight's name. Without it, all those of --airline are explained.",
        ),
    ] = None,
    airline: Airline = None,
    critical: Verdicts = None,
    date_order: options.DateOrder = None,
) -> None:
    """Say why a flight is delayed or rerouted, and why its windows are no wider."""
    day = options.planned(scenario, plan, date_order)
    say(airslack.explain(*day, flight, airline=airline, critical=critical))


@app.command()
def airlines(
    scenario: options.ScenarioPath,
    plan: options.PlanPath,
    airline: Airline = None,
    critical: Verdicts = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write each airline's message and list there."),
    ] = None,
    before: Before = None,
    date_order: options.DateOrder = None,
) -> None:
    """Tell each airline what it must do differently, and which flights it must guard."""
    import polars as pl

    from airslack.analysis.airline_messages import airline_files, message
    from airslack.files.output import write_folder
    from airslack.model.summary_words import warnings_in_words

    earlier = before and airslack.read_plan(before, date_order=options.order_of(date_order))
    day, planned = options.planned(scenario, plan, date_order)
    flights = airslack.airline_list(day, planned, airline, critical=critical, before=earlier)
    warnings = warnings_in_words(planned.summary)
    for text in warnings:
        say(f"{text}\n")
    if flights["airline"].n_unique() == 1:
        say(message(flights, None if airline else 20))
    else:
        held = pl.col("ground_delay_min")
        flags = pl.col("rerouted", "cancelled", "critical", "changed", "guard").sum()
        over = [pl.col("overloaded_at").count().alias("overloaded")] * bool(
            planned.summary.overload
        )
        totals = flights.group_by("airline", maintain_order=True).agg(
            pl.len().alias("flights"), (held > 0).sum().alias("held"), held.sum(), flags, *over
        )
        say_table(totals, len(totals))
        say("\n--airline NAME prints that airline's message.")
    if out is None:
        say("--out DIR writes each airline's message, and its list with every window and cause.")
        return
    files = airline_files(flights, warnings, affected_only=before is not None)
    write_folder(out, "list of flights", files)
    say(f"Wrote {some(files, 6)} to {out}")


@app.command()
def compare(
    plan_a: Annotated[
        Path, typer.Argument(metavar="PLAN_A", help="This is the folder of the first plan.")
    ],
    plan_b: Annotated[
        Path, typer.Argument(metavar="PLAN_B", help="This is the folder of the second plan.")
    ],
    scenario: Annotated[
        Path | None,
        typer.Option(
            "--scenario",
            metavar="SCENARIO",
            help="With the plans' scenario, also show the limits that differ and how their delay "
            "spreads.",
        ),
    ] = None,
    out: options.TableFolder = None,
    date_order: options.DateOrder = None,
) -> None:
    """Show what changes from one plan to another."""
    order = options.order_of(date_order)
    a = airslack.read_plan(plan_a, date_order=order)
    if scenario:
        day, b = options.planned(scenario, plan_b, date_order)
    else:
        day, b = None, airslack.read_plan(plan_b, date_order=order)
    comparison = airslack.compare(a, b, scenario=day)
    say(f"a is {plan_a} ({a.status}), b is {plan_b} ({b.status})\n")
    for paragraph in comparison.story:
        say(textwrap.fill(paragraph, 100, subsequent_indent="  ", break_on_hyphens=False))
    say()
    say_table(comparison.figures)
    flights = ["flight", "^ground_delay_min.*$", "delay_min_change", "other_path"]
    flights += ["overloaded_at_b"] * bool(b.summary.overload)
    assert comparison.gains is not None
    named, gains = comparison.airlines.drop_nulls("airline"), comparison.gains.drop_nulls("airline")
    shown = {
        "The limits that differ, with the demand and load of their busiest block": comparison.event,
        "By airline": named.filter(named["changed"] > 0),
        "Who gains and who loses": gains.filter(gains["same"] < gains["flights"]),
        "Where the order of landing changes": comparison.landing_order,
        "How far the delay spreads": comparison.spread,
        "By place": comparison.places.select("location", "^.*_change$"),
        f"{len(comparison.flights):,} flights have different windows": comparison.flights.select(
            flights
        ),
    }
    for title, table in shown.items():
        if table is not None and len(table):
            say(f"\n{title}:")
            say_table(table, 6)
    if day is None:
        say("\n--scenario adds the load at each place hit, and how far the delay spreads.")
    options.write_tables(
        out, "comparison", {f"compared_{name}": t for name, t in comparison.tables.items()}
    )


@app.command()
def advise(
    scenario: options.ScenarioPath,
    plan: options.PlanPath,
    top: Annotated[int, typer.Option(min=1, max=50, help="Name so many remedies at most.")] = 3,
    time_limit: options.TimeLimit = 30.0,
    out: options.TableFolder = None,
    date_order: options.DateOrder = None,
    verbose: options.Verbose = 0,
) -> None:
    """Find the remedies that would help most, by solving again with each."""
    from airslack.studies.advice import advice_in_words

    with case_progress() as show:
        table = airslack.advise(
            *options.planned(scenario, plan, date_order),
            top=top,
            time_limit=time_limit,
            on_progress=show,
        )
    if table.is_empty():
        say("None of the remedies tried gains anything.")
    else:
        for number, row in enumerate(table.iter_rows(named=True), start=1):
            say(textwrap.fill(f"{number}. {advice_in_words(row)}", 100, subsequent_indent="   "))
        if not table["proved"].all():
            say("Unproved gains compare two time-limited solves, and include their noise.")
    options.write_tables(out, "advice", {"advice": table})


@app.command()
def simulate(
    scenario: options.ScenarioPath,
    plan: options.PlanPath,
    draws: Annotated[int, typer.Option(help="Fly the plan so many times.")] = 100,
    seed: options.Seed = 0,
    noise_min: Annotated[
        float,
        typer.Option(help="Make each flight ready late, by an exponential time with this mean."),
    ] = 0.0,
    delays: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Draw those delays from this table of recorded ones instead."
        ),
    ] = None,
    scatter_min: options.Scatter = 0.0,
    noise: options.Noise = 0.0,
    baseline: Annotated[
        str, typer.Option(help="Allot the slots by this method, which is fpfs or casa.")
    ] = "fpfs",
    out: options.TableFolder = None,
    date_order: options.DateOrder = None,
) -> None:
    """Fly the plan many times, beside today's slots, and count the overloads."""
    from airslack.sources.importers.actuals import read_delays

    sample = read_delays(delays) if delays else None
    table = airslack.simulate(
        *options.planned(scenario, plan, date_order),
        draws=draws,
        seed=seed,
        noise_min=noise_min,
        delays=sample,
        baseline=baseline,
        scatter_min=scatter_min,
        noise=noise,
    )
    how = (
        "with departure delays"
        if noise_min or delays or scatter_min or noise
        else "inside the windows, or the slot tolerance"
    )
    say(f"Means of {draws:,} draws {how}.")
    say("Overload is the flights above capacity, over all blocks on the clock.")
    say("Overload at any time is its mean over every shift of the blocks by whole minutes.")
    say_table(table)
    options.write_tables(out, "simulation", {"simulation": table})
