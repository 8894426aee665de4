"""The event between two plans: the limits that differ, and how far their delay spreads."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.load_curves import UNEVEN, Curve, Curves, runs
from airslack.analysis.traffic import Traffic, columns_for
from airslack.files.values import UTC_TIME
from airslack.model.capacities.blocks import NO_LIMIT
from airslack.model.capacity import Stream
from airslack.model.scenario import Columns, Scenario
from airslack.model.window_columns import WindowColumns
from airslack.plan import Plan, windows_of
from airslack.support.errors import InputError, Problem

_EVENT: dict[str, Any] = {
    **dict.fromkeys(("location", "kind"), pl.String),
    **dict.fromkeys(("from", "until"), UTC_TIME),
    **dict.fromkeys(("per_min", "capacity_a", "capacity_b", "peak_demand"), pl.Int64),
    **dict.fromkeys(("peak_load_a", "peak_load_b", "excess"), pl.Int64),
    **dict.fromkeys((*Stream._fields, "measure"), pl.String),
}
DEEPEST = 3  # knock-on is told apart for this many legs
MET, ELSEWHERE, EASED = "meets the event", "elsewhere", "less delay"


def earlier_traffic(scenario: Scenario, before: Plan, after: Traffic) -> Traffic:
    """Count the plan that another is compared with. Flights may have come or gone since.

    Args:
        scenario: The scenario of the later plan, without that plan's changes.
        before: The earlier plan. If it does not fit the scenario, a warning says so.
        after: The later plan's windows.

    Returns:
        The earlier plan's windows, under its own limits.

    Raises:
        InputError: The plans have other periods, or no flight in common.
    """
    rules = before.rules(scenario)
    if (rules.start, rules.settings.period_min) != (
        after.scenario.start,
        after.scenario.settings.period_min,
    ):
        remedy = "Use the same period_min and start for both"
        raise InputError(Problem("the two plans have different periods", remedy))
    windows = windows_of(before, rules)
    if not windows.has(Columns(after.scenario).flights.name).any():
        message = "the earlier plan has none of this scenario's flights"
        raise InputError(Problem(message, "Name two plans of the same day"))
    traffic = Traffic(rules, windows)
    traffic.warn_if_stale(before, "the earlier plan")
    return traffic


def event_table(scenario: Scenario, curves: Curves) -> pl.DataFrame:
    """A row for each stretch of time in which a limit differs; the most excess demand first."""
    rows, period = [], scenario.settings.period_min
    for curve in curves.limits:
        series = curve.series
        for run, is_one_block in _stretches(curve, max(1, 60 // period)):
            flown = curve[-2:] if is_one_block else (curve.load_before, curve.load)
            columns = curve.capacity_before, curve.capacity, curve.demand, *flown
            own = [c[run].astype(np.int64) for c in columns]
            before, after, *loads = (c.sum(keepdims=True) if is_one_block else c for c in own)
            rows.append(
                (
                    *series[:2],
                    *(
                        scenario.time_of(series.begin + k * series.step)
                        for k in (run.start, run.stop)
                    ),
                    period * (run.stop - run.start if is_one_block else series.length),
                    *(None if limit[0] >= NO_LIMIT else int(limit[0]) for limit in (before, after)),
                    *(int(load.max()) for load in loads),
                    int((loads[0] - after).clip(0).sum()),
                    *series.flow.as_written,
                    curves.measures[curve.measure[run.start]],
                )
            )
    table = pl.DataFrame(rows, _EVENT, orient="row")
    used = columns_for(map(Stream.of, table.select(Stream._fields).unique().iter_rows(named=True)))
    table = table.drop(*Stream._fields[len(used) :], *["measure"] * (not table["measure"].count()))
    return table.sort("excess", descending=True, maintain_order=True)


def _stretches(curve: Curve, hour: int) -> Iterator[tuple[slice, bool]]:
    """The changed blocks. The slots of a rate are taken together, by the hour."""
    if not (changed := curve.changed).any():
        return
    for own in curve.slotted():
        if len(differing := np.flatnonzero(own & changed)) >= UNEVEN:
            own[: differing[0]] = own[differing[-1] + 1 :] = False
            hours = (curve.series.begin + np.arange(len(own))) // hour
            yield from ((run, True) for run in runs(own, hours) if changed[run].any())
            changed = changed & ~own
    for run in runs(changed, curve.capacity_before, curve.capacity, curve.measure):
        yield run, False


def spread_table(before: Traffic, after: Traffic, curves: Curves) -> pl.DataFrame:
    """Group the flights that leave at another time, or not at all, by how the event reaches them.

    A flight is a knock-on if the wait for its aircraft makes up most of its added ground delay, or
    if it is cancelled with the aircraft's previous flight.
    """
    scenario, previous = after.scenario, after.paths.previous
    groups = [MET, *(f"{k} leg{'s' * (k > 1)} later" for k in range(1, DEEPEST))]
    groups += [f"{DEEPEST} or more legs later", ELSEWHERE, EASED]
    day, group_of, rows = Columns(scenario), dict[int, int](), []
    old, new, timings = before.paths, after.paths, day.timings
    leaves, lands = np.r_[new.first, 0][new.take_off], np.r_[new.last, 0][new.landing]
    was, is_now = (
        (np.r_[paths.first, 0][paths.take_off] - timings.departure).clip(0) * paths.flies
        for paths in (old, new)
    )
    differs = (was != is_now) | (old.flies != new.flies)
    differs &= WindowColumns.of(before.windows).has(day.flights.name)
    order = day.flights.in_rotations
    for number in order[differs[order]].tolist():
        held, holds, inbound = int(was[number]), int(is_now[number]), previous[number]
        flew, flies = bool(old.flies[number]), bool(new.flies[number])
        follows = inbound < 0 or not new.flies[inbound]
        if flies and not follows:
            waits = lands[inbound] + timings.turnaround[number] - timings.departure[number]
            follows = 2 * (waits - held) > holds - held
        source = group_of.get(int(inbound), len(groups)) if follows else len(groups)
        if flies and (not flew or holds < held):
            group = groups.index(EASED)
        elif source <= DEEPEST:
            group = min(source + 1, DEEPEST)
        else:
            group = groups.index(MET if curves.met[number] else ELSEWHERE)
        group_of[number] = group
        minutes = (holds - held) * scenario.settings.period_min
        opens = int(leaves[number]) if flies else None
        rows.append((group, day.flights.origin[number], minutes, flew - flies, opens))
    names = "group", "origin", "minutes", "cancelled", "leaves"
    schema = dict.fromkeys(names, pl.Int64) | {"origin": pl.String}
    totals = (
        pl.DataFrame(rows, schema, orient="row")
        .group_by("group")
        .agg(
            flights=pl.len().cast(pl.Int64),
            ground_delay_min_change=pl.col("minutes").sum(),
            cancelled_change=pl.col("cancelled").sum(),
            airports=pl.col("origin").n_unique().cast(pl.Int64),
            last_take_off=pl.col("leaves").max(),
        )
        .sort("group")
    )
    last = [
        None if period is None else scenario.time_of(period) for period in totals["last_take_off"]
    ]
    return totals.with_columns(
        group=pl.Series(groups).gather(totals["group"]),
        last_take_off=pl.Series(last, dtype=UTC_TIME),
    )
