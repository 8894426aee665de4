"""Why a window is no wider: the first rule that widening it breaks, anywhere along the flight."""

from collections.abc import Callable
from datetime import datetime
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from airslack.analysis.costs import cost_at_ends
from airslack.analysis.paths import Flags, Floats, Ints
from airslack.analysis.traffic import Traffic
from airslack.analysis.widening import Widening
from airslack.model.solution import Assignment

NEGLIGIBLE_COST = 1e-9


class Rule(IntEnum):
    """Of a window's two reasons, `limited_by` shows the one that comes first here."""

    NOTHING = 0
    ALREADY_OPEN = 1
    FULL = 2
    ISSUED = 3
    TURNAROUND = 4
    DURATION = 5
    DELAY_COST = 6
    MAXIMUM_DELAY = 7
    NOW = 8
    SCHEDULE = 9


_TEXTS = {
    Rule.NOTHING: "nothing",
    Rule.ALREADY_OPEN: "already open",
    Rule.FULL: "full: {}",
    Rule.ISSUED: "kept as issued",
    Rule.TURNAROUND: "turnaround {}",
    Rule.DURATION: "duration limit",
    Rule.DELAY_COST: "delay cost +{}",
    Rule.MAXIMUM_DELAY: "maximum delay",
    Rule.NOW: "time of the re-plan",
    Rule.SCHEDULE: "scheduled departure",
}


class Reasons(NamedTuple):
    """An element for each window. At full width, the texts are null."""

    main: pl.Series
    opens: pl.Series  # why it opens no earlier
    closes: pl.Series  # why it closes no later
    block: Ints  # the number of the full block that is the main reason, or -1


class _Obstacles(NamedTuple):
    rule: Ints
    block: Ints
    text: pl.Series


def find_reasons(
    traffic: Traffic, now: datetime | None = None, issued: Assignment | None = None
) -> Reasons:
    """Find what limits each end of each window, with all other flights as planned.

    Args:
        traffic: The windows, and the load that they make.
        now: The time of a re-plan.
        issued: The windows that were issued before a re-plan.

    Returns:
        The reasons, in the order of `traffic.paths`.
    """
    paths = traffic.paths
    asked = np.flatnonzero(paths.width != traffic.scenario.settings.max_window)
    blank, block = pl.repeat(None, len(paths), dtype=pl.String, eager=True), np.full(len(paths), -1)
    if not len(asked):
        return Reasons(blank, blank, blank, block)
    kept = _as_issued(traffic, issued or {})
    opens, closes = (
        _obstacles(traffic, Widening(traffic, asked, way), now, kept) for way in (-1, 1)
    )
    opens_tells = opens.rule < closes.rule
    block[asked] = np.where(opens_tells, opens.block, closes.block)
    main = opens.text.zip_with(pl.Series(opens_tells), closes.text)
    texts = [blank.clone().scatter(asked, text) for text in (main, opens.text, closes.text)]
    return Reasons(texts[0], texts[1], texts[2], block)


def _as_issued(traffic: Traffic, issued: Assignment) -> Flags:
    if not issued:
        return np.zeros(len(traffic.paths), dtype=np.bool_)
    kept = []
    for flight in traffic.scenario.flights:
        earlier = set(issued.get(flight.name, ()))
        kept += [window in earlier for window in traffic.windows[flight.name]]
    return np.array(kept, dtype=np.bool_)


