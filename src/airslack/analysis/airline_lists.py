"""What each airline must act on, as a row for each flight."""

import numpy as np
import polars as pl

from airslack.analysis.airline_columns import COLUMNS
from airslack.analysis.comparison.differences import changed_flights
from airslack.analysis.dispatch import Changed, gate_times, tails
from airslack.analysis.explanation import Stories, in_words
from airslack.analysis.traffic import Traffic
from airslack.analysis.verdicts import Verdicts
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.model.arrays import Ints
from airslack.model.capacities.paths import Paths
from airslack.model.capacity import cause_of_row
from airslack.plan import Plan, PlanOrPath, as_plan, planned, windows_of
from airslack.support.arguments import public
from airslack.support.runtime.collector import collector_paused

col = pl.col
IS_NEWS = col("changed") | col("overloaded_at").is_not_null()
NEEDS_ACTION = IS_NEWS | col("guard")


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
        affected_only: Keep only the flights that are `changed` or overload a block, in order of
            `act_by`, and after them those to `guard`, in order of `guard_rank`.

    Returns:
        A row for each flight, by airline and in order of departure. The manual's reference
        describes the columns, as those of `airline-*.csv`.

    Raises:
        InputError: There is no such airline, or the plan does not match the scenario.
    """
    scenario, plan = planned(scenario, plan)
    traffic, before = Traffic.of(scenario, plan), None if before is None else as_plan(before)
    return list_of(traffic, plan, Stories(traffic, plan, airline, critical), before, affected_only)


def list_of(
    traffic: Traffic, plan: Plan, stories: Stories, before: Plan | None, affected_only: bool
) -> pl.DataFrame:
    """`airline_list`, for a plan that has been counted into blocks already."""
    flights = _for_dispatch(traffic, plan, stories, before)
    flights = flights.sort("airline", "departure", maintain_order=True)
    if affected_only:
        flights = in_order_of_action(flights.filter(NEEDS_ACTION))
    why_held = [stories.cause(row) or None for row in flights.iter_rows(named=True)]
    flights = flights.with_columns(why_delayed=pl.Series(why_held, dtype=pl.String))
    flights = flights.join(_narrowest(plan), on="flight", how="left", maintain_order="left")
    absent = (
        *("verdict", "extra_delay_cost", "exact") * (not stories.has_verdicts),
        *("take_off_opens_before", "take_off_closes_before") * (before is None),
    )
    return flights.select(name for name in COLUMNS if name not in absent)


def in_order_of_action(flights: pl.DataFrame) -> pl.DataFrame:
    """By airline: what has changed in order of time, and then the flights to guard by rank."""
    order = pl.when(IS_NEWS).then("act_by"), "guard_rank"
    return flights.sort("airline", *order, nulls_last=True, maintain_order=True)


def _for_dispatch(
    traffic: Traffic, plan: Plan, stories: Stories, before: Plan | None
) -> pl.DataFrame:
    """The rows of `stories`, with the columns that need no reasons for width."""
    scenario, paths, listed = traffic.scenario, traffic.paths, stories.listed
    changed = pl.any_horizontal(col("ground_delay_min") > 0, "rerouted", "cancelled", "moved")
    earlier = Paths.as_scheduled(scenario)
    if before is not None:
        changed = col("flight").is_in(changed_flights(before, plan).implode())
        earlier = Paths.of(scenario, windows_of(before, scenario))
    change, (block, last) = Changed(earlier, paths, stories.causes.ready), stories.leeway

    def times(periods: Ints, known: np.ndarray) -> pl.Series:
        return traffic.times(periods[listed]).set(pl.Series(~known[listed]), None)

    def at_take_off(own: Paths, end: str) -> dict[str, pl.Series]:
        opens, closes = (np.append(each, 0)[own.take_off] for each in (own.first, own.last + 1))
        return {
            f"take_off_opens{end}": times(opens, own.flies),
            f"take_off_closes{end}": times(closes, own.flies),
        }

    flights = stories.flights.with_columns(
        **at_take_off(paths, ""),
        **at_take_off(earlier, "_before"),
        changed=changed.fill_null(False),
        tail=tails(stories.flights),
        published_route=pl.Series(change.published, dtype=pl.String).gather(listed),
        cause=_causes(traffic, stories.causes.block[listed]),
        guard=block[listed] >= 0,
        guard_for=traffic.names(block[listed], stories.spelt),
        harmless_until=times(last + 1, last >= 0),
        guard_price=pl.Series(_prices(traffic, plan)[block[listed]], nan_to_null=True),
    )
    told = [
        change.told(number) if is_changed else (None, None, None)
        for number, is_changed in zip(listed.tolist(), flights["changed"], strict=True)
    ]
    words = dict.fromkeys(("action", "new_route", "also_delays"), pl.String)
    # A slip harms most where one more flight would save most. In a tie, the sooner comes first.
    rank = pl.struct(-col("guard_price"), "take_off_opens", "flight").rank("ordinal")
    return flights.with_columns(
        *pl.DataFrame(told, words, orient="row"),
        *gate_times(flights),
        act_by=pl.coalesce(pl.min_horizontal("^take_off_opens.*$"), "departure"),
        guard_rank=pl.when("guard").then(rank.over("airline", "guard")).cast(pl.Int64),
    )


def _causes(traffic: Traffic, blocks: Ints) -> pl.Series:
    """As `Plan.causes` names them. A stale plan was caused by another scenario."""
    distinct, which = np.unique(
        np.full_like(blocks, -1) if traffic.misfits else blocks, False, True
    )
    names = [*map(cause_of_row, traffic.table(distinct[distinct >= 0]).iter_rows(named=True))]
    return pl.Series([None] * (len(distinct) - len(names)) + names, dtype=pl.String).gather(which)


def _prices(traffic: Traffic, plan: Plan) -> np.ndarray:
    """By block, and last a NaN that stands for none."""
    prices, priced = np.zeros(len(traffic.blocks) + 1), plan.bottlenecks.filter(col("price") > 0)
    prices[traffic.numbers(priced)] = priced["price"].to_numpy()
    prices[-1] = np.nan
    return prices


def _narrowest(plan: Plan) -> pl.DataFrame:
    reasons = plan.windows["limited_by"].drop_nulls().unique()
    worded = col("limited_by").replace({reason: in_words(reason) for reason in reasons})
    narrowest, widest = col("width_min").arg_min(), plan.summary.settings.max_window_min
    narrow = pl.when(col("width_min").min() < widest)
    return (
        plan.windows.sort("seq")
        .with_columns(worded)
        .group_by("flight")
        .agg(
            narrowest_at=narrow.then(col("location").get(narrowest)),
            narrowest_opens=narrow.then(col("opens").get(narrowest)),
            why_no_wider=col("limited_by").get(narrowest),
        )
    )
