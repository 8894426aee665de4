"""Cost against time, for whole days as commands. Prints a Markdown table, and draws a plot.

    python benchmarks/curves.py DAY... --unit SECONDS --out cost-against-time.png

Each point is a solve of its own. docs/benchmarks.md says how to measure U.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import plotly.graph_objects as go
from playwright.sync_api import sync_playwright

from measuring import CASE_COLUMNS, Bench, case_row, heading

LIMITS = 0.6, 0.8, 1, 2, 4  # in U
FLOOR = 0.01  # percent; a logarithmic axis has no 0


def draw(curves: dict[str, list[tuple[float, float]]], unit: float, out: Path) -> None:
    """A curve has the seconds taken and the cost, and ends with the bound of its longest solve."""
    figure = go.Figure()
    for name, (*points, (_, bound)) in curves.items():
        above = [max(FLOOR, 100 * (cost / bound - 1)) for _, cost in points]
        figure.add_scatter(x=[seconds for seconds, _ in points], y=above, name=name)
    percents = FLOOR, 0.1, 1, 10, 100
    dotted = {"dash": "dot", "color": "grey"}  # add_vline draws nothing on a logarithmic axis
    figure.add_scatter(x=[unit] * 2, y=[FLOOR, 100], mode="lines", line=dotted, showlegend=False)
    labels = [f"{FLOOR}% or less", *(f"{each}%" for each in percents[1:])]
    figure.update_layout(
        template="simple_white",
        width=820,
        height=420,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        xaxis={"type": "log", "tickvals": [3, 5, 10, 20, 30, 60, 120]},
        yaxis={"type": "log", "tickvals": percents, "ticktext": labels, "showgrid": True},
        xaxis_title="Seconds of the whole command (the dotted line is U)",
        yaxis_title="Delay cost above the best bound",
    )
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        figure.write_html(chart := Path(folder, "chart.html"), config={"staticPlot": True})
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(chart.as_uri())
        page.locator(".plotly-graph-div").screenshot(path=out)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("days", nargs="+", type=Path)
    parser.add_argument("--unit", type=float, required=True, help="U, in seconds")
    parser.add_argument("--long", type=float, default=120, help="the last limit, in seconds")
    parser.add_argument("--out", type=Path, required=True)
    given, curves = parser.parse_args(), {}
    heading(*CASE_COLUMNS)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch))
        for day in given.days:
            points, bound = [], 0.0
            for limit in (*(each * given.unit for each in LIMITS), given.long):
                timed = bench.solve(day, "--time-limit", limit)
                case_row(f"{day.name}, {limit:.1f} s", timed)
                if timed.plan:
                    points.append((timed.seconds, timed.plan.delay_cost))
                    bound = max(bound, timed.plan.summary.delay_cost_bound)
            curves[day.name] = [*points, (0, bound)]
    draw(curves, given.unit, given.out)


if __name__ == "__main__":
    main()
