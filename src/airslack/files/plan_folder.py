"""A plan on disk: its tables as CSV, and summary.json."""

import dataclasses
import json
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl

from airslack.files.output import csv_bytes, write_folder
from airslack.files.replacement import finder
from airslack.files.scenario_tables import capacities_frame, capacities_from
from airslack.files.settings_file import FORMAT, check_format, typed_settings
from airslack.files.streams import read_text
from airslack.files.table import key_of, read_table, table_from_frame
from airslack.files.values import UTC_TIME, DateOrder, read_numbers, read_times
from airslack.model.changes import Changes
from airslack.model.errors import InputError, Problem
from airslack.model.settings import KEYS, Settings
from airslack.model.summary import Summary

_TYPES: dict[str, Any] = {
    "t": pl.String,
    "i": pl.Int64,
    "f": pl.Float64,
    "b": pl.Boolean,
    "d": UTC_TIME,
}


def _schema(columns: str) -> dict[str, Any]:
    return {name: _TYPES[code] for name, code in (word.split(":") for word in columns.split())}


_BLOCK = "location:t kind:t from:d until:d load:i capacity:i"
SCHEMAS = {
    "windows": _schema(
        "flight:t seq:i node:t location:t kind:t opens:d closes:d width_min:i "
        "limited_by:t opens_limited_by:t closes_limited_by:t"
    ),
    "flights": _schema(
        "flight:t origin:t destination:t departure:d departure_delay_min:i arrival_delay_min:i "
        "airborne_min:i delay_cost:f path:t rerouted:b departure_width_min:i arrival_width_min:i "
        "narrowest_width_min:i mean_width_min:f critical:b cancelled:b moved:b"
    ),
    "bottlenecks": _schema(f"{_BLOCK} flights_constrained:i width_lost_min:i price:f"),
    "overloads": _schema(_BLOCK),
    "places": _schema(
        "location:t type:t full_blocks:i flights_constrained:i width_lost_min:i highest_price:f"
    ),
    "phases": _schema("phase:t width_min:i windows:i share:f"),
    "airlines": _schema(
        "airline:t flights:i delayed_flights:i critical_flights:i cancelled_flights:i delay_min:i "
        "delay_cost:f mean_width_min:f"
    ),
}
PLAN_FILES = (*(f"{name}.csv" for name in SCHEMAS), "summary.json")
_NEEDED = {"windows": ("flight", "seq", "node", "opens", "closes"), "flights": ("flight",)}


def plan_table(name: str, rows: list[tuple[Any, ...]]) -> pl.DataFrame:
    return pl.DataFrame(rows, SCHEMAS[name], orient="row")


def write_plan_folder(folder: Path, summary: Summary, tables: Mapping[str, pl.DataFrame]) -> None:
    files = {f"{name}.csv": csv_bytes(frame) for name, frame in tables.items()}
    changes = {
        "settings": dict(summary.changes.settings),
        "capacities": capacities_frame(summary.changes.capacities).to_dicts(),
    }
    record = {
        "format": FORMAT,
        **vars(summary),
        "settings": vars(summary.settings),
        "changes": changes,
    }
    files["summary.json"] = f"{json.dumps(record, indent=1, default=_plain)}\n".encode()
    write_folder(folder, "plan", files)


def _plain(value: Any) -> Any:
    return value.isoformat().replace("+00:00", "Z") if isinstance(value, datetime) else value.item()


def read_plan_folder(
    folder: Path, date_order: DateOrder | None
) -> tuple[Summary, dict[str, pl.DataFrame]]:
    find = finder(folder)
    if not find("summary.json").is_file():
        remedy = "Name the folder that `airslack solve --out` wrote"
        raise InputError(Problem("is not a plan: it has no summary.json", remedy, str(folder)))
    summary, problems, tables = _read_summary(find("summary.json")), list[Problem](), {}
    for name in SCHEMAS:
        if name == "windows" or find(f"{name}.csv").exists():
            tables[name] = _read_frame(find(f"{name}.csv"), name, problems, date_order)
        elif name != "airlines":
            tables[name] = plan_table(name, [])
    if problems:
        raise InputError(problems)
    return summary, tables


def _read_summary(path: Path) -> Summary:
    """A plan from another tool may lack most keys; they read as None."""
    problems: list[Problem] = []
    try:
        record = json.loads(read_text(path))
        check_format(record.get("format", FORMAT), str(path))
        changes = record.get("changes") or {}
        rows = []
        if changes.get("capacities"):
            table = table_from_frame(
                pl.from_dicts(changes["capacities"], infer_schema_length=None), str(path)
            )
            rows = capacities_from(table, problems, None)[0]
        used = {key: value for key, value in (record.get("settings") or {}).items() if key in KEYS}
        record["settings"] = Settings(**typed_settings(used, str(path), problems))
        changed = typed_settings(changes.get("settings") or {}, str(path), problems)
        record["changes"] = Changes(changed, tuple(rows))
        record["now"] = record.get("now") and datetime.fromisoformat(record["now"])
        float(record["delay_cost"]), float(record["total_width_min"])
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, KeyError) as error:
        message = f"is not a plan's summary ({type(error).__name__}: {error})"
        raise InputError(Problem(message, "Solve the scenario again", str(path))) from None
    if problems:
        raise InputError(problems)
    missing = dataclasses.MISSING
    values: dict[str, Any] = {
        field.name: record.get(field.name)
        for field in dataclasses.fields(Summary)
        if field.name in record or field.default is field.default_factory is missing
    }
    return Summary(**values)


def _read_frame(
    path: Path, name: str, problems: list[Problem], date_order: DateOrder | None
) -> pl.DataFrame:
    schema = SCHEMAS[name]
    table = read_table(path, schema)
    columns = {}
    for column, dtype in schema.items():
        values, known = table.text(column), len(problems)
        if dtype == UTC_TIME:
            values = read_times(table, column, problems, date_order)
        elif dtype == pl.Boolean:
            values = values.str.to_lowercase().is_in(["true", "1", "yes", "wahr", "vrai"])
        elif dtype != pl.String:
            values = read_numbers(table, column, problems).cast(dtype, strict=False)
        if column in _NEEDED.get(name, ()) and values.has_nulls() and known == len(problems):
            index = values.is_null().arg_true()[0]
            problems.append(table.problem(index, f"{column} is missing", "Fill it in"))
        columns[column] = values
    own = set(map(key_of, schema))
    columns |= {header: table.frame[key] for key, header in table.headers.items() if key not in own}
    return pl.DataFrame(columns)
