"""A scenario's tables, to and from the model."""

import dataclasses
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from airslack.files.capacity_table import capacities_frame, rows_from
from airslack.files.columns import prepared, read_columns
from airslack.files.scenario_columns import COLUMNS
from airslack.files.scenario_warnings import area_warnings, flight_warnings
from airslack.files.settings_file import typed_settings
from airslack.files.table import ROW, Table, key_of, table_from_frame
from airslack.files.values import UTC_TIME, coded
from airslack.model.arrays import Coded, Floats
from airslack.model.capacities.places import Places
from airslack.model.capacities.rates import unknown_airports
from airslack.model.capacities.resolution import Entry, resolve
from airslack.model.capacities.row_warnings import row_warnings
from airslack.model.capacity import Capacity, Row, Share
from airslack.model.flight_columns import NO_TIME, OPTIONAL_NUMBERS, OWN_LIMITS, FlightColumns
from airslack.model.leg_columns import LegColumns
from airslack.model.scenario import Columns, Scenario
from airslack.model.settings import Settings
from airslack.model.validation import capacity_faults
from airslack.support.arguments import public
from airslack.support.errors import InputError, Origin, Problem, placed, warn
from airslack.support.runtime.collector import collector_paused
from airslack.support.runtime.memory import Need, refuse_unless_it_fits
from airslack.support.times import DateOrder

BYTES_PER_ROW = {"flights": 5_000, "routes": 1_000}  # with what any command goes on to make
_NOTHING = ("na", "n/a", "nan", "null", "none", "-")


@public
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


def frames_of(scenario: Scenario) -> dict[str, pl.DataFrame]:
    """See `scenario_to_frames`."""
    day, legs, text = Columns(scenario).flights, Columns(scenario).legs, pl.String
    linked = (day.before >= 0) | (day.turnaround_min > 0)
    cells: tuple[Any, ...] = (
        *(day.name, day.origin, day.destination, pl.Series(day.departure).cast(UTC_TIME)),
        *([*map(str, day.route)], pl.Series(day.previous, dtype=text)),
        *(np.where(linked, day.turnaround_min, np.nan), day.weight),
        *(getattr(day, key) for key in OPTIONAL_NUMBERS),
    )
    flights = pl.DataFrame(dict(zip(COLUMNS["flights"], cells, strict=True)), nan_to_null=True)
    whole = [key for key in OWN_LIMITS if (flights[key] % 1 == 0).all()]
    flights = flights.cast(dict.fromkeys(("max_delay_min", "min_window_min", *whole), pl.Int64))
    names, ends = Coded([*map(str, legs.routes)], legs.route).cells(), legs.ends.cells()
    published = pl.Series([own or None for own in legs.published.cells()], dtype=text)
    cells = names, ends[: len(names)], ends[len(names) :], legs.minutes, legs.cost, published
    routes = pl.DataFrame(dict(zip(COLUMNS["routes"], cells, strict=True)), nan_to_null=True)
    own = passed_through(day, flights.columns)
    frames = {
        "flights": _without_unused(flights, "min_window_min", *OWN_LIMITS).hstack(own),
        "routes": _without_unused(routes, "cost", "published"),
        "capacities": capacities_frame(scenario.capacities),
    }
    if members := [(area, place) for area, places in scenario.areas.items() for place in places]:
        frames["areas"] = pl.DataFrame(members, dict.fromkeys(COLUMNS["areas"], text), orient="row")
    return frames


def _without_unused(frame: pl.DataFrame, *columns: str) -> pl.DataFrame:
    return frame.drop(column for column in columns if frame[column].is_null().all())


