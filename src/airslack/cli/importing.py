"""The commands import and demand."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperCommand

import airslack
from airslack.cli import options
from airslack.cli.console import say, say_table
from airslack.cli.flags import with_flags

app = typer.Typer()


class _SeveralSectors(TyperCommand):
    """Lets `--sectors a.are a.sls` take every file up to the next flag."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spelt: list[str] = []
        for word in args:
            follows_a_file = spelt[-2:-1] == ["--sectors"] and not word.startswith("-")
            spelt += ["--sectors", word] if follows_a_file else [word]
        return super().parse_args(ctx, spelt)


@app.command("import", cls=_SeveralSectors)
def import_(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="These are schedules or tracks, all of one format."),
    ],
    out: options.OutFolder,
    sectors: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE...",
            help="Take the airspace from these GeoJSON or NEST files. Without any, the sectors "
            "are a grid.",
        ),
    ] = None,
    date: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"],
            metavar="YYYY-MM-DD",
            help="Take the flights of this day. For a board of arrivals, it is the day of arrival.",
        ),
    ] = None,
    capacities: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Use these limits in place of modelled ones, or let these events cut those. It "
            "may be repeated.",
        ),
    ] = None,
    share: options.WeatherShare = None,
    skip_unreadable: options.SkipUnreadable = False,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OURS=YOURS",
            help="Say what a column is called in your file, as in origin=From_Airport. It may be "
            "repeated.",
        ),
    ] = None,
    date_order: options.DateOrder = None,
    utc: Annotated[
        bool,
        typer.Option(
            "--utc", help="Read a schedule's times as UTC, and not as local at the origin."
        ),
    ] = False,
    keep_cancelled: Annotated[
        bool, typer.Option("--keep-cancelled", help="Plan cancelled flights too.")
    ] = False,
    taxi_min: Annotated[
        float,
        typer.Option(help="A flight takes off this long after its scheduled time at the gate."),
    ] = 15,
    taxi_in_min: Annotated[
        float,
        typer.Option(
            help="On a board of arrivals, a flight lands this long before its scheduled time."
        ),
    ] = 5,
    turnaround_min: Annotated[
        float,
        typer.Option(
            help="An aircraft needs this long from landing to its next take-off, unless the "
            "schedule leaves less."
        ),
    ] = 45,
    alternatives: Annotated[
        int, typer.Option(metavar="N", help="Give each modelled great circle so many detours.")
    ] = 0,
    sector_name: Annotated[
        str | None,
        typer.Option(metavar="PROPERTY", help="Name each GeoJSON sector by this property."),
    ] = None,
    grid_degrees: Annotated[
        float, typer.Option(help="Without --sectors, a cell of the grid is so many degrees wide.")
    ] = 2,
    min_stay_s: Annotated[
        float, typer.Option(help="A stay in a sector of fewer seconds than this is no entry.")
    ] = 60,
    capacity_share: Annotated[
        float,
        options.share_option(
            "A modelled capacity is this share of the place's busiest quarter-hour."
        ),
    ] = 0.9,
    min_capacity: Annotated[int, typer.Option(help="No modelled capacity is lower than this.")] = 6,
    time_zone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE",
            help="Read every time without an offset in this zone, such as America/Sao_Paulo.",
        ),
    ] = None,
    altitude_unit: Annotated[
        Literal["ft", "m", "fl"] | None,
        typer.Option(
            case_sensitive=False,
            help="The altitudes of a table of positions are in feet, metres or flight levels.",
        ),
    ] = None,
    levels: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE=FLOOR-CEILING",
            help="Give these levels to that file's sectors that have none, as in "
            "high.json=FL240-UNL. It may be repeated.",
        ),
    ] = None,
    routes: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Let scheduled flights fly these published routes, which are GeoJSON lines. It "
            "may be repeated.",
        ),
    ] = None,
    max_routes: Annotated[
        int,
        typer.Option(
            metavar="N", help="Keep so many published routes at most for each pair of airports."
        ),
    ] = 3,
    sector_capacity: Annotated[
        Literal["peak", "occupancy"],
        typer.Option(
            help="Limit a sector's entries by --capacity-share (peak), or the aircraft in it by "
            "the FAA's rule (occupancy)."
        ),
    ] = "peak",
    airport_rates: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Limit the airports in this table to their published movements an hour.",
        ),
    ] = None,
    rate_column: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Take the rates from this column or weather. By default it is the higher visual "
            "rate.",
        ),
    ] = None,
    costs: Annotated[
        Literal["paper", "operational"],
        typer.Option(
            help="The paper's costs charge lateness. Operational costs also charge ground delay "
            "and detours."
        ),
    ] = "paper",
    set_: options.Set = None,
) -> None:
    """Turn traffic and airspace files into a scenario."""
    from airslack.files.output import check_folder
    from airslack.sources.importing import IMPORT_FILES

    check_folder(out, "scenario", IMPORT_FILES)
    imported = airslack.import_scenario(
        files,
        sectors=sectors or (),
        capacities=capacities,
        day=date and date.date(),
        columns=dict(options.pairs_from(column, "--column")),
        date_order=options.order_of(date_order),
        utc=utc,
        keep_cancelled=keep_cancelled,
        taxi_min=taxi_min,
        taxi_in_min=taxi_in_min,
        turnaround_min=turnaround_min,
        alternatives=alternatives,
        sector_name=sector_name,
        grid_degrees=grid_degrees,
        min_stay_s=min_stay_s,
        capacity_share=capacity_share,
        min_capacity=min_capacity,
        settings=options.settings_from(set_, date_order),
        time_zone=time_zone,
        altitude_unit=altitude_unit,
        levels=dict(options.pairs_from(levels, "--levels")),
        routes=routes or (),
        max_routes=max_routes,
        sector_capacity=sector_capacity,
        airport_rates=airport_rates,
        rate_column=rate_column,
        costs=costs,
        share=share,
        skip_unreadable=skip_unreadable,
    )
    imported.write(out)
    say(with_flags(imported.account))
    say(f"Wrote {len(imported.scenario.flights):,} flights to {out}, with dropped.csv.")


@app.command()
def demand(
    scenario: options.ScenarioPath,
    top: Annotated[int, typer.Option(min=1, help="Print so many rows at most.")] = 15,
    out: options.TableFolder = None,
    set_: options.Set = None,
    capacities: options.ExtraCapacities = None,
    share: options.WeatherShare = None,
    skip_unreadable: options.SkipUnreadable = False,
    date_order: options.DateOrder = None,
) -> None:
    """Show where and when the unplanned schedule exceeds capacity."""
    from airslack.support.wording import counted

    day, request = options.asked(
        scenario, set_, capacities, date_order, share=share, skip_unreadable=skip_unreadable
    )
    day = request.changes.apply(day)
    table = airslack.demand(day)
    if table.is_empty():
        say("The schedule exceeds no capacity.")
    else:
        blocks, places = (
            counted(len(table), "block"),
            counted(table["location"].n_unique(), "place"),
        )
        say(
            f"As scheduled, {blocks} at {places} {'is' if len(table) == 1 else 'are'} over "
            f"capacity, by {counted(int(table['excess'].sum()), 'flight')} in all. Times are UTC."
        )
        say_table(table, top)
    if day.settings.note:
        say(day.settings.note)
    options.write_tables(out, "demand", {"demand": table})
