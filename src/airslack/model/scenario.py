"""A day to plan: flights, routes, capacities and settings."""

import dataclasses
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from airslack.arguments import described
from airslack.errors import InputError, Problem
from airslack.model.capacity import Capacity
from airslack.model.flight import Flight, Timing
from airslack.model.route import Network, Route
from airslack.model.settings import KEYS, Settings
from airslack.model.validation import find_problems, moment
from airslack.runtime.collector import collector_paused
from airslack.wording import suggestion

# What each cached property is worked out from. A new period counts as a change of the flights.
_DERIVED = {
    "start": {"flights", "settings"},
    "networks": {"flights", "routes", "reroute"},
    "charged_routes": {"routes"},
    "timings": {"flights", "routes", "settings"},
    "rotations": {"flights"},
}


@dataclass(frozen=True, repr=False)
class Scenario:
    """A day to plan. It is validated when built, and never changed: `replace` gives a new one.

    Attributes:
        flights: The schedule.
        routes: The ways that the flights may take.
        capacities: The limits. A place without a row has none.
        settings: The rules that hold for every flight.
        geometry: A GeoJSON FeatureCollection for maps. Each feature has the properties `name`
            and `kind`: a `sector` outline or an `airport` point.
        areas: The members, names or patterns, of each group of places that a capacity row may
            name.

    Raises:
        InputError: With every fault found.
    """

    flights: Sequence[Flight]
    routes: Sequence[Route]
    capacities: Sequence[Capacity] = ()
    settings: Settings = field(default_factory=Settings)
    geometry: Mapping[str, Any] | None = field(default=None, hash=False)
    areas: Mapping[str, Sequence[str]] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        self._validate()

    def _validate(self, sound: Collection[str] = ()) -> None:
        for name, kind in (("flights", Flight), ("routes", Route), ("capacities", Capacity)):
            if name not in sound:
                object.__setattr__(self, name, _objects(name, getattr(self, name), kind))
        if not isinstance(self.settings, Settings):
            remedy = "Give a Settings, such as Settings(max_delay_min=60)"
            raise InputError(Problem(f"settings is {described(self.settings)}", remedy))
        if not isinstance(self.areas, Mapping):
            remedy = "Give a dict with a list of members for each area"
            raise InputError(Problem(f"areas is {described(self.areas)}", remedy))
        # A lone name is one member, not a sequence of letters.
        areas = {a: (m,) if isinstance(m, str) else tuple(m) for a, m in self.areas.items()}
        object.__setattr__(self, "areas", areas)
        parts = self.flights, self.routes, self.capacities, self.settings, self.areas
        with collector_paused():
            if problems := find_problems(*parts, sound):
                raise InputError(problems)

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name!r}: {len(self.flights):,} flights, "
            f"{len(self.routes):,} routes, {len(self.capacities):,} capacity rows>"
        )

    def replace(self, **changes: Any) -> "Scenario":
        """Change tables or settings: `replace(max_delay_min=60, capacities=[...])`.

        Args:
            **changes: Fields of `Scenario` or of `Settings`.

        Returns:
            A new scenario.

        Raises:
            InputError: A name is unknown, or the result is not valid.
        """
        parts = {f.name: changes.pop(f.name) for f in dataclasses.fields(self) if f.name in changes}
        if unknown := [key for key in changes if key not in KEYS]:
            listed = f"The settings are {', '.join(KEYS)}"
            raise InputError(
                Problem(f"{key!r} is not a setting", suggestion(key, KEYS, listed))
                for key in unknown
            )
        if changes:
            parts["settings"] = dataclasses.replace(parts.get("settings", self.settings), **changes)
        new = object.__new__(type(self))
        same = set()
        for name in (part.name for part in dataclasses.fields(self)):
            vars(new)[name] = parts.get(name, getattr(self, name))
            if getattr(new, name) is getattr(self, name):
                same.add(name)
        if getattr(new.settings, "period_min", None) != self.settings.period_min:
            same -= {"flights", "capacities"}
        new._validate(sound=same)
        if new.settings.reroute == self.settings.reroute:
            same.add("reroute")
        known = vars(self)
        vars(new).update({k: known[k] for k, on in _DERIVED.items() if k in known and on <= same})
        return new

    @property
    def name(self) -> str:
        """The name in its settings."""
        return self.settings.name

    @cached_property
    def start(self) -> datetime:
        """The beginning of period 0, in UTC."""
        if self.settings.start is not None:
            return self.settings.start.astimezone(UTC)
        first = min(flight.departure for flight in self.flights).astimezone(UTC)
        return first.replace(minute=0, second=0, microsecond=0)

    def period_of(self, time: datetime | str) -> int:
        """Turn a time into a period.

        Args:
            time: With a time zone, or as text.

        Returns:
            The period that holds it. Period 0 begins at `start`.

        Raises:
            InputError: It is no such time.
        """
        if not isinstance(time, datetime) or time.tzinfo is None:
            time = moment("time", time)
        return int((time - self.start).total_seconds() // (60 * self.settings.period_min))

    def time_of(self, period: int) -> datetime:
        """Turn a period into a time.

        Args:
            period: Counted from `start`.

        Returns:
            When it begins, in UTC.
        """
        return self.start + timedelta(minutes=int(period) * self.settings.period_min)

    @cached_property
    @collector_paused()
    def networks(self) -> Mapping[str, Network]:
        """The routes that some flight takes, in periods, by name."""
        used = {flight.route for flight in self.flights}
        period = self.settings.period_min
        networks = {r.name: r.network(period) for r in self.routes if r.name in used}
        if self.settings.reroute:
            return networks
        return {name: network.quickest_paths() for name, network in networks.items()}

    @cached_property
    def charged_routes(self) -> frozenset[str]:
        """The names of the routes on which some leg has a cost."""
        return frozenset(route.name for route in self.routes if any(route.costs.values()))

    @cached_property
    @collector_paused()
    def timings(self) -> Mapping[str, Timing]:
        """Each flight's rules in periods, by name."""
        settings, timings = self.settings, {}
        period, grace = settings.period_min, settings.on_time - 1
        shortest = {name: network.shortest for name, network in self.networks.items()}
        for flight in self.flights:
            departure, flying = self.period_of(flight.departure), shortest[flight.route]
            delay = settings.max_delay_min if flight.max_delay_min is None else flight.max_delay_min
            cancel = settings.cancel_cost if flight.cancel_cost is None else flight.cancel_cost
            timings[flight.name] = Timing(
                departure=departure,
                shortest=flying,
                departure_due=departure + grace,
                arrival_due=departure + grace + flying,
                max_delay=int(delay) // period,
                turnaround=math.ceil(flight.turnaround_min / period),
                cancel_cost=cancel,
                min_window=int(flight.min_window_min or settings.min_window_min) // period,
            )
        return timings

    @cached_property
    def rotations(self) -> tuple[tuple[Flight, ...], ...]:
        """The flights of each aircraft in flying order. An unlinked flight is a rotation of one."""
        following = {flight.previous: flight for flight in self.flights if flight.previous}
        chains = [[flight] for flight in self.flights if not flight.previous]
        for chain in chains:
            while chain[-1].name in following:
                chain.append(following[chain[-1].name])
        return tuple(tuple(chain) for chain in chains)


def _objects(name: str, given: Any, kind: type) -> tuple[Any, ...]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    items = tuple(given) if is_list and not hasattr(given, "columns") else (given,)
    for item in items:
        if not isinstance(item, kind):
            remedy = (
                f"Give a list of {kind.__name__} objects, or give tables to `scenario_from_frames`"
            )
            if kind is Capacity:
                remedy += ". Shares and events go to `solve` or `changes_for`"
            raise InputError(Problem(f"{name} cannot hold {described(item)}", remedy))
    return items


def first_period_from(scenario: Scenario, time: datetime) -> int:
    """The first period that begins at this time or later."""
    period = scenario.period_of(time)
    return period + (scenario.time_of(period) < time)
