"""What an event comes to in a scenario."""

from dataclasses import dataclass, field

from airslack.model.capacity import Row


@dataclass
class Outcome:
    """`note` says what the `rows` stand for, or why there are none."""

    note: str
    rows: list[Row] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)  # what was approximated or left out
