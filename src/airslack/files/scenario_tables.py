"""A scenario's tables, to and from the model."""

import dataclasses
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC
from typing import Any

import polars as pl

from airslack.files.settings_file import typed_settings
from airslack.files.table import ROW, Table, key_of, table_from_frame
from airslack.files.values import UTC_TIME, DateOrder, read_numbers, read_times
from airslack.model.blocks import doubtful_members, doubtful_rows
from airslack.model.bulk import collector_paused
from airslack.model.capacity import Capacity
from airslack.model.errors import InputError, InputWarning, Problem
from airslack.model.flight import Flight
from airslack.model.route import Leg, Route
from airslack.model.scenario import Scenario
from airslack.model.settings import Settings
from airslack.model.validation import suggestion

REQUIRED = {
    "flights": ("flight", "origin", "destination", "departure", "route"),
    "routes": ("route", "from", "to", "minutes"),
    "capacities": ("location", "kind", "capacity", "per_min"),
    "areas": ("area", "location"),
}
OPTIONAL = {
    "flights": (
        "previous",
        "turnaround_min",
        "weight",
        "max_delay_min",
        "cancel_cost",
        "min_window_min",
    ),
    "routes": ("cost",),
    "capacities": ("step_min", "from", "until", "origin", "destination"),
    "areas": (),
}
COLUMNS = {name: (*REQUIRED[name], *OPTIONAL[name]) for name in REQUIRED}
SHOWN_WARNINGS = 10
_NUMBERS = ("weight", "cancel_cost", "minutes", "capacity", "cost")
_NOTHING = ("na", "n/a", "nan", "null", "none", "-")
# Other names that people give the optional columns, too unlike them for a spelling check.
_ALSO_CALLED = {
    "origin": ("orig", "adep", "fromairport", "departureairport", "flow"),
    "destination": ("dest", "ades", "toairport", "arrivalairport"),
    "cost": ("charge", "charges", "routecharge", "price", "legcost", "routecost", "rtc"),
}


def scenario_from_frames(
    flights: Any,
    routes: Any,
    capacities: Any = None,
    areas: Any = None,
    *,
    date_order: DateOrder | None = None,
    **settings: Any,
) -> Scenario:
    """A scenario from polars or pandas frames with the columns of the CSV files.

    Args:
        flights: The table of flights.csv.
        routes: The table of routes.csv.
        capacities: The table of capacities.csv; None for no limits.
        areas: The table of areas.csv, if capacity rows name areas.
        date_order: How to read dates such as 01/02/2030.
        **settings: Keys of scenario.toml.

    Returns:
        The validated scenario.

    Raises:
        InputError: With every problem found, each at its row of the frame, counted from 1.
    """
    frames = {"flights": flights, "routes": routes, "capacities": capacities, "areas": areas}
    tables = {
        name: table_from_frame(frame, name) for name, frame in frames.items() if frame is not None
    }
    problems: list[Problem] = []
    values = typed_settings(settings, "settings", problems, date_order)
    return scenario_from_tables(tables, values, "settings", problems, date_order)


def scenario_to_frames(scenario: Scenario) -> dict[str, pl.DataFrame]:
    """A scenario's tables, as `scenario_from_frames` takes them.

    Args:
        scenario: The scenario.

    Returns:
        The frames `flights`, `routes` and `capacities`, and `areas` if there are any. The columns
        `min_window_min`, `cost`, `origin` and `destination` of a flow are there only if used.
    """
    text, number = pl.String, pl.Float64
    flights = pl.DataFrame(
        [
            (
                *(
                    f.name,
                    f.origin,
                    f.destination,
                    f.departure.astimezone(UTC),
                    f.route,
                    f.previous,
                ),
                *(f.turnaround_min if f.previous or f.turnaround_min else None, f.weight),
                *(f.max_delay_min, f.cancel_cost, f.min_window_min),
            )
            for f in scenario.flights
        ],
        dict(
            zip(
                COLUMNS["flights"],
                [*[text] * 3, UTC_TIME, text, text, number, number, pl.Int64, number, pl.Int64],
                strict=True,
            )
        ),
        orient="row",
        strict=False,
    )
    legs = [(r.name, *leg, r.costs.get(leg[:2])) for r in scenario.routes for leg in r.legs]
    schema = dict(zip(COLUMNS["routes"], [text, text, text, number, number], strict=True))
    own = passed_through(scenario.flights, flights.columns)
    frames = {
        "flights": _without_unused(flights, "min_window_min").hstack(own),
        "routes": _without_unused(pl.DataFrame(legs, schema, orient="row", strict=False), "cost"),
        "capacities": capacities_frame(scenario.capacities),
    }
    if members := [(area, place) for area, places in scenario.areas.items() for place in places]:
        frames["areas"] = pl.DataFrame(members, dict.fromkeys(COLUMNS["areas"], text), orient="row")
    return frames


