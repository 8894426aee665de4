"""A flight as scheduled, and its rules in periods."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Flight:
    """A row of flights.csv. `turnaround_min` is the ground time needed after `previous` lands."""

    name: str
    origin: str
    destination: str
    departure: datetime
    route: str
    previous: str | None = None
    turnaround_min: float = 0
    weight: float = 1.0
    max_delay_min: int | None = None  # None: the scenario's
    cancel_cost: float | None = None  # None: the scenario's
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)  # passed on to the plan
    min_window_min: int | None = None  # None: the scenario's


class Timing(NamedTuple):
    """A flight's rules in periods, with the scenario's defaults filled in."""

    departure: int  # the period that holds the scheduled departure
    shortest: int  # the least flying time
    departure_due: int  # the last period in which the take-off window closes on time
    arrival_due: int  # the same for the landing window
    max_delay: int
    turnaround: int
    cancel_cost: float | None
    min_window: int
