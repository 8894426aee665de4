"""A plan's flights in plain words: one at a time, or as a list for each airline."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import polars as pl

from airslack.analysis.stories import Row, Stories
from airslack.analysis.traffic import Traffic
from airslack.analysis.verdicts import Verdicts
from airslack.model.bulk import collector_paused
from airslack.model.errors import InputError, Problem
from airslack.model.scenario import Scenario
from airslack.model.validation import suggestion
from airslack.plan import Plan

# How a reason in windows.csv begins, and what it means. "{}" is the rest of the reason.
MEANINGS = {
    "full: ": "{} is full",
    "delay cost +": "that would add {} to the delay cost",
    "turnaround after ": "the aircraft is still turning round after {}",
    "turnaround before ": "the aircraft must turn round for {}",
    "duration limit": "the flight could then last longer than allowed",
    "maximum delay": "that would exceed its maximum delay",
    "scheduled departure": "it would have to take off before its scheduled time",
    "already open": "a window that had opened before the re-plan would move",
    "time of the re-plan": "it would open before the time of the re-plan",
    "kept as issued": "a window issued earlier would move",
    "nothing": "no rule prevents it; this plan is not the widest possible",
}


def in_words(reason: str) -> str:
    start = next((start for start in MEANINGS if reason.startswith(start)), None)
    return reason if start is None else MEANINGS[start].format(reason.removeprefix(start))


@collector_paused()
def explain(
    scenario: Scenario,
    plan: Plan,
    flight: str | None = None,
    *,
    airline: str | None = None,
    critical: Verdicts | None = None,
) -> str:
    """Say why a flight is held, rerouted or cancelled, and why its windows are no wider.

    Args:
        scenario: The scenario that the plan was made for. If it no longer fits, a warning says so.
        plan: A plan that airslack made.
        flight: The flight's name. Without it, every flight of `airline` is explained.
        airline: Only flights of exactly this airline.
        critical: The verdicts on the critical flights, as a frame or a file.

    Returns:
        Several lines of text for each flight, in order of departure.

    Raises:
        InputError: There is no such flight or airline, or the plan does not match the scenario.
    """
    if flight is None and airline is None:
        raise InputError(Problem("there is nothing to explain", "Name a flight or an airline"))
    stories = Stories(Traffic.of(scenario, plan), plan, airline, critical)
    rows = stories.flights.sort("departure", maintain_order=True)
    if flight is not None:
        names, rows = rows["flight"].to_list(), rows.filter(flight=flight)
        if rows.is_empty():
            whose = "" if airline is None else f" of the airline {airline!r}"
            remedy = suggestion(flight, names, "Take a name from the plan's flights.csv")
            raise InputError(Problem(f"there is no flight {flight!r}{whose}", remedy))
    own = plan.windows.join(rows, on="flight", how="semi").sort("seq")
    windows = own.rows_by_key("flight", named=True)
    texts = []
    for row in rows.iter_rows(named=True):
        head = (
            f"{row['flight']}: {row['origin']} to {row['destination']}, "
            f"scheduled {row['departure']:%Y-%m-%d %H:%M} UTC."
        )
        texts.append("\n".join([head, *stories.of(row), *_lines(windows.get(row["flight"], []))]))
    return "\n\n".join(texts)


def _lines(windows: Sequence[Row]) -> Iterator[str]:
    width = max((len(window["location"]) for window in windows), default=0)
    for reasons, alike in groupby(
        windows, lambda w: (w["opens_limited_by"], w["closes_limited_by"])
    ):
        for w in alike:
            times = f"{w['opens']:%H:%M}-{w['closes']:%H:%M}"
            yield f"  {w['location']:<{width}}  {w['kind']:<9}  {times}  {w['width_min']:>2} min"
        if reasons[0]:
            yield f"      no earlier: {in_words(reasons[0])}"
            yield f"      no later: {in_words(reasons[1])}"


@collector_paused()
def airline_list(
    scenario: Scenario, plan: Plan, airline: str | None = None, *, critical: Verdicts | None = None
) -> pl.DataFrame:
    """List what an airline must act on: each flight's take-off window, hold, route and weak point.

    Args:
        scenario: The scenario that the plan was made for. If it no longer fits, a warning says so.
        plan: A plan that airslack made.
        airline: Only flights of exactly this airline. By default, all.
        critical: The verdicts on the critical flights, as a frame or a file.

    Returns:
        A row for each flight, by airline and in order of departure. Of equally narrow windows,
        the first is the `narrowest`.

    Raises:
        InputError: There is no such airline, or the plan does not match the scenario.
    """
    stories = Stories(Traffic.of(scenario, plan), plan, airline, critical)
    flights = stories.flights.sort("airline", "departure", maintain_order=True)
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
    return (
        flights.select(*ours, *flags, *verdicts, "ground_delay_min", "path", "narrowest_width_min")
        .with_columns(why_delayed=pl.Series(why_held, dtype=pl.String))
        .join(windows, on="flight", how="left", maintain_order="left")
        .select(
            *ours,
            *("take_off_opens", "take_off_closes", "ground_delay_min", "path"),
            *("narrowest_width_min", "narrowest_at", "narrowest_opens", "why_no_wider"),
            *("why_delayed", *flags, *verdicts),
        )
    )
