"""An assignment as columns."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from airslack.model.arrays import (
    Coded,
    Flags,
    Ints,
    numbered,
    numbers_of,
    positions,
    spread,
    starts_of,
)
from airslack.model.solution import Assignment, Window


class WindowColumns(Mapping[str, Sequence[Window]]):
    """`size` is by flight, and the others by window. As a mapping, it makes `Window`s on demand."""

    def __init__(
        self, flights: list[str], size: Ints, node: Coded, first: Ints, last: Ints
    ) -> None:
        self.flights, self.size, self.node, self.first, self.last = flights, size, node, first, last
        self._made: dict[str, tuple[Window, ...]] = {}

    @classmethod
    def of(cls, windows: Assignment) -> "WindowColumns":
        if isinstance(windows, WindowColumns):
            return windows
        flat = list(chain.from_iterable(windows.values()))
        size = np.array([*map(len, windows.values())], dtype=np.int64)
        first, last = (np.array([window[k] for window in flat], dtype=np.int64) for k in (1, 2))
        return cls(list(windows), size, Coded.of([window[0] for window in flat]), first, last)

    @cached_property
    def _number(self) -> dict[str, int]:
        return numbered(self.flights)

    @cached_property
    def starts(self) -> Ints:
        return starts_of(self.size)

    @cached_property
    def flight(self) -> Ints:
        """By window."""
        return np.repeat(np.arange(len(self.size)), self.size)

    def has(self, flights: list[str]) -> Flags:
        return numbers_of(flights, self._number) >= 0

    def for_flights(self, flights: list[str]) -> "WindowColumns":
        """In that order. One that is not here has no windows."""
        if flights == self.flights:
            return self
        number = numbers_of(flights, self._number)
        size = np.append(self.size, 0)[number]
        rows = spread(self.starts[number], size)[1]
        return WindowColumns(flights, size, self.node.at(rows), self.first[rows], self.last[rows])

    def only(self, kept: Flags) -> "WindowColumns":
        """These windows, and the flights that they belong to."""
        size = np.bincount(self.flight[kept], minlength=len(self.size))
        flights = [self.flights[number] for number in np.flatnonzero(size).tolist()]
        parts = self.node.at(kept), self.first[kept], self.last[kept]
        return WindowColumns(flights, size[size > 0], *parts)

    def among(self, others: Assignment) -> Flags:
        """By window: whether its flight has the very same one there."""
        theirs, names = WindowColumns.of(others).for_flights(self.flights), len(self.node.names)
        keys = self.flight * names + self.node.codes
        order, codes = np.argsort(keys, kind="stable"), theirs.node.codes_in(self.node.names)
        at = positions(np.where(codes < 0, -1, theirs.flight * names + codes), keys[order])
        known = np.flatnonzero(at >= 0)
        ours, found = order[at[known]], np.zeros(len(keys), dtype=np.bool_)
        same = (self.first[ours] == theirs.first[known]) & (self.last[ours] == theirs.last[known])
        found[ours[same]] = True
        return found

    def __getitem__(self, flight: str) -> tuple[Window, ...]:
        if (path := self._made.get(flight)) is None:
            number = self._number[flight]
            own = slice(self.starts[number], self.starts[number + 1])
            parts = self.node.at(own).cells(), self.first[own].tolist(), self.last[own].tolist()
            path = self._made[flight] = tuple(map(Window._make, zip(*parts, strict=True)))
        return path

    def __contains__(self, flight: object) -> bool:
        return flight in self._number

    def __iter__(self) -> Iterator[str]:
        return iter(self.flights)

    def __len__(self) -> int:
        return len(self.flights)
