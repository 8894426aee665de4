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

        self._jumps: list[tuple[Ints, Ints]] = []
        target, moves = self._next.copy(), np.flatnonzero(self._next >= 0)
        while len(moves):
            self._jumps.append((moves, target[moves]))
            target[moves] = target[target[moves]]
            moves = moves[target[moves] >= 0]

    def any(self, flags: Flags) -> Flags:
        """For each chain, whether one of its moves is flagged."""
        return self._fold(np.logical_or, flags)[self.asked]

    def final_moves(self) -> Ints:
        """The move with which each chain ends."""
        ends = np.where(self._next < 0, np.arange(len(self._next)), NONE)
        return self._fold(np.minimum, ends)[self.asked]

    def _fold(self, combine: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
        values = values.copy()
        for moves, targets in self._jumps:
            values[moves] = combine(values[moves], values[targets])
        return values

    def overloaded_blocks(self) -> Ints:
        """For each chain, the nearest block that it would overload, or -1."""
        move, block, change, repeated = self._changes()
        room = self._traffic.spare[block].clip(min=0)
        # The changes are in order of nearness, so the least index on a chain is the answer.
        sure = np.flatnonzero(~repeated & (change > room))
        own = np.full(3 * len(self._traffic.paths), NONE)
        np.minimum.at(own, move[sure], sure)
        chained = len(self._next)
        nearest = self._fold(np.minimum, own[:chained])[self.asked]
        nearest = np.minimum(nearest, own[chained + self.asked])

        # A flight that counts in a series more than once may leave a block as it enters it.
        repeats = np.flatnonzero(repeated)
        flight = self._traffic.paths.flight[move[repeats] % len(self._traffic.paths)]
        blocks = len(self._traffic.blocks)
        _, group = np.unique(flight * blocks + block[repeats], return_inverse=True)
        repeats = repeats[np.bincount(group, change[repeats] > 0)[group] > room[repeats]]
        chain, met = self._meetings(move[repeats])
        met = repeats[met]
        _, group = np.unique(chain * blocks + block[met], return_inverse=True)
        over = np.bincount(group, change[met])[group] > room[met]
        np.minimum.at(nearest, chain[over], met[over])
        return np.asarray(np.append(block, -1)[nearest.clip(max=len(block))])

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
        repeats = self._traffic.repeats[count[row]]
        tight = self._traffic.spare[block] < repeats
        row, block, repeats = row[tight], block[tight], repeats[tight]
        inside = (low[row] <= block) & (block < high[row])
        change = inside.astype(np.int64) - ((was_low[row] <= block) & (block < was_high[row]))

        move, count = move[row], count[row]
        behind = (move >= 2 * size) & (way > 0)  # the sector before the window comes last
        order = np.lexsort((block, ~inside, count, way * counts.window[count], behind))
        return move[order], block[order], change[order], repeats[order] > 1

    def _meetings(self, moves: Ints) -> tuple[Ints, Ints]:
        """Each pair of a chain and an index into `moves` whose move lies on it."""
        chained = len(self._next)
        sizes = np.bincount(moves, minlength=chained * 3 // 2)
        # From each move, the nearest of `moves` down its chain; last, that from no move at all.
        ahead = np.append(np.where(sizes[:chained] > 0, np.arange(chained), -1), -1)
        for sources, targets in self._jumps:
            ahead[sources] = np.where(ahead[sources] < 0, ahead[targets], ahead[sources])
        chains, at = np.arange(len(self.asked)), self.asked
        found = [(chains, chained + at)]
        while len(chains):
            chains, at = chains[ahead[at] >= 0], ahead[at][ahead[at] >= 0]
            found.append((chains, at))
            at = self._next[at]
        chains, at = (np.concatenate(parts) for parts in zip(*found, strict=True))
        owner, index = spread((np.cumsum(sizes) - sizes)[at], sizes[at])
        return chains[owner], np.argsort(moves, kind="stable")[index]
