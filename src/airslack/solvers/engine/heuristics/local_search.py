"""A quick try at picking options within bounds. It finds most plans long before HiGHS would."""

import numpy as np
from scipy import sparse

from airslack.solvers.engine.heuristics.local_search_kernel import Choices, Picks, repair_picks
from airslack.solvers.engine.problem.arrays import Floats, Ints, spans
from airslack.support.runtime.run import Run

WORK_PER_CALL = 1_000_000  # options tried between two looks at the clock
EXCESS_WEIGHT = 6.0  # against one unit of violation


def find_picks(
    matrix: sparse.csr_array,
    bounds: Floats,
    options: Ints,
    excess: Floats,
    work: int,
    random: np.random.Generator,
    run: Run,
) -> Ints | None:
    """How often to take each column so that every row is within its bounds, or None.

    Each row of `options` is one flight's range of columns. No entry of the matrix is negative.
    """
    flights, columns = len(options), matrix.shape[1]
    sizes = options[:, 1] - options[:, 0]
    entries = np.repeat(sizes > 1, sizes), spans(*options.T), np.r_[0, np.cumsum(sizes)]
    movers = sparse.csr_array(matrix @ sparse.csr_array(entries, (flights, columns)).T)
    by_column = matrix.tocsc()
    choices = Choices(
        options.astype(np.int64),
        EXCESS_WEIGHT * excess,
        by_column.indptr.astype(np.int64),
        by_column.indices.astype(np.int64),
        by_column.data,
        np.ascontiguousarray(np.clip(bounds, -1e9, 1e9)),  # the kernel subtracts them
        movers.indptr.astype(np.int64),
        movers.indices.astype(np.int64),
    )
    picked = np.array([first + excess[first:end].argmin() for first, end in options], np.int64)
    sums, weights = matrix @ np.bincount(picked, minlength=columns), np.ones(bounds.shape)
    while work > 0 and not run.over:
        picks = Picks(picked, sums, weights, np.zeros(columns, np.int64))
        if repair_picks(choices, picks, min(work, WORK_PER_CALL), int(random.integers(2**31))):
            return np.bincount(picked, minlength=columns)
        work -= WORK_PER_CALL
    return None
