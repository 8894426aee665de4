"""What a method returns: windows in periods, with what it proved about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from airslack.model.capacity import Block
from airslack.model.flight import Flight
from airslack.model.scenario import Scenario
from airslack.model.settings import Settings

SLOT_TOLERANCE_MIN = (-5, 10)  # around a European calculated take-off time


class Window(NamedTuple):
    """When a flight may pass a node, as `Plan.assignment` gives it.

    Attributes:
        node: Its name on the route.
        first: The first period.
        last: The last period.
    """

    node: str
    first: int
    last: int

    @property
    def width(self) -> int:
        """In periods."""
        return self.last - self.first + 1


# In periods of a typical flight's delay. An event that adds less is judged as if it added this.
LEAST_AT_STAKE = 100

# Each flight's windows from take-off to landing, by name. A cancelled flight has none.
Assignment = Mapping[str, Sequence[Window]]


@dataclass(frozen=True)
class Commitments:
    """What was decided before this solve."""

    issued: Assignment = field(default_factory=dict)  # to keep where that costs nothing
    now: int | None = None  # the first period in which a new window may open
    standing: Assignment = field(default_factory=dict)  # each departed flight's opened windows
    openings: Assignment = field(default_factory=dict)  # paths and openings that are fixed
    # The most delay at landing, in periods, of the departed flights that are protected.
    landing_delays: Mapping[str, int] = field(default_factory=dict)
    # The earlier plan's prices, as a first guess. Plans do not store a block's step: it is 0 here.
    prices: Mapping[Block, float] = field(default_factory=dict)
    cost: float | None = None  # the earlier plan's, as its first step left it


@dataclass(frozen=True)
class Solution:
    """An assignment and its proofs. A bound is None where the method knows none."""

    windows: Assignment
    optimal: bool = False  # every step is proved, for the joint problem
    delay_cost_bound: float | None = None
    # Among plans no dearer than this one: the most total width (periods), or the least shortfall.
    flexibility_bound: float | None = None
    overload_bound: int | None = None  # set only where overloads were allowed
    prices: Mapping[Block, float] = field(default_factory=dict)  # delay cost per slot, where > 0
    least_delay_cost: float | None = None  # that of step 1, if a slack was spent on top of it


def tolerance(cost: float) -> float:
    """Costs this close count as equal."""
    return 1e-6 + 1e-9 * abs(cost)


def delay_cost(scenario: Scenario, flight: Flight, windows: Sequence[Window]) -> float:
    """One flight's share of the step 1 objective."""
    settings, timing = scenario.settings, scenario.timings[flight.name]
    if not windows:
        return timing.cancel_cost or 0.0
    take_off, landing = windows[0], windows[-1]
    legs = 0.0
    network = scenario.networks[flight.route]
    if settings.detour_weight or flight.route in scenario.charged_routes:
        arcs = network.arcs([window.node for window in windows])
        legs = sum(settings.detour_weight * lost + cost for _, _, lost, cost in arcs)
    return flight.weight * float(
        max(0, take_off.last - timing.departure_due) ** settings.departure_exponent
        + max(0, landing.last - timing.arrival_due) ** settings.arrival_exponent
        + settings.airborne_weight * (landing.first - take_off.first - timing.shortest)
        # A flight that left before a re-plan may have been rescheduled to later since.
        + settings.ground_weight * max(0, take_off.first - timing.departure)
        + legs
    )


def on_shortest_path(scenario: Scenario, flight: Flight, take_off: int, width: int) -> list[Window]:
    """Windows of one width along the quickest path, with no holding."""
    network = scenario.networks[flight.route]
    times = [(index, take_off + network.earliest[index]) for index in network.shortest_path()]
    return [Window(network.nodes[index], time, time + width - 1) for index, time in times]


def is_critical(settings: Settings, width: Any) -> Any:
    """Whether a window of this many periods is critical; for an array, each of them.

    The scenario's least width counts, so a flight that a wider one of its own protects never is.
    """
    return width <= settings.min_window
