"""The keys of a plan's summary.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from airslack.model.changes import Changes
from airslack.model.settings import Settings

Status = Literal["optimal", "feasible", "overloaded"]
Stop = Literal["finished", "gap", "time limit", "interrupt", "solver failure"]


@dataclass(frozen=True, kw_only=True)
class Summary:
    """A plan's figures, and how it was made."""

    status: Status
    delay_cost: float  # cancellation costs included
    delay_cost_bound: float | None
    delay_min: int  # lateness at take-off plus lateness at landing, over all flights
    total_width_min: int
    shortfall: int
    total_width_min_bound: int | None = None
    shortfall_bound: int | None = None

    # These six are None in a plan that was stored without them.
    ground_delay_min: int | None = None  # from the scheduled period to the take-off window
    held_flights: int | None = None  # those with ground delay
    mean_hold_min: float | None = None  # among the held flights
    longest_hold_min: int | None = None
    landing_delay_min: int | None = None  # from the earliest landing to the landing window
    detour_min: float | None = None  # unrounded minutes over the shortest paths

    flights: int
    windows: int
    delayed_flights: int
    rerouted_flights: int
    critical_flights: int
    cancelled_flights: int = 0
    overload: int = 0  # counts above capacity, summed over blocks
    overload_bound: int | None = None

    now: datetime | None = None  # set on a re-plan: windows opened by then were taken over
    moved_flights: int | None = None

    method: str
    settings: Settings  # as used, `changes` applied and `start` filled in
    changes: Changes = field(default_factory=Changes)
    seed: int
    version: str
    stopped: Stop = "finished"
    seconds: float
    phase_seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def delay_cost_gap(self) -> float | None:
        """How far the cost may be from the least possible, as a share of the cost."""
        return relative_gap(self.delay_cost, self.delay_cost_bound)

    @property
    def flexibility_gap(self) -> float | None:
        if self.settings.flexibility == "fair":
            return relative_gap(self.shortfall, self.shortfall_bound)
        return relative_gap(self.total_width_min, self.total_width_min_bound)


def relative_gap(value: float, bound: float | None) -> float | None:
    if bound is None:
        return None
    return abs(value - bound) / max(abs(value), abs(bound), 1e-9)
