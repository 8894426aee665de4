"""Charts as plain data, for `chart` in parts.html. scripts/figures.js draws them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

BLUE = "#0072b2"
Chart = dict[str, Any]


class Point(NamedTuple):
    x: float
    y: float
    about: str = ""  # a point with any is drawn as a dot, and shows this when it is pointed at
    tag: str = ""  # written beside the dot


def line_chart(
    title: str,
    x_title: str,
    y_title: str,
    series: Mapping[str, Sequence[Point]],
    colours: Mapping[str, str],
    from_zero: bool = True,
    x_ticks: Sequence[float] = (),
) -> Chart:
    return {
        "kind": "lines",
        "title": title,
        "legend": [(name, colours[name]) for name in series],
        "series": [*series.values()],
        "xTitle": x_title,
        "yTitle": y_title,
        "fromZero": from_zero,
        "xTicks": x_ticks,
    }


def bar_chart(title: str, values: Mapping[str, float | None], colours: Mapping[str, str]) -> Chart:
    """A row has its name, its parts as (size, colour, label, colour of the label), and a total."""
    rows = [
        (name, [(value or 0, colours[name], "", "")], "" if value is None else f"{value:,.0f}")
        for name, value in values.items()
    ]
    return {"kind": "bars", "title": title, "legend": [], "rows": rows}


def width_shares(title: str, widths: Sequence[int], rows: Mapping[str, Sequence[float]]) -> Chart:
    """Each row has a percentage for each width. Narrower is darker."""
    lights = [22 + 64 * k / max(1, len(widths) - 1) for k in range(len(widths))]
    colours = [f"hsl(203 70% {light:.0f}%)" for light in lights]
    inks = ["white" if light < 48 else "black" for light in lights]

    def parts(shares: Sequence[float]) -> list[tuple[float, str, str, str]]:
        labels = (f"{share:.0f}%" if share else "" for share in shares)
        return [*zip((share or 0 for share in shares), colours, labels, inks, strict=True)]

    return {
        "kind": "bars",
        "title": title,
        "legend": [(f"{width} min", own) for width, own in zip(widths, colours, strict=True)],
        "rows": [(name, parts(shares), "") for name, shares in rows.items()],
    }
