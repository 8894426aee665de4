"""A plan on disk: its tables as CSV, and summary.json."""

import dataclasses
import json
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl

from airslack.files.capacity_table import capacities_frame, capacities_from
from airslack.files.output import csv_bytes, write_folder
from airslack.files.plan_tables import SCHEMAS, plan_table, read_plan_table
from airslack.files.records import read_json
from airslack.files.replacement import finder
from airslack.files.settings_file import FORMAT, check_format, typed_settings
from airslack.files.table import table_from_frame
from airslack.model.changes import Changes
from airslack.model.settings import KEYS, Settings
from airslack.model.summary import Summary
from airslack.model.summary_words import warnings_in_words
from airslack.support.errors import InputError, Problem
from airslack.support.times import DateOrder

PLAN_FILES = (*(f"{name}.csv" for name in SCHEMAS), "summary.json")
# What the changes say of events, written if there is any.
_TOLD = "outlines", "notes", "caveats", "advised", "understood"
_NAMED = "areas", "protected"  # each maps names to lists
_HELD = "no_worse_than", "margin_min", "limits_kept"  # these go with limits.csv
# The keys that summary.json has beside the attributes of `Summary`, and of `Changes`.
OTHER_KEYS = {
    "warning": "Only a plan that is overloaded or [rough](../replanning.md#rough-figures) has it.",
    "format": "This is 1. Every later release will open it.",
}
OTHER_CHANGES = {
    "announced": "For each row of `capacities`, a re-plan first knew of it then.",
    "limited_flights": "So many flights have `limits`, which are stored in limits.csv.",
}


def write_plan_folder(folder: Path, summary: Summary, tables: Mapping[str, pl.DataFrame]) -> None:
    files = {f"{name}.csv": csv_bytes(frame) for name, frame in tables.items()}
    changes: dict[str, Any] = {
        "settings": dict(summary.changes.settings),
        "capacities": capacities_frame(summary.changes.capacities).to_dicts(),
        **{key: told for key in _TOLD if (told := getattr(summary.changes, key))},
    }
    if any(times := [row.announced for row in summary.changes.capacities]):
        changes["announced"] = times
    for key in _NAMED:
        if named := getattr(summary.changes, key):
            changes[key] = {name: list(own) for name, own in named.items()}
    if (held := summary.changes).limits or held.no_worse_than:
        rows = [(flight, *most) for flight, most in held.limits.items()]
        files["limits.csv"] = csv_bytes(plan_table("limits", rows))
        changes |= {"limited_flights": len(rows), **{key: getattr(held, key) for key in _HELD}}
    record = {
        **({"warning": " ".join(texts)} if (texts := warnings_in_words(summary)) else {}),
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
        remedy = "Name the folder that the plan was written to"
        raise InputError(Problem("is not a plan: it has no summary.json", remedy, str(folder)))
    summary, limited = _read_summary(find("summary.json"))
    problems, tables = list[Problem](), {}
    for name in SCHEMAS:
        if name == "windows" or find(f"{name}.csv").exists():
            added = name != "flights" or summary.ground_delay_min is not None
            path = find(f"{name}.csv")
            tables[name] = read_plan_table(path, name, problems, date_order, added=added)
        elif name != "airlines":
            tables[name] = plan_table(name, [])
    limits = {
        flight: (ground, landing) for flight, ground, landing, *_ in tables.pop("limits").rows()
    }
    if len(limits) < limited:
        message = f"has limits for {len(limits):,} flights, but the plan was held to {limited:,}"
        problems.append(Problem(message, "Put the file back as it was", str(folder / "limits.csv")))
    if problems:
        raise InputError(problems)
    if limited:
        changes = dataclasses.replace(summary.changes, limits=limits)
        summary = dataclasses.replace(summary, changes=changes)
    return summary, tables


def _read_summary(path: Path) -> tuple[Summary, int]:
    """With how many flights have limits. Keys that another tool leaves out read as None."""
    problems: list[Problem] = []
    try:
        record = read_json(path)
        check_format(record.get("format", FORMAT), str(path))
        changes = record.get("changes") or {}
        rows = []
        if changes.get("capacities"):
            table = table_from_frame(
                pl.from_dicts(changes["capacities"], infer_schema_length=None), str(path)
            )
            rows = capacities_from(table, problems, None)[0]
        if (times := changes.get("announced")) and not problems:
            rows = [dataclasses.replace(r, announced=t) for r, t in zip(rows, times, strict=True)]
        used = {key: value for key, value in (record.get("settings") or {}).items() if key in KEYS}
        record["settings"] = Settings(**typed_settings(used, str(path), problems))
        changed = typed_settings(changes.get("settings") or {}, str(path), problems)
        told: dict[str, Any] = {key: tuple(changes.get(key) or ()) for key in _TOLD}
        held = {key: changes[key] for key in _HELD if key in changes}
        for key in _NAMED:
            told[key] = {name: tuple(own) for name, own in (changes.get(key) or {}).items()}
        record["changes"] = Changes(changed, tuple(rows), **told, **held)
        limited = int(changes.get("limited_flights", 0))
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
    return Summary(**values), limited
