import re
from dataclasses import replace

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import airslack
from airslack import Capacity, InputError, NoPlanError, Plan
from tiny import RULES, at, queue, scenarios

# The rule of `check_plan` that each reason claims would be broken.
RULE_OF = {
    "full": "capacity",
    "turnaround": "turnaround",
    "duration": "duration",
    "maximum": "lateness",
    "scheduled": "early start",
}


def limit_of(violation):
    """The kind and the flow."""
    return re.sub(r" count of \d+| in \d+ min.*", "", violation.detail)


def widen(scenario, flight, path, position, way):
    """The slow twin: move one end, then repair until the rules hold and nothing is narrower."""
    legs = scenario.networks[flight.route].leg_periods()
    ends = [[window.first, window.last] for window in path]
    outer = way > 0
    ends[position][outer] += way
    for _ in range(2 * len(path)):
        for k, window in enumerate(path):
            if 0 <= k - way < len(path):
                leg = legs[path[min(k, k - way)].node, path[max(k, k - way)].node]
                for end in (0, 1):
                    ends[k][end] += way * (way * (ends[k][end] - ends[k - way][end]) < leg)
            width = ends[k][1] - ends[k][0] + 1
            ends[k][outer] += way * (width < window.width)
            ends[k][not outer] += way * (width > scenario.settings.max_window)
    return ends


@settings(max_examples=60)
@given(scenarios(RULES), st.sampled_from(["joint", "fpfs"]))
def test_widening_a_window_does_what_its_reason_says(scenario, method):
    try:
        plan = airslack.solve(scenario, method=method)
    except NoPlanError:
        return
    paths, flights = plan.assignment(scenario), {flight.name: flight for flight in scenario.flights}
    # With a false cost, the check always says what the true one is.
    unstated, noise = replace(plan.summary, delay_cost=-1), 1e-8 + 1e-12 * plan.delay_cost
    for index, row in enumerate(plan.windows.rows(named=True)):
        reasons = {-1: row["opens_limited_by"], 1: row["closes_limited_by"]}
        assert row["limited_by"] in reasons.values()
        assert (row["limited_by"] is None) == (row["width_min"] == scenario.settings.max_window_min)
        for way, reason in reasons.items() if row["limited_by"] else ():
            windows = plan.windows.with_columns(width_min=pl.lit(None, pl.Int64))
            ends = widen(scenario, flights[row["flight"]], paths[row["flight"]], row["seq"], way)
            for at_row, (first, last) in enumerate(ends, start=index - row["seq"]):
                windows[at_row, "opens"], windows[at_row, "closes"] = (
                    scenario.time_of(first),
                    scenario.time_of(last + 1),
                )
            found = airslack.check_plan(
                scenario, Plan(unstated, {**plan.tables, "windows": windows})
            )
            added = sum(
                float(v.detail.split()[-1]) - plan.delay_cost
                for v in found
                if v.detail.startswith("delay_cost")
            )
            if reason == "nothing":
                assert method == "fpfs" and added <= noise
                assert {v.rule for v in found} == {"summary"}
            elif reason.startswith("delay cost"):
                assert added == pytest.approx(float(reason.split()[-1]), rel=1e-3, abs=noise)
            elif reason.startswith("full"):
                named = [
                    f"full: {v.place} {limit_of(v)} {v.time:%Y-%m-%d %H:%M}"
                    for v in found
                    if v.rule == "capacity"
                ]
                assert reason[:-6] in named
            else:
                assert RULE_OF[reason.split()[0]] in {violation.rule for violation in found}


def test_a_window_downstream_is_traced_to_the_block_at_the_root():
    plan = airslack.solve(queue(2))
    late = plan.flights.filter("critical")["flight"][0]
    assert (
        plan.windows.filter(flight=late)["limited_by"].to_list()
        == ["full: A departure 2030-01-01 06:00-06:15"] * 3
    )
    assert plan.bottlenecks.row(0) == (
        "A",
        "departure",
        at(0),
        at(15),
        1,
        1,
        1,
        30,
        pytest.approx(2),
        *(1, 15, 2),
    )
    text = airslack.explain(queue(2), plan, late)
    assert "5 min late at take-off" in text and "meets a full block: A departure" in text


def test_totals_by_airline():
    scenario = queue(3)
    flights = [
        replace(f, extra={"Airline": "XX" if k else "YY"}) for k, f in enumerate(scenario.flights)
    ]
    table = airslack.solve(scenario.replace(flights=flights)).tables["airlines"]
    assert table.select("airline", "flights").rows() == [("XX", 2), ("YY", 1)]
    assert table["delay_min"].sum() == 50


def test_advice_is_what_a_fresh_solve_gains(busy):
    scenario, plan = busy
    advice = airslack.advise(scenario, plan, top=2)
    assert len(advice) == 2 and advice["proved"].all() and advice["delay_cost_saved"][0] > 0
    for row in advice.rows(named=True):
        slot = Capacity(
            row["location"], row["kind"], row["capacity"] + 1, 15, None, row["from"], row["until"]
        )
        helped = airslack.solve(scenario, capacities=[slot])
        assert plan.delay_cost - helped.delay_cost == pytest.approx(
            row["delay_cost_saved"], abs=1e-5
        )
        assert helped.total_width_min - plan.total_width_min == row["width_gained_min"]


def test_compare():
    before, after = airslack.solve(queue(3)), airslack.solve(queue(2, []))
    comparison = airslack.compare(before, after)
    assert comparison.figures.filter(figure="delay_cost").row(0) == ("delay_cost", 10, 0, -10)
    assert "F2" in comparison.flights["flight"] and comparison.places["location"].to_list() == ["A"]
    assert airslack.compare(before, before).flights.is_empty()


@settings(max_examples=40)
@given(scenarios(RULES))
def test_no_draw_inside_the_windows_overloads_anything(scenario):
    try:
        plan = airslack.solve(scenario)
    except NoPlanError:
        return
    own = airslack.simulate(scenario, plan, draws=30).row(0, named=True)
    assert (own["worst_overload"], own["flights_missing"]) == (0, 0)


def test_the_simulation_does_see_overloads_and_missed_windows(busy, tmp_path):
    overloaded = airslack.solve(queue(4), allow_overload=True)
    assert airslack.simulate(queue(4), overloaded, draws=5)["overload"][0] == 1
    assert airslack.simulate(*busy)["overload"][1] > 0  # the slot tolerance crosses blocks
    noisy = airslack.simulate(*busy, noise_min=10, seed=3)
    assert noisy["overload"][0] > 0 and noisy.equals(airslack.simulate(*busy, noise_min=10, seed=3))
    # Six minutes late: only the two 5-minute windows are missed, and no slot.
    (tmp_path / "delays.csv").write_text("DEP_DELAY\n6.00\n\n")
    delays = airslack.read_delays(tmp_path / "delays.csv")
    assert airslack.simulate(queue(3), airslack.solve(queue(3)), delays=delays)[
        "flights_missing"
    ].to_list() == [2, 0]


def test_demand():
    assert airslack.demand(queue(3)).rows() == [("A", "departure", at(0), at(15), 3, 1, 2)]


def test_a_plan_of_another_scenario_is_refused(busy):
    with pytest.raises(InputError, match="does not match"):
        airslack.explain(queue(1), busy[1], "F0")
