"""The page that shows what wider windows cost."""

from collections.abc import Sequence
from itertools import product

import polars as pl

from airslack.report.charts import BLUE, Chart, Point, line_chart
from airslack.report.templates import render

LABELS = {
    "delay_cost": "Delay cost",
    "ground_delay_min": "Ground delay (min)",
    "mean_width_min": "Mean window (min)",
    "total_width_min": "Total width (min)",
    "critical_flights": "Critical flights",
}
PAID, GAINED = ("delay_cost", "ground_delay_min"), ("mean_width_min", "critical_flights")


def tradeoff_plots(table: pl.DataFrame, paid: Sequence[str], gained: Sequence[str]) -> list[Chart]:
    tags, plots = _tags(table), []
    for y, x in product(gained, paid) if len(table) else ():
        at = table.select(x, y).rows()
        # Plans that coincide share the tag of the smallest slack.
        points = [
            Point(at[k][0], at[k][1], f"A slack of {tag}", tag * (not k or at[k] != at[k - 1]))
            for k, tag in enumerate(tags)
        ]
        across, up = (LABELS[key].partition(" (")[0] for key in (x, y))
        title, axes = f"{up} against {across.lower()}", (LABELS[x], LABELS[y])
        plots.append(line_chart(title, *axes, {"plans": points}, {"plans": BLUE}, from_zero=False))
    return plots


def _tags(table: pl.DataFrame) -> list[str]:
    return [f"{100 * slack:g}%" for slack in table["delay_slack"]]


def tradeoff_page(name: str, table: pl.DataFrame, headline: str) -> str:
    figures = *PAID, *GAINED, "shortfall", "cancelled_flights", "status", "plan"
    return render(
        "tradeoff.html",
        name=name,
        headline=headline,
        plots=tradeoff_plots(table, PAID, GAINED),
        table=table.select(pl.Series("slack", _tags(table)), *figures),
    )
