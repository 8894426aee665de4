import highspy
import pytest

import airslack
from airslack import Capacity
from tiny import START, at, queue


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("flexibility", ["total", "fair"])
def test_an_exported_step_has_the_same_optimum(cli, suffix, flexibility):
    closure = Capacity("X", "entry", 0, 5, None, START, at(15))
    scenario = queue(
        3,
        [Capacity("A", "departure", 1, 15), closure],
        flexibility=flexibility,
        airborne_weight=0.5,
    )
    plan = airslack.solve(scenario)
    airslack.write_scenario(scenario, "day")
    second = plan.shortfall if flexibility == "fair" else -plan.total_width_min / 5
    for step, value in ((1, plan.delay_cost), (2, second)):
        assert cli("export", "day", "--step", step, "--out", f"step.{suffix}")[0] == 0
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(f"step.{suffix}") == highspy.HighsStatus.kOk
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(value)
