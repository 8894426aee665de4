"""Whether a plan still fits its scenario. `Traffic.of` asks, so every analysis says so first."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from airslack.analysis.paths import Ints
from airslack.check import check_plan
from airslack.model.changes import Changes
from airslack.model.scenario import Scenario
from airslack.model.settings import KEYS
from airslack.plan import Plan

SHOWN = 3
_LABELS = ("name", "note", "start")  # they change no rule; a shifted start shows in the blocks
_LONGEST = 200  # characters: a violation of capacity lists all the flights counted


def misfits(scenario: Scenario, plan: Plan, overloads: Ints, listed: Ints) -> list[str]:
    """Find what has changed in a scenario since a plan was made for it.

    Args:
        scenario: With the plan's own changes applied.
        plan: A plan that airslack made.
        overloads: For each row of its overloads.csv, the block that is still so, or -1.
        listed: The same for its bottlenecks.csv.

    Returns:
        Sentences: the violations that the plan does not declare, or else the settings and limits
        that differ from those which it records. None if it fits.
    """
    # The changes are in the scenario already, and the check would apply them again.
    as_applied = Plan(replace(plan.summary, changes=Changes()), plan.tables)
    declared = set(
        plan.tables["overloads"].filter(overloads >= 0).select("location", "from").rows()
    )
    violations = [
        violation
        for violation in check_plan(scenario, as_applied)
        if violation.rule != "capacity" or (violation.place, violation.time) not in declared
    ]
    if violations:
        head = f"It has {len(violations):,} violation{'s' * (len(violations) > 1)}"
        return [_listing(head, [str(violation) for violation in violations])]
    found = []
    then, now = vars(plan.summary.settings), vars(scenario.settings)
    if keys := [key for key in KEYS if key not in _LABELS and then[key] != now[key]]:
        changes = [f"{key} was {then[key]} and is {now[key]}" for key in keys]
        found.append(_listing("Settings have changed", changes))
    if len(blocks := plan.bottlenecks.filter(listed < 0)):
        when = pl.col("from").dt.to_string("%Y-%m-%d %H:%M")
        names = blocks.select(pl.format("{} {} {}", "location", "kind", when)).to_series()
        found.append(_listing("Limits that it fills have changed", names.to_list()))
    return found


def _listing(head: str, items: Sequence[str]) -> str:
    shown = [item[:_LONGEST] + "..." * (len(item) > _LONGEST) for item in items[:SHOWN]]
    more = f"; and {len(items) - SHOWN:,} more" * (len(items) > SHOWN)
    return f"{head}: {'; '.join(shown)}{more}."
