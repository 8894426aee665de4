"""The capacity of every block of a tiny scenario, worked out one row and one block at a time."""

import math
from collections import defaultdict
from fnmatch import fnmatchcase
from fractions import Fraction
from typing import NamedTuple

BEFORE, AFTER = 40, 60  # periods that are spelt out around the flights


class Kept(NamedTuple):
    """A share of an earlier run. The rates that it made, if they had two ends, are plain rows."""

    share: object


class _Rate(NamedTuple):
    flights: int
    minutes: int
    first_slot: object
    published: bool
    measure: object


def within(scenario, node, name):
    return any(fnmatchcase(node.split("#")[0], one) for one in scenario.areas.get(name, [name]))


def flow_of(row):
    return row.origin or "*", row.destination or "*", row.airline or "*"


def slots(scenario, place, kind, flights, minutes, first_slot, published, period):
    """How many of a rate's slots fall in one period."""
    settings, rate = scenario.settings, Fraction(flights, minutes)
    if published and kind not in ("entry", "occupancy"):
        rate *= 1 - Fraction(str(settings.other_traffic_at.get(place, settings.other_traffic)))
    begins = scenario.time_of(period) - (first_slot or scenario.start)
    begins = Fraction(round(begins.total_seconds()), 60)
    near = range(math.floor(begins * rate), math.ceil((begins + settings.period_min) * rate) + 1)
    return sum(begins <= n / rate < begins + settings.period_min for n in near) if rate else 0


def capacities(scenario):
    """By limit (place, kind, length, step, flow): the capacity of each block, by its beginning."""
    rows, found = vars(scenario).get("_by_hand", (None, None))
    if rows is not scenario.capacities:
        found = _Day(scenario).capacities()
        vars(scenario)["_by_hand"] = scenario.capacities, found
    return found


class _Day:
    def __init__(self, scenario):
        self.scenario, self.period = scenario, scenario.settings.period_min
        timings = scenario.timings.values()
        last = max(timing.arrival_due + timing.max_delay for timing in timings)
        self.periods = range(min(timing.departure for timing in timings) - BEFORE, last + AFTER)
        self.times = {period: scenario.time_of(period) for period in self.periods}
        self.places = {n.split("#")[0] for r in scenario.routes for leg in r.legs for n in leg[:2]}
        self.limits, self.rate_lengths = defaultdict(dict), defaultdict(set)

    def capacities(self):
        for row in self.scenario.capacities:
            if isinstance(row, Kept):
                self.scale(row.share, kept=True)
            elif hasattr(row, "percent"):
                self.scale(row, kept=False)
            else:
                self.set(row)
        return {limit: _Values(self, limit) for limit in self.limits}

    def value(self, limit, begin):
        value = self.limits.get(limit, {}).get(begin, math.inf)
        is_rate = isinstance(value, _Rate)
        return slots(self.scenario, *limit[:2], *value[:4], begin) if is_rate else value

    def covered(self, since, until):
        return [k for k, t in self.times.items() if (since or t) <= t and (not until or t < until)]

    def set(self, row):
        shape = row.per_min // self.period, (row.step_min or row.per_min) // self.period
        value = row.capacity
        if row.spread:
            published = row.basis == "published"
            shape, value = (1, 1), _Rate(value, row.per_min, row.since, published, row.measure)
        places = [p for p in self.places if within(self.scenario, p, row.location)]
        begins = [k for k in self.covered(row.since, row.until) if k % shape[1] == 0]
        for place in [row.location] if row.location in self.scenario.areas else places:
            limit = place, row.kind, *shape, flow_of(row)
            self.limits[limit] |= dict.fromkeys(begins, value)
            self.rate_lengths[limit] |= {row.per_min} if row.spread else set()

    def scale(self, share, kept):
        left, since = Fraction(str(share.percent)) / 100, share.since
        if since and not left:  # a closure takes every period that it touches
            since = self.scenario.time_of(self.scenario.period_of(since))
        covered, parts = set(self.covered(since, share.until)), []
        if not share.until:
            covered |= set(range(self.periods.stop, self.periods.stop + AFTER))
        for limit in [limit for limit in self.limits if self.matches(share, limit)]:
            place, kind, length, _, flow = limit
            old = dict(self.limits[limit])
            inside = {k: len(covered & set(range(k, k + length))) for k in old}
            whole = [k for k in old if inside[k] == length]
            for k in old:
                if isinstance(old[k], _Rate):
                    if k in covered:
                        self.scale_rate(limit, old, covered, k, left, kept)
                elif k in whole or left > 1:
                    part = 1 + (left - 1) * inside[k] / length
                    self.limits[limit][k] = math.ceil(old[k] * part)
            if limit[2:4] != (1, 1):
                each = place, kind, 1, 1, flow
                parts += [(each, *own) for own in self.in_part(limit, old, covered, left)]
        for limit, period, most in parts:
            if most < self.value(limit, period):
                self.limits[limit][period] = most

    def matches(self, share, limit):
        place, kind, length, step, flow = limit
        return (
            place not in self.scenario.areas
            and within(self.scenario, place, share.location)
            and share.kind in (None, kind)
            and share.per_min in (None, self.period * length, *self.rate_lengths[limit])
            and share.step_min in (None, self.period * step)
            and flow_of(share) in (("*", "*", "*"), flow)
        )

    def scale_rate(self, limit, old, covered, period, left, kept):
        """The lower rate is counted over whole hours, and begins with a slot."""
        rate, first, last = old[period], period, period
        while first - 1 in covered and old.get(first - 1) == rate:
            first -= 1
        while last + 1 in covered and old.get(last + 1) == rate:
            last += 1
        minutes = math.lcm(rate.minutes, 60)
        flights = rate.flights * minutes // rate.minutes
        if math.ceil(flights * left) == flights:
            return
        begins = None if first == self.periods[0] else self.times[first]
        new = _Rate(math.ceil(flights * left), minutes, begins, *rate[3:])
        self.limits[limit][period] = new
        if kept and begins and last != self.periods[-1]:
            self.limits[limit][period] = self.value(limit, period)
        else:
            self.rate_lengths[limit].add(minutes)

    def in_part(self, limit, old, covered, left):
        """Each covered period that no covered block holds, with what it may take."""
        _, kind, length, step, _ = limit
        by_block = defaultdict(list)
        for period in sorted(covered):
            blocks = [k for k in range(period - length + 1, period + 1) if k % step == 0]
            if blocks and not any(covered >= set(range(k, k + length)) for k in blocks):
                by_block[blocks[-1]].append(period)
        for begin, periods in by_block.items():
            if begin not in old or (new := math.ceil(old[begin] * left)) >= old[begin]:
                continue
            rate, lost = old[begin] * left / length, old[begin] * (1 - left) / length
            if kind == "occupancy":
                yield from ((period, new) for period in periods)
            elif not new or 2 * lost * len(periods) >= 1:
                for n, period in enumerate(periods):
                    yield period, math.ceil(rate * (n + 1)) - math.ceil(rate * n)


class _Values(dict):
    """Infinity where a block has no limit."""

    def __init__(self, day, limit):
        self.day, self.limit = day, limit

    def __missing__(self, begin):
        assert begin in self.day.periods, "spell out more periods"
        return self.setdefault(begin, self.day.value(self.limit, begin))
