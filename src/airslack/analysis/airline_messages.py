"""An airline's list as a message to its dispatchers, and as files."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import polars as pl

from airslack.analysis.airline_lists import IS_NEWS, NEEDS_ACTION, in_order_of_action
from airslack.analysis.dispatch import ON_THE_WAY, PROMPTLY
from airslack.files.output import csv_bytes
from airslack.support.wording import aligned, counted, printable, some

GUARDS_SHOWN = 10
col = pl.col
ListRow = Mapping[str, Any]
Spelling = Callable[[datetime, datetime | None], str]  # of a time, or of a span


class Passage(NamedTuple):
    """A sentence, and the table that it introduces, with its headings first."""

    sentence: str
    table: list[list[str]]


def _in_utc(since: datetime, until: datetime | None) -> str:
    return f"{since:%H:%M}-{until:%H:%M}" if until else f"{since:%H:%M}"


def parts_of(flights: pl.DataFrame, spelt: Spelling = _in_utc) -> tuple[Passage, Passage, Passage]:
    """Of one airline's list: what to do, what to guard, and what changes only on the way."""
    flights = in_order_of_action(flights)
    news = flights.filter(IS_NEWS)
    # To guard its windows is no advice for a flight that overloads a place inside them.
    guarded = flights.filter("guard", col("overloaded_at").is_null()).sort("guard_rank")
    priced = guarded.filter(col("guard_price") > 0)
    first = priced if len(priced) else guarded
    is_minor = col("action").eq_missing(ON_THE_WAY) & col("overloaded_at").is_null()
    to_do, minor = news.filter(~is_minor), news.filter(is_minor)

    def span(row: ListRow, name: str, end: str = "") -> str:
        opens, closes = (row.get(f"{name}_{key}{end}") for key in ("opens", "closes"))
        return spelt(opens, closes) if opens else ""

    def if_late(row: ListRow) -> str:
        if row["overloaded_at"]:
            return ""
        until = row["harmless_until"]
        return "guard" if row["guard"] else f"ok to {spelt(until, None)}" if until else ""

    cells: dict[str, Callable[[ListRow], str | None]] = {
        "day": lambda row: f"{row['act_by']:%d %b}",
        "flight": lambda row: row["flight"],
        "tail": lambda row: row["tail"],
        "leg": lambda row: f"{row['origin']}-{row['destination']}",
        "do": _action,
        "gate": lambda row: span(row, "gate"),
        "take-off": lambda row: span(row, "take_off"),
        "was": lambda row: span(row, "take_off", "_before"),
        "if late": if_late,
        "cause": lambda row: row["cause"],
        "new route": lambda row: row["new_route"],
        "also delays": lambda row: row["also_delays"],
        "over capacity at": lambda row: row["overloaded_at"],
        "no room at": lambda row: row["guard_for"],
    }

    def table(rows: pl.DataFrame, *headings: str) -> list[list[str]]:
        """Without the columns that would be empty."""
        # Only UTC has its date here. The page puts each time in the reader's own zone.
        dated = spelt is _in_utc and rows["act_by"].dt.date().n_unique() > 1
        named, headings = rows.rows(named=True), (*["day"] * dated, "flight", "tail", *headings)
        columns = ([key, *(cells[key](row) or "" for row in named)] for key in headings)
        return [*map(list, zip(*(column for column in columns if any(column[1:])), strict=True))]

    ours = "leg", "do", "gate", "take-off", "was", "if late", "cause", "new route", "also delays"
    return (
        Passage(_to_do_in_words(to_do), table(to_do, *ours, "over capacity at")),
        Passage(
            _guard_in_words(len(first), len(guarded) - len(first)),
            table(first, "leg", "gate", "take-off", "no room at"),
        ),
        Passage(_minor_in_words(minor["flight"]), []),
    )


def _action(row: ListRow) -> str:
    if not row["overloaded_at"]:
        return row["action"] or ""
    # The place may be closed, so nothing may read as a clearance to go.
    steps = (row["action"] or "").split("; ")
    return "; ".join(["OVER CAPACITY", *(step for step in steps if step not in ("", PROMPTLY))])


def _to_do_in_words(flights: pl.DataFrame) -> str:
    if flights.is_empty():
        return "No flight needs to do anything differently."
    kinds = {
        "over capacity": flights["overloaded_at"].count(),
        "cancelled": flights["cancelled"].sum(),
        "held": flights["action"].str.starts_with("hold").sum(),
        "rerouted": flights["new_route"].count(),
    }
    counts = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
    return f"Act on {counted(len(flights), 'flight')}, in this order{counts and f' ({counts})'}."


def _guard_in_words(first: int, others: int) -> str:
    if not others:
        text = f"Guard {counted(first, 'flight')}, as a full place has no room for a late one."
        return text * bool(first)
    return (
        f"Guard {counted(first, 'flight')} at places for which others are waiting, the most costly "
        f"first. Full places squeeze {others:,} more, where nobody is known to wait."
    )


def _minor_in_words(names: pl.Series) -> str:
    return (
        f"The take-off and the route stand for {counted(len(names), 'flight')} whose windows "
        f"differ only in width or further on: {some(names)}."
    ) * bool(len(names))


def message(flights: pl.DataFrame, most: int | None = None) -> str:
    """From one airline's rows of `airline_list`. `most` cuts the table of what to do short."""

    def lines(part: Passage, most: int | None) -> Iterator[str]:
        yield from textwrap.wrap(part.sentence, 100, break_on_hyphens=False)
        shown = part.table[: None if most is None else most + 1]
        yield from aligned([[printable(cell).replace("\n", " ") for cell in row] for row in shown])
        if more := len(part.table) - len(shown):
            yield f"... and {more:,} more in the list."

    airline, first = flights["airline"][0], flights.select(col("act_by").min()).item()
    first = flights.select(col("act_by").filter(IS_NEWS).min()).item() or first
    head = f"{f'To {airline}. ' if airline else ''}Times are in UTC, from {first:%d %b %Y} on."
    parts = zip(parts_of(flights), (most, GUARDS_SHOWN, None), strict=True)
    return "\n\n".join([head, *("\n".join(lines(*own)) for own in parts if own[0].sentence)])


def airline_files(
    flights: pl.DataFrame, warnings: Sequence[str], affected_only: bool
) -> dict[str, bytes]:
    """Each airline's list and message, under a stem that is plain, and distinct on any disk.

    An airline that need do nothing is told so.
    """
    files: dict[str, bytes] = {}
    for own in flights.partition_by("airline", maintain_order=True):
        # The prefix avoids the names that Windows reserves.
        stem = plain = "airline-" + re.sub(r"[^\w-]+", "_", own["airline"][0] or "flights")[:50]
        copy, taken = 1, {name.casefold() for name in files}
        while f"{plain}.csv".casefold() in taken:
            copy += 1
            plain = f"{stem}-{copy}"
        listed = in_order_of_action(own.filter(NEEDS_ACTION)) if affected_only else own
        files[f"{plain}.csv"] = csv_bytes(listed)
        text = "\n\n".join([*warnings, message(own)])
        files[f"{plain}.txt"] = f"{text}\n".encode()
    return files
