"""Rows with `spread = even`, and shares that begin or end inside a block."""

from dataclasses import replace
from pathlib import Path

import pytest

import airslack
from airslack import Capacity, InputError, InputWarning, Share
from airslack.model.capacities.blocks import NO_LIMIT, Blocks
from made_up import warned
from tiny import at, queue

pytestmark = pytest.mark.filterwarnings("error::airslack.InputWarning")
HOURLY = Capacity("A", "departure", 24, 60)


def rate(flights, minutes=60, **more):
    return Capacity("A", "departure", flights, minutes, spread="even", **more)


def periods(rows, *events, length=1, count=12, **settings):
    """The capacities of the first blocks of this length from 06:00."""
    day = queue(1, rows, max_delay_min=240, **settings)
    blocks = Blocks(airslack.changes_for(day, events).apply(day))
    own = [k for k in range(len(blocks)) if blocks[k].length == length and blocks[k].begin >= 0]
    return [None if most == NO_LIMIT else most for most in blocks.capacity[own[:count]].tolist()]


@pytest.mark.parametrize(
    ("row", "slots"),
    [
        (rate(36), [3, 3, 3, 3, 3, 3]),
        (rate(20), [2, 2, 1, 2, 2, 1]),
        (rate(1, 7), [1, 1, 1, 0, 1, 1]),
        (rate(20, since=at(5), until=at(25)), [None, 2, 2, 1, 2, None]),
        (rate(0, since=at(5)), [None, 0, 0, 0, 0, 0]),
    ],
)
def test_each_period_holds_the_slots_that_fall_in_it(row, slots):
    assert periods([row], count=6) == periods([], row, count=6) == slots


def test_a_run_records_plain_rows_and_a_scenario_keeps_its_rates(tmp_path):
    row = rate(20, since=at(0), until=at(15), basis="published")
    plain = airslack.solve(queue(4, []), capacities=[row]).summary.changes.capacities
    assert [(r.capacity, r.per_min, r.spread) for r in plain] == [(2, 5, None), (1, 5, None)]
    airslack.write_scenario(queue(4, [row]), tmp_path)
    (read,) = airslack.read_scenario(tmp_path).capacities
    assert read == row and read.basis == "published"


@pytest.mark.parametrize(("basis", "slots"), [("published", 18), ("modelled", 24), (None, 24)])
def test_other_traffic_comes_off_published_rates_alone(basis, slots):
    assert sum(periods([rate(24, basis=basis)], other_traffic=0.25)) == slots


def test_a_share_of_a_rate_is_a_lower_rate_and_other_traffic_comes_off_it_once():
    assert sum(periods([rate(20)], Share("A", 50))) == 10
    cut = Share("A", 50, per_min=60, since=at(0), until=at(60))
    assert sum(periods([rate(24, basis="published")], cut, other_traffic=0.25)) == 9
    assert sum(periods([rate(1, 3)], Share("A", 50))) == 10


def test_a_share_leaves_the_rest_of_a_block_alone():
    cut = Share("A", 50, since=at(40), until=at(130))
    assert periods([HOURLY], cut, length=12, count=3) == [24, 12, 24]
    assert periods([HOURLY], cut, count=28) == [None] * 8 + [1] * 4 + [None] * 12 + [
        1,
        1,
        None,
        None,
    ]


def test_a_closure_holds_for_the_periods_that_it_touches():
    flights = [replace(queue(1).flights[0], name=f"F{m}", departure=at(m)) for m in (5, 10, 75)]
    day = queue(1, [HOURLY], max_delay_min=240).replace(flights=flights)
    plan = airslack.solve(day, capacities=Share("A", 0, since=at(12), until=at(70)))
    assert plan.flights["ground_delay_min"].to_list() == [0, 60, 0]


def test_a_share_may_be_spread_too():
    assert periods([HOURLY], Share("A", 50, spread="even")) == [1] * 12


def test_only_a_plain_row_is_warned_of_for_beginning_inside_a_block():
    row = replace(HOURLY, capacity=3, since=at(10))
    assert "not the beginning of a block" in warned(lambda: periods([HOURLY], row))[1]


def test_a_window_that_takes_several_slots_is_warned_of():
    with pytest.warns(InputWarning, match="takes several of the rate's slots"):
        periods([], rate(36), min_window_min=10)


@pytest.mark.parametrize(("cell", "spread"), [("Even", "even"), ("TRUE", "even"), ("no", None)])
def test_the_cell_as_people_write_it(cell, spread):
    frame = {"location": ["A"], "kind": ["departure"], "capacity": [6], "per_min": [60]}
    (row,) = airslack.changes_for(queue(1, []), frame | {"spread": [cell]}).capacities
    assert row.spread == spread
    with pytest.raises(InputError, match="spread is 'odd'"):
        airslack.changes_for(queue(1, []), frame | {"spread": ["odd"]})


def test_a_short_storm_over_a_published_rate(cli):
    Path("s.csv").write_text(
        "flight,origin,destination,departure\n"
        "Z1,SEA,DEN,2030-05-06 12:05\nZ2,SEA,LAX,2030-05-06 13:20\n"
    )
    Path("rates.csv").write_text("airport,rate\nSEA,90\n")
    ring = [[-122.4, 47.3], [-122.2, 47.3], [-122.2, 47.6], [-122.4, 47.6], [-122.4, 47.3]]
    storm = airslack.Storm(
        {"type": "Polygon", "coordinates": [ring]}, 0, "2030-05-06 19:15", "2030-05-06 20:15"
    )
    day = airslack.import_scenario("s.csv", airport_rates="rates.csv").scenario
    plan = airslack.solve(day, capacities=storm)
    assert plan.flights["ground_delay_min"].to_list() == [55, 0]
