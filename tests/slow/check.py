"""The rules, applied one window at a time: the slow twin of `check_plan`."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta
from fnmatch import fnmatchcase
from graphlib import TopologicalSorter
from itertools import pairwise

import polars as pl

from airslack.check import Violation
from airslack.model.capacity import Capacity
from airslack.model.flight import Flight
from airslack.model.route import Route
from airslack.model.scenario import Scenario
from airslack.plan import Plan
from by_hand import slots

_Path = list[tuple[str, int, int]]  # node, first period, last period
_Span = tuple[int, int, Flight, str | None]  # first period, last period, flight, sector before
_FIGURES = (
    *("delay_cost", "total_width_min", "shortfall", "ground_delay_min", "held_flights"),
    *("longest_hold_min", "landing_delay_min", "detour_min"),
)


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
        self.costs = route.costs
        self.shortest = self._rounded(least[self.destination])

    def periods(self, tail: str, head: str) -> int | None:
        if (tail, head) not in self._minutes:
            return None
        before = self._least[tail]
        return self._rounded(before + self._minutes[tail, head]) - self._rounded(before)

    def lost(self, tail: str, head: str) -> float:
        """The minutes that a leg loses against the quickest way to its head."""
        if (tail, head) not in self._minutes:
            return 0.0
        reached = self._least[tail] + self._minutes[tail, head]
        return reached - self._least[head] if reached > self._least[head] + 1e-9 else 0.0

    def _rounded(self, minutes: float) -> int:
        return int(minutes / self._period_min + 0.5 + 1e-9)


class _Judge:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario, self.settings, self.plan = scenario, scenario.settings, plan
        self.period = timedelta(minutes=self.settings.period_min)
        self.paths: dict[str, _Path] = defaultdict(list)
        self.spans: dict[tuple[str, str], list[_Span]] = defaultdict(list)
        self.figures: dict[str, float] = dict.fromkeys(_FIGURES, 0)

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
                yield from self._path(flight, path, legs[flight.route])
                yield from self._times(flight, path, legs[flight.route].shortest)
                self._count(flight, path)
            else:
                yield from self._cancellation(flight, name in cancelled)
        yield from self._capacities()
        for key, value in self.figures.items():
            stated = getattr(self.plan.summary, key)
            slack = 0.01 if key == "detour_min" else 1e-4
            if stated is not None and not math.isclose(stated, value, rel_tol=1e-9, abs_tol=slack):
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

    def _path(self, flight: Flight, path: _Path, legs: _Legs) -> Iterator[Violation]:
        settings, minutes, name = self.settings, self.settings.period_min, flight.name
        narrowest = flight.min_window_min or settings.min_window_min
        if (path[0][0], path[-1][0]) != (legs.origin, legs.destination):
            detail = f"the windows do not run from {legs.origin} to {legs.destination}"
            yield self._at("path", detail, name, *path[0][:2])
        for node, first, last in path:
            width = (last - first + 1) * minutes
            if not narrowest <= width <= settings.max_window_min:
                detail = f"{width} min is outside {narrowest} to {settings.max_window_min}"
                yield self._at("width", detail, name, node, first)
            self.figures["total_width_min"] += width
            self.figures["shortfall"] += ((settings.max_window_min - width) // minutes) ** 2
        for (tail, opened, closed), (head, opens, closes) in pairwise(path):
            if (needed := legs.periods(tail, head)) is None:
                yield self._at("path", f"the route has no leg from {tail}", name, head, opens)
            elif opens - opened < needed or closes - closed < needed:
                detail = f"the leg from {tail} takes {needed * minutes} min"
                yield self._at("flying time", detail, name, head, opens)
            lost = legs.lost(tail, head)
            if lost and not settings.reroute:
                detail = f"the leg from {tail} adds {lost:g} min, and reroute is false"
                yield self._at("reroute", detail, name, head, opens)
            self.figures["detour_min"] += lost
            self.figures["delay_cost"] += flight.weight * (
                settings.detour_weight * lost + legs.costs.get((tail, head), 0)
            )

    def _times(self, flight: Flight, path: _Path, shortest: int) -> Iterator[Violation]:
        settings, minutes, name = self.settings, self.settings.period_min, flight.name
        (origin, opens, closes), (destination, lands_from, lands_by) = path[0], path[-1]
        scheduled = (flight.departure - self.scenario.start) // self.period
        due = scheduled + settings.on_time_min // minutes - 1
        late = max(0, closes - due), max(0, lands_by - due - shortest)
        held, figures = max(0, opens - scheduled), self.figures
        figures["ground_delay_min"] += held * minutes
        figures["held_flights"] += held > 0
        figures["longest_hold_min"] = max(figures["longest_hold_min"], held * minutes)
        figures["landing_delay_min"] += max(0, lands_from - scheduled - shortest) * minutes
        figures["delay_cost"] += flight.weight * (
            late[0] ** settings.departure_exponent
            + late[1] ** settings.arrival_exponent
            + settings.airborne_weight * (lands_from - opens - shortest)
            + settings.ground_weight * held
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
        for key, place, time, delay in (
            ("max_ground_delay_min", origin, opens, opens - scheduled),
            ("max_landing_delay_min", destination, lands_from, lands_from - scheduled - shortest),
        ):
            if (most := getattr(flight, key)) is not None and delay * minutes > most:
                detail = f"delayed by {delay * minutes} min; its {key} is {most:g}"
                yield self._at("own limit", detail, name, place, time)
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

    def _count(self, flight: Flight, path: _Path) -> None:
        for index, (node, first, last) in enumerate(path):
            place = node.split("#")[0]
            if index in (0, len(path) - 1):
                for kind in ("arrival" if index else "departure", "movement"):
                    self.spans[place, kind].append((first, last, flight, None))
            else:
                before = path[index - 1][0].split("#")[0] if index > 1 else None
                self.spans[place, "entry"].append((first, last, flight, before))
                self.spans[place, "occupancy"].append((first, path[index + 1][2], flight, before))

    def _within(self, place: str, name: str) -> bool:
        patterns = self.scenario.areas.get(name, (name,))
        return any(fnmatchcase(place, pattern.replace("[", "[[]")) for pattern in patterns)

    def _counted(self, name, kind, origin, destination, airline):
        spans = self.spans.get((name, kind), [])
        if name in self.scenario.areas:
            spans = [
                span
                for (place, other), own in self.spans.items()
                if other == kind and self._within(place, name)
                for span in own
                if not (span[3] and self._within(span[3], name))
            ]
        if airline != "*":
            spans = [
                s
                for s in spans
                if ((own := s[2].extra.get("airline")) and self._within(own, airline))
                or f"flight:{s[2].name}" in self.scenario.areas.get(airline, ())
            ]
        if (origin, destination) == ("*", "*"):
            return spans
        return [
            span
            for span in spans
            if self._within(span[2].origin, origin)
            and self._within(span[2].destination, destination)
        ]

    def _capacities(self) -> Iterator[Violation]:
        limits = defaultdict(list)
        for row in self.scenario.capacities:
            places = [row.location]
            if {"*", "?"} & set(row.location) and row.location not in self.scenario.areas:
                places = [
                    p
                    for p, kind in self.spans
                    if kind == row.kind and self._within(p, row.location)
                ]
            length, step = (
                1 if row.spread else int(m) // self.settings.period_min
                for m in (row.per_min, row.step_min or row.per_min)
            )
            for place in places:
                flow = row.origin or "*", row.destination or "*", row.airline or "*"
                limits[place, row.kind, length, step, *flow].append(row)
        for (place, kind, length, step, origin, destination, airline), rows in limits.items():
            spans = self._counted(place, kind, origin, destination, airline)
            loads = Counter(
                begin
                for first, last, *_ in spans
                for begin in range(last // step * step, max(first, last - 10_000) - length, -step)
            )
            ends = ("of", airline), ("from", origin), ("to", destination)
            flow_text = "".join(f" {word} {end}" for word, end in ends if end != "*")
            for begin, load in sorted(loads.items()):
                if (capacity := self._capacity(place, rows, begin)) < load:
                    inside = [
                        flight.name
                        for first, last, flight, _ in spans
                        if first < begin + length and last >= begin
                    ]
                    minutes = length * self.settings.period_min
                    detail = (
                        f"{kind} count of {load}{flow_text} in {minutes} min, capacity {capacity}"
                    )
                    yield self._at("capacity", detail, ", ".join(inside), place, begin)

    def _capacity(self, place: str, rows: list[Capacity], begin: int) -> float:
        time = self.scenario.start + begin * self.period
        for row in reversed(rows):
            if (row.since is None or row.since <= time) and (row.until is None or time < row.until):
                rate = row.capacity, row.per_min, row.since, row.basis == "published", begin
                return slots(self.scenario, place, row.kind, *rate) if row.spread else row.capacity
        return math.inf
