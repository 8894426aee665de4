"""What the page says about one plan. The report and the workbench both show this."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.airline_lists import list_of
from airslack.analysis.airline_messages import parts_of
from airslack.analysis.bottlenecks import with_delays_caused
from airslack.analysis.comparison.differences import compared
from airslack.analysis.explanation import Stories
from airslack.analysis.gaps import gap_in_words, objectives
from airslack.analysis.verdicts import VERDICTS, Verdicts
from airslack.model.advised import table_of
from airslack.model.capacity import cause_of_row, limit_in_words
from airslack.model.summary import added_to, is_unfinished, slack_of
from airslack.model.summary_words import (
    added_in_words,
    footing_in_words,
    overload_in_words,
    promise_in_words,
    rough_in_words,
    status_in_words,
)
from airslack.plan import RANKINGS, Plan, beside_advisories
from airslack.report.answer import airline_table, answer, binds_nothing
from airslack.report.charts import Chart, width_shares
from airslack.report.page_data import marked_clocks, marked_times, page_data
from airslack.report.profiles import Drawn

CAUSES_RANKED = 6


class View:
    """A plan, perhaps set against an earlier one, and perhaps for one airline.

    Attributes:
        values: What the templates first.html and rest.html need.
        data: What the scripts draw.
    """

    def __init__(
        self,
        drawn: Drawn,
        before: Plan | None,
        airline: str | None = None,
        critical: Verdicts | None = None,
    ) -> None:
        self.drawn, scenario, traffic = drawn, drawn.scenario, drawn.traffic
        spelt = marked_times(scenario.settings.period_min)
        stories = Stories(traffic, drawn.plan, airline, critical, spelt)
        plan, comparison = with_delays_caused(traffic, drawn.plan, stories.causes), None
        if before and drawn.earlier:
            before = with_delays_caused(drawn.earlier, before)
            comparison = compared(before, plan, (drawn.earlier, traffic, drawn.curves))
        summary, verdicts = plan.summary, stories.flights["verdict"]
        airline = None if airline is None else stories.flights["airline"][0]

        def minutes(time: datetime) -> int:
            return round((time - scenario.start).total_seconds() / 60)

        def marked(*times: datetime | None) -> str:
            return marked_clocks(*(minutes(time) for time in times if time))

        message = None
        if airline is not None:
            message = parts_of(list_of(traffic, plan, stories, before, affected_only=True), marked)
        self.data = page_data(drawn, plan, stories, comparison.flights if comparison else None)
        self.values: dict[str, Any] = {
            "name": scenario.name,
            "note": scenario.settings.note,
            "answer": answer(plan, stories.flights, comparison),
            "settings": summary.settings,
            "summary": summary,
            "slack": slack_of(summary),
            "status": status_in_words(summary),
            "overload": overload_in_words(summary),
            "over_capacity": stories.flights["overloaded_at"].count(),
            "guarded": int((stories.leeway.block[stories.listed] >= 0).sum()),
            "may_cancel": not np.isnan(traffic.paths.timings.cancel_cost).all(),
            "message": message,
            "airlines": airline_table(plan, comparison),
            "binds_nothing": before and comparison and binds_nothing(before, plan, drawn.curves),
            "earlier_is_unfinished": bool(before and is_unfinished(before.summary)),
            "rough": rough_in_words(summary),
            "earlier_is_rough": bool(before and before.summary.rough),
            "added": added_in_words(added_to(before.summary, summary) if before else summary),
            "promise": summary.changes.no_worse_than and promise_in_words(summary),
            "footing": footing_in_words(summary),
            "understood": table_of(summary.changes.understood),
            "advised": beside_advisories(plan),
            "gaps": [gap_in_words(objective) for objective in objectives(summary)],
            "misfits": traffic.misfits,
            "earlier_misfits": drawn.earlier.misfits if drawn.earlier else (),
            "tables": plan.tables,
            "overloads": traffic.overloads(),
            "closures": _each_flow_once(drawn.closures),
            "places_hit": [],
            "rankings": {by: _ranking(plan, by) for by in ("delay", "width")},
            "comparison": comparison,
            "airline": airline,
            "verdicts": None if critical is None else {v: (verdicts == v).sum() for v in VERDICTS},
            "estimated": drawn.geography.estimated,
            "end_widths": drawn.end_widths,
            "width_shares": _width_shares(plan, drawn.end_widths[0]),
            "has_areas": bool(drawn.areas),
            "limit_in_words": limit_in_words,
            "minutes": minutes,
        }
        if comparison and comparison.event is not None:
            self.values["places_hit"] = _each_flow_once(comparison.event.rows(named=True))


def _width_shares(plan: Plan, widths: list[int]) -> Chart:
    rows = {}
    for phase, label in (
        ("departure", "Take-off"),
        ("entry", "Sector entry"),
        ("arrival", "Landing"),
    ):
        own = dict(plan.tables["phases"].filter(phase=phase)["width_min", "share"].rows())
        rows[label] = [100 * own.get(width, 0) for width in widths]
    return width_shares("Window widths", widths, rows)


def _each_flow_once(rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """A ground stop closes one flow at many origins. The first row stands for the `others`."""
    found: dict[object, dict[str, Any]] = {}
    for number, row in enumerate(rows):
        is_stop = row["kind"] == "departure" and row.get("destination") not in (None, "*")
        key = (cause_of_row(row), row["from"], row["until"]) if is_stop else number
        found.setdefault(key, {**row, "others": -1})["others"] += 1
    return [*found.values()]


def _ranking(plan: Plan, by: Any) -> list[dict[str, Any]]:
    """The worst causes, each with its worst `block`, and its `flights` where those are counted.

    A measure has no block of its own if another takes more from each of them.
    """
    causes, worst = plan.causes(by).head(CAUSES_RANKED).rows(named=True), dict[str, Any]()
    missing = {row["cause"] for row in causes}
    blocks = plan.bottlenecks.sort(RANKINGS[by], descending=True, maintain_order=True)
    for block in blocks.iter_rows(named=True):
        if not missing:
            break
        missing.discard(cause := cause_of_row(block))
        worst.setdefault(cause, block)
    key = "flights_delayed" if by == "delay" else "flights_constrained"
    # A place's count includes the flights of the measures there.
    figure, counts = RANKINGS[by][-1], dict[tuple[str, int], int]()
    for table in (plan.tables["places"], plan.tables.get("measures", pl.DataFrame())):
        if key in table:
            counts |= {(n, round(f)): k for n, f, k in table[table.columns[0], figure, key].rows()}
    return [
        row
        | {
            "block": worst.get(row["cause"]),
            "flights": counts.get((row["cause"], round(row[figure]))),
        }
        for row in causes
    ]
