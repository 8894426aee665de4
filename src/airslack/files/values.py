"""Numbers and times as people write them. What is ambiguous gets a message, never a guess."""

import numpy as np
import polars as pl

from airslack.files.table import Table
from airslack.model.arrays import Coded
from airslack.support.errors import InputError, Problem
from airslack.support.times import (
    NAMED_ZONE,
    DateOrder,
    order_shown_by,
    parse_time,
    time_remedy,
)

UTC_TIME = pl.Datetime("us", "UTC")
_NOT_GIVEN = ["na", "n/a", "#n/a", "nan", "null", "none", "-", r"\n"]
_EPOCH = r"1\d{9}(?:\d{3}){0,3}(?:\.\d+)?"  # seconds since 1970, or their thousandths, and so on
_DURATION = (
    r"(?i)^(?:(?P<h>\d+):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d))?"
    r"|(?:(?P<hours>\d+(?:[.,]\d{1,2})?)\s*h(?:ours?|rs?)?\.?\s*)?"
    r"(?:(?P<minutes>\d+(?:[.,]\d{1,2})?)\s*(?:m|mins?\.?|minutes?|')?)?)$"
)
_YES = r"(?i)^(1([.,]0*)?|t|true|y|yes|x|ja|wahr|oui|vrai|s[iíì]|sim|verdadero|vero)$"
_NO = r"(?i)^(0([.,]0*)?|f|false|n|no|nein|falsch|non|faux|n[aã]o|falso)$"
_ISO = r"^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|\+00:00)?$"


def given_text(table: Table, column: str) -> pl.Series:
    """The column, null where a cell is empty or says so, as `N/A` does."""
    text = table.text(column)
    return text.set(text.str.to_lowercase().is_in(_NOT_GIVEN).fill_null(False), None)


