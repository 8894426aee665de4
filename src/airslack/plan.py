"""A plan: its summary and its tables."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

import numpy as np
import polars as pl

from airslack.files.plan_folder import read_plan_folder, write_plan_folder
from airslack.files.plan_tables import ADDED
from airslack.files.scenario_folder import ScenarioOrPath, as_scenario
from airslack.files.values import coded
from airslack.model.advised import Beside, beside
from airslack.model.capacity import cause_of_row, limit_of_row
from airslack.model.immutable import remembered
from airslack.model.scenario import Scenario
from airslack.model.solution import Window
from airslack.model.summary import Status, Summary
from airslack.model.summary_words import (
    added_in_words,
    bound_in_words,
    cost_lines,
    delay_lines,
    footing_in_words,
    promise_in_words,
    status_in_words,
    warnings_in_words,
)
from airslack.model.window_columns import WindowColumns
from airslack.support.arguments import AnyPath, public
from airslack.support.deferred import draft
from airslack.support.errors import InputError, Problem
from airslack.support.notebook import card
from airslack.support.times import DateOrder
from airslack.support.wording import counted, some

ADVISORIES_SHOWN, CAUSES_NAMED = 4, 3
RANKINGS = {"delay": ("delay_cost_caused", "delay_caused_min"), "width": ("width_lost_min",)}


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A window for each flight at each place, as `solve` and `read_plan` give it.

    Attributes:
        summary: Its figures, and how it was made.
        tables: Each CSV file of the plan's folder as a polars frame, by the file's stem.
    """

    summary: Summary
    tables: Mapping[str, pl.DataFrame]

    @property
    def windows(self) -> pl.DataFrame:
        """The table windows.csv: a row for each flight at each node."""
        return self.tables["windows"]

    @property
    def flights(self) -> pl.DataFrame:
        """The table flights.csv: each flight's delays, path and widths."""
        return self.tables["flights"]

    @property
    def bottlenecks(self) -> pl.DataFrame:
        """The table bottlenecks.csv: the blocks that hold flights back."""
        return self.tables["bottlenecks"]

    @property
    def status(self) -> Status:
        """Is `optimal` if both steps are proved, else `feasible` or `overloaded`."""
        return self.summary.status

    @property
    def delay_cost(self) -> float:
        """The plan's cost of delay, which is the objective of the first step."""
        return self.summary.delay_cost

    @property
    def total_width_min(self) -> int:
        """The sum of the windows' widths."""
        return self.summary.total_width_min

    @property
    def shortfall(self) -> int:
        """The objective of the second step, if flexibility is "fair"."""
        return self.summary.shortfall

    @public
    def ranking(self, by: Literal["delay", "width"] = "delay") -> pl.DataFrame:
        """Rank the places that are bottlenecks. `causes` ranks named measures with them.

        Args:
            by: "delay" ranks by the delay cost that a place causes, and then by the minutes.
                "width" ranks by the width that it takes away.

        Returns:
            The rows of places.csv that do that harm, the worst first. By delay there are none if
            the plan was stored without those columns.

        Raises:
            InputError: `by` is neither.
        """
        places, keys = self.tables["places"], RANKINGS[by]
        if not all(key in places for key in keys):
            return places.clear()
        harmful = places.filter(pl.any_horizontal(pl.col(keys) > 0))
        return harmful.sort(keys, descending=True, maintain_order=True)

    @public
    def causes(self, by: Literal["delay", "width"] = "delay") -> pl.DataFrame:
        """Rank what does the harm, as the summary and the report do.

        Args:
            by: As for `ranking`.

        Returns:
            A row for each `cause`, the worst first, with `delay_cost_caused`, `delay_caused_min`
            and `width_lost_min`. A cause is a named measure. What belongs to none is put down to
            its flow, if the limit is on one, or else to its place.

        Raises:
            InputError: `by` is neither.
        """
        blocks, keys = self.bottlenecks, [key for own in RANKINGS.values() for key in own]
        blocks = blocks.with_columns(pl.lit(0.0).alias(key) for key in keys if key not in blocks)
        harmful = blocks.filter(pl.any_horizontal(pl.col(RANKINGS[by]) > 0))
        limits = harmful.group_by(
            pl.col("^(location|kind|origin|destination|airline|measure)$"), maintain_order=True
        )
        totals = limits.agg(pl.col(keys).sum())
        names = pl.Series([*map(cause_of_row, totals.iter_rows(named=True))], dtype=pl.String)
        causes = totals.group_by(names.alias("cause"), maintain_order=True).agg(pl.col(keys).sum())
        if len(measures := self.tables.get("measures", pl.DataFrame())):
            # Measures may share a block, which is listed under the one that takes most from it.
            own = measures.select(pl.col("measure").alias("cause"), *keys)
            places = causes.join(own, on="cause", how="anti", maintain_order="left")
            causes = pl.concat([own, places], how="vertical_relaxed")
            causes = causes.filter(pl.any_horizontal(pl.col(RANKINGS[by]) > 0))
        causes = causes.with_columns(pl.col(pl.Float64).round(4))
        return causes.sort(RANKINGS[by], descending=True, maintain_order=True)

    def against_advisories(self) -> pl.DataFrame:
        """Set the plan's delays beside those that the advisories of its run state.

        Returns:
            A row for each such `measure`. It has how many `flights` it is about, their
            `average_delay_min` and `longest_delay_min` at landing, the advisory's own
            `advised_average_delay_min` and `advised_longest_delay_min`, and a `likely_reason` if
            ours is off by more than half.
        """
        types = pl.String, pl.Int64, pl.Float64, pl.Int64, pl.Int64, pl.Int64, pl.String
        schema = dict(zip(Beside._fields, types, strict=True))
        return pl.DataFrame(beside_advisories(self), schema, orient="row")

    @public
    def write(self, folder: AnyPath) -> None:
        """Write the plan. Even after a kill, the folder has the earlier plan or this one, whole.

        Args:
            folder: It is made if need be. Only an earlier plan's files are ever replaced.

        Raises:
            InputError: The folder cannot be written, or has other files by the same names.
        """
        write_plan_folder(Path(folder), self.summary, self.tables)

    @public
    def rules(self, scenario: ScenarioOrPath) -> Scenario:
        """Give the scenario as this plan saw it.

        Args:
            scenario: The scenario that the plan was made for.

        Returns:
            The scenario with the settings and capacities of the plan's run.

        Raises:
            InputError: Those changes do not fit the scenario.
        """
        return self.summary.changes.apply(planned(scenario, self)[0])

    @public
    def assignment(self, scenario: ScenarioOrPath) -> dict[str, list[Window]]:
        """Give the windows in periods.

        Args:
            scenario: The scenario whose periods count.

        Returns:
            Each flight's windows in flying order, by its name. A cancelled flight has none.

        Raises:
            InputError: The windows do not fall on the scenario's periods.
        """
        windows = windows_of(self, planned(scenario, self)[0])
        return {flight: list(path) for flight, path in windows.items()}

    def __repr__(self) -> str:
        return f"<Plan: {self.status}, delay cost {self.delay_cost:,.2f}>"

    def _repr_html_(self) -> str:
        airlines = self.tables.get("airlines", pl.DataFrame())
        shown = (
            "^(airline|flights|held_flights|ground_delay_min|cancelled_flights|critical_flights)$"
        )
        tables = {"Causes of delay": self.causes(), "Airlines": airlines.select(pl.col(shown))}
        return card(f"A plan for {self.summary.settings.name}", describe(self), tables=tables)

    def __str__(self) -> str:
        return "\n".join(f"{label:<14}{text}" for label, text in describe(self))


