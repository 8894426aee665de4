"""The array work, against the same done one window at a time."""

from collections import Counter, defaultdict
from random import Random

import pytest

from airslack.analysis.tables import build_plan
from airslack.analysis.traffic import Traffic
from airslack.model.solution import Solution, delay_cost
from airslack.runtime.run import Run
from arbitrary import arbitrary_day, arbitrary_path
from slow.reasons import Reasons, main_reason
from tiny import at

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


def test_loads_costs_and_windows_are_the_model_s(days):
    for scenario, windows, _, plan in days:
        traffic = Traffic(scenario, windows)
        assert traffic.load.tolist() == traffic.blocks.load(windows.values()).tolist()
        costs = [delay_cost(scenario, flight, windows[flight.name]) for flight in scenario.flights]
        assert plan.flights["delay_cost"].to_list() == pytest.approx(costs, abs=1e-6)
        assert plan.assignment(scenario) == windows
