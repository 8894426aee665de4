"""What delay is put down to, the ranking that follows, and the words for it."""

from collections import Counter
from random import Random

import polars as pl
import pytest

import airslack
from airslack import Capacity, InputError
from airslack.analysis.bottlenecks import promising_blocks, with_delays_caused
from airslack.analysis.delay_causes import Causes
from airslack.analysis.tables import build_plan
from airslack.analysis.traffic import Traffic
from airslack.model.solution import Solution, on_shortest_path
from airslack.runtime.run import Run
from arbitrary import arbitrary_day
from stormy import CLOSURE, plan_for, stormy
from tiny import at, queue

CAUSED = ["flights_delayed", "delay_caused_min", "delay_cost_caused"]


def test_the_blocks_in_the_way_are_those_found_one_take_off_at_a_time():
    seen = Counter()
    for seed in range(120):
        scenario, windows = arbitrary_day(Random(seed))
        plan = build_plan(scenario, Solution(windows), Run(), method="any")
        traffic = Traffic(scenario, windows)
        causes = Causes(traffic, plan.flights)
        for k, flight in enumerate(scenario.flights):
            own = Counter(n for _, n in traffic.blocks.touched(windows[flight.name]))
            full = []
            for take_off in range(causes.ready[k], causes.ready[k] + causes.tried[k]):
                width = scenario.timings[flight.name].min_window
                path = on_shortest_path(scenario, flight, take_off, width)
                wanted = Counter(n for _, n in traffic.blocks.touched(path))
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


@pytest.mark.parametrize("method", ["joint", "fpfs", "casa"])
def test_the_queue_heads_the_ranking_whatever_the_method(method):
    day = airslack.generate(1, flights=60, capacity=6, max_delay_min=240)
    cut = Capacity("REG1", "arrival", 1, 30)
    plan = airslack.solve(day, method=method, capacities=[cut], gap=0.1, time_limit=3)
    assert plan.ranking("delay")["location"][0] == "REG1"
    assert "by delay caused: REG1 (cost" in str(plan)
    traffic = Traffic.of(day, plan)
    assert traffic.blocks[promising_blocks(traffic, plan, 4)[0]].location == "REG1"


def test_the_two_rankings_differ_and_are_labelled():
    shut = Capacity("B", "arrival", 0, 5, since=at(25), until=at(30))
    day = queue(3, [Capacity("A", "departure", 2, 15), shut])
    plan = plan_for(day, {"F0": (0, 1), "F1": (0, 1), "F2": (3, 3)})
    assert "by delay caused: A (cost 6; 15 min)\n" in str(plan)
    assert "by width lost: B (60 min)" in str(plan)
    with pytest.raises(InputError, match="delay or width"):
        plan.ranking("price")


def test_a_plan_stored_without_the_columns_is_ranked_alike(busy):
    scenario, plan = busy
    bare = {name: plan.tables[name].drop(CAUSED) for name in ("bottlenecks", "places")}
    bare["windows"] = plan.windows.reverse()
    stored = airslack.Plan(plan.summary, {**plan.tables, **bare})
    assert stored.ranking().is_empty() and "by width lost" in str(stored)
    again = with_delays_caused(Traffic.of(scenario, stored), stored)
    assert again.ranking().equals(plan.ranking()) and again.ranking("width").equals(
        plan.ranking("width")
    )
    assert plan.bottlenecks.filter(pl.col("delay_cost_caused") > 0).height


@pytest.mark.parametrize(
    ("now", "take_off", "truth"),
    [
        (
            None,
            (0, 1, "Y"),
            "at 06:00, but that would save no cost, so the flight is kept as issued",
        ),
        (-10, (0, 1, "Y"), "so the flight is kept as issued"),
        (0, (0, 1, "Y"), "had opened by the time of the re-plan, and stands"),
        (5, (2, 1), "at 06:00, but the re-plan came too late to use it"),
    ],
)
def test_a_flight_kept_after_the_storm_has_gone_is_not_said_to_be_so_for_width(
    now, take_off, truth
):
    day = stormy()[0]
    day = day.replace(flights=day.flights[:1])
    earlier = plan_for(day, {"AA1": take_off}, CLOSURE)
    moment = None if now is None else at(now)
    again = plan_for(day, {"AA1": take_off}, now=moment, issued=earlier, optimal=True)
    text = airslack.explain(day, again, "AA1")
    assert truth in text and "flexibility" not in text


def test_only_a_proved_plan_is_said_to_detour_for_width():
    day = stormy()[0]
    day = day.replace(flights=day.flights[:1], on_time_min=30)
    for optimal in (True, False):
        plan = plan_for(day, {"AA1": (0, 2, "Y")}, optimal=optimal)
        assert (
            "the detour gives the plan at least as much" in airslack.explain(day, plan, "AA1")
        ) == optimal
    late = plan_for(day, {"AA1": (9, 1)})
    assert "leaves that saving unused" in airslack.explain(day, late, "AA1")
