"""What a share leaves of a limit. It holds for the times that it states, to the period.

A block that lies wholly within those times is scaled. A block that it covers in part keeps its
capacity, and the periods that are covered get evenly spaced slots at the lower rate.
"""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction

from airslack.model.capacities.rates import even_slots, slots_of, stretches_of
from airslack.model.capacities.timelines import Limit, Rate, Stretch, Timelines
from airslack.model.capacity import Share
from airslack.model.maxima import DAY_MIN, MAX_CAPACITY
from airslack.model.scenario import Scenario, first_period_from

# A cut that takes fewer flights than this from a part of a block leaves it alone. Slots would do
# more harm there than the cut itself, as they also forbid the bunching that the block allows.
LEAST_LOSS = Fraction(1, 2)

Change = tuple[Limit, Stretch]


class Scaling:
    """One share, set against the limits as they stand."""

    def __init__(self, scenario: Scenario, timelines: Timelines, share: Share) -> None:
        self._scenario, self._timelines, self._share = scenario, timelines, share
        self._period = scenario.settings.period_min
        self._left = Fraction(str(share.percent)) / 100  # in floats, 7% of 100 would come to 8
        # The periods that it covers. A closure takes each that it touches, as a flight may act
        # anywhere in its window.
        begin = first_period_from if self._left else Scenario.period_of
        self._first = begin(scenario, share.since) if share.since else None
        self._end = first_period_from(scenario, share.until) if share.until else None

    def apply(self, limits: Sequence[Limit]) -> list[Change]:
        """Change these limits in the timelines. Returns what was set, in order."""
        longer = [limit for limit in limits if limit != self._each_period(limit)]
        changes = [change for limit in limits for change in self._whole_blocks(limit)]
        if self._left > 1:
            changes += [change for limit in longer for change in self._raised_in_part(limit)]
        if self._share.spread:
            changes += [change for limit in longer for change in self._as_rates(limit)]
        parts = [part for limit in longer for part in self._cut_in_part(limit)]
        for change in changes:
            self._timelines.set(*change)
        for part in parts:
            for change in self._where_lower(*part):
                self._timelines.set(*change)
                changes.append(change)
        return changes

    def _whole_blocks(self, limit: Limit) -> Iterator[Change]:
        """The stretches that change, rounded up."""
        first, end = self._begins_inside(limit)
        if first is not None and end is not None and first >= end:
            return
        for old in self._timelines.of[limit].within(self._time(first), self._time(end)):
            if old.capacity is None:
                continue
            capacity, rate = int(old.capacity), old.rate
            if rate:
                # Over an hour, or half of one flight in 3 minutes would be rounded up to one.
                per_min = min(math.lcm(rate.per_min, 60), DAY_MIN // rate.per_min * rate.per_min)
                since = old.since and self._time(first_period_from(self._scenario, old.since))
                if since and old.until and since >= old.until:
                    continue
                capacity, rate = capacity * per_min // rate.per_min, Rate(per_min, since)
                old = old._replace(since=since)
            if (new := self._scaled(capacity, self._left)) != capacity:
                yield limit, self._named(old)._replace(capacity=new, rate=rate)

    def _cut_in_part(self, limit: Limit) -> Iterator[tuple[Limit, Stretch, range, Sequence[int]]]:
        """The slots for the periods of blocks that are covered in part."""
        for periods, old in self._parts(limit):
            capacity, length = int(old.capacity or 0), limit.per_min // self._period
            if (new := self._scaled(capacity, self._left)) >= capacity:
                continue
            if limit.kind == "occupancy":  # a number at once, not a rate
                yield self._each_period(limit), self._named(old), periods, [new] * len(periods)
            elif not new or capacity * (1 - self._left) * len(periods) / length >= LEAST_LOSS:
                slots = even_slots(capacity * self._left / length, Fraction(0), len(periods))
                yield self._each_period(limit), self._named(old), periods, slots

    def _where_lower(
        self, limit: Limit, like: Stretch, periods: range, slots: Sequence[int]
    ) -> list[Change]:
        """A cut must not raise a limit that these periods have already."""

        def held(period: int) -> float:
            old = self._block(limit, period) if limit in self._timelines.of else None
            if old is None or old.capacity is None:
                return math.inf
            own = range(period, period + 1)
            return slots_of(self._scenario, limit, old, own)[0] if old.rate else old.capacity

        lower = [new if new < held(k) else None for k, new in zip(periods, slots, strict=True)]
        return [(limit, part) for part in stretches_of(self._scenario, like, periods.start, lower)]

    def _as_rates(self, limit: Limit) -> Iterator[Change]:
        if self._first is not None and self._end is not None and self._first >= self._end:
            return
        for old in self._timelines.of[limit].within(self._time(self._first), self._time(self._end)):
            if old.capacity is not None and limit.kind != "occupancy":
                new, rate = self._scaled(old.capacity, self._left), Rate(limit.per_min, old.since)
                yield self._each_period(limit), self._named(old)._replace(capacity=new, rate=rate)

    def _each_period(self, limit: Limit) -> Limit:
        return limit._replace(per_min=self._period, step_min=self._period)

    def _begins_inside(self, limit: Limit) -> tuple[int | None, int | None]:
        """The first period at which a block begins that is wholly covered, and the end of such."""
        length, step = limit.per_min // self._period, limit.step_min // self._period
        first = None if self._first is None else -(-self._first // step) * step
        return first, None if self._end is None else ((self._end - length) // step + 1) * step

    def _parts(self, limit: Limit) -> Iterator[tuple[range, Stretch]]:
        """The covered periods that lie in no whole block, by the last block that holds them."""
        length, step = limit.per_min // self._period, limit.step_min // self._period
        first, end = self._begins_inside(limit)
        spans = [(self._first, first), (None if end is None else end - step + length, self._end)]
        if first is not None and end is not None and first >= end:
            spans = [(self._first, self._end)]
        for low, high in spans:
            if low is None or high is None:
                continue
            for begin in range(low // step * step, high, step):
                periods = range(max(low, begin), min(high, begin + min(step, length)))
                if periods and (old := self._block(limit, begin)).capacity is not None:
                    yield periods, old

    def _raised_in_part(self, limit: Limit) -> Iterator[Change]:
        """A part of a block cannot be raised alone, so the block rises by that part."""
        length, step = limit.per_min // self._period, limit.step_min // self._period
        edges = (edge for edge in (self._first, self._end) if edge is not None)
        begins = {k for edge in edges for k in range(edge - length + 1, edge) if not k % step}
        for begin in sorted(begins):
            low = begin if self._first is None else max(begin, self._first)
            high = begin + length if self._end is None else min(begin + length, self._end)
            if (old := self._block(limit, begin)).capacity and low < high:
                new = self._scaled(old.capacity, 1 + (self._left - 1) * (high - low) / length)
                yield limit, self._named(old)._replace(capacity=new, until=self._time(begin + step))

    def _block(self, limit: Limit, begin: int) -> Stretch:
        return next(self._timelines.of[limit].within(self._time(begin), self._time(begin + 1)))

    def _named(self, stretch: Stretch) -> Stretch:
        return stretch._replace(measure=self._share.measure or stretch.measure)

    def _time(self, period: int | None) -> datetime | None:
        return None if period is None else self._scenario.time_of(period)

    @staticmethod
    def _scaled(capacity: int, share: Fraction) -> int:
        return min(math.ceil(int(capacity) * share), MAX_CAPACITY)
