"""Storms drawn on a map. X is the square from 0 to 2, with A inside it and B beside it."""

import json

import pytest

import airslack
from airslack import Capacity, InputError, InputWarning, Storm
from airslack.model.maps import feature
from tiny import at, queue

pytestmark = pytest.mark.filterwarnings("error::airslack.InputWarning")
TIMES = {"from": "2030-01-01 06:15", "until": "2030-01-01 00:45 America/Chicago"}


def box(west, east, south=-1, north=3):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [ring]}


def day(west=0):
    features = [
        feature("X", "sector", box(west, west + 2, 0, 2)),
        feature("A", "airport", {"type": "Point", "coordinates": [west + 0.25, 1]}),
        feature("B", "airport", {"type": "Point", "coordinates": [west + 5, 1]}),
    ]
    limits = [Capacity("*", kind, 20, 15) for kind in ("departure", "entry", "arrival")]
    return queue(2, limits).replace(geometry={"type": "FeatureCollection", "features": features})


@pytest.fixture
def drawn(tmp_path):
    def drawn(geometry, **properties):
        storm = {"type": "Feature", "properties": properties, "geometry": geometry}
        (tmp_path / "storm.json").write_text(json.dumps(storm))
        return tmp_path / "storm.json"

    return drawn


def left(scenario, storms):
    return {row.location: row.capacity for row in airslack.changes_for(scenario, storms).capacities}


@pytest.mark.parametrize(
    ("west", "east", "expected"),
    [
        (-1, 6, {"A": 8, "X": 8, "B": 8}),
        (-1, 1, {"A": 8, "X": 14}),
        (1.5, 3, {"X": 17}),
        (2, 6, {"B": 8}),  # it only touches X
    ],
)
def test_a_sector_loses_by_the_area_covered(drawn, west, east, expected):
    assert left(day(), drawn(box(west, east), share="40%")) == expected


@pytest.mark.parametrize(
    "properties",
    [{"share": 0.4}, {"share": 40}, {"Capacity": "40 %"}, {"percent": 40, "fill-opacity": 0.5}],
)
def test_the_share_may_be_written_in_several_ways(drawn, properties):
    assert left(day(), drawn(box(4, 6), **properties)) == {"B": 8}


def test_an_outline_may_cross_itself_or_the_date_line():
    bow = {"type": "Polygon", "coordinates": [[[0, 0], [2, 2], [2, 0], [0, 2], [0, 0]]]}
    assert left(day(), [Storm(bow, 40)]) == {"A": 8, "X": 14}
    assert left(day(-180), [Storm(box(179, 181), 40)]) == {"A": 8, "X": 14}


def test_storms_that_overlap_multiply():
    assert left(day(), [Storm(box(4, 6), 50)] * 2) == {"B": 5}


def test_a_storm_of_0_percent_empties_a_sector_even_without_limits(drawn):
    scenario = day().replace(capacities=[], max_delay_min=60)
    plan = airslack.solve(scenario, capacities=drawn(box(-1, 3), share="0%", **TIMES))
    assert plan.windows["opens"].min() == at(45)


def test_the_plan_keeps_the_outline_and_the_rows(drawn, tmp_path):
    plan = airslack.solve(day(), capacities=[drawn(box(4, 6), share="40%", name="Cell", **TIMES)])
    plan.write(tmp_path / "plan")
    changes = airslack.read_plan(tmp_path / "plan").summary.changes
    assert changes == plan.summary.changes and "'Cell' leaves 40%" in changes.notes[0]
    assert set(changes.capacities) == {  # nobody leaves B today, but a re-plan may add a flight
        Capacity("B", kind, 8, 15, None, at(15), at(45)) for kind in ("departure", "arrival")
    }
    (outline,) = changes.outlines
    assert outline["geometry"]["type"] == "Polygon"
    assert outline["properties"] == {
        "from": "2030-01-01T06:15:00Z",
        "until": "2030-01-01T06:45:00Z",
        "share": 0.4,
        "name": "Cell",
    }


@pytest.mark.parametrize(
    ("geometry", "properties", "message"),
    [
        (box(0, 1), {}, "has no share"),
        (box(0, 1), {"capacity": 5}, "capacity is '5'"),
        (box(0, 1), {"share": "-30%"}, "share is '-30%'"),
        (box(0, 1), {"share": "130%"}, "its share is 130%"),
        (box(0, 1), {"share": "50%", "from": "14:00"}, "from is '14:00'"),
        (box(0, 1), {"share": "50%", "start": "2030-01-02", "end": "2030-01-01"}, "not after"),
        ({"type": "Point", "coordinates": [1, 1]}, {"share": "50%"}, "encloses no area"),
    ],
)
def test_an_unclear_storm_names_its_feature(drawn, geometry, properties, message):
    with pytest.raises(InputError, match=f"storm.json, feature 1: .*{message}"):
        left(day(), drawn(geometry, **properties))


def test_a_storm_needs_a_map():
    with pytest.raises(InputError, match=r"Add map\.geojson"):
        left(queue(), [Storm(box(0, 1), 50)])


@pytest.mark.parametrize(
    ("scenario", "geometry", "properties", "message"),
    [
        (day(), box(40, 41), {}, "covers no place"),
        (day(), box(0, 1), {"top_fl": 300}, "sectors without levels at every height: X"),
        (day(), box(0, 1), {"severity": 3}, "'severity' is not used"),
        (day(), box(0, 1), {"from": "2030-01-02 06:00"}, "nothing flies from 2030-01-02"),
        (day().replace(capacities=[]), box(4, 6), {}, "no limit to cut at B"),
    ],
)
def test_what_a_storm_cannot_do_is_said(drawn, scenario, geometry, properties, message):
    with pytest.warns(InputWarning, match=message):
        left(scenario, drawn(geometry, share="50%", **properties))
