"""Each rule, broken in a plan that is otherwise valid."""

import re
from dataclasses import replace
from random import Random

import polars as pl
import pytest

import airslack
from airslack import Capacity, Flight, Plan, Route, check_plan
from airslack.analysis.tables import build_plan
from airslack.model.solution import Solution
from airslack.support.runtime.run import Run
from arbitrary import arbitrary_day
from slow import check as slow
from tiny import START, at, queue

VALID = [("A", 0, 2), ("X", 2, 4), ("B", 4, 6)]
FIELD_FIGURES = {  # of the plan in test_costs_and_the_field_s_figures
    "ground_delay_min": 10,
    "held_flights": 1,
    "mean_hold_min": 10,
    "longest_hold_min": 10,
    "landing_delay_min": 15,
    "detour_min": 3.5,
}


def plan_with(paths, cancelled=(), **summary):
    """A real plan's shell around these windows, its figures left unstated."""
    shell = airslack.solve(queue(1), method="fpfs")
    rows = [
        (name, seq, node, at(5 * first), at(5 * last + 5), 5 * (last - first + 1))
        for name, path in paths.items()
        for seq, (node, first, last) in enumerate(path)
    ]
    columns = ("flight", "seq", "node", "opens", "closes", "width_min")
    windows = pl.DataFrame(rows, shell.windows.select(columns).schema, orient="row")
    flights = pl.DataFrame(
        {"flight": list(cancelled), "cancelled": True},
        {"flight": pl.String, "cancelled": pl.Boolean},
    )
    unstated = dict.fromkeys(("delay_cost", "total_width_min", "shortfall", *FIELD_FIGURES))
    return Plan(
        replace(shell.summary, **unstated | summary), {"windows": windows, "flights": flights}
    )


def broken(scenario, paths, **options):
    return [
        violation.rule for violation in airslack.check_plan(scenario, plan_with(paths, **options))
    ]


def shifted(periods):
    return [(node, first + periods, last + periods) for node, first, last in VALID]


def test_the_valid_plan_is_valid():
    assert broken(queue(1), {"F0": VALID}, delay_cost=0, total_width_min=45, shortfall=0) == []


@pytest.mark.parametrize(
    ("rule", "path", "settings"),
    [
        ("width", [("A", 0, 2), ("X", 2, 4), ("B", 4, 7)], {}),
        ("width", [("A", 0, 0), ("X", 2, 4), ("B", 4, 6)], {"min_window_min": 10}),
        ("path", [("A", 0, 2), ("B", 4, 6)], {}),
        ("path", [("A", 0, 2), ("X", 2, 4)], {}),
        ("flying time", [("A", 1, 2), ("X", 2, 4), ("B", 4, 6)], {}),
        ("flying time", [("A", 0, 2), ("X", 2, 3), ("B", 4, 6)], {}),
        ("early start", shifted(-1), {}),
        ("lateness", [("A", 6, 8), ("X", 8, 10), ("B", 11, 13)], {}),
        ("duration", [("A", 0, 2), ("X", 2, 4), ("B", 6, 8)], {}),
    ],
)
def test_a_flight_s_own_rules(rule, path, settings):
    assert broken(queue(1, [], **settings), {"F0": path}) == [rule]


def test_an_exempt_flight_may_not_be_late_at_all():
    scenario = queue(1, [])
    exempt = scenario.replace(flights=[replace(scenario.flights[0], max_delay_min=0)])
    assert broken(exempt, {"F0": shifted(1)}) == ["lateness", "lateness"]


