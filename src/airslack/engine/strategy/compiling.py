"""The first use of the kernels, which may have to compile them."""

import time
from typing import Any

import numpy as np
from numba.core import event
from scipy import sparse

from airslack.engine.heuristics.local_search import repair
from airslack.engine.heuristics.sweeps import Sweeper
from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.arrays import MEASURES
from airslack.model.run import Run


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, run: Run) -> None:
        self.run, self.compiled = run, False

    def on_start(self, _: Any) -> None:
        if not self.compiled:
            self.compiled = True
            self.run.report("compiling")

    def on_end(self, _: Any) -> None:
        """Required by numba's interface."""


def load_kernels(pricer: Pricer, run: Run) -> None:
    """Call each kernel with nothing to do. Compiling happens once, so the clock stops for it."""
    began, announcer = time.perf_counter(), _Announcer(run)
    none, weights, price = pricer.rotations[:0], np.zeros(MEASURES), np.zeros(len(pricer.capacity))
    with event.install_listener("numba:compile", announcer):
        windows = pricer.blank()
        pricer.price(none, weights, price, windows)
        pricer.tables(0, weights, price, 0, (0, 1, 1, 1))
        pricer.leg_costs(windows)
        random = np.random.default_rng(0)
        sweeper = Sweeper(pricer, pricer.instance, pricer.capacity, weights, 1.0, windows, random)
        sweeper.sweep(0.0, 0.0, rotations=none)
        one = np.zeros(1)
        repair(sparse.csr_array([one]), np.zeros((1, 2)), np.array([[0, 1]]), one, 1, random, Run())
    if announcer.compiled:
        run.phase_seconds["compiling"] = time.perf_counter() - began
        run.began += run.phase_seconds["compiling"]
