"""A day's flights as columns, in the scenario's order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from airslack.model.airlines import airline_column, airlines_in
from airslack.model.arrays import Floats, Ints, numbers_of
from airslack.model.flight import Flight, Timing
from airslack.model.immutable import ReadOnlyDict, make_read_only
from airslack.model.misfits import Misfits
from airslack.model.settings import Settings
from airslack.support.runtime.collector import collector_paused

EPOCH, MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
NO_TIME = -(1 << 62)  # in place of a departure that could not be read
OWN_LIMITS = "max_ground_delay_min", "max_landing_delay_min"
UNLIMITED = 1 << 24  # periods, in place of an own limit
# The numbers that a flight may leave out.
OPTIONAL_NUMBERS = "max_delay_min", "cancel_cost", "min_window_min", *OWN_LIMITS


def microseconds(time: datetime) -> int:
    return (time - EPOCH) // MICROSECOND


def time_at(count: int) -> datetime:
    """The reverse of `microseconds`."""
    return EPOCH + int(count) * MICROSECOND


@dataclass(frozen=True, eq=False)
class FlightColumns:
    """The fields of `Flight`. A number that is not given is NaN."""

    name: list[str]
    origin: list[str]
    destination: list[str]
    departure: Ints  # in microseconds since 1970
    route: list[str]
    previous: list[str | None]
    turnaround_min: Floats
    weight: Floats
    max_delay_min: Floats
    cancel_cost: Floats
    min_window_min: Floats
    max_ground_delay_min: Floats
    max_landing_delay_min: Floats
    extra: Mapping[str, list[str | None]]
    misfits: Misfits = field(default_factory=Misfits)

    @classmethod
    def of(cls, flights: Sequence[Flight]) -> "FlightColumns":
        def cells(key: str) -> Any:
            return map(attrgetter(key), flights)

        for flight in flights:  # a later change could not reach the columns
            make_read_only(flight, "extra")
        misfits = Misfits()
        own: dict[str, Any] = {"route": misfits.route_names(cells("route"))}
        for key in ("name", "origin", "destination"):
            own[key] = misfits.texts(key, cells(key))
        for key in ("turnaround_min", "weight", *OPTIONAL_NUMBERS):
            own[key] = misfits.numbers(key, cells(key), key in OPTIONAL_NUMBERS)
        times = misfits.fitted("departure", cells("departure"), _is_time, None)
        previous = (name or None for name in cells("previous"))
        extras = misfits.fitted("extra", cells("extra"), _has_headers, {})
        keys = dict.fromkeys(key for extra in extras for key in extra)
        return cls(
            **own,
            departure=np.array([microseconds(t) if t else NO_TIME for t in times], dtype=np.int64),
            previous=misfits.fitted("previous", previous, lambda p: isinstance(p, str | None), ""),
            extra={key: [extra.get(key) for extra in extras] for key in keys},
            misfits=misfits,
        )

    def at(self, rows: Ints) -> "FlightColumns":
        def some(column: Any) -> Any:
            return (
                [column[row] for row in rows.tolist()] if isinstance(column, list) else column[rows]
            )

        keys = (f.name for f in fields(self) if f.name not in ("extra", "misfits"))
        own = {key: some(getattr(self, key)) for key in keys}
        return FlightColumns(**own, extra={key: some(cells) for key, cells in self.extra.items()})

    def objects(self) -> tuple[Flight, ...]:
        """A view of each flight."""
        return self._objects

    @cached_property
    @collector_paused()
    def _objects(self) -> tuple[Flight, ...]:
        times = {time: time_at(time) for time in set(self.departure.tolist())}
        rows = zip(*self.extra.values(), strict=True) if self.extra else [()] * len(self)
        extra = [
            ReadOnlyDict({k: v for k, v in zip(self.extra, row, strict=True) if v is not None})
            for row in rows
        ]
        columns: tuple[Any, ...] = (
            *(self.name, self.origin, self.destination, map(times.get, self.departure.tolist())),
            *(self.route, self.previous, _whole(self.turnaround_min), self.weight.tolist()),
            *(_whole(self.max_delay_min), _given(self.cancel_cost), extra),
            *(_whole(getattr(self, key)) for key in ("min_window_min", *OWN_LIMITS)),
        )
        return tuple(map(Flight, *columns))

    def __len__(self) -> int:
        return len(self.name)

    @cached_property
    def number(self) -> dict[str, int]:
        """Each flight's row, by its name."""
        return dict(zip(self.name, range(len(self)), strict=True))

    @cached_property
    def airline(self) -> list[str]:
        """From its column, or else from the flights' names. It is empty where unknown."""
        column = airline_column(self.extra)
        codes = self.extra[column] if column else airlines_in(self.name)
        return [str(code or "") for code in codes] if codes else [""] * len(self)

    @cached_property
    def before(self) -> Ints:
        """The row of the aircraft's previous flight, or -1."""
        return numbers_of(self.previous, self.number)

    @cached_property
    def chains(self) -> tuple[Ints, Ints]:
        """The row of each flight's first in its rotation, and how many flights come before it."""
        first = np.where(self.before < 0, np.arange(len(self)), self.before)
        depth = (self.before >= 0).astype(np.int64)
        for _ in range(len(self).bit_length()):  # each pass looks twice as far back
            depth, first = depth + depth[first], first[first]
        return first, depth

    @cached_property
    def in_rotations(self) -> Ints:
        """The rows, aircraft by aircraft and in flying order."""
        return np.lexsort(self.chains[::-1])

    @cached_property
    def rotations(self) -> tuple[tuple[Flight, ...], ...]:
        flights = tuple(map(self.objects().__getitem__, self.in_rotations.tolist()))
        starts = np.flatnonzero(self.before[self.in_rotations] < 0).tolist()
        return tuple(flights[first:end] for first, end in pairwise([*starts, len(flights)]))

    def held_to(self, limits: Mapping[str, tuple[float, float]]) -> "FlightColumns":
        """These flights also keep to these ground and landing delays, and are not cancelled."""
        number = numbers_of(list(limits), self.number)
        rows, values = number[number >= 0], np.array([*limits.values()]).reshape(-1, 2)[number >= 0]
        own: dict[str, Any] = {k: getattr(self, k).copy() for k in (*OWN_LIMITS, "cancel_cost")}
        for key, most in zip(OWN_LIMITS, values.T, strict=True):
            own[key][rows] = np.fmin(own[key][rows], most)
        own["cancel_cost"][rows] = np.inf
        return replace(self, **own)

    def own(self, key: str, settings: Settings) -> Floats:
        """Each flight's own value or else the setting of that name; NaN if there is neither."""
        values, default = getattr(self, key), getattr(settings, key, None)
        return np.where(np.isnan(values), np.nan if default is None else float(default), values)


