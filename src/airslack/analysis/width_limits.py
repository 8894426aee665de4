"""Why a window is no wider: the first rule that widening it breaks, anywhere along the flight."""

from collections.abc import Callable
from datetime import datetime
from enum import IntEnum
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from airslack.analysis.traffic import Traffic
from airslack.model.arrays import Flags, Floats, Ints, spread
from airslack.model.capacities.paths import cost_at_ends
from airslack.model.scenario import Columns, first_period_from
from airslack.support.runtime.workers import Workers

NONE = np.iinfo(np.int64).max


class _Chains:
    """Elements that each lead to one other, or to none (-1)."""

    def __init__(self, following: Ints) -> None:
        self._jumps: list[tuple[Ints, Ints]] = []
        target, sources = following.copy(), np.flatnonzero(following >= 0)
        while len(sources):
            self._jumps.append((sources, target[sources]))
            target[sources] = target[target[sources]]
            sources = sources[target[sources] >= 0]

    def fold(self, combine: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        """Each element's value, combined with those of all that it leads to."""
        values = values.copy()
        for sources, targets in self._jumps:
            values[sources] = combine(values[sources], values[targets])
        return values


class Widening:
    """The chains that begin when each window in `asked` opens earlier (-1) or closes later (+1).

    Of n windows, window w widens in move w and slides in move n + w.
    """

    def __init__(self, traffic: Traffic, asked: Ints, way: int) -> None:
        self._traffic, self.asked, self.way = traffic, asked, way
        paths = traffic.paths
        size = len(paths)
        self.window = window = np.tile(np.arange(size), 2)
        slides = np.arange(2 * size) >= size
        self._opens_by, self._closes_by = way * (slides | (way < 0)), way * (slides | (way > 0))
        self.first = paths.first[window] + self._opens_by
        self.last = paths.last[window] + self._closes_by

        other = (window + way) % size
        leg = paths.legs[0][other if way > 0 else window]
        opens = way * (paths.first[other] - self.first) < leg
        closes = way * (paths.last[other] - self.last) < leg
        is_end = (paths.is_landing if way > 0 else paths.is_take_off)[window]
        widest = paths.width[other] == traffic.scenario.settings.max_window
        pushed = other + size * ((opens if way > 0 else closes) | widest)
        self._next = np.where((opens | closes) & ~is_end, pushed, -1)
        self._chains = _Chains(self._next)

    def any(self, flags: Flags) -> Flags:
        """For each chain, whether one of its moves is flagged."""
        return self._chains.fold(np.logical_or, flags)[self.asked]

    def final_moves(self) -> Ints:
        """The move with which each chain ends."""
        ends = np.where(self._next < 0, np.arange(len(self._next)), NONE)
        return self._chains.fold(np.minimum, ends)[self.asked]

    def overloaded_blocks(self) -> Ints:
        """For each chain, the nearest block that it would overload, or -1."""
        move, block, change, repeated = self._changes()
        room = self._traffic.spare[block].clip(min=0)
        # The changes are in order of nearness, so the least index on a chain is the answer.
        size = len(self._traffic.paths)
        nearest = np.full(3 * size, NONE)
        sure = np.flatnonzero(~repeated & (change > room))
        np.minimum.at(nearest, move[sure], sure)
        doubtful = np.flatnonzero(repeated)
        moves, found = self._net_overloads(move[doubtful], block[doubtful], change[doubtful])
        np.minimum.at(nearest, moves, doubtful[found])
        down_chain = self._chains.fold(np.minimum, nearest[: 2 * size])[self.asked]
        first = np.minimum(down_chain, nearest[2 * size + self.asked])
        return np.asarray(np.append(block, -1)[first.clip(max=len(block))])

    def _changes(self) -> tuple[Ints, Ints, Ints, Flags]:
        """(move, block, +1, 0 or -1, repeated) where a count shifts and room is short.

        A stay in a sector has two windows. The move of the one that a chain meets first answers
        for both. If the chain begins at the other, "move" 2n + w of that window does.
        """
        paths, counts, way = self._traffic.paths, self._traffic.counts, self.way
        size, stay = len(paths), counts.is_occupancy
        every, stays = np.arange(len(stay)), np.flatnonzero(stay)
        window = counts.window + (stay & (way < 0))
        move, count = np.concatenate([window, window + size]), np.tile(every, 2)
        opens_by, closes_by = self._opens_by[move], self._closes_by[move]
        pushes = way * (self._next[move] >= 0)
        np.copyto(closes_by if way > 0 else opens_by, pushes, where=stay[count])
        move = np.append(move, 2 * size + counts.window[stays] + (way > 0))
        count = np.append(count, stays)
        opens_by = np.append(opens_by, np.full(len(stays), min(way, 0)))
        closes_by = np.append(closes_by, np.full(len(stays), max(way, 0)))

        low, high = counts.touched(
            count, counts.first[count] + opens_by, counts.last[count] + closes_by
        )
        was_low, was_high = counts.low[count], counts.high[count]
        shifted = np.flatnonzero((low != was_low) | (high != was_high))
        lowest, highest = np.minimum(low, was_low)[shifted], np.maximum(high, was_high)[shifted]
        owner, block = spread(lowest, highest - lowest)
        row = shifted[owner]
        repeats = counts.repeats[count[row]]
        tight = self._traffic.spare[block] < repeats
        row, block, repeats = row[tight], block[tight], repeats[tight]
        inside = (low[row] <= block) & (block < high[row])
        change = inside.astype(np.int64) - ((was_low[row] <= block) & (block < was_high[row]))

        move, count = move[row], count[row]
        behind = (move >= 2 * size) & (way > 0)  # the sector before the window comes last
        order = np.lexsort((block, ~inside, count, way * counts.window[count], behind))
        return move[order], block[order], change[order], repeats[order] > 1

    def _net_overloads(self, move: Ints, block: Ints, change: Ints) -> tuple[Ints, Ints]:
        """For flights that count in a series more than once, and may leave a block as they enter.

        The changes that a flight can make to a block lie on a stretch of its path, over which
        they are added up. Returns the moves that overload, each with the index of its first change.
        """
        paths, way = self._traffic.paths, self.way
        size, blocks = len(paths), len(self._traffic.blocks)
        kind, window = np.divmod(move, size)
        keys, stretch = np.unique(paths.flight[window] * blocks + block, return_inverse=True)
        along = way * window
        begins, ends = np.full(len(keys), NONE), np.full(len(keys), -NONE)
        np.minimum.at(begins, stretch, along - 1)  # one window early, to meet chains from outside
        np.maximum.at(ends, stretch, along)

        # A cell for each window of each stretch, with a row for each of the window's moves.
        sizes = ends - begins + 1
        owner, position = spread(begins, sizes)
        cells, at = len(owner), way * position % size
        cell = (np.cumsum(sizes) - sizes - begins)[stretch] + along
        net, first = np.zeros((3, cells), dtype=np.int64), np.full((3, cells), NONE)
        np.add.at(net, (kind, cell), change)
        np.minimum.at(first, (kind, cell), np.arange(len(move)))
        moves = at + size * np.arange(3)[:, None]
        pushed = self._next[moves[:2]]
        onward = pushed // size * cells + np.arange(cells) + 1
        chains = _Chains(np.where((pushed >= 0) & (position < ends[owner]), onward, -1).ravel())
        for combine, values in ((np.add, net), (np.minimum, first)):
            values[:2] = chains.fold(combine, values[:2].ravel()).reshape(2, cells)
            values[2] = combine(values[2], values[0])

        # A chain from outside is judged once, as it enters; one from inside, as it begins.
        over = net > self._traffic.spare[keys % blocks].clip(min=0)[owner]
        over[:2] &= position == begins[owner]
        return moves[over], first[over]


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
    OWN_LIMIT = 8
    NOW = 9
    SCHEDULE = 10


_TEXTS = {
    Rule.NOTHING: "nothing",
    Rule.ALREADY_OPEN: "already open",
    Rule.FULL: "full: {}",
    Rule.ISSUED: "kept as issued",
    Rule.TURNAROUND: "turnaround {}",
    Rule.DURATION: "duration limit",
    Rule.DELAY_COST: "delay cost +{}",
    Rule.MAXIMUM_DELAY: "maximum delay",
    Rule.OWN_LIMIT: "own limit",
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


def find_reasons(traffic: Traffic, now: datetime | None, kept: Flags, workers: Workers) -> Reasons:
    """Find what limits each end of each window, with all other flights as planned.

    Args:
        traffic: The windows, and the load that they make.
        now: The time of a re-plan.
        kept: For each window, whether it is as it was issued before a re-plan.
        workers: The two ends are looked at side by side.

    Returns:
        The reasons, in the order of `traffic.paths`.
    """
    paths = traffic.paths
    asked = np.flatnonzero(paths.width != traffic.scenario.settings.max_window)
    blank, block = pl.repeat(None, len(paths), dtype=pl.String, eager=True), np.full(len(paths), -1)
    if not len(asked):
        return Reasons(blank, blank, blank, block)
    opens, closes = workers.run(
        [partial(_obstacles, traffic, asked, way, now, kept) for way in (-1, 1)]
    )
    opens_tells = opens.rule < closes.rule
    block[asked] = np.where(opens_tells, opens.block, closes.block)
    main = opens.text.zip_with(pl.Series(opens_tells), closes.text)
    texts = [blank.clone().scatter(asked, text) for text in (main, opens.text, closes.text)]
    return Reasons(texts[0], texts[1], texts[2], block)


def _obstacles(
    traffic: Traffic, asked: Ints, way: int, now: datetime | None, kept: Flags
) -> _Obstacles:
    scenario, paths, widening = traffic.scenario, traffic.paths, Widening(traffic, asked, way)
    ends, block = _Ends(traffic, widening, now), widening.overloaded_blocks()
    # An earlier take-off adds time in the air; what held the flight tells more.
    held = (ends.rule == Rule.DELAY_COST) & ends.leaves_earlier & (block >= 0)
    rule = np.select(
        [(ends.rule != Rule.NOTHING) & ~held, block >= 0, widening.any(kept[widening.window])],
        [ends.rule, Rule.FULL, Rule.ISSUED],
        Rule.NOTHING,
    )
    if now is not None:
        period, first_free = scenario.period_of(now), first_period_from(scenario, now)
        rule[widening.any(widening.first < first_free)] = Rule.NOW
        rule[widening.any(paths.first[widening.window] <= period)] = Rule.ALREADY_OPEN
    block[rule != Rule.FULL] = -1

    # Each distinct reason is put into words once.
    texts, index = [_TEXTS[each] for each in Rule], rule.copy()
    side = "after" if widening.way < 0 else "before"
    names = Columns(scenario).flights.name
    details: tuple[tuple[Rule, Ints | Floats, Callable[[Any], str]], ...] = (
        (Rule.FULL, block, traffic.name),
        (Rule.TURNAROUND, ends.neighbour, lambda other: f"{side} {names[other]}"),
        (Rule.DELAY_COST, ends.added_cost, "{:.4g}".format),
    )
    for each, values, words in details:
        distinct, which = np.unique(values[rule == each], return_inverse=True)
        index[rule == each] = len(texts) + which
        texts += [_TEXTS[each].format(words(value)) for value in distinct.tolist()]
    return _Obstacles(rule, block, pl.Series(texts).gather(index))


class _Ends:
    """The first rule that each widening breaks by moving the take-off or the landing."""

    def __init__(self, traffic: Traffic, widening: Widening, now: datetime | None) -> None:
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
        own = timings.departure + timings.shortest + timings.max_landing_delay
        past_limit = on_first > np.maximum(own[flight], paths.first[on])
        if now is not None:  # in the air, neither holds any longer
            waiting = paths.first[off] > traffic.scenario.period_of(now)
            too_late, past_limit = too_late & waiting, past_limit & waiting
        longest = timings.shortest[flight] + traffic.scenario.settings.max_extra_duration
        broken = (
            (self.leaves_earlier & (off_first < timings.departure[flight]), Rule.SCHEDULE),
            (too_late, Rule.MAXIMUM_DELAY),
            (past_limit, Rule.OWN_LIMIT),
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
