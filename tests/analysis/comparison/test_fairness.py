import random
from itertools import permutations

import numpy as np

import airslack
from airslack import Window
from airslack.analysis.comparison.fairness import _reversals
from airslack.analysis.tables import build_plan
from airslack.model.solution import Solution
from airslack.support.runtime.run import Run
from tiny import queue


def plan_of(day, *times):
    """Each flight's take-off and landing period, or None if it is cancelled."""
    windows = {
        f"F{k}": [Window(n, t, t) for n, t in zip("AXB", (own[0], own[0] + 2, own[1]), strict=True)]
        if own
        else []
        for k, own in enumerate(times)
    }
    return build_plan(day, Solution(windows), Run(), method="any")


def test_a_flight_that_is_later_at_either_end_is_worse_off():
    day = queue(6, [], cancel_cost=1.0)
    a = plan_of(day, (0, 4), (1, 5), (2, 6), (3, 7), (3, 7), None)
    b = plan_of(day, (0, 4), (0, 8), (1, 5), None, (3, 7), (5, 9))
    found = airslack.compare(a, b)
    assert found.gains.drop("airline").rows() == [(6, 2, 2, 2, 1, 15, "F1")]
    assert found.landing_order.rows() == [("B", 4, 2, 1)]
    assert "2 flights are better off, 2 the same and 2 worse off, 1 of them by being" in str(found)
    assert "The worst loss is 15 min, for F1" in str(found)


def test_reversals_are_counted_as_by_trying_every_pair():
    for seed in range(50):
        draw = random.Random(seed)
        a, b = ([draw.randrange(5) for _ in range(12)] for _ in range(2))
        pairs = [(i, j) for i, j in permutations(range(12), 2) if a[i] < a[j] and b[i] > b[j]]
        assert _reversals(np.array(a), np.array(b)) == (len(pairs), len(dict(pairs)))
