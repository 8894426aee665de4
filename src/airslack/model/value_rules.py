"""What a single number, time or name must be, and how validation says that it is not."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from airslack.model.arrays import Floats, rows_of
from airslack.model.misfits import HUGE, Misfits, is_number
from airslack.support.errors import Problem
from airslack.support.times import time_remedy

FIRST_YEAR, LAST_YEAR = 1900, 2200
Faults = Iterator[Problem]  # that have no source and no row yet
RowFaults = Iterator[tuple[int, Problem]]  # each with the index of its row


def fault(field: str, code: str, message: str, remedy: str) -> Problem:
    return Problem(message, remedy, field=field, code=code)


def wrong(field: str, value: object, remedy: str, code: str = "type") -> Problem:
    """The fault of a value that is quoted as it was given."""
    is_missing = value is None or (isinstance(value, str) and not value)
    return fault(field, "missing" if is_missing else code, f"{field} is {value!r}", remedy)


def number_faults(field: str, value: Any, low: float, high: float, step: int = 0) -> Faults:
    if not is_number(value):
        yield wrong(field, value, "Give a number")
    elif not low <= value <= high:
        is_vast = isinstance(value, int) and abs(value) > HUGE  # it may not fit a float
        shown = (
            f"about {'-' * (value < 0)}1e{math.log10(abs(value)):.0f}"
            if is_vast
            else f"{float(value):.10g}"
        )
        code, remedy = "range", f"Give a value from {low:,.10g} to {high:,.10g}"
        yield fault(field, "missing" if value != value else code, f"{field} is {shown}", remedy)
    elif step and value % step:
        remedy = "Give a whole number" if step == 1 else f"Give a multiple of period_min ({step})"
        yield fault(field, "step", f"{field} is {float(value):.10g}", remedy)


def column_faults(
    field: str, values: Floats, misfits: Misfits, low: float, high: float, step: int = 0
) -> RowFaults:
    """`number_faults` for a column, in which NaN is a number that is not given."""
    bad = (values < low) | (values > high)
    if step:
        bad |= values.clip(low, high) % step > 0
    for row in rows_of(bad):
        value = misfits.get((field, row), values[row])
        yield from ((row, each) for each in number_faults(field, value, low, high, step))


def time_faults(field: str, value: object) -> Faults:
    if isinstance(value, str):
        yield wrong(field, value, time_remedy(value))
    elif not isinstance(value, datetime) or value.tzinfo is None:
        yield wrong(field, value, "Give a date and time with a zone")
    elif not FIRST_YEAR <= value.year <= LAST_YEAR:
        remedy = f"Give a year from {FIRST_YEAR} to {LAST_YEAR}"
        yield fault(field, "range", f"{field} is in the year {value.year}", remedy)


def name_faults(field: str, value: object) -> Faults:
    if not isinstance(value, str) or not value or value != value.strip():
        yield wrong(field, value, "Give a name, as text without spaces around it")
