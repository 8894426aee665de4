"""Operational costs, own widths, areas and flows, into and out of files."""

from dataclasses import replace

import polars as pl
import pytest
import xlsxwriter

import airslack
from airslack import Capacity, InputError, InputWarning

FILES = {
    "scenario.toml": 'name = "day"\nground_weight = 1\ndetour_weight = 0.4\nreroute = false\n',
    "flights.csv": (
        "flight,origin,destination,departure,route,min_window_min\n"
        "F1,A1,B,2030-01-13T06:00:00Z,one,10\n"
        "F2,A2,B,2030-01-13T06:00:00Z,two,\n"
    ),
    "routes.csv": "route,from,to,minutes,cost\none,A1,X,5,\ntwo,A2,B,20,\none,X,B,10,2.5\n",
    "capacities.csv": (
        "location,kind,capacity,per_min,origin,destination\nWEST,departure,1,15,,\n"
        "B,arrival,1,15,WEST,\n"
    ),
    "areas.csv": "area,location\nWEST,A1\nSKY,X*\nWEST,A2\n",
}


@pytest.fixture
def read(tmp_path):
    def read(old="", new=""):
        for name, text in FILES.items():
            (tmp_path / name).write_text(text.replace(old, new))
        return airslack.read_scenario(tmp_path)

    return read


def test_every_rule_is_read(read):
    day = read()
    assert (day.settings.ground_weight, day.settings.detour_weight) == (1, 0.4)
    assert day.settings.reroute is False
    assert [(f.min_window_min, f.extra) for f in day.flights] == [(10, {}), (None, {})]
    assert [route.costs for route in day.routes] == [{("X", "B"): 2.5}, {}]
    assert [row.flow for row in day.capacities] == [("*", "*"), ("WEST", "*")]
    assert day.areas == {"WEST": ("A1", "A2"), "SKY": ("X*",)}


def test_folders_frames_and_workbooks_round_trip(read, tmp_path):
    day = read()
    day = day.replace(start=day.start)
    airslack.write_scenario(day, tmp_path / "copy")
    assert airslack.read_scenario(tmp_path / "copy") == day
    frames = airslack.scenario_to_frames(day)
    assert airslack.scenario_from_frames(**frames, **vars(day.settings)) == day
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        for name, frame in frames.items():
            frame.with_columns(pl.col(pl.Datetime).dt.replace_time_zone(None)).write_excel(
                book, name
            )
        sheet = book.add_worksheet("settings")
        rows = [("key", "value"), ("reroute", False), ("ground_weight", 1), ("detour_weight", 0.4)]
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    assert airslack.read_scenario(tmp_path / "day.xlsx") == read()


def test_rules_that_are_not_used_leave_no_trace(tmp_path, read):
    airslack.write_scenario(read(), tmp_path / "copy")
    plain = airslack.generate(1, flights=5)
    frames = airslack.scenario_to_frames(plain)
    assert {name: frame.columns[-1] for name, frame in frames.items()} == {
        "flights": "cancel_cost", "routes": "minutes", "capacities": "basis",
    }  # fmt: skip
    airslack.write_scenario(plain, tmp_path / "copy")
    assert not (tmp_path / "copy/areas.csv").exists()
    assert "reroute" not in (tmp_path / "copy/scenario.toml").read_text()


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("False", False), ("no  # today", False), ('"OFF"', False), ("0", False), ("TRUE", True)],
)
def test_booleans_as_people_type_them(read, typed, meant):
    assert read("false", typed).settings.reroute is meant


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("false", "maybe", "scenario.toml: reroute is 'maybe'. Give true or false"),
        ("= 1\n", "= -1\n", "ground_weight is -1"),
        ("0.4", "1e9", "detour_weight is 1000000000"),
        ("2.5", "-2", "routes.csv, row 4: cost is -2"),
        ("2.5", "1e7", "routes.csv, row 4: cost is 10000000"),
        ("2.5", "dear", "routes.csv, row 4: cost is 'dear'"),
        ("one,10", "one,7", "flights.csv, row 2: min_window_min is 7. Give a multiple"),
        ("one,10", "one,0", "flights.csv, row 2: min_window_min is 0"),
        ("one,10", "one,20", "row 2: min_window_min is 20. Give at most max_window_min"),
        ("reroute", "max_extra_duration_min = 5\nreroute", "row 2: .* most max_extra_duration_min"),
        ("SKY,X*", "SKY,", "areas.csv, row 3: location is empty for area 'SKY'"),
        ("SKY,X*", ",X*", "areas.csv, row 3: area is empty"),
        ("WEST,A2", "WEST,SKY", "areas.csv, row 4: area 'WEST' holds the area 'SKY'"),
        ("SKY", "X", "areas.csv, row 3: area 'X' has the name of a place"),
        ("SKY", "SKY?", "areas.csv, row 3: .* wildcard"),
        ("WEST,departure", "SKY,occupancy", "capacities.csv, row 2: occupancy .* area 'SKY'"),
        ("area,location", "area,member", "areas.csv: the column 'location' is missing"),
    ],
)
def test_bad_values_are_refused_at_their_row(read, old, new, message):
    with pytest.raises(InputError, match=message) as raised:
        read(old, new)
    assert len(raised.value.problems) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("WEST,A2", "WEST,A3", "areas.csv, row 4: 'A3' in area 'WEST' matches no place"),
        ("WEST,A2", "West.,A2", "areas.csv, row 4: 'West.' and 'WEST' are counted as two areas"),
        ("15,WEST", "15,WESTT", "capacities.csv, row 3: origin 'WESTT' matches no .* Write 'WEST'"),
        ("15,WEST,", "15,,A1", "capacities.csv, row 3: destination 'A1' matches no"),
        ("per_min,origin,destination", "per_min,origin,ADES", "'ADES' is not used.*'destination'"),
    ],
)
def test_what_matches_nothing_is_warned_of(read, old, new, message):
    with pytest.warns(InputWarning, match=message):
        read(old, new)


def test_a_scenario_in_memory_meets_the_same_rules(read):
    day = read()
    with pytest.raises(InputError, match="area 'WEST' is empty"):
        day.replace(areas={"WEST": []})
    with pytest.raises(InputError, match="not one of its legs"):
        day.replace(routes=[replace(day.routes[0], costs={("A1", "B"): 1}), day.routes[1]])
    with pytest.raises(InputError, match="flights, row 1: min_window_min is 10"):
        day.replace(max_window_min=5)
    with pytest.raises(InputError, match="extra capacities, row 1: occupancy"):
        airslack.solve(day, method="fpfs", capacities=[Capacity("SKY", "occupancy", 1, 5)])


def test_a_plan_records_changes_with_flows(cli, tmp_path):
    airslack.write_scenario(airslack.generate(1, flights=5), "day")
    origin = airslack.read_scenario("day").flights[0].origin
    (tmp_path / "cut.csv").write_text(
        f"location,kind,capacity,per_min,origin\n*,entry,9,15,{origin}"
    )
    flags = "--method", "fpfs", "--set", "reroute=No", "--capacities", "cut.csv"
    assert cli("solve", "day", "--out", "plan", *flags)[0] == 0
    changes = airslack.read_plan("plan").summary.changes
    assert changes.settings == {"reroute": False}
    assert changes.capacities == (Capacity("*", "entry", 9, 15, origin=origin),)
