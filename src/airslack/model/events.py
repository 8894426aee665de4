"""Events as people state them. `airslack.sources.events` turns them into capacity rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Literal

from airslack.model.capacity import Capacity, Share, warn_of_a_fraction
from airslack.support.times import read_times_of

Measure = Literal["delay programme", "ground stop"]


@dataclass(frozen=True)
class Storm:
    """An outline on the scenario's map, under which capacity is cut.

    Attributes:
        geometry: A GeoJSON Polygon or MultiPolygon.
        percent: What is left of the capacity under it, from 0 to 100.
        since: It holds from this time on, to the period.
        until: It holds until this time.
        name: The measure that its delay is put down to.
        floor: The lowest flight level that it reaches. None is the ground.
        top: The highest flight level that it reaches. None is unlimited.
        merges: Where storms that have this overlap with one share, a place is cut only once.
            Others multiply.
    """

    geometry: Mapping[str, Any] = field(hash=False)
    percent: float
    since: datetime | None = None
    until: datetime | None = None
    name: str = ""
    floor: float | None = None
    top: float | None = None
    merges: bool = False

    def __post_init__(self) -> None:
        read_times_of(self, "since", "until")
        warn_of_a_fraction(self.percent)


@dataclass(frozen=True)
class Advisory:
    """An FAA advisory, as far as it bears on capacity.

    Attributes:
        issued: The date in its header.
        number: Its place among that day's advisories.
        airport: The airport that it controls. One for several is read as one for each, and `*`
            stands for all.
        title: As written.
        measure: "delay programme" or "ground stop". None if it is neither, is only proposed, or
            has a title that is not understood.
        cancels: It ends the measure at `since`, and starts none.
        since: The beginning of its period.
        until: The end of its period.
        rates: A programme's arrivals in each clock hour that the period touches.
        scope: Its lines on which flights it binds or releases, if not all.
        sent: When it was sent, if it says. It binds no flight that left before then.
        exempt_until: A programme does not hold flights that leave before this time, which ends
            its notice. By default, that is when it was sent.
        average_delay_min: The average delay that it states for its flights.
        longest_delay_min: The longest that it states.
        running_since: The beginning of the programme that it revises, if that is earlier.
        also_ends: What its comments end: each an airport (None for its own), a kind of measure,
            and lines like those of `scope`.
        doubts: What was not understood in it, as the ends of sentences.
    """

    issued: date
    number: int
    airport: str
    title: str
    measure: Measure | None = None
    cancels: bool = False
    since: datetime | None = None
    until: datetime | None = None
    rates: tuple[int, ...] = ()
    scope: tuple[str, ...] = ()
    sent: datetime | None = None
    exempt_until: datetime | None = None
    average_delay_min: int | None = None
    longest_delay_min: int | None = None
    running_since: datetime | None = None
    also_ends: tuple[tuple[str | None, Measure, tuple[str, ...]], ...] = ()
    doubts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        read_times_of(self, "since", "until", "sent", "exempt_until", "running_since")


Event = Capacity | Share | Storm | Advisory
