"""The keys of scenario.toml."""

from dataclasses import dataclass, fields
from datetime import datetime
from numbers import Real
from typing import Literal

Flexibility = Literal["total", "fair"]


@dataclass(frozen=True)
class Settings:
    """The rules that hold for every flight. The defaults are those of the paper's instances."""

    name: str = "scenario"
    start: datetime | None = None  # None: the UTC hour of the first departure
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
    note: str = ""  # where the data comes from, and what in it is modelled
    ground_weight: float = 0.0  # for each period held at the gate
    detour_weight: float = 0.0  # for each minute that the path is longer than the shortest
    reroute: bool = True  # False keeps every flight on a quickest path

    def __post_init__(self) -> None:
        for key, value in vars(self).items():  # 15.0 from a data frame is as good as 15
            if key.endswith("_min") and isinstance(value, Real) and not isinstance(value, bool):
                object.__setattr__(
                    self, key, int(float(value)) if float(value).is_integer() else value
                )

    @property
    def min_window(self) -> int:
        """In periods, like the other properties."""
        return self.min_window_min // self.period_min

    @property
    def max_window(self) -> int:
        return self.max_window_min // self.period_min

    @property
    def on_time(self) -> int:
        return self.on_time_min // self.period_min

    @property
    def max_extra_duration(self) -> int:
        return self.max_extra_duration_min // self.period_min


KEYS = tuple(field.name for field in fields(Settings))
