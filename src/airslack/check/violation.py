"""What the check reports."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Violation:
    """A broken rule. `flight` lists all those counted where the rule is `capacity`."""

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
