import numpy as np
import pytest

from airslack.simulation.live.risk_kernel import chance_full


@pytest.mark.parametrize("capacity", range(16))
def test_the_chance_of_a_full_block_is_near_the_exact_one(capacity):
    found = np.array(
        [32, 32, 32, 30, 28, 24, 20, 16, 12, 8, 5, 2, 1]
    )  # of each flight's 32 samples
    exact = np.ones(1)
    for share in found / 32:
        exact = np.convolve(exact, [1 - share, share])
    chance = chance_full.py_func(found.sum(), (found * (32 - found)).sum(), capacity, 32)
    assert chance == pytest.approx(exact[capacity:].sum(), abs=0.01)
