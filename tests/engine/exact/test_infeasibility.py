"""An impossible day gets its true cause, and a remedy that works."""

import re
from dataclasses import replace

import pytest

import airslack
from airslack import Capacity, Flight, NoPlanError
from tiny import START, at, queue


def refusal(scenario):
    with pytest.raises(NoPlanError) as raised:
        airslack.solve(scenario)
    assert raised.value.proved
    return raised.value


def test_too_many_flights_for_the_slots_within_reach():
    error = refusal(queue(4))
    assert (
        "A departures 06:00-06:45 UTC on 2030-01-01: 4 flights can take off only then, capacity 3"
        in str(error)
    )
    assert len(error.flights) == 4


def test_the_remedy_makes_a_plan_possible():
    remedies = re.findall(r"A departures 06:(\d\d).*from 1 to (\d)", str(refusal(queue(5))))
    rows = [
        Capacity("A", "departure", int(to), 15, None, at(int(m)), at(int(m) + 15))
        for m, to in remedies
    ]
    assert airslack.solve(queue(5), capacities=rows).status == "optimal"


def test_a_closed_airport_is_named_and_a_merely_busy_one_is_not():
    rows = [
        Capacity("A", "departure", 2, 15),
        Capacity("B", "arrival", 0, 15, None, START, at(120)),
    ]
    message = str(refusal(queue(3, rows)))
    cause = message.partition("A plan exists")[0]
    assert "B arrivals" in cause and "closed" in cause and "A departures" not in cause


def test_an_exempt_flight_into_a_closure_is_singled_out():
    scenario = queue(3, [Capacity("X", "entry", 0, 15, None, START, at(30))])
    flights = [*scenario.flights[:2], replace(scenario.flights[2], max_delay_min=0)]
    error = refusal(scenario.replace(flights=flights))
    assert error.flights == ("F2",)
    assert "X entries" in str(error) and "F2 (exempt from delay)" in str(error)


def test_an_impossible_turnaround_names_both_flights_and_the_delay_needed():
    scenario = queue(1)
    back = Flight("BACK", "B", "A", at(20), "B-A", previous="F0", turnaround_min=60)
    scenario = scenario.replace(flights=[*scenario.flights, back])
    error = refusal(scenario)
    assert error.flights == ("BACK",)
    assert "F0 cannot be down before 06:20" in str(error) and "max_delay_min of 50" in str(error)
    assert airslack.solve(scenario, settings={"max_delay_min": 50}).status == "optimal"
