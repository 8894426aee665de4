"""Changes made to a scenario for one run, which the plan remembers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from airslack.model.capacity import Capacity
from airslack.model.errors import InputError
from airslack.model.scenario import Scenario


@dataclass(frozen=True)
class Changes:
    """Settings to replace (`--set`) and capacity rows to append (`--capacities`)."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    capacities: Sequence[Capacity] = ()

    def __bool__(self) -> bool:
        return bool(self.settings or self.capacities)

    def apply(self, scenario: Scenario) -> Scenario:
        """The changed scenario. Applying twice gives the same rules as applying once."""
        if not self:
            return scenario
        capacities = (*scenario.capacities, *self.capacities)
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
