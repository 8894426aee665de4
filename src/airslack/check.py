"""The rules, written a second time.

Nothing here comes from the engine, nor from the model's rounding and block numbering that the
engine builds on: only the scenario's raw values and the plan's tables.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from fnmatch import fnmatchcase
from graphlib import TopologicalSorter
from itertools import pairwise

import polars as pl

from airslack.model.capacity import Capacity
from airslack.model.flight import Flight
from airslack.model.route import Route
from airslack.model.scenario import Scenario
from airslack.plan import Plan

_Path = list[tuple[str, int, int]]  # node, first period, last period


@dataclass(frozen=True)
class Violation:
    """A broken rule. `flight` lists all those counted where the rule is `capacity`."""

    rule: str
    detail: str
    flight: str | None = None
    place: str | None = None
    time: datetime | None = None

    def __str__(self) -> str:
        when = self.time and f"{self.time:%Y-%m-%d %H:%M} UTC"
        where = ", ".join(part for part in (self.place, when) if part)
        if self.rule == "capacity":
            return f"capacity: {where}: {self.detail} ({self.flight})"
        return ": ".join(part for part in (self.rule, self.flight, where, self.detail) if part)


def check_plan(scenario: Scenario, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks, under the settings and capacities of its own run."""
    return list(_Judge(plan.rules(scenario), plan).violations())


class _Legs:
    """A route's legs in periods."""

    def __init__(self, route: Route, period_min: int) -> None:
        into = defaultdict(list)
        for leg in route.legs:
            into[leg.head].append(leg)
        sorter = TopologicalSorter({head: [leg.tail for leg in into[head]] for head in into})
        least: dict[str, float] = {}
        for node in sorter.static_order():
            least[node] = min((least[leg.tail] + leg.minutes for leg in into[node]), default=0.0)
        self.origin, *_, self.destination = least
        self._least, self._period_min = least, period_min
        self._minutes = {leg[:2]: leg.minutes for leg in route.legs}
        self.shortest = self._rounded(least[self.destination])

    def periods(self, tail: str, head: str) -> int | None:
        if (tail, head) not in self._minutes:
            return None
        before = self._least[tail]
        return self._rounded(before + self._minutes[tail, head]) - self._rounded(before)

    def _rounded(self, minutes: float) -> int:
        return int(minutes / self._period_min + 0.5 + 1e-9)


