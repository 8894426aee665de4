"""How much each of several measures takes from the blocks of one limit."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from airslack.model.arrays import Floats, Ints


class Cut(NamedTuple):
    """What one row makes of some blocks. `measure` is its number, or -1."""

    blocks: slice
    capacity: Floats
    measure: int


class Takings:
    """The rows of a limit, applied in turn.

    A row that lowers a capacity takes the difference. One that raises it, or that belongs to no
    measure, restates the limit, and takes over what is still missing.

    Args:
        size: How many blocks the limit has.
        cuts: Its rows, in their order.
        usual: What a block holds under the other limits of the place, if it has any. The first
            row takes from that, or else it counts as taking as much as it leaves.

    Attributes:
        capacity: By block. It is infinite where no row covers the block.
        measure: By block, the one that takes most or, if none takes any, that of the last row.
    """

    def __init__(self, size: int, cuts: Iterable[Cut], usual: float | None) -> None:
        cuts = [*cuts]
        self._names = names = sorted({cut.measure for cut in cuts} | {-1})
        self._taken = np.zeros((len(names), size))
        self.capacity, last = np.full(size, np.inf), np.full(size, -1)
        for blocks, new, measure in cuts:
            old, taken = self.capacity[blocks], self._taken[:, blocks]
            old = np.where(np.isinf(old), np.maximum(2 * new, 1) if usual is None else usual, old)
            restated = (new > old) | (measure < 0)
            own = np.where(restated, taken.sum(axis=0), taken[names.index(measure)]) + old - new
            taken[:, restated] = 0
            taken[names.index(measure)] = own.clip(0) * (measure >= 0)
            self.capacity[blocks], last[blocks] = new, measure
        most = np.array(names)[self._taken.argmax(axis=0)]
        self.measure: Ints = np.where(self._taken.any(axis=0), most, last)

    def parts(self) -> Iterator[tuple[int, int, float]]:
        """The block, the measure and its part of all that is taken, where several take some."""
        shared = self._taken * (np.count_nonzero(self._taken, axis=0) > 1)
        totals = shared.sum(axis=0)
        for name, block in np.argwhere(shared).tolist():
            yield block, self._names[name], float(shared[name, block] / totals[block])
