"""The array work, against the same done one window at a time."""

from collections import Counter, defaultdict
from pathlib import Path
from random import Random

import pytest

import airslack
from airslack.analysis.tables import build_plan
from airslack.analysis.traffic import Traffic
from airslack.model.solution import Solution, delay_cost
from airslack.support.runtime.run import Run
from arbitrary import arbitrary_day, arbitrary_path, load_of
from slow.reasons import Reasons, main_reason
from stormy import plan_of, with_flights
from tiny import at, queue

STORED = Path(__file__).parents[1] / "released" / "9127b5f"
FIGURES = ("ground_delay_min", "landing_delay_min", "detour_min")

DAYS = 250


def planned(seed):
    """Every third is a re-plan."""
    random = Random(seed)
    scenario, windows = arbitrary_day(random)
    now = issued = None
    if seed % 3 == 0:
        now = at(random.choice([-20, 0, 3, 10, 22]))
        issued = {
            f.name: random.choice([windows[f.name][1:], arbitrary_path(random, scenario, f)])
            for f in scenario.flights[1:]
        }
    plan = build_plan(scenario, Solution(windows), Run(), method="any", now=now, issued=issued)
    return scenario, windows, issued, plan


@pytest.fixture(scope="module")
def days():
    return [planned(seed) for seed in range(DAYS)]


@pytest.mark.slow
def test_reasons_and_losses_are_those_of_the_slow_twin(days):
    seen = set()
    for seed, (scenario, windows, issued, plan) in enumerate(days):
        traffic, widest = Traffic(scenario, windows), scenario.settings.max_window
        slow, texts = Reasons(traffic, plan.summary.now, issued), []
        lost, narrowed = Counter(), defaultdict(set)
        for flight in scenario.flights:
            for window, ends in zip(windows[flight.name], slow.of_flight(flight), strict=True):
                reasons = (main_reason(*ends), *ends) if ends else ()
                texts.append(tuple(reason.text for reason in reasons) or (None,) * 3)
                seen |= {reason.rule for reason in reasons}
                if reasons and (block := reasons[0].block) is not None:
                    lost[block] += 5 * (widest - window.width)
                    narrowed[block].add(flight.name)
        assert plan.windows.select("^.*limited_by$").rows() == texts, seed

        columns = "location", "flights_constrained", "width_lost_min"
        place = {block: traffic.blocks[block].location for block in lost}
        blocks = [(place[block], len(narrowed[block]), lost[block]) for block in lost]
        listed = [row for row in plan.bottlenecks.select(columns).rows() if row[2]]
        assert sorted(listed) == sorted(blocks), seed
        for name, flights, minutes in plan.tables["places"].select(columns).rows():
            own = [block for block in lost if place[block] == name]
            assert flights == len(set().union(*(narrowed[block] for block in own)))
            assert minutes == sum(lost[block] for block in own)
    assert len(seen) == 10, seen


@pytest.mark.slow
def test_loads_costs_and_windows_are_the_model_s(days):
    for scenario, windows, _, plan in days:
        traffic = Traffic(scenario, windows)
        assert traffic.load.tolist() == load_of(traffic.blocks, windows).tolist()
        costs = [delay_cost(scenario, flight, windows[flight.name]) for flight in scenario.flights]
        assert plan.flights["delay_cost"].to_list() == pytest.approx(costs, abs=1e-6)
        assert plan.assignment(scenario) == windows


def test_the_figures_of_flights_airlines_and_the_day(day):
    scenario, plan = day
    assert plan.flights.select(FIGURES).rows() == [(0, 0, 0), (10, 10, 0), (25, 30, 3.5)]
    assert plan.flights.columns[-6:-1] == ["airline", "input_detour_min", *FIGURES]
    keys = *FIGURES, "held_flights", "mean_hold_min", "longest_hold_min", "delay_min"
    assert [getattr(plan.summary, key) for key in keys] == [35, 40, 3.5, 2, 17.5, 25, 35]
    assert plan.tables["airlines"].select(*keys, "ground_delay_per_flight_min").rows() == [
        (10, 10, 0, 1, 10, 10, 0, 5),
        (25, 30, 3.5, 1, 25, 25, 35, 25),
    ]
    assert "35 min; 2 of 3 flights held, 17.5 min on average and 25 at most" in str(plan)
    assert airslack.check_plan(scenario, plan) == []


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
