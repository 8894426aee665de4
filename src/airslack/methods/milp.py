"""The paper's two steps, each handed to HiGHS as one mixed-integer program."""

import math
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from airslack.methods.formulation import Formulation
from airslack.model.errors import NoPlanError
from airslack.model.run import Run
from airslack.model.scenario import Scenario
from airslack.model.solution import Solution, delay_cost
from airslack.solver.highs import Status, run_highs


class _Outcome(NamedTuple):
    status: Status
    values: NDArray[np.float64] | None
    bound: float
    proved: bool


def solve(scenario: Scenario, run: Run) -> Solution:
    with run.phase("set-up"):
        formulation = Formulation(scenario)
    run.report("delay cost")
    with run.phase("delay cost"), run.share(0.5):
        first = _minimise(formulation, formulation.delay_cost(), run)
    if first.values is None and first.status != Status.kInfeasible:
        with run.phase("delay cost"):
            first = _minimise(formulation, formulation.delay_cost(), run)
    if first.status == Status.kInfeasible:
        raise NoPlanError("No plan exists (proved). The joint method says why.", proved=True)
    if first.values is None:
        raise NoPlanError("No plan was found in time, though one may exist. Try the joint method.")
    windows = formulation.windows(first.values)
    cost = sum(delay_cost(scenario, flight, windows[flight.name]) for flight in scenario.flights)
    run.report("delay cost", cost, max(0.0, first.bound))

    fair = scenario.settings.flexibility == "fair"
    run.report("shortfall" if fair else "total width")
    with run.phase("flexibility"):
        second = _minimise(formulation, formulation.second_step(cost), run, start=first.values)
    if second.values is not None:
        windows = formulation.windows(second.values)
    bound = math.ceil(second.bound - 1e-5) if math.isfinite(second.bound) else None
    optimal = first.proved and second.proved
    cut = run.over or run.stopped == "time limit"
    run.stopped = (
        "finished"
        if optimal
        else "interrupt"
        if run.interrupted
        else "time limit"
        if cut
        else "gap"
    )
    return Solution(
        windows,
        optimal,
        delay_cost_bound=cost if first.proved else max(0.0, first.bound),
        flexibility_bound=None if bound is None else max(0, bound) if fair else -bound,
    )


def _minimise(
    formulation: Formulation,
    objective: NDArray[np.float64],
    run: Run,
    start: NDArray[np.float64] | None = None,
) -> _Outcome:
    highs = formulation.model.to_highs(
        objective, random_seed=run.seed, mip_rel_gap=run.gap, mip_feasibility_tolerance=1e-7
    )
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    status = run_highs(highs, run)
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = info.mip_dual_bound if info.valid and status != Status.kInfeasible else -math.inf
    proved = status == Status.kOptimal and info.objective_function_value - bound <= 1e-5
    return _Outcome(
        status, np.array(highs.getSolution().col_value) if found else None, bound, proved
    )
