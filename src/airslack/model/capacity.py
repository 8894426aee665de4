"""A limit on the traffic at a place."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple, get_args

from airslack.support.errors import InputWarning, Problem
from airslack.support.times import read_times_of

Kind = Literal["departure", "arrival", "movement", "entry", "occupancy"]
KINDS: tuple[Kind, ...] = get_args(Kind)
Spread = Literal["even"]
Basis = Literal["modelled", "published"]
BASES: tuple[Basis, ...] = get_args(Basis)
ONE_FLIGHT = "flight:"  # begins a member of an area that is a flight's name


class Flow(NamedTuple):
    """The flights that a limit counts.

    Attributes:
        origin: An airport, a pattern or an area. `*` is any.
        destination: The same for the other end.
    """

    origin: str = "*"
    destination: str = "*"


class Stream(NamedTuple):
    """A flow with its airline. `Flow` was released as a pair, so it cannot hold all three."""

    origin: str = "*"
    destination: str = "*"
    airline: str = "*"

    @classmethod
    def of(cls, row: "Row | Mapping[str, Any]") -> "Stream":
        """Of a capacity row, or of a row of a plan's table, which has only the columns in use."""
        if isinstance(row, Mapping):
            return cls(*(row.get(key) or "*" for key in cls._fields))
        return cls(row.origin or "*", row.destination or "*", row.airline or "*")

    @property
    def as_written(self) -> tuple[str | None, str | None, str | None]:
        """The parts as a row gives them, with None for any."""
        origin, destination, airline = (None if part == "*" else part for part in self)
        return origin, destination, airline


ALL_FLIGHTS = Stream()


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
        airline: Count only flights of this airline, or of those that a pattern or an area names.
            An area may also list single flights, as "flight:UA200".
        measure: What the row belongs to, such as a storm. Delay is put down to that name. It
            changes no rule, so rows that differ only in it are equal.
        spread: "even" makes the row a rate. Its slots are evenly spaced from `since` on, and each
            period holds those that fall in it.
        basis: Whether the number is "modelled" or "published". Plans say how much of their delay
            rests on each, and `other_traffic` comes off a published rate.
        announced: When a re-plan first knew of the row. `solve` sets it, so that no wait from
            before then is put down to the row.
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
    airline: str | None = None
    measure: str | None = field(default=None, compare=False)
    spread: Spread | None = None
    basis: Basis | None = field(default=None, compare=False)
    announced: datetime | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        read_times_of(self, "since", "until", "announced")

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
        since: It holds from this time on, to the period, however long the blocks are.
        until: It holds until this time.
        origin: With `destination`, scale only the limits of the flow that is written alike.
        destination: See `origin`.
        airline: See `origin`.
        measure: What the share belongs to. Without it, the limits keep the names that they have.
        spread: "even" also spaces what is left evenly, within each block.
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
    airline: str | None = None
    measure: str | None = field(default=None, compare=False)
    spread: Spread | None = None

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
    flow: Stream = ALL_FLIGHTS


def limit_in_words(
    kind: str, origin: str | None = None, destination: str | None = None, airline: str | None = None
) -> str:
    """What a limit counts: `entry`, or for a flow `entry of UA from JFK to ORD`."""
    parts = ("of", airline), ("from", origin), ("to", destination)
    return " ".join([kind, *(f"{word} {part}" for word, part in parts if part not in (None, "*"))])


def limit_of_row(row: Mapping[str, Any]) -> str:
    """`limit_in_words` for a row of a plan's table."""
    return limit_in_words(row["kind"], *Stream.of(row))


def cause_of_row(row: Mapping[str, Any]) -> str:
    """What a block's delay is put down to: its measure, or else its flow, or else its place."""
    flow = Stream.of(row)
    if row.get("measure") or flow == ALL_FLIGHTS:
        return str(row.get("measure") or row["location"])
    if row["kind"] == "departure" and flow.destination != "*":  # it is one limit at many origins
        return limit_in_words("departures", *flow)
    return f"{row['location']} {limit_of_row(row)}"