@public
def read_plan(folder: AnyPath, *, date_order: DateOrder | None = None) -> Plan:
    """Read back what `Plan.write` wrote, or another tool's plan.

    Args:
        folder: It needs windows.csv, and a summary.json with `delay_cost` and `total_width_min`.
        date_order: "day-first" or "month-first", for dates that could be either.

    Returns:
        The plan. Figures that its summary lacks are None.

    Raises:
        InputError: The folder is not a plan, or a file in it cannot be read.
    """
    return Plan(*read_plan_folder(Path(folder), date_order))


PlanOrPath = Plan | AnyPath


def as_plan(given: PlanOrPath, date_order: DateOrder | None = None) -> Plan:
    return given if isinstance(given, Plan) else read_plan(given, date_order=date_order)


def planned(
    scenario: ScenarioOrPath, plan: PlanOrPath, date_order: DateOrder | None = None
) -> tuple[Scenario, Plan]:
    """A scenario, and a plan that was made for it. Each is read if it is a path."""
    if isinstance(scenario, Scenario) or isinstance(plan, Plan):
        plan = as_plan(plan, date_order)
        return as_scenario(scenario, plan.summary.changes.settings, date_order), plan
    with ThreadPoolExecutor(1) as aside:  # polars reads a plan without holding Python up
        reading = aside.submit(as_plan, plan, date_order)
        try:
            return as_scenario(scenario, None, date_order), reading.result()
        except InputError:
            if not reading.result().summary.changes.settings:
                raise
    return planned(scenario, reading.result(), date_order)


