"""From a scenario to a checked plan, by any method."""

import dataclasses
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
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
from airslack.no_worse import margin_problems, protection, rival_of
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
    no_worse_than: PlanOrPath | None = None,
    margin_min: float = 0.0,
    on_progress: Callable[[Progress], None] | None = None,
    share: float | str | None = None,
    skip_unreadable: bool = False,
    protect: Sequence[str] | str = (),
    stop: threading.Event | None = None,
    sent_by_now: bool = False,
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
        no_worse_than: "casa" for slot allocation, or a plan of the same flights. No flight that
            flies there is cancelled, or takes off or lands later. The plan records these limits.
        margin_min: By how much later a flight may take off and land than in `no_worse_than`.
        on_progress: Called with a `Progress` as the search goes on.
        share: As for `changes_for`.
        skip_unreadable: As for `changes_for`.
        protect: The names of flights that are not cancelled, and take off and land no later than
            in `from_plan`, or without one than scheduled. The plan records these limits.
        stop: Setting it from another thread ends the search, as Ctrl-C does.
        sent_by_now: Leave out the advisories that were sent after `now`.

    Returns:
        A plan that has passed `check_plan`, but for the overloads that it lists.

    Raises:
        InputError: An argument is wrong, or the scenario is beyond the method.
        NoPlanError: No plan exists, or none was found in time.
    """
    special = allow_overload or any(p is not None for p in (from_plan, warm_start, no_worse_than))
    problems = margin_problems(no_worse_than, margin_min)
    if from_plan is None and (now is not None or keep_changes):
        problems.append(
            Problem("`now` and `keep_changes` need the earlier plan", "Give `from_plan`")
        )
    if sent_by_now and now is None:
        problems.append(Problem("`sent_by_now` needs a time", "Give `now`"))
    if method not in METHODS:
        problems.append(Problem(f"the method is {method!r}", f"Choose from {', '.join(METHODS)}"))
    elif special and method != "joint":
        message = (
            f"the {method} method cannot re-plan, start warm, allow overloads or take "
            "`no_worse_than`"
        )
        problems.append(Problem(message, "Use the joint method"))
    run = new_run(time_limit, gap, seed, threads, on_progress, problems)
    run.stop = stop
    if isinstance(now, datetime):
        now = now.replace(tzinfo=now.tzinfo or UTC)
    now = None if now is None else moment("now", now).astimezone(UTC)
    with noting_interrupts(run):
        from_plan = None if from_plan is None else as_plan(from_plan)
        earlier = from_plan.summary.changes if from_plan else Changes()
        kept = earlier if keep_changes else Changes()
        scenario, changes = changed(
            *(scenario, settings, capacities, kept, no_worse_than is None, share, skip_unreadable),
            sent_by=now if sent_by_now else None,
        )
        if protect:
            guarded = protection(scenario, protect, from_plan)
            scenario, changes = guarded.apply(scenario), changes.followed_by(guarded)
        commitments = None if from_plan is None else commitments_from(scenario, from_plan, now)
        options: dict[str, Any] = {"commitments": commitments} if commitments else {}
        if allow_overload or commitments:
            options["allow_overload"] = True
        if warm_start is not None:
            options["warm_start"] = windows_of(as_plan(warm_start), scenario)
        if no_worse_than is not None:
            held, options["rival"] = rival_of(
                scenario, no_worse_than, margin_min, run, commitments, now, allow_overload
            )
            scenario, changes = held.apply(scenario), changes.followed_by(held)
        warn(dropped_changes(scenario, changes, earlier))
        with searching(scenario, run):
            solution = planner(method)(scenario, run, **options)
        issued = commitments.issued if commitments else None
        plan = build_plan(scenario, solution, run, method=method, now=now, issued=issued)
        return checked_plan(scenario, plan, changes, run, "allow_overload" in options)


def new_run(
    time_limit: float | None,
    gap: float,
    seed: int,
    threads: int | None,
    on_progress: Callable[[Progress], None] | None,
    problems: Sequence[Problem] = (),
) -> Run:
    """Start the clock. Raises InputError with the faults of these options, and the `problems`."""
    seconds = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    faults = (
        (not seconds > 0, f"the time limit is {seconds}", "Give seconds, above 0"),
        (not 0 <= gap < 1, f"the gap is {gap}", "Give a share, such as 0.01 for 1%"),
        (threads is not None and threads < 1, f"threads is {threads}", "Give 1 or more"),
        (
            not 0 <= seed < 2**31,
            f"the seed is {seed}",
            "Give a whole number from 0 to 2,147,483,647",
        ),
    )
    if problems := [
        *problems,
        *(Problem(fault, remedy) for wrong, fault, remedy in faults if wrong),
    ]:
        raise InputError(problems)
    cores = threads or usable_cores()
    return Run(seconds, gap, seed, cores, on_progress, impatient=time_limit is None)


def changed(
    scenario: ScenarioOrPath,
    settings: Mapping[str, Any] | None,
    capacities: Events | Changes,
    kept: Changes,
    keep_limits: bool,
    share: float | str | None = None,
    skip_unreadable: bool = False,
    sent_by: datetime | None = None,
) -> tuple[Scenario, Changes]:
    """The scenario of one run, and how it differs from the one given."""
    given = capacities.settings if isinstance(capacities, Changes) else {}
    scenario = as_scenario(scenario, {**kept.settings, **given, **(settings or {})})
    changes = changes_for(
        scenario,
        capacities,
        settings=settings,
        after=kept,
        share=share,
        skip_unreadable=skip_unreadable,
        sent_by=sent_by,
    )
    if not keep_limits:
        changes = dataclasses.replace(changes, limits={}, no_worse_than=None, margin_min=0.0)
    return changes.apply(scenario), changes


def searching(scenario: Scenario, run: Run) -> AbstractContextManager[None]:
    """Inside, the run ends soon enough to leave time for explaining and checking the plan."""
    day = Columns(scenario)
    windows = int(np.diff(day.graph.shortest_paths[1])[day.route].sum())
    in_sectors = (row for row in scenario.capacities if row.kind in EN_ROUTE)
    limits = {(row.kind, row.per_min, row.step_min or row.per_min) for row in in_sectors}
    return run.until(run.time_limit - shares.finishing(run.time_limit, windows, len(limits)))


def checked_plan(
    scenario: Scenario, plan: Plan, changes: Changes, run: Run, allow_overload: bool = False
) -> Plan:
    """The plan with its changes and its times, once it has passed the check."""
    with run.phase("check"):
        _insist_on_rules(scenario, plan, allow_overload)
    phases = {name: round(seconds, 3) for name, seconds in run.phase_seconds.items()}
    summary = dataclasses.replace(
        plan.summary, changes=changes, seconds=round(run.elapsed, 3), phase_seconds=phases
    )
    return Plan(summary, plan.tables)


def _insist_on_rules(scenario: Scenario, plan: Plan, allow_overload: bool) -> None:
    violations = check_plan(scenario, plan)
    overloads = [violation for violation in violations if violation.rule == "capacity"]
    if allow_overload and len(overloads) == len(plan.tables["overloads"]):
        violations = [violation for violation in violations if violation.rule != "capacity"]
    if violations:
        raise RuntimeError(f"a bug in airslack: its plan fails its own check ({violations[0]})")
