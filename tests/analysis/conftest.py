import pytest

from airslack import Capacity, Route
from stormy import plan_of, with_flights
from tiny import at, queue


@pytest.fixture(scope="module")
def day():
    """F0 is due at 06:04 and not held. F1 is held 10 minutes; F2 25, and goes round by Y."""
    legs = [("A", "X", 10), ("X", "B", 10), ("A", "Y", 10), ("Y", "B", 13.5)]
    scenario = with_flights(
        queue(3, [Capacity("A", "departure", 1, 10)]).replace(routes=[Route("A-B", legs)]),
        {"departure": at(4), "extra": {"airline": "XX"}},
        {"extra": {"airline": "XX"}},
        {"extra": {"airline": "YY", "detour_min": "mine"}},
    )
    return scenario, plan_of(scenario, ("X", 0, 2, 4, 2), ("X", 2, 4, 6, 1), ("Y", 5, 7, 10, 1))
