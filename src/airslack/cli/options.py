"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from airslack.cli.console import say, show_log
from airslack.support.errors import InputError, Problem

if TYPE_CHECKING:
    from airslack.model.scenario import Scenario
    from airslack.plan import Plan
    from airslack.planning.request import Request

FEW_MEASURES = 6  # of more, the table alone tells of the ground stops


class Order(StrEnum):
    DAY = "day-first"
    MONTH = "month-first"


ScenarioPath = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A scenario's folder or workbook.")
]
PlanPath = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan's folder.")]
OutFolder = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")]
TableFolder = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the tables there.")]
DateOrder = Annotated[Order | None, typer.Option(help="How to read dates such as 01/02/2024.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="For each solve.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
Scatter = Annotated[
    float, typer.Option(help="The spread of the time from being let go to taking off.")
]
Noise = Annotated[
    float, typer.Option(metavar="SHARE", help="By which flights are slower than planned.")
]
Gap = Annotated[
    float,
    typer.Option(metavar="SHARE", help="End a step once it is proved this close: 0.01 is 1%."),
]
Workers = Annotated[int | None, typer.Option(min=1, help="Local processes. Default: one a core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
# It acts as it is parsed, so a command that solves need only list it.
Verbose = Annotated[
    int,
    typer.Option(
        "--verbose",
        "-v",
        count=True,
        callback=show_log,
        show_default=False,
        help="Show the solver's log on stderr. -vv shows more.",
    ),
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting. May be repeated."),
]
ExtraCapacities = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Capacity rows or shares, a storm as GeoJSON, or FAA advisories. May be repeated.",
    ),
]

WeatherShare = Annotated[
    str | None,
    typer.Option(metavar="50%", help="The capacity left under weather that gives no share."),
]
SkipUnreadable = Annotated[
    bool, typer.Option("--skip-unreadable", help="Apply the advisories that can be read.")
]
NoWorseThan = Annotated[
    str | None,
    typer.Option(metavar="casa|PLAN", help="No flight takes off or lands later than there."),
]
Margin = Annotated[float, typer.Option(help="Minutes by which a flight may be later all the same.")]
Threads = Annotated[int | None, typer.Option(help="Default: all cores.")]


def order_of(option: Order | None) -> Any:
    return option and option.value


def pairs_from(texts: list[str] | None, flag: str) -> list[tuple[str, str]]:
    parts = [text.partition("=") for text in texts or ()]
    if bad := [key for key, equals, _ in parts if not equals]:
        raise InputError(Problem(f"{text!r} has no '='", "Write NAME=VALUE", flag) for text in bad)
    return [(key.strip(), value.strip().strip("\"'")) for key, _, value in parts]


def settings_from(texts: list[str] | None, date_order: Order | None = None) -> dict[str, Any]:
    from airslack.files.settings_file import typed_settings

    problems: list[Problem] = []
    settings = typed_settings(
        dict(pairs_from(texts, "--set")), "--set", problems, order_of(date_order)
    )
    if problems:
        raise InputError(problems)
    return settings


def planned(scenario: Path, plan: Path, date_order: Order | None) -> tuple["Scenario", "Plan"]:
    from airslack.plan import planned

    return planned(scenario, plan, order_of(date_order))


def asked(
    path: Path,
    set_: list[str] | None,
    capacities: list[Path] | None,
    date_order: Order | None,
    **more: Any,
) -> tuple["Scenario", "Request"]:
    """A scenario, and what the flags ask of it. Prints what the events became."""
    from airslack.files.capacity_table import rows_as_text
    from airslack.model.advised import table_as_text
    from airslack.planning.request import Request

    settings, order = settings_from(set_, date_order), order_of(date_order)
    request = Request(settings, capacities or (), date_order=order, **more)
    if problems := request.problems():
        raise InputError(problems)
    day, request = request.read(path)
    changes = request.changes
    in_table = changes.understood if len(changes.understood) > FEW_MEASURES else ()
    told = tuple(line["note"] for line in in_table if line["note"] and not line["rate"])
    for note in changes.notes:
        if not note.startswith(told):
            say(note)
    if changes.understood:
        say(table_as_text(changes.understood))
    if capacities or changes.capacities:
        say(f"Capacity rows for this run:\n{rows_as_text(changes.capacities)}\n")
    return day, request


def write_tables(out: Path | None, kind: str, tables: dict[str, Any]) -> None:
    from airslack.files.output import csv_bytes, write_folder

    if out is not None:
        write_folder(out, kind, {f"{name}.csv": csv_bytes(table) for name, table in tables.items()})
        say(f"Wrote {', '.join(f'{name}.csv' for name in tables)} to {out}")
