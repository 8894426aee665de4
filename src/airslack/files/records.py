"""Tables saved as JSON: an array of records, a record a line, or pandas' other layouts."""

import json
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from airslack.errors import InputError, Problem
from airslack.files.streams import read_text
from airslack.files.table import Table, key_of, table_from_frame


def read_json(path: Path) -> Any:
    """The document in a file. A document a line becomes a list.

    Raises:
        InputError: If it is not JSON.
    """
    return json_in(read_text(path), str(path))


def json_in(text: str, source: str) -> Any:
    """`read_json`, for a text."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        message, row = error.msg, error.lineno
    except RecursionError:
        message, row = "nested too deeply", 1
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