def test_turnaround_and_cancellation():
    back = Flight("BACK", "B", "A", at(30), "B-A", previous="F0", turnaround_min=6)
    scenario = queue(1, []).replace(flights=[*queue(1).flights, back])

    def leaving(first):
        return [(node, first + 2 * k, first + 2 * k) for k, node in enumerate("BXA")]

    assert broken(scenario, {"F0": VALID, "BACK": leaving(8)}) == []
    assert broken(scenario, {"F0": VALID, "BACK": leaving(7)}) == ["turnaround"]
    assert broken(scenario, {"F0": VALID}) == ["flight"]
    assert broken(scenario, {"F0": VALID}, cancelled=["BACK"]) == ["cancellation"]
    scenario = scenario.replace(cancel_cost=4)
    assert broken(scenario, {"F0": VALID}, cancelled=["BACK"], delay_cost=4) == []
    assert broken(scenario, {"BACK": leaving(8)}, cancelled=["F0"]) == ["turnaround"]


@pytest.mark.parametrize(
    ("rows", "later", "violations"),
    [
        ([Capacity("A", "departure", 1, 15)], 2, 1),  # one shared period is enough
        ([Capacity("A", "departure", 1, 15)], 3, 0),
        ([Capacity("A", "departure", 1, 15, 5)], 3, 2),
        ([Capacity("B", "arrival", 1, 15)], 3, 1),
        ([Capacity("?", "movement", 1, 60)], 3, 2),
        ([Capacity("X", "entry", 1, 5)], 3, 0),
        ([Capacity("X", "occupancy", 1, 5)], 3, 2),
        ([Capacity("*", "entry", 0, 60), Capacity("X", "entry", 2, 60, None, START, at(60))], 3, 0),
        ([Capacity("*", "entry", 2, 60), Capacity("X", "entry", 0, 60, None, START, at(60))], 3, 1),
    ],
)
def test_capacity(rows, later, violations):
    assert broken(queue(2, rows), {"F0": VALID, "F1": shifted(later)}) == ["capacity"] * violations


def test_strangers_and_a_false_summary():
    assert broken(queue(1, []), {"F0": VALID, "GHOST": VALID}) == ["flight"]
    assert broken(queue(1), {"F0": VALID}, delay_cost=1) == ["summary"]


def test_a_window_off_the_periods():
    plan = plan_with({"F0": VALID})
    plan.tables["windows"] = plan.windows.with_columns(
        pl.col("opens", "closes") + pl.duration(minutes=1)
    )
    assert {violation.rule for violation in airslack.check_plan(queue(1), plan)} == {"period"}


def test_a_violation_names_flight_place_and_time():
    (violation,) = airslack.check_plan(queue(2), plan_with({"F0": VALID, "F1": VALID}))
    assert (
        str(violation)
        == "capacity: A, 2030-01-01 06:00 UTC: departure count of 2 in 15 min, capacity 1 (F0, F1)"
    )


def forked(**settings):
    """One flight of weight 2, which may also go through Y: 3.5 minutes longer, at a charge of 7."""
    legs = [("A", "X", 10), ("X", "B", 10), ("A", "Y", 10), ("Y", "B", 13.5)]
    scenario = queue(1, [], **settings)
    return scenario.replace(
        flights=[replace(scenario.flights[0], weight=2)],
        routes=[Route("A-B", legs, {("A", "Y"): 7})],
    )


DETOUR = {"F0": [("A", 2, 2), ("Y", 4, 4), ("B", 7, 7)]}


def test_costs_and_the_field_s_figures():
    scenario = forked(ground_weight=10, detour_weight=100)
    true = {"delay_cost": 2 * (1 + 10 * 2 + 100 * 3.5 + 7), **FIELD_FIGURES}
    assert broken(scenario, DETOUR, **true) == []
    for key in true:
        assert broken(scenario, DETOUR, **true | {key: true[key] + 1}) == ["summary"], key


def test_no_rerouting():
    assert broken(forked(reroute=False), DETOUR) == ["reroute"]
    assert broken(forked(reroute=False), {"F0": VALID}) == []


def test_a_flight_s_own_least_width():
    scenario = forked()
    protected = scenario.replace(flights=[replace(scenario.flights[0], min_window_min=10)])
    assert broken(protected, DETOUR) == ["width"] * 3


