"""Plans by which no flight loses: another plan's delays become each flight's own limits."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from airslack.check import check_plan
from airslack.model.arrays import Ints
from airslack.model.changes import Changes
from airslack.model.maxima import DAY_MIN, MAX_OWN_LIMIT_MIN
from airslack.model.scenario import Columns, Scenario, first_period_from
from airslack.model.solution import Assignment, Commitments
from airslack.model.window_columns import WindowColumns
from airslack.plan import Plan, PlanOrPath, as_plan, windows_of
from airslack.support.arguments import out_of_range
from airslack.support.errors import InputError, Problem, warn
from airslack.support.runtime.run import Run
from airslack.support.wording import counted, some, suggestion

SLOTS = "casa"
_LONGEST = 160  # characters: a violation of capacity lists all the flights counted


class Rival(NamedTuple):
    """The plan that no flight may do worse than."""

    changes: Changes  # its delays, as limits
    windows: Assignment | None  # None if they break a rule, and so cannot be fallen back on


def margin_problems(other: PlanOrPath | None, margin_min: float) -> list[Problem]:
    if other is None and margin_min:
        return [Problem("`margin_min` needs a plan to be measured from", "Give `no_worse_than`")]
    return out_of_range(margin_min=(margin_min, 0, DAY_MIN))


def rival_of(
    scenario: Scenario,
    other: PlanOrPath,
    margin_min: float,
    run: Run,
    commitments: Commitments | None = None,
    now: datetime | None = None,
    allow_overload: bool = False,
) -> Rival:
    """Flights that have left by `now` keep their issued windows there, and get no limits.

    Raises:
        InputError: The other plan is of other flights, or breaks the scenario's rules.
    """
    known = commitments or Commitments()
    gone = {name: known.issued[name] for name in known.standing}
    if isinstance(other, str) and other.strip().lower() == SLOTS:
        name, (windows, valid) = SLOTS, _slots(scenario, run, known.now, gone)
    else:
        name = "the plan given" if isinstance(other, Plan) else f"the plan {Path(other).name!r}"
        plan = as_plan(other)
        windows, valid = windows_of(plan, scenario), True
        _refuse_misfit(scenario, plan, windows, now, gone, allow_overload)
    names = Columns(scenario).flights.name
    own = WindowColumns.of(windows).for_flights(names)
    held = np.flatnonzero((own.size > 0) & ~WindowColumns.of(gone).has(names))
    limits = _delays(scenario, own, held, margin_min)
    changes = Changes(limits=limits, no_worse_than=name, margin_min=margin_min)
    return Rival(changes, None if not valid else {**windows, **gone} if gone else own)


def protection(scenario: Scenario, flights: Sequence[str] | str, earlier: Plan | None) -> Changes:
    """Hold flights to their delays in the earlier plan, or to none if they do not fly there.

    Raises:
        InputError: The scenario lacks one of them.
    """
    day, names = Columns(scenario).flights, [flights] if isinstance(flights, str) else [*flights]
    if unknown := [name for name in names if name not in day.number]:
        remedy = suggestion(unknown[0], day.number, "Take a name from the scenario's flights")
        raise InputError(Problem(f"there is no flight {unknown[0]!r} to protect", remedy))
    limits = dict.fromkeys(names, (0.0, 0.0))
    if earlier is not None:
        own = windows_of(earlier, scenario).for_flights(day.name)
        numbers = np.array([day.number[name] for name in names])
        limits |= _delays(scenario, own, numbers[own.size[numbers] > 0], 0)
    return Changes(protected=limits)


def protected_aloft(
    scenario: Scenario, commitments: Commitments, changes: Changes, run: Run
) -> tuple[Commitments, Changes]:
    """Hold the protected flights that have left to their landings, as far as capacity allows.

    Those named first come first. The others lose their protection, with a warning.
    """
    wanted = {
        name: int(landing // scenario.settings.period_min)
        for name, (_, landing) in changes.protected.items()
        if name in commitments.standing
    }
    if not wanted:
        return commitments, changes
    from airslack.solvers.methods.joint import least_overload

    def overload(delays: dict[str, int]) -> float:
        trial = run.aside()
        with trial.share(1 / (len(wanted) + 2)):
            return least_overload(scenario, trial, replace(commitments, landing_delays=delays))

    kept = wanted
    if (with_all := overload(wanted)) and with_all > (least := overload({})):
        kept = {}
        for name, delay in wanted.items():
            if len(wanted) > 1 and overload(kept | {name: delay}) <= least:
                kept[name] = delay
    if lost := [name for name in wanted if name not in kept]:
        message = (
            f"the protection of {some(lost)} is dropped, as no way was found to land in time "
            "from the air without an overload"
        )
        warn([Problem(message, "Raise the capacities on the way, or accept the later landing")])
    protected = {name: own for name, own in changes.protected.items() if name not in lost}
    return replace(commitments, landing_delays=kept), replace(changes, protected=protected)


def _delays(
    scenario: Scenario, windows: WindowColumns, flights: Ints, margin_min: float
) -> dict[str, tuple[float, float]]:
    """The ground delay and the landing delay of these flights, with the margin."""
    day, first, starts = Columns(scenario), windows.first, windows.starts
    leaves = first[starts[flights]]
    lands = first[starts[flights + 1] - 1] - day.timings.shortest[flights]
    periods = np.array([leaves, lands]) - day.timings.departure[flights]
    minutes = periods * scenario.settings.period_min + float(margin_min)
    pairs = zip(*minutes.clip(0, MAX_OWN_LIMIT_MIN).tolist(), strict=True)
    return dict(zip((day.flights.name[k] for k in flights.tolist()), pairs, strict=True))


def _slots(
    scenario: Scenario, run: Run, now: int | None, gone: Assignment
) -> tuple[Assignment, bool]:
    from airslack.solvers.methods import casa

    with run.phase("slots"):
        # They are the answer if the search has no time, so they are always finished.
        slots = casa.allot(scenario, Run(), now, gone)
    if slots.excess:
        message = (
            f"slot allocation takes {counted(len(slots.excess), 'flight')} past the most delay "
            f"allowed ({some(slots.excess)}), so a plan that is no worse may not exist"
        )
        warn([Problem(message, "Raise max_delay_min if none is found")])
    return slots.windows, not slots.excess


def _refuse_misfit(
    scenario: Scenario,
    plan: Plan,
    windows: WindowColumns,
    now: datetime | None,
    gone: Assignment,
    allow_overload: bool,
) -> None:
    def refuse(fault: str, remedy: str) -> None:
        raise InputError(Problem(f"the plan in `no_worse_than` {fault}", remedy))

    ours, theirs = set(Columns(scenario).flights.name), set(windows.flights)
    if ours != theirs:
        sides = ("lacks", sorted(ours - theirs)), ("also has", sorted(theirs - ours))
        fault = " and ".join(f"{verb} {some(names, 3)}" for verb, names in sides if names)
        refuse(f"is of other flights: it {fault}", f"Name a plan of this scenario, or {SLOTS}")
    if now is not None:
        # A window that opens at this very time may have opened, or may be one of the re-plan's.
        may_have_left = set(windows.only(windows.first <= scenario.period_of(now)).flights)
        left = set(windows.only(windows.first < first_period_from(scenario, now)).flights)
        if unlike := sorted((gone.keys() - may_have_left) | (left - gone.keys())):
            fault = f"differs from `from_plan` on who has left by `now` ({some(unlike, 3)})"
            refuse(fault, f"Name a re-plan of the same plan, or {SLOTS}")
    # It is judged by today's rules, and not by those of its own run.
    today = Plan(replace(plan.summary, changes=Changes(), now=now), plan.tables)
    allowed = "summary", *["capacity"] * allow_overload
    if broken := [v for v in check_plan(scenario, today) if v.rule not in allowed]:
        what = "capacities" if all(v.rule == "capacity" for v in broken) else "rules"
        count, first = counted(len(broken), "violation"), f"{broken[0]!s:.{_LONGEST}}"
        remedy = f"Solve it again under the same changes, or name {SLOTS}"
        refuse(f"breaks today's {what}, with {count} ({first})", remedy)
