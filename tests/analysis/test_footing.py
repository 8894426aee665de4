from dataclasses import replace

import pytest

import airslack
from airslack import Capacity, Route
from made_up import box, sector
from tiny import at, queue


def test_the_delay_is_split_by_the_basis_of_its_limits(tmp_path):
    rows = [
        Capacity("A", "departure", 1, 15, until=at(60), basis="modelled"),
        Capacity("A", "departure", 1, 30, since=at(120), basis="published"),
    ]
    day = queue(4, rows, max_delay_min=120)
    flights = [replace(f, departure=at(120 * (k > 1))) for k, f in enumerate(day.flights)]
    airslack.solve(day.replace(flights=flights)).write(tmp_path)
    plan = airslack.read_plan(tmp_path)
    assert plan.summary.delay_by_basis_min == {"modelled": 15, "published": 30, "given": 0}
    assert "33% (15 min) comes from modelled capacities, and 67% (30 min)" in str(plan)


def test_a_cut_keeps_the_basis_of_what_it_cuts():
    day = queue(2, [Capacity("A", "departure", 2, 15, basis="modelled")])
    plan = airslack.solve(day, capacities=airslack.Share("A", 50))
    assert plan.summary.delay_by_basis_min["modelled"] == 15


@pytest.mark.parametrize(
    ("minutes", "levels", "found"),
    [
        ((5, 10, 60), {}, {"X": "A"}),
        ((60, 10, 5), {}, {"X": "B"}),
        ((60, 10, 60), {}, {}),
        ((5, 10, 60), {"min_fl": 240}, {}),
    ],
)
def test_a_sector_without_levels_that_holds_up_climbs_or_descents(minutes, levels, found):
    route = Route("A-B", list(zip("AXY", "XYB", minutes, strict=True)))
    chart = {"type": "FeatureCollection", "features": [sector("X", box(0, 1), **levels)]}
    day = queue(3, [Capacity("X", "entry", 1, 15)], max_delay_min=60, airborne_weight=3)
    plan = airslack.solve(day.replace(routes=[route], geometry=chart))
    assert plan.summary.climbs_counted == found
    assert ("without levels" in str(plan)) == bool(found)
