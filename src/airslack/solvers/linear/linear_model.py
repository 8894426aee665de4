"""A mixed-integer program assembled from arrays."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from airslack.solvers.linear.highs import OptionValue, Program, Vectors

ZERO = -1  # in place of a variable that is known to be 0
Indices = NDArray[Any]
Term = tuple[ArrayLike, Indices] | tuple[ArrayLike, Indices, Indices]


class LinearModel:
    def __init__(self) -> None:
        self.size = self._rows = 0
        self._variables: list[tuple[Indices, Indices, Indices]] = []
        self._entries: list[tuple[Indices, Indices, Indices]] = []
        self._sides: list[tuple[Indices, Indices]] = []

    def variables(
        self, count: int, *, integer: bool, lower: ArrayLike = 0, upper: ArrayLike = 1
    ) -> Indices:
        low, high, kind = (np.broadcast_to(value, count) for value in (lower, upper, integer))
        self._variables.append((low, high, kind))
        self.size += count
        return np.arange(self.size - count, self.size)

    def rows(
        self, count: int, *terms: Term, lower: ArrayLike = -np.inf, upper: ArrayLike = 0
    ) -> None:
        """Add rows. A term is (coefficient, variables), one a row, or lists its rows third."""
        for coefficient, variables, *where in terms:
            rows = where[0] if where else np.arange(count)
            parts = [part.ravel() for part in np.broadcast_arrays(coefficient, rows, variables)]
            kept = parts[2] != ZERO
            self._entries.append((parts[0][kept], parts[1][kept] + self._rows, parts[2][kept]))
        self._sides.append((np.broadcast_to(lower, count), np.broadcast_to(upper, count)))
        self._rows += count

    def vector(self, terms: Iterable[tuple[ArrayLike, Indices]]) -> NDArray[np.float64]:
        """The sum of the terms, as a coefficient for each variable."""
        total = np.zeros(self.size)
        for term in terms:
            coefficients, variables = (part.ravel() for part in np.broadcast_arrays(*term))
            np.add.at(total, variables[variables != ZERO], coefficients[variables != ZERO])
        return total

    def program(self, objective: NDArray[np.float64], **options: OptionValue) -> Program:
        values, rows, columns = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values.astype(float), (rows, columns)), (self._rows, self.size))
        matrix.eliminate_zeros()
        lower, upper, integer = (
            np.concatenate(part) for part in zip(*self._variables, strict=True)
        )
        least, most = (
            np.concatenate(part).astype(float) for part in zip(*self._sides, strict=True)
        )
        program = Program(**options)
        program.add_columns(objective, lower, upper)
        program.make_integer(np.flatnonzero(integer))
        program.add_rows(least, most, Vectors.of(matrix))
        return program
