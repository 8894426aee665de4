"""The ways to control a day."""

from typing import NamedTuple


class Policy(NamedTuple):
    controls: bool = True  # if not, flights leave when they are ready
    slots: bool = False  # only the take-off is governed, with a fixed tolerance
    regulated_only: bool = False  # a flight that passes no regulation is left alone
    narrow: bool = False  # only windows of the least width
    reroute: bool = False

    @property
    def windows(self) -> bool:
        return self.controls and not self.slots


POLICIES = {
    "none": Policy(controls=False),
    "slots": Policy(slots=True, regulated_only=True),
    "slots-all": Policy(slots=True),
    "windows": Policy(reroute=True),
    "windows-narrow": Policy(narrow=True, reroute=True),
    "windows-no-reroute": Policy(),
}
