"""The commands demo, solve, tradeoff, check and generate."""

import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import airslack
from airslack.cli import options
from airslack.cli.console import say, say_table, solve_progress
from airslack.solvers.methods import METHODS
from airslack.support.errors import InputError, Problem
from airslack.support.runtime import shares
from airslack.support.wording import command_line, counted

app = typer.Typer()
DEMO_SEED = 3
DEMO_AIRLINES = "ZZA", "ZZB", "ZZA", "ZZC", "ZZA", "ZZB"  # made up, and of three sizes
DEMO_STORM = """\
{
  "type": "Feature",
  "properties": {
    "name": "Squall line", "share": "60%", "from": "2010-06-01 06:45", "until": "2010-06-01 07:30"
  },
  "geometry": {
    "type": "Polygon",
    "coordinates": [
      [[0.1, 3.2], [1.2, 2.1], [2.6, 1.8], [3.4, 2.6], [2.4, 3.8], [0.6, 4.1], [0.1, 3.2]]
    ]
  }
}
"""


@app.command()
def demo(out: options.OutFolder = Path("airslack-demo"), verbose: options.Verbose = 0) -> None:
    """Plan a made-up morning of 300 flights, and write its report."""
    from airslack.files.output import check_file, check_folder, write_file
    from airslack.files.plan_folder import PLAN_FILES

    check_folder(out / "plan", "plan", PLAN_FILES)
    check_file(out / "report.html")
    scenario = airslack.generate(DEMO_SEED, name="demo")
    flights = [
        replace(flight, extra={"airline": DEMO_AIRLINES[number % len(DEMO_AIRLINES)]})
        for number, flight in enumerate(scenario.flights)
    ]
    scenario = scenario.replace(flights=flights)
    airslack.write_scenario(scenario, out / "scenario")
    with solve_progress() as show:
        plan = airslack.solve(scenario, on_progress=show)
    plan.write(out / "plan")
    airslack.write_report(scenario, plan, out / "report.html")
    if not (storm := out / "storm.geojson").exists():  # it is there to be redrawn
        write_file(storm, DEMO_STORM.encode())
    say(plan)
    say(f"Scenario      {out / 'scenario'} (made up)")
    say(f"Plan          {out / 'plan'}")
    say(f"Report        {out / 'report.html'}")
    say(f"Storm         {storm}, to try with solve --capacities")
    program = sys.argv[0] if Path(sys.argv[0]).stem == "airslack" else "airslack"
    words = program, "serve", str(out / "scenario"), str(out / "plan")
    say(f"\nTo draw a storm of your own, open the workbench:\n    {command_line(words)}")


