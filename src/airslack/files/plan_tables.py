"""A plan's tables: how one is typed, and read."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from airslack.files.output import ISO_TIME
from airslack.files.plan_columns import TABLES, Typed
from airslack.files.table import MAX_ROWS, key_of, read_table
from airslack.files.values import UTC_TIME, read_numbers, read_times
from airslack.support.errors import Problem
from airslack.support.times import DateOrder


def _types(columns: Typed) -> dict[str, Any]:
    return {name: dtype for name, (dtype, _) in columns.items()}


SCHEMAS = {name: _types(table.columns) for name, table in TABLES.items()}
ADDED = {name: _types(table.added) for name, table in TABLES.items() if table.added}
_NEEDED = {"windows": ("flight", "seq", "node", "opens", "closes"), "flights": ("flight",)}
_NEEDED["limits"] = tuple(SCHEMAS["limits"])
# Text that the table reader would change: empty, guarded, padded or with odd characters.
_UNCLEAN = r"^$|^['\s]|\s$|[\x00-\x1f\u00a0\u200b\ufeff]"


def plan_table(name: str, rows: list[tuple[Any, ...]]) -> pl.DataFrame:
    """The table of this name with these rows, without its added columns."""
    return pl.DataFrame(rows, SCHEMAS[name], orient="row")


def typed_table(name: str, frame: pl.DataFrame, own: Sequence[str] = ()) -> pl.DataFrame:
    """The columns of a frame that the table has, and those in `own`, typed and in order."""
    added = {key: dtype for key, dtype in ADDED.get(name, {}).items() if key in frame.columns}
    schema = SCHEMAS[name] | dict.fromkeys(own, pl.String) | added
    return pl.DataFrame([frame.get_column(key).cast(dtype) for key, dtype in schema.items()])


def read_plan_table(
    path: Path, name: str, problems: list[Problem], date_order: DateOrder | None, *, added: bool
) -> pl.DataFrame:
    """Read one table of a plan.

    Args:
        path: The file.
        name: The table's name in SCHEMAS.
        problems: Gains the cells that cannot be read.
        date_order: For dates that a spreadsheet has rewritten.
        added: False if columns that are named like those in ADDED are the user's own text.

    Returns:
        The table. Of SCHEMAS, a column that the file lacks is null; of ADDED, it is left out.

    Raises:
        InputError: The file is not a table.
    """
    optional = ADDED.get(name, {}) if added else {}
    frame = _read_as_written(path, name, optional)
    if frame is None:
        frame = _read_any(path, name, optional, problems, date_order)
    last = [column for column in optional if column in frame.columns]
    return frame[[column for column in frame.columns if column not in last] + last]


def _read_as_written(path: Path, name: str, optional: Mapping[str, Any]) -> pl.DataFrame | None:
    """Several times as quick as `_read_any`. None unless the file is just as we would write it."""
    schema = SCHEMAS[name] | dict(optional)
    try:
        with path.open("rb") as file:
            if not file.readline(100_000).startswith(",".join(SCHEMAS[name]).encode()):
                return None
        content = path.read_bytes()
        headers = pl.read_csv(content.partition(b"\n")[0], infer_schema=False).columns
        # Times are parsed apart, as that takes each distinct one only once.
        times = [header for header in headers if schema.get(header) == UTC_TIME]
        types = {h: pl.String if h in times else schema.get(h, pl.String) for h in headers}
        frame = pl.read_csv(content, schema=types)
        if frame.write_csv().encode() != content:
            return None
        frame = frame.with_columns(_times(frame[column]) for column in times)
    except (OSError, pl.exceptions.PolarsError):
        return None
    own = [key_of(header) for header in headers if header not in schema]
    texts = [pl.Series(headers), *(c.drop_nulls().unique() for c in frame if c.dtype == pl.String)]
    clean = (
        len(frame) <= MAX_ROWS
        and headers[: len(SCHEMAS[name])] == list(SCHEMAS[name])
        and len(set(own) - {"", *map(key_of, schema)}) == len(own)
        and not any(frame[column].has_nulls() for column in _NEEDED.get(name, headers[:1]))
        and all(column.is_finite().all() for column in frame if column.dtype == pl.Float64)
        and not any((t.str.contains(_UNCLEAN) | (t.str.normalize("NFC") != t)).any() for t in texts)
    )
    return frame if clean else None


def _times(text: pl.Series) -> pl.Series:
    """Raises a PolarsError unless each is spelt as we would."""
    times = text.drop_nulls().unique().str.to_datetime(ISO_TIME, time_unit="us", time_zone="UTC")
    return text.replace_strict(times.dt.to_string(ISO_TIME), times).cast(UTC_TIME)


def _read_any(
    path: Path,
    name: str,
    optional: Mapping[str, Any],
    problems: list[Problem],
    date_order: DateOrder | None,
) -> pl.DataFrame:
    table = read_table(path, SCHEMAS[name])
    schema = SCHEMAS[name] | {key: dtype for key, dtype in optional.items() if key in table}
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
