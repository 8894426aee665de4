"""Verdicts against brute force, by each search alone and by all together."""

import math
import random
from dataclasses import replace
from pathlib import Path
from unittest import mock

import polars as pl
import pytest

import airslack
import brute_force
from airslack.solvers.engine.verdicts import equals, search
from tiny import RULES, at, queue, tiny_scenario

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")
SEEDS = 100
MOST_PLANS = 300_000  # a few larger scenarios would take brute force most of the time


def pareto(candidates, figures, reach):
    """Brute force drops what is far dearer than the optimum, but a poor plan may be so too."""
    kept = []
    for candidate in sorted(candidates, key=figures):
        if not kept or figures(candidate)[1:] < figures(kept[-1])[1:]:
            kept.append(candidate)
    return kept


def truth(scenario, plan, name):
    """The verdict and the extra cost, from every plan in which the flight is not critical."""
    every_option, narrow = brute_force.options, scenario.settings.min_window

    listed = plan.flights.filter("cancelled") if scenario.settings.delay_slack else plan.flights
    cancellable = set(listed["flight"])

    def options(scenario, flight, *rest):
        return [
            option
            for option in every_option(scenario, flight, *rest)
            if flight.name != name or all(b - a >= narrow for _, a, b in option.windows)
            if option.windows or flight.name in cancellable
        ]

    with mock.patch.multiple(brute_force, options=options, _unbeaten=pareto):
        outcomes = brute_force.every_outcome(scenario, False, None, None)
    fair, cost = scenario.settings.flexibility == "fair", plan.delay_cost
    as_good = any(
        rival.delay_cost <= cost + (1e-6 + 1e-9 * cost) / 2
        and (
            rival.flexibility <= plan.shortfall
            if fair
            else rival.flexibility >= plan.total_width_min
        )
        for rival in outcomes
    )
    least = min((rival.delay_cost for rival in outcomes), default=math.inf)
    return "chosen" if as_good else "forced", max(0.0, least - cost)


def tiny_plans(seeds, method="joint"):
    for seed in seeds:
        scenario = tiny_scenario(random.Random(seed), RULES if seed % 3 else frozenset())
        if math.prod(len(brute_force.options(scenario, f)) for f in scenario.flights) > MOST_PLANS:
            continue
        try:
            plan = airslack.solve(scenario, method=method, threads=1, time_limit=10)
        except (airslack.NoPlanError, airslack.InputError):  # a baseline may lack a rule
            continue
        if plan.summary.critical_flights:
            yield seed, scenario, plan


def assert_true(seed, scenario, plan, table):
    assert table["flight"].equals(plan.flights.filter("critical")["flight"]), seed
    for name, verdict, extra, exact, _ in table.iter_rows():
        right, least = truth(scenario, plan, name)
        assert (verdict, exact) == (right, True), (seed, name)
        assert extra == pytest.approx(least, abs=2e-6 + 2e-9 * plan.delay_cost, rel=2e-9), seed


@pytest.mark.slow
@pytest.mark.parametrize("method", ["joint", "fpfs"])
def test_verdicts_and_costs_equal_brute_force(method):
    seen = set()
    for seed, scenario, plan in tiny_plans(range(SEEDS), method):
        table = airslack.critical(scenario, plan, threads=1 + seed % 2)
        assert_true(seed, scenario, plan, table)
        seen |= {
            (verdict, cost > 0, math.isinf(cost)) for _, verdict, cost, *_ in table.iter_rows()
        }
    assert len(seen) == 4  # chosen, and forced by flexibility, by cost and by the rules


@pytest.mark.slow
@pytest.mark.parametrize("alone", ["exact search", "re-solves"])
def test_each_search_is_right_without_the_others(alone, monkeypatch):
    """On tiny scenarios the prices and ejection would else leave them little to do."""
    monkeypatch.setattr(search.Ejector, "free", lambda *_: None)
    for step in ("DelayStep", "LaterStep"):
        monkeypatch.setattr(search, step, mock.Mock())
    monkeypatch.setattr(search, "_price_delay", mock.Mock())
    if alone == "re-solves":
        monkeypatch.setattr(search.EqualPlans, "decide", lambda *_: None)
    else:
        monkeypatch.setattr(search, "solve_again", lambda *_: None)
        monkeypatch.setattr(equals, "WATCH_ALL", 0)
    for seed, scenario, plan in tiny_plans(range(5000, 5000 + SEEDS)):
        table = airslack.critical(scenario, plan, threads=1, costs=False)
        for name, verdict, extra, *_ in table.iter_rows():
            right, least = truth(scenario, plan, name)
            assert verdict == right, (seed, name)
            assert extra <= least * (1 + 2e-9) + 2e-6 + 2e-9 * plan.delay_cost, (seed, name)


@pytest.mark.slow
def test_neither_seed_nor_threads_change_a_verdict():
    scenario = airslack.generate(seed=3, flights=80, capacity=4)
    plans = [airslack.solve(scenario, seed=seed, threads=1) for seed in (0, 1)]
    one, other = (airslack.critical(scenario, plan, threads=1) for plan in plans)
    assert set(one["verdict"]) == {"forced", "chosen"}
    assert (
        one.filter(verdict="forced")
        .drop("plan")
        .equals(other.filter(verdict="forced").drop("plan"))
    )
    assert one.equals(airslack.critical(scenario, plans[0], threads=2))


