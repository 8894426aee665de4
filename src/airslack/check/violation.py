"""What the check reports."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Violation:
    """A broken rule. Print it for one line of text.

    Attributes:
        rule: Its name, such as "capacity".
        detail: What is wrong, with the figures.
        flight: The flight. For a capacity, all those counted.
        place: Where, if the rule is about a place.
        time: When, if the rule is about a time.
    """

    rule: str
    detail: str
    flight: str | None = None
    place: str | None = None
    time: datetime | None = None

    def __str__(self) -> str:
        when = self.time and f"{self.time:%Y-%m-%d %H:%M} UTC"
        where = ", ".join(part for part in (self.place, when) if part)
        if self.rule == "capacity":
            return f"capacity: {where}: {self.detail} ({self.flight})"
        return ": ".join(part for part in (self.rule, self.flight, where, self.detail) if part)
