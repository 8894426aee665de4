"""Changes made to a scenario for one run, which the plan remembers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from airslack.model.capacity import Capacity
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
        return scenario.replace(capacities=capacities, **self.settings)
