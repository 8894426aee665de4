"""Delay against overload at any time, and what slots need for the overload that windows fly."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from airslack.simulation.live.policies import POLICIES

Point = tuple[float, float]  # the overload and the delay
SLOTS = [name for name, policy in POLICIES.items() if policy.first_served]
WINDOWS = [name for name, policy in POLICIES.items() if policy.windows]
LEVEL = 1.05  # a ratio of delays nearer to 1 than this is a draw


class SlotsNeed(NamedTuple):
    delay_min: float
    policy: str
    # "equal" if the curve passes this overload. Else slots need "at least" or "at most" this delay,
    # which is that of the curve's nearer end.
    reading: str


def slots_need(curves: dict[str, Sequence[Point]], overload: float) -> SlotsNeed | None:
    """The least delay with which any of these policies flies that overload."""
    found = [_read(points, overload, policy) for policy, points in curves.items() if points]
    reached = [need for need in found if need.reading != "at least"]
    # Of curves that all end too soon, the one that gets furthest says most.
    return (
        min(reached) if reached else min(found, key=lambda n: min(curves[n.policy]), default=None)
    )


def _read(points: Sequence[Point], overload: float, policy: str) -> SlotsNeed:
    front: list[Point] = []  # without the points that another beats on both counts
    for point in sorted(points):
        front += [point] * (not front or point[1] < front[-1][1])
    if overload < front[0][0]:
        return SlotsNeed(front[0][1], policy, "at least")
    for (low, dear), (high, cheap) in pairwise(front):
        if overload < high:
            # The curve sags, so that a straight line between its points would flatter windows.
            share = (overload - low) / (high - low)
            delay = dear ** (1 - share) * cheap**share if cheap else dear * (1 - share)
            return SlotsNeed(delay, policy, "equal")
    return SlotsNeed(front[-1][1], policy, "equal" if overload == front[-1][0] else "at most")


def curve_of(totals: pl.DataFrame, no_control: float) -> pl.DataFrame:
    """A row for each of replay.csv. Those of the policies beyond slots say what slots need."""
    curve = totals.select("policy", "plan_for", "overload", "all_added_min")
    points = {
        name: totals.filter(policy=name).select("overload_anytime", "all_added_min").rows()
        for name in SLOTS
    }
    needs = [
        None if policy in (*SLOTS, "none") else slots_need(dict(points), overload)
        for policy, overload in totals.select("policy", "overload_anytime").rows()
    ]
    schema = {"slots_need_min": pl.Float64(), "slots_policy": pl.String(), "reading": pl.String()}
    rows = [need or (None, None, None) for need in needs]
    curve = curve.hstack(pl.DataFrame(rows, schema, orient="row"))
    ours = pl.col("all_added_min")
    return curve.with_columns(
        ratio=pl.when(ours > 0).then(pl.col("slots_need_min") / ours),
        overload_anytime=totals["overload_anytime"],
        overload_anytime_no_control=pl.lit(no_control, pl.Float64),
    )


def headline(curve: pl.DataFrame, stranded: int) -> str:
    """Who won and by how much, for the first windows policy, as near to full capacity as it ran."""
    rows = [row for row in curve.to_dicts() if row["reading"] and row["policy"] in WINDOWS]
    if not rows:
        return "There is no winner to name, as that takes a policy of windows and one of slots."
    if stranded:
        return "There is no winner to name, as stranded flights add neither delay nor overload."
    row = min(rows, key=lambda row: (WINDOWS.index(row["policy"]), abs(row["plan_for"] - 100)))
    ours, theirs, reading = row["all_added_min"], row["slots_need_min"], row["reading"]
    overloads = row["overload_anytime"], row["overload_anytime_no_control"]
    overload, no_control = (f"{each:,.{int(0 < each < 10)}f}" for each in overloads)
    bound = "" if reading == "equal" else f"{reading} "
    figures = (
        f"at an overload of {overload} at any time, against {no_control} with no control, "
        f"{_named('windows', row['policy'])} add {ours:,.0f} minutes of delay and "
        f"{_named('slots', row['slots_policy'])} {bound}{theirs:,.0f}"
    )
    if theirs > LEVEL * ours and reading != "at most":
        return f"Windows win: {figures}{_times(theirs, ours, ', which is')}."
    if ours > LEVEL * theirs and reading != "at least":
        return f"Slots win: {figures}{_times(ours, theirs, ', so windows add')}."
    if reading == "equal" or not (ours or theirs or overloads[0]):
        return f"Windows and slots are level: {figures}."
    further = "lower" if reading == "at least" else "higher"
    return (
        f"There is no winner yet: {figures}, so plan slots for a {further} share of capacity too."
    )


def _named(kind: str, policy: str) -> str:
    return kind if policy == kind else f"{kind} ({policy})"


def _times(more: float, less: float, words: str) -> str:
    return f"{words} {more / less:,.1f} times as much" if less else ""