def _is_time(value: object) -> bool:
    """In the first and the last year, a time may have no equal in UTC."""
    return isinstance(value, datetime) and value.tzinfo is not None and 1 < value.year < 9999


def _has_headers(extra: object) -> bool:
    return isinstance(extra, dict) and all(isinstance(key, str) for key in extra)


def _given(values: Floats) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]


def _whole(values: Floats) -> list[float | None]:
    return [int(v) if v is not None and v.is_integer() else v for v in _given(values)]


class Timings(NamedTuple):
    """The fields of `Timing` and the own limits, with an element for each flight."""

    departure: Ints
    shortest: Ints
    departure_due: Ints
    arrival_due: Ints
    max_delay: Ints
    turnaround: Ints
    cancel_cost: Floats  # NaN if it may not be cancelled
    min_window: Ints
    max_ground_delay: Ints  # UNLIMITED if it has none
    max_landing_delay: Ints

    @classmethod
    def of(
        cls, flights: FlightColumns, shortest: Ints, settings: Settings, start: datetime
    ) -> "Timings":
        period = int(settings.period_min)
        departure = (flights.departure - microseconds(start)) // (60_000_000 * period)
        cancel_cost = flights.own("cancel_cost", settings)
        due = departure + int(settings.on_time) - 1
        return cls(
            *(departure, shortest, due, due + shortest),
            max_delay=flights.own("max_delay_min", settings).astype(np.int64) // period,
            turnaround=np.ceil(flights.turnaround_min / period).astype(np.int64),
            cancel_cost=np.where(cancel_cost == np.inf, np.nan, cancel_cost),
            min_window=flights.own("min_window_min", settings).astype(np.int64) // period,
            max_ground_delay=_periods_within(flights.max_ground_delay_min, period),
            max_landing_delay=_periods_within(flights.max_landing_delay_min, period),
        )

    @property
    def last_take_off(self) -> Ints:
        """The last period in which a narrowest window can open, with no time lost in the air."""
        late = self.departure_due + self.max_delay - self.min_window + 1
        own = np.minimum(self.max_ground_delay, self.max_landing_delay)
        return np.asarray(np.minimum(late, self.departure + own))

    def objects(self) -> list[Timing]:
        columns = self[: len(Timing._fields)]
        cells = [_given(c) if c is self.cancel_cost else c.tolist() for c in columns]  # type: ignore[arg-type]
        return [*map(Timing._make, zip(*cells, strict=True))]


def _periods_within(minutes: Floats, period: int) -> Ints:
    return np.asarray(np.nan_to_num(minutes // period, nan=UNLIMITED), dtype=np.int64)
