"""The report: one HTML file that needs no network."""

from pathlib import Path

from airslack.analysis.comparison.event import earlier_traffic
from airslack.analysis.traffic import Traffic
from airslack.analysis.verdicts import Verdicts
from airslack.files.output import check_file, check_suffix, write_file
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.plan import (
    PlanOrPath,
    as_plan,
    planned,
)
from airslack.report.page_data import map_data
from airslack.report.profiles import Drawn
from airslack.report.templates import render
from airslack.report.view import View
from airslack.support.arguments import AnyPath, public
from airslack.support.runtime.collector import collector_paused


@public
@collector_paused()
def write_report(
    scenario: ScenarioOrPath,
    plan: PlanOrPath,
    path: AnyPath,
    *,
    before: PlanOrPath | None = None,
    airline: str | None = None,
    critical: Verdicts | None = None,
) -> None:
    """Write a page about a plan.

    Args:
        scenario: The scenario that the plan was made for. If it no longer fits, a warning and the
            page say so, and the page claims nothing for the plan.
        plan: A plan that airslack made.
        path: The HTML file to write.
        before: An earlier plan of the same day. The page then tells what changed, and why.
        airline: Tell of this airline's flights alone. Loads and bottlenecks stay the day's.
        critical: The verdicts on the critical flights, as a frame or a file.

    Raises:
        InputError: A plan does not match the scenario, there is no such airline, or the file is
            not an earlier report or has the suffix of another format.
    """
    scenario, plan = planned(scenario, plan)
    check_suffix(Path(path), ".html")
    check_file(Path(path))
    before = None if before is None else as_plan(before)
    traffic, earlier = Traffic.of(scenario, plan), None
    if before is not None:
        earlier = earlier_traffic(scenario, before, traffic)
    view = View(Drawn(traffic, plan, earlier), before, airline, critical)
    write_file(Path(path), report_of(view).encode())


def report_of(view: View) -> str:
    ground = map_data(view.drawn.geography)
    return render("report.html", **view.values, data=view.data, ground=ground)
