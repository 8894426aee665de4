"""What can go wrong, in terms that a user can act on."""

import dataclasses
import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from airslack.support.wording import once_each

SHOWN_PROBLEMS, SHOWN_WARNINGS = 50, 10
Fault = tuple[str, str]  # what is wrong, and the remedy


class Origin(NamedTuple):
    """Where a row was written, for messages."""

    source: str
    row: int | None = None


@dataclasses.dataclass(frozen=True)
class Problem:
    """One fault in the input, as `InputError.problems` lists them.

    Attributes:
        message: What is wrong.
        remedy: What to do about it.
        source: The file or the table.
        row: Counted from 1: in the file if there is one, or else in the table.
        field: The column or the setting at fault, as files name it. It is empty if there is none.
        code: The kind of fault, for programs: "missing", "type", "range", "step", "unknown",
            "duplicate", "mismatch", "cycle" or "size". A scenario's own rules always give one.
    """

    message: str
    remedy: str = ""
    source: str = ""
    row: int | None = None
    field: str = dataclasses.field(default="", compare=False)
    code: str = dataclasses.field(default="", compare=False)

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        where = ", ".join(part for part in (self.source, row) if part)
        text = f"{self.message}. {self.remedy}." if self.remedy else f"{self.message}."
        return f"{where}: {text}" if where else text


def placed(problems: Iterable[Problem], source: str, row: int | None = None) -> list[Problem]:
    """The problems, at this row of this file or table."""
    return [dataclasses.replace(problem, source=source, row=row) for problem in problems]


class InputError(ValueError):
    """The input cannot be used.

    Attributes:
        problems: Every fault found, each a `Problem`.
    """

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:SHOWN_PROBLEMS]]
        if len(self.problems) > SHOWN_PROBLEMS:
            lines.append(f"... and {len(self.problems) - SHOWN_PROBLEMS:,} more.")
        return "\n".join(lines)


class NoPlanError(RuntimeError):
    """A method returned no plan.

    Attributes:
        message: Why, in words.
        proved: True only when no plan can exist.
        flights: The names of the flights that are at fault, if known.
    """

    def __init__(self, message: str, proved: bool = False, flights: Iterable[str] = ()) -> None:
        self.message, self.proved, self.flights = message, proved, tuple(flights)
        super().__init__(message, proved, self.flights)

    def __str__(self) -> str:
        return self.message


class SolverError(RuntimeError):
    """HiGHS failed, also when tried again. A solve goes on without it, and says so."""


class InputWarning(UserWarning):
    """The input is usable, but probably not what was meant."""


def warn(problems: Sequence[Problem]) -> None:
    texts = once_each([*map(str, problems)])
    for text in texts[:SHOWN_WARNINGS]:
        warnings.warn(text, InputWarning, stacklevel=3)
    if (more := len(texts) - SHOWN_WARNINGS) > 0:
        warnings.warn(f"... and {more:,} more warnings.", InputWarning, stacklevel=3)
