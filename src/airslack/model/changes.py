"""Changes made to a scenario for one run, which the plan remembers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from airslack.model.capacity import Capacity
from airslack.model.maxima import MAX_OWN_LIMIT_MIN
from airslack.model.scenario import Columns, Scenario
from airslack.support.arguments import checked
from airslack.support.errors import InputError, Problem


@dataclass(frozen=True)
class Changes:
    """What a run's `settings` and `capacities` change in a scenario, as plain values and rows.

    Attributes:
        settings: Values that replace the scenario's.
        capacities: Rows in whole numbers, which follow the scenario's.
        outlines: A GeoJSON feature for each drawn storm, with the properties `from` and `until`
            (ISO times in UTC, or null) and `share` (0.5 for 50%).
        notes: A sentence for each event, on what it became.
        caveats: A sentence for each thing that was approximated or left out.
        limits: The most ground delay and landing delay of some flights, in minutes and by name.
            They hold beside the flights' own, and such a flight is not cancelled.
        no_worse_than: What the limits were taken from: "casa", or another plan.
        margin_min: What was added to the delays that the flights have there.
        areas: Groups that the rows name, such as the flights that a delay programme controls.
        protected: Like `limits`, for the flights that `protect` named. Both hold.
        advised: For each advisory that states its own delays, those figures and the flights that
            they are about. `Plan.against_advisories` sets them beside the plan's.
        understood: The table of what the advisories came to. A line has the `place`, `measure`,
            `since`, `until`, `rate` and `scope`, and the advisories that `began`, `changed` and
            `ended` it.
        limits_kept: The limits were taken over from an earlier run. They are still those of its
            day, so `no_worse_than` might now do better for some flight.
    """

    settings: Mapping[str, Any] = field(default_factory=dict)
    capacities: Sequence[Capacity] = ()
    outlines: tuple[Mapping[str, Any], ...] = ()
    notes: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    no_worse_than: str | None = None
    margin_min: float = 0.0
    areas: Mapping[str, Sequence[str]] = field(default_factory=dict)
    protected: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    advised: tuple[Mapping[str, Any], ...] = field(default=(), repr=False)
    understood: tuple[Mapping[str, str], ...] = field(default=(), repr=False)
    limits_kept: bool = field(default=False, compare=False)

    def __bool__(self) -> bool:
        return bool(self.settings or self.capacities or self.limits or self.areas or self.protected)

    def followed_by(self, later: "Changes") -> "Changes":
        """Join two sets of changes.

        Args:
            later: Its settings and rows win, and its limits replace all others.

        Returns:
            Both as one.
        """
        held = later if later.limits or later.no_worse_than else self
        return Changes(
            {**self.settings, **later.settings},
            (*self.capacities, *later.capacities),
            (*self.outlines, *later.outlines),
            (*self.notes, *later.notes),
            (*self.caveats, *later.caveats),
            *(held.limits, held.no_worse_than, held.margin_min),
            {**self.areas, **later.areas},
            {**self.protected, **later.protected},
            (*{own["measure"]: own for own in (*self.advised, *later.advised)}.values(),),
            (*(own for own in self.understood if own not in later.understood), *later.understood),
            held.limits_kept,
        )

    @checked
    def apply(self, scenario: Scenario) -> Scenario:
        """Change a scenario. Applying twice gives the same rules as applying once.

        Args:
            scenario: The scenario that the changes were made for.

        Returns:
            A new scenario.

        Raises:
            InputError: The changes do not fit the scenario.
        """
        if not self:
            return scenario
        for limits in filter(None, (self.limits, self.protected)):
            scenario = scenario.replace(flights=Columns(scenario).flights.held_to(_valid(limits)))
        capacities = scenario.capacities
        if self.capacities:
            capacities = (*capacities, *self.capacities)
        areas = {**scenario.areas, **self.areas} if self.areas else scenario.areas
        try:
            return scenario.replace(capacities=capacities, areas=areas, **self.settings)
        except InputError as error:
            own = len(scenario.capacities)
            raise InputError(
                replace(problem, source="extra capacities", row=problem.row - own)
                if problem.source == "capacities" and problem.row and problem.row > own
                else problem
                for problem in error.problems
            ) from None


def _valid(limits: Mapping[str, tuple[float, float]]) -> Mapping[str, tuple[float, float]]:
    try:
        values = np.array([*limits.values()], dtype=np.float64)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.shape[1:] != (2,) or not ((values >= 0) & (values <= MAX_OWN_LIMIT_MIN)).all():
        remedy = f"Give each flight two numbers of minutes, from 0 to {MAX_OWN_LIMIT_MIN:,}"
        raise InputError(Problem("the limits on flights' delays are not valid", remedy))
    return limits
