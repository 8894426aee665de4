"""How a scenario, a plan and a comparison show in a notebook. All text is escaped."""

from collections.abc import Iterable, Mapping
from html import escape

import polars as pl

SHOWN_ROWS = 8
_LEFT, _RIGHT = ' style="text-align: left"', ' style="text-align: right"'


def card(
    title: str,
    facts: Iterable[tuple[str, str]] = (),
    sentences: Iterable[str] = (),
    tables: Mapping[str, pl.DataFrame] | None = None,
) -> str:
    """A heading, then labelled lines, sentences, and the first rows of each table that has any."""
    rows = "".join(
        f"<tr><th{_LEFT}>{escape(label)}</th><td{_LEFT}>{escape(text)}</td></tr>"
        for label, text in facts
    )
    return "".join(
        [
            f"<div><h4>{escape(title)}</h4>",
            f"<table>{rows}</table>" * bool(rows),
            *(f"<p>{escape(sentence)}</p>" for sentence in sentences),
            *(_table(name, frame) for name, frame in (tables or {}).items() if len(frame)),
            "</div>",
        ]
    )


def _table(name: str, frame: pl.DataFrame) -> str:
    sides = [_RIGHT if dtype.is_numeric() else _LEFT for dtype in frame.dtypes]

    def line(tag: str, cells: Iterable[object]) -> str:
        pairs = zip(sides, map(_text, cells), strict=True)
        return "<tr>" + "".join(f"<{tag}{side}>{text}</{tag}>" for side, text in pairs) + "</tr>"

    more = f" (the first {SHOWN_ROWS} of {len(frame):,})" * (len(frame) > SHOWN_ROWS)
    body = "".join(line("td", row) for row in frame.head(SHOWN_ROWS).iter_rows())
    head = line("th", frame.columns)
    return f"<details><summary>{escape(name)}{more}</summary><table>{head}{body}</table></details>"


def _text(cell: object) -> str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return f"{cell:,.2f}".removesuffix(".00")
    return "" if cell is None else escape(str(cell))