@app.command()
def solve(
    scenario: options.ScenarioPath,
    out: options.OutFolder,
    method: Annotated[
        str,
        typer.Option(
            metavar="|".join(METHODS), help="Plan by this method. All but joint are for comparison."
        ),
    ] = "joint",
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="End the whole command within this time. Without it, the search ends once more "
            "time brings little, and within 120 s.",
        ),
    ] = None,
    gap: options.Gap = 0.0,
    threads: options.Threads = None,
    seed: options.Seed = 0,
    set_: options.Set = None,
    capacities: options.ExtraCapacities = None,
    share: options.WeatherShare = None,
    skip_unreadable: options.SkipUnreadable = False,
    allow_overload: Annotated[
        bool,
        typer.Option("--allow-overload", help="If no plan fits, overload as little as possible."),
    ] = False,
    from_plan: Annotated[
        Path | None,
        typer.Option(
            metavar="PLAN",
            help="Make a what-if: start from this plan, and move as little of it as the least "
            "cost allows.",
        ),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="Make a re-plan: the windows of --from-plan that have opened by this time stand.",
        ),
    ] = None,
    keep_changes: Annotated[
        bool,
        typer.Option(
            "--keep-changes",
            help="Apply the settings, events and limits that --from-plan was made with, before "
            "the new ones.",
        ),
    ] = False,
    drop_limits: Annotated[
        bool,
        typer.Option(
            "--drop-limits",
            help="With --keep-changes, leave out what --no-worse-than and --protect set in that "
            "plan.",
        ),
    ] = False,
    afresh: Annotated[
        bool,
        typer.Option(
            "--afresh",
            help="Let all the windows of --from-plan move, so that a slack is spent on width.",
        ),
    ] = False,
    sent_by_now: Annotated[
        bool, typer.Option("--sent-by-now", help="Leave out advisories sent after --now.")
    ] = False,
    no_worse_than: options.NoWorseThan = None,
    margin_min: options.Margin = 0.0,
    protect: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FLIGHT",
            help="Let this flight be no later than in --from-plan, or else than scheduled, and "
            "never cancel it. It may be repeated.",
        ),
    ] = None,
    date_order: options.DateOrder = None,
    verbose: options.Verbose = 0,
) -> None:
    """Give every flight its windows. Ctrl-C writes the best plan so far."""
    began = time.perf_counter()
    from airslack.files.output import check_folder
    from airslack.files.plan_folder import PLAN_FILES
    from airslack.model.scenario import Columns
    from airslack.planning.solving import new_run, plan_for
    from airslack.support.times import order_shown_by, parse_time, time_remedy

    order = options.order_of(date_order)
    check_folder(out, "plan", PLAN_FILES)
    moment = now and parse_time(now, order or order_shown_by([now]))
    if now is not None and not moment:
        raise InputError(Problem(f"--now is {now!r}", time_remedy(now, order)))
    day, request = options.asked(
        *(scenario, set_, capacities, date_order),
        share=share,
        skip_unreadable=skip_unreadable,
        from_plan=from_plan,
        keep_changes=keep_changes,
        drop_limits=drop_limits,
        afresh=afresh,
        now=moment or None,
        sent_by_now=sent_by_now,
        protect=protect or (),
        no_worse_than=no_worse_than,
        margin_min=margin_min,
    )
    if time_limit is not None and time_limit > 0:
        outside = shares.COMMAND_SECONDS + shares.WRITING_PER_FLIGHT * len(Columns(day).flights)
        time_limit = max(time_limit - outside - (time.perf_counter() - began), time_limit / 4)
    with solve_progress() as show:
        run = new_run(time_limit, gap, seed, threads, show)
        plan = plan_for(day, request, run, method, allow_overload)
    plan.write(out)
    say(plan)
    names = *plan.tables, *["limits"] * bool(plan.summary.changes.limits)
    say(f"Plan          {out}: {', '.join(f'{name}.csv' for name in names)}, summary.json")


@app.command()
def tradeoff(
    scenario: options.ScenarioPath,
    out: options.OutFolder,
    slack: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SHARE,...",
            help="Make a plan that may cost each of these shares more than the least. By default "
            "they are 5%,10%,25%,50%.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="Give each plan this long. Without it, a search ends once more time brings "
            "little.",
        ),
    ] = None,
    gap: options.Gap = 0.0,
    threads: options.Threads = None,
    seed: options.Seed = 0,
    set_: options.Set = None,
    capacities: options.ExtraCapacities = None,
    share: options.WeatherShare = None,
    skip_unreadable: options.SkipUnreadable = False,
    no_worse_than: options.NoWorseThan = None,
    margin_min: options.Margin = 0.0,
    date_order: options.DateOrder = None,
    verbose: options.Verbose = 0,
) -> None:
    """Show what wider windows cost, with a plan for each of several slacks."""
    from airslack.studies.trading import SLACKS

    texts = [part.strip() for text in slack or () for part in text.split(",") if part.strip()]
    slacks = [options.settings_from([f"delay_slack={text}"])["delay_slack"] for text in texts]
    day, request = options.asked(
        scenario, set_, capacities, date_order, share=share, skip_unreadable=skip_unreadable
    )
    with solve_progress() as show:
        found = airslack.tradeoff(
            day,
            slacks or SLACKS,
            out=out,
            time_limit=time_limit,
            gap=gap,
            threads=threads,
            seed=seed,
            capacities=request.changes,
            no_worse_than=no_worse_than,
            margin_min=margin_min,
            on_progress=show,
        )
    figures = "delay_cost", "ground_delay_min", "mean_width_min", "critical_flights", "status"
    say_table(found.table.select("plan", *figures), len(found.table))
    say(f"\n{found}\nWrote tradeoff.csv and the plans to {out}; open {out / 'index.html'}")


