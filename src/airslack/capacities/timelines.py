"""Each limit's value over time, as capacity rows set it. This turns shares into plain rows."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from fractions import Fraction
from typing import NamedTuple

from airslack.capacities.blocks import counted_locations, members
from airslack.model.capacity import ALL_FLIGHTS, Capacity, Flow, Kind, Row, Share
from airslack.model.maxima import MAX_CAPACITY
from airslack.model.scenario import Scenario

_EVER, _NEVER = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)


class Limit(NamedTuple):
    """Rows that agree in all this replace one another. Others hold together."""

    location: str
    kind: Kind
    per_min: int
    step_min: int
    flow: Flow


class Stretch(NamedTuple):
    """The capacity of the blocks that begin in a span. None is an open end, or no limit."""

    since: datetime | None
    until: datetime | None
    capacity: int | None


class Timeline:
    """A step function of the time at which a block begins."""

    def __init__(self) -> None:
        self._times = [_EVER, _NEVER]
        self._values: list[int | None] = [None, None]

    def set(self, since: datetime | None, until: datetime | None, capacity: int) -> None:
        since, until = since or _EVER, until or _NEVER
        low, high = bisect_left(self._times, since), bisect_right(self._times, until)
        self._values[low:high] = capacity, self._values[high - 1]
        self._times[low:high] = since, until

    def within(self, since: datetime | None, until: datetime | None) -> Iterator[Stretch]:
        """The stretches that make up a span, each with another capacity than the one before."""
        index = bisect_right(self._times, since or _EVER) - 1
        for later in range(index + 1, bisect_left(self._times, until or _NEVER)):
            if self._values[later] != self._values[index]:
                yield Stretch(since, self._times[later], self._values[index])
                since, index = self._times[later], later
        yield Stretch(since, until, self._values[index])


class Timelines:
    """The limits of a scenario, to which more rows can be added one by one."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.counted = counted_locations(scenario)
        self.places = self.counted["movement"] | self.counted["entry"]
        self._at: dict[str, dict[Limit, Timeline]] = defaultdict(dict)
        self._members: dict[tuple[str, Kind | None], list[str]] = {}
        self.extend(scenario.capacities)

    def members(self, name: str, kind: Kind | None = None) -> list[str]:
        """The places with traffic of a kind, or of any, that a name stands for."""
        if (name, kind) not in self._members:
            among = self.counted[kind] if kind else self.places
            self._members[name, kind] = sorted(members(self.scenario, name, among))
        return self._members[name, kind]

    def at(self, location: str) -> dict[Limit, Timeline]:
        return self._at[location]

    def limits_of(self, row: Row) -> list[Limit]:
        """The limits that a row sets, or that a share scales."""
        places = self.members(row.location, row.kind)
        if isinstance(row, Share):
            return [
                limit
                for place in places
                for limit in self._at[place]
                if row.kind in (None, limit.kind)
                and row.per_min in (None, limit.per_min)
                and row.step_min in (None, limit.step_min)
                and row.flow in (ALL_FLIGHTS, limit.flow)
            ]
        if places and row.location in self.scenario.areas:
            places = [row.location]
        step = row.step_min or row.per_min
        return [Limit(place, row.kind, row.per_min, step, row.flow) for place in places]

    def plain(self, row: Row) -> list[Capacity]:
        """The rows in whole numbers that a row stands for. A share omits what it leaves alone."""
        if isinstance(row, Capacity):
            return [row]
        share = Fraction(str(row.percent)) / 100  # in floats, 7% of 100 would round up to 8
        return [
            _row(limit, scaled, since, until)
            for limit in self.limits_of(row)
            for since, until, capacity in self._at[limit.location][limit].within(
                row.since, row.until
            )
            if capacity is not None
            and (scaled := min(math.ceil(share * int(capacity)), MAX_CAPACITY)) != capacity
        ]

    def extend(self, rows: Iterable[Capacity]) -> None:
        for row in rows:
            for limit in self.limits_of(row):
                own = self._at[limit.location]
                if limit not in own:
                    own[limit] = Timeline()
                own[limit].set(row.since, row.until, row.capacity)


def _row(limit: Limit, capacity: int, since: datetime | None, until: datetime | None) -> Capacity:
    step = None if limit.step_min == limit.per_min else limit.step_min
    origin, destination = (None if end == "*" else end for end in limit.flow)
    return Capacity(
        limit.location, limit.kind, capacity, limit.per_min, step, since, until, origin, destination
    )
