"""A day to plan: flights, routes, capacities and settings."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any, cast

import numpy as np

from airslack.model.arrays import Ints, numbered, numbers_of
from airslack.model.capacity import Capacity
from airslack.model.flight import Flight, Timing
from airslack.model.flight_columns import FlightColumns, Timings, time_at
from airslack.model.graph import Graph
from airslack.model.immutable import ReadOnlyDict, remembered
from airslack.model.leg_columns import LegColumns
from airslack.model.route import Network, Route
from airslack.model.settings import KEYS, Settings
from airslack.model.validation import find_problems, moment
from airslack.support.arguments import described
from airslack.support.errors import InputError, Problem
from airslack.support.notebook import card
from airslack.support.runtime.collector import collector_paused
from airslack.support.wording import suggestion


class _AsColumns:
    """A field that takes objects or columns, stores columns, and gives views of their rows."""

    def __init__(self, kind: type, columns: type[FlightColumns | LegColumns], stored: str) -> None:
        self._kind, self._columns, self._stored = kind, columns, stored

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, day: object, owner: type) -> Any:
        # The class itself has no columns, and the AttributeError says that there is no default.
        return getattr(day, self._stored).objects()

    def __set__(self, day: object, given: Any) -> None:
        if not isinstance(given, self._columns):
            with collector_paused():
                given = self._columns.of(_objects(self._name, given, self._kind))
        object.__setattr__(day, self._stored, given)


class _Stored:
    """It stands apart from `Scenario`, where these would pass for fields and their defaults."""

    _flight_columns: FlightColumns
    _leg_columns: LegColumns
    flights: Any = _AsColumns(Flight, FlightColumns, "_flight_columns")
    routes: Any = _AsColumns(Route, LegColumns, "_leg_columns")


@dataclass(frozen=True, repr=False)
class Scenario(_Stored):
    """A day to plan. It is validated when built, and never changed: `replace` gives a new one.

    Attributes:
        flights: The schedule. Like the routes, it is kept as columns, and read as a tuple of
            read-only views whose times are in UTC.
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
        object.__setattr__(self, "capacities", _objects("capacities", self.capacities, Capacity))
        for name, kind, remedy in (
            ("settings", Settings, "Give a Settings, such as Settings(max_delay_min=60)"),
            ("areas", Mapping, "Give a dict with a list of members for each area"),
        ):
            if not isinstance(given := getattr(self, name), kind):
                message = f"{name} is {described(given)}"
                raise InputError(Problem(message, remedy, field=name, code="type"))
        object.__setattr__(self, "areas", _areas(self.areas))
        columns = self._flight_columns, self._leg_columns
        if problems := find_problems(*columns, self.capacities, self.settings, self.areas):
            raise InputError(problems)

    def __repr__(self) -> str:
        return (
            f"<Scenario {self.name!r}: {len(self._flight_columns):,} flights, "
            f"{len(self._leg_columns.routes):,} routes, {len(self.capacities):,} capacity rows>"
        )

    def _repr_html_(self) -> str:
        flights, settings = self._flight_columns, self.settings
        first, last = time_at(flights.departure.min()), time_at(flights.departure.max())
        facts = {
            "Flights": f"{len(flights):,}, on {len(self._leg_columns.routes):,} routes",
            "Airports": f"{len({*flights.origin, *flights.destination}):,}",
            "Departures": f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC",
            "Capacity rows": f"{len(self.capacities):,}",
            "Windows": f"{settings.min_window_min} to {settings.max_window_min} min wide",
            "Longest delay": f"{settings.max_delay_min} min",
        }
        return card(f"The scenario {self.name}", facts.items(), filter(None, [settings.note]))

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
                Problem(
                    f"{key!r} is not a setting",
                    suggestion(key, KEYS, listed),
                    field=key,
                    code="unknown",
                )
                for key in unknown
            )
        if changes:
            parts["settings"] = dataclasses.replace(parts.get("settings", self.settings), **changes)
        # Columns that stay bring along all that has been worked out from them.
        columns: dict[str, Any] = {"flights": self._flight_columns, "routes": self._leg_columns}
        return dataclasses.replace(self, **columns | parts)

    @property
    def name(self) -> str:
        """The name in its settings."""
        return self.settings.name

    @cached_property
    def start(self) -> datetime:
        """The beginning of period 0, in UTC."""
        return _start(self._flight_columns, self.settings)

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
    def networks(self) -> Mapping[str, Network]:
        """The routes that some flight takes, in periods, by name."""
        return _graph(self._flown[0], self.settings.period_min, self.settings.reroute)

    @property
    def charged_routes(self) -> frozenset[str]:
        """The names of the routes on which some leg has a cost."""
        return self._leg_columns.charged_routes

    @cached_property
    def timings(self) -> Mapping[str, Timing]:
        """Each flight's rules in periods, by name."""
        return _by_name(self._flight_columns, self._timing_columns)

    @property
    def rotations(self) -> tuple[tuple[Flight, ...], ...]:
        """The flights of each aircraft in flying order. An unlinked flight is a rotation of one."""
        return self._flight_columns.rotations

    @cached_property
    def _flown(self) -> tuple[LegColumns, Ints]:
        return _flown_by(self._leg_columns, self._flight_columns.route)

    @cached_property
    def _timing_columns(self) -> Timings:
        return _timings(self._flight_columns, Columns(self).graph, self._flown[1], self.settings)


