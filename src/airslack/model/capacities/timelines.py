"""Each limit's value over time, as capacity rows set it. The last row wins."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

from airslack.model.capacities.places import Places
from airslack.model.capacity import ALL_FLIGHTS, Basis, Capacity, Kind, Row, Share, Stream

_EVER, _NEVER = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)

Values = set[int | None]  # None stands for no limit


class Limit(NamedTuple):
    """Rows that agree in all this replace one another. Others hold together."""

    location: str
    kind: Kind
    per_min: int
    step_min: int
    flow: Stream

    def row(self, stretch: "Stretch") -> Capacity:
        """The row that gives this limit, and no other, a capacity."""
        step = None if self.step_min == self.per_min else self.step_min
        times = self.per_min, step, stretch.since, stretch.until
        names = (*self.flow.as_written, stretch.measure)
        row = Capacity(
            self.location, self.kind, stretch.capacity or 0, *times, *names, basis=stretch.basis
        )
        return replace(row, per_min=stretch.rate.per_min, spread="even") if stretch.rate else row


class Rate(NamedTuple):
    """How the slots of a row with `spread = even` are spaced."""

    per_min: int
    first_slot: datetime | None  # None is the scenario's start


class Stretch(NamedTuple):
    """The capacity of the blocks that begin in a span. None is an open end, or no limit."""

    since: datetime | None
    until: datetime | None
    capacity: int | None
    measure: str | None = None
    basis: Basis | None = None
    rate: Rate | None = None  # with one, the capacity is that of its `per_min`

    @classmethod
    def of(cls, row: Capacity) -> "Stretch":
        rate = Rate(int(row.per_min), row.since) if row.spread else None
        return cls(row.since, row.until, row.capacity, row.measure, row.basis, rate)


class Timeline:
    """A step function of the time at which a block begins."""

    def __init__(self) -> None:
        self._times = [_EVER, _NEVER]
        self._values: list[tuple[int | None, str | None, Basis | None, Rate | None]]
        self._values = [(None, None, None, None)] * 2

    def set(self, stretch: Stretch) -> None:
        since, until = stretch.since or _EVER, stretch.until or _NEVER
        low, high = bisect_left(self._times, since), bisect_right(self._times, until)
        self._values[low:high] = stretch[2:], self._values[high - 1]
        self._times[low:high] = since, until

    def within(self, since: datetime | None, until: datetime | None) -> Iterator[Stretch]:
        """The stretches that make up a span, each unlike the one before."""
        index = bisect_right(self._times, since or _EVER) - 1
        for later in range(index + 1, bisect_left(self._times, until or _NEVER)):
            if self._values[later] != self._values[index]:
                yield Stretch(since, self._times[later], *self._values[index])
                since, index = self._times[later], later
        yield Stretch(since, until, *self._values[index])


class Timelines:
    """The limits that rows in whole numbers set at these places. More rows can be added."""

    def __init__(self, places: Places, rows: Iterable[Capacity], period_min: int) -> None:
        self.places, self._period = places, period_min
        self._rated: dict[Limit, set[int]] = defaultdict(set)  # the lengths written for its rates
        self.of: dict[Limit, Timeline] = {}
        self._at: dict[str, list[Limit]] = {}
        self.rows: dict[Limit, list[Capacity]] = defaultdict(list)  # of those given here
        for row in rows:
            for limit in self.limits_of(row):
                self.rows[limit].append(row)
                self.set(limit, Stretch.of(row))

    def at(self, location: str) -> Sequence[Limit]:
        return self._at.get(location, ())

    def limits_of(self, row: Row) -> list[Limit]:
        """The limits that a row sets, or that a share scales."""
        places, flow = self.places.members(row.location, row.kind), Stream.of(row)
        if isinstance(row, Share):
            return [
                limit
                for place in places
                for limit in self.at(place)
                if row.kind in (None, limit.kind)
                and row.per_min in (None, limit.per_min, *self._rated.get(limit, ()))
                and row.step_min in (None, limit.step_min)
                and flow in (ALL_FLIGHTS, limit.flow)
            ]
        if places and row.location in self.places.areas:
            places = [row.location]
        lengths = int(row.per_min), int(row.step_min or row.per_min)
        if row.spread:
            lengths = self._period, self._period
        return [Limit(place, row.kind, *lengths, flow) for place in places]

    def set(self, limit: Limit, stretch: Stretch) -> None:
        if limit not in self.of:
            self.of[limit] = Timeline()
            self._at.setdefault(limit.location, []).append(limit)
        self.of[limit].set(stretch)
        if stretch.rate:
            self._rated[limit].add(stretch.rate.per_min)

    def values(self, limit: Limit, since: datetime | None, until: datetime | None) -> Values:
        """The capacities that a limit has in a span. A rate has that of its fullest period."""
        if not (timeline := self.of.get(limit)):
            return {None}
        return {
            -(-(part.capacity or 0) * self._period // part.rate.per_min)
            if part.rate
            else part.capacity
            for part in timeline.within(since, until)
        }
