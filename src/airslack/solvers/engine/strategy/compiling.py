"""The first use of the kernels, which may have to compile them."""

import subprocess
import time
import warnings
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from typing import Any

import numpy as np
from numba.core import event
from scipy import sparse

from airslack.model.capacity import Capacity
from airslack.model.flight import Flight
from airslack.model.route import Leg, Route
from airslack.model.scenario import Scenario
from airslack.model.solution import on_shortest_path
from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.heuristics.annealing import Annealer, Length
from airslack.solvers.engine.heuristics.local_search import find_picks
from airslack.solvers.engine.heuristics.sweeps import Sweeper
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.jit import cache_faults
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import COST, Records
from airslack.solvers.engine.problem.layout import Layout
from airslack.support.runtime.memory import address_space_limit
from airslack.support.runtime.processes import start_python
from airslack.support.runtime.run import Run


class _Announcer(event.Listener):  # type: ignore[misc]
    """At the first kernel that must be compiled, it says so and sets a second process to work."""

    def __init__(self, run: Run) -> None:
        self.run, self.compiled = run, False
        self.helper: subprocess.Popen[bytes] | None = None

    def on_start(self, _: Any) -> None:
        if not self.compiled:
            self.compiled = True
            self.run.report("compiling")
            if self.run.threads > 1 and not cache_faults and not address_space_limit():
                with suppress(OSError):  # whatever it leaves undone is compiled here
                    self.helper = _start_helper()

    def on_end(self, _: Any) -> None:
        """Required by numba's interface."""


def _start_helper() -> "subprocess.Popen[bytes]":
    """numba compiles on one core at a time, but processes can share its cache."""
    program = f"from {__name__} import call_other_kernels; call_other_kernels()"
    nothing = subprocess.DEVNULL
    return start_python(program, stdin=nothing, stdout=nothing, stderr=nothing)


def load_kernels(run: Run) -> None:
    """Compiling happens once as a rule, so the clock stops for it."""
    began, announcer = time.perf_counter(), _Announcer(run)
    try:
        with event.install_listener("numba:compile", announcer):
            _call_each_kernel()
    finally:
        if announcer.helper:
            announcer.helper.kill()
            announcer.helper.wait()
    if announcer.compiled:
        run.phase_seconds["compiling"] = time.perf_counter() - began
        run.began += run.phase_seconds["compiling"]
        if cache_faults:
            message = (
                f"the compiled kernels cannot be kept ({cache_faults[0]}), so the next run will "
                "compile them again. Set NUMBA_CACHE_DIR to a folder that can be written."
            )
            warnings.warn(message, RuntimeWarning, stacklevel=2)


def _two_flights() -> tuple[Layout, Pricer, Records]:
    noon = datetime(2000, 1, 1, 12, tzinfo=UTC)
    flights = [Flight(name, "A", "B", noon, "A-B") for name in ("one", "two")]
    routes, capacities = [Route("A-B", (Leg("A", "B", 5),))], [Capacity("A", "departure", 1, 15)]
    layout = Layout(scenario := Scenario(flights, routes, capacities))
    windows = layout.records({f.name: on_shortest_path(scenario, f, 0, 1) for f in flights})
    return layout, Pricer(layout.instance, layout.blocks.capacity), windows


def _sweeper(best: Incumbent) -> Sweeper:
    pricer, weights = best.pricer, best.goal(COST).weights
    return Sweeper(
        pricer, pricer.instance, pricer.capacity, weights, 1.0, best.windows, best.random
    )


@cache
def _call_each_kernel() -> None:
    """Those that price come first. They share most of their code, and take longest by far."""
    layout, pricer, windows = _two_flights()
    pricer.unhindered()
    _sweeper(Incumbent(layout, pricer, windows, Run())).sweep(0.0, 1.0)
    call_other_kernels()


def call_other_kernels() -> None:
    """With no rotation that can move, these searches price nothing."""
    best = Incumbent(*_two_flights(), Run())
    pricer, one = best.pricer, np.zeros(1)
    pricer.movable = pricer.movable[:0]
    pricer.leg_costs(best.windows)
    pricer.tables(0, *best.duals_of(COST), 0, pricer.table_shape(0))
    AugmentedLagrangian(best, COST, best.duals_of(COST), 1.0, pricer.capacity).advance()
    Annealer(_sweeper(best)).anneal(Length(1), best.run)
    choices = sparse.csr_array([one]), np.zeros((1, 2)), np.array([[0, 1]])
    find_picks(*choices, one, 1, best.random, best.run)
