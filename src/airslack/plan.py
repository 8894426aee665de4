"""A plan: its summary and its tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import polars as pl

from airslack.files.plan_folder import read_plan_folder, write_plan_folder
from airslack.files.values import DateOrder
from airslack.model.errors import InputError, Problem
from airslack.model.scenario import Scenario
from airslack.model.solution import Window
from airslack.model.summary import Status, Summary


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """`tables` holds each CSV file of the plan's folder as a data frame, by the file's stem."""

    summary: Summary
    tables: Mapping[str, pl.DataFrame]

    @property
    def windows(self) -> pl.DataFrame:
        return self.tables["windows"]

    @property
    def flights(self) -> pl.DataFrame:
        return self.tables["flights"]

    @property
    def bottlenecks(self) -> pl.DataFrame:
        return self.tables["bottlenecks"]

    @property
    def status(self) -> Status:
        return self.summary.status

    @property
    def delay_cost(self) -> float:
        return self.summary.delay_cost

    @property
    def total_width_min(self) -> int:
        return self.summary.total_width_min

    @property
    def shortfall(self) -> int:
        return self.summary.shortfall

    def write(self, folder: str | PathLike[str]) -> None:
        """Write the whole plan or nothing. Only an earlier plan's files are ever replaced."""
        write_plan_folder(Path(folder), self.summary, self.tables)

    def rules(self, scenario: Scenario) -> Scenario:
        """The scenario as this plan saw it: with the settings and capacities of its run."""
        return self.summary.changes.apply(scenario)

    def assignment(self, scenario: Scenario) -> dict[str, list[Window]]:
        """Each flight's windows, in the scenario's periods. A cancelled flight has none."""
        step = 60 * scenario.settings.period_min
        seconds = self.windows.sort("seq", maintain_order=True).select(
            "flight", "node", (pl.col("opens", "closes") - scenario.start).dt.total_seconds()
        )
        if (seconds["opens"] % step + seconds["closes"] % step).sum():
            message = "the plan's windows do not fall on this scenario's periods"
            raise InputError(Problem(message, "Use the same period_min and start for both"))
        windows: dict[str, list[Window]] = {name: [] for name in self.flights["flight"]}
        for flight, node, opens, closes in seconds.iter_rows():
            windows.setdefault(flight, []).append(Window(node, opens // step, closes // step - 1))
        return windows

    def __repr__(self) -> str:
        return f"<Plan: {self.status}, delay cost {self.delay_cost:,.2f}>"

    def __str__(self) -> str:
        return "\n".join(f"{label:<12}{text}" for label, text in describe(self))


def read_plan(folder: str | PathLike[str], *, date_order: DateOrder | None = None) -> Plan:
    """Read back what `Plan.write` wrote."""
    return Plan(*read_plan_folder(Path(folder), date_order))


def status_in_words(summary: Summary) -> str:
    if summary.status == "optimal":
        return "optimal (both steps proved)"
    if summary.status == "overloaded":
        least = (
            "the least possible"
            if summary.overload == summary.overload_bound
            else f"at least {summary.overload_bound} cannot be avoided"
        )
        return f"overloaded ({summary.overload:,} above capacity; {least})"
    why = {
        "finished": f"the {summary.method} method does not prove the joint optimum",
        "gap": "within the gap asked for",
        "time limit": "stopped by the time limit",
        "interrupt": "interrupted",
        "solver failure": "HiGHS failed, so the proof is incomplete",
    }
    return f"feasible ({why[summary.stopped]})"


def _bound(bound: float | None, gap: float | None, digits: int = 0) -> str:
    if bound is None or gap is None:
        return ""
    return " (proved)" if gap < 1e-9 else f" (bound {bound:,.{digits}f}, gap {gap:.2%})"


def describe(plan: Plan) -> list[tuple[str, str]]:
    """The summary as labelled lines."""
    s = plan.summary
    if s.flights is None:  # from another tool
        return [("Status", str(s.status)), ("Delay cost", f"{s.delay_cost:,.2f}")]
    width = f"{s.total_width_min:,} min{_bound(s.total_width_min_bound, s.flexibility_gap)}"
    lines = [
        ("Status", f"{status_in_words(s)}, {s.seconds:,.1f} s"),
        ("Delay cost", f"{s.delay_cost:,.2f}{_bound(s.delay_cost_bound, s.delay_cost_gap, 2)}"),
        (
            "Delay",
            f"{s.delay_min:,} min; {s.delayed_flights:,} of {s.flights:,} flights delayed, "
            f"{s.rerouted_flights:,} rerouted",
        ),
        (
            "Width",
            f"{width} over {s.windows:,} windows, "
            f"{s.total_width_min / max(1, s.windows):.1f} min on average",
        ),
    ]
    if s.settings.flexibility == "fair":
        lines.append(
            ("Shortfall", f"{s.shortfall:,}{_bound(s.shortfall_bound, s.flexibility_gap)}")
        )
    share = s.critical_flights / s.flights
    narrowest = s.settings.min_window_min
    lines.append(
        (
            "Critical",
            f"{s.critical_flights:,} flights ({share:.0%}) have a {narrowest}-minute window",
        )
    )
    if s.cancelled_flights:
        names = plan.flights.filter("cancelled")["flight"]
        lines.append(
            ("Cancelled", f"{len(names):,}: {', '.join(names[:8])}{', ...' * (len(names) > 8)}")
        )
    if s.moved_flights is not None:
        lines.append(("Moved", f"{s.moved_flights:,} flights have other windows than those issued"))
    if len(worst := plan.tables["places"].filter(pl.col("width_lost_min") > 0).head(3)):
        losses = worst.select("location", "width_lost_min").iter_rows()
        lines.append(
            ("Bottlenecks", ", ".join(f"{place} ({lost:,} min)" for place, lost in losses))
        )
    overloads = plan.tables["overloads"]
    for place, kind, since, until, load, capacity in overloads.head(8).iter_rows():
        when = f"{since:%Y-%m-%d %H:%M}-{until:%H:%M} UTC"
        lines.append(("Overload", f"{place} {kind} {when}: {load} flights, capacity {capacity}"))
    if len(overloads) > 8:
        lines.append(("Overload", f"... and {len(overloads) - 8:,} more in overloads.csv"))
    return lines
