"""From a scenario to a checked plan, by any method."""

import dataclasses
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from typing import Any

import numpy as np

from airslack.analysis.tables import build_plan
from airslack.check import violations_under
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.model.capacities.blocks import EN_ROUTE
from airslack.model.changes import Changes
from airslack.model.scenario import Columns, Scenario
from airslack.model.solution import Solution
from airslack.model.summary import added_to
from airslack.plan import Plan, PlanOrPath, as_plan, windows_of
from airslack.planning.request import Request
from airslack.solvers.methods import DEFAULT_TIME_LIMIT, METHODS, planner
from airslack.sources.events.reading import Events
from airslack.support.arguments import public
from airslack.support.errors import InputError, Problem
from airslack.support.runtime import shares
from airslack.support.runtime.collector import collector_paused
from airslack.support.runtime.cores import usable_cores
from airslack.support.runtime.interrupts import noting_interrupts
from airslack.support.runtime.run import Progress, Run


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
    drop_limits: bool = False,
    afresh: bool = False,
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
            in `from_plan`, or without one than scheduled. The plan records these limits. A flight
            in the air loses its protection, with a warning, if only an overload could keep it.
        stop: Setting it from another thread ends the search, as Ctrl-C does.
        sent_by_now: Leave out the advisories that were sent after `now`.
        drop_limits: With `keep_changes`, leave out what `no_worse_than` and `protect` set there.
        afresh: Keep none of the windows of `from_plan` for their own sake, so that a `delay_slack`
            is spent on width. Its changes, and the delays that `protect` holds to, still count.

    Returns:
        A plan that has passed `check_plan`, but for the overloads that it lists.

    Raises:
        InputError: An argument is wrong, or the scenario is beyond the method.
        NoPlanError: No plan exists, or none was found in time.
    """
    request = Request(
        settings=settings,
        capacities=capacities,
        share=share,
        skip_unreadable=skip_unreadable,
        from_plan=from_plan,
        keep_changes=keep_changes,
        now=now,
        sent_by_now=sent_by_now,
        protect=protect,
        no_worse_than=no_worse_than,
        margin_min=margin_min,
        drop_limits=drop_limits,
        afresh=afresh,
    )
    run = new_run(time_limit, gap, seed, threads, on_progress, request.problems(), stop)
    return plan_for(scenario, request, run, method, allow_overload, warm_start)


def plan_for(
    scenario: ScenarioOrPath,
    request: Request,
    run: Run,
    method: str = "joint",
    allow_overload: bool = False,
    warm_start: PlanOrPath | None = None,
    on_plan: Callable[[Plan], None] | None = None,
) -> Plan:
    """`solve`, for those who hold a request already.

    `on_plan` is given the joint method's first answer and each better one, while it searches on.
    """
    plans = request.from_plan, warm_start, request.no_worse_than
    if method not in METHODS:
        raise InputError(Problem(f"the method is {method!r}", f"Choose from {', '.join(METHODS)}"))
    if method != "joint" and (allow_overload or any(plan is not None for plan in plans)):
        message = (
            f"the {method} method cannot re-plan, start warm, allow overloads or take "
            "`no_worse_than`"
        )
        raise InputError(Problem(message, "Use the joint method"))
    with noting_interrupts(run):
        day, changes, now, commitments, rival, earlier = request.apply(
            scenario, run, allow_overload
        )
        allow_overload = allow_overload or earlier is not None

        def finished(solution: Solution, run: Run) -> Plan:
            issued = commitments.issued if commitments else None
            plan = build_plan(day, solution, run, method=method, now=now, issued=issued)
            if earlier:
                plan = Plan(added_to(earlier, plan.summary), plan.tables)
            return checked_plan(day, plan, changes, run, allow_overload)

        options: dict[str, Any] = {}
        if method == "joint":
            options = {"allow_overload": allow_overload, "commitments": commitments, "rival": rival}
        if warm_start is not None:
            options["warm_start"] = windows_of(as_plan(warm_start), day)
        if on_plan:
            options["on_answer"] = lambda found: on_plan(
                finished(found, dataclasses.replace(run, stopped="unfinished"))
            )
        with searching(day, run, commitments is not None):
            solution = planner(method)(day, run, **options)
        return finished(solution, run)


def new_run(
    time_limit: float | None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    problems: Sequence[Problem] = (),
    stop: threading.Event | None = None,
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
    return Run(seconds, gap, seed, cores, on_progress, stop=stop, impatient=time_limit is None)


def searching(scenario: Scenario, run: Run, issued: bool = False) -> AbstractContextManager[None]:
    """Inside, the run ends soon enough to leave time for totalling and checking the plan."""
    day = Columns(scenario)
    windows = int(np.diff(day.graph.shortest_paths[1])[day.route].sum())
    in_sectors = (row for row in scenario.capacities if row.kind in EN_ROUTE)
    limits = {(row.kind, row.per_min, row.step_min or row.per_min) for row in in_sectors}
    return run.until(
        run.time_limit - shares.finishing(run.time_limit, windows, len(limits), issued)
    )


def checked_plan(
    scenario: Scenario, plan: Plan, changes: Changes, run: Run, allow_overload: bool = False
) -> Plan:
    """The plan with its changes and its times, once it has passed the check."""
    summary = dataclasses.replace(plan.summary, changes=changes)
    with run.phase("check"), collector_paused():
        _insist_on_rules(scenario, Plan(summary, plan.tables), allow_overload)
    phases = {name: round(seconds, 3) for name, seconds in run.phase_seconds.items()}
    summary = dataclasses.replace(summary, seconds=round(run.elapsed, 3), phase_seconds=phases)
    return Plan(summary, plan.tables)


def _insist_on_rules(scenario: Scenario, plan: Plan, allow_overload: bool) -> None:
    violations = violations_under(scenario, plan)
    overloads = [violation for violation in violations if violation.rule == "capacity"]
    if allow_overload and len(overloads) == len(plan.tables["overloads"]):
        violations = [violation for violation in violations if violation.rule != "capacity"]
    if violations:
        raise RuntimeError(f"a bug in airslack: its plan fails its own check ({violations[0]})")
