"""The columns of a scenario's tables: other names for them, and their cells as values."""

import dataclasses
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from airslack.files.scenario_columns import COLUMNS, OPTIONAL, REQUIRED
from airslack.files.table import ROW, Table, key_of
from airslack.files.values import read_minutes, read_numbers, read_times
from airslack.support.errors import Problem, warn
from airslack.support.times import DateOrder
from airslack.support.wording import suggestion

ZONE = "time_zone"
PERCENT = r"(?i)\s*(%|\uff05|per ?cent|pct)$"

# The keys of other names for when a limit holds. They are read as ours.
_BEGINS, _ENDS = ("from", "start", "begin", "since"), ("until", "to", "end", "till", "stop")
_FORMS = ("{}", "{}time", "{}utc", "{}timeutc", "{}z", "time{}", "valid{}", "effective{}")
SYNONYMS = {
    "from": tuple(form.format(word) for form in _FORMS for word in _BEGINS),
    "until": tuple(form.format(word) for form in _FORMS for word in _ENDS),
    ZONE: ("timezone", "tz", "zone"),
}
# Names that may mean an optional column, too unlike it for a spelling check. They get a hint.
_ALSO_CALLED = {
    "origin": ("orig", "adep", "fromairport", "departureairport", "flow"),
    "destination": ("dest", "ades", "toairport", "arrivalairport"),
    "airline": ("carrier", "operator"),
    "measure": ("name", "event", "regulation", "reason", "cause"),
    "cost": ("charge", "charges", "routecharge", "price", "legcost", "routecost", "rtc"),
}
_NUMBERS = "weight", "capacity", "cost"
_NEVER = r"(?i)^(inf|infinity|never)$"
_TOTAL = (
    r"(?i)^((grand|sub) ?-?)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt\w*|count|average)"
    r"\b[\s:]*[\d.,]*( ?(flights|rows|legs))?$"
)
_FOOTNOTE = r"(?i)^(sources?|notes?|generated|exported|printed)[: ]"


def prepared(table: Table, name: str, problems: list[Problem]) -> Table:
    """The table under our names for its columns, and without totals. Warns of what is not read.

    Required columns that are missing are added to `problems`.
    """
    known, required = set(map(key_of, COLUMNS[name])), list(REQUIRED[name])
    if name == "capacities":
        table = _with_synonyms(table)
        known.add(key_of(ZONE))
        if table.text("capacity").str.contains(PERCENT).any():  # a share needs neither
            required = [column for column in required if column not in ("kind", "per_min")]
    others = [header for key, header in table.headers.items() if key not in known]
    found = f"Add it, or rename one of: {', '.join(others[:12])}" if others else "Add it"
    if missing := [column for column in required if column not in table]:
        problems += (Problem(f"the column {c!r} is missing", found, table.source) for c in missing)
        return table
    message = "the column {!r} is not used for planning"
    remedies = {header: _unused_remedy(header, table, name) for header in others}
    warn(
        [
            Problem(message.format(h), remedy, table.source)
            for h, remedy in remedies.items()
            if remedy
        ]
    )
    return without_totals(table, required)


def _with_synonyms(table: Table) -> Table:
    frame, headers = table.frame, dict(table.headers)
    for column, keys in SYNONYMS.items():
        if (key := next((key for key in keys if key in headers), None)) is not None:
            frame = frame.rename({key: key_of(column)})
            headers[key_of(column)] = headers.pop(key)
    return dataclasses.replace(table, frame=frame, headers=headers)


def _unused_remedy(header: str, table: Table, name: str) -> str:
    """Empty for a column of the flights that merely passes through to the plan."""
    absent = [column for column in OPTIONAL[name] if column not in table]
    meant = {other: column for column in absent for other in _ALSO_CALLED.get(column, ())}
    otherwise = f"Those that are: {', '.join(COLUMNS[name])}"
    if name == "flights":
        is_zone = key_of(header) in SYNONYMS[ZONE][:2]
        otherwise = "A departure is in UTC unless its own cell has a zone or an offset" * is_zone
    return suggestion(meant.get(key_of(header), header), absent, otherwise)


def without_totals(table: Table, required: Sequence[str] = ()) -> Table:
    """A total or a footnote has nothing but numbers beside its label, and lacks required cells.

    In a table that requires none, the label alone gives it away.
    """
    labelled = pl.exclude(ROW).str.contains(_TOTAL)
    signs = pl.col(map(key_of, required)).is_null() if required else labelled
    gaps = table.frame.filter(pl.any_horizontal(signs, False))
    labels = {}
    for row, *cells in gaps.select(ROW, pl.exclude(ROW)).iter_rows():
        words = [cell for cell in cells if cell and not re.fullmatch(r"[\d\s.,:+-]+", cell)]
        if len(words) == 1 and (re.match(_TOTAL, words[0]) or re.match(_FOOTNOTE, words[0])):
            labels[row] = words[0][:40]
    message, remedy = "{!r} is taken for a total or a note, and left out", "Remove the row"
    warn([Problem(message.format(text), remedy, table.source, row) for row, text in labels.items()])
    return table.where(~table.frame[ROW].is_in(list(labels))) if labels else table


def read_columns(
    table: Table,
    name: str,
    problems: list[Problem],
    date_order: DateOrder | None = None,
    may_be_empty: Mapping[str, pl.Series] | None = None,
) -> dict[str, pl.Series]:
    """Each column's values, null where empty or unreadable.

    `may_be_empty` flags the rows that need no value in a required column.
    """
    columns = {}
    for column in COLUMNS[name]:
        known = len(problems)
        if column not in table:
            values = table.text(column)
        elif column in ("departure", "until") or (name, column) == ("capacities", "from"):
            values = read_times(table, column, problems, date_order)
        elif column.endswith("_min") or column == "minutes":
            values = _durations(table, column, problems)
        elif column == "cancel_cost":
            never = table.text(column).str.contains(_NEVER).fill_null(False)
            others = table.with_text(column, table.text(column).set(never, None))
            values = read_numbers(others, column, problems).set(never, math.inf)
        elif column in _NUMBERS:
            values = read_numbers(table, column, problems)
        else:
            values = table.text(column)
        if column in REQUIRED[name]:
            reported = {problem.row for problem in problems[known:]}
            lacking = values.is_null()
            if may_be_empty and column in may_be_empty:
                lacking &= ~may_be_empty[column]
            empty = [
                table.problem(k, f"{column} is empty", "Fill it in", column, "missing")
                for k in lacking.arg_true()
            ]
            problems += [problem for problem in empty if problem.row not in reported]
        columns[column] = values
    return columns


def _durations(table: Table, column: str, problems: list[Problem]) -> pl.Series:
    """Minutes, also as `15 min`, `1 h` or `0:15:00`. But `7:30` may be hours or minutes."""
    unread: list[Problem] = []
    numbers = read_numbers(table, column, unread)
    if not unread:
        return numbers
    text = table.text(column)
    unclear = text.str.contains(r"^\d+:\d\d$").fill_null(False)
    minutes = read_minutes(table, column).set(unclear, None)
    failed = table.frame[ROW].is_in([problem.row for problem in unread]) & minutes.is_null()
    remedy = "Give a number of minutes, or a time with its unit, such as 15 min or 1.5 h"
    problems += (table.unreadable(k, column, remedy) for k in failed.arg_true())
    return minutes


def whole(value: float | None) -> Any:
    return int(value) if value is not None and value.is_integer() else value