def read_numbers(table: Table, column: str, problems: list[Problem] | None) -> pl.Series:
    """Floats; null where the cell is empty, or unreadable and added to `problems` if given."""
    written = given_text(table, column)
    if table.delimiter != ";":  # then a point is a decimal mark, and plain numbers need no more
        plain = written.cast(pl.Float64, strict=False)
        if plain.null_count() == written.null_count() and plain.is_finite().all():
            return plain
    text = written.str.replace_all(r"(\d)[\s'\u2019](\d{3})", "$1$2").str.replace("\u2212", "-")
    grouped = {mark: text.str.contains(rf"^[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$") for mark in ",."}
    decimal = {
        mark: (text.str.contains(rf"^[^{mark}]*[{mark}]\d+$") & ~grouped[mark]).any()
        for mark in ",."
    }
    comma = decimal[","] or (table.delimiter == ";" and not decimal["."])
    # "1,500" is 1.5 or 1500, unless the column or the file's dialect shows which.
    unclear = None
    if decimal[","] == decimal["."]:
        unclear = (
            grouped["."] | (grouped[","] & text.str.ends_with("000")) if comma else grouped[","]
        )
    if comma:
        thousands = text.str.contains(r"^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$")
        text = text.str.replace_all(".", "", literal=True).zip_with(thousands, text)
        text = text.str.replace(",", ".")
    else:
        thousands = text.str.contains(r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$")
        text = text.str.replace_all(",", "").zip_with(thousands, text)
    numbers = text.cast(pl.Float64, strict=False)
    unreadable = written.is_not_null() & ~numbers.is_finite().fill_null(False)
    if problems is not None:
        problems += (
            table.unreadable(index, column, "Give a number") for index in unreadable.arg_true()
        )
    if unclear is not None and unclear.any():
        index = unclear.arg_true()[0]
        message = f"{column} is {written[index]!r}, which could be thousands or a decimal"
        remedy = "Write it without a thousands mark, or with another number of decimals"
        raise InputError([*(problems or ()), table.problem(index, message, remedy, column, "type")])
    return numbers.set(unreadable, None)


def read_minutes(table: Table, column: str) -> pl.Series:
    """Durations as `90`, `90 min`, `1h 30m` or `1:30`; null where empty or unreadable."""
    text = given_text(table, column).str.normalize("NFKC")  # for full-width digits
    parts = text.str.extract_groups(_DURATION).struct.unnest()
    parts = parts.select(pl.all().str.replace(",", ".").cast(pl.Float64, strict=False))
    each = {"h": 60, "m": 1, "s": 1 / 60, "hours": 60, "minutes": 1}
    total = pl.sum_horizontal(pl.col(part) * minutes for part, minutes in each.items())
    spelt = parts.select(pl.when(pl.any_horizontal(pl.all().is_not_null())).then(total))
    return read_numbers(table, column, None).fill_null(spelt.to_series())


def read_flags(table: Table, column: str, yes: str = _YES, no: str = _NO) -> pl.Series:
    """Booleans; null where empty or unreadable. `yes` and `no` are further patterns."""
    text = given_text(table, column)
    true, false = (text.str.contains(f"{a}|{b}") for a, b in ((_YES, yes), (_NO, no)))
    return true.set(~(true | false).fill_null(False), None)


def read_times(
    table: Table, column: str, problems: list[Problem] | None, date_order: DateOrder | None = None
) -> pl.Series:
    """UTC times; null where the cell is empty, or unreadable and added to `problems` if given."""
    text = given_text(table, column)
    times = _machine_times(text)
    if spellings := text.filter(times.is_null()).drop_nulls().unique(maintain_order=True).to_list():
        try:
            date_order = date_order or order_shown_by(spellings)
        except InputError as error:
            (problem,) = error.problems
            index = text.index_of(problem.source) or 0
            problem = table.problem(
                index, f"{column} {problem.message}", problem.remedy, column, "type"
            )
            raise InputError([*(problems or ()), problem]) from None
        parsed = pl.Series(
            [parse_time(spelling, date_order) for spelling in spellings], dtype=UTC_TIME
        )
        times = times.fill_null(
            text.replace_strict(spellings, parsed, default=None, return_dtype=UTC_TIME)
        )
    if problems is not None:
        problems += (
            table.unreadable(index, column, time_remedy(text[index], date_order))
            for index in (text.is_not_null() & times.is_null()).arg_true()
        )
    return times


def _machine_times(text: pl.Series) -> pl.Series:
    """The ISO and epoch times among these, which come by the million and are read all at once."""
    times = pl.repeat(None, len(text), dtype=UTC_TIME, eager=True).alias(text.name)
    if (iso := text.str.contains(_ISO).fill_null(False)).any():
        plain = text.set(~iso, None).str.replace(r"(Z|\+00:00)$", "").str.replace(" ", "T")
        times = plain.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", time_unit="us", strict=False)
        times = times.dt.replace_time_zone("UTC")
    if (epoch := text.str.contains(f"^{_EPOCH}$").fill_null(False)).any():
        count = text.set(~epoch, None).cast(pl.Float64)
        microseconds = count * 10.0 ** (15 - count.log10().floor())
        times = times.fill_null(microseconds.round().cast(pl.Int64).cast(UTC_TIME))
    return times


def says_its_zone(text: pl.Series) -> pl.Series:
    """Which times have an offset or a zone, or count from 1970, and so need no time zone."""
    marked = rf"(?i)\d:\d\d.*(z|utc|gmt|[+-]\d\d?(:?\d\d)?)$|^{_EPOCH}$|{NAMED_ZONE}"
    return text.str.contains(marked).fill_null(False)


def with_zone(text: str, zone: str | None) -> str:
    """A time with the zone that is given beside it, unless it has its own."""
    return f"{text} {zone}" if zone and not says_its_zone(pl.Series([text]))[0] else text


def coded(cells: pl.Series) -> Coded:
    """Of text without nulls. The names are in order of appearance."""
    names = cells.unique(maintain_order=True)
    if names.is_empty():
        return Coded([], np.zeros(0, dtype=np.int64))
    codes = cells.cast(pl.Enum(names)).to_physical().to_numpy()
    return Coded(names.to_list(), codes.astype(np.int64))
