import polars as pl
import pytest

import airslack
from airslack import Capacity, InputError
from airslack.analysis.bottlenecks import ranked_blocks, with_delays_caused
from airslack.analysis.traffic import Traffic
from stormy import plan_for, plan_of
from tiny import at, queue

CAUSED = ["flights_delayed", "delay_caused_min", "delay_cost_caused"]


@pytest.mark.slow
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


@pytest.mark.parametrize("method", ["joint", "fpfs", "casa"])
def test_the_queue_heads_the_ranking_whatever_the_method(method):
    day = airslack.generate(1, flights=60, capacity=6, max_delay_min=240)
    cut = Capacity("REG1", "arrival", 1, 30)
    plan = airslack.solve(day, method=method, capacities=[cut], gap=0.1, time_limit=3)
    assert plan.ranking("delay")["location"][0] == "REG1"
    assert "by delay caused: REG1 (" in str(plan)
    traffic = Traffic.of(day, plan)
    assert traffic.blocks[ranked_blocks(traffic, plan)["number"][0]].location == "REG1"


def test_the_two_rankings_differ_and_are_labelled():
    shut = Capacity("B", "arrival", 0, 5, since=at(25), until=at(30))
    day = queue(3, [Capacity("A", "departure", 2, 15), shut])
    plan = plan_for(day, {"F0": (0, 1), "F1": (0, 1), "F2": (3, 3)})
    assert "by delay caused: A (15 min)\n" in str(plan)
    assert "by width lost: B (60 min)" in str(plan)
    with pytest.raises(InputError, match="'delay' or 'width'"):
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
