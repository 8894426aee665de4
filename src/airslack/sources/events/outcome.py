"""What an event comes to in a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from airslack.model.advised import Understood
from airslack.model.capacities.resolution import Effect
from airslack.model.capacity import Row, Share
from airslack.support.wording import some


class Remark(NamedTuple):
    """Stands among the events for something that was left out in reading them."""

    text: str


@dataclass
class Outcome:
    """`note` says what the `rows` stand for, or why there are none."""

    note: str
    rows: list[Row] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)  # what was approximated or left out
    name: str = ""  # of an event that has shares among its rows
    areas: dict[str, tuple[str, ...]] = field(default_factory=dict)  # that its rows name
    advised: list[dict[str, Any]] = field(default_factory=list)  # for `Changes.advised`
    alarms: list[str] = field(default_factory=list)  # caveats about a stop or a programme
    understood: list[Understood] = field(default_factory=list)

    def caveats_after(self, effects: Sequence[Effect]) -> list[str]:
        """Its caveats, with what only shows once its rows have had their turn."""
        uncut = [
            effect.row.location
            for effect in effects
            if isinstance(effect.row, Share) and effect.row.percent and not effect.limits
        ]
        return [f"{self.name} finds no limit to cut at {some(uncut)}."] * bool(uncut) + self.caveats
