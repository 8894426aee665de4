"""What the page is sent: itself, the state of the desk, and the view of a plan."""

import json
import threading
from datetime import datetime
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.airline_lists import list_of
from airslack.analysis.airlines import airlines_of
from airslack.analysis.explanation import Stories
from airslack.model.capacity import cause_of_row
from airslack.model.scenario import Columns
from airslack.model.summary import Summary, is_unfinished, may_overload_less
from airslack.model.summary_words import rough_in_words
from airslack.report.geography import Geography
from airslack.report.page_data import map_data, storm_data
from airslack.report.profiles import Drawn
from airslack.report.templates import render
from airslack.report.view import View
from airslack.support.runtime.collector import collector_paused
from airslack.support.wording import counted, some
from airslack.workbench.desk import Desk, Job, Solved
from airslack.workbench.question import SETTINGS, heard

WORTH_SEARCHING = 0.01  # a gap in the delay cost above this is worth a word
_FIGURES = (
    *("held_flights", "ground_delay_min", "cancelled_flights", "delay_cost", "overload", "rough"),
    *("added_delay_cost", "added_delay_cost_bound"),
)


class Screens:
    def __init__(self, desk: Desk) -> None:
        self._desk, self._geography = desk, Geography(desk.day)
        self._lock = threading.Lock()
        self._last: tuple[object, bytes] = None, b""  # a reload asks for the same view again

    def page(self, nonce: str) -> str:
        day = self._desk.day
        departures = np.sort(Columns(day).timings.departure) * day.settings.period_min
        since, last = (int(departures[int(share * len(departures))]) for share in (0.5, 0.9))
        # The forms begin with a span in the middle of the day.
        until = since + min(120, max(30, last - since))
        span = [time - (time + day.start.minute) % 15 for time in (since, until)]
        values = {"name": day.name, "start": round(day.start.timestamp()), "span": span}
        return render(
            "workbench.html",
            "airslack.workbench",
            **values,
            ground=map_data(self._geography),
            nonce=nonce,
        )

    def view(self, result: Solved, before: Solved | None, airline: str | None) -> View:
        if before is result:
            before = None
        drawn = Drawn(result.traffic, result.plan, before and before.traffic)
        drawn.geography = self._geography
        return View(drawn, before and before.plan, airline)

    def view_as_json(self, result: Solved, before: Solved | None, airline: str | None) -> bytes:
        key = result.number, before and before.number, airline
        with self._lock, collector_paused(), heard():
            if self._last[0] != key:
                view, airlines = (
                    self.view(result, before, airline),
                    airlines_of(result.plan.flights),
                )
                sent = {part: render(f"{part}.html", **view.values) for part in ("first", "rest")}
                names = [] if airlines is None else airlines.unique().sort().to_list()
                whole = {**sent, "data": view.data, "airlines": names}
                self._last = key, json.dumps(whole, separators=(",", ":")).encode()
            return self._last[1]

    def state(self) -> dict[str, Any]:
        desk, job = self._desk, self._desk.job
        # The desk sets these last, so the result is no older than they are.
        done, answered = job.done, job.answered
        result, question = desk.result, job.question
        kept = [("Baseline", desk.baseline), *desk.variants.values(), ("This answer", result)]
        variants: dict[int, dict[str, Any]] = {}
        for name, own in kept:
            if own:
                figures = {key: getattr(own.plan.summary, key) for key in _FIGURES}
                variants.setdefault(own.number, {"number": own.number, "name": name, **figures})
        return {
            "ready": desk.baseline is not None,
            "busy": not done,
            "answered": answered,
            "improving": answered and not done,
            "result": result and result.number,
            "progress": job.progress and job.progress._asdict(),
            "failure": job.failure,
            "rough": rough_in_words(result.plan.summary) if result else "",
            "doubt": _doubt(result) if result and result is not desk.baseline else "",
            "warnings": [*dict.fromkeys(job.warnings)],
            "ahead": self._ahead(job),
            "events": [
                {"number": number, "form": own.form, "label": own.label, "fields": own.fields}
                for number, own in question.events.items()
            ],
            "now": question.now and self._minutes(question.now),
            "protect": question.protect,
            "nobody_loses": question.nobody_loses,
            "share": question.share,
            "settings": question.settings,
            "drop_limits": question.drop_limits,
            "finishing": job.rebases and not done and desk.baseline is not None,
            "baseline": desk.baseline and _about(desk.baseline.plan.summary),
            "variants": [*variants.values()],
            "kept": [*desk.variants],
        }

    def _minutes(self, time: datetime) -> float:
        return (time - self._desk.day.start).total_seconds() / 60

    def _ahead(self, job: Job) -> dict[str, Any] | None:
        """What the events would do to the baseline, which is known before the new plan is."""
        if (over := job.overloads) is None:
            return None
        text = "The baseline plan stays within the new limits."
        if len(over):
            excess = int(over.select((pl.col("load") - pl.col("capacity")).sum()).item())
            unnamed = ({**row, "measure": None} for row in over.iter_rows(named=True))
            where = some(map(cause_of_row, unnamed), 3)
            text = f"The baseline plan would be {counted(excess, 'flight')} over capacity: {where}."
        storms = storm_data(self._desk.day, self._geography, job.changes.outlines)
        return {
            "text": text,
            "overloaded": over["location"].unique().sort().to_list(),
            "storms": storms,
        }


def listed_flights(result: Solved, before: Solved | None, airline: str | None) -> pl.DataFrame:
    earlier = None if before is None or before is result else before.plan
    with heard(), collector_paused():
        stories = Stories(result.traffic, result.plan, airline, None)
        return list_of(result.traffic, result.plan, stories, earlier, affected_only=False)


def _about(baseline: Summary) -> dict[str, Any]:
    """What every question takes over from the baseline."""
    held, limits = baseline.changes, []
    if held.limits:
        rival = held.no_worse_than or "an earlier plan"
        limits.append(f"{counted(len(held.limits), 'flight')} may be no later than under {rival}")
    if held.protected:
        limits.append(f"it protects {some(held.protected)}")
    return {
        "limits": ", and ".join(limits),
        "settings": {key: getattr(baseline.settings, key) for key in SETTINGS},
        "unfinished": is_unfinished(baseline),
    }


def _doubt(result: Solved) -> str:
    """What a longer search might still gain."""
    if may_overload_less(result.plan.summary):
        return "A longer search may remove some of the overload."
    if result.plan.summary.rough or (result.plan.summary.delay_cost_gap or 0) > WORTH_SEARCHING:
        return "It is not proved the cheapest, and a longer search may improve it."
    return ""
