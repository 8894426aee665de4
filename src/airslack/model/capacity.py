"""A limit on the traffic at a place."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, NamedTuple, get_args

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

    @property
    def flow(self) -> Flow:
        """The origin and destination of the flights counted, with `*` for any."""
        return Flow(self.origin or "*", self.destination or "*")


@dataclass(frozen=True, slots=True)
class Share:
    """A row of capacities.csv such as `50%`. It scales the limits of earlier rows, rounding up.

    Attributes:
        location: A place, a pattern, or an area, which stands for its members.
        percent: What is left: 50 halves each limit, and 120 raises it.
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
