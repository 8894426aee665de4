"""From scenarios and recorded delays to a replay's tables and its page."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from airslack.files.output import CsvParts, check_folder, write_folder
from airslack.files.scenario_folder import (
    ScenarioOrPath,
    as_scenario,
    scenario_files,
)
from airslack.model.changes import Changes
from airslack.model.flight_columns import OWN_LIMITS
from airslack.model.scenario import Columns, Scenario
from airslack.parallel.running import OnProgress, run_tasks, worker_problems
from airslack.report.replay_page import replay_page
from airslack.simulation.live.policies import POLICIES
from airslack.simulation.replay.assumptions import Assumptions
from airslack.simulation.replay.curve import headline
from airslack.simulation.replay.loop import replans_of
from airslack.simulation.replay.records import Trial
from airslack.simulation.replay.results import TABLES, Replay, ReplayTables, Roster, TrialRecords
from airslack.simulation.replay.world import LATE_SHARE, MEAN_LATE_MIN, made_up_actuals
from airslack.sources.events.interpretation import changes_for
from airslack.sources.events.reading import Events, as_items
from airslack.sources.importers.actuals import actuals_for, read_records
from airslack.support.arguments import AnyPath, out_of_range, public
from airslack.support.errors import InputError, Problem, warn
from airslack.support.times import DateOrder

FILES = ("index.html", *(f"{name}.csv" for name in TABLES))
COMPARED = "none", "slots", "windows", "windows-narrow", "windows-no-reroute"
LEAST_PLAN_FOR, MOST_PLAN_FOR = 10, 200
MADE_UP = (
    f"The delays are made up, as no actuals were given: {LATE_SHARE:.0%} of flights are late, "
    f"by an exponential time with a mean of {MEAN_LATE_MIN:.0f} min."
)
RECORDED = (
    "Departure delays are those of the actuals. Recorded ones already include what the flow "
    "managers of the day imposed, so every policy comes on top of theirs."
)
MODELLED = (
    "What the planner hears of a delay, how take-offs and flying times vary, and whom an airport "
    "can get off first, are modelled."
)


@public
def replay(
    scenarios: ScenarioOrPath | Sequence[ScenarioOrPath],
    actuals: AnyPath | pl.DataFrame | None = None,
    *,
    policies: str | Sequence[str] = COMPARED,
    plan_for: float | Sequence[float] = 100,
    assumptions: Assumptions | None = None,
    settings: Mapping[str, Any] | None = None,
    capacities: Events | Changes = (),
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    out: AnyPath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: OnProgress | None = None,
    share: float | str | None = None,
    skip_unreadable: bool = False,
) -> Replay:
    """Fly days with their recorded delays under each policy, re-planning as the clock advances.

    Ctrl-C drops the days under way. With `out`, the same call then goes on where it stopped.

    Args:
        scenarios: One day or several, each a `Scenario`, a folder or a workbook.
        actuals: The schedule that was imported, if it has departure delays, or a table of
            `flight` and `dep_delay` in minutes. Without any, delays are made up.
        policies: Of "none", "slots", "slots-all", "slots-even", "slots-chance", "slots-speed",
            "rerouted-slots", "priced-slots", "windows", "windows-narrow" and "windows-no-reroute".
            The strongest of the slots is "slots-speed".
        plan_for: The percent of each capacity that the planner counts on, or several, which give
            each policy's curve of delay against overload. Overload is counted against the whole.
        assumptions: The interval, the notice, the noise and the like.
        settings: Values for fields of `Settings`, for this run only.
        capacities: Further limits or events, as `changes_for` takes them. `assumptions` say when
            the planner hears of them.
        columns: The actuals' own column names, by ours: `{"dep_delay": "Late"}`.
        date_order: How to read dates such as 01/02/2024.
        out: A folder for each table as CSV, and for index.html to look at.
        workers: How many local processes fly. By default, one for each usable core.
        scheduler: The address of a Dask scheduler, whose workers then fly instead.
        on_progress: Called with the number of re-plans done, and of all.
        share: As for `changes_for`.
        skip_unreadable: As for `changes_for`.

    Returns:
        The tables.

    Raises:
        InputError: An argument is wrong, the actuals match under half of a day's flights, `out`
            cannot be written, or the scheduler does not answer or is lost.
    """
    sources = [scenarios] if isinstance(scenarios, Scenario | str | PathLike) else [*scenarios]
    policies = [*dict.fromkeys([policies] if isinstance(policies, str) else policies)]
    shares = [*dict.fromkeys(plan_for if isinstance(plan_for, Iterable) else [plan_for])]
    _check(sources, policies, shares, workers)
    kind = int if all(each == int(each) for each in shares) else float
    assumed, folder = assumptions or Assumptions(), None if out is None else Path(out)
    if folder:
        check_folder(folder, "replay", FILES)
    table = Path(actuals) if isinstance(actuals, str | PathLike) else actuals
    recorded = None if table is None else read_records(table, columns or {}, date_order)

    # Every day is read and matched first, so that a fault in the last does not cost an hour.
    events = capacities if isinstance(capacities, Changes) else as_items(capacities)
    runs = [(policy, kind(each)) for policy in policies for each in shares]
    no_control = "none", runs[0][1]  # flown even if it is not asked for, to put overloads in scale
    # It plans nothing, so that one run stands for every share of capacity.
    flown_as = {run: no_control if run[0] == "none" else run for run in runs}
    rosters, trials = dict[str, Roster](), list[Trial]()
    for source in sources:
        scenario = as_scenario(source, settings, date_order)
        changes = changes_for(
            scenario,
            events,
            settings=settings,
            date_order=date_order,
            share=share,
            skip_unreadable=skip_unreadable,
        )
        _check_announcement(assumed, changes)
        changes.apply(scenario)  # so that a row that does not fit is named now
        scenario = Changes(changes.settings, areas=changes.areas).apply(scenario)
        _warn_of_rules_left_out(scenario)
        name = next(name for name in _names(source, scenario) if name not in rosters)
        if recorded is None:
            own = made_up_actuals(scenario, assumed.seed)
        else:
            own = actuals_for(scenario, recorded)
        rosters[name], files = Roster.of(name, scenario, own), scenario_files(scenario)
        files.pop("map.geojson", None)
        steps = len(replans_of(scenario, assumed))
        trials += [
            Trial(name, files, changes.capacities, own, *run, assumed, steps)
            for run in dict.fromkeys([*flown_as.values(), no_control])
        ]

    total = sum(trial.steps for trial in trials)
    rows = run_tasks(trials, total, folder, workers, scheduler, on_progress)
    records = {(r["scenario"], r["policy"], r["plan_for"]): _records(r, rosters) for r in rows}
    tables = ReplayTables(
        [records[day, *flown_as[run]]._replace(plan_for=run[1]) for day in rosters for run in runs],
        [records[day, *no_control] for day in rosters],
    )
    about = [*dict.fromkeys(filter(None, tables["matches"]["note"]))]
    if len(about) > 1:
        about = [f"{about[0]} Each day has its own such note in matches.csv."]
    notes = MADE_UP if recorded is None else RECORDED, MODELLED, *about
    verdict = headline(tables["curve"], int(tables["replay"]["stranded"].sum()))
    if folder:
        page = replay_page(tables, asdict(assumed), notes, verdict).encode()
        parts = {f"{name}.csv": CsvParts(partial(tables.parts, name)) for name in TABLES}
        write_folder(folder, "replay", {"index.html": page, **parts})
    return Replay(tables, assumed, notes, verdict)


def _check_announcement(assumed: Assumptions, changes: Changes) -> None:
    if assumed.announce_min is not None and not any(row.since for row in changes.capacities):
        message = (
            "`announce_min` changes nothing, as no extra capacity has a time at which it begins"
        )
        warn([Problem(message, "Give the cut in `capacities`, with the time that it is from")])


def _warn_of_rules_left_out(scenario: Scenario) -> None:
    flights = Columns(scenario).flights
    keys = [key for key in OWN_LIMITS if not np.isnan(getattr(flights, key)).all()]
    if keys := keys + ["delay_slack"] * bool(scenario.settings.delay_slack):
        message = f"a replay does not use {' or '.join(keys)}, as real delays keep to no limit"
        warn([Problem(message, "A max_delay_min of 0 exempts a flight from being held")])


def _check(
    sources: Sequence[ScenarioOrPath],
    policies: Sequence[str],
    shares: Sequence[float],
    workers: int | None,
) -> None:
    listed = f"Choose from {', '.join(POLICIES)}"
    problems = [Problem(f"the policy is {p!r}", listed) for p in policies if p not in POLICIES]
    if not (sources and policies and shares):
        remedy = "Give a scenario, a policy and a share of capacity to plan for"
        problems.append(Problem("there is nothing to replay", remedy))
    for share in shares:
        for problem in out_of_range(plan_for=(share, LEAST_PLAN_FOR, MOST_PLAN_FOR)):
            problems.append(replace(problem, remedy=f"{problem.remedy}, in percent"))
    problems += worker_problems(workers)
    if problems:
        raise InputError(problems)


def _names(source: ScenarioOrPath, scenario: Scenario) -> Iterator[str]:
    """Ever less handy names for a day, of which the first that is free is taken."""
    name = scenario.name if isinstance(source, Scenario) else Path(source).resolve().name
    yield name
    for number in range(2, 1 << 30):
        yield f"{name} ({number})"


def _records(row: Mapping[str, Any], rosters: Mapping[str, Roster]) -> TrialRecords:
    if row["status"] == "done":
        name = row["scenario"]
        return TrialRecords(name, row["policy"], row["plan_for"], row["records"], rosters[name])
    where = f"{row['scenario']}, policy {row['policy']}"
    raise InputError(
        Problem(row["message"].rstrip("."), "What is finished in `out` is kept", where)
    )
