"""The page of a replay."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from airslack.report.charts import Chart, Point, bar_chart, line_chart
from airslack.report.templates import render

COLOURS = {  # warm for first planned, first served
    "none": "#56626d",
    "slots": "#d55e00",
    "slots-all": "#e69f00",
    "slots-even": "#8c510a",
    "slots-chance": "#b8a900",
    "slots-speed": "#882255",
    "rerouted-slots": "#56b4e9",
    "priced-slots": "#332288",
    "windows": "#0072b2",
    "windows-narrow": "#009e73",
    "windows-no-reroute": "#cc79a7",
}
MOST_AIRLINES = 12
_POINT = "{}, planned for {}%: {} min for an overload of {}"
# A chart's title, and those of its axes.
_TRADE = (
    "Delay against overload",
    "Overload at any time (flights above capacity)",
    "Minutes added, on the ground and in the air",
)
_DELAY_BY_HOUR = (
    "Delay added on the ground through the day",
    "Hour of being ready (UTC)",
    "Minutes on a mean day",
)
_OVERLOAD_BY_HOUR = "Overload through the day", "Hour (UTC)", "Overload at any time, on a mean day"
col = pl.col


def replay_page(
    tables: Mapping[str, pl.DataFrame],
    assumed: Mapping[str, Any],
    notes: Sequence[str],
    headline: str,
) -> str:
    curve, shares = tables["curve"], tables["replay"]["plan_for"].unique().to_list()
    share = min(sorted(shares), key=lambda share: abs(share - 100))  # that the rest is shown for
    totals, days, hourly, airlines = (
        tables[name].filter(plan_for=share) for name in ("replay", "days", "hours", "airlines")
    )
    no_control = pl.DataFrame(
        {
            "policy": "none",
            "plan_for": curve["plan_for"].filter(curve["plan_for"] == share)[:1],
            "overload_anytime": curve["overload_anytime_no_control"][:1],
            "all_added_min": 0.0,
        }
    )
    curve = pl.concat([no_control, curve.filter(col("policy") != "none")], how="diagonal")
    points = curve.sort("plan_for", maintain_order=True).select(
        "policy",
        x="overload_anytime",
        y="all_added_min",
        label=pl.format(
            _POINT,
            "policy",
            "plan_for",
            col("all_added_min").round().cast(pl.Int64),
            col("overload_anytime").round(1),
        ),
    )
    hours = pl.DataFrame({"x": range(24)}, {"x": pl.Int8})
    by_hour = (
        totals.select("policy")
        .join(hours, how="cross")
        .join(hourly.with_columns(x=col("hour").dt.hour()), ["policy", "x"], "left")
        .group_by("policy", "x")
        .agg(col("added_delay_min", "overload_anytime").sum() / len(tables["matches"]))
        .sort("policy", "x")
        .with_columns(x=col("x") + 0.5, label=pl.lit(""))
    )
    totals = totals.with_columns(airborne_min=col("detour_min") + col("slowed_min"))
    largest = airlines.group_by("airline").agg(col("flights").max())
    largest = largest.sort("flights", "airline", descending=[True, False]).head(MOST_AIRLINES)
    by_airline = airlines.pivot("policy", index="airline", values="added_delay_per_flight_min")
    whole = col(pl.Float64).round().cast(pl.Int64)
    return render(
        "replay.html",
        bars=lambda title, key: bar_chart(title, dict(totals["policy", key].rows()), COLOURS),
        headline=headline,
        share=share,
        shares=len(shares),
        trade=_lines(points, *_TRADE),
        curve=_curve_table(curve),
        delay_by_hour=_lines(by_hour.rename({"added_delay_min": "y"}), *_DELAY_BY_HOUR, hours=True),
        overload_by_hour=_lines(
            by_hour.rename({"overload_anytime": "y"}), *_OVERLOAD_BY_HOUR, hours=True
        ),
        delays=totals.select(
            *("policy", "own_delay_min", "added_delay_min", "knock_on_min", "detour_min"),
            *("slowed_min", "landing_delay_min", "longest_hold_min", "gave_way_min", "stranded"),
        ).with_columns(whole),
        critical=totals.filter(col("policy") != "windows-narrow")
        .drop_nulls("critical_flights")
        .select(
            "policy",
            "critical_flights",
            percent_of_them_missed=100 * col("critical_missed_share"),
            percent_of_others_missed=100 * col("other_missed_share"),
        ),
        airlines=largest.join(by_airline, "airline", maintain_order="left"),
        days=days.select(
            *("scenario", "policy", "flights", "added_delay_min", "overload_anytime", "overload"),
            *("missed", "missed_take_off", "reissued", "landing_delay_min"),
        ).with_columns(whole),
        matches=tables["matches"].drop("note"),
        assumed=assumed,
        notes=notes,
    )


def _lines(frame: pl.DataFrame, title: str, x: str, y: str, hours: bool = False) -> Chart:
    series = {
        str(policy): [*map(Point._make, part.select("x", "y", "label", tag=pl.lit("")).rows())]
        for (policy,), part in frame.group_by("policy", maintain_order=True)
    }
    return line_chart(title, x, y, series, COLOURS, x_ticks=(0, 6, 12, 18, 24) * hours)


def _curve_table(curve: pl.DataFrame) -> pl.DataFrame:
    bound = pl.when(col("reading") != "equal").then(col("reading")).otherwise(pl.lit(""))
    return curve.select(
        "policy",
        percent_planned_for="plan_for",
        overload_at_any_time=col("overload_anytime").round(1),
        delay_added_min=col("all_added_min").round().cast(pl.Int64),
        slots_need=bound,
        slots_delay_min=col("slots_need_min").round().cast(pl.Int64),
        ratio=col("ratio").round(1),
    ).rename({"slots_need": " "})
