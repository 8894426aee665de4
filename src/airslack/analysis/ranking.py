"""The one ranking of bottlenecks, `Plan.ranking`, for any stored plan and block by block."""

import numpy as np
import polars as pl

from airslack.analysis.bottlenecks import bottleneck_tables
from airslack.analysis.causes import Causes
from airslack.analysis.traffic import Traffic
from airslack.plan import Plan

BLOCKS_PER_PLACE = 2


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
    return Plan(plan.summary, {**plan.tables, **tables, "overloads": plan.tables["overloads"]})


def promising_blocks(traffic: Traffic, plan: Plan, count: int) -> list[int]:
    """Choose the blocks in which one more slot is likeliest to help.

    Args:
        traffic: The plan's windows.
        plan: The plan.
        count: How many to choose, at most.

    Returns:
        Block numbers. Places with overloads come first, then those that cause delay cost, then
        those that take width, each in the order of `Plan.ranking`. A place gives its two blocks of
        the highest overload, price, delay cost caused and width lost.
    """
    plan = with_delays_caused(traffic, plan)
    costly = plan.ranking("delay").filter(pl.col("delay_cost_caused") > 0)
    rankings = plan.tables["overloads"], costly, plan.ranking("width"), plan.tables["places"]
    places = pl.concat([table["location"] for table in rankings]).unique(maintain_order=True)
    merits = "over", "price", "delay_cost_caused", "width_lost_min"
    blocks = plan.bottlenecks.with_columns(
        pl.col("price").fill_null(0),
        over=pl.col("load") - pl.col("capacity"),
        number=traffic.numbers(plan.bottlenecks),
        rank=pl.col("location").replace_strict(
            places, np.arange(len(places)), default=len(places), return_dtype=pl.Int64
        ),
    ).filter(pl.col("number") >= 0, pl.col("over") >= 0, pl.any_horizontal(pl.col(merits) > 0))
    blocks = blocks.sort(-pl.col("rank"), *merits, descending=True, maintain_order=True)
    blocks = blocks.filter(pl.int_range(pl.len()).over("location") < BLOCKS_PER_PLACE)
    return blocks["number"].head(count).to_list()
