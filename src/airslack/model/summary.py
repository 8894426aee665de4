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
        status: It is "optimal" if both steps are proved, "overloaded" if a capacity is exceeded,
            and else "feasible".
        delay_cost: This is the score that the first step minimises, cancellations included.
        least_delay_cost: The first step reached this. With a `delay_slack` the plan may cost more.
        delay_cost_bound: No plan costs less.
        delay_min: This is lateness, at take-off plus at landing, over all flights. With the
            default margin, a flight held 10 minutes need have none, and one held 60 has 100.
        total_width_min: This is the sum of the windows' widths.
        shortfall: This is the sum of each window's missing periods, squared. The second step
            minimises it if flexibility is "fair".
        total_width_min_bound: No plan as cheap, or within the slack, is wider. It is set only if
            flexibility is "total".
        shortfall_bound: No such plan has less shortfall. It is set only if flexibility is "fair".
        ground_delay_min: This runs from the scheduled period to the opening of the take-off
            window, over all flights. Europe calls it ATFM delay.
        held_flights: So many flights have ground delay.
        mean_hold_min: This is the mean ground delay of those flights.
        longest_hold_min: This is the longest ground delay.
        landing_delay_min: This runs from the earliest possible landing to the opening of the
            landing window, over all flights. It is the ground delay plus the time added in the air.
        detour_min: The paths are this much longer than the quickest, before rounding.
        flights: There are so many flights.
        windows: There are so many windows.
        delayed_flights: So many flights have lateness. Most of those that are held briefly do not.
        rerouted_flights: So many flights are not on a quickest path.
        critical_flights: So many flights have a window of the least width.
        cancelled_flights: So many flights are cancelled.
        overload: This counts the flights above capacity, summed over all blocks.
        overload_bound: No plan has less overload. It is set only if overloads were allowed.
        now: A re-plan was made then, and took over the windows that had opened.
        moved_flights: In a re-plan or a what-if, so many flights have other windows than before.
        added_delay_cost: In a re-plan or a what-if, this is the cost less that of the earlier plan.
            With a slack, both are those of the first step.
        added_delay_cost_bound: No plan adds less to the earlier plan's cost.
        added_ground_delay_min: This is the ground delay less that of the earlier plan.
        earlier_delay_cost_bound: This is the bound of the earlier plan.
        delay_by_basis_min: This is the landing delay that is put down to "modelled" capacities, to
            "published" ones, and to those that were "given" without a basis.
        climbs_counted: If the place that causes most delay is a sector without levels, and mostly
            holds up one airport's climbs and descents, it is mapped to that airport here.
        method: This method made the plan.
        settings: These were used, with `changes` applied and `start` filled in.
        changes: These were given for this run only.
        seed: This is the seed of the search.
        version: This is the version of airslack.
        stopped: The search ended as "finished", or for the "gap", the "time limit", "little gain",
            an "interrupt" or a "solver failure". A plan that the workbench showed while it
            searched on is "unfinished".
        seconds: The solve took this long.
        phase_seconds: This is the same for each of its phases.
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
