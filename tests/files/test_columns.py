"""Tables that must be neither misread in silence nor refused without need."""

from pathlib import Path

import pytest

import airslack
from airslack import Capacity, InputError
from made_up import FILES
from tiny import at


@pytest.mark.parametrize("names", ["start,end", "From,To", "begin_time,Stop (UTC)", "since,till"])
def test_other_names_for_the_times_are_read(read, names):
    row = "A,departure,1,15,2030-01-01 06:00,2030-01-01 06:30"
    scenario, said = read(capacities=f"location,kind,capacity,per_min,{names}\n{row}")
    assert (scenario.capacities[0].since, scenario.capacities[0].until, said) == (at(0), at(30), "")


@pytest.mark.parametrize(
    ("name", "text", "column"),
    [
        (
            "capacities",
            "location,kind,capacity,per_min,from (CDT)\nA,departure,2,15,9",
            "from (CDT)",
        ),
        ("capacities", "location,kind,capacity,per_min,until,end\nA,departure,2,15,,9", "end"),
        ("routes", "route,from,to,minutes,level\nR,A,B,10,350", "level"),
        ("areas", "area,location,active\nPORTS,A,no", "active"),
        ("flights", FILES["flights"].replace("route", "route,Time zone"), "Time zone"),
    ],
)
def test_an_unused_column_is_warned_of(read, name, text, column):
    assert f"{name}.csv: the column {column!r} is not used" in read(**{name: text})[1]


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("flights", "Total,,,,"),
        ("flights", "Grand Total:,3"),
        ("flights", ",,,Summe,3"),
        ("flights", "Source: the timetable"),
        ("routes", "TOTAL,,,70"),
        ("capacities", "Sum,,2,"),
    ],
)
def test_a_total_is_left_out_and_named(read, name, row):
    scenario, said = read(**{name: FILES[name] + row})
    assert scenario == read()[0]
    assert f"{name}.csv, row {FILES[name].count(chr(10)) + 1}: " in said


def test_only_a_total_is_left_out(read):
    assert len(read(flights=FILES["flights"] + "Total,A,B,2030-01-01 06:00,R")[0].flights) == 4
    with pytest.raises(InputError, match="row 5: origin is empty"):
        read(flights=FILES["flights"] + "F9,,,,")


@pytest.mark.parametrize(
    "cell", ["60 min", "60min", "1 h", "1 hour", "0h 60m", "1:00:00", "\uff16\uff10"]
)
def test_a_duration_may_have_its_unit(read, cell):
    scenario, said = read(
        routes=FILES["routes"].replace("60", cell),
        capacities=FILES["capacities"].replace("2,15", f"2 flights,{cell}"),
    )
    assert scenario.capacities == (Capacity("A", "departure", 2, 60),)
    assert (scenario.routes[0].legs[1].minutes, said) == (60, "")


@pytest.mark.parametrize("cell", ["7:30", "60 km", "60 s"])
def test_an_unclear_duration_is_refused(read, cell):
    with pytest.raises(InputError, match=f"row 3: minutes is {cell!r}"):
        read(routes=FILES["routes"].replace("60", cell))


def test_a_setting_may_have_its_unit(read, tmp_path):
    read()
    scenario = airslack.read_scenario(tmp_path, settings={"max_delay_min": "2 h"})
    assert scenario.settings.max_delay_min == 120


@pytest.mark.parametrize(
    ("name", "encoding", "shown"),
    [("Plzeň", "cp1250", "'Plzeò'"), ("Muş", "cp1254", "'Muþ'"), ("Zürich", "cp1252", "")],
)
def test_a_guessed_code_page_is_named_where_it_matters(read, name, encoding, shown):
    said = read(encoding, routes=FILES["routes"].replace("X", name))[1]
    assert (f"read as Windows-1252, with {shown}" in said) if shown else not said


@pytest.mark.parametrize("date", ["2030-01-02", "2029-12-11"])
def test_a_flight_on_a_stray_date_is_named(read, date):
    said = read(flights=f"{FILES['flights']}F9,A,B,{date} 05:00,R")[1]
    assert f"row 5: F9 leaves on {date}" in said


def test_two_full_days_are_no_typo(read):
    second = "".join(f"G{number},A,B,2030-01-02 06:00,R\n" for number in range(2))
    assert not read(flights=FILES["flights"] + second)[1]


@pytest.mark.slow
def test_blocks_shorter_than_a_period_need_only_settings(read, cli):
    with pytest.raises(InputError, match="set both period_min and min_window_min to 1"):
        read(capacities=FILES["capacities"].replace("2,15", "1,3"))
    solve = "solve", ".", "--out", "plan", "--set", "period_min=1"
    assert "min_window_min (5) is longer than per_min (3)" in cli(*solve)[2]
    code, _, said = cli(*solve, "--set", "min_window_min=1")
    assert code == 0 and "Warning" not in said
    assert sorted(airslack.read_plan(Path("plan")).flights["ground_delay_min"]) == [0, 3, 6]
    assert cli("check", ".", "plan")[0] == cli("explain", ".", "plan", "F0")[0] == 0
