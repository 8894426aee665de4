"""Where a search starts: each rotation as if it were alone."""

from dataclasses import replace

import numpy as np

from airslack.model.solution import Assignment
from airslack.solvers.engine.exact.infeasibility import explain_lone_rotation
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import Records
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.strategy.compiling import load_kernels
from airslack.support.runtime.run import Run


def prepare(layout: Layout, run: Run) -> Pricer:
    pricer = Pricer(layout.instance, layout.blocks.capacity, run.threads)
    load_kernels(run)
    return pricer


def unhindered(layout: Layout, pricer: Pricer) -> Records:
    """`Pricer.unhindered`. Raises NoPlanError if some rotation cannot be flown even so."""
    windows, values = pricer.unhindered()
    if len(stuck := np.flatnonzero(np.isinf(values))):
        raise explain_lone_rotation(layout, stuck)
    return windows


def closest(layout: Layout, windows: Assignment, run: Run) -> Records:
    """The valid windows that are most like these, which may be from before the rules changed."""
    guided = Layout(layout.scenario, replace(layout.commitments, issued=windows), layout.airways)
    return unhindered(guided, prepare(guided, run))
