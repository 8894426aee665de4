"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from airslack.cli.console import say, show_log
from airslack.support.errors import InputError, Problem
from airslack.support.wording import share_in

if TYPE_CHECKING:
    from airslack.model.scenario import Scenario
    from airslack.plan import Plan
    from airslack.planning.request import Request

FEW_MEASURES = 6  # of more, the table alone tells of the ground stops


class Order(StrEnum):
    DAY = "day-first"
    MONTH = "month-first"


def share_from(text: str | float) -> float:
    """`90%`, or the same as 0.9."""
    try:
        return float(text) if (share := share_in(str(text))) is None else share
    except ValueError:
        raise typer.BadParameter(f"{text!r} is no share. Write it as 90% or as 0.9.") from None


def share_option(help: str) -> Any:
    return typer.Option(metavar="SHARE", parser=share_from, help=help)


ScenarioPath = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="This is a scenario's folder or workbook.")
]
PlanPath = Annotated[Path, typer.Argument(metavar="PLAN", help="This is a plan's folder.")]
OutFolder = Annotated[Path, typer.Option(metavar="DIR", help="Write to this folder.")]
TableFolder = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the tables there.")]
DateOrder = Annotated[Order | None, typer.Option(help="Read dates such as 01/02/2024 this way.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Give each solve this long.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
Scatter = Annotated[
    float,
    typer.Option(
        help="A flight takes off a random time after it is let go: the size of a normal draw with "
        "this standard deviation."
    ),
]
Noise = Annotated[
    float,
    share_option(
        "A flight is slower than planned by a random share of its flying time: the size of a "
        "normal draw with this standard deviation."
    ),
]
Gap = Annotated[float, share_option("End a step once it is proved this close, such as 1%.")]
Workers = Annotated[
    int | None, typer.Option(min=1, help="Run so many processes. By default there is one a core.")
]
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
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a setting of scenario.toml. It may be repeated."
    ),
]
ExtraCapacities = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Add an event: a table of capacities or shares, a storm as GeoJSON, or FAA "
        "advisories. It may be repeated.",
    ),
]
WeatherShare = Annotated[
    str | None,
    typer.Option(
        metavar="SHARE", help="Weather that states no share leaves this much capacity, such as 50%."
    ),
]
SkipUnreadable = Annotated[
    bool,
    typer.Option("--skip-unreadable", help="Leave out an advisory that cannot be read, and go on."),
]
NoWorseThan = Annotated[
    str | None,
    typer.Option(
        metavar="casa|PLAN",
        help="Let no flight take off or land later than under slots (casa), or in that plan.",
    ),
]
Margin = Annotated[
    float, typer.Option(help="With --no-worse-than, a flight may be this much later all the same.")
]
Threads = Annotated[
    int | None, typer.Option(help="Use so many threads. By default there is one a core.")
]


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
