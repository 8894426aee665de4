"""The keys of scenario.toml."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from numbers import Real
from typing import Literal

from airslack.model.immutable import make_read_only
from airslack.support.times import read_times_of

Flexibility = Literal["total", "fair"]


@dataclass(frozen=True)
class Settings:
    """The rules that hold for every flight. The defaults are those of the paper's instances.

    Durations are multiples of `period_min`.

    Attributes:
        name: Shown in the report.
        start: Periods and blocks are aligned to it. By default, the UTC hour of the first
            departure.
        period_min: The unit of time.
        min_window_min: The least width of a window.
        max_window_min: The greatest width of a window.
        on_time_min: A window that closes within this of the schedule is on time.
        max_delay_min: The most lateness, at take-off and at landing.
        max_extra_duration_min: The most time from take-off's opening to landing's close, beyond
            the shortest flight.
        departure_exponent: Of lateness at take-off, from 1 to 4. Higher spreads delay more evenly.
        arrival_exponent: The same at landing.
        flexibility: The second step seeks the greatest "total" width, or "fair" widths.
        airborne_weight: The cost of each extra period in the air.
        cancel_cost: The cost of cancelling a flight. None forbids it.
        note: Where the data comes from, and what in it is modelled.
        ground_weight: The cost of each period held at the gate.
        detour_weight: The cost of each minute that the path is longer than the shortest.
        reroute: False keeps every flight on a quickest path.
        delay_slack: The share by which the delay cost may exceed the least, for wider windows.
            0.1 is 10%. No flight is cancelled for width.
        other_traffic: The share of an airport's real traffic that the scenario lacks, from 0 to
            under 1. It comes off published rates and those of delay programmes.
        other_traffic_at: The same for single airports, by their names. It replaces the above.
    """

    name: str = "scenario"
    start: datetime | None = None
    period_min: int = 5
    min_window_min: int = 5
    max_window_min: int = 15
    on_time_min: int = 15
    max_delay_min: int = 30
    max_extra_duration_min: int = 20
    departure_exponent: float = 1.05
    arrival_exponent: float = 1.05
    flexibility: Flexibility = "total"
    airborne_weight: float = 0.0
    cancel_cost: float | None = None
    note: str = ""
    ground_weight: float = 0.0
    detour_weight: float = 0.0
    reroute: bool = True
    delay_slack: float = 0.0
    other_traffic: float = 0.0
    other_traffic_at: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        read_times_of(self, "start")
        make_read_only(self, "other_traffic_at")
        for key, value in vars(self).items():  # 15.0 from a data frame is as good as 15
            if key.endswith("_min") and isinstance(value, Real) and not isinstance(value, int):
                object.__setattr__(
                    self, key, int(float(value)) if float(value).is_integer() else value
                )

    @property
    def min_window(self) -> int:
        """`min_window_min` in periods."""
        return self.min_window_min // self.period_min

    @property
    def max_window(self) -> int:
        """`max_window_min` in periods."""
        return self.max_window_min // self.period_min

    @property
    def on_time(self) -> int:
        """`on_time_min` in periods."""
        return self.on_time_min // self.period_min

    @property
    def max_extra_duration(self) -> int:
        """`max_extra_duration_min` in periods."""
        return self.max_extra_duration_min // self.period_min


def other_traffic_of(settings: Settings, airport: str) -> float:
    return settings.other_traffic_at.get(airport, settings.other_traffic)


KEYS = tuple(key.name for key in fields(Settings))
OTHER_TRAFFIC = "other_traffic", "other_traffic_at"
LABELS = ("name", "note", "start")  # they change no rule; a shifted start shows in the blocks
