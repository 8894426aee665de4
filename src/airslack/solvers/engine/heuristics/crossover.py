"""Optimised crossover: as much of a rival plan as the capacities and the best plan's cost allow.

It is the recombination of genetic algorithms, done by a small integer program. It has nothing to
do with the crossover from an interior point to a basis.
"""

import numpy as np
from scipy import sparse

from airslack.model.solution import tolerance
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import COST, Instance, Ints, Records, slots_of
from airslack.solvers.linear.highs import Program, Vectors
from airslack.solvers.linear.scaling import CostScale
from airslack.support.runtime.run import Run

NODES = 50


def cross(
    pricer: Pricer,
    instance: Instance,
    capacity: Ints,
    best: Records,
    rival: Records,
    run: Run,
    most_cost: float = 0.0,
) -> Records:
    """Each rotation's windows from one plan or the other, so that the cores fit and cost no more.

    As few rotations as can be go back to `best`. It may cost up to `most_cost`, if that is more.
    """
    ours, theirs = (pricer.tally(plan, core=True, instance=instance) for plan in (best, rival))
    going_back = (ours.matrix(len(capacity)) - theirs.matrix(len(capacity))).T.tocsr()
    spare = capacity - theirs.load(len(capacity))
    cost, added = ours.criteria[:, COST].sum(), ours.criteria[:, COST] - theirs.criteria[:, COST]
    room = added.sum() + max(tolerance(cost) / 4, most_cost - cost)
    if room >= 0 and spare.min(initial=0) >= 0:
        return rival
    scale = CostScale(max(cost, most_cost) - min(0.0, added.min()))
    program = Program(mip_max_nodes=NODES, mip_rel_gap=0.1, mip_feasibility_tolerance=1e-9)
    program.make_integer(columns := program.add_columns(np.ones(len(added)), 0, 1))
    budget = Vectors.of(sparse.csr_array(scale.factor * added[None]))
    program.add_rows(-np.inf, np.array([scale.factor * room]), budget)
    blocks = np.flatnonzero(going_back.maximum(0).sum(axis=1) > spare)
    program.add_rows(-np.inf, spare[blocks], Vectors.of(going_back[blocks]))
    program.start_from(np.ones(len(columns)))
    if (values := program.solve_mip(run).values) is None:
        return best
    windows, slots = rival.copy(), slots_of(instance, np.flatnonzero(np.rint(values)))
    windows[slots] = best[slots]
    return windows
