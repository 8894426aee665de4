"""A limit on the traffic at a place."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, NamedTuple, get_args

from airslack.errors import InputWarning, Problem
from airslack.times import read_times_of

Kind = Literal["departure", "arrival", "movement", "entry", "occupancy"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class Flow(NamedTuple):
    """The flights that a limit counts.

    Attributes:
        origin: An airport, a pattern or an area. `*` is any.
        destination: The same for the other end.
    """

    origin: str = "*"
    destination: str = "*"

    @property
    def as_written(self) -> tuple[str | None, str | None]:
        """The two ends as a row gives them, with None for any."""
        origin, destination = (None if end == "*" else end for end in self)
        return origin, destination


ALL_FLIGHTS = Flow()


@dataclass(frozen=True, slots=True)
class Capacity:
    """A row of capacities.csv. Of the rows that cover a block, the last wins.

    Attributes:
        location: A place, a pattern with `*` and `?`, or an area.
        kind: "departure", "arrival", "movement" (both), "entry" or "occupancy".
        capacity: The most flights in each block. 0 closes the place.
        per_min: The length of a block.
        step_min: How often a block begins. By default `per_min`, so that blocks do not overlap.
        since: The row covers blocks that begin from this time on. The file calls it `from`.
            Like every time, it may be text, such as "2030-01-01 14:00 America/Chicago".
        until: The row covers blocks that begin before this time.
        origin: Count only flights from this airport, pattern or area.
        destination: Count only flights to this airport, pattern or area.
    """

    location: str
    kind: Kind
    capacity: int
    per_min: int
    step_min: int | None = None
    since: datetime | None = None
    until: datetime | None = None
    origin: str | None = None
    destination: str | None = None

    def __post_init__(self) -> None:
        read_times_of(self, "since", "until")

    @property
    def flow(self) -> Flow:
        """The origin and destination of the flights counted, with `*` for any."""
        return Flow(self.origin or "*", self.destination or "*")


class Percent(float):
    """A number that is known to be in percent, as one that was written with the sign is."""


def warn_of_a_fraction(percent: object) -> None:
    if isinstance(percent, float) and not isinstance(percent, Percent) and 0 < percent < 1:
        meaning = "half a percent" if percent == 0.5 else f"{percent:g}%"
        message = f"percent is {percent:g}, which means that {meaning} of the capacity is left"
        remedy = f"Give {100 * percent:g} if {percent:.0%} is left"
        warnings.warn(str(Problem(message, remedy)), InputWarning, stacklevel=4)


@dataclass(frozen=True, slots=True)
class Share:
    """A row of capacities.csv such as `50%`. It scales the limits of earlier rows, rounding up.

    Attributes:
        location: A place, a pattern, or an area, which stands for its members.
        percent: What is left: 50 halves each limit, and 120 raises it. A value between 0
            and 1 gives an InputWarning, as it was probably meant as a fraction.
        kind: Scale only limits of this kind.
        per_min: Scale only limits with blocks of this length.
        step_min: Scale only limits whose blocks begin this often.
        since: The row covers blocks that begin from this time on.
        until: The row covers blocks that begin before this time.
        origin: With `destination`, scale only the limits of the flow that is written alike.
        destination: See `origin`.
    """

    location: str
    percent: float
    kind: Kind | None = None
    per_min: int | None = None
    step_min: int | None = None
    since: datetime | None = None
    until: datetime | None = None
    origin: str | None = None
    destination: str | None = None

    def __post_init__(self) -> None:
        read_times_of(self, "since", "until")
        warn_of_a_fraction(self.percent)

    @property
    def flow(self) -> Flow:
        """The origin and destination that it names, with `*` for any."""
        return Flow(self.origin or "*", self.destination or "*")


Row = Capacity | Share


class Block(NamedTuple):
    """A span of `length` periods from period `begin`, in which traffic of one kind is counted."""

    location: str
    kind: Kind
    begin: int
    length: int
    step: int
    flow: Flow = ALL_FLIGHTS


def limit_in_words(kind: str, origin: str | None = None, destination: str | None = None) -> str:
    """What a limit counts: `entry`, or for a flow `entry from JFK to ORD`."""
    ends = ("from", origin), ("to", destination)
    return " ".join([kind, *(f"{word} {end}" for word, end in ends if end not in (None, "*"))])


def limit_of_row(row: Mapping[str, Any]) -> str:
    """`limit_in_words` for a row of a plan's table, which has a flow only if some row does."""
    return limit_in_words(row["kind"], row.get("origin"), row.get("destination"))
