"""Which critical flights must be so, and which only happen to be."""

from collections.abc import Callable

import numpy as np
import polars as pl

from airslack.analysis.traffic import Traffic
from airslack.analysis.verdicts import COLUMNS, PLAN, fingerprint
from airslack.check import check_plan
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.model.scenario import Scenario
from airslack.plan import Plan, PlanOrPath, planned
from airslack.solvers.engine.problem.arrays import all_flying
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.strategy.starting import prepare
from airslack.solvers.engine.verdicts.findings import Findings
from airslack.solvers.engine.verdicts.search import investigate
from airslack.solvers.methods import DEFAULT_TIME_LIMIT
from airslack.support.arguments import public
from airslack.support.described import Described
from airslack.support.errors import InputError, Problem
from airslack.support.runtime.cores import usable_cores
from airslack.support.runtime.interrupts import noting_interrupts
from airslack.support.runtime.run import Run

SEARCH_SHARE = 0.9  # of the time limit; the searches look at the clock only now and then
DESCRIBED = (
    Described(
        "FILE.csv",
        "A row is one critical flight, in the plan's order. Another plan is *as good* if its delay "
        "cost is no higher and its flexibility no lower, and it *frees* a flight that is not "
        "critical in it.",
        {
            "flight": "This is the flight's name in the scenario.",
            "verdict": (
                "This is `forced` if it is proved that no plan as good frees the flight, `chosen` "
                "if one was found that does, and `unknown` if the search showed neither."
            ),
            "extra_delay_cost": (
                "A plan that frees the flight has at least this much more delay cost than this "
                "one, and `inf` means that no plan frees it. It can be 0 for a forced flight, as "
                "freeing it may cost only flexibility."
            ),
            "exact": (
                "This is true if `extra_delay_cost` is known to be the least extra cost, and false "
                "if it is only a proved lower bound."
            ),
            PLAN: (
                "This is a fingerprint of the plan's rules and windows, the same in every row. By "
                "it, the verdicts are refused for any other plan."
            ),
        },
    ),
)


@public
def critical(
    scenario: ScenarioOrPath,
    plan: PlanOrPath,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    costs: bool = True,
    on_progress: Callable[[int, int], None] | None = None,
) -> pl.DataFrame:
    """Tell the flights that must be critical from those that happen to be.

    A plan is *as good* if its delay cost is no higher and its flexibility no lower. It *frees* a
    flight that is not critical in it, which a cancelled flight is not. Under a `delay_slack`, only
    flights that this plan cancels may be cancelled. Ctrl-C returns what is known so far.

    Args:
        scenario: The scenario that the plan was made for.
        plan: The plan in question. It need not be optimal.
        time_limit: Seconds for the whole call, but for compiling on first use.
        threads: By default, one for each usable core. The result does not depend on their number,
            unless the time limit cuts in.
        costs: If false, stop once the verdicts are known, and leave more costs as bounds.
        on_progress: Called with the number of flights decided, and of critical flights.

    Returns:
        A row for each critical `flight`, in the plan's order. Its `verdict` is "forced" (no plan as
        good frees it), "chosen" or "unknown", and `extra_delay_cost` is what freeing it costs, or
        a lower bound unless `exact`. `plan` ties the verdicts to this plan.

    Raises:
        InputError: An argument is wrong, or the plan is a re-plan, is overloaded, breaks the
            scenario's rules or does not belong to it.
    """
    scenario, plan = planned(scenario, plan)
    if not time_limit > 0:
        raise InputError(Problem(f"the time limit is {time_limit}", "Give seconds, above 0"))
    if threads is not None and threads < 1:
        raise InputError(Problem(f"threads is {threads}", "Give 1 or more"))
    run = Run(SEARCH_SHARE * time_limit, threads=threads or usable_cores())
    traffic = Traffic.of(scenario, plan)
    _refuse_without_equals(scenario, plan, traffic)
    with noting_interrupts(run):
        layout = Layout(traffic.scenario)
        windows = layout.records(traffic.windows)
        if traffic.scenario.settings.delay_slack:  # else cancelling would free flights for cheap
            layout.instance = all_flying(layout.instance, windows)
        findings = Findings(layout, prepare(layout, run), windows, on_progress)
        investigate(findings, run, costs)
    if (findings.forced & findings.chosen).any():
        raise RuntimeError("a bug in airslack: it found a plan that it had proved impossible")
    columns = (
        [layout.names[index] for index in findings.flights],
        np.select([findings.forced, findings.chosen], ["forced", "chosen"], "unknown").tolist(),
        findings.extra_costs(),
        findings.exact,
    )
    table = pl.DataFrame(dict(zip(COLUMNS, columns, strict=True)), COLUMNS)
    table = plan.flights.select("flight").join(table, on="flight", maintain_order="left")
    return table.with_columns(pl.lit(fingerprint(plan)).alias(PLAN))


def _refuse_without_equals(scenario: Scenario, plan: Plan, traffic: Traffic) -> None:
    """Refuse a plan that the scenario's plans cannot be measured against."""
    if plan.summary.now:
        message = "the flights of a re-plan cannot be judged, as part of its day has been flown"
        raise InputError(Problem(message, "Name the plan that was made before the day began"))
    if plan.status == "overloaded":
        message = "the flights of an overloaded plan cannot be judged, as it breaks the capacities"
        raise InputError(Problem(message, "Raise those in its overloads.csv, and solve again"))
    violations = check_plan(scenario, plan) if traffic.misfits else []
    if broken := [violation for violation in violations if violation.rule != "summary"]:
        message = f"the plan breaks the scenario's rules ({broken[0].rule}), so it cannot be judged"
        raise InputError(Problem(message, "Solve again, or name the scenario as it was"))
