"""The few facts with which a page opens: the cause, who is hit, and how hard."""

from datetime import datetime
from typing import Any, NamedTuple

import polars as pl

from airslack.analysis.comparison.differences import Comparison
from airslack.analysis.load_curves import Curves
from airslack.model.capacity import cause_of_row
from airslack.plan import Plan
from airslack.support.wording import some

NAMED = 3


class Cause(NamedTuple):
    name: str
    since: datetime | None = None
    until: datetime | None = None
    eased: bool = False  # the earlier plan had the lower limits


class Answer(NamedTuple):
    """Of the flights listed, against the earlier plan or else against the schedule."""

    causes: list[Cause]
    more_causes: int
    flights: int
    held: int
    held_min: int
    longest_min: int
    freed: int  # they are held for less time than before
    freed_min: int
    rerouted: int
    cancelled: int
    airlines: list[dict[str, Any]]  # the hardest hit, with their `held`, `held_min` and `cancelled`


def answer(plan: Plan, flights: pl.DataFrame, comparison: Comparison | None) -> Answer:
    """`flights` are rows of the plan's, with their airlines."""
    if comparison is None:
        causes = [Cause(name) for name in _worst_causes(plan)]
        hit = flights.select("airline", "rerouted", "cancelled", added="ground_delay_min")
    else:
        causes = [] if comparison.event is None else _changes(comparison.event)
        hit = comparison.flights.join(flights, on="flight", how="semi").select(
            "airline",
            rerouted=pl.col("other_path") & ~pl.col("cancelled_a") & ~pl.col("cancelled_b"),
            cancelled=pl.col("cancelled_b") & ~pl.col("cancelled_a"),
            added="ground_delay_min_change",
        )
    added = pl.col("added").fill_null(0)
    figures = {
        "held": (added > 0).sum(),
        "held_min": added.clip(0).sum(),
        "longest_min": added.max().fill_null(0),
        "freed": (added < 0).sum(),
        "freed_min": (-added).clip(0).sum(),
        "rerouted": pl.col("rerouted").sum(),
        "cancelled": pl.col("cancelled").sum(),
    }
    airlines = hit.drop_nulls("airline").group_by("airline").agg(**figures)
    airlines = airlines.filter(pl.col("held") + pl.col("cancelled") > 0)
    order = "cancelled", "held_min", "airline"
    return Answer(
        causes[:NAMED],
        len(causes[NAMED:]),
        len(flights),
        airlines=airlines.sort(order, descending=[True, True, False]).head(NAMED).to_dicts(),
        **hit.select(**figures).row(0, named=True),
    )


def binds_nothing(before: Plan, after: Plan, curves: Curves) -> bool:
    """Whether the earlier plan keeps the new limits, and no other rule is eased or changed."""
    then, now = (
        (own.settings, own.changes.limits, own.changes.protected)
        for own in (before.summary, after.summary)
    )
    return then == now and not any(
        (
            own.changed & ((own.capacity > own.capacity_before) | (own.load_before > own.capacity))
        ).any()
        for own in curves.limits
    )


def airline_table(plan: Plan, comparison: Comparison | None) -> pl.DataFrame | None:
    """Each airline's totals or, against an earlier plan, its changes."""
    if (totals := plan.tables.get("airlines")) is None:
        return None
    if comparison is None or comparison.gains is None:
        shown = (
            *("airline", "flights", "held_flights", "ground_delay_min", "longest_hold_min"),
            *("detour_min", "cancelled_flights", "critical_flights", "delay_cost"),
        )
        return totals.select(key for key in shown if key in totals)
    gains = comparison.gains.select("airline", "better_off", "worse_off", "worst_loss_min")
    return comparison.airlines.join(gains, on="airline", how="left", maintain_order="left").select(
        *("airline", "flights", "held_longer"),
        pl.col("ground_delay_min_change").alias("added_ground_delay_min"),
        pl.col("other_path").alias("other_route"),
        *("newly_cancelled", "better_off", "worse_off", "worst_loss_min"),
    )


def _worst_causes(plan: Plan) -> list[str]:
    """Measures come first, as they are what the user asked about."""
    measures = {row.measure for row in plan.summary.changes.capacities}
    return sorted(plan.causes()["cause"], key=lambda name: name not in measures)


def _changes(event: pl.DataFrame) -> list[Cause]:
    """Each measure and flow by itself, and then all other places together."""
    if event.is_empty():
        return []
    names = pl.Series("cause", [*map(cause_of_row, event.iter_rows(named=True))])
    cut = pl.col("capacity_a").is_null() | (pl.col("capacity_b") < pl.col("capacity_a"))
    event = event.with_columns(names, cut=cut.fill_null(False))
    plain, causes = pl.col("cause") == pl.col("location"), []
    key = pl.when(plain).then(pl.col("cut").cast(pl.String)).otherwise("cause")
    for _, rows in event.sort(plain, maintain_order=True).group_by(key, maintain_order=True):
        name, is_cut = rows["cause"][0], bool(rows["cut"].any())
        if is_plain := name == rows["location"][0]:
            name = f"{'less' if is_cut else 'more'} capacity at {some(rows['location'], NAMED)}"
        since, until = rows.select(pl.min("from"), pl.max("until")).row(0)
        causes.append(Cause(name, since, until, not (is_cut or is_plain)))
    return causes
