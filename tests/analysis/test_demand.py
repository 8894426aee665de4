import airslack
from tiny import at, queue


def test_demand():
    assert airslack.demand(queue(3)).rows() == [("A", "departure", at(0), at(15), 3, 1, 2)]
