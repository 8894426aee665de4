"""The report: one HTML file that needs no network."""

from collections import defaultdict
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from airslack.analysis.explanation import cause, in_words, outcome, rounding
from airslack.files.output import check_file, write_file
from airslack.model.scenario import Scenario
from airslack.plan import Plan, flights_with_figures, limit_in_words, status_in_words
from airslack.report.profiles import Drawn
from airslack.report.templates import render


def write_report(scenario: Scenario, plan: Plan, path: str | PathLike[str]) -> None:
    """Write a page about a plan.

    Args:
        scenario: The scenario that the plan was made for.
        plan: A plan that airslack made.
        path: The HTML file to write.

    Raises:
        InputError: The plan does not match the scenario, or the file is not an earlier report.
    """
    check_file(Path(path))
    drawn = Drawn(scenario, plan)
    page = render(
        "report.html",
        name=drawn.scenario.name,
        note=drawn.scenario.settings.note,
        settings=drawn.scenario.settings,
        summary=plan.summary,
        status=status_in_words(plan.summary),
        tables=plan.tables,
        end_widths=drawn.end_widths,
        limit_in_words=limit_in_words,
        data=_data(drawn),
    )
    write_file(Path(path), page.encode())


def _data(drawn: Drawn) -> dict[str, Any]:
    """What the page's script draws. Times are minutes from the start; texts are numbered."""
    scenario, plan = drawn.scenario, drawn.plan
    texts: dict[str | None, int] = {None: 0}

    def number(text: str | None) -> int:
        return texts.setdefault(text, len(texts))

    def minutes(column: str) -> pl.Expr:
        return (pl.col(column) - scenario.start).dt.total_minutes()

    reasons = pl.concat([plan.windows["opens_limited_by"], plan.windows["closes_limited_by"]])
    worded = {
        reason: number(reason and in_words(reason))
        for reason in reasons.unique(maintain_order=True)
    }
    windows: dict[str, list[int]] = defaultdict(list)
    columns = (
        "flight",
        "location",
        minutes("opens"),
        "width_min",
        "opens_limited_by",
        "closes_limited_by",
    )
    for flight, place, opens, width, earlier, later in (
        plan.windows.sort("seq").select(columns).iter_rows()
    ):
        windows[flight] += number(place), opens, width, worded[earlier], worded[later]

    named = {flight.name: flight for flight in scenario.flights}

    def story(row: dict[str, Any]) -> str:
        traffic, flight = drawn.traffic, named[row["flight"]]
        parts = outcome(row), cause(traffic, flight, row), rounding(traffic, flight)
        return " ".join(filter(None, parts))

    flights = [
        {
            "name": row["flight"],
            "from": row["origin"],
            "to": row["destination"],
            "departure": row["departure"],
            "delay": (row["departure_delay_min"] or 0) + (row["arrival_delay_min"] or 0),
            "held": row["ground_delay_min"],
            "narrowest": row["narrowest_width_min"],
            "flags": " ".join(
                flag for flag in ("critical", "rerouted", "cancelled", "moved") if row[flag]
            ),
            "story": number(story(row)),
            "windows": windows[row["flight"]],
        }
        for row in flights_with_figures(plan)
        .with_columns(minutes("departure"))
        .iter_rows(named=True)
    ]
    sectors, airports = drawn.shapes
    # Lists of pairs, not objects: a place may be called "__proto__".
    return {
        "start": round(scenario.start.timestamp()),
        "narrowest": scenario.settings.min_window_min,
        "widest": scenario.settings.max_window_min,
        "texts": list(texts),
        "flights": flights,
        "areas": list(drawn.areas.items()),
        "ranking": plan.tables["places"]["location"].to_list(),
        "losses": drawn.hourly_losses.with_columns(minutes("hour")).rows(),
        "profiles": [(place, [p._asdict() for p in own]) for place, own in drawn.profiles.items()],
        "sectors": list(sectors.items()),
        "airports": list(airports.items()),
    }