def passed_through(flights: FlightColumns, taken: Sequence[str]) -> list[pl.Series]:
    """The flights' own columns. One whose name is `taken` gets the prefix `input_`."""
    keys, columns = set(map(key_of, taken)), []
    for name, cells in flights.extra.items():
        header = name
        while key_of(header) in keys:
            header = f"input_{header}"
        keys.add(key_of(header))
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
    missing: list[Problem] = []
    tables = {name: prepared(table, name, missing) for name, table in tables.items()}
    if missing:
        raise InputError(problems + missing)
    size = sum(BYTES_PER_ROW.get(name, 0) * len(table) for name, table in tables.items())
    refuse_unless_it_fits([Need(size, "the flights and their routes", "Split the scenario")])
    flights, flight_rows = _flights(tables["flights"], problems, date_order)
    routes, leg_rows = _routes(tables["routes"], problems)
    written: list[tuple[Row, Origin]] = []
    if (table := tables.get("capacities")) is not None:
        origins = [Origin(table.source, number) for number in table.frame[ROW]]
        written = list(zip(rows_from(table, problems, date_order), origins, strict=True))
    capacities = [row for row, _ in written if isinstance(row, Capacity)]
    capacity_rows = [origin.row or 0 for row, origin in written if isinstance(row, Capacity)]
    unread = {Origin(problem.source, problem.row) for problem in problems}
    for row, origin in written:
        if isinstance(row, Share) and origin not in unread:
            problems += placed(capacity_faults(row, 1), *origin)
    areas, area_rows = _areas(tables["areas"], problems) if "areas" in tables else ({}, [])
    rows: dict[str, Any] = {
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
        columns: tuple[Any, Any] = flights, routes
        scenario = Scenario(*columns, capacities, Settings(**settings), geometry, areas)
    except InputError as error:
        # A cell that could not be read would only be reported again, as missing.
        known = {(problem.source, problem.row) for problem in problems if problem.row}
        problems += [
            problem
            for problem in map(located, error.problems)
            if (problem.source, problem.row) not in known or problem.code != "missing"
        ]
    if problems:
        raise InputError(sorted(problems, key=lambda problem: (problem.source, problem.row or 0)))
    entries = [Entry([row], origin) for row, origin in written]
    resolution = resolve(scenario, Places.on_any_route(scenario), (), entries)
    unlikely = *flight_warnings(scenario), *area_warnings(scenario)
    doubts = *unknown_airports(scenario), *row_warnings(scenario, resolution, what_if=False)
    warn([*map(located, unlikely), *doubts])
    has_shares = len(capacities) < len(written)
    return scenario.replace(capacities=resolution.rows) if has_shares else scenario


def _numbers(values: pl.Series, default: float = np.nan) -> Floats:
    return values.cast(pl.Float64).fill_null(default).to_numpy()


def _flights(
    table: Table, problems: list[Problem], date_order: DateOrder | None
) -> tuple[FlightColumns, pl.Series]:
    """With the row of each."""
    columns = read_columns(table, "flights", problems, date_order)
    known = set(map(key_of, COLUMNS["flights"]))
    names, previous = columns["flight"], columns["previous"]
    unlinked = previous.str.to_lowercase().is_in(_NOTHING) & ~previous.is_in(names.implode())
    own = [table.frame[key].alias(name) for key, name in table.headers.items() if key not in known]
    # As the flights themselves would have them: the filled ones, in the order of their first cell.
    own = sorted((c for c in own if c.count()), key=lambda c: c.is_not_null().arg_max() or 0)
    optional: dict[str, Any] = {key: _numbers(columns[key]) for key in OPTIONAL_NUMBERS}
    flights = FlightColumns(
        name=names.fill_null("").to_list(),
        origin=columns["origin"].fill_null("").to_list(),
        destination=columns["destination"].fill_null("").to_list(),
        departure=columns["departure"].dt.epoch("us").fill_null(NO_TIME).to_numpy(),
        route=columns["route"].fill_null("").to_list(),
        previous=previous.set(unlinked.fill_null(False), None).to_list(),
        turnaround_min=_numbers(columns["turnaround_min"], 0),
        weight=_numbers(columns["weight"], 1),
        **optional,
        extra={column.name: column.to_list() for column in own},
    )
    return flights, table.frame[ROW]


def _routes(table: Table, problems: list[Problem]) -> tuple[LegColumns, pl.Series]:
    """With the row of each leg."""
    legs = pl.DataFrame(read_columns(table, "routes", problems)).with_columns(table.frame[ROW])
    legs = legs.drop_nulls(["route", "from", "to"])
    route = coded(legs["route"])
    legs = legs[np.argsort(route.codes, kind="stable")]
    ends, sizes = coded(pl.concat([legs["from"], legs["to"]])), np.bincount(route.codes)
    numbers = _numbers(legs["minutes"]), _numbers(legs["cost"])
    published = coded(legs["published"].fill_null(""))
    return LegColumns(route.names, sizes, ends, *numbers, published), legs[ROW]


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
