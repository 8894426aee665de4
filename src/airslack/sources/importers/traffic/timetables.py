"""Timetables: a row stands for a flight on some days of the week, between two dates."""

import re

import polars as pl

from airslack.files.table import Table, key_of
from airslack.sources.importers.reading import Reading, given

ROLES = {
    "days": (
        *("op_days", "days_of_operation", "operating_days", "days_of_op", "local_days_of_op"),
        *("days_of_week", "weekdays", "doop", "days", "frequency", "freq", "day_pattern"),
    ),
    "valid_from": (
        *("eff_date", "effective_date", "effective_from", "eff_from", "effective", "valid_from"),
        *("start_date", "period_from", "from_date", "date_from", "first_date"),
    ),
    "valid_until": (
        *("disc_date", "discontinue_date", "discontinued_date", "effective_to", "eff_to"),
        *("effective_until", "valid_to", "valid_until", "end_date", "period_to", "to_date"),
        *("date_to", "last_date"),
    ),
}
_WEEK = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
# Some have a column for each day.
_DAY_COLUMNS = [(day, day[:3], f"op_{day[:3]}", f"day_{k}") for k, day in enumerate(_WEEK, 1)]
COLUMNS = tuple(name for names in (*ROLES.values(), *_DAY_COLUMNS) for name in names)
_ALL = frozenset(range(1, 8))
_OFF = "0N.-_ "


def is_timetable(table: Table, reading: Reading) -> bool:
    return any(_columns(table, reading).values()) or bool(_day_columns(table))


def runs_on(table: Table, dates: pl.Series, reading: Reading) -> pl.Series:
    """Whether each row's flight operates on its day. Null where that cannot be read."""
    columns, runs = _columns(table, reading), pl.repeat(True, len(table), eager=True)
    if column := columns["days"]:
        text = table.text(column)
        cells = text.drop_nulls().unique().to_list()
        # Without its leading zeros, a spreadsheet's 1 could be Monday or the mask of a Sunday.
        masks = any(re.fullmatch(r"[01]*1[01]*1[01]*", cell) for cell in cells)
        days = {cell: "".join(map(str, own)) for cell in cells if (own := _days(cell, masks))}
        read = pl.Series([days.get(cell) for cell in text], dtype=pl.String)
        read = reading.checked(table, column, read, "Give days as 1234567 or Mo,We,Fr")
        weekday = pl.lit(dates.dt.weekday().cast(pl.String))
        runs = pl.select(pl.lit(read).str.contains(weekday, literal=True)).to_series()
    elif each_day := _day_columns(table):
        off = r"(?i)^(0|n|no|false|[.\-_])$"
        flags = pl.DataFrame([~table.text(c).str.contains(off).fill_null(True) for c in each_day])
        runs = flags.select(pl.concat_list(pl.all())).to_series().list.get(dates.dt.weekday() - 1)
    for role, sign in (("valid_from", 1), ("valid_until", -1)):
        if column := columns[role]:
            # An end that is empty, or SSIM's 00XXX00, is open.
            text = given(table.text(column))
            text = text.set(text.str.contains("(?i)^(00XXX00|open|ufn)$").fill_null(False), None)
            text = text.str.replace(r"^(\d\d?)([A-Za-z]{3})(\d\d)$", "$1 $2 20$3")
            end = reading.times(table.with_text(column, text), column).dt.date()
            runs = runs & (text.is_null() | (sign * (dates - end).dt.total_days() >= 0))
    return runs


def _columns(table: Table, reading: Reading) -> dict[str, str | None]:
    found = {role: reading.find(table, role, names) for role, names in ROLES.items()}
    # Alone, such a word may as well mean how often a flight goes.
    is_vague = key_of(found["days"] or "") in ("days", "frequency", "freq")
    if is_vague and "days" not in reading.columns and not found["valid_from"]:
        cells = table.text(found["days"] or "").drop_nulls()
        found["days"] = found["days"] if cells.str.contains(r"\D|\d{3}").any() else None
    return found


def _day_columns(table: Table) -> list[str]:
    found = [next((name for name in names if name in table), "") for names in _DAY_COLUMNS]
    return found if all(found) else []


def _days(cell: str, masks: bool) -> frozenset[int] | None:
    """Monday is 1. None if the cell is in no known form."""
    text = re.sub(r"^(\d+)\.0$", r"\1", cell.upper().replace("\u2026", "..."))
    if text in ("DAILY", "D", "ALL", "DLY"):
        return _ALL
    if match := re.fullmatch(r"(?:DAILY )?(?:X|EX\w*)[ .]*([1-7][1-7, ]*)", text):
        return _ALL - set(map(int, re.findall(r"\d", match[1])))
    if masks and re.fullmatch(r"[01]{1,7}", text):
        text = text.zfill(7).replace("1", "Y")
    by_place = zip(text, "MTWTFSS", strict=False)
    if len(text) == 7 and all(mark in f"{_OFF}YX{own}" for mark, own in by_place):
        return frozenset(k for k, mark in enumerate(text, 1) if mark not in _OFF)
    if match := re.fullmatch(r"([1-7])-([1-7])", text):  # a range, or days with one between them
        first, last = map(int, match.groups())
        return frozenset(range(first, last + 1)) if last - first > 2 else None
    if re.fullmatch(r"[0-7.,;/\-_ ]+", text):
        digits = [int(digit) for digit in re.findall("[1-7]", text)]
        return frozenset(digits) if len(set(digits)) == len(digits) else None
    return _named_days(text.lower())


def _named_days(text: str) -> frozenset[int] | None:
    """As `Mo,We,Fr` or `Mon-Fri`."""
    days = set[int]()
    for part in re.split(r"[,;/ ]+", re.sub(r" ?- ?", "-", text)):
        ends = [
            next((k for k, day in enumerate(_WEEK, 1) if len(end) > 1 and day.startswith(end)), 0)
            for end in part.split("-")
        ]
        if not all(ends) or ends[2:]:
            return None
        days |= {(ends[0] + k - 1) % 7 + 1 for k in range((ends[-1] - ends[0]) % 7 + 1)}
    return frozenset(days)
