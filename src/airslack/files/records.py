"""Tables saved as JSON: an array of records, a record a line, or pandas' other layouts."""

import json
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from airslack.files.streams import Result, read_text, refuse_unpacking_past
from airslack.files.table import Table, key_of, table_from_frame
from airslack.support.errors import InputError, Problem

MOST_UNPACKED_JSON = 128_000_000  # bytes; as objects, it takes ten times as much
MOST_DEPTH, MOST_DIGITS = 50, 100
_LARGEST = 10**MOST_DIGITS
_TOO_DEEP = f"is nested more than {MOST_DEPTH} levels deep"
_TOO_LONG = f"holds a whole number of more than {MOST_DIGITS} digits"
_HALF_A_CHARACTER = re.compile(r"[\ud800-\udfff]")


def read_json(path: Path) -> Any:
    """The document in a file. A document a line becomes a list.

    Raises:
        InputError: If it is not JSON, or is beyond the limits.
    """
    refuse_unpacking_past(MOST_UNPACKED_JSON, path)
    return json_in(read_text(path), str(path))


def json_in(text: str, source: str) -> Any:
    """`read_json`, for a text."""
    return parsed(lambda: _documents(text, source), source)


def parsed(parse: Callable[[], Result], source: str) -> Result:
    """What `parse` gives, unless it holds what numpy, polars or a file could not take later."""
    try:
        document = parse()
        fault = _fault_in(document)
    except InputError:
        raise
    except RecursionError:
        fault = _TOO_DEEP
    except ValueError:  # Python itself reads no more than 4,300 digits
        fault = _TOO_LONG
    if fault:
        raise InputError(Problem(fault, "Correct it there", source))
    return document


def _fault_in(document: Any) -> str | None:
    level = [document]
    for _ in range(MOST_DEPTH + 1):
        inner: list[Any] = []
        for value in level:
            if type(value) is float:  # as most are, in maps and tracks
                continue
            if isinstance(value, str):
                if not value.isascii() and (half := _HALF_A_CHARACTER.search(value)):
                    return f"holds {half[0]!a}, which is half of a character"
            elif isinstance(value, int):
                if abs(value) >= _LARGEST:
                    return _TOO_LONG
            elif isinstance(value, dict):
                inner += value
                inner += value.values()
            elif isinstance(value, list | tuple):
                inner += value
        if not (level := inner):
            return None
    return _TOO_DEEP


def _documents(text: str, source: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        message, row = error.msg, error.lineno
    if message == "Extra data":
        documents = []
        try:
            for row, line in enumerate(text.split("\n"), start=1):  # noqa: B007 (for the message)
                documents += [json.loads(line)] if line.strip() else []
            return documents
        except json.JSONDecodeError as error:
            message = error.msg
    raise InputError(Problem(f"is not JSON ({message})", "Correct it there", source, row))


def columns_in(document: Any) -> dict[str, list[Any]]:
    """The cells of each column, or no columns if the document is not a table."""
    if isinstance(document, dict):
        values = list(document.values())
        if _all(document.get("data"), list) and isinstance(document.get("columns"), list):
            names = list(map(str, document["columns"]))
            return columns_in([dict(zip(names, row, strict=False)) for row in document["data"]])
        if len(wrapped := [value for value in values if _all(value, dict)]) == 1:
            return columns_in(wrapped[0])
        if _all(values, dict):  # each column's cells by the row's label
            rows = dict.fromkeys(row for column in values for row in column)
            return {name: [cells.get(row) for row in rows] for name, cells in document.items()}
        if _all(values, list) and len(set(map(len, values))) == 1:
            return document
    elif _all(document, dict):
        keys = dict.fromkeys(key for record in document for key in record)
        return {key: [record.get(key) for record in document] for key in keys}
    return {}


def table_from_columns(columns: dict[str, list[Any]], source: str, known: Collection[str]) -> Table:
    """The `known` columns as a table, whose rows are numbered from 1."""
    keys = set(map(key_of, known))
    kept = {name: cells for name, cells in columns.items() if key_of(name) in keys}
    table = table_from_frame(kept, source)
    return replace(table, unread=tuple(name for name in columns if name not in kept))


def _all(items: Any, kind: type) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(x, kind) for x in items)
