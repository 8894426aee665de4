"""Capacity rows that are valid, but probably not what was meant."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cached_property

import numpy as np

from airslack.model.capacities.blocks import periods_of
from airslack.model.capacities.places import Places, airlines_named, flights_named, places_of
from airslack.model.capacities.resolution import Effect, Resolution
from airslack.model.capacities.timelines import Limit, Timelines
from airslack.model.capacity import ALL_FLIGHTS, Capacity, Kind, Share, Stream, limit_in_words
from airslack.model.scenario import Columns, Scenario
from airslack.support.errors import Fault, Problem
from airslack.support.wording import some, suggestion


def row_warnings(scenario: Scenario, resolution: Resolution, *, what_if: bool) -> list[Problem]:
    """Rows with the same fault share one warning.

    With `what_if`, a row is there to make a difference, and is warned of if it cannot.
    """
    judge, alike = _Judge(scenario, resolution.timelines), dict[Problem, list[Problem]]()
    found = [
        Problem(*fault, *entry.origin)
        for entry, effects in resolution.effects
        for fault in (judge.event(effects) if entry.is_event else judge.row(effects[0], what_if))
    ]
    for problem in dict.fromkeys(found):
        alike.setdefault(replace(problem, row=None), []).append(problem)
    return [_as_one(*problems) for problems in alike.values()]


def _as_one(first: Problem, *rest: Problem) -> Problem:
    also = f" (also row{'s' * (len(rest) > 1)} {some(problem.row for problem in rest)})"
    return replace(first, message=first.message + also * bool(rest))


class _Judge:
    """`timelines` are the limits once every row has had its turn."""

    def __init__(self, scenario: Scenario, timelines: Timelines) -> None:
        self._scenario, self._timelines = scenario, timelines
        self._places = Places.on_routes_flown(scenario)
        self._of_flow: dict[Stream, list[Fault]] = {ALL_FLIGHTS: []}

    def row(self, effect: Effect, what_if: bool) -> Iterator[Fault]:
        row, limits = effect.row, effect.limits
        if Stream.of(row) not in self._of_flow:
            self._of_flow[Stream.of(row)] = self._flow_faults(Stream.of(row))
        yield from self._of_flow[Stream.of(row)]
        if not self._places.members(row.location, row.kind):
            kind = f"{row.kind} " if row.kind else ""
            message = f"{row.location!r} matches no place with {kind}traffic, so limits nothing"
            names = {*self._places.members("*", row.kind), *self._scenario.areas}
            yield message, suggestion(row.location, names - {row.location}, "Check name and kind")
        elif isinstance(row, Share):
            yield from self._share_faults(row, effect)
        elif row.capacity and row.kind != "occupancy":
            yield from self._narrow_blocks(row)
        elif row.capacity and row.spread:
            yield (
                "spread = even divides an occupancy among its periods, as if it were a rate",
                "Leave spread empty to allow that many aircraft at once",
            )
        if not (faults := list(self._outside_the_day(row.since, row.until, limits))):
            faults = list(self._inside_a_block(row, limits)) if isinstance(row, Capacity) else []
        yield from faults
        if what_if and isinstance(row, Capacity):
            if limits and not effect.changes:
                rate = _rate(row.capacity, limits[0]._replace(per_min=row.per_min))
                message = f"{row.location} has {rate} already"
                yield f"{message}, so the row changes nothing", "Check the capacity"
            yield from self._out_of_reach([effect])
        yield from self._left_occupied(effect.plain)

    def event(self, effects: Sequence[Effect]) -> list[Fault]:
        """Its rows are judged as one."""
        if not effects:
            return []
        limits = [limit for effect in effects for limit in effect.limits]
        since, until = ([getattr(e.row, end) for e in effects] for end in ("since", "until"))
        span = min(since) if all(since) else None, max(until) if all(until) else None
        faults = list(self._outside_the_day(*span, limits))
        is_whole = all(isinstance(effect.row, Capacity) for effect in effects)
        return faults or list(self._out_of_reach(effects if is_whole else ()))

    def _outside_the_day(
        self, since: datetime | None, until: datetime | None, limits: Iterable[Limit]
    ) -> Iterator[Fault]:
        """For a span in which these limits are changed."""
        if not (since or until) or not (blocks := {limit[2:4] for limit in limits}):
            return
        first, last = self._day
        longest = timedelta(minutes=max(blocks)[0])
        if (since and since >= last) or (until and until + longest <= first):
            ends = ("from", since), ("until", until)
            span = " ".join(f"{key} {_utc(time)}" for key, time in ends if time)
            yield (
                f"nothing flies {span} UTC, so this changes nothing",
                f"Check the date and the zone: flights are from {_utc(first)} to {_utc(last)} UTC",
            )

    def _inside_a_block(self, row: Capacity, limits: Iterable[Limit]) -> Iterator[Fault]:
        start, blocks = self._scenario.start, {limit[2:4] for limit in limits}
        for key, time in (("from", row.since), ("until", row.until)):
            seconds = (time - start).total_seconds() if time else 0
            if time and (missed := [step for _, step in blocks if seconds % (60 * step)]):
                yield (
                    f"{key} {_utc(time)[-5:]} is not the beginning of a block",
                    f"Blocks begin every {max(missed)} min from {start:%H:%M} UTC",
                )

    def _out_of_reach(self, effects: Sequence[Effect]) -> Iterator[Fault]:
        """Rows in whole numbers that other limits keep the traffic below, every one."""
        if any(effect.plain[0].spread for effect in effects):
            return  # its slots also bind where a longer block would not
        tighter = [self._tighter(limit, e.plain[0]) for e in effects for limit in e.limits]
        if tighter and all(tighter) and (first := tighter[0]):
            (other, capacity), row = first, effects[0].plain[0]
            yield (
                f"{row.capacity} per {row.per_min} min never binds, as {_rate(capacity, other)} "
                f"still holds at {other.location}",
                "Limits of different lengths hold together, so change that one too",
            )

    def _left_occupied(self, rows: Iterable[Capacity]) -> Iterator[Fault]:
        """Sectors that close for entries, but not for flights that are inside by then."""
        sectors = {
            sector: None
            for row in rows
            if row.kind == "entry"
            and not row.capacity
            and row.since
            and Stream.of(row) == ALL_FLIGHTS
            for sector in self._places.members(row.location, "entry")
            if (use := self._in_use.get(sector))
            and use[0] < row.since < use[1]
            and not any(
                limit.kind == "occupancy"
                and None not in self._timelines.values(limit, row.since, row.until)
                for limit in self._timelines.at(sector)
            )
        }
        if sectors:
            yield (
                f"entries to {some(sectors)} stop, but flights that came earlier may stay inside",
                "To empty a sector, add a row with the kind occupancy and the capacity 0",
            )

    @cached_property
    def _day(self) -> tuple[datetime, datetime]:
        first, last = periods_of(self._scenario)
        return self._scenario.time_of(first), self._scenario.time_of(last + 1)

    @cached_property
    def _in_use(self) -> dict[str, tuple[datetime, datetime]]:
        """For each sector, from the first possible entry until its last flight must have landed."""
        scenario, day, far = self._scenario, Columns(self._scenario), np.iinfo(np.int64).max
        graph, timings = day.graph, day.timings
        leaves, lands = np.full(len(graph), far), np.full(len(graph), -far)
        np.minimum.at(leaves, day.route, timings.departure)
        np.maximum.at(lands, day.route, timings.arrival_due + timings.max_delay + 1)
        inner = np.delete(
            np.arange(len(graph.route)), [*graph.first_node[:-1], *graph.first_node[1:] - 1]
        )
        sectors = places_of(graph.name.at(inner).compact())
        first, last = np.full(len(sectors.names), far), np.full(len(sectors.names), -far)
        np.minimum.at(first, sectors.codes, leaves[graph.route[inner]] + graph.earliest[inner])
        np.maximum.at(last, sectors.codes, lands[graph.route[inner]])
        spans = zip(map(scenario.time_of, first), map(scenario.time_of, last), strict=True)
        return dict(zip(sectors.names, spans, strict=True))

    def _flow_faults(self, flow: Stream) -> list[Fault]:
        ends: tuple[Kind, Kind] = ("departure", "arrival")
        places = self._places
        faults = [
            (
                f"{key} {name!r} matches no flight's {key}, so the row limits nothing",
                suggestion(
                    name, [*places.members("*", kind), *places.areas], "Leave it empty for all"
                ),
            )
            for key, name, kind in zip(flow._fields[:2], flow[:2], ends, strict=True)
            if not places.members(name, kind)
        ]
        origins, destinations = map(set, map(places.members, flow[:2], ends))
        flights = Columns(self._scenario).flights
        named = None if flow.airline == "*" else airlines_named(self._scenario, flow.airline)
        if flights_named(self._scenario, flow.airline):
            return faults
        if named is not None and not named:
            known = set(flights.airline) - {""}
            remedy = f"They are {some(sorted(known), 12)}" if known else "Add that column to them"
            message = (
                f"airline {flow.airline!r} matches no flight's airline, so the row limits nothing"
            )
            faults.append((message, suggestion(flow.airline, known, remedy)))
        if faults or any(
            start in origins and end in destinations and (not named or flights.airline[k] in named)
            for k, (start, end) in enumerate(zip(flights.origin, flights.destination, strict=True))
        ):
            return faults
        whose = f" of {flow.airline!r}" * bool(named)
        message = (
            f"no flight{whose} goes from {flow[0]!r} to {flow[1]!r}, so the row limits nothing"
        )
        return [(message, "Check the origin and the destination")]

    def _share_faults(self, row: Share, effect: Effect) -> Iterator[Fault]:
        share, whole = f"{row.percent:g}%", "Give a whole number, with kind and per_min"
        if row.location in self._scenario.areas and self._timelines.at(row.location):
            message = f"{share} scales the members of {row.location!r}, not the area's own limit"
            yield message, f"{whole}, to change that"
        elif not effect.limited:
            yield f"no earlier row gives {row.location!r} such a limit to take {share} of", whole
        elif not effect.changes:
            yield f"{share} changes no limit, as it is rounded up", whole
        elif not row.percent:
            named = self._places.members(row.location, row.kind)
            if left := [place for place in named if place not in effect.limited]:
                yield f"0% does not close {some(left)}, for want of a limit to scale", whole

    def _narrow_blocks(self, row: Capacity) -> Iterator[Fault]:
        narrowest = self._scenario.settings.min_window_min
        if row.spread and self._scenario.settings.period_min < narrowest:
            yield (
                f"min_window_min ({narrowest}) is longer than a period, so each flight takes "
                "several of the rate's slots, and fewer pass than the row says",
                "Make min_window_min and period_min the same",
            )
        elif not row.spread and row.per_min < narrowest:
            yield (
                f"min_window_min ({narrowest}) is longer than per_min ({row.per_min}), so each "
                "flight counts in several blocks, and fewer pass than the row says",
                "Lower min_window_min, or give the rate over a longer time",
            )

    def _tighter(self, limit: Limit, row: Capacity) -> tuple[Limit, int] | None:
        """Another limit that lets no more through than the row does, and its capacity."""
        kinds = {limit.kind, *["movement"] * (limit.kind in ("departure", "arrival"))}
        for other in self._timelines.at(limit.location) if row.capacity else ():
            if other == limit or other.kind not in kinds or other.per_min < other.step_min:
                continue
            # The blocks of the other limit that it takes, at worst, to cover one of the row's.
            early = other.step_min - math.gcd(int(other.step_min), int(limit.step_min))
            stride = other.per_min - other.per_min % other.step_min
            count = 1 + math.ceil(max(0, early + limit.per_min - other.per_min) / stride)
            since = row.since and row.since - timedelta(minutes=early)
            later = timedelta(minutes=max(0, limit.per_min - limit.step_min))
            values = self._timelines.values(other, since, row.until and row.until + later)
            if other.flow in (ALL_FLIGHTS, limit.flow) and None not in values:
                most = max(value or 0 for value in values)
                if count * most <= row.capacity:
                    return other, most
        return None


def _rate(capacity: int, limit: Limit) -> str:
    return f"{capacity} per {limit.per_min} min ({limit_in_words(limit.kind, *limit.flow)})"


def _utc(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M}"
