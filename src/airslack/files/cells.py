"""A frame's column of any type as text, so that only a column that is used can be at fault."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

import polars as pl


def as_text(cells: pl.Series | list[Any]) -> pl.Series:
    """Null where a cell is empty. A duration reads `1:30:00`."""
    with suppress(TypeError, ValueError, OverflowError, pl.exceptions.PolarsError):
        series = cells if isinstance(cells, pl.Series) else _typed(cells)
        if series.dtype.is_float():  # a whole number may be a name, which must not gain a ".0"
            return series.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        if not (series.dtype.is_nested() or series.dtype in (pl.Duration, pl.Object)):
            return series.cast(pl.String)
    values = cells.to_list() if isinstance(cells, pl.Series) else cells
    return pl.Series([_text(value) for value in values], dtype=pl.String)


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
