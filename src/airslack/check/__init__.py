"""The rules, written a second time.

Nothing here comes from the engine, nor from the model's rounding and block numbering that the
engine builds on: only the scenario's raw values and the plan's tables.
"""

from airslack.check.capacities import capacity_violations
from airslack.check.figures import summary_violations
from airslack.check.flights import flight_violations
from airslack.check.violation import Violation
from airslack.check.windows import PlanWindows, window_violations
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.model.scenario import Scenario
from airslack.plan import Plan, PlanOrPath, planned
from airslack.support.arguments import public
from airslack.support.deferred import draft

__all__ = ["Violation", "check_plan"]


@public
def check_plan(scenario: ScenarioOrPath, plan: PlanOrPath) -> list[Violation]:
    """Find every rule that a plan breaks, under the settings and capacities of its own run.

    Args:
        scenario: The scenario that the plan was made for.
        plan: A plan by airslack or by another tool. Figures that it leaves out are not checked.

    Returns:
        The violations: of the flights in turn, then of capacities, then of the summary.

    Raises:
        InputError: The changes that the plan records do not fit the scenario.
    """
    scenario, plan = planned(scenario, plan)
    return violations_under(plan.rules(scenario), plan)


def violations_under(scenario: Scenario, plan: Plan) -> list[Violation]:
    """`check_plan`, for a scenario to which the plan's changes have been applied."""
    windows = draft(plan.tables, "windows")  # no rule is about the reasons
    given = PlanWindows(scenario, windows)
    return [
        *window_violations(scenario, windows),
        *flight_violations(given, plan),
        *capacity_violations(given),
        *summary_violations(given, plan),
    ]
