"""Which blocks and places cause delay, and which take width away."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.delay_causes import Causes
from airslack.analysis.traffic import Traffic
from airslack.files.plan_tables import plan_table, typed_table
from airslack.model.arrays import Ints, numbered
from airslack.model.capacities.blocks import NO_LIMIT
from airslack.model.capacity import Block, cause_of_row
from airslack.plan import RANKINGS, Plan


def bottleneck_tables(
    traffic: Traffic, limiting: Ints, prices: Mapping[Block, float], causes: Causes
) -> dict[str, pl.DataFrame]:
    """Make the tables about full blocks.

    Args:
        traffic: The windows, and the load that they make.
        limiting: For each window, the block that is its main reason, or -1.
        prices: The delay cost that one more slot in a block would save.
        causes: What the flights' delays are put down to.

    Returns:
        `bottlenecks`, `places` and `measures`, each with its worst rows first.
    """
    spare, paths, settings = traffic.spare, traffic.paths, traffic.scenario.settings
    narrowed = np.flatnonzero(limiting >= 0)
    price = traffic.blocks.by_number(prices)
    listed = (traffic.blocks.capacity < NO_LIMIT) & (spare <= 0) & (traffic.load > 0)
    listed[limiting[narrowed]] = True
    listed[[number for number in price if spare[number] == 0]] = True
    listed[causes.shares["block"].to_numpy()] = True
    numbers = np.flatnonzero(listed)
    blamed = np.searchsorted(numbers, causes.shares["block"].to_numpy())
    blocks = traffic.table(numbers)

    row, flight = np.searchsorted(numbers, limiting[narrowed]), paths.flight[narrowed]
    missing = settings.max_window_min - settings.period_min * paths.width[narrowed]
    blocks = blocks.with_columns(
        flights_constrained=_distinct_flights(row, flight, len(numbers)),
        width_lost_min=np.bincount(row, missing, len(numbers)),
        price=pl.Series([price.get(number) for number in numbers.tolist()], dtype=pl.Float64),
        **_delays(causes, blamed, len(numbers)),
    )
    # The blocks are numbered place by place.
    place = blocks["location"].rle_id().to_numpy().astype(np.int64)
    places = blocks.group_by("location", maintain_order=True).agg(
        pl.col("kind").first(),
        pl.col("width_lost_min").sum(),
        full_blocks=pl.len(),
        highest_price=pl.col("price").max(),
    )
    areas = traffic.scenario.areas
    types = [
        "area" if name in areas else "sector" if kind in ("entry", "occupancy") else "airport"
        for name, kind in places.select("location", "kind").iter_rows()
    ]
    places = places.with_columns(
        type=pl.Series(types, dtype=pl.String),
        flights_constrained=_distinct_flights(place[row], flight, len(places)),
        **_delays(causes, place[blamed], len(places)),
    )
    if "measure" in blocks:
        worst = pl.col("measure").sort_by(*RANKINGS["delay"], "width_lost_min", maintain_order=True)
        named = blocks.group_by("location").agg(worst.last())
        places = places.join(named, on="location", maintain_order="left")
    tables = {
        name: typed_table(name, table).sort("width_lost_min", descending=True, maintain_order=True)
        for name, table in (("bottlenecks", blocks), ("places", places))
    }
    return tables | {"measures": _measures(traffic, causes, limiting[narrowed], missing)}


def _measures(traffic: Traffic, causes: Causes, narrowing: Ints, missing: Ints) -> pl.DataFrame:
    """`narrowing` are the blocks that take width from a window each, and `missing` how much."""
    blocks, shares = traffic.blocks, causes.shares
    if not (count := len(blocks.measures)):
        return plan_table("measures", [])
    # Group 0 is for what no measure causes.
    group, flight = shares["measure"].to_numpy() + 1, shares["flight"].to_numpy()
    dropped = ~traffic.paths.flies[flight]
    figures = {
        "measure": [None, *blocks.measures],
        **_delays(causes, group, count + 1),
        "flights_cancelled": _distinct_flights(group[dropped], flight[dropped], count + 1),
        "width_lost_min": np.bincount(blocks.measure[narrowing] + 1, missing, count + 1),
    }
    named = np.flatnonzero(blocks.measure >= 0)
    shared = np.array([part[:2] for part in blocks.known.parts], dtype=np.int64).reshape(-1, 2)
    takers = np.r_[blocks.measure[named], shared[:, 1]]
    covered = (
        traffic.table(np.r_[named, shared[:, 0]])
        .with_columns(measure=pl.Series(blocks.measures).gather(takers))
        .group_by("measure")
    )
    reach = covered.agg(pl.min("from"), pl.max("until"), places=pl.n_unique("location"))
    table = pl.DataFrame(figures)[1:].join(reach, on="measure", how="left", maintain_order="left")
    table = typed_table("measures", table.with_columns(pl.col("places").fill_null(0)))
    return table.sort(*RANKINGS["delay"], "width_lost_min", descending=True, maintain_order=True)


def _delays(causes: Causes, group: Ints, groups: int) -> dict[str, Any]:
    """The columns about delay, given the row that each of `causes.shares` belongs to."""
    flight, minutes, cost = (causes.shares[key].to_numpy() for key in ("flight", "minutes", "cost"))
    return {
        "flights_delayed": _distinct_flights(group, flight, groups),
        "delay_caused_min": np.bincount(group, minutes, groups).round(2),
        "delay_cost_caused": np.bincount(group, cost, groups).round(4),
    }


def _distinct_flights(group: Ints, flight: Ints, groups: int) -> Ints:
    flights = flight.max(initial=0) + 1
    return np.bincount(np.unique(group * flights + flight) // flights, minlength=groups)


def widths_by_phase(windows: pl.DataFrame) -> pl.DataFrame:
    """The table `phases`, from the table `windows`."""
    counts = windows.group_by("kind", "width_min").len().rows()
    totals = dict(windows.group_by("kind").len().rows())
    order = ("departure", "entry", "arrival")
    counts.sort(key=lambda row: (order.index(row[0]), row[1]))
    return plan_table("phases", [(*row, round(row[2] / totals[row[0]], 4)) for row in counts])


def with_delays_caused(traffic: Traffic, plan: Plan, causes: Causes | None = None) -> Plan:
    """The plan, with the delay that each block and place causes if it was stored without."""
    if "delay_caused_min" in plan.bottlenecks and "delay_caused_min" in plan.tables["places"]:
        return plan
    if traffic.windows.keys() != traffic.scenario.timings.keys():  # a plan of other flights
        return plan
    rows = zip(traffic.numbers(plan.bottlenecks).tolist(), plan.bottlenecks["price"], strict=True)
    price = {number: value for number, value in rows if number >= 0}
    number_of = {f"full: {traffic.name(number)}": number for number in price}
    reason = pl.col("limited_by").replace_strict(number_of, default=-1, return_dtype=pl.Int64)
    limiting = traffic.in_order(plan.windows).select(reason).to_series().to_numpy()
    prices = {traffic.blocks[number]: value for number, value in price.items() if value}
    tables = bottleneck_tables(traffic, limiting, prices, causes or Causes(traffic, plan.flights))
    return Plan(plan.summary, {**plan.tables, **tables})


def ranked_blocks(traffic: Traffic, plan: Plan) -> pl.DataFrame:
    """Rank the full blocks that do harm, each with its `number` in `traffic`.

    Causes with overloads come first, then those that cause delay cost, then those that take width.
    The blocks of one cause are in order of overload, price, delay cost caused and width lost.
    """
    plan = with_delays_caused(traffic, plan)
    costly = plan.causes("delay").filter(pl.col("delay_cost_caused") > 0)["cause"]
    overloaded = map(cause_of_row, plan.tables["overloads"].iter_rows(named=True))
    rank = numbered([*overloaded, *costly, *plan.causes("width")["cause"]])
    causes = map(cause_of_row, plan.bottlenecks.iter_rows(named=True))
    merits = "over", "price", "delay_cost_caused", "width_lost_min"
    blocks = plan.bottlenecks.with_columns(
        pl.col("price").fill_null(0),
        over=pl.col("load") - pl.col("capacity"),
        number=traffic.numbers(plan.bottlenecks),
        rank=pl.Series([rank.get(cause, len(rank)) for cause in causes], dtype=pl.Int64),
    ).filter(pl.col("number") >= 0, pl.col("over") >= 0, pl.any_horizontal(pl.col(merits) > 0))
    return blocks.sort(-pl.col("rank"), *merits, descending=True, maintain_order=True)
