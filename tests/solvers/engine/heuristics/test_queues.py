import numpy as np
import pytest

import airslack
from airslack import Capacity
from airslack.solvers.engine.heuristics.queues import queue_prices
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.strategy.starting import prepare
from airslack.support.runtime.run import Run
from tiny import queue

FINE = 1000.0


def guessed(day):
    pricer = prepare(layout := Layout(day), Run())
    price = queue_prices(layout.instance, layout.blocks, pricer.load(pricer.unhindered()[0]), FINE)
    return price[price > 0].tolist()


@pytest.mark.parametrize("settings", [{}, {"ground_weight": 1}, {"on_time_min": 5}])
def test_the_first_slot_of_a_queue_is_worth_what_one_more_would_save(settings):
    def day(*more):
        return queue(6, [Capacity("A", "departure", 1, 5), *more], **settings)

    roomier = Capacity("A", "departure", 2, 5, since=day().start, until=day().time_of(1))
    saved = airslack.solve(day()).delay_cost - airslack.solve(day(roomier)).delay_cost
    price = guessed(day())
    assert saved > 0 and np.all(np.diff(price) <= 0)
    if "on_time_min" in settings:  # each period costs the same, so the guess is exact
        assert price[0] == saved
    assert saved / 2 <= price[0] <= 2 * saved


def test_a_queue_longer_than_the_delay_allowed_pays_the_fine_or_the_cancellation():
    assert guessed(queue(9, max_delay_min=30))[0] == FINE
    assert guessed(queue(9, max_delay_min=30, cancel_cost=40))[0] == 40
    assert guessed(queue(9, [Capacity("X", "entry", 1, 15)])) == []
