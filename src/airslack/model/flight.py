"""A flight as scheduled, and its rules in periods."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from airslack.support.times import read_times_of

ALOFT = "ALOFT"  # stands for the airport of a track that begins or ends in the air


@dataclass(frozen=True, slots=True)
class Flight:
    """A row of flights.csv.

    Attributes:
        name: Unique in the scenario.
        origin: The first node of its route.
        destination: The last node of its route.
        departure: The scheduled take-off, with a time zone; or as text.
        route: The name of a `Route`.
        previous: The flight that the aircraft flies just before.
        turnaround_min: The ground time needed after `previous` lands.
        weight: Multiplies its delay cost.
        max_delay_min: Replaces the scenario's setting.
        cancel_cost: Replaces the scenario's setting. Infinity forbids cancelling it.
        extra: Other columns, which are passed on to the plan. That of `airline` also says which
            limits on an airline count the flight. They are read-only once it is in a scenario.
        min_window_min: Replaces the scenario's setting.
        max_ground_delay_min: Its take-off window opens at most this long after the scheduled
            period. It is rounded down to whole periods.
        max_landing_delay_min: Its landing window opens at most this long after the earliest
            possible landing. It is rounded down to whole periods.
    """

    name: str
    origin: str
    destination: str
    departure: datetime
    route: str
    previous: str | None = None
    turnaround_min: float = 0
    weight: float = 1.0
    max_delay_min: int | None = None
    cancel_cost: float | None = None
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)
    min_window_min: int | None = None
    max_ground_delay_min: float | None = None
    max_landing_delay_min: float | None = None

    def __post_init__(self) -> None:
        if type(self.departure) is not datetime:  # a day has many flights
            read_times_of(self, "departure")


class Timing(NamedTuple):
    """A flight's rules in periods, with the scenario's defaults filled in.

    Attributes:
        departure: The period that holds the scheduled departure.
        shortest: The least flying time.
        departure_due: The last period in which the take-off window closes on time.
        arrival_due: The same for the landing window.
        max_delay: The most lateness at either.
        turnaround: The ground time needed after the aircraft's previous flight.
        cancel_cost: None if it may not be cancelled.
        min_window: The least width of its windows.
    """

    departure: int
    shortest: int
    departure_due: int
    arrival_due: int
    max_delay: int
    turnaround: int
    cancel_cost: float | None
    min_window: int
