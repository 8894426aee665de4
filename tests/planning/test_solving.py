import pytest

import airslack


@pytest.mark.slow
@pytest.mark.parametrize("method", ["joint", "milp", "fast", "fpfs"])
def test_the_referee_accepts_every_method(referee, method):
    scenario = airslack.generate(
        4, flights=8, capacity=2, horizon_min=15, continued=0.2, max_distance=4
    )
    referee(scenario, airslack.solve(scenario, method=method))
