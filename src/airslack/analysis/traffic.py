"""Windows counted into blocks: what every analysis starts from."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import polars as pl

from airslack.check import check_plan
from airslack.files.plan_tables import typed_table
from airslack.files.values import UTC_TIME
from airslack.model.arrays import Ints
from airslack.model.capacities.blocks import Blocks
from airslack.model.capacities.paths import Counts, Paths
from airslack.model.capacity import ALL_FLIGHTS, Block, Stream, limit_in_words, limit_of_row
from airslack.model.changes import Changes
from airslack.model.scenario import Columns, Scenario
from airslack.model.settings import KEYS, LABELS
from airslack.model.solution import Assignment
from airslack.plan import Plan, windows_of
from airslack.support.errors import InputError, InputWarning, Problem
from airslack.support.wording import counted

SHOWN = 3
_LONGEST = 200  # characters: a violation of capacity lists all the flights counted


class Traffic:
    """An assignment with the load that it puts on each block.

    Attributes:
        misfits: If it is a plan's, what has changed in the scenario since; see `misfits`.
    """

    def __init__(self, scenario: Scenario, windows: Assignment, margin: int = 1) -> None:
        self.scenario, self.windows = scenario, windows
        self.paths = paths = Paths.of(scenario, windows)
        ends = (paths.first.min() - margin, paths.last.max() + margin) if len(paths) else ()
        self.blocks = Blocks(scenario, also=map(int, ends))
        self.counts = Counts(paths, self.blocks)
        self.load = self.counts.load()
        self.misfits: list[str] = []
        self._spans: dict[tuple[int, int], str] = {}  # in words; many blocks share each

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan, margin: int = 1) -> "Traffic":
        """Under the plan's own rules. Refuses a plan of other flights, and warns of a stale one."""
        scenario = plan.rules(scenario)
        windows, names = windows_of(plan, scenario), Columns(scenario).flights.name
        traffic = cls(scenario, windows, margin)
        astray = np.unique(traffic.paths.flight[traffic.paths.on_route < 0]).tolist()
        strange = {*windows.flights} ^ {*names} or {names[number] for number in astray}
        if strange:
            message = f"the plan does not match the scenario, for one at flight {min(strange)!r}"
            raise InputError(Problem(message, "Name the scenario that the plan was made from"))
        if plan.summary.flights is None:
            message = "the plan lacks the tables that airslack writes"
            raise InputError(
                Problem(message, "Only `airslack.check_plan` reads other tools' plans")
            )
        traffic.warn_if_stale(plan, "the plan")
        return traffic

    def warn_if_stale(self, plan: Plan, called: str) -> None:
        """Set `misfits` for the plan that these windows are from, and warn if there are any."""
        known = self.numbers(plan.tables["overloads"]), self.numbers(plan.bottlenecks)
        self.misfits = misfits(self.scenario, plan, *known)
        if self.misfits:
            remedy = "Solve again, or name the scenario as it was."
            message = " ".join([f"{called} no longer fits the scenario.", *self.misfits, remedy])
            warnings.warn(message, InputWarning, stacklevel=4)

    @cached_property
    def spare(self) -> Ints:
        """The room left in each block; negative where it is overloaded."""
        return self.blocks.capacity - self.load

    @cached_property
    def overloaded(self) -> Ints:
        """For each flight, the first overloaded block that it counts in, or -1."""
        found, over = np.full(len(self.paths.size), -1), np.flatnonzero(self.spare < 0)
        low, high = (np.searchsorted(over, end) for end in (self.counts.low, self.counts.high))
        inside = np.flatnonzero(low < high)
        flights, first = np.unique(self.paths.flight[self.counts.window[inside]], return_index=True)
        found[flights] = over[low[inside[first]]]
        return found

    def names(self, numbers: Ints, spelt: Callable[[int, int], str] | None = None) -> pl.Series:
        """`name` for each of these blocks; null for -1."""
        distinct, which = np.unique(numbers, return_inverse=True)
        texts = [None if number < 0 else self.name(number, spelt) for number in distinct.tolist()]
        return pl.Series(texts, dtype=pl.String).gather(which)

    def in_order(self, windows: pl.DataFrame) -> pl.DataFrame:
        """A plan's table `windows` in the order of `paths`, however it was sorted."""
        names = pl.DataFrame({"flight": Columns(self.scenario).flights.name})
        return names.join(windows.sort("seq"), on="flight", maintain_order="left_right")

    def numbers(self, table: pl.DataFrame) -> Ints:
        """The inverse of `table`; -1 for a row whose block is gone, or has another capacity."""
        step = 60 * self.scenario.settings.period_min
        times = (pl.col("from", "until") - self.scenario.start).dt.total_seconds() // step
        ends = [
            pl.col(e).fill_null("*") if e in table else pl.lit("*").alias(e) for e in Stream._fields
        ]
        rows = table.select("location", "kind", "capacity", times, *ends).fill_null(-1)
        found = np.full(len(table), -1)
        for row, (place, kind, capacity, begin, end, *flow) in enumerate(rows.iter_rows()):
            for number in self.blocks.numbers_of(
                Block(place, kind, begin, end - begin, 0, Stream(*flow))
            ):
                if self.blocks.capacity[number] == capacity:
                    found[row] = number
        return found

    def times(self, periods: Ints) -> pl.Series:
        """When these periods begin."""
        start, period = self.scenario.start, self.scenario.settings.period_min
        return pl.Series(round(start.timestamp() * 1e6) + periods * period * 60_000_000).cast(
            UTC_TIME
        )

    def table(self, numbers: Ints) -> pl.DataFrame:
        """These blocks, with the columns of overloads.csv."""
        series = self.blocks.series
        shapes = [(s.offset, s.begin, s.step, s.length) for s in series]
        offset, begin, step, length = np.array(shapes, dtype=np.int64).reshape(-1, 4).T
        own = np.searchsorted(offset, numbers, side="right") - 1
        begins = begin[own] + (numbers - offset[own]) * step[own]

        def texts(cells: Iterable[str | None]) -> pl.Series:
            return pl.Series(list(cells), dtype=pl.String).gather(own)

        columns = {
            "location": texts(s.location for s in series),
            "kind": texts(s.kind for s in series),
            "from": self.times(begins),
            "until": self.times(begins + length[own]),
            "load": self.load[numbers],
            "capacity": self.blocks.capacity[numbers],
        }
        for end in columns_for(s.flow for s in series):
            columns[end] = texts(s.flow.as_written[Stream._fields.index(end)] for s in series)
        if self.blocks.measures:
            names = pl.Series([None, *self.blocks.measures], dtype=pl.String)
            columns["measure"] = names.gather(self.blocks.measure[numbers] + 1)
        return typed_table("overloads", pl.DataFrame(columns))

    def overloads(self) -> pl.DataFrame:
        """The table of that name; the worst first."""
        over = np.flatnonzero(self.spare < 0)
        return self.table(over[np.argsort(self.spare[over], kind="stable")])

    def name(self, number: int, spelt: Callable[[int, int], str] | None = None) -> str:
        """A block, as a reason names it. `spelt` gives other words for its begin and end."""
        block = self.blocks[number]
        if spelt:
            span = spelt(block.begin, block.begin + block.length)
        elif not (span := self._spans.get((block.begin, block.length), "")):
            since, until = map(self.scenario.time_of, (block.begin, block.begin + block.length))
            span = self._spans[block.begin, block.length] = f"{since:%Y-%m-%d %H:%M}-{until:%H:%M}"
        text = f"{block.location} {limit_in_words(block.kind, *block.flow)} {span}"
        return f"{measure} ({text})" if (measure := self.blocks.measure_of(number)) else text