@pytest.mark.parametrize(
    ("row", "violations"),
    [
        (Capacity("SKY", "entry", 0, 60), 1),
        (Capacity("SKY", "entry", 1, 60), 0),  # X to Y stays inside
        (Capacity("PORTS", "movement", 1, 60), 1),
        (Capacity("PORTS", "movement", 2, 60), 0),
        (Capacity("X", "entry", 0, 60, origin="A"), 1),
        (Capacity("X", "entry", 0, 60, origin="B"), 0),
        (Capacity("X", "entry", 0, 60, origin="?", destination="PORTS"), 1),
        (Capacity("X", "entry", 0, 60, origin="A", destination="A"), 0),
        (Capacity("A", "departure", 0, 15, since=at(1)), 0),  # the block began at 0
        (Capacity("A", "departure", 0, 15, until=at(1)), 1),
    ],
)
def test_areas_flows_and_times_inside_a_period(row, violations):
    scenario = queue(1, []).replace(
        routes=[Route("A-B", [("A", "X", 10), ("X", "Y", 5), ("Y", "B", 5)])],
        capacities=[row],
        areas={"SKY": ["X", "Y*"], "PORTS": ["A", "B"]},
    )
    path = [("A", 0, 2), ("X", 2, 4), ("Y", 3, 5), ("B", 4, 6)]
    assert broken(scenario, {"F0": path}) == ["capacity"] * violations


def test_costs_in_the_billions_are_checked_to_nine_digits():
    scenario = forked(ground_weight=1e6, detour_weight=0.1)
    scenario = scenario.replace(flights=[replace(scenario.flights[0], weight=1e6)])
    cost = 1e6 * (1 + 2e6 + 0.35 + 7)
    assert broken(scenario, DETOUR, delay_cost=cost * (1 + 1e-12)) == []
    assert broken(scenario, DETOUR, delay_cost=cost - 1e6 * 0.35) == ["summary"]


def test_a_plan_that_cancels_everything():
    assert broken(queue(1, cancel_cost=4), {}, cancelled=["F0"], delay_cost=4) == []


def damaged(random, plan):
    """The plan with its rows shuffled, and a few lost, renamed or moved."""
    rows = [row for row in plan.windows.to_dicts() if random.random() > 0.04]
    for row in random.sample(rows, min(len(rows), 2)):
        column = random.choice(["flight", "node", "opens", "closes"])
        if column in ("opens", "closes"):
            row[column] += at(random.choice([-10, -5, 1, 5, 20])) - at(0)
        else:
            row[column] = random.choice(["GHOST", "A", "X#1"])
    random.shuffle(rows)
    return Plan(plan.summary, {**plan.tables, "windows": pl.DataFrame(rows, plan.windows.schema)})


def comparable(violations):
    def plain(v):
        if v.rule == "summary":
            return re.sub(r"\S+$", lambda number: f"{float(number[0]):.5f}", v.detail)
        return str(replace(v, flight=" ".join(sorted(v.flight.split(", ")))))

    return sorted(plain(v) for v in violations if "mean_hold_min" not in v.detail)


@pytest.mark.slow
def test_the_check_finds_what_its_slow_twin_finds():
    seen = set()
    for seed in range(120):
        random = Random(seed)
        scenario, windows = arbitrary_day(random)
        now = random.choice([None, None, at(10), at(13)])
        plan = build_plan(scenario, Solution(windows), Run(), method="any", now=now)
        rules = [violation.rule for violation in check_plan(scenario, plan)]
        assert "summary" not in rules, seed
        assert rules.count("capacity") == len(plan.tables["overloads"]), seed
        scenario = scenario.replace(reroute=random.random() < 0.7)
        for each in (plan, damaged(random, plan)):
            found = check_plan(scenario, each)
            assert comparable(found) == comparable(slow.check_plan(scenario, each)), seed
            seen |= {violation.rule for violation in found}
    assert len(seen) == 14, seen
