"""What the two slot allocations share: their result, and the blocks that a take-off uses."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from airslack.capacities.blocks import Blocks
from airslack.errors import NoPlanError
from airslack.model.capacity import Kind
from airslack.model.maxima import DAY_MIN
from airslack.model.scenario import Scenario
from airslack.model.solution import Window


class Slots(NamedTuple):
    windows: dict[str, list[Window]]
    excess: dict[str, int]  # periods beyond the maximum delay, for the flights that need them
    held_by: dict[
        str, Counter[tuple[str, Kind]]
    ]  # the limits that refused each flight, and how often


def refuse_excess(scenario: Scenario, excess: Mapping[str, int], method: str) -> None:
    """Raise NoPlanError if a baseline took flights past their maximum delay, by these periods."""
    if excess:
        period = scenario.settings.period_min
        worst = sorted(excess, key=lambda name: -excess[name])
        listed = ", ".join(f"{name} (by {excess[name] * period} min)" for name in worst[:15])
        raise NoPlanError(
            f"{method} takes {len(worst):,} flights past their maximum delay: "
            f"{listed}{', ...' * (len(worst) > 15)}. A plan may still exist: try the joint method, "
            "or raise max_delay_min.",
            flights=worst,
        )


def blocks_with_a_day_to_spare(scenario: Scenario) -> Blocks:
    """Blocks that reach far enough to say by how much a flight passes its maximum delay."""
    last = max(timing.arrival_due for timing in scenario.timings.values())
    return Blocks(scenario, also=[last + DAY_MIN // scenario.settings.period_min])
