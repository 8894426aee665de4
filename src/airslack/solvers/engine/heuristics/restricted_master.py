"""Price and branch: the master problem as an integer program, over the columns that it has."""

import logging

import numpy as np
from scipy import sparse

from airslack.model.solution import tolerance
from airslack.solvers.engine.bounds.column_generation import ColumnGeneration
from airslack.solvers.engine.problem.arrays import COST, CRITERIA, Records
from airslack.solvers.linear.highs import Program, Vectors
from airslack.solvers.linear.scaling import CostScale

log = logging.getLogger(__name__)
NODES_PER_EFFORT = 20
GOOD_ENOUGH = 0.1  # of the gap that there was


def solve_restricted(columns: ColumnGeneration, effort: int) -> Records:
    """The best plan that HiGHS finds. Other columns might do better, so it proves nothing."""
    master, best, goal = columns.master, columns.best, columns.goal
    gap = best.value(goal.criterion) - columns.bound
    kept = np.flatnonzero(master.reduced_costs(columns.duals) <= gap)
    owners, owner = np.unique(master.rotation[kept], return_inverse=True)
    count = len(kept)
    one_each = sparse.csr_array((np.ones(count), (owner, np.arange(count))), (len(owners), count))
    # A rotation adds no more to a block than its columns do together, nor than the most of any.
    changes = master.changes[kept]
    added = (one_each @ changes.maximum(0)).minimum(changes.data.max(initial=1)).sum(axis=0)
    spare = np.maximum(0, master.spare)
    blocks = np.flatnonzero(added > spare)

    gains, scale = master.gains[kept], CostScale(best.value(COST))
    gains[:, COST] = scale(gains[:, COST])
    room = np.array([best.value(criterion) for criterion in range(CRITERIA)]) - master.base_criteria
    room[COST] = scale.factor * (room[COST] + tolerance(best.value(COST)) / 4)
    budgets = slice(COST, goal.criterion)
    rows = sparse.vstack([one_each, changes[:, blocks].T, gains[:, budgets].T], format="csr")
    factor = scale.factor if goal.criterion == COST else 1.0
    program = Program(
        mip_max_nodes=NODES_PER_EFFORT * effort, mip_abs_gap=GOOD_ENOUGH * gap * factor
    )
    program.make_integer(program.add_columns(gains[:, goal.criterion], 0, 1))
    upper = np.r_[np.ones(len(owners)), spare[blocks], room[budgets]]
    program.add_rows(-np.inf, upper, Vectors.of(rows))
    program.start_from(np.zeros(count))
    result = program.solve_mip(best.run)
    log.info(
        "restricted master: %d columns, %d rows, gain %.6g", count, len(upper), -result.objective
    )
    return best.windows if result.values is None else master.windows(kept[result.values > 0.5])
