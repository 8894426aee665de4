"""The commands report, explain, compare, advise and simulate."""

from pathlib import Path
from typing import Annotated

import typer

import airslack
from airslack.cli import options
from airslack.cli.console import case_progress, say, say_table

app = typer.Typer()


def _read(
    scenario: Path, plan: Path, date_order: options.Order | None
) -> tuple["airslack.Scenario", "airslack.Plan"]:
    order = options.order_of(date_order)
    return airslack.read_scenario(scenario, date_order=order), airslack.read_plan(
        plan, date_order=order
    )


@app.command()
def report(
    scenario: options.ScenarioPath,
    plan: options.PlanPath,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The page to write.")],
    date_order: options.DateOrder = None,
) -> None:
    """Write a page about a plan: one file, which works offline."""
    airslack.write_report(*_read(scenario, plan, date_order), out)
    say(f"Wrote {out}")


@app.command()
def explain(
    scenario: options.ScenarioPath,
    plan: options.PlanPath,
    flight: Annotated[str, typer.Argument(metavar="FLIGHT", help="Its name in the scenario.")],
    date_order: options.DateOrder = None,
) -> None:
    """Say why a flight is delayed or rerouted, and why its windows are no wider."""
    say(airslack.explain(*_read(scenario, plan, date_order), flight))


@app.command()
def compare(
    plan_a: Annotated[
        Path, typer.Argument(metavar="PLAN_A", help="The folder of the plan before.")
    ],
    plan_b: Annotated[Path, typer.Argument(metavar="PLAN_B", help="The folder of the plan after.")],
    out: options.TableFolder = None,
    date_order: options.DateOrder = None,
) -> None:
    """Show what changes from one plan to another."""
    plans = [
        airslack.read_plan(path, date_order=options.order_of(date_order))
        for path in (plan_a, plan_b)
    ]
    comparison = airslack.compare(*plans)
    say(f"a is {plan_a} ({plans[0].status}), b is {plan_b} ({plans[1].status})\n")
    say_table(comparison.figures)
    if len(comparison.places):
        say("\nWidth taken away, by place:")
        say_table(comparison.places, 5)
    say(f"\n{len(comparison.flights):,} flights have different windows.")
    if len(comparison.flights):
        shown = "^ground_delay_min.*$", "delay_min_change"
        say_table(comparison.flights.select("flight", *shown, "other_path"), 5)
    options.write_tables(
        out, "comparison", {f"compared_{name}": t for name, t in comparison._asdict().items()}
    )


@app.command()
def advise(
    scenario: options.ScenarioPath,
    plan: options.PlanPath,
    top: Annotated[int, typer.Option(min=1, max=50, help="How many blocks to name.")] = 3,
    time_limit: options.TimeLimit = 30.0,
    out: options.TableFolder = None,
    date_order: options.DateOrder = None,
    verbose: options.Verbose = 0,
) -> None:
    """Find where one more slot would help most, by solving again with it."""
    with case_progress() as show:
        table = airslack.advise(
            *_read(scenario, plan, date_order), top=top, time_limit=time_limit, on_progress=show
        )
    if table.is_empty():
        say("One more slot gained nothing in any block tried.")
    else:
        say("The measured gain from one more slot in each block (times are UTC):")
        say_table(table, top)
        if not table["proved"].all():
            say("Unproved gains compare two time-limited solves, and include their noise.")
    options.write_tables(out, "advice", {"advice": table})


@app.command()
def simulate(
    scenario: options.ScenarioPath,
    plan: options.PlanPath,
    draws: Annotated[int, typer.Option(help="How many times to fly the plan.")] = 100,
    seed: options.Seed = 0,
    noise_min: Annotated[float, typer.Option(help="The mean of a random departure delay.")] = 0.0,
    delays: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of real delays to draw from.")
    ] = None,
    baseline: Annotated[str, typer.Option(help="Who allots the slots: fpfs or casa.")] = "fpfs",
    out: options.TableFolder = None,
    date_order: options.DateOrder = None,
) -> None:
    """Fly the plan many times, beside today's slots, and count the overloads."""
    from airslack.experiments.simulation import read_delays

    sample = read_delays(delays) if delays else None
    table = airslack.simulate(
        *_read(scenario, plan, date_order),
        draws=draws,
        seed=seed,
        noise_min=noise_min,
        delays=sample,
        baseline=baseline,
    )
    how = (
        "with departure delays"
        if noise_min or delays
        else "inside the windows, or the slot tolerance"
    )
    say(
        f"Means of {draws:,} draws {how}.\nOverload is the flights above capacity, over all blocks."
    )
    say_table(table)
    options.write_tables(out, "simulation", {"simulation": table})
