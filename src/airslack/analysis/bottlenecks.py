"""Which blocks and places take width away, and who is left with how much."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np
import polars as pl

from airslack.analysis.traffic import Traffic
from airslack.files.plan_folder import plan_table
from airslack.files.table import key_of
from airslack.model.blocks import NO_LIMIT, Block


class Losses:
    """The width that each full block takes from the windows whose main reason it is."""

    def __init__(self) -> None:
        self.minutes: Counter[int] = Counter()
        self.flights: dict[int, set[str]] = defaultdict(set)

    def add(self, block: int, flight: str, minutes: int) -> None:
        self.minutes[block] += minutes
        self.flights[block].add(flight)


def bottleneck_tables(
    traffic: Traffic, losses: Losses, prices: Mapping[Block, float]
) -> dict[str, pl.DataFrame]:
    """`bottlenecks`, `places` and `overloads`, each with the worst first."""
    spare, limited = traffic.spare, traffic.blocks.capacity < NO_LIMIT
    full = set(np.flatnonzero(limited & (spare <= 0) & (traffic.load > 0)).tolist())
    full |= losses.minutes.keys()
    full |= {
        number for number in np.flatnonzero(spare == 0).tolist() if traffic.blocks[number] in prices
    }
    rows, constrained = [], defaultdict[str, set[str]](set)
    for number in sorted(full):
        block, flights = traffic.blocks[number], losses.flights[number]
        rows.append((*traffic.row(number), len(flights), losses.minutes[number], prices.get(block)))
        constrained[block.location] |= flights
    bottlenecks = plan_table("bottlenecks", rows)
    totals = bottlenecks.group_by("location", maintain_order=True).agg(
        pl.col("kind").first(), pl.len(), pl.col("width_lost_min").sum(), pl.col("price").max()
    )
    places = [
        (
            place,
            "sector" if kind in ("entry", "occupancy") else "airport",
            blocks,
            len(constrained[place]),
            lost,
            price,
        )
        for place, kind, blocks, lost, price in totals.iter_rows()
    ]
    overloaded = sorted(np.flatnonzero(spare < 0).tolist(), key=lambda number: spare[number])
    return {
        "bottlenecks": bottlenecks.sort("width_lost_min", descending=True, maintain_order=True),
        "places": plan_table("places", places).sort(
            "width_lost_min", descending=True, maintain_order=True
        ),
        "overloads": plan_table("overloads", [traffic.row(number) for number in overloaded]),
    }


def widths_by_phase(windows: pl.DataFrame) -> pl.DataFrame:
    counts = windows.group_by("kind", "width_min").len().rows()
    totals = dict(windows.group_by("kind").len().rows())
    order = ("departure", "entry", "arrival")
    counts.sort(key=lambda row: (order.index(row[0]), row[1]))
    return plan_table("phases", [(*row, round(row[2] / totals[row[0]], 4)) for row in counts])


def airline_column(flights: pl.DataFrame) -> str | None:
    return next(
        (c for c in flights.columns if key_of(c) in ("airline", "carrier", "operator")), None
    )


def by_airline(flights: pl.DataFrame, column: str) -> pl.DataFrame:
    delay = pl.col("departure_delay_min") + pl.col("arrival_delay_min")
    totals = flights.group_by(pl.col(column).fill_null("unknown").alias("airline")).agg(
        flights=pl.len(),
        delayed_flights=(delay > 0).sum(),
        critical_flights=pl.col("critical").sum(),
        cancelled_flights=pl.col("cancelled").sum(),
        delay_min=delay.sum(),
        delay_cost=pl.col("delay_cost").sum().round(4),
        mean_width_min=pl.col("mean_width_min").mean().round(2),
    )
    return plan_table(
        "airlines", totals.sort("flights", "airline", descending=[True, False]).rows()
    )
