"""Events as people state them. `airslack.events` turns them into capacity rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Literal

from airslack.model.capacity import Capacity, Share, warn_of_a_fraction
from airslack.times import read_times_of

Measure = Literal["delay programme", "ground stop"]


@dataclass(frozen=True)
class Storm:
    """An outline on the scenario's map, under which capacity is cut.

    Attributes:
        geometry: A GeoJSON Polygon or MultiPolygon.
        percent: What is left of the capacity under it, from 0 to 100.
        since: It covers blocks that begin from this time on.
        until: It covers blocks that begin before this time.
        name: For messages.
    """

    geometry: Mapping[str, Any] = field(hash=False)
    percent: float
    since: datetime | None = None
    until: datetime | None = None
    name: str = ""

    def __post_init__(self) -> None:
        read_times_of(self, "since", "until")
        warn_of_a_fraction(self.percent)


@dataclass(frozen=True)
class Advisory:
    """An FAA advisory, as far as it bears on capacity.

    Attributes:
        issued: The date in its header.
        number: Its place among that day's advisories.
        airport: The airport that it controls.
        title: As written.
        measure: "delay programme" or "ground stop". None if it is neither, or only proposed.
        cancels: It ends the measure at `since`, and starts none.
        since: The beginning of its period.
        until: The end of its period.
        rates: A programme's arrivals in each clock hour that the period touches.
        scope: Its words on which flights it binds, if not all.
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

    def __post_init__(self) -> None:
        read_times_of(self, "since", "until")


Event = Capacity | Share | Storm | Advisory
