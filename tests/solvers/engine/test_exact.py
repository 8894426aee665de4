"""Scenarios of the kinds on which a proof can go wrong, and changes that no optimum may notice."""

import json
import os
import random
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import airslack
from airslack import Capacity, Flight, InputError, Route, Scenario, Settings
from airslack.support.runtime import memory
from oracle import assert_optimal, try_seed
from tiny import START, at, figures, queue

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in (40, 80, 120))]
)
def test_tiny_scenarios_under_every_rule_equal_brute_force(first):
    for seed in range(first, first + 40):
        try_seed(seed)


def test_costs_within_the_tolerance_do_not_creep_upwards():
    # Weights of 0.001 beside a cost of two million: each step 2 plan added a little.
    try_seed(2179)


@pytest.mark.parametrize("method", ["joint", "milp"])
def test_weights_far_apart_change_nothing_where_no_delay_is_needed(method):
    even = queue(3, [Capacity("B", "arrival", 2, 10, 5)], departure_exponent=4, max_delay_min=60)
    weights = zip(even.flights, (1e-3, 1e6, 1.0), strict=True)
    uneven = even.replace(flights=[replace(flight, weight=w) for flight, w in weights])
    plans = [airslack.solve(scenario, method=method) for scenario in (even, uneven)]
    assert [(plan.status, plan.delay_cost) for plan in plans] == [("optimal", 0)] * 2
    assert plans[0].total_width_min == plans[1].total_width_min


def timed_day(seed):
    """50 flights, with limits for parts of the morning only."""
    day = airslack.generate(seed, flights=50, horizon_min=40, continued=0.2, max_delay_min=60)
    draw, rows = random.Random(seed), []
    for kind in ("departure", "arrival", "entry"):
        for begin in draw.sample(range(0, 120, 30), 3):
            since = day.start + timedelta(minutes=begin)
            rows.append(Capacity("*", kind, 3, 15, None, since, since + timedelta(minutes=30)))
    return day.replace(capacities=rows)


def with_a_row_that_cannot_bind(day):
    rows = [Capacity("*", kind, 1000, 15) for kind in ("departure", "arrival", "entry")]
    return day.replace(capacities=[*rows, *day.capacities, Capacity("*", "occupancy", 1000, 5)])


def reordered(day):
    routes = [replace(route, legs=route.legs[::-1]) for route in day.routes[::-1]]
    return day.replace(flights=day.flights[::-1], routes=routes)


def renamed(day):
    routes = [
        replace(route, legs=[(tail[::-1], head[::-1], m) for tail, head, m in route.legs])
        for route in day.routes
    ]
    flights = [
        replace(f, origin=f.origin[::-1], destination=f.destination[::-1]) for f in day.flights
    ]
    return day.replace(flights=flights, routes=routes, geometry=None)


