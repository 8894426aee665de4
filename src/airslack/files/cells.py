"""A frame's column of any type as text, so that only a column that is used can be at fault."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

import polars as pl

_TIMES = (pl.Date, pl.Datetime, pl.Duration)
_PER_DAY = {"days": 1, "ms": 864e5, "us": 864e8, "ns": 864e11}
_MOST_DAYS = 3_000_000  # from 1970 to after the year 9999


@contextmanager
def offsets_as_zones() -> Iterator[None]:
    """pandas may save a zone as an offset. Outside this, polars cannot open such a file."""
    switch = "POLARS_IGNORE_TIMEZONE_PARSE_ERROR"
    was_set = switch in os.environ
    os.environ.setdefault(switch, "1")
    try:
        yield
    finally:
        if not was_set:
            os.environ.pop(switch, None)


def as_text(cells: pl.Series | list[Any]) -> pl.Series:
    """Null where a cell is empty. A duration reads `1:30:00`."""
    if isinstance(cells, pl.Series) and cells.dtype.base_type() in _TIMES:
        return _times_as_text(cells)
    with suppress(TypeError, ValueError, OverflowError, pl.exceptions.PolarsError):
        series = cells if isinstance(cells, pl.Series) else _typed(cells)
        if series.dtype.is_float():  # a whole number may be a name, which must not gain a ".0"
            return series.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        if not (series.dtype.is_nested() or series.dtype == pl.Object):
            return series.cast(pl.String)
    values = cells.to_list() if isinstance(cells, pl.Series) else cells
    return pl.Series([_text(value) for value in values], dtype=pl.String)


def _times_as_text(series: pl.Series) -> pl.Series:
    """polars panics at a zone such as +05:30, and at the `infinity` that databases export."""
    dtype, counts = series.dtype, series.to_physical()
    if isinstance(dtype, pl.Datetime) and (dtype.time_zone or "").startswith(("+", "-")):
        dtype = pl.Datetime(dtype.time_unit, "UTC")
    days = counts / _PER_DAY[getattr(dtype, "time_unit", "days")]
    endless = (days.abs() > _MOST_DAYS).fill_null(False)
    series = counts.set(endless, None).cast(dtype)
    texts = as_text(series.to_list()) if isinstance(dtype, pl.Duration) else series.cast(pl.String)
    return texts.set(endless, "endless")


def _typed(cells: list[Any]) -> pl.Series:
    """Raises TypeError for cells of several types, of which polars might lose some."""
    types = set(map(type, cells)) - {type(None)}
    if types == {int, float}:
        return pl.Series(cells, dtype=pl.Float64, strict=False)
    if not types <= {int, float, str, bool} or len(types) > 1:
        raise TypeError
    return pl.Series(cells)


def _text(value: Any) -> str | None:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
        return f"{'-' * (value < timedelta())}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, float):
        return None if value != value else str(value).removesuffix(".0")
    return None if value is None else str(value)
