"""What delay is put down to, the ranking that follows, and the words for it."""

from collections import Counter
from random import Random

import pytest

import airslack
from airslack.analysis.delay_causes import Causes
from airslack.analysis.tables import build_plan
from airslack.analysis.traffic import Traffic
from airslack.model.solution import Solution, on_shortest_path
from airslack.support.runtime.run import Run
from arbitrary import arbitrary_day
from stormy import stormy

CAUSED = ["flights_delayed", "delay_caused_min", "delay_cost_caused"]


@pytest.mark.slow
def test_the_blocks_in_the_way_are_those_found_one_take_off_at_a_time():
    seen = Counter()
    for seed in range(120):
        scenario, windows = arbitrary_day(Random(seed))
        plan = build_plan(scenario, Solution(windows), Run(), method="any")
        traffic = Traffic(scenario, windows)
        causes = Causes(traffic, plan.flights)
        for k, flight in enumerate(scenario.flights):
            airline = traffic.blocks.airline_of(flight.name)
            own = Counter(traffic.blocks.touched(windows[flight.name], airline))
            full = []
            for take_off in range(causes.ready[k], causes.ready[k] + causes.tried[k]):
                width = scenario.timings[flight.name].min_window
                path = on_shortest_path(scenario, flight, take_off, width)
                wanted = Counter(traffic.blocks.touched(path, airline))
                full.append({n for n in wanted if wanted[n] - own[n] > max(0, traffic.spare[n])})
            assert causes.blocked[k] == [*full, set()].index(set()), seed
            for trial, block in causes.in_the_way.filter(flight=k)["trial", "block"].rows():
                assert block in full[trial], seed
            seen.update(map(bool, full))
            blamed, row = causes.shares.filter(flight=k), plan.flights.row(k, named=True)
            assert blamed["minutes"].sum() <= (row["landing_delay_min"] or 0) + 1e-6, seed
            assert blamed["cost"].sum() <= row["delay_cost"] * (1 + 1e-9) + 1e-6, seed
    assert min(seen[True], seen[False]) > 100


def test_knock_on_delay_detours_and_cancellations_go_to_the_closure():
    day, _, after = stormy()
    assert after.ranking().select("location", *CAUSED).rows() == [
        ("X", 6, after.summary.landing_delay_min, pytest.approx(after.delay_cost))
    ]
    text = airslack.explain(day, after, "AA3")
    assert "comes from AA2, and is not ready before 07:30" in text
    assert "held up by X entry 2030-01-01 06:00-06:15" in text
