"""A limit on the traffic at a place."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple, get_args

Kind = Literal["departure", "arrival", "movement", "entry", "occupancy"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class Flow(NamedTuple):
    """The flights that a limit counts. Each end is a name, a pattern or an area."""

    origin: str = "*"
    destination: str = "*"


ALL_FLIGHTS = Flow()


@dataclass(frozen=True, slots=True)
class Capacity:
    """A row of capacities.csv; `since` is its `from` column.

    At most `capacity` flights in each block of `per_min` that begins in [`since`, `until`).
    `location` is a place, a pattern with `*` and `?`, or an area. With an `origin` or a
    `destination`, only that flow is counted. Of the rows that cover a block, the last wins.
    """

    location: str
    kind: Kind
    capacity: int
    per_min: int
    step_min: int | None = None  # None: `per_min`, so that blocks do not overlap
    since: datetime | None = None
    until: datetime | None = None
    origin: str | None = None
    destination: str | None = None

    @property
    def flow(self) -> Flow:
        return Flow(self.origin or "*", self.destination or "*")
