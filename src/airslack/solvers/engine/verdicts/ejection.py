"""An ejection chain: a flight takes wider windows, and whoever loses least gives way in turn.

No flight gets dearer. The flight keeps out of blocks that the others' cores fill, so narrowing
their windows always makes room.
"""

import numpy as np

from airslack.solvers.engine.heuristics.flexibility import no_dearer, unit_of
from airslack.solvers.engine.heuristics.sweeps import PROHIBITIVE, Sweeper
from airslack.solvers.engine.problem.arrays import CRITERIA, WIDTH_LOSS
from airslack.solvers.engine.verdicts.findings import Findings

OVERLOAD_COSTS = (
    0.6,
    1.1,
    3.0,
    PROHIBITIVE,
)  # for an overload, sweep by sweep, in the sweeper's unit


class Ejector:
    """Each try starts from the best plan as good that was known when this was made."""

    def __init__(self, findings: Findings) -> None:
        self._findings, self._windows, pricer = findings, findings.best, findings.pricer
        self._instance = no_dearer(pricer, self._windows)
        self._unit, self._weights = (
            unit_of(pricer.instance, WIDTH_LOSS),
            np.eye(CRITERIA)[WIDTH_LOSS],
        )
        self._spare = pricer.capacity - pricer.load(self._windows)
        self._core_spare = pricer.capacity - pricer.load(self._windows, core=True)
        self._users = pricer.tally(self._windows).matrix(len(pricer.capacity)).T.tocsr()

    def free(self, case: int) -> None:
        findings, windows = self._findings, self._windows.copy()
        pricer, moving = findings.freeing(case, self._instance), findings.rotations[[case]]
        own, cores = (
            findings.pricer.tally(windows, moving, core).load(len(pricer.capacity))
            for core in (False, True)
        )
        full, barred = self._spare + own <= 0, self._core_spare + cores <= 0
        price = self._unit * (OVERLOAD_COSTS[1] * full + PROHIBITIVE * barred)
        big_m = np.array([self._unit * PROHIBITIVE])
        if pricer.price(moving, self._weights, price, windows, big_m)[0] >= big_m[0]:
            return
        rules = pricer.instance, pricer.capacity, self._weights, self._unit
        core_limited = np.ones(len(pricer.capacity), dtype=np.bool_)
        sweeper = Sweeper(pricer, *rules, windows, np.random.default_rng(case), core_limited)
        for overload_cost in OVERLOAD_COSTS:
            if not len(overloaded := np.flatnonzero(sweeper.spare < 0)):
                break
            moving = np.union1d(findings.rotations[[case]], self._users[overloaded].indices)
            # A low cost elsewhere would tempt the others to overload new blocks.
            sweeper.sweep(
                0.0, np.where(sweeper.spare < 0, overload_cost, PROHIBITIVE), rotations=moving
            )
        findings.offer(sweeper.windows)