def columns_for(flows: Iterable[Stream]) -> tuple[str, ...]:
    """Those that a table of limits on these flows needs."""
    known = set(flows) - {ALL_FLIGHTS}
    return Stream._fields[: 2 + any(flow.airline != "*" for flow in known)] if known else ()


def as_scheduled(scenario: Scenario) -> Assignment:
    """The windows of `Paths.as_scheduled`."""
    return Paths.as_scheduled(scenario).as_columns()


def misfits(scenario: Scenario, plan: Plan, overloads: Ints, listed: Ints) -> list[str]:
    """Find what has changed in a scenario since a plan was made for it.

    Args:
        scenario: With the plan's own changes applied.
        plan: A plan that airslack made.
        overloads: For each row of its overloads.csv, the block that is still so, or -1.
        listed: The same for its bottlenecks.csv.

    Returns:
        Sentences: the violations that the plan does not declare, or else the settings and limits
        that differ from those which it records. None if it fits.
    """
    # The changes are in the scenario already, and the check would apply them again.
    as_applied = Plan(replace(plan.summary, changes=Changes()), plan.tables)
    declared = set(
        plan.tables["overloads"].filter(overloads >= 0).select("location", "from").rows()
    )
    violations = [
        violation
        for violation in check_plan(scenario, as_applied)
        if violation.rule != "capacity" or (violation.place, violation.time) not in declared
    ]
    if violations:
        head = f"It has {counted(len(violations), 'violation')}"
        return [_listing(head, [str(violation) for violation in violations])]
    found = []
    then, now = vars(plan.summary.settings), vars(scenario.settings)
    if keys := [key for key in KEYS if key not in LABELS and then[key] != now[key]]:
        changes = [f"{key} was {then[key]} and is {now[key]}" for key in keys]
        found.append(_listing("Settings have changed", changes))
    if len(blocks := plan.bottlenecks.filter(listed < 0)):
        names = [
            f"{row['location']} {limit_of_row(row)} {row['from']:%Y-%m-%d %H:%M}"
            for row in blocks.iter_rows(named=True)
        ]
        found.append(_listing("Limits that it fills have changed", names))
    return found


def _listing(head: str, items: Sequence[str]) -> str:
    shown = [item[:_LONGEST] + "..." * (len(item) > _LONGEST) for item in items[:SHOWN]]
    more = f"; and {len(items) - SHOWN:,} more" * (len(items) > SHOWN)
    return f"{head}: {'; '.join(shown)}{more}."
