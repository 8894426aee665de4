"""Small helpers for columns of numbers."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def spread(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """The members of the ranges with these starts and sizes: each one's range, and its value."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, (starts - np.cumsum(sizes) + sizes)[owner] + np.arange(len(owner))


def starts_of(sizes: Ints) -> Ints:
    """Where ranges of these sizes begin if they are laid end to end, and where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def numbered(names: Iterable[str]) -> dict[str, int]:
    """A number for each distinct name, in order of appearance."""
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def numbers_of(names: Iterable[Any], known: Mapping[Any, int]) -> Ints:
    """The number of each name; -1 if it has none."""
    return np.fromiter(map(known.get, names, repeat(-1)), np.int64)


def rows_of(flags: Flags) -> list[int]:
    rows: list[int] = np.flatnonzero(flags).tolist()
    return rows


def repeats(keys: Ints) -> list[int]:
    """The rows whose key an earlier row has."""
    order = np.argsort(keys, kind="stable")
    return sorted(order[1:][np.diff(keys[order]) == 0].tolist())


def positions(keys: Ints, ordered: Ints) -> Ints:
    """Where each key is among sorted ones; -1 if it is not."""
    if not len(ordered):
        return np.full(len(keys), -1)
    at = np.searchsorted(ordered, keys).clip(max=len(ordered) - 1)
    return np.where(ordered[at] == keys, at, -1)


class Coded(NamedTuple):
    """A column of names that repeat: row k is `names[codes[k]]`."""

    names: list[str]
    codes: Ints

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Coded":
        numbers = numbered(cells)
        return cls(list(numbers), numbers_of(cells, numbers))

    def at(self, rows: Ints | Flags | slice) -> "Coded":
        return Coded(self.names, self.codes[rows])

    def compact(self) -> "Coded":
        """Without the names that no row has."""
        used = np.bincount(self.codes, minlength=len(self.names)) > 0
        names = [self.names[code] for code in np.flatnonzero(used).tolist()]
        return Coded(names, (np.cumsum(used) - 1)[self.codes])

    def codes_in(self, names: Sequence[str]) -> Ints:
        """Each row's place among other names; -1 if it has none."""
        return numbers_of(self.names, numbered(names))[self.codes]

    def cells(self) -> list[str]:
        return list(map(self.names.__getitem__, self.codes.tolist()))
