"""What a user asks of a day, as one value, and the day as that leaves it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

from airslack.files.scenario_folder import ScenarioOrPath, as_scenario
from airslack.model.capacity import Capacity
from airslack.model.changes import Changes
from airslack.model.scenario import Scenario
from airslack.model.solution import Assignment, Commitments
from airslack.model.summary import Summary
from airslack.model.validation import moment
from airslack.plan import Plan, PlanOrPath, as_plan
from airslack.planning.no_worse import margin_problems, protected_aloft, protection, rival_of
from airslack.planning.replanning import commitments_from, dropped_changes
from airslack.sources.events.interpretation import changes_for
from airslack.sources.events.reading import Events
from airslack.support.errors import Problem, warn
from airslack.support.runtime.collector import collector_paused
from airslack.support.runtime.run import Run
from airslack.support.times import DateOrder


class Applied(NamedTuple):
    """The day that a method plans."""

    scenario: Scenario
    changes: Changes  # how it differs from the day given, for the plan to record
    now: datetime | None
    commitments: Commitments | None  # None unless an earlier plan's windows are to be kept
    rival: Assignment | None  # the windows to fall back on
    earlier: Summary | None  # that of the earlier plan


@dataclass(frozen=True)
class Request:
    """Its fields are the arguments of `solve` that change the day, and not the search."""

    settings: Mapping[str, Any] | None = None
    capacities: Events | Changes = ()
    share: float | str | None = None
    skip_unreadable: bool = False
    date_order: DateOrder | None = None
    from_plan: PlanOrPath | None = None
    keep_changes: bool = False
    now: datetime | str | None = None
    sent_by_now: bool = False
    protect: Sequence[str] | str = ()
    no_worse_than: PlanOrPath | None = None
    margin_min: float = 0.0
    drop_limits: bool = False
    afresh: bool = False

    def problems(self) -> list[Problem]:
        """What is wrong with it, whatever the day."""
        problems = margin_problems(self.no_worse_than, self.margin_min)
        if self.from_plan is None and (self.now is not None or self.keep_changes):
            message = "`now` and `keep_changes` need the earlier plan"
            problems.append(Problem(message, "Give `from_plan`"))
        if self.afresh and self.now is not None:
            message = "a re-plan cannot be solved `afresh`, as it keeps the windows issued"
            problems.append(Problem(message, "Leave out `afresh` or `now`"))
        if self.sent_by_now and self.now is None:
            problems.append(Problem("`sent_by_now` needs a time", "Give `now`"))
        return problems

    def read(self, scenario: ScenarioOrPath) -> "tuple[Scenario, Request]":
        """The day, and the same request with its files read and its events as plain `changes`."""
        now, earlier = self._time(), self._earlier()
        kept = self.kept_of(earlier) if self.keep_changes else Changes()
        settings = {**kept.settings, **self.changes.settings, **(self.settings or {})}
        day = as_scenario(scenario, settings, self.date_order)
        changes = changes_for(
            day,
            self.capacities,
            settings=self.settings,
            after=kept,
            date_order=self.date_order,
            share=self.share,
            skip_unreadable=self.skip_unreadable,
            sent_by=now if self.sent_by_now else None,
        )
        return day, replace(
            self, settings=None, capacities=changes, from_plan=earlier, keep_changes=False, now=now
        )

    def kept_of(self, earlier: Plan | None) -> Changes:
        """The changes of the earlier plan, but for those that are dropped on purpose."""
        changes = earlier.summary.changes if earlier else Changes()
        return replace(without_limits(changes), protected={}) if self.drop_limits else changes

    @property
    def changes(self) -> Changes:
        """Its settings and events, once it has been `read`."""
        return self.capacities if isinstance(self.capacities, Changes) else Changes()

    @collector_paused()
    def apply(self, scenario: ScenarioOrPath, run: Run, allow_overload: bool = False) -> Applied:
        """Events come first, so that protection and the rival are judged on the changed day.

        Raises:
            InputError: Something that is asked does not fit the day.
        """
        day, read = self.read(scenario)
        now, earlier = read._time(), read._earlier()
        before = self.kept_of(earlier)
        rows = _dated(read.changes.capacities, before.capacities, now)
        changes = replace(read.changes, capacities=rows)
        if self.no_worse_than is not None:
            changes = without_limits(changes)
        changes = replace(changes, limits_kept=changes.no_worse_than is not None)
        day, rival = changes.apply(day), None
        if self.protect:
            guarded = protection(day, self.protect, earlier)
            day, changes = guarded.apply(day), changes.followed_by(guarded)
        commitments = commitments_from(day, earlier, now) if earlier and not self.afresh else None
        if self.no_worse_than is not None:
            held, rival = rival_of(
                day, self.no_worse_than, self.margin_min, run, commitments, now, allow_overload
            )
            day, changes = held.apply(day), changes.followed_by(held)
        warn(dropped_changes(day, changes, before))
        if commitments:
            commitments, changes = protected_aloft(day, commitments, changes, run)
        return Applied(day, changes, now, commitments, rival, earlier.summary if earlier else None)

    def _earlier(self) -> Plan | None:
        return None if self.from_plan is None else as_plan(self.from_plan, self.date_order)

    def _time(self) -> datetime | None:
        now = self.now
        if isinstance(now, datetime):
            now = now.replace(tzinfo=now.tzinfo or UTC)
        return None if now is None else moment("now", now).astimezone(UTC)


def without_limits(changes: Changes) -> Changes:
    return replace(changes, limits={}, no_worse_than=None, margin_min=0.0, limits_kept=False)


def _dated(
    rows: Sequence[Capacity], earlier: Sequence[Capacity], now: datetime | None
) -> tuple[Capacity, ...]:
    """A row that the earlier plan did not know is announced now. In a what-if all are known."""
    known = {row: row.announced for row in earlier} if now else {}
    times = (known.get(row, now) for row in rows)
    return tuple(
        row if row.announced == time else replace(row, announced=time)
        for row, time in zip(rows, times, strict=True)
    )
