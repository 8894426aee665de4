"""A table of capacity rows, to and from the model."""

import re
import zipfile
from collections.abc import Sequence
from datetime import UTC
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import polars as pl

from airslack.files.columns import PERCENT, ZONE, read_columns, whole
from airslack.files.output import csv_bytes
from airslack.files.scenario_columns import COLUMNS
from airslack.files.table import ROW, Table
from airslack.files.values import UTC_TIME, given_text, with_zone
from airslack.model.capacity import Capacity, Percent, Row, Share
from airslack.support.errors import Problem
from airslack.support.times import DateOrder
from airslack.support.wording import some

SHOWN_ROWS = 200
SHOWN_OF_MEASURES = 20  # a delay programme has a row for nearly every period
_COUNTED = r"(?i)(\d)\s*(flights?|aircraft|a/c|movements?|arrivals?|departures?|entries|slots?)$"
# Other words that people write for these cells' values.
_SPREADS = dict.fromkeys(("even", "evenly", "yes", "true", "1"), "even") | dict.fromkeys(
    ("no", "none", "false", "0", "-")
)
_BASES = {"modeled": "modelled", "real": "published"}
_PERCENT_FORMATS = ("9", "10")  # built into every workbook


def capacities_frame(rows: Sequence[Capacity]) -> pl.DataFrame:
    """The table of capacities.csv. The columns after `until` are there only if used."""
    types: list[Any] = [pl.String, pl.String, pl.Int64, pl.Int64, pl.Int64, UTC_TIME, UTC_TIME]
    types += [pl.String] * 6
    values = [
        (
            *(row.location, row.kind, row.capacity, row.per_min, row.step_min),
            *(time and time.astimezone(UTC) for time in (row.since, row.until)),
            *(row.origin, row.destination, row.airline, row.measure, row.spread, row.basis),
        )
        for row in rows
    ]
    schema = dict(zip(COLUMNS["capacities"], types, strict=True))
    frame = pl.DataFrame(values, schema, orient="row", strict=False)
    has_flows = any(row.origin or row.destination for row in rows)
    last = "airline", "measure", "spread", "basis"
    frame = frame.drop(key for key in last if not frame[key].count())
    return frame if has_flows else frame.drop("origin", "destination")


def rows_as_text(rows: Sequence[Capacity]) -> str:
    """The first rows as CSV, to print. It can be saved, edited, and given as `capacities`."""
    ordered = [row.measure for row in rows if row.measure and row.basis == "published"]
    long = set(ordered) if len(ordered) > SHOWN_OF_MEASURES else set()
    rows = [row for row in rows if not (row.measure in long and row.basis == "published")]
    queues = [f"... {len(ordered):,} rows for {some(ordered, 1)}"] * bool(long)
    frame = capacities_frame(rows[:SHOWN_ROWS])
    used = [series.name for series in frame if series.null_count() < len(frame)]
    more = f"\n... and {len(rows) - SHOWN_ROWS:,} more rows" * (len(rows) > SHOWN_ROWS)
    shown = [csv_bytes(frame.select(used)).decode("utf-8-sig").strip() + more] if rows else []
    return "\n".join([*shown, *queues]) or "(none)"


def rows_from(table: Table, problems: list[Problem], date_order: DateOrder | None) -> list[Row]:
    """A row for each of the table's, with None for the cells that are added to `problems`."""
    written = table.text("capacity")
    is_share = written.str.contains(PERCENT).fill_null(False)
    remedy = "Give the share that is left, without a sign: 70% for a cut by 30%"
    signed = (is_share & written.str.contains("^[+\u2212-]")).arg_true()
    problems += (table.unreadable(k, "capacity", remedy) for k in signed)
    bare = written.str.replace(PERCENT, "").str.replace(_COUNTED, "$1")
    table = table.with_text(
        "capacity", bare.str.strip_chars_start("+\u2212-").zip_with(is_share, bare)
    )
    for column in ("from", "until") if ZONE in table else ():
        pairs = zip(given_text(table, column), given_text(table, ZONE), strict=True)
        zoned = [time and with_zone(time, zone) for time, zone in pairs]
        table = table.with_text(column, pl.Series(zoned, dtype=pl.String))
    optional = dict.fromkeys(("kind", "per_min"), is_share)
    read = read_columns(table, "capacities", problems, date_order, optional)
    for key, words in (("spread", _SPREADS), ("basis", _BASES)):
        read[key] = read[key].str.to_lowercase().replace(words)
    bases, remedy = read["basis"], "Leave it empty: a share keeps the basis of what it scales"
    stated = (is_share & bases.is_not_null()).arg_true()
    problems += (table.unreadable(k, "basis", remedy) for k in stated)
    columns = [column.to_list() for column in read.values()]
    rows: list[Row] = []
    for share, place, kind, count, per, step, *rest in zip(is_share, *columns, strict=True):
        kind, blocks = kind and kind.lower(), (whole(per), whole(step), *rest)
        if share:
            rows.append(
                Share(
                    place or "",
                    count and Percent(count),
                    None if kind in ("*", "all") else kind,
                    *blocks[:-1],
                )
            )
        else:
            rows.append(Capacity(place or "", kind, whole(count), *blocks))
    return rows


def capacities_from(
    table: Table, problems: list[Problem], date_order: DateOrder | None
) -> tuple[list[Capacity], list[int]]:
    """Rows that must be in whole numbers, as those of a plan are, and their numbers in the file."""
    rows, remedy = rows_from(table, problems, date_order), "Give a whole number"
    shares = [index for index, row in enumerate(rows) if isinstance(row, Share)]
    problems += (table.problem(index, "capacity is a share", remedy) for index in shares)
    return [row for row in rows if isinstance(row, Capacity)], table.frame[ROW].to_list()


def with_percent_signs(table: Table, path: Path) -> Table:
    """A workbook stores `50%` as 0.5 and `100%` as 1. Only the cell's format tells them apart."""
    try:
        with zipfile.ZipFile(path) as book:
            styles = _percent_styles(ElementTree.fromstring(book.read("xl/styles.xml")))
            names = [n for n in book.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", n)]
            sheets = [ElementTree.fromstring(book.read(name)) for name in names if styles]
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        return table
    shown: dict[tuple[str | None, float], bool] = {}
    for row in (row for sheet in sheets for row in sheet.iterfind(".//{*}row")):
        own: dict[tuple[str | None, float], bool] = {}
        for cell in row:
            if cell.get("t", "n") == "n" and (value := cell.findtext("{*}v")):
                key = row.get("r"), round(float(value), 9)
                own[key] = own.get(key, True) and cell.get("s") in styles
        shown |= {key: True for key, is_percent in own.items() if is_percent}
    text = table.text("capacity")
    cells = [
        f"{100 * value:.10g}%"
        if value is not None and (str(row), round(value, 9)) in shown
        else cell
        for row, cell, value in zip(
            table.frame[ROW], text, text.cast(pl.Float64, strict=False), strict=True
        )
    ]
    return table.with_text("capacity", pl.Series(cells, dtype=pl.String)) if shown else table


def _percent_styles(styles: ElementTree.Element) -> set[str]:
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    formats = {*_PERCENT_FORMATS} | {
        each.get("numFmtId")
        for each in own
        if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode", ""))
    }
    cells = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, style in cells if style.get("numFmtId") in formats}