def windows_of(plan: Plan, scenario: Scenario) -> WindowColumns:
    """`Plan.assignment`, as columns."""
    tables = plan.flights, draft(plan.tables, "windows")
    return _windows_from(plan, *tables, scenario.start, scenario.settings.period_min)


@remembered
def _windows_from(
    _: Plan, listed: pl.DataFrame, rows: pl.DataFrame, start: datetime, period_min: int
) -> WindowColumns:
    step = 60 * period_min
    opens, closes = (
        (rows[end] - start).dt.total_seconds().to_numpy() for end in ("opens", "closes")
    )
    if (opens % step).any() or (closes % step).any():
        message = "the plan's windows do not fall on this scenario's periods"
        raise InputError(Problem(message, "Use the same period_min and start for both"))
    flights, owner = coded(pl.concat([listed["flight"], rows["flight"]]))
    owner = owner[len(listed) :]
    order, size = (
        np.lexsort((rows["seq"].to_numpy(), owner)),
        np.bincount(owner, None, len(flights)),
    )
    node = coded(rows["node"]).at(order)
    return WindowColumns(flights, size, node, opens[order] // step, closes[order] // step - 1)


def flights_with_figures(plan: Plan) -> pl.DataFrame:
    """The plan's flights. The columns that later releases added are null if it has none."""
    stored = plan.flights.columns if plan.summary.ground_delay_min is not None else ()
    return plan.flights.with_columns(
        pl.lit(None, dtype).alias(column)
        for column, dtype in ADDED["flights"].items()
        if column not in stored
    )


def beside_advisories(plan: Plan) -> list[Beside]:
    """Those that are about most flights come first."""
    if not (advised := plan.summary.changes.advised):
        return []
    held = dict(flights_with_figures(plan).select("flight", "landing_delay_min").rows())
    found = (beside(own, held, plan.summary.settings) for own in advised)
    return sorted(found, key=lambda own: -own.flights)


def _bottlenecks(plan: Plan, by: Literal["delay", "width"]) -> list[tuple[str, str]]:
    causes, measures = plan.causes(by), plan.tables.get("measures", pl.DataFrame())
    if by == "width":
        rows = causes.head(CAUSES_NAMED).select("cause", "width_lost_min").rows()
        words, parts = "by width lost", [f"{name} ({lost:,} min)" for name, lost in rows]
    else:
        # Cancellations have a cost but no minutes, so with those the cost decides, and is shown.
        if not (costed := bool(plan.summary.cancelled_flights)):
            causes = causes.sort("delay_caused_min", descending=True, maintain_order=True)
        # Measures come first, as they are what the user asked about.
        is_measure = pl.col("cause").is_in([*measures["measure"]] if len(measures) else [""])
        causes = causes.sort(~is_measure, maintain_order=True)
        words = "by delay caused"
        parts = _parts_of_delay(causes, plan.summary.landing_delay_min, costed)
    mark = "; " if len(measures) else ", "  # the name of a measure may hold a comma
    return [("Bottlenecks", f"{words}: {mark.join(parts)}")] * bool(parts)


def _parts_of_delay(causes: pl.DataFrame, total: int | None, costed: bool) -> list[str]:
    """The first causes, the others, and what no limit explains. Rounded, they add up to `total`."""
    so_far = causes["delay_caused_min"].cum_sum().round().cast(pl.Int64).clip(0, total).to_list()
    named = causes.head(CAUSES_NAMED).select("cause", "delay_cost_caused").rows()
    parts = [
        f"{name} ({after - before:,} min{f'; cost {round(cost, 1):,.10g}' * costed})"
        for (name, cost), before, after in zip(named, [0, *so_far], so_far, strict=False)
    ]
    if more := len(so_far) - len(named):
        parts.append(f"{counted(more, 'other')} ({so_far[-1] - so_far[len(named) - 1]:,} min)")
    if parts and total is not None and total > so_far[-1]:
        parts.append(f"no full place ({total - so_far[-1]:,} min)")
    return parts


def describe(plan: Plan) -> list[tuple[str, str]]:
    """The summary as labelled lines."""
    s = plan.summary
    if s.flights is None:  # from another tool
        return [("Status", str(s.status)), ("Delay cost", f"{s.delay_cost:,.2f}")]
    width = f"{s.total_width_min:,} min{bound_in_words(s.total_width_min_bound, s.flexibility_gap)}"
    lines = [
        *(("Warning", text) for text in warnings_in_words(s)),
        ("Status", f"{status_in_words(s)}, {s.seconds:,.1f} s"),
        *[("Added", added_in_words(s))] * (s.added_delay_cost is not None),
        *delay_lines(s),
        *_bottlenecks(plan, "delay"),
        *cost_lines(s),
        (
            "Width",
            f"{width} over {s.windows:,} windows, "
            f"{s.total_width_min / max(1, s.windows):.1f} min on average",
        ),
    ]
    if s.settings.flexibility == "fair":
        lines.append(
            ("Shortfall", f"{s.shortfall:,}{bound_in_words(s.shortfall_bound, s.flexibility_gap)}")
        )
    share = s.critical_flights / s.flights
    narrowest = f"a {s.settings.min_window_min}-minute window"
    if (plan.flights["narrowest_width_min"] < s.settings.min_window_min).any():
        narrowest += " or a narrower one"
    lines.append(("Critical", f"{s.critical_flights:,} flights ({share:.0%}) have {narrowest}"))
    if s.cancelled_flights:
        names = plan.flights.filter("cancelled")["flight"]
        lines.append(
            ("Cancelled", f"{len(names):,}: {', '.join(names[:8])}{', ...' * (len(names) > 8)}")
        )
    if s.changes.no_worse_than:
        label = "Limits kept" if s.changes.limits_kept else "Nobody loses"
        lines.append((label, promise_in_words(s)))
    if s.changes.protected:
        lines.append(("Protected", some(s.changes.protected)))
    if s.moved_flights is not None:
        lines.append(("Moved", f"{s.moved_flights:,} flights have other windows than those issued"))
    lines += _bottlenecks(plan, "width")
    lines += [("Rests on", text) for text in footing_in_words(s)]
    advised = beside_advisories(plan)
    lines += [("Advisory", str(own)) for own in advised[:ADVISORIES_SHOWN]]
    if more := len(advised[ADVISORIES_SHOWN:]):
        lines.append(("Advisory", f"... and {more:,} more in the report"))
    overloads = plan.tables["overloads"]
    for row in overloads.head(8).iter_rows(named=True):
        limit = limit_of_row(row)
        block = f"{row['location']} {limit} {row['from']:%Y-%m-%d %H:%M}-{row['until']:%H:%M} UTC"
        block = f"{row['measure']} ({block})" if row.get("measure") else block
        load = counted(row["load"], "flight")
        lines.append(("Overload", f"{block}: {load}, capacity {row['capacity']}"))
    if len(overloads) > 8:
        lines.append(("Overload", f"... and {len(overloads) - 8:,} more in overloads.csv"))
    return lines