class _Judge:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.settings, self.plan = scenario, scenario.settings, plan
        self.period = timedelta(minutes=self.settings.period_min)
        self.paths: dict[str, _Path] = defaultdict(list)
        self.spans: dict[tuple[str, str], list[tuple[int, int, str]]] = defaultdict(list)
        self.figures: dict[str, float] = dict.fromkeys(
            ("delay_cost", "total_width_min", "shortfall"), 0
        )

    def violations(self) -> Iterator[Violation]:
        yield from self._read_windows()
        flights = {flight.name: flight for flight in self.scenario.flights}
        for name in sorted(self.paths.keys() - flights.keys()):
            yield Violation("flight", "is not in the scenario", name)
        routes = {route.name: route for route in self.scenario.routes}
        legs: dict[str, _Legs] = {}
        cancelled = set(self.plan.flights.filter("cancelled")["flight"])
        for name, flight in flights.items():
            if flight.route not in legs:
                legs[flight.route] = _Legs(routes[flight.route], self.settings.period_min)
            if path := self.paths.get(name):
                yield from self._path(name, path, legs[flight.route])
                yield from self._times(flight, path, legs[flight.route].shortest)
                self._count(name, path)
            else:
                yield from self._cancellation(flight, name in cancelled)
        yield from self._capacities()
        for key, value in self.figures.items():
            stated = getattr(self.plan.summary, key)
            if stated is not None and not math.isclose(stated, value, rel_tol=1e-9, abs_tol=1e-4):
                yield Violation(
                    "summary", f"{key} is given as {stated}, but the windows make {value}"
                )

    def _read_windows(self) -> Iterator[Violation]:
        step = 60 * self.settings.period_min
        rows = self.plan.windows.sort("seq", maintain_order=True).select(
            "flight",
            "node",
            (pl.col("opens", "closes") - self.scenario.start).dt.total_seconds(),
            "width_min",
        )
        for name, node, opens, closes, width in rows.iter_rows():
            if opens % step or closes % step:
                yield self._at(
                    "period", "the window is not made of whole periods", name, node, opens // step
                )
            elif width is not None and 60 * width != closes - opens:
                yield self._at(
                    "width",
                    f"width_min {width} is not closes less opens",
                    name,
                    node,
                    opens // step,
                )
            self.paths[name].append((node, opens // step, closes // step - 1))

    def _at(self, rule: str, detail: str, flight: str, place: str, period: int) -> Violation:
        return Violation(rule, detail, flight, place, self.scenario.start + period * self.period)

    def _path(self, name: str, path: _Path, legs: _Legs) -> Iterator[Violation]:
        settings, minutes = self.settings, self.settings.period_min
        if (path[0][0], path[-1][0]) != (legs.origin, legs.destination):
            detail = f"the windows do not run from {legs.origin} to {legs.destination}"
            yield self._at("path", detail, name, *path[0][:2])
        for node, first, last in path:
            width = (last - first + 1) * minutes
            if not settings.min_window_min <= width <= settings.max_window_min:
                detail = (
                    f"{width} min is outside {settings.min_window_min} to {settings.max_window_min}"
                )
                yield self._at("width", detail, name, node, first)
            self.figures["total_width_min"] += width
            self.figures["shortfall"] += ((settings.max_window_min - width) // minutes) ** 2
        for (tail, opened, closed), (head, opens, closes) in pairwise(path):
            if (needed := legs.periods(tail, head)) is None:
                yield self._at("path", f"the route has no leg from {tail}", name, head, opens)
            elif opens - opened < needed or closes - closed < needed:
                detail = f"the leg from {tail} takes {needed * minutes} min"
                yield self._at("flying time", detail, name, head, opens)

    def _times(self, flight: Flight, path: _Path, shortest: int) -> Iterator[Violation]:
        settings, minutes, name = self.settings, self.settings.period_min, flight.name
        (origin, opens, closes), (destination, lands_from, lands_by) = path[0], path[-1]
        scheduled = (flight.departure - self.scenario.start) // self.period
        due = scheduled + settings.on_time_min // minutes - 1
        late = max(0, closes - due), max(0, lands_by - due - shortest)
        self.figures["delay_cost"] += flight.weight * (
            late[0] ** settings.departure_exponent
            + late[1] ** settings.arrival_exponent
            + settings.airborne_weight * (lands_from - opens - shortest)
        )
        extra = (lands_by - opens + 1 - shortest) * minutes
        if extra > settings.max_extra_duration_min:
            detail = f"{extra} min over the shortest; at most {settings.max_extra_duration_min}"
            yield self._at("duration", detail, name, destination, lands_from)
        now = self.plan.summary.now
        if now and self.scenario.start + opens * self.period <= now:
            return  # it left before the re-plan, whatever the schedule has become since
        if opens < scheduled:
            yield self._at(
                "early start", "opens before the scheduled departure", name, origin, opens
            )
        allowed = settings.max_delay_min if flight.max_delay_min is None else flight.max_delay_min
        for periods, place, time in zip(
            late, (origin, destination), (opens, lands_from), strict=True
        ):
            if periods * minutes > allowed:
                detail = f"{periods * minutes} min late; at most {allowed}"
                yield self._at("lateness", detail, name, place, time)
        if flight.previous and not self.paths.get(flight.previous):
            detail = f"its aircraft never arrives, as {flight.previous} is not flown"
            yield self._at("turnaround", detail, name, origin, opens)
        elif flight.previous:
            ground = (opens - self.paths[flight.previous][-1][2]) * minutes
            if ground < flight.turnaround_min:
                detail = f"{ground} min after {flight.previous}; at least {flight.turnaround_min:g}"
                yield self._at("turnaround", detail, name, origin, opens)

    def _cancellation(self, flight: Flight, listed: bool) -> Iterator[Violation]:
        cost = self.settings.cancel_cost if flight.cancel_cost is None else flight.cancel_cost
        if not listed:
            yield Violation(
                "flight", "has no windows", flight.name, flight.origin, flight.departure
            )
        elif cost is None:
            yield Violation(
                "cancellation", "has no cancel_cost", flight.name, flight.origin, flight.departure
            )
        else:
            self.figures["delay_cost"] += cost

    def _count(self, name: str, path: _Path) -> None:
        for index, (node, first, last) in enumerate(path):
            place = node.split("#")[0]
            if index in (0, len(path) - 1):
                self.spans[place, "arrival" if index else "departure"].append((first, last, name))
                self.spans[place, "movement"].append((first, last, name))
            else:
                self.spans[place, "entry"].append((first, last, name))
                self.spans[place, "occupancy"].append((first, path[index + 1][2], name))

    def _capacities(self) -> Iterator[Violation]:
        limits: dict[tuple[str, str, int, int], list[Capacity]] = defaultdict(list)
        for row in self.scenario.capacities:
            places = [row.location]
            if {"*", "?"} & set(row.location):
                pattern = row.location.replace("[", "[[]")
                places = [
                    p for p, kind in self.spans if kind == row.kind and fnmatchcase(p, pattern)
                ]
            length, step = (
                int(m) // self.settings.period_min
                for m in (row.per_min, row.step_min or row.per_min)
            )
            for place in places:
                limits[place, row.kind, length, step].append(row)
        for (place, kind, length, step), rows in limits.items():
            spans = self.spans.get((place, kind), [])
            lowest = min(row.capacity for row in rows)
            loads = Counter(
                begin
                for first, last, _ in spans
                for begin in range(last // step * step, max(first, last - 10_000) - length, -step)
            )
            for begin, load in sorted(loads.items()):
                if load > lowest and (capacity := self._capacity(rows, begin)) < load:
                    inside = [
                        name
                        for first, last, name in spans
                        if first < begin + length and last >= begin
                    ]
                    minutes = length * self.settings.period_min
                    detail = f"{kind} count of {load} in {minutes} min, capacity {capacity}"
                    yield self._at("capacity", detail, ", ".join(inside), place, begin)

    def _capacity(self, rows: list[Capacity], begin: int) -> float:
        for row in reversed(rows):
            since, until = (
                None if time is None else (time - self.scenario.start) // self.period
                for time in (row.since, row.until)
            )
            if (since is None or since <= begin) and (until is None or begin < until):
                return row.capacity
        return math.inf
