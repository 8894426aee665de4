"""What happens when a window is widened: for all windows at once.

To widen a window is to move one of its ends out by a period. The flying times then push the
neighbouring window, which widens too, or slides if it must; none gets narrower. So a window has two
*moves*, and each move pushes at most one other. The moves form chains that merge, and whatever is
asked of a chain is answered by doubling, in as many passes as its length has binary digits.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from airslack.analysis.paths import Flags, Ints, spread
from airslack.analysis.traffic import Traffic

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
