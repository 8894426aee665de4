"""Changes made to a scenario for one run, which the plan remembers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from airslack.arguments import checked
from airslack.errors import InputError
from airslack.model.capacity import Capacity
from airslack.model.scenario import Scenario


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
    """

    settings: Mapping[str, Any] = field(default_factory=dict)
    capacities: Sequence[Capacity] = ()
    outlines: tuple[Mapping[str, Any], ...] = ()
    notes: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.settings or self.capacities)

    def followed_by(self, later: "Changes") -> "Changes":
        """Join two sets of changes.

        Args:
            later: Its settings and rows win.

        Returns:
            Both as one.
        """
        return Changes(
            {**self.settings, **later.settings},
            (*self.capacities, *later.capacities),
            (*self.outlines, *later.outlines),
            (*self.notes, *later.notes),
            (*self.caveats, *later.caveats),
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
        capacities = scenario.capacities
        if self.capacities:
            capacities = (*capacities, *self.capacities)
        try:
            return scenario.replace(capacities=capacities, **self.settings)
        except InputError as error:
            own = len(scenario.capacities)
            raise InputError(
                replace(problem, source="extra capacities", row=problem.row - own)
                if problem.source == "capacities" and problem.row and problem.row > own
                else problem
                for problem in error.problems
            ) from None
