"""What a dispatcher is told."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import airslack
from airslack import Capacity, InputWarning
from airslack.analysis.airline_messages import message
from stormy import plan_for, stormy
from tiny import at, queue


def with_tails(day, taxi_min=12):
    def extra(flight):
        gate = at((flight.departure - at(0)).seconds // 60 - taxi_min)
        return {**flight.extra, "Tail Number": "N1", "scheduled_departure": f"{gate:%F %R}"}

    return day.replace(flights=[replace(own, extra=extra(own)) for own in day.flights])


def test_changed_flights_come_first_with_all_that_a_dispatcher_needs():
    day = with_tails(stormy()[0])
    calm = {f.name: (day.timings[f.name].departure, 3) for f in day.flights}
    before, closure = plan_for(day, calm), Capacity("X", "entry", 0, 15, until=at(30))
    after = plan_for(day, calm | {"AA1": (4, 1), "AA2": (10, 3), "AA3": (18, 1)}, closure)
    own = airslack.airline_list(day, after, "AA", before=before, affected_only=True)
    assert own["flight", "action", "cause", "also_delays"].rows() == [
        ("AA1", "hold 20 min", "X", "AA2 (+10 min), AA3 (+10 min)"),
        ("AA2", "hold 10 min", "X", "AA3 (+10 min)"),
        ("AA3", "hold 10 min", "X", None),
    ]
    assert own["tail", "gate_opens", "gate_closes", "act_by"].row(0) == ("N1", at(8), at(13), at(0))
    lines = message(own).splitlines()
    assert lines[2] == "Act on 3 flights, in this order (3 held)."
    assert re.match(r"AA1 +N1 +A-B +hold 20 min +06:08-06:13 +06:20-06:25 +06:00-06:15", lines[4])


def test_every_kind_of_change_has_its_words_and_an_unchanged_flight_is_left_out():
    day = queue(8, [], max_delay_min=90, cancel_cost=9)
    day = day.replace(routes=stormy()[0].routes)
    was = [(2, 3), (2, 3), None, (2, 3), (2, 3), (2, 2), (2, 1), (2, 3, "Y")]
    now = [(1, 3), None, (2, 3), (2, 1), (2, 3, "Y"), (2, 3), (2, 1), (3, 3)]
    before, after = (plan_for(day, {f"F{k}": w for k, w in enumerate(own)}) for own in (was, now))
    own = airslack.airline_list(day, after, before=before, affected_only=True)
    assert own["flight", "action", "new_route"].rows() == [
        ("F0", "leave 5 min sooner", None),
        ("F1", "cancel", None),
        ("F2", "fly", None),
        ("F3", "leave promptly", None),
        ("F4", "reroute", "via Y"),
        ("F5", "same take-off", None),
        ("F7", "hold 5 min; reroute", "via X"),
    ]
    assert "Act on 6 flights" in message(own) and message(own).endswith("further on: F5.")


def test_a_gate_time_that_cannot_be_right_is_left_out_with_a_warning():
    day = with_tails(queue(1), taxi_min=-30)
    with pytest.warns(InputWarning, match="F0 can be given no gate time"):
        assert airslack.airline_list(day, airslack.solve(day))["gate_opens"][0] is None


@pytest.mark.slow
def test_a_flight_in_a_closed_airport_is_marked_wherever_it_is_shown(cli):
    day = queue(2, [])
    day = day.replace(flights=[day.flights[0], replace(day.flights[1], departure=at(120))])
    airslack.write_scenario(day, "day")
    Path("shut.csv").write_text(
        "location,kind,capacity,per_min,until,measure\nA,departure,0,15,2030-01-01 07:30,Storm\n"
    )
    cli("solve", "day", "--out", "a")
    where, cure = "Storm (A departure 2030-01-01 06:00-06:15)", "allow cancelling"
    solved = cli("solve", "day", "--from-plan", "a", "--capacities", "shut.csv", "--out", "b")[1]
    assert re.search(
        f"Warning +This plan breaks a limit.*{cure}.*more than 30 min.*\nStatus", solved
    )
    assert cure in json.loads(Path("b/summary.json").read_text())["warning"]
    plan = airslack.read_plan("b")
    assert plan.flights["overloaded_at"].to_list() == [where, None]
    assert not airslack.airline_list("day", plan, before="a")["changed"].any()
    for words in (("airlines", "--before", "a", "--out", "lists"), ("explain", "F0")):
        said = cli(words[0], "day", "b", *words[1:])[1]
        assert said.startswith("This plan breaks a limit") and cure in said
        assert "OVER CAPACITY" in said and where in said and "F1" not in said
    assert all(where in path.read_text() for path in Path("lists").glob("airline-*"))
    assert "This plan breaks a limit" in cli("compare", "a", "b")[1]
    assert where in airslack.Figures("day", plan).flight("F0").layout.title.text


def test_a_flight_in_a_closed_airport_is_neither_hurried_nor_guarded():
    day = airslack.Scenario(
        flights=[airslack.Flight("F0", "A", "B", "2030-01-01 06:00", "A-B")],
        routes=[airslack.Route("A-B", [("A", "B", 30)])],
        capacities=[],
    )
    before = airslack.solve(day)
    shut = airslack.Capacity("A", "movement", capacity=0, per_min=5)
    plan = airslack.solve(day, from_plan=before, capacities=[shut])
    flights = airslack.airline_list(day, plan, before=before)
    assert flights["guard"].all() and flights["action"].to_list() == ["leave promptly"]
    said = message(flights)
    assert "OVER CAPACITY" in said and "promptly" not in said and "guard" not in said.lower()
