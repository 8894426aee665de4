"""Input that is valid, but probably not what was meant. Rows count from 1."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property

from airslack.capacities.timelines import Limit, Timelines
from airslack.errors import Fault
from airslack.model.capacity import ALL_FLIGHTS, Capacity, Flow, Kind, Row, Share
from airslack.model.route import location_of
from airslack.wording import some, suggestion


class RowDoubts:
    """Judges capacity rows against the limits that `timelines` holds at the moment."""

    def __init__(self, timelines: Timelines) -> None:
        self._timelines, self._scenario = timelines, timelines.scenario
        self._of_flow: dict[Flow, list[Fault]] = {ALL_FLIGHTS: []}

    def of_row(self, row: Row) -> Iterator[Fault]:
        """Names that match nothing, and times that miss the blocks or the day. Ask first."""
        if row.flow not in self._of_flow:
            self._of_flow[row.flow] = self._flow_faults(row.flow)
        yield from self._of_flow[row.flow]
        limits = self._timelines.limits_of(row)
        if not self._timelines.members(row.location, row.kind):
            kind = f"{row.kind} " if row.kind else ""
            message = f"{row.location!r} matches no place with {kind}traffic, so limits nothing"
            names = {*self._timelines.members("*", row.kind), *self._scenario.areas}
            yield message, suggestion(row.location, names - {row.location}, "Check name and kind")
        elif isinstance(row, Share):
            yield from self._share_faults(row)
        elif row.capacity and row.kind != "occupancy":
            yield from self._narrow_blocks(row)
        yield from self.of_times(row.since, row.until, limits)

    def of_times(
        self, since: datetime | None, until: datetime | None, limits: Iterable[Limit]
    ) -> Iterator[Fault]:
        """For a span in which these limits are changed."""
        if not (since or until) or not (blocks := {limit[2:4] for limit in limits}):
            return
        start, (first, last) = self._scenario.start, self._day
        longest = timedelta(minutes=max(blocks)[0])
        if (since and since >= last) or (until and until + longest <= first):
            ends = ("from", since), ("until", until)
            span = " ".join(f"{key} {_utc(time)}" for key, time in ends if time)
            yield (
                f"nothing flies {span} UTC, so this changes nothing",
                f"Check the date and the zone: flights are from {_utc(first)} to {_utc(last)} UTC",
            )
            return
        for key, time in (("from", since), ("until", until)):
            seconds = (time - start).total_seconds() if time else 0
            if time and (missed := [step for _, step in blocks if seconds % (60 * step)]):
                yield (
                    f"{key} {_utc(time)[-5:]} is not the beginning of a block",
                    f"Blocks begin every {max(missed)} min from {start:%H:%M} UTC",
                )

    def repeated(self, row: Capacity) -> Iterator[Fault]:
        """A row that says what holds already. Ask before adding it."""
        limits = self._timelines.limits_of(row)
        if limits and all(self._values(k, row.since, row.until) == {row.capacity} for k in limits):
            message = f"{row.location} has {_rate(row.capacity, limits[0])} already"
            yield f"{message}, so the row changes nothing", "Check the capacity"

    def out_of_reach(self, rows: Sequence[Capacity]) -> Iterator[Fault]:
        """Rows that other limits keep the traffic below, every one. Ask once all are added."""
        limits = [(limit, row) for row in rows for limit in self._timelines.limits_of(row)]
        tighter = [self._tighter(*each) for each in limits]
        if tighter and all(tighter) and (first := tighter[0]):
            (other, capacity), row = first, rows[0]
            yield (
                f"{row.capacity} per {row.per_min} min never binds, as {_rate(capacity, other)} "
                f"still holds at {other.location}",
                "Limits of different lengths hold together, so change that one too",
            )

    def left_occupied(self, rows: Iterable[Capacity]) -> Iterator[Fault]:
        """Sectors that close for entries, but not for flights that are inside by then."""
        sectors = {
            sector: None
            for row in rows
            if row.kind == "entry" and not row.capacity and row.since and row.flow == ALL_FLIGHTS
            for sector in self._timelines.members(row.location, "entry")
            if self._in_use[sector][0] < row.since < self._in_use[sector][1]
            and not any(
                limit.kind == "occupancy" and None not in self._values(limit, row.since, row.until)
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
        timings = self._scenario.timings.values()
        first = min(timing.departure for timing in timings)
        last = max(timing.arrival_due + timing.max_delay for timing in timings)
        return self._scenario.time_of(first), self._scenario.time_of(last + 1)

    @cached_property
    def _in_use(self) -> dict[str, tuple[datetime, datetime]]:
        """For each sector, from the first possible entry until its last flight must have landed."""
        scenario, firsts, lasts = self._scenario, defaultdict(list), defaultdict(list)
        by_route = defaultdict(list)
        for flight in scenario.flights:
            by_route[flight.route].append(scenario.timings[flight.name])
        for route, timings in by_route.items():
            network, first = scenario.networks[route], min(t.departure for t in timings)
            last = max(timing.arrival_due + timing.max_delay for timing in timings)
            for node, earliest in zip(network.nodes[1:-1], network.earliest[1:-1], strict=True):
                firsts[location_of(node)].append(first + earliest)
                lasts[location_of(node)].append(last + 1)
        return {
            sector: (scenario.time_of(min(own)), scenario.time_of(max(lasts[sector])))
            for sector, own in firsts.items()
        }

    def _values(
        self, limit: Limit, since: datetime | None, until: datetime | None
    ) -> set[int | None]:
        timeline = self._timelines.at(limit.location).get(limit)
        return {part.capacity for part in timeline.within(since, until)} if timeline else {None}

    def _flow_faults(self, flow: Flow) -> list[Fault]:
        ends: tuple[Kind, Kind] = ("departure", "arrival")
        counted, areas = self._timelines.counted, self._scenario.areas
        faults = [
            (
                f"{key} {name!r} matches no flight's {key}, so the row limits nothing",
                suggestion(name, [*counted[kind], *areas], "Leave it empty for all"),
            )
            for key, name, kind in zip(flow._fields, flow, ends, strict=True)
            if not self._timelines.members(name, kind)
        ]
        origins, destinations = map(set, map(self._timelines.members, flow, ends))
        flights = self._scenario.flights
        if faults or any(f.origin in origins and f.destination in destinations for f in flights):
            return faults
        message = f"no flight goes from {flow[0]!r} to {flow[1]!r}, so the row limits nothing"
        return [(message, "Check the origin and the destination")]

    def _share_faults(self, row: Share) -> Iterator[Fault]:
        limits, share = self._timelines.limits_of(row), f"{row.percent:g}%"
        scaled = {k.location for k in limits if self._values(k, row.since, row.until) != {None}}
        whole = "Give a whole number, with kind and per_min"
        if row.location in self._scenario.areas and self._timelines.at(row.location):
            message = f"{share} scales the members of {row.location!r}, not the area's own limit"
            yield message, f"{whole}, to change that"
        elif not scaled:
            yield f"no earlier row gives {row.location!r} such a limit to take {share} of", whole
        elif not self._timelines.plain(row):
            yield f"{share} changes no limit, as it is rounded up", whole
        elif not row.percent:
            named = self._timelines.members(row.location, row.kind)
            if left := [place for place in named if place not in scaled]:
                yield f"0% does not close {some(left)}, for want of a limit to scale", whole

    def _narrow_blocks(self, row: Capacity) -> Iterator[Fault]:
        narrowest = self._scenario.settings.min_window_min
        if row.per_min < narrowest:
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
            values = self._values(other, since, row.until and row.until + later)
            if other.flow in (ALL_FLIGHTS, limit.flow) and None not in values:
                most = max(value or 0 for value in values)
                if count * most <= row.capacity:
                    return other, most
        return None


def _rate(capacity: int, limit: Limit) -> str:
    return f"{capacity} per {limit.per_min} min ({limit.kind})"


def _utc(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M}"
