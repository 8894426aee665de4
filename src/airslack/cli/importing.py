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
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Schedules or tracks.")],
    out: options.OutFolder,
    sectors: Annotated[
        list[Path] | None, typer.Option(metavar="FILE...", help="GeoJSON or NEST. Default: a grid.")
    ] = None,
    date: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"],
            metavar="YYYY-MM-DD",
            help="The day to take; on a board, of arrival.",
        ),
    ] = None,
    capacities: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Limits, or events that cut the modelled ones."),
    ] = None,
    share: options.WeatherShare = None,
    skip_unreadable: options.SkipUnreadable = False,
    column: Annotated[
        list[str] | None, typer.Option(metavar="OURS=YOURS", help="Such as origin=From_Airport.")
    ] = None,
    date_order: options.DateOrder = None,
    utc: Annotated[
        bool, typer.Option("--utc", help="A schedule's times are UTC, not local.")
    ] = False,
    keep_cancelled: Annotated[
        bool, typer.Option("--keep-cancelled", help="Plan cancelled flights too.")
    ] = False,
    taxi_min: Annotated[float, typer.Option(help="From the gate to take-off.")] = 15,
    taxi_in_min: Annotated[float, typer.Option(help="From landing to the gate, on a board.")] = 5,
    turnaround_min: Annotated[float, typer.Option(help="From landing to the next take-off.")] = 45,
    alternatives: Annotated[
        int, typer.Option(metavar="N", help="Detours beside each great circle.")
    ] = 0,
    sector_name: Annotated[
        str | None, typer.Option(metavar="PROPERTY", help="What names a GeoJSON sector.")
    ] = None,
    grid_degrees: Annotated[float, typer.Option(help="The side of a cell, without --sectors.")] = 2,
    min_stay_s: Annotated[float, typer.Option(help="A shorter stay in a sector is no entry.")] = 60,
    capacity_share: Annotated[
        float, typer.Option(help="Of the busiest quarter-hour, when modelled.")
    ] = 0.9,
    min_capacity: Annotated[int, typer.Option(help="The least modelled capacity.")] = 6,
    time_zone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Of all times, such as America/Sao_Paulo.")
    ] = None,
    altitude_unit: Annotated[
        Literal["ft", "m", "fl"] | None,
        typer.Option(case_sensitive=False, help="Of a table of positions."),
    ] = None,
    levels: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE=FLOOR-CEILING", help="For its sectors that have no levels."),
    ] = None,
    routes: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Published routes, as GeoJSON lines.")
    ] = None,
    max_routes: Annotated[
        int, typer.Option(metavar="N", help="Published routes kept for a pair of airports.")
    ] = 3,
    sector_capacity: Annotated[
        Literal["peak", "occupancy"],
        typer.Option(help="A share of the peak, or the FAA's rule from time in the sector."),
    ] = "peak",
    airport_rates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Published movements an hour.")
    ] = None,
    rate_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of those rates. Default: visual_high.")
    ] = None,
    costs: Annotated[
        Literal["paper", "operational"],
        typer.Option(help="Operational costs also charge ground delay and detours."),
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
    top: Annotated[int, typer.Option(min=1, help="How many rows to print.")] = 15,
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
