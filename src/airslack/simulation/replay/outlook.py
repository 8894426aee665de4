"""The capacities that the planner counts on: a share of those that have been announced."""

from collections.abc import Sequence

import numpy as np

from airslack.model.capacities.anytime import reach
from airslack.model.capacities.blocks import NO_LIMIT, Blocks
from airslack.model.capacity import Capacity
from airslack.model.scenario import Columns, Scenario
from airslack.simulation.live.traffic import LONGEST_WAIT_MIN
from airslack.solvers.engine.problem.arrays import Ints

MARGIN_MIN = 180  # beyond the last flight, for its scatter and for the last re-plan's samples


class Outlook:
    """`cuts` follow the scenario's own rows. Each is heard of `announce_min` before it begins."""

    def __init__(
        self,
        scenario: Scenario,
        cuts: Sequence[Capacity],
        plan_for: float,
        announce_min: float | None,
    ) -> None:
        self._scenario, self._cuts, self._plan_for = scenario, cuts, plan_for
        self._announced = np.array(
            [
                -np.inf
                if announce_min is None or cut.since is None
                else (cut.since - scenario.start).total_seconds() - 60 * announce_min
                for cut in cuts
            ]
        )
        self._known: int | None = None
        self.blocks = self._blocks_with(cuts)  # the truth

    def news(self, now: int) -> Ints | None:
        """The capacity of each of `blocks`, unless it is the same as at the last call."""
        known = self._announced <= now
        if self._known == known.sum():
            return None
        self._known, capacity = known.sum(), self.blocks.capacity.astype(np.int64)
        if not known.all():
            heard = self._blocks_with([self._cuts[k] for k in np.flatnonzero(known).tolist()])
            capacity = self.blocks.taken_from(heard, heard.capacity, capacity, NO_LIMIT)
        return planned_for(capacity, self._plan_for)

    def _blocks_with(self, cuts: Sequence[Capacity]) -> Blocks:
        scenario, settings = self._scenario, self._scenario.settings
        # The span must not depend on the delays, or a late evening would show in the morning.
        timings = Columns(scenario).timings
        end = int((timings.departure + 2 * timings.shortest).max())
        end += (LONGEST_WAIT_MIN + MARGIN_MIN) // settings.period_min + settings.max_extra_duration
        if cuts:
            scenario = scenario.replace(capacities=(*scenario.capacities, *cuts))
        return Blocks(scenario, also=[int(timings.departure.min()) - reach(scenario), end])


def planned_for(capacity: Ints, percent: float) -> Ints:
    """Rounded to the nearest, with halves up, and at least 1 unless the capacity is 0."""
    share = np.floor(capacity * percent / 100 + 0.5 + 1e-9).clip(1, NO_LIMIT).astype(np.int64)
    return np.where((capacity == 0) | (capacity >= NO_LIMIT), capacity, share)
