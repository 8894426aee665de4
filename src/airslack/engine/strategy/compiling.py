"""The first use of the kernels, which may have to compile them."""

import time
import warnings
from datetime import UTC, datetime
from functools import cache
from typing import Any

import numpy as np
from numba.core import event
from scipy import sparse

from airslack.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.engine.heuristics.annealing import Length
from airslack.engine.heuristics.construction import round_relaxation
from airslack.engine.heuristics.local_search import find_picks
from airslack.engine.incumbent import Incumbent
from airslack.engine.jit import cache_faults
from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.arrays import COST
from airslack.engine.problem.layout import Layout
from airslack.engine.problem.objective import Duals
from airslack.model.capacity import Capacity
from airslack.model.flight import Flight
from airslack.model.route import Leg, Route
from airslack.model.scenario import Scenario
from airslack.runtime.run import Run


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, run: Run) -> None:
        self.run, self.compiled = run, False

    def on_start(self, _: Any) -> None:
        if not self.compiled:
            self.compiled = True
            self.run.report("compiling")

    def on_end(self, _: Any) -> None:
        """Required by numba's interface."""


def load_kernels(run: Run) -> None:
    """Compiling happens once as a rule, so the clock stops for it."""
    began, announcer = time.perf_counter(), _Announcer(run)
    with event.install_listener("numba:compile", announcer):
        _call_each_kernel()
    if announcer.compiled:
        run.phase_seconds["compiling"] = time.perf_counter() - began
        run.began += run.phase_seconds["compiling"]
        if cache_faults:
            message = (
                f"the compiled kernels cannot be kept ({cache_faults[0]}), so the next run will "
                "compile them again. Set NUMBA_CACHE_DIR to a folder that can be written."
            )
            warnings.warn(message, RuntimeWarning, stacklevel=2)


@cache
def _call_each_kernel() -> None:
    noon = datetime(2000, 1, 1, 12, tzinfo=UTC)
    flights = [Flight(name, "A", "B", noon, "A-B") for name in ("one", "two")]
    routes, capacities = [Route("A-B", (Leg("A", "B", 5),))], [Capacity("A", "departure", 1, 15)]
    layout, run = Layout(Scenario(flights, routes, capacities)), Run()
    pricer = Pricer(layout.instance, layout.blocks.capacity)
    windows, duals = pricer.blank(), Duals.free(COST, len(pricer.capacity))
    pricer.price(pricer.rotations, *duals, windows)
    pricer.tables(0, *duals, 0, pricer.table_shape(0))
    pricer.leg_costs(windows)
    best = Incumbent(layout, pricer, windows, run)
    relaxation = AugmentedLagrangian(best, COST, duals, 1.0, pricer.capacity)
    relaxation.advance()
    round_relaxation(relaxation, 1.0, Length(1), best.random, run)
    one = np.zeros(1)
    find_picks(
        sparse.csr_array([one]), np.zeros((1, 2)), np.array([[0, 1]]), one, 1, best.random, run
    )
