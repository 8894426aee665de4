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
        name: The report shows it. Without it, a stored scenario has the name of its folder.
        start: Periods and blocks are aligned to it. By default it is the UTC hour of the first
            departure.
        period_min: This is the unit of time.
        min_window_min: No window is narrower. A flight with one of this width is critical.
        max_window_min: No window is wider.
        on_time_min: A window that closes within this of the schedule is on time. Beyond that, it
            has lateness.
        max_delay_min: This is the most lateness, at take-off and at landing.
        max_extra_duration_min: From the opening of take-off to the close of landing, a flight may
            last this much longer than its quickest path.
        departure_exponent: Lateness at take-off costs its periods to this power, from 1 to 4. A
            higher one spreads delay more evenly.
        arrival_exponent: This is the same at landing.
        flexibility: The second step seeks the greatest "total" width, or "fair" widths.
        airborne_weight: Each extra period in the air costs this.
        cancel_cost: Cancelling a flight costs this. Without it, no flight may be cancelled.
        note: It says where the data comes from, and what in it is modelled.
        ground_weight: Each period held at the gate costs this.
        detour_weight: Each minute by which the path is longer than the quickest costs this.
        reroute: If it is false, every flight keeps to a quickest path.
        delay_slack: The delay cost may exceed the least by this share, for wider windows. 0.1 is
            10%. No flight is cancelled for width.
        other_traffic: The scenario lacks this share of an airport's real traffic, from 0 to under
            1. It comes off published rates and those of delay programmes.
        other_traffic_at: Single airports have their own share, by their names. In a file it may
            also be text, such as "SFO 10%, LAX 25%".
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
