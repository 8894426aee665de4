"""Two plans side by side."""

from typing import NamedTuple

import polars as pl

from airslack.plan import Plan

FIGURES = (
    *("flights", "delay_cost", "delay_min", "delayed_flights", "rerouted_flights"),
    *("cancelled_flights", "critical_flights", "total_width_min", "shortfall", "overload"),
)


class Comparison(NamedTuple):
    """Each `change` is plan B less plan A. The largest changes come first."""

    figures: pl.DataFrame
    flights: pl.DataFrame  # those whose windows differ, or that only one plan has
    places: pl.DataFrame  # those that take away more or less width


def compare(a: Plan, b: Plan) -> Comparison:
    rows = [(key, getattr(a.summary, key), getattr(b.summary, key)) for key in FIGURES]
    figures = pl.DataFrame(
        rows, {"figure": pl.String, "a": pl.Float64, "b": pl.Float64}, orient="row"
    )

    def flights(plan: Plan) -> pl.DataFrame:
        window = pl.format("{} {} {}", "node", "opens", "closes").sort_by("seq").str.join(",")
        windows = plan.windows.group_by("flight").agg(window.alias("windows"))
        delay = pl.col("departure_delay_min") + pl.col("arrival_delay_min")
        own = plan.flights.select("flight", "narrowest_width_min", "path", delay_min=delay)
        return own.join(windows, on="flight", how="left").with_columns(
            pl.col("windows").fill_null("")
        )

    def joined(key: str, one: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
        one, other = (
            f.select(key, pl.exclude(key).name.suffix(s)) for f, s in ((one, "_a"), (other, "_b"))
        )
        return one.join(other, on=key, how="full", coalesce=True)

    def ranked(frame: pl.DataFrame, key: str, measure: str) -> pl.DataFrame:
        change = pl.col(f"{measure}_b") - pl.col(f"{measure}_a")
        frame = frame.with_columns(change.alias(f"{measure}_change"))
        return frame.sort(change.abs(), key, descending=[True, False], nulls_last=True)

    differing = joined("flight", flights(a), flights(b)).filter(
        pl.col("windows_a").ne_missing(pl.col("windows_b"))
    )
    differing = differing.select(
        "flight",
        pl.col("^delay_min_.$", "^narrowest_width_min_.$"),
        other_path=pl.col("path_a").ne_missing(pl.col("path_b")),
    )
    losses = (plan.tables["places"].select("location", "width_lost_min") for plan in (a, b))
    places = ranked(joined("location", *losses).fill_null(0), "location", "width_lost_min")
    return Comparison(
        figures.with_columns(change=pl.col("b") - pl.col("a")),
        ranked(differing, "flight", "delay_min"),
        places.filter(pl.col("width_lost_min_change") != 0),
    )
