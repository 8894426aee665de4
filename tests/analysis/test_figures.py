"""Delay as the field counts it, and how areas and flows are named."""

from dataclasses import replace
from pathlib import Path

import pytest

import airslack
from airslack import Capacity, Route
from airslack.analysis.tables import build_plan
from airslack.assessment import advice
from airslack.model.solution import Solution, Window
from airslack.runtime.run import Run
from tiny import at, queue

STORED = Path(__file__).parents[1] / "released" / "9127b5f"
FIGURES = ("ground_delay_min", "landing_delay_min", "detour_min")


def plan_of(scenario, *paths):
    """Each path is the sector, the three opening periods and the width."""
    windows = {
        flight.name: [
            Window(node, first, first + width - 1)
            for node, first in zip(("A", sector, "B"), firsts, strict=True)
        ]
        for flight, (sector, *firsts, width) in zip(scenario.flights, paths, strict=True)
    }
    return build_plan(scenario, Solution(windows), Run(), method="any")


def with_flights(scenario, *changes):
    pairs = zip(scenario.flights, changes, strict=True)
    return scenario.replace(flights=[replace(flight, **change) for flight, change in pairs])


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


def test_the_figures_of_flights_airlines_and_the_day(day):
    scenario, plan = day
    assert plan.flights.select(FIGURES).rows() == [(0, 0, 0), (10, 10, 0), (25, 30, 3.5)]
    assert plan.flights.columns[-5:] == ["airline", "input_detour_min", *FIGURES]
    keys = *FIGURES, "held_flights", "mean_hold_min", "longest_hold_min", "delay_min"
    assert [getattr(plan.summary, key) for key in keys] == [35, 40, 3.5, 2, 17.5, 25, 35]
    assert plan.tables["airlines"].select(*keys, "ground_delay_per_flight_min").rows() == [
        (10, 10, 0, 1, 10, 10, 0, 5),
        (25, 30, 3.5, 1, 25, 25, 35, 25),
    ]
    assert "35 min; 2 of 3 flights held, 17.5 min on average and 25 at most" in str(plan)
    assert airslack.check_plan(scenario, plan) == []


def test_explain_tells_of_holds_detours_and_rounding(day):
    assert "opens 4 min early, as departures are rounded down" in airslack.explain(*day, "F0")
    held = airslack.explain(*day, "F1")
    assert "Held 10 min on the ground" in held and "rounded" not in held
    assert "every earlier take-off meets a full block: A departure 2030-01-01 06:00-06:10" in held
    assert "rerouted (3.5 min of detour)" in airslack.explain(*day, "F2")


def test_a_detour_that_is_cheaper_is_not_put_down_to_width():
    legs = [("A", "X", 10), ("X", "B", 10), ("A", "Y", 10), ("Y", "B", 11)]
    scenario = queue(1, []).replace(routes=[Route("A-B", legs, {("A", "X"): 5})])
    plan = plan_of(scenario, ("Y", 0, 2, 4, 3))
    assert "room for narrow windows at 06:00, but costs more" in airslack.explain(
        scenario, plan, "F0"
    )


def test_compare_gives_the_figures(day):
    scenario, plan = day
    other = plan_of(scenario, ("X", 0, 2, 4, 2), ("X", 2, 4, 6, 1), ("X", 4, 6, 8, 1))
    comparison = airslack.compare(plan, other)
    assert comparison.figures.filter(figure="ground_delay_min").row(0)[1:] == (35, 30, -5)
    changes = comparison.flights.select("flight", *(f"{key}_change" for key in FIGURES))
    assert changes.rows() == [("F2", -5, -10, -3.5)]


def test_critical_means_no_wider_than_the_scenario_s_minimum(tmp_path):
    scenario = with_flights(
        queue(3, [], min_window_min=10), {"min_window_min": 15}, {"min_window_min": 5}, {}
    )
    plan = plan_of(scenario, *(("X", 0, 2, 4, width) for width in (3, 1, 2)))
    assert plan.flights["critical"].to_list() == [False, True, True]
    airslack.write_report(scenario, plan, tmp_path / "page.html")
    assert '<th class="n">5 min</th>' in (tmp_path / "page.html").read_text()


def test_a_plan_stored_without_the_figures(day, tmp_path):
    scenario = airslack.read_scenario(STORED / "scenario")
    plan = airslack.read_plan(STORED / "plan")
    assert "Lateness" in str(plan) and "Ground delay" not in str(plan)
    figures = airslack.compare(plan, day[1]).figures
    assert figures.filter(figure="ground_delay_min").row(0)[1:] == (None, 35, None)
    for name in plan.flights["flight"]:
        assert "None" not in airslack.explain(scenario, plan, name)
    airslack.write_report(scenario, plan, tmp_path / "page.html")
    assert "<h2>Ground delay" not in (tmp_path / "page.html").read_text()


def test_flows_and_areas_are_told_apart_from_the_place(tmp_path):
    rows = [
        Capacity("X", "entry", 2, 60),
        Capacity("X", "entry", 1, 60, origin="A", destination="PORTS"),
        Capacity("PORTS", "departure", 2, 10),
    ]
    scenario = queue(2, []).replace(capacities=rows, areas={"PORTS": ["A", "B"]})
    plan = plan_of(scenario, ("X", 0, 2, 4, 2), ("X", 0, 2, 4, 2))
    assert plan.bottlenecks.select("location", "capacity", "origin", "destination").rows() == [
        ("PORTS", 2, None, None),
        ("X", 2, None, None),
        ("X", 1, "A", "PORTS"),
    ]
    assert plan.tables["places"]["type"].to_list() == ["area", "sector"]
    assert "X entry from A to PORTS 2030-01-01 06:00-07:00 UTC: 2 flights" in str(plan)
    assert airslack.demand(scenario).rows() == [
        ("X", "entry", at(0), at(60), 2, 1, 1, "A", "PORTS")
    ]
    plan.write(tmp_path)
    assert airslack.read_plan(tmp_path).bottlenecks.equals(plan.bottlenecks)
    airslack.write_report(scenario, plan, tmp_path / "page.html")
    assert "<td>entry from A to PORTS</td>" in (tmp_path / "page.html").read_text()
    figure = airslack.Figures(scenario, plan).load("X", "entry from A to PORTS")
    assert figure.data[-1].y == (1,)


def test_a_reason_names_the_flow():
    scenario = queue(2, [Capacity("A", "departure", 1, 10, destination="B")])
    plan = plan_of(scenario, ("X", 0, 2, 4, 2), ("X", 2, 4, 6, 1))
    assert plan.windows["limited_by"][0] == "full: A departure to B 2030-01-01 06:10-06:20"


def test_advice_gives_the_slot_to_the_flow_that_is_full(monkeypatch):
    def by_slots(scenario, capacities=(), **_):  # the quickest method will do
        return airslack.solve(scenario, capacities=capacities, method="fpfs")

    monkeypatch.setattr(advice, "solve", by_slots)
    rows = [Capacity("A", "departure", 9, 15), Capacity("A", "departure", 1, 15, destination="B")]
    scenario = queue(2, rows)
    best = airslack.advise(scenario, by_slots(scenario)).row(0, named=True)
    assert (best["capacity"], best["destination"], best["delay_cost_saved"]) == (1, "B", 2)
