"""What each airline must act on."""

import re

import polars as pl

from airslack.analysis.comparison.differences import changed_flights
from airslack.analysis.explanation import Stories, in_words
from airslack.analysis.traffic import Traffic
from airslack.analysis.verdicts import Verdicts
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.plan import PlanOrPath, as_plan, planned
from airslack.support.arguments import public
from airslack.support.runtime.collector import collector_paused


@public
@collector_paused()
def airline_list(
    scenario: ScenarioOrPath,
    plan: PlanOrPath,
    airline: str | None = None,
    *,
    critical: Verdicts | None = None,
    before: PlanOrPath | None = None,
    affected_only: bool = False,
) -> pl.DataFrame:
    """List what an airline must act on: each flight's take-off window, hold, route and weak point.

    Args:
        scenario: The scenario that the plan was made for. If it no longer fits, a warning says so.
        plan: A plan that airslack made.
        airline: Only flights of exactly this airline. By default, all.
        critical: The verdicts on the critical flights, as a frame or a file.
        before: An earlier plan. The list then has each flight's take-off window there too.
        affected_only: Leave out the flights that are neither `changed` nor `critical`.

    Returns:
        A row for each flight, by airline and in order of departure. Of equally narrow windows,
        the first is the `narrowest`. A flight is `changed` if its windows differ from those in
        `before`, or without that plan if it is held, rerouted, cancelled or moved.

    Raises:
        InputError: There is no such airline, or the plan does not match the scenario.
    """
    scenario, plan = planned(scenario, plan)
    stories = Stories(Traffic.of(scenario, plan), plan, airline, critical)
    flights = stories.flights.sort("airline", "departure", maintain_order=True)
    changed = pl.any_horizontal(pl.col("ground_delay_min") > 0, "rerouted", "cancelled", "moved")
    if before is not None:
        before = as_plan(before)
        changed = pl.col("flight").is_in(changed_flights(before, plan).implode())
    flights = flights.with_columns(changed=changed.fill_null(False))
    if affected_only:
        flights = flights.filter(pl.col("changed") | pl.col("critical"))
    why_held = [stories.cause(row) or None for row in flights.iter_rows(named=True)]
    reasons = plan.windows["limited_by"].drop_nulls().unique()
    worded = pl.col("limited_by").replace({reason: in_words(reason) for reason in reasons})
    narrowest, widest = pl.col("width_min").arg_min(), plan.summary.settings.max_window_min
    narrow = pl.when(pl.col("width_min").min() < widest)
    windows = (
        plan.windows.sort("seq")
        .with_columns(worded)
        .group_by("flight")
        .agg(
            take_off_opens=pl.col("opens").first(),
            take_off_closes=pl.col("closes").first(),
            narrowest_at=narrow.then(pl.col("location").get(narrowest)),
            narrowest_opens=narrow.then(pl.col("opens").get(narrowest)),
            why_no_wider=pl.col("limited_by").get(narrowest),
        )
    )
    verdicts = ("verdict", "extra_delay_cost", "exact") * (critical is not None)
    ours = "airline", "flight", "origin", "destination", "departure"
    flags = "cancelled", "rerouted", "critical", "moved"
    listed = (
        flights.select(
            *ours, *flags, *verdicts, "changed", "ground_delay_min", "path", "narrowest_width_min"
        )
        .with_columns(why_delayed=pl.Series(why_held, dtype=pl.String))
        .join(windows, on="flight", how="left", maintain_order="left")
        .select(
            *ours,
            *("take_off_opens", "take_off_closes", "ground_delay_min", "path"),
            *("narrowest_width_min", "narrowest_at", "narrowest_opens", "why_no_wider"),
            *("why_delayed", *flags, *verdicts, "changed"),
        )
    )
    if before is None:
        return listed
    earlier = before.windows.group_by("flight").agg(
        take_off_opens_before=pl.col("opens").sort_by("seq").first(),
        take_off_closes_before=pl.col("closes").sort_by("seq").first(),
    )
    return listed.join(earlier, on="flight", how="left", maintain_order="left")


def by_file_name(flights: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Each airline's part of a list, under a stem that is plain, and distinct on any disk."""
    found: dict[str, pl.DataFrame] = {}
    for own in flights.partition_by("airline", maintain_order=True):
        # The prefix avoids the names that Windows reserves.
        stem = plain = "airline-" + re.sub(r"[^\w-]+", "_", own["airline"][0] or "flights")[:50]
        copy, taken = 1, {name.casefold() for name in found}
        while plain.casefold() in taken:
            copy += 1
            plain = f"{stem}-{copy}"
        found[plain] = own
    return found
