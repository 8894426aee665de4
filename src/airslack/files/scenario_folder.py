"""A scenario on disk: a folder of tables, or one workbook."""

import dataclasses
import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from airslack.files.capacity_table import with_percent_signs
from airslack.files.output import csv_bytes, write_folder
from airslack.files.records import read_json
from airslack.files.replacement import current_files
from airslack.files.scenario_columns import COLUMNS, OPTIONAL
from airslack.files.scenario_tables import frames_of, scenario_from_tables
from airslack.files.settings_file import read_toml, toml_bytes, typed_settings
from airslack.files.table import Table, key_of, read_table, sheet_names
from airslack.model import maxima
from airslack.model.scenario import Scenario
from airslack.support.arguments import AnyPath, public
from airslack.support.errors import InputError, Problem, warn
from airslack.support.runtime.collector import collector_paused
from airslack.support.times import DateOrder

ScenarioOrPath = Scenario | AnyPath
SCENARIO_FILES = (
    "flights.csv",
    "routes.csv",
    "capacities.csv",
    "areas.csv",
    "map.geojson",
    "scenario.toml",
)
_SUFFIXES = ("csv", "tsv", "txt", "xlsx", "xls", "parquet", "csv.gz", "csv.xz", "csv.zip", "zip")
_MOST_ROWS = {
    "flights": maxima.MAX_FLIGHTS,
    "routes": maxima.MAX_LEGS,
    "capacities": maxima.MAX_CAPACITY_ROWS,
    "areas": maxima.MAX_AREA_ROWS,
}


