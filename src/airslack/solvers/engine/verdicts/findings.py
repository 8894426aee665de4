"""What is known about freeing each critical flight, and the instance in which some are free."""

import threading
from collections.abc import Callable

import numpy as np

from airslack.model.solution import tolerance
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import (
    COST,
    OVERLOAD,
    WIDTH_LOSS,
    Flags,
    Floats,
    Instance,
    Ints,
    Records,
)
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.problem.objective import ROUNDING, Duals, Goal


class Findings:
    """Every search, on any thread, offers its plans and bounds here.

    A flight is *free* in a plan in which it is not critical. A *case* is a place in `flights`.

    Attributes:
        flights: The critical flights of the plan in question, by their number in the instance.
        goal: Holds a plan to that plan's cost. To be as good, it must also reach `width_loss`.
        best: The most flexible plan known that is as good.
        least_cost: By case: no plan that frees it costs less.
        known_cost: By case: what the cheapest plan found that frees it costs.
    """

    def __init__(
        self,
        layout: Layout,
        pricer: Pricer,
        windows: Records,
        on_progress: Callable[[int, int], None] | None,
    ) -> None:
        self.layout, self.pricer, self._on_progress = layout, pricer, on_progress
        self._narrow = layout.scenario.settings.min_window
        criteria = pricer.criteria(windows)
        self.cost, self.width_loss = float(criteria[COST]), float(criteria[WIDTH_LOSS])
        self.goal = Goal(WIDTH_LOSS, tuple(criteria[:WIDTH_LOSS].tolist()))
        self.best, self._best_width_loss = windows, self.width_loss
        self.flights = np.flatnonzero(self.layout.critical(windows))
        self.rotations = np.searchsorted(pricer.instance.rotation_start, self.flights, "right") - 1
        count = len(self.flights)
        self.forced, self.chosen = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
        self.least_cost, self.known_cost = np.zeros(count), np.full(count, np.inf)
        self._lock, self._reported = threading.Lock(), 0

    @property
    def undecided(self) -> Flags:
        return ~(self.forced | self.chosen)

    @property
    def exact(self) -> Flags:
        """By case: whether the least extra cost is known."""
        least = np.maximum(self.least_cost, self.cost)
        return np.asarray(self.known_cost <= least + tolerance(self.cost) / 2 + 1e-9 * least)

    def extra_costs(self) -> Floats:
        """Exact, or else rounded down, as a bound must be."""
        bound = np.floor(1e6 * (self.least_cost - self.cost)) / 1e6
        extra = self.known_cost - self.cost
        extra = np.where(extra > tolerance(self.cost) / 2, extra.round(6), 0.0)
        return np.where(self.exact, extra, np.maximum(0.0, bound))

    def offer(self, windows: Records) -> None:
        """Learn from a plan, unless it overloads a block."""
        criteria, free = self.pricer.criteria(windows), ~self.layout.critical(windows)[self.flights]
        if criteria[OVERLOAD]:
            return
        with self._lock:
            self.known_cost[free] = np.minimum(self.known_cost[free], criteria[COST])
            if self.goal.admits(criteria) and criteria[WIDTH_LOSS] <= self.width_loss:
                self.chosen |= free
                if criteria[WIDTH_LOSS] < self._best_width_loss:
                    self.best, self._best_width_loss = windows.copy(), float(criteria[WIDTH_LOSS])
                self._report()

    def prove(self, criterion: int, cases: Ints | int, bounds: Floats | float) -> None:
        """No plan that frees a case beats its bound: in COST, or in WIDTH_LOSS within the goal."""
        with self._lock:
            if criterion == COST:
                self.least_cost[cases] = np.maximum(self.least_cost[cases], bounds)
                self.forced[cases] |= bounds > self.cost + tolerance(self.cost)
            else:
                self.forced[cases] |= bounds > self.width_loss + 1e-5
            self._report()

    def prove_by(self, criterion: int, duals: Duals) -> tuple[float, Floats]:
        """The Lagrangian bound, and what it rises to if each case must be free.

        Only the case's own rotation changes its least value, so one call prices many cases.
        """
        pricer, trial = self.pricer, self.pricer.blank()
        least = pricer.price(pricer.rotations, *duals, trial)
        goal = Goal(criterion, self.goal.budgets[:criterion])
        bound = goal.bound(duals, float(least.sum()), pricer.capacity)
        cases = np.arange(len(self.flights))
        ranks, bounds = (
            cases - np.searchsorted(self.rotations, self.rotations),
            np.empty(len(cases)),
        )
        for rank in np.unique(ranks):
            own = cases[ranks == rank]
            freed = self.freeing(own).price(self.rotations[own], *duals, trial)
            bounds[own] = bound + freed * (1 - ROUNDING) - least[self.rotations[own]]
        self.prove(criterion, cases, bounds)
        return bound, bounds

    def freeing(self, cases: Ints | int, within: Instance | None = None) -> Pricer:
        """The pricer of the stricter instance in which these cases are free."""
        instance, own = within or self.pricer.instance, self.flights[cases]
        flights = instance.flights.copy()
        if self._narrow < min(instance.max_window, instance.max_extra):
            flights["min_window"][own] = self._narrow + 1
        else:  # no window can be wider, which leaves only cancelling
            flights["take_off_by"][own] = flights["land_by"][own] = flights["departure"][own] - 1
        return self.pricer.stricter(instance._replace(flights=flights))

    def _report(self) -> None:
        decided = int(np.count_nonzero(~self.undecided))
        if self._on_progress and decided > self._reported:
            self._reported = decided
            self._on_progress(decided, len(self.flights))
