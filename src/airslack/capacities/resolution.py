"""Capacity rows as they are added to a scenario: shares made plain, and doubts collected."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from airslack.capacities.row_warnings import RowDoubts
from airslack.capacities.timelines import Timelines
from airslack.errors import Fault, Origin, Problem
from airslack.model.capacity import Capacity, Row
from airslack.model.scenario import Scenario
from airslack.wording import some


class Ledger:
    """`rows` are the plain rows so far, which follow the scenario's own.

    With `what_if`, a row is there to make a difference, and is doubted if it cannot.
    """

    def __init__(self, scenario: Scenario, *, what_if: bool) -> None:
        self.timelines = Timelines(scenario)
        self._judge = RowDoubts(self.timelines)
        self.rows: list[Capacity] = []
        self._what_if = what_if
        self._doubts: list[Problem] = []
        self._whole: list[tuple[list[Capacity], Origin]] = []
        self._closures: list[tuple[list[Capacity], Origin]] = []

    def add(self, row: Row, origin: Origin) -> None:
        """Add a valid row as the user wrote it."""
        self._doubt(self._judge.of_row(row), origin)
        if self._what_if and isinstance(row, Capacity):
            self._doubt(self._judge.repeated(row), origin)
            self._whole.append(([row], origin))
        if closures := [plain for plain in self._enter(row) if not plain.capacity]:
            self._closures.append((closures, origin))

    def add_together(self, rows: Sequence[Row], origin: Origin) -> None:
        """Add the rows that an event stands for, in order of time. They are judged as one."""
        if not rows:
            return
        limits = [limit for row in rows for limit in self.timelines.limits_of(row)]
        faults = list(self._judge.of_times(rows[0].since, rows[-1].until, limits))
        self._doubt(faults, origin)
        whole = [row for row in rows if isinstance(row, Capacity)]
        if len(whole) == len(rows) and not faults:
            self._whole.append((whole, origin))
        for row in rows:
            self._enter(row)

    def doubts(self) -> list[Problem]:
        """All of them, once the last row is added. Rows with the same doubt share one."""
        late = [(self._judge.out_of_reach(rows), origin) for rows, origin in self._whole]
        late += [(self._judge.left_occupied(rows), origin) for rows, origin in self._closures]
        found = [Problem(*fault, *origin) for faults, origin in late for fault in faults]
        alike: dict[Problem, list[Problem]] = {}
        for problem in dict.fromkeys([*self._doubts, *found]):
            alike.setdefault(replace(problem, row=None), []).append(problem)
        return [_as_one(*problems) for problems in alike.values()]

    def _enter(self, row: Row) -> list[Capacity]:
        plain = self.timelines.plain(row)
        self.timelines.extend(plain)
        self.rows += plain
        return plain

    def _doubt(self, faults: Iterable[Fault], origin: Origin) -> None:
        self._doubts += (Problem(*fault, *origin) for fault in faults)


def _as_one(first: Problem, *rest: Problem) -> Problem:
    also = f" (also row{'s' * (len(rest) > 1)} {some(problem.row for problem in rest)})"
    return replace(first, message=first.message + also * bool(rest))
