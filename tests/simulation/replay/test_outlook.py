import numpy as np
import pytest

from airslack import Capacity, Flight
from airslack.model.capacities.blocks import NO_LIMIT
from airslack.model.capacity import Block
from airslack.simulation.replay.outlook import Outlook, planned_for
from tiny import at, queue


@pytest.mark.parametrize(
    ("percent", "planned"),
    [
        (100, [0, 1, 6, 10, 30]),
        (95, [0, 1, 6, 10, 29]),
        (10, [0, 1, 1, 1, 3]),
        (115, [0, 1, 7, 12, 35]),
    ],
)
def test_a_share_is_rounded_to_the_nearest_and_closes_nothing(percent, planned):
    capacity = np.array([0, 1, 6, 10, 30, NO_LIMIT])
    assert planned_for(capacity, percent).tolist() == [*planned, NO_LIMIT]


def test_each_cut_is_heard_of_ahead_of_its_own_beginning():
    cuts = [
        Capacity("A", "departure", 4, 15),
        Capacity("A", "departure", 2, 15, since=at(60)),
        Capacity("A", "arrival", 0, 15, since=at(120)),  # a new limit, which shifts the blocks
    ]
    day = queue(1)
    day = day.replace(flights=[*day.flights, Flight("B", "B", "A", at(0), "B-A")])
    outlook = Outlook(day, cuts, 100, 30)
    blocks = [
        outlook.blocks.numbers_of(Block("A", k, 24, 3, 3))[0] for k in ("departure", "arrival")
    ]
    heard = [outlook.news(60 * now) for now in (0, 29, 30, 89, 90, 500)]
    assert [news is not None and news[blocks].tolist() for news in heard] == [
        *([4, NO_LIMIT], False, [2, NO_LIMIT], False, [2, 0], False)
    ]
    assert outlook.blocks.capacity[blocks].tolist() == [2, 0]
