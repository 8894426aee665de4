"""A limit on the traffic at a place."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, get_args

Kind = Literal["departure", "arrival", "movement", "entry", "occupancy"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True, slots=True)
class Capacity:
    """A row of capacities.csv; `since` is its `from` column.

    At most `capacity` flights in each block of `per_min` that begins in [`since`, `until`).
    `location` may hold `*` and `?`. Of the rows that cover a block, the last wins.
    """

    location: str
    kind: Kind
    capacity: int
    per_min: int
    step_min: int | None = None  # None: `per_min`, so that blocks do not overlap
    since: datetime | None = None
    until: datetime | None = None