def test_ejection_makes_room_without_adding_delay(busy, monkeypatch):
    for step in ("DelayStep", "LaterStep"):
        monkeypatch.setattr(search, step, mock.Mock())
    monkeypatch.setattr(search, "PARAMETERS", replace(search.PARAMETERS, iterations=0))
    freed = airslack.critical(*busy, threads=1).filter(exact=True, extra_delay_cost=0)
    assert len(freed) > busy[1].summary.critical_flights / 4


def squeezed(**settings):
    """Two flights share the three periods that are on time, so one has a single period."""
    return queue(2, [airslack.Capacity("A", "departure", 1, 5)], **settings)


def test_either_of_two_alike_can_be_the_critical_one():
    table = airslack.critical(squeezed(), airslack.solve(squeezed()))
    assert table.drop("flight", "plan").rows() == [("chosen", 0.0, True)]


@pytest.mark.parametrize(("cancel_cost", "extra"), [(None, math.inf), (7.0, 7.0)])
def test_where_no_window_can_be_wider_only_cancelling_frees(cancel_cost, extra):
    scenario = squeezed(max_window_min=5, cancel_cost=cancel_cost)
    table = airslack.critical(scenario, airslack.solve(scenario))
    assert table.drop("flight", "plan").rows() == [("forced", extra, True)] * 2


def test_a_plan_is_judged_under_its_own_changes():
    plan = airslack.solve(squeezed(), settings={"max_window_min": 5})
    assert airslack.critical(squeezed(), plan)["verdict"].to_list() == ["forced"] * 2


def test_a_what_if_is_judged_by_cost_and_flexibility_alone():
    first = airslack.solve(squeezed())
    what_if = airslack.solve(queue(2, []), from_plan=first)
    assert airslack.critical(queue(2, []), what_if)["verdict"].to_list() == ["chosen"]


def test_out_of_time_it_claims_nothing():
    table = airslack.critical(squeezed(), airslack.solve(squeezed()), time_limit=1e-9)
    assert table.drop("flight", "plan").rows() == [("unknown", 0.0, False)]


def test_plans_without_equals_are_refused():
    scenario = squeezed()
    plan = airslack.solve(scenario)
    with pytest.raises(airslack.InputError, match="re-plan"):
        airslack.critical(scenario, airslack.solve(scenario, from_plan=plan, now=at(0)))
    jammed = queue(3, max_delay_min=0)
    with pytest.raises(airslack.InputError, match="overloaded plan"):
        airslack.critical(jammed, airslack.solve(jammed, allow_overload=True))
    with pytest.raises(airslack.InputError, match="time limit is 0"):
        airslack.critical(scenario, plan, time_limit=0)
    with pytest.raises(airslack.InputError, match="threads is 0"):
        airslack.critical(scenario, plan, threads=0)


def test_a_stale_plan_is_warned_of_and_refused_only_if_it_breaks_a_rule():
    plan = airslack.solve(squeezed())
    with pytest.warns(airslack.InputWarning, match="no longer fits"):
        assert len(airslack.critical(squeezed(max_delay_min=45), plan)) == 1
    with (
        pytest.warns(airslack.InputWarning, match="no longer fits"),
        pytest.raises(airslack.InputError, match=r"breaks the scenario's rules \(capacity\)"),
    ):
        airslack.critical(queue(2), plan)


@pytest.mark.slow
def test_the_command_writes_a_plain_table_that_only_it_replaces(cli):
    day = squeezed()
    day = day.replace(flights=[replace(f, name=f"={f.name}") for f in day.flights])
    airslack.write_scenario(day, "day")
    airslack.solve(day).write("plan")
    for out in ("verdicts.csv", "plan/verdicts.csv", "verdicts.csv", "plan/verdicts.csv"):
        code, printed, *_ = cli("critical", "day", "plan", "--out", out)
        assert code == 0
        assert "1 chosen" in printed
    assert Path(out).read_text().startswith("flight,verdict,extra_delay_cost,exact,plan\n'=F")
    name = pl.read_csv(out)["flight"][0][1:]
    assert "Critical by choice" in cli("explain", "day", "plan", name, "--critical", out)[1]

    Path("verdicts.csv").write_text(edited := Path(out).read_text() + "mine,forced,,\n")
    flights = Path("plan/flights.csv").read_bytes()
    for taken in ("verdicts.csv", "plan/flights.csv", "plan", "."):
        assert cli("critical", "day", "plan", "--out", taken)[0] == 2
    assert Path("verdicts.csv").read_text() == edited
    assert Path("plan/flights.csv").read_bytes() == flights


def test_the_command_on_a_plan_without_critical_flights(cli):
    airslack.write_scenario(queue(1), "day")
    airslack.solve(queue(1)).write("plan")
    assert "No flight is critical" in cli("critical", "day", "plan", "--out", "none.csv")[1]
    assert Path("none.csv").read_text() == "flight,verdict,extra_delay_cost,exact,plan\n"