@public
@collector_paused()
def read_scenario(
    path: AnyPath,
    *,
    date_order: DateOrder | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Scenario:
    """Read a scenario's folder or workbook.

    Args:
        path: The folder, its scenario.toml, or a workbook with a sheet for each table.
        date_order: How to read dates such as 01/02/2030.
        settings: Values that replace the scenario's own before it is validated.

    Returns:
        The validated scenario. What is usable but doubtful gives an InputWarning.

    Raises:
        InputError: With every problem found, each at its file and row.
    """
    path = Path(path)
    if path.name.lower() == "scenario.toml":
        path = path.parent
    if not path.exists():
        raise InputError(Problem("no such folder or file", "Check the path", str(path)))
    problems: list[Problem] = []
    given = typed_settings(settings or {}, "settings", problems, date_order)
    if path.is_dir():
        files = {name.lower(): file for name, file in current_files(path).items()}
        settings_file = files.get("scenario.toml")
        written, source = {}, str(settings_file or path)
        try:
            written = read_toml(settings_file) if settings_file else {}
        except InputError as error:
            problems += error.problems
        places = {
            name: [(files[f"{name}.{s}"], None) for s in _SUFFIXES if f"{name}.{s}" in files]
            for name in COLUMNS
        }
        books = [file for name, file in files.items() if name.endswith(".xlsx") and name[0] != "~"]
        books = [book for book in books if (book, None) not in places["areas"]]
        if len(books) == 1 and not any(places[name] for name in places if name != "areas"):
            return _read_workbook(books[0], written, given, problems, date_order, places["areas"])
        own = typed_settings({"name": path.resolve().name} | written, source, problems, date_order)
        tables = _read_tables(path, places, problems)
        geometry = _read_map(files.get("map.geojson"))
        return scenario_from_tables(tables, own | given, source, problems, date_order, geometry)
    return _read_workbook(path, {}, given, problems, date_order)


def as_scenario(
    given: ScenarioOrPath,
    settings: Mapping[str, Any] | None = None,
    date_order: DateOrder | None = None,
) -> Scenario:
    """The scenario as written. If it is valid only under a run's settings, then with those."""
    if isinstance(given, Scenario):
        return given
    try:
        return read_scenario(given, date_order=date_order)
    except InputError:
        if not settings:
            raise
    return read_scenario(given, date_order=date_order, settings=settings)


def _read_workbook(
    path: Path,
    written: dict[str, Any],
    given: Mapping[str, Any],
    problems: list[Problem],
    date_order: DateOrder | None,
    areas_beside: Sequence[Any] = (),
) -> Scenario:
    sheets = {key_of(name.lower().removesuffix(".csv")): name for name in sheet_names(path)}
    if sheet := sheets.get("settings") or sheets.get("scenario"):
        table = read_table(path, ("key", "setting", "value"), sheet=sheet)
        if "value" not in table or not ("key" in table or "setting" in table):
            raise InputError(Problem("needs the columns key and value", "Add them", table.source))
        keys = table.text("key" if "key" in table else "setting")
        written |= {k: v for k, v in zip(keys, table.text("value"), strict=True) if k and v}
    settings = typed_settings({"name": path.stem} | written, str(path), problems, date_order)
    places = {name: [(path, sheets[name])] if name in sheets else [] for name in COLUMNS}
    places["areas"] += areas_beside
    tables = _read_tables(path, places, problems)
    return scenario_from_tables(tables, {**settings, **given}, str(path), problems, date_order)


def _read_tables(
    path: Path, places: Mapping[str, list[Any]], problems: list[Problem]
) -> dict[str, Table]:
    tables = {}
    places = {name: found for name, found in places.items() if found or name != "areas"}
    for name, found in places.items():
        if not found:
            remedy = f"Add {name}.csv, or a sheet named {name}; a header alone is a table"
            problems.append(Problem(f"has no {name} table", remedy, str(path)))
        elif len(found) > 1:
            both = " and ".join(file.name for file, _ in found)
            problems.append(Problem(f"has {both}", "Keep the one to plan with", str(path)))
        else:
            file, sheet = found[0]
            try:
                tables[name] = read_table(
                    file, COLUMNS[name], sheet=sheet, most_rows=_MOST_ROWS[name]
                )
                if name == "capacities":
                    tables[name] = with_percent_signs(tables[name], file)
            except InputError as error:
                problems += error.problems
    if len(tables) < len(places):
        raise InputError(problems)
    return tables


def _read_map(path: Path | None) -> dict[str, Any] | None:
    if path is None:
        return None
    try:
        collection: dict[str, Any] = read_json(path)
        if all(
            f["properties"]["name"] and f["geometry"]["coordinates"] for f in collection["features"]
        ):
            return collection
    except InputError as error:
        warn([replace(error.problems[0], remedy="The map is ignored")])
        return None
    except (KeyError, TypeError):
        pass
    remedy = "Give each feature a geometry and the property name"
    warn([Problem("is not a GeoJSON map of named places, and is ignored", remedy, str(path))])
    return None


@public
def write_scenario(scenario: ScenarioOrPath, folder: AnyPath) -> None:
    """Write a folder that `read_scenario` reads back.

    Args:
        scenario: The scenario.
        folder: Made if need be. A scenario that airslack wrote there earlier is replaced.

    Raises:
        InputError: If the folder cannot be written, or holds files of these names from elsewhere.
    """
    write_folder(Path(folder), "scenario", scenario_files(as_scenario(scenario)))


@public
def scenario_to_frames(scenario: ScenarioOrPath) -> dict[str, pl.DataFrame]:
    """A scenario's tables, as `scenario_from_frames` takes them.

    Args:
        scenario: The scenario.

    Returns:
        The frames `flights`, `routes` and `capacities`, and `areas` if there are any. The columns
        `min_window_min`, `cost`, `origin` and `destination` of a flow are there only if used.

    Raises:
        InputError: It is a path, and cannot be read.
    """
    return frames_of(as_scenario(scenario))


def scenario_files(scenario: Scenario) -> dict[str, bytes]:
    files = {}
    for name, frame in frames_of(scenario).items():
        unused = [c for c in OPTIONAL[name] if c in frame and frame[c].is_null().all()]
        if name == "flights" and (frame["weight"] == 1).all():
            unused.append("weight")
        whole = [c.name for c in frame if c.dtype == pl.Float64 and (c % 1 == 0).all()]
        files[f"{name}.csv"] = csv_bytes(frame.cast(dict.fromkeys(whole, pl.Int64)).drop(unused))
    if scenario.geometry:
        files["map.geojson"] = json.dumps(scenario.geometry, separators=(",", ":")).encode()
    files["scenario.toml"] = toml_bytes(
        dataclasses.replace(scenario.settings, start=scenario.start)
    )
    return files


def scenario_in(files: Mapping[str, bytes], name: str) -> Scenario:
    """Read a scenario's files. Errors speak of a folder of this name."""
    with tempfile.TemporaryDirectory() as folder:
        for file, content in files.items():
            Path(folder, file).write_bytes(content)
        try:
            return read_scenario(folder)
        except InputError as error:
            raise InputError(
                dataclasses.replace(p, source=p.source.replace(folder, name))
                for p in error.problems
            ) from None