def _obstacles(
    traffic: Traffic, widening: Widening, now: datetime | None, kept: Flags
) -> _Obstacles:
    scenario, paths = traffic.scenario, traffic.paths
    ends, block = _Ends(traffic, widening), widening.overloaded_blocks()
    # An earlier take-off adds time in the air; what held the flight tells more.
    held = (ends.rule == Rule.DELAY_COST) & ends.leaves_earlier & (block >= 0)
    rule = np.select(
        [(ends.rule != Rule.NOTHING) & ~held, block >= 0, widening.any(kept[widening.window])],
        [ends.rule, Rule.FULL, Rule.ISSUED],
        Rule.NOTHING,
    )
    if now is not None:
        period = scenario.period_of(now)
        first_free = period + (scenario.time_of(period) < now)
        rule[widening.any(widening.first < first_free)] = Rule.NOW
        rule[widening.any(paths.first[widening.window] <= period)] = Rule.ALREADY_OPEN
    block[rule != Rule.FULL] = -1

    # Each distinct reason is put into words once.
    texts, index = [_TEXTS[each] for each in Rule], rule.copy()
    side = "after" if widening.way < 0 else "before"
    flights = scenario.flights
    details: tuple[tuple[Rule, Ints | Floats, Callable[[Any], str]], ...] = (
        (Rule.FULL, block, traffic.name),
        (Rule.TURNAROUND, ends.neighbour, lambda other: f"{side} {flights[other].name}"),
        (Rule.DELAY_COST, ends.added_cost, "{:.4g}".format),
    )
    for each, values, words in details:
        distinct, which = np.unique(values[rule == each], return_inverse=True)
        index[rule == each] = len(texts) + which
        texts += [_TEXTS[each].format(words(value)) for value in distinct.tolist()]
    return _Obstacles(rule, block, pl.Series(texts).gather(index))


class _Ends:
    """The first rule that each widening breaks by moving the take-off or the landing."""

    def __init__(self, traffic: Traffic, widening: Widening) -> None:
        paths, timings = traffic.paths, traffic.paths.timings
        flight, final = paths.flight[widening.asked], widening.final_moves()

        def after_widening(window: Ints) -> tuple[Ints, Ints, Flags]:
            move = np.where(widening.window[final] == window, final, widening.asked)
            moves = widening.window[move] == window
            first = np.where(moves, widening.first[move], paths.first[window])
            return first, np.where(moves, widening.last[move], paths.last[window]), moves

        off, on = paths.take_off[flight], paths.landing[flight]
        off_first, off_last, off_moves = after_widening(off)
        on_first, on_last, on_moves = after_widening(on)
        self.leaves_earlier = off_first < paths.first[off]
        leaves_later, lands_later = off_last > paths.last[off], on_last > paths.last[on]

        before = paths.first[off], paths.last[off], paths.first[on], paths.last[on]
        self.added_cost: Floats = paths.weight[flight] * (
            cost_at_ends(paths, flight, off_first, off_last, on_first, on_last)
            - cost_at_ends(paths, flight, *before)
        )
        # The aircraft's flight on the side towards which the window grows.
        self.neighbour = other = _neighbours(traffic, widening.way)[flight]
        linked = (other >= 0) & paths.flies[other]
        other = np.where(linked, other, flight)
        ready = paths.last[paths.landing[other]] + timings.turnaround[flight]
        needed = paths.first[paths.take_off[other]] - timings.turnaround[other]
        allowed = timings.max_delay[flight]
        too_late = (leaves_later & (off_last > timings.departure_due[flight] + allowed)) | (
            lands_later & (on_last > timings.arrival_due[flight] + allowed)
        )
        longest = timings.shortest[flight] + traffic.scenario.settings.max_extra_duration
        broken = (
            (self.leaves_earlier & (off_first < timings.departure[flight]), Rule.SCHEDULE),
            (too_late, Rule.MAXIMUM_DELAY),
            (linked & self.leaves_earlier & (off_first < ready), Rule.TURNAROUND),
            (self.added_cost > NEGLIGIBLE_COST, Rule.DELAY_COST),
            ((off_moves | on_moves) & (on_last - off_first >= longest), Rule.DURATION),
            (linked & lands_later & (on_last > needed), Rule.TURNAROUND),
        )
        self.rule = np.select([where for where, _ in broken], [r for _, r in broken], Rule.NOTHING)


def _neighbours(traffic: Traffic, way: int) -> Ints:
    """For each flight, its aircraft's previous (-1) or next (+1) flight; -1 if there is none."""
    previous = traffic.paths.previous
    if way < 0:
        return previous
    following = np.full(len(previous), -1)
    following[previous[previous >= 0]] = np.flatnonzero(previous >= 0)
    return following