@app.command()
def check(
    scenario: options.ScenarioPath, plan: options.PlanPath, date_order: options.DateOrder = None
) -> None:
    """Judge a plan by the rules. Exits with 1 if it breaks any."""
    day, judged = options.planned(scenario, plan, date_order)
    violations = airslack.check_plan(day, judged)
    for violation in violations:
        say(violation)
    if violations:
        declared = len(judged.tables["overloads"])
        note = f" The plan itself lists {declared:,} overloads." if declared else ""
        say(f"{counted(len(violations), 'violation')}.{note}")
        raise typer.Exit(1)
    say(f"No violations: all {len(judged.windows):,} windows keep every rule.")


@app.command()
def generate(
    context: typer.Context,
    out: options.OutFolder,
    seed: options.Seed = 0,
    day: Annotated[
        str,
        typer.Option(
            metavar="grid|calm|storm|shortage",
            help="Make the paper's grid, or a national day of that kind. A national day takes "
            "only --seed, --flights and --set.",
        ),
    ] = "grid",
    flights: Annotated[
        int, typer.Option(help="Make so many flights. A national day has 20,000 by default.")
    ] = 300,
    capacity: Annotated[
        int, typer.Option(help="Every place takes so many flights in 15 minutes.")
    ] = 11,
    size: Annotated[int, typer.Option(help="The grid has so many sectors along each side.")] = 5,
    airports: Annotated[int, typer.Option(help="There are so many airports, hubs included.")] = 5,
    hubs: Annotated[
        int, typer.Option(help="So many airports are hubs, and every flight has one at an end.")
    ] = 3,
    min_distance: Annotated[
        int, typer.Option(help="Any two airports are at least so many sectors apart.")
    ] = 3,
    max_distance: Annotated[
        int, typer.Option(help="No flight's airports are more than so many sectors apart.")
    ] = 8,
    sector_min: Annotated[int, typer.Option(help="It takes this long to cross a sector.")] = 10,
    horizon_min: Annotated[
        int, typer.Option(help="The first flights of all aircraft leave within this time.")
    ] = 100,
    continued: Annotated[
        float,
        options.share_option(
            "About this share of the flights follow another flight of their aircraft."
        ),
    ] = 0.0,
    turnaround_min: Annotated[
        int, typer.Option(help="An aircraft needs this long from landing to its next take-off.")
    ] = 30,
    set_: options.Set = None,
) -> None:
    """Write a random scenario like those of the paper, or a made-up national day."""
    chosen: dict[str, Any] = {
        "flights": flights,
        "capacity": capacity,
        "size": size,
        "airports": airports,
        "hubs": hubs,
        "min_distance": min_distance,
        "max_distance": max_distance,
        "sector_min": sector_min,
        "horizon_min": horizon_min,
        "continued": continued,
        "turnaround_min": turnaround_min,
    }
    sources = {name: context.get_parameter_source(name) for name in chosen}
    given = {name: chosen[name] for name, s in sources.items() if s and s.name != "DEFAULT"}
    scenario = airslack.generate(seed, day=day.lower(), **given, **options.settings_from(set_))
    airslack.write_scenario(scenario, out)
    if day.lower() != "grid":
        flights = len(scenario.flights)
        airports = len({end for f in scenario.flights for end in (f.origin, f.destination)})
    say(f"Wrote {flights:,} made-up flights between {airports:,} airports to {out}")
