"""From scenarios and recorded delays to a replay's tables and its page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from airslack.arguments import AnyPath, public
from airslack.assessment.replay.assumptions import Assumptions
from airslack.assessment.replay.policies import POLICIES
from airslack.assessment.replay.records import Trial, TrialTables
from airslack.assessment.replay.results import TABLES, Replay, Roster, tables_of
from airslack.assessment.replay.world import LATE_SHARE, MEAN_LATE_MIN, made_up_actuals
from airslack.errors import InputError, Problem
from airslack.events.interpretation import changes_for
from airslack.events.reading import Events, as_items
from airslack.files.output import check_folder, csv_bytes, write_folder
from airslack.files.scenario_folder import (
    ScenarioOrPath,
    as_scenario,
    scenario_files,
)
from airslack.importers.actuals import actuals_for, read_records
from airslack.model.changes import Changes
from airslack.model.scenario import Scenario
from airslack.parallel.running import OnProgress, run_tasks, worker_problems
from airslack.report.replay_page import replay_page
from airslack.times import DateOrder

FILES = ("index.html", *(f"{name}.csv" for name in TABLES))
MADE_UP = (
    f"The delays are made up, as no actuals were given: {LATE_SHARE:.0%} of flights are late, "
    f"by an exponential time with a mean of {MEAN_LATE_MIN:.0f} min."
)
RECORDED = (
    "Departure delays are those of the actuals. Recorded ones already include what the flow "
    "managers of the day imposed, so every policy comes on top of theirs."
)
MODELLED = "What the planner hears of a delay, and how flying times vary, are modelled."


@public
def replay(
    scenarios: ScenarioOrPath | Sequence[ScenarioOrPath],
    actuals: AnyPath | pl.DataFrame | None = None,
    *,
    policies: str | Sequence[str] = (*POLICIES,),
    assumptions: Assumptions | None = None,
    settings: Mapping[str, Any] | None = None,
    capacities: Events | Changes = (),
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    out: AnyPath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
) -> Replay:
    """Fly days with their recorded delays under each policy, re-planning as the clock advances.

    Ctrl-C drops the days under way. With `out`, the same call then goes on where it stopped.

    Args:
        scenarios: One day or several, each a `Scenario`, a folder or a workbook.
        actuals: The schedule that was imported, if it has departure delays, or a table of
            `flight` and `dep_delay` in minutes. Without any, delays are made up.
        policies: Of "none", "slots", "windows", "windows-narrow" and "windows-no-reroute".
        assumptions: The interval, the notice, the noise and the like.
        settings: Values for fields of `Settings`, for this run only.
        capacities: Further limits or events, as `changes_for` takes them.
        columns: The actuals' own column names, by ours: `{"dep_delay": "Late"}`.
        date_order: How to read dates such as 01/02/2024.
        out: A folder for each table as CSV, and for index.html to look at.
        workers: How many local processes fly. By default, one for each usable core.
        scheduler: The address of a Dask scheduler, whose workers then fly instead.
        on_progress: Called with the number of pairs of day and policy done, and of all.

    Returns:
        The tables.

    Raises:
        InputError: An argument is wrong, the actuals match under half of a day's flights, `out`
            cannot be written, or the scheduler does not answer or is lost.
    """
    sources = [scenarios] if isinstance(scenarios, Scenario | str | PathLike) else [*scenarios]
    policies = [*dict.fromkeys([policies] if isinstance(policies, str) else policies)]
    _check(sources, policies, workers)
    assumed, folder = assumptions or Assumptions(), None if out is None else Path(out)
    if folder:
        check_folder(folder, "replay", FILES)
    table = Path(actuals) if isinstance(actuals, str | PathLike) else actuals
    recorded = None if table is None else read_records(table, columns or {}, date_order)

    # Every day is read and matched first, so that a fault in the last does not cost an hour.
    events = capacities if isinstance(capacities, Changes) else as_items(capacities)
    rosters, trials = dict[str, Roster](), list[Trial]()
    for source in sources:
        scenario = as_scenario(source, settings, date_order)
        changes = changes_for(scenario, events, settings=settings, date_order=date_order)
        scenario = changes.apply(scenario)
        name = next(name for name in _names(source, scenario) if name not in rosters)
        if recorded is None:
            own = made_up_actuals(scenario, assumed.seed)
        else:
            own = actuals_for(scenario, recorded)
        rosters[name], files = Roster.of(name, scenario, own), scenario_files(scenario)
        files.pop("map.geojson", None)
        trials += [Trial(name, files, own, policy, assumed) for policy in policies]

    rows = run_tasks(trials, len(trials), folder, workers, scheduler, on_progress)
    tables = tables_of({(row["scenario"], row["policy"]): _records(row) for row in rows}, rosters)
    about = [*dict.fromkeys(filter(None, tables["matches"]["note"]))]
    if len(about) > 1:
        about = [f"{about[0]} Each day has its own such note in matches.csv."]
    result = Replay(tables, assumed, (MADE_UP if recorded is None else RECORDED, MODELLED, *about))
    if folder:
        page = replay_page(tables, asdict(assumed), result.notes)
        contents = [page.encode(), *(csv_bytes(tables[name]) for name in TABLES)]
        write_folder(folder, "replay", dict(zip(FILES, contents, strict=True)))
    return result


def _check(sources: Sequence[ScenarioOrPath], policies: Sequence[str], workers: int | None) -> None:
    listed = f"Choose from {', '.join(POLICIES)}"
    problems = [Problem(f"the policy is {p!r}", listed) for p in policies if p not in POLICIES]
    if not (sources and policies):
        problems.append(Problem("there is nothing to replay", "Give a scenario and a policy"))
    problems += worker_problems(workers)
    if problems:
        raise InputError(problems)


def _names(source: ScenarioOrPath, scenario: Scenario) -> Iterator[str]:
    """Ever less handy names for a day, of which the first that is free is taken."""
    name = scenario.name if isinstance(source, Scenario) else Path(source).resolve().name
    yield name
    for number in range(2, 1 << 30):
        yield f"{name} ({number})"


def _records(row: Mapping[str, Any]) -> TrialTables:
    if row["status"] == "done":
        return TrialTables.unpacked(row["records"])
    where = f"{row['scenario']}, policy {row['policy']}"
    raise InputError(
        Problem(row["message"].rstrip("."), "What is finished in `out` is kept", where)
    )
