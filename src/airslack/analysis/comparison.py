"""Two plans side by side."""

from typing import NamedTuple

import polars as pl

from airslack.plan import Plan, flights_with_figures

FIGURES = (
    *("flights", "delay_cost", "delay_min", "delayed_flights", "rerouted_flights"),
    *("cancelled_flights", "critical_flights", "total_width_min", "shortfall", "overload"),
    *("ground_delay_min", "held_flights", "mean_hold_min", "longest_hold_min"),
    *("landing_delay_min", "detour_min"),
)
_PER_FLIGHT = ("ground_delay_min", "landing_delay_min", "detour_min")


class Comparison(NamedTuple):
    """What `compare` finds. Each `change` is plan B less plan A. The largest changes come first.

    Attributes:
        figures: The summaries' figures, a row for each.
        flights: Those whose windows differ, or that only one plan has.
        places: Those that take away more or less width.
    """

    figures: pl.DataFrame
    flights: pl.DataFrame
    places: pl.DataFrame


def compare(a: Plan, b: Plan) -> Comparison:
    """Set two plans side by side.

    Args:
        a: The plan to measure from.
        b: The plan to measure.

    Returns:
        The changes in figures, flights and places. A figure that a plan lacks is null.
    """
    rows = [(key, getattr(a.summary, key), getattr(b.summary, key)) for key in FIGURES]
    figures = pl.DataFrame(
        rows, {"figure": pl.String, "a": pl.Float64, "b": pl.Float64}, orient="row"
    )

    def flights(plan: Plan) -> pl.DataFrame:
        window = pl.format("{} {} {}", "node", "opens", "closes").sort_by("seq").str.join(",")
        windows = plan.windows.group_by("flight").agg(window.alias("windows"))
        delay = pl.col("departure_delay_min") + pl.col("arrival_delay_min")
        own = flights_with_figures(plan).select(
            "flight", "narrowest_width_min", "path", *_PER_FLIGHT, delay_min=delay
        )
        return own.join(windows, on="flight", how="left").with_columns(
            pl.col("windows").fill_null("")
        )

    def joined(key: str, one: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
        one, other = (
            f.select(key, pl.exclude(key).name.suffix(s)) for f, s in ((one, "_a"), (other, "_b"))
        )
        return one.join(other, on=key, how="full", coalesce=True)

    def ranked(frame: pl.DataFrame, key: str, measure: str, *ties: str) -> pl.DataFrame:
        change = pl.col(f"{measure}_b") - pl.col(f"{measure}_a")
        frame = frame.with_columns(change.alias(f"{measure}_change"))
        sizes = [change.abs(), *((pl.col(f"{k}_b") - pl.col(f"{k}_a")).abs() for k in ties)]
        return frame.sort(*sizes, key, descending=[True] * len(sizes) + [False], nulls_last=True)

    differing = joined("flight", flights(a), flights(b)).filter(
        pl.col("windows_a").ne_missing(pl.col("windows_b"))
    )
    field = [f"{key}_{side}" for key in _PER_FLIGHT for side in "ab"]
    differing = differing.select(
        "flight",
        *field,
        pl.col("^delay_min_.$", "^narrowest_width_min_.$"),
        other_path=pl.col("path_a").ne_missing(pl.col("path_b")),
    )
    differing = ranked(differing, "flight", "delay_min", "ground_delay_min")
    differing = differing.select(pl.exclude(field), *field).with_columns(
        (pl.col(f"{key}_b") - pl.col(f"{key}_a")).alias(f"{key}_change") for key in _PER_FLIGHT
    )
    losses = (plan.tables["places"].select("location", "width_lost_min") for plan in (a, b))
    places = ranked(joined("location", *losses).fill_null(0), "location", "width_lost_min")
    return Comparison(
        figures.with_columns(change=pl.col("b") - pl.col("a")),
        differing,
        places.filter(pl.col("width_lost_min_change") != 0),
    )