def _without_unused(frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
    return frame.drop(columns) if all(frame[c].is_null().all() for c in columns) else frame


def capacities_frame(rows: Sequence[Capacity]) -> pl.DataFrame:
    types: list[Any] = [pl.String, pl.String, pl.Int64, pl.Int64, pl.Int64, UTC_TIME, UTC_TIME]
    types += [pl.String, pl.String]
    values = [
        (
            *(row.location, row.kind, row.capacity, row.per_min, row.step_min),
            *(time and time.astimezone(UTC) for time in (row.since, row.until)),
            *(row.origin, row.destination),
        )
        for row in rows
    ]
    schema = dict(zip(COLUMNS["capacities"], types, strict=True))
    frame = pl.DataFrame(values, schema, orient="row", strict=False)
    return _without_unused(frame, "origin", "destination")


def passed_through(flights: Sequence[Flight], taken: Sequence[str]) -> list[pl.Series]:
    """The flights' own columns. One whose name is `taken` gets the prefix `input_`."""
    keys, columns = set(map(key_of, taken)), []
    for name in dict.fromkeys(name for flight in flights for name in flight.extra):
        header = name
        while key_of(header) in keys:
            header = f"input_{header}"
        keys.add(key_of(header))
        cells = [flight.extra.get(name) for flight in flights]
        columns.append(pl.Series(header, cells, pl.String, strict=False))
    return columns


@collector_paused()
def scenario_from_tables(
    tables: Mapping[str, Table],
    settings: Mapping[str, Any],
    settings_source: str,
    problems: list[Problem],
    date_order: DateOrder | None = None,
    geometry: Mapping[str, Any] | None = None,
) -> Scenario:
    """Raises with the `problems` so far and all that it finds, each at its row in the file."""
    if missing := [problem for name in tables for problem in column_problems(tables[name], name)]:
        raise InputError(problems + missing)
    flights, flight_rows = _flights(tables["flights"], problems, date_order)
    routes, leg_rows = _routes(tables["routes"], problems)
    capacities, capacity_rows = list[Capacity](), list[int]()
    if "capacities" in tables:
        capacities, capacity_rows = capacities_from(tables["capacities"], problems, date_order)
    areas, area_rows = _areas(tables["areas"], problems) if "areas" in tables else ({}, [])
    rows = {
        "flights": flight_rows,
        "routes": leg_rows,
        "capacities": capacity_rows,
        "areas": area_rows,
    }

    def located(problem: Problem) -> Problem:
        if problem.source == "settings":
            return dataclasses.replace(problem, source=settings_source)
        found = rows[problem.source]
        row = found[problem.row - 1] if problem.row and problem.row <= len(found) else None
        return dataclasses.replace(problem, source=tables[problem.source].source, row=row)

    try:
        scenario = Scenario(flights, routes, capacities, Settings(**settings), geometry, areas)
    except InputError as error:
        # A cell that could not be read would only be reported again, as missing.
        known = {(problem.source, problem.row) for problem in problems if problem.row}
        again = ("is None", "is ''", "'' is unknown", "is nan")
        problems += [
            problem
            for problem in map(located, error.problems)
            if (problem.source, problem.row) not in known or not problem.message.endswith(again)
        ]
    if problems:
        raise InputError(sorted(problems, key=lambda problem: (problem.source, problem.row or 0)))
    doubts = *doubtful_members(scenario), *doubtful_rows(scenario, capacities)
    warn([located(problem) for problem in doubts])
    return scenario


def warn(problems: Sequence[Problem]) -> None:
    for problem in problems[:SHOWN_WARNINGS]:
        warnings.warn(str(problem), InputWarning, stacklevel=3)
    if (more := len(problems) - SHOWN_WARNINGS) > 0:
        warnings.warn(f"... and {more:,} more like these.", InputWarning, stacklevel=3)


def column_problems(table: Table, name: str) -> list[Problem]:
    """Required columns that are missing. Warns of a column that looks like an optional one."""
    known = set(map(key_of, COLUMNS[name]))
    others = [header for key, header in table.headers.items() if key not in known]
    absent = [column for column in OPTIONAL[name] if column not in table]
    meant = {other: column for column in absent for other in _ALSO_CALLED.get(column, ())}
    warn(
        [
            Problem(f"the column {header!r} is not used for planning", remedy, table.source)
            for header in others
            if (remedy := suggestion(meant.get(key_of(header), header), absent, ""))
        ]
    )
    found = f"Add it, or rename one of: {', '.join(others[:12])}" if others else "Add it"
    return [
        Problem(f"the column {column!r} is missing", found, table.source)
        for column in REQUIRED[name]
        if column not in table
    ]


def _columns(
    table: Table, name: str, problems: list[Problem], date_order: DateOrder | None = None
) -> dict[str, list[Any]]:
    """Each column's values, None where empty or unreadable."""
    columns = {}
    for column in COLUMNS[name]:
        known = len(problems)
        if column not in table:
            columns[column] = [None] * len(table)
            continue
        if column in ("departure", "until") or (name, column) == ("capacities", "from"):
            values = read_times(table, column, problems, date_order)
        elif column.endswith("_min") or column in _NUMBERS:
            values = read_numbers(table, column, problems)
        else:
            values = table.text(column)
        if column in REQUIRED[name]:
            reported = {problem.row for problem in problems[known:]}
            empty = [
                table.problem(k, f"{column} is empty", "Fill it in")
                for k in values.is_null().arg_true()
            ]
            problems += [problem for problem in empty if problem.row not in reported]
        columns[column] = values.to_list()
    return columns


def _whole(value: float | None) -> Any:
    return int(value) if value is not None and value.is_integer() else value


def _flights(
    table: Table, problems: list[Problem], date_order: DateOrder | None
) -> tuple[list[Flight], list[int]]:
    columns = _columns(table, "flights", problems, date_order)
    known = set(map(key_of, COLUMNS["flights"]))
    extra = {
        name: table.frame[key].to_list() for key, name in table.headers.items() if key not in known
    }
    names = set(columns["flight"])
    flights = []
    for index, row in enumerate(zip(*columns.values(), strict=True)):
        name, origin, destination, departure, route, previous = row[:6]
        turnaround, weight, delay, cancel, width = row[6:]
        if previous not in names and str(previous).lower() in _NOTHING:
            previous = None
        flights.append(
            Flight(
                *(name or "", origin, destination, departure, route or "", previous),
                turnaround_min=_whole(turnaround or 0.0),
                weight=1.0 if weight is None else weight,
                max_delay_min=_whole(delay),
                cancel_cost=cancel,
                extra={key: cells[index] for key, cells in extra.items() if cells[index]},
                min_window_min=_whole(width),
            )
        )
    return flights, table.frame[ROW].to_list()


def _routes(table: Table, problems: list[Problem]) -> tuple[list[Route], list[int]]:
    legs, rows = defaultdict(list), defaultdict(list)
    costs: dict[str, dict[tuple[str, str], float]] = defaultdict(dict)
    columns = _columns(table, "routes", problems).values()
    for row, name, tail, head, minutes, cost in zip(
        table.frame[ROW].to_list(), *columns, strict=True
    ):
        if name and tail and head:
            legs[name].append(Leg(tail, head, minutes))
            rows[name].append(row)
            if cost is not None:
                costs[name][tail, head] = cost
    routes = [Route(name, tuple(own), costs[name]) for name, own in legs.items()]
    return routes, [row for own in rows.values() for row in own]


def _areas(table: Table, problems: list[Problem]) -> tuple[dict[str, list[str]], list[int]]:
    members, rows = defaultdict(list), defaultdict(list)
    cells = zip(table.frame[ROW], table.text("area"), table.text("location"), strict=True)
    for row, area, location in cells:
        if area and location:
            members[area].append(location)
            rows[area].append(row)
        elif area:
            message = f"location is empty for area {area!r}"
            problems.append(Problem(message, "Name a member, or remove the row", table.source, row))
        else:
            problems.append(Problem("area is empty", "Name it on every row", table.source, row))
    return members, [row for own in rows.values() for row in own]


def capacities_from(
    table: Table, problems: list[Problem], date_order: DateOrder | None
) -> tuple[list[Capacity], list[int]]:
    columns = _columns(table, "capacities", problems, date_order).values()
    rows = [
        Capacity(
            place or "", kind and kind.lower(), _whole(count), _whole(per), _whole(step), *rest
        )
        for place, kind, count, per, step, *rest in zip(*columns, strict=True)
    ]
    return rows, table.frame[ROW].to_list()
