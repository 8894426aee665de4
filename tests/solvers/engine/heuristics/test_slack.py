import pytest

import airslack
from tiny import queue


def test_no_flight_is_cancelled_for_width():
    """Cancelling the last flight would cost 1 more, and take its shortfall away."""
    day = queue(3, cancel_cost=9.0, flexibility="fair", delay_slack=0.1)
    assert airslack.solve(day.replace(delay_slack=0)).summary.cancelled_flights == 0
    assert airslack.solve(day).summary.cancelled_flights == 0


@pytest.mark.slow
def test_a_large_day_spends_its_slack_and_keeps_a_true_bound():
    day = airslack.generate(1, day="storm", flights=1_500)
    plain, wide = airslack.tradeoff(day, [0.3], gap=0.1, time_limit=20).plans.values()
    assert 1.2 * plain.delay_cost < wide.delay_cost <= 1.3 * plain.delay_cost + 1e-6
    assert wide.summary.shortfall_bound <= wide.shortfall < 0.8 * plain.shortfall
    assert wide.summary.cancelled_flights <= plain.summary.cancelled_flights
