import pytest

import airslack
from tiny import queue


@pytest.mark.parametrize("method", ["casa", "fpfs"])
def test_a_baseline_plans_and_refuses_without_a_days_objects(without_objects, method):
    day = without_objects(queue(4))
    with pytest.raises(airslack.NoPlanError, match="past their maximum delay"):
        airslack.solve(day, method=method)
    assert airslack.solve(day.replace(max_delay_min=120), method=method).delay_cost > 0
