"""From a scenario to a checked plan, by any method."""

import dataclasses
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import Any

import numpy as np

from airslack.analysis.tables import build_plan
from airslack.arguments import public
from airslack.capacities.blocks import EN_ROUTE
from airslack.check import check_plan
from airslack.errors import InputError, Problem, warn
from airslack.events.interpretation import changes_for
from airslack.events.reading import Events
from airslack.files.scenario_folder import ScenarioOrPath, as_scenario
from airslack.methods import DEFAULT_TIME_LIMIT, METHODS, planner
from airslack.model.changes import Changes
from airslack.model.scenario import Columns, Scenario
from airslack.model.validation import moment
from airslack.plan import Plan, PlanOrPath, as_plan, windows_of
from airslack.replanning import commitments_from, dropped_changes
from airslack.runtime import shares
from airslack.runtime.cores import usable_cores
from airslack.runtime.interrupts import noting_interrupts
from airslack.runtime.run import Progress, Run


@public
def solve(
    scenario: ScenarioOrPath,
    *,
    method: str = "joint",
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    capacities: Events | Changes = (),
    allow_overload: bool = False,
    from_plan: PlanOrPath | None = None,
    now: datetime | str | None = None,
    keep_changes: bool = False,
    warm_start: PlanOrPath | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Plan a scenario: first the least delay cost, then the widest windows at that cost.

    Ctrl-C returns the best plan so far.

    Args:
        scenario: The day to plan.
        method: "joint" is the engine. The others are for comparison.
        time_limit: Seconds for the whole call, but for compiling on first use. Without any, the
            search ends once more time brings little, and within 120 seconds.
        gap: A step may stop once it is proved this close: 0.01 is 1%.
        threads: By default, one for each usable core.
        seed: The same seed gives the same plan, unless the time limit cuts a step short.
        settings: Values for fields of `Settings`, for this run only. The plan records them.
        capacities: Events, or files of them, as `changes_for` takes them,
            or its result. They are for this run only, and the plan records them as plain rows.
        allow_overload: If no plan keeps every capacity, exceed them as little as possible.
        from_plan: Start from this plan, and move as few of its windows as the least cost allows.
        now: When the re-plan is made: what has opened by then stands. Without a zone it is UTC.
            It may be text, such as "2030-01-01 14:00 America/Chicago".
            None makes a what-if, in which nothing has flown.
        keep_changes: Apply the settings and capacities that `from_plan` records, before the new.
        warm_start: A plan that only tells the search where to begin.
        on_progress: Called with a `Progress` as the search goes on.

    Returns:
        A plan that has passed `check_plan`, but for the overloads that it lists.

    Raises:
        InputError: An argument is wrong, or the scenario is beyond the method.
        NoPlanError: No plan exists, or none was found in time.
    """
    impatient, time_limit = (
        time_limit is None,
        DEFAULT_TIME_LIMIT if time_limit is None else time_limit,
    )
    special = allow_overload or from_plan is not None or warm_start is not None
    orphan = from_plan is None and (now is not None or keep_changes)
    _check_options(method, time_limit, gap, threads, seed, special, orphan)
    if isinstance(now, datetime):
        now = now.replace(tzinfo=now.tzinfo or UTC)
    now = None if now is None else moment("now", now).astimezone(UTC)
    run = Run(time_limit, gap, seed, threads or usable_cores(), on_progress, impatient=impatient)
    with noting_interrupts(run):
        from_plan = None if from_plan is None else as_plan(from_plan)
        earlier = from_plan.summary.changes if from_plan else Changes()
        kept = earlier if keep_changes else Changes()
        given = capacities.settings if isinstance(capacities, Changes) else {}
        scenario = as_scenario(scenario, {**kept.settings, **given, **(settings or {})})
        changes = changes_for(scenario, capacities, settings=settings, after=kept)
        scenario = changes.apply(scenario)
        warn(dropped_changes(scenario, changes, earlier))
        options: dict[str, Any] = {}
        if allow_overload:
            options["allow_overload"] = True
        if warm_start is not None:
            options["warm_start"] = windows_of(as_plan(warm_start), scenario)
        issued = None
        if from_plan is not None:
            commitments = commitments_from(scenario, from_plan, now)
            options |= {"commitments": commitments, "allow_overload": True}
            issued = commitments.issued

        with run.until(time_limit - _finishing(scenario, time_limit)):
            solution = planner(method)(scenario, run, **options)
        plan = build_plan(scenario, solution, run, method=method, now=now, issued=issued)
        with run.phase("check"):
            _insist_on_rules(scenario, plan, "allow_overload" in options)
    phases = {name: round(seconds, 3) for name, seconds in run.phase_seconds.items()}
    summary = dataclasses.replace(
        plan.summary, changes=changes, seconds=round(run.elapsed, 3), phase_seconds=phases
    )
    return Plan(summary, plan.tables)


def _finishing(scenario: Scenario, time_limit: float) -> float:
    day = Columns(scenario)
    windows = int(np.diff(day.graph.shortest_paths[1])[day.route].sum())
    in_sectors = (row for row in scenario.capacities if row.kind in EN_ROUTE)
    limits = {(row.kind, row.per_min, row.step_min or row.per_min) for row in in_sectors}
    return shares.finishing(time_limit, windows, len(limits))


def _check_options(
    method: str,
    time_limit: float,
    gap: float,
    threads: int | None,
    seed: int,
    special: bool,
    orphan: bool,
) -> None:
    faults = [
        (method not in METHODS, f"the method is {method!r}", f"Choose from {', '.join(METHODS)}"),
        (not time_limit > 0, f"the time limit is {time_limit}", "Give seconds, above 0"),
        (not 0 <= gap < 1, f"the gap is {gap}", "Give a share, such as 0.01 for 1%"),
        (threads is not None and threads < 1, f"threads is {threads}", "Give 1 or more"),
        (
            not 0 <= seed < 2**31,
            f"the seed is {seed}",
            "Give a whole number from 0 to 2,147,483,647",
        ),
        (orphan, "`now` and `keep_changes` need the earlier plan", "Give `from_plan`"),
        (
            special and method != "joint",
            f"the {method} method cannot re-plan, start warm or allow overloads",
            "Use the joint method",
        ),
    ]
    if problems := [Problem(message, remedy) for wrong, message, remedy in faults if wrong]:
        raise InputError(problems)


def _insist_on_rules(scenario: Scenario, plan: Plan, allow_overload: bool) -> None:
    violations = check_plan(scenario, plan)
    overloads = [violation for violation in violations if violation.rule == "capacity"]
    if allow_overload and len(overloads) == len(plan.tables["overloads"]):
        violations = [violation for violation in violations if violation.rule != "capacity"]
    if violations:
        raise RuntimeError(f"a bug in airslack: its plan fails its own check ({violations[0]})")
