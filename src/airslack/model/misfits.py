"""From the fields of objects to columns, without coercing a value of the wrong type."""

import math
from collections.abc import Callable, Iterable
from numbers import Integral, Real
from typing import Any

import numpy as np

from airslack.model.arrays import Floats

HUGE = 1e30  # above every limit, and within every type of float


class Misfits(dict[tuple[str, int], Any]):
    """The values that columns cannot hold, by field and row. A valid day has none.

    Each leaves a stand-in that no rule allows, and validation quotes the value itself.
    """

    def fitted(
        self, field: str, cells: Iterable[Any], fits: Callable[[Any], bool], stand_in: Any
    ) -> list[Any]:
        column = list(cells)
        for row in [row for row, fit in enumerate(map(fits, column)) if not fit]:
            self[field, row], column[row] = column[row], stand_in
        return column

    def texts(self, field: str, cells: Iterable[Any]) -> list[str]:
        return self.fitted(field, cells, lambda cell: isinstance(cell, str), "")

    def route_names(self, cells: Iterable[Any]) -> list[str]:
        """A route may also be known by a whole number."""
        return self.fitted("route", cells, lambda cell: isinstance(cell, (str, Integral)), "")

    def numbers(self, field: str, cells: Iterable[Any], optional: bool = False) -> Floats:
        """NaN stands for None, so a NaN that is given is a misfit."""

        def fits(cell: Any) -> bool:
            if cell is None:
                return optional
            return is_number(cell) and (-HUGE < cell < HUGE or cell == math.inf)

        return np.array(self.fitted(field, cells, fits, -math.inf), dtype=np.float64)


def is_number(value: object) -> bool:
    return type(value) in (int, float) or (isinstance(value, Real) and not isinstance(value, bool))
