"""The paper's two steps, each handed to HiGHS as one mixed-integer program."""

import logging
import math
from typing import NamedTuple

import numpy as np

from airslack.model.arrays import Floats
from airslack.model.scenario import Scenario
from airslack.model.solution import Solution, delay_cost, tolerance
from airslack.solvers.linear.highs import Ending, Result
from airslack.solvers.linear.scaling import CostScale
from airslack.solvers.methods.formulation import Formulation
from airslack.support.errors import NoPlanError, SolverError
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run

log = logging.getLogger(__name__)
INTEGRALITY = 1e-7, 1e-10  # the second where rounding changes the cost
RESOLVED = 1e6  # HiGHS tells a plan's cost from coefficients up to this many times as large


class _Step1(NamedTuple):
    values: Floats
    cost: float
    bound: float


def solve(scenario: Scenario, run: Run) -> Solution:
    with run.phase("set-up"):
        formulation = Formulation(scenario)
    run.report("delay cost")
    with run.phase("delay cost"):
        values, cost, cost_bound = _least_cost(formulation, run)
    run.report("delay cost", cost, cost_bound)

    fair, slack = scenario.settings.flexibility == "fair", scenario.settings.delay_slack
    run.report("shortfall" if fair else "total width")
    second = Result(Ending.STOPPED)
    with run.phase("flexibility"), run.despite_solver_failure():
        most = (1 + slack) * cost
        objective = formulation.second_step(most)
        second = _most_flexible(formulation, objective, values, most, run)
        if slack and second.values is not None:
            second = second._replace(values=_thriftiest(formulation, objective, second.values, run))
    bound = math.ceil(second.bound - 1e-5) if math.isfinite(second.bound) else None
    least = cost - cost_bound <= tolerance(cost)
    optimal = least and bound is not None and second.objective < bound + 0.5
    run.finish(optimal)
    return Solution(
        formulation.windows(values if second.values is None else second.values),
        optimal,
        delay_cost_bound=cost if least else cost_bound,
        flexibility_bound=None if bound is None else max(0, bound) if fair else -bound,
        least_delay_cost=cost if slack else None,
    )


def _least_cost(formulation: Formulation, run: Run) -> _Step1:
    """Raises NoPlanError."""
    costs = formulation.delay_cost()
    scale, found = CostScale(np.abs(costs).max(initial=0) / RESOLVED), None
    with run.despite_solver_failure():
        with run.share(shares.MILP_STEP):
            result = _minimise(formulation, scale.factor * costs, run)
        if result.ending == Ending.STOPPED and result.values is None:
            result = _minimise(formulation, scale.factor * costs, run)
        if result.ending == Ending.INFEASIBLE:
            raise NoPlanError("No plan exists (proved). The joint method says why.", proved=True)
        for integrality in INTEGRALITY:
            if result.values is None:
                break
            cost = _cost(formulation, result.values)
            found = _Step1(result.values, cost, max(0.0, min(cost, result.bound / scale.factor)))
            resolved = np.abs(costs).max(initial=0) <= RESOLVED * max(1.0, cost)
            if resolved and abs(cost - result.objective / scale.factor) <= tolerance(cost):
                return found
            # Dear choices that nobody takes drowned the others. Now they can be clipped.
            found, scale = found._replace(bound=0.0), CostScale(cost)
            costs = formulation.delay_cost(scale.most)
            with run.share(shares.MILP_STEP):
                result = _minimise(
                    formulation, scale.factor * costs, run, found.values, integrality
                )
        if found and result.ending == Ending.OPTIMAL:
            raise SolverError("HiGHS cannot tell costs this far apart from each other")
    if found is None:
        when = " before the interrupt" if run.interrupted else " in time"
        cause = f": {run.failure}" if run.failure else when
        raise NoPlanError(f"No plan was found{cause}. One may exist: try the joint method.")
    return found


def _most_flexible(
    formulation: Formulation, objective: Floats, start: Floats, cost: float, run: Run
) -> Result:
    for integrality in INTEGRALITY:
        result = _minimise(formulation, objective, run, start, integrality)
        too_dear = result.values is not None and (
            _cost(formulation, result.values) > cost + tolerance(cost)
        )
        if result.ending != Ending.INFEASIBLE and not too_dear:
            return result
    raise SolverError("HiGHS cannot hold the delay cost to its least")


def _thriftiest(formulation: Formulation, objective: Floats, values: Floats, run: Run) -> Floats:
    """The cheapest plan that is as flexible, so that a slack is not spent for nothing."""
    cost = _cost(formulation, values)
    scale = CostScale(cost)
    used = np.flatnonzero(objective)
    most = objective @ np.rint(values) + 0.5
    formulation.model.rows(1, (objective[used], used, np.zeros_like(used)), upper=most)
    found = _minimise(formulation, scale.factor * formulation.delay_cost(scale.most), run, values)
    if found.values is not None and _cost(formulation, found.values) < cost:
        return found.values
    return values


def _cost(formulation: Formulation, values: Floats) -> float:
    scenario, windows = formulation.scenario, formulation.windows(values)
    return sum(delay_cost(scenario, flight, windows[flight.name]) for flight in scenario.flights)


def _minimise(
    formulation: Formulation,
    objective: Floats,
    run: Run,
    start: Floats | None = None,
    integrality: float = INTEGRALITY[0],
) -> Result:
    program = formulation.model.program(
        objective,
        random_seed=run.seed,
        mip_rel_gap=run.gap,
        mip_abs_gap=1e-7,
        mip_feasibility_tolerance=integrality,
    )
    if start is not None:
        program.start_from(np.rint(start))
    result = program.solve_mip(run)
    log.info("MILP: %s, %.10g, bound %.10g", result.ending.name, result.objective, result.bound)
    return result