class Columns:
    """A scenario as columns, for work on a whole day. Each is kept once it is made."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    @property
    def flights(self) -> FlightColumns:
        return self._scenario._flight_columns

    @property
    def legs(self) -> LegColumns:
        return self._scenario._leg_columns

    @property
    def flown_legs(self) -> LegColumns:
        """Those of the routes that some flight takes."""
        return self._scenario._flown[0]

    @property
    def graph(self) -> Graph:
        return cast(Graph, self._scenario.networks)

    @property
    def route(self) -> Ints:
        """Each flight's route in `graph` and in `flown_legs`."""
        return self._scenario._flown[1]

    @property
    def timings(self) -> Timings:
        return self._scenario._timing_columns


def _start(flights: FlightColumns, settings: Settings) -> datetime:
    if settings.start is not None:
        return settings.start.astimezone(UTC)
    return time_at(flights.departure.min()).replace(minute=0, second=0, microsecond=0)


@remembered
def _flown_by(legs: LegColumns, routes: list[str]) -> tuple[LegColumns, Ints]:
    """The legs of these routes, and the number of each among them."""
    taken = set(routes)
    flown = legs.only(np.array([route in taken for route in legs.routes]))
    return flown, numbers_of(routes, numbered(flown.routes))


@remembered
def _graph(legs: LegColumns, period_min: int, reroute: bool) -> Graph:
    return Graph(legs, period_min, reroute)


@remembered
def _timings(flights: FlightColumns, graph: Graph, route: Ints, settings: Settings) -> Timings:
    return Timings.of(flights, graph.shortest[route], settings, _start(flights, settings))


@remembered
@collector_paused()
def _by_name(flights: FlightColumns, timings: Timings) -> Mapping[str, Timing]:
    return ReadOnlyDict(zip(flights.name, timings.objects(), strict=True))


def _areas(given: Mapping[str, Any]) -> Mapping[str, Sequence[str]]:
    if type(given) is ReadOnlyDict and all(type(own) is tuple for own in given.values()):
        return given
    # A lone name is one member, not a sequence of letters.
    return ReadOnlyDict((a, tuple(own) if _is_list(own) else (own,)) for a, own in given.items())


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str)


def _objects(name: str, given: Any, kind: type) -> tuple[Any, ...]:
    items = tuple(given) if _is_list(given) and not hasattr(given, "columns") else (given,)
    for item in items:
        if not isinstance(item, kind):
            remedy = (
                f"Give a list of {kind.__name__} objects, or give tables to `scenario_from_frames`"
            )
            if kind is Capacity:
                remedy += ". Shares and events go to `solve` or `changes_for`"
            message = f"{name} cannot hold {described(item)}"
            raise InputError(Problem(message, remedy, field=name, code="type"))
    return items


def first_period_from(scenario: Scenario, time: datetime) -> int:
    """The first period that begins at this time or later."""
    period = scenario.period_of(time)
    return period + (scenario.time_of(period) < time)
