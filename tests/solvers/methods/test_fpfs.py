from dataclasses import replace

import pytest

import airslack
from airslack import Flight, NoPlanError
from tiny import at, queue


def test_fpfs_serves_exempt_flights_first_and_then_in_order_of_schedule():
    times = {"SECOND": 2, "FIRST": 1, "EXEMPT": 3}
    flights = [Flight(name, "A", "B", at(minutes), "A-B") for name, minutes in times.items()]
    flights[2] = replace(flights[2], max_delay_min=0)
    plan = airslack.solve(queue().replace(flights=flights), method="fpfs")
    assert plan.flights["departure_delay_min"].to_list() == [20, 5, 0]


def test_fpfs_names_the_flights_that_need_more_than_the_maximum_delay():
    with pytest.raises(NoPlanError, match=r"F3 \(by 5 min\)") as refusal:
        airslack.solve(queue(4), method="fpfs")
    assert (refusal.value.flights, refusal.value.proved) == (("F3",), False)