def shifted(day):
    by = timedelta(days=40, minutes=45)
    return day.replace(
        flights=[replace(flight, departure=flight.departure + by) for flight in day.flights],
        capacities=[replace(r, since=r.since + by, until=r.until + by) for r in day.capacities],
        start=day.start + timedelta(days=41),
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_changes_of_form_change_no_optimum(seed):
    day = timed_day(seed)
    changes = with_a_row_that_cannot_bind, reordered, renamed, shifted
    plans = [airslack.solve(scenario) for scenario in (day, *(change(day) for change in changes))]
    assert {(plan.status, figures(plan)) for plan in plans} == {("optimal", figures(plans[0]))}


def test_a_block_that_no_row_covers_gets_no_lower_limit():
    # X is limited before anyone can reach it. Only the exact search can prove this optimum.
    route = Route("A-A", [("A", "X", 20), ("X", "A#9", 15)])
    flights = [Flight("OUT", "A", "A", START, "A-A"), Flight("ON", "A", "A", at(20), "A-A", "OUT")]
    rows = [Capacity("X", "entry", 2, 5, None, START, at(10)), Capacity("A", "movement", 1, 15)]
    assert assert_optimal(Scenario(flights, [route], rows, Settings(start=START))).delay_cost > 0


def line(sectors, minutes, flights, **settings):
    nodes = ["A", *(f"S{k}" for k in range(sectors)), "B"]
    route = Route("A-B", [(a, b, minutes) for a, b in pairwise(nodes)])
    day = queue(flights, [Capacity("A", "departure", 2, 15)])
    return day.replace(routes=[route], **settings)


WIDEST = {
    "period_min": 1,
    "min_window_min": 1,
    "max_window_min": 60,
    "on_time_min": 60,
    "max_extra_duration_min": 300,
    "max_delay_min": 1440,
}


def test_the_widest_settings_fit_in_little_memory(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 300_000_000)
    plan = airslack.solve(line(60, 3, 2, **WIDEST))
    assert (plan.status, plan.delay_cost, plan.total_width_min) == ("optimal", 0, 2 * 62 * 60)


def test_what_cannot_fit_is_refused_with_the_setting_to_change(monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 1_000_000_000)
    with pytest.raises(InputError, match=r"4\.\d GB.*Lower max_extra_duration_min"):
        airslack.solve(line(1900, 1, 2, **WIDEST))


@pytest.mark.slow
def test_the_kernels_stay_inside_their_arrays():
    """numba checks indices only on request. The tiny routes have detours longer than any band."""
    environment = {**os.environ, "NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "1"}
    command = [sys.executable, Path(__file__).parents[2] / "oracle.py", "1000", "60"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.stdout.endswith("60 passed, 0 failed\n"), done.stdout + done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "cost", "width"),
    [
        ("false-proof", 10.84, 55),
        ("long-detour", 0, 45),
        ("long-route", 4, 40_080),
        ("memory", 0, 20_910),
        ("wide-weights", 0, 18),
    ],
)
def test_the_outside_cases(shared, case, cost, width):
    plan = airslack.solve(airslack.read_scenario(shared / "cases/engine" / case))
    assert (plan.status, round(plan.delay_cost, 2), plan.total_width_min) == (
        "optimal",
        cost,
        width,
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ctop-0", "ctop-1", "ctop-2"])
@pytest.mark.parametrize("referee", ["the outside judge"], indirect=True)
def test_a_public_benchmark_is_proved_at_its_published_value(shared, referee, name):
    known = json.loads((shared / "scenarios/known.json").read_text())[name]
    scenario = airslack.read_scenario(shared / "scenarios" / name)
    plan = airslack.solve(scenario)
    assert plan.status == "optimal"
    assert plan.delay_cost == pytest.approx(known["delay_cost"], abs=1e-3)
    referee(scenario, plan)


def chain(sectors, minutes):
    nodes = "A", *(f"S{k}" for k in range(sectors)), "B"
    return [Route("A-B", [(*pair, minutes) for pair in pairwise(nodes)])]


@pytest.mark.slow
def test_made_up_cases_of_the_same_kinds():
    # An aircraft that returns to its airport counts twice there, and leaves before the day's start.
    routes = [Route("round", [("A", "X", 5), ("X", "A#2", 5)]), Route("out", [("A", "B", 7.5)])]
    flights = [Flight("F0", "A", "A", at(-9), "round"), Flight("F1", "A", "B", at(3), "out", "F0")]
    assert_optimal(
        queue(1, [Capacity("A", "movement", 1, 15)]).replace(flights=flights, routes=routes)
    )
    # A detour that is far longer than any flight may last.
    legs = [("A", "X", 10), ("X", "B", 10), ("A", "Y", 120), ("Y", "B", 120)]
    assert_optimal(queue(2, [Capacity("Y", "entry", 1, 15)]).replace(routes=[Route("A-B", legs)]))
    # Weights nine powers of ten apart.
    day = queue(3, airborne_weight=1e6)
    weighted = [replace(f, weight=w) for f, w in zip(day.flights, (1e-3, 1e6, 1), strict=True)]
    assert_optimal(day.replace(flights=weighted))
    # A route at the limit of nodes: one flight waits a block, with the narrowest windows.
    plan = airslack.solve(queue(2).replace(routes=chain(1998, 1)))
    assert (plan.status, plan.delay_cost, plan.total_width_min) == ("optimal", 2, 2000 * (15 + 5))
    # The widest settings that are allowed: the two share the first quarter of an hour.
    widest = {"max_window_min": 60, "on_time_min": 60, "max_delay_min": 1440}
    day = queue(2, period_min=1, min_window_min=1, max_extra_duration_min=300, **widest)
    plan = airslack.solve(day.replace(routes=chain(48, 3)))
    assert (plan.status, plan.delay_cost) == ("optimal", 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_made_up_choice_of_slot_or_detour_is_proved_at_the_best_assignment(referee, seed):
    """Each flight waits for a slot of its own in one sector, or pays to fly round it."""
    draw, slots = random.Random(seed), np.arange(0, 240, 2)
    own = [(draw.randrange(100), draw.uniform(1, 40), draw.uniform(5, 40)) for _ in range(120)]
    flights = [
        Flight(f"F{k}", "A", "B", at(t), f"R{k}", weight=w) for k, (t, w, _) in enumerate(own)
    ]
    legs = [("A", "X", 0), ("X", "B", 30), ("A", "B", 30)]
    routes = [Route(f"R{k}", legs, {("A", "B"): fee}) for k, (*_, fee) in enumerate(own)]
    minute = dict.fromkeys(("period_min", "min_window_min", "max_window_min", "on_time_min"), 1)
    rows = [Capacity("X", "entry", int(t in slots), 1, None, at(t), at(t + 1)) for t in range(240)]
    day = queue(1, rows, **minute, max_extra_duration_min=1, max_delay_min=60)
    plan = airslack.solve(day := day.replace(flights=flights, routes=routes))
    due, weight, fee = np.array(own).T
    wait = slots - due[:, None]  # it counts at take-off and again at landing
    waiting = np.where((wait >= 0) & (wait <= 60), 2 * wait, np.inf)
    costs = weight[:, None] * np.hstack([waiting, np.tile(fee[:, None], len(own))])
    assert plan.status == "optimal"
    assert plan.delay_cost == pytest.approx(costs[linear_sum_assignment(costs)].sum())
    referee(day, plan)
