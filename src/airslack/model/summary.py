"""The keys of a plan's summary.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

from airslack.model.changes import Changes
from airslack.model.settings import Settings
from airslack.support.runtime.run import Stop

Status = Literal["optimal", "feasible", "overloaded"]
ROUGH = 0.1  # of the cost, or of what a change adds: a plan this far from its bound is rough
NEGLIGIBLE = 0.01  # of the cost: no change is rough for less


@dataclass(frozen=True, kw_only=True)
class Summary:
    """A plan's figures, and how it was made. Those that a stored plan lacks are None.

    Attributes:
        status: "optimal" if both steps are proved, "overloaded" if a capacity is exceeded, else
            "feasible".
        delay_cost: The plan's cost of delay, cancellations included.
        least_delay_cost: What the first step reached. With a `delay_slack` the plan may cost more.
        delay_cost_bound: No plan costs less. None if no bound is known.
        delay_min: Lateness at take-off plus lateness at landing, over all flights.
        total_width_min: The sum of the windows' widths.
        shortfall: The objective of the second step, if flexibility is "fair".
        total_width_min_bound: No plan as cheap, or within the slack, is wider. Only if
            flexibility is "total".
        shortfall_bound: No such plan has less shortfall. Only if flexibility is "fair".
        ground_delay_min: From the scheduled period to the take-off window, over all flights.
        held_flights: How many have ground delay.
        mean_hold_min: The mean ground delay of the held flights.
        longest_hold_min: The longest ground delay.
        landing_delay_min: From the earliest landing to the landing window, over all flights.
        detour_min: Unrounded minutes over the shortest paths.
        flights: How many flights there are.
        windows: How many windows there are.
        delayed_flights: How many are late at take-off or at landing.
        rerouted_flights: How many are not on a quickest path.
        critical_flights: How many have a window of the least width.
        cancelled_flights: How many are cancelled.
        overload: Counts above capacity, summed over blocks.
        overload_bound: No plan has less overload.
        now: Set on a re-plan: windows opened by then were taken over.
        moved_flights: On a re-plan, how many have other windows than those issued.
        added_delay_cost: On a re-plan or a what-if, the cost less that of the earlier plan. With a
            slack, both are those of the first step.
        added_delay_cost_bound: No plan adds less to the earlier plan's cost.
        added_ground_delay_min: The ground delay less that of the earlier plan.
        earlier_delay_cost_bound: The bound of the earlier plan.
        delay_by_basis_min: The delay that is put down to "modelled" capacities, to "published"
            ones, and to those that were "given" without a basis.
        climbs_counted: The place that causes most delay, if it is a sector without levels that
            mostly holds up one airport's climbs and descents. It is mapped to that airport.
        method: The method that made the plan.
        settings: As used, with `changes` applied and `start` filled in.
        changes: The `settings` and `capacities` given for this run only.
        seed: The seed of the search.
        version: The version of airslack.
        stopped: Why the search ended, such as "finished", "gap" or "time limit".
        seconds: How long the solve took.
        phase_seconds: The same, by phase.
    """

    status: Status
    delay_cost: float
    delay_cost_bound: float | None
    least_delay_cost: float | None = None
    delay_min: int
    total_width_min: int
    shortfall: int
    total_width_min_bound: int | None = None
    shortfall_bound: int | None = None

    # These six are None in a plan that was stored without them.
    ground_delay_min: int | None = None
    held_flights: int | None = None
    mean_hold_min: float | None = None
    longest_hold_min: int | None = None
    landing_delay_min: int | None = None
    detour_min: float | None = None

    flights: int
    windows: int
    delayed_flights: int
    rerouted_flights: int
    critical_flights: int
    cancelled_flights: int = 0
    overload: int = 0
    overload_bound: int | None = None

    now: datetime | None = None
    moved_flights: int | None = None
    added_delay_cost: float | None = None
    added_delay_cost_bound: float | None = None
    added_ground_delay_min: int | None = None
    earlier_delay_cost_bound: float | None = None

    delay_by_basis_min: Mapping[str, int] = field(default_factory=dict)
    climbs_counted: Mapping[str, str] = field(default_factory=dict)

    method: str
    settings: Settings
    changes: Changes = field(default_factory=Changes)
    seed: int
    version: str
    stopped: Stop = "finished"
    seconds: float
    phase_seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def delay_cost_gap(self) -> float | None:
        """How far the first step's cost may be from the least possible, as a share of it."""
        return relative_gap(first_step_cost(self), self.delay_cost_bound)

    @property
    def rough(self) -> bool:
        """Whether a longer search might change its delays by much. `str(plan)` then says so first.

        That is if it may overload less, or if its cost or the cost that it adds is over 10% from
        the bound.
        """
        return may_overload_less(self) or cost_is_rough(self) or added_cost_is_rough(self)

    @property
    def flexibility_gap(self) -> float | None:
        """How far the second step's objective may be from the best possible, as a share."""
        if self.settings.flexibility == "fair":
            return relative_gap(self.shortfall, self.shortfall_bound)
        return relative_gap(self.total_width_min, self.total_width_min_bound)


def may_overload_less(summary: Summary) -> bool:
    return summary.overload_bound is not None and summary.overload > summary.overload_bound


def is_unfinished(summary: Summary) -> bool:
    """Whether a what-if would improve on the plan, even without an event."""
    cut_short = summary.stopped in ("interrupt", "unfinished") and summary.status != "optimal"
    return summary.method == "joint" and (cut_short or summary.rough)


def cost_is_rough(summary: Summary) -> bool:
    return summary.status != "optimal" and (summary.delay_cost_gap or 0) > ROUGH


def added_cost_is_rough(summary: Summary) -> bool:
    """What was unproved in the earlier plan already is not held against this one."""
    cost, added, least = (
        first_step_cost(summary),
        summary.added_delay_cost,
        summary.added_delay_cost_bound,
    )
    if added is None or least is None:
        return False
    earlier = summary.earlier_delay_cost_bound
    unproved = added - least - (0 if earlier is None else cost - added - earlier)
    return unproved > max(ROUGH * abs(added), NEGLIGIBLE * cost)


def added_to(earlier: Summary, summary: Summary) -> Summary:
    """The summary, with what it adds to that of an earlier plan."""
    before, bound = first_step_cost(earlier), summary.delay_cost_bound
    delays = summary.ground_delay_min, earlier.ground_delay_min
    return replace(
        summary,
        added_delay_cost=round(first_step_cost(summary) - before, 9),
        added_delay_cost_bound=None if bound is None else round(bound - before, 9),
        added_ground_delay_min=None
        if delays[0] is None or delays[1] is None
        else delays[0] - delays[1],
        earlier_delay_cost_bound=earlier.delay_cost_bound,
    )


def slack_of(summary: Summary) -> float:
    """The slack that the plan could spend. The baselines seek no least cost, so they have none."""
    return 0.0 if summary.method in ("fpfs", "casa") else summary.settings.delay_slack


def first_step_cost(summary: Summary) -> float:
    """What `delay_cost_bound` is to be set against."""
    least = summary.least_delay_cost
    return least if least is not None and summary.settings.delay_slack else summary.delay_cost


def relative_gap(value: float, bound: float | None) -> float | None:
    if bound is None:
        return None
    return abs(value - bound) / max(abs(value), abs(bound), 1e-9)
