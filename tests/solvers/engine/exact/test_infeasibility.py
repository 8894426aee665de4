"""An impossible day gets its true cause, and a remedy that works."""

import re
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from random import Random

import pytest

import airslack
from airslack import Capacity, Flight, NoPlanError
from airslack.solvers.engine.exact.infeasibility import TRAFFIC
from tiny import RULES, START, at, queue, tiny_scenario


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


RAISE = re.compile(
    r"  (\w+) (\w+)(?: of (\S+))?(?: from (\S+))?(?: to (\S+))? "
    r"(\d\d:\d\d)-(\d\d:\d\d) UTC on (\S+?)"
    r"(?: \(a block begins every (\d+) min\))?: from \d+ to (\d+)"
)


def rows_asked_for(message):
    """What a reader of the message would write in a table."""
    kinds = {plural: kind for kind, (plural, _) in TRAFFIC.items()}
    plain = re.sub(r"tiny \((.*?\d)\)", r"\1", message)  # without the name of the measure
    for place, what, airline, *ends, since, until, day, step, to in RAISE.findall(plain):
        since, until = (datetime.fromisoformat(f"{day}T{time}Z") for time in (since, until))
        per_min = (until - since).seconds // 60
        step = int(step or per_min)
        span = since, since + timedelta(minutes=step)
        flow = (name or None for name in (*ends, airline))
        yield Capacity(place, kinds[what], int(to), per_min, step, *span, *flow)


def test_a_clash_names_the_flow():
    rows = [Capacity("A", "departure", 20, 15), Capacity("A", "departure", 1, 15, destination="B")]
    assert "A departures to B 06:00-06:45 UTC on 2030-01-01: 4 flights" in str(
        refusal(queue(4, rows))
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
def test_doing_as_the_message_says_gives_a_plan_under_any_kind_of_limit():
    seen = Counter()
    for seed in range(150):
        day = tiny_scenario(Random(seed), RULES - {"cancel"})
        try:
            airslack.solve(day)
        except NoPlanError as error:
            if (rows := [*rows_asked_for(str(error))]) and "more, which" not in str(error):
                assert airslack.solve(day, capacities=rows).status == "optimal", seed
                seen["flow"] += any(row.origin or row.destination for row in rows)
                seen["rolling"] += any(row.step_min != row.per_min for row in rows)
                seen["area"] += any(row.location in day.areas for row in rows)
    assert min(seen["flow"], seen["rolling"], seen["area"]) > 0, seen


def test_a_clash_names_the_own_limits_of_its_flights():
    day = queue(2)
    flights = [replace(flight, max_ground_delay_min=10) for flight in day.flights]
    with pytest.raises(NoPlanError, match=r"F0 \(max_ground_delay_min 10\)"):
        airslack.solve(day.replace(flights=flights))


def test_a_turnaround_that_breaks_an_own_limit_says_what_limit_would_do():
    day = queue(1, [])
    back = Flight("F1", "B", "A", at(20), "B-A", "F0", 15, max_landing_delay_min=5)
    with pytest.raises(NoPlanError, match=r"max_landing_delay_min of 5.*a limit of 15 min or more"):
        airslack.solve(day.replace(flights=[*day.flights, back]))
