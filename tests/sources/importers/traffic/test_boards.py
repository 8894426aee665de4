"""Made-up boards of arrivals."""

from datetime import timedelta

import pytest

from airslack import InputError
from airslack.support.times import parse_time

ROWS = [
    ("2030-05-06", "ZZ1", "NRT", "2030-05-06T16:02Z", "09:02"),
    ("2030-05-06", "ZZ2", "LAX", "2030-05-07T05:30Z", "22:30"),
    ("2030-05-07", "ZZ3", "LAX", "2030-05-07T15:00Z", "08:00"),
]
BOARDS = {
    "date,flight,origin,destination,scheduled_arrival": "{0},{1},{2},SEA,{3}",
    "Flight,From,To,Scheduled arrival": "{1},{2},SEA,{3}",
    "date,flight,origin,destination,STA": "{0},{1},{2},SEA,{4}",
    "flight,origin,destination,arrival": "{1},{2},SEA,{0} {4}",
}


def board(header):
    return "\n".join([header, *(BOARDS[header].format(*row) for row in ROWS)])


def landings(day):
    timings = day.timings
    return {
        name: f"{day.time_of(t.departure + t.shortest):%d %H:%M}" for name, t in timings.items()
    }


@pytest.mark.parametrize("header", BOARDS)
def test_the_day_is_the_local_day_of_arrival(load, header):
    imported = load(board(header), day="2030-05-06")
    assert landings(imported.scenario) == {"ZZ1": "06 15:55", "ZZ2": "07 05:25"}
    first = imported.scenario.flights[0]
    assert 8 < (parse_time(ROWS[0][3]) - first.departure) / timedelta(hours=1) < 11
    assert not imported.scenario.capacities and "other_traffic" in str(imported.account)


def test_the_time_to_the_gate_and_the_column_can_be_given(load):
    text = board(next(iter(BOARDS))).replace("scheduled_arrival", "Due")
    day = load(text, day="2030-05-07", columns={"arrival": "Due"}, taxi_in_min=20).scenario
    assert landings(day) == {"ZZ3": "07 14:40"}


def test_a_board_must_name_its_airport(load):
    with pytest.raises(InputError, match="does not name its airport"):
        load("flight,origin,scheduled_arrival\nZZ1,LAX,2030-05-06 09:00\n")


def test_a_download_from_bts_without_departures_is_no_board(load):
    with pytest.raises(InputError, match="download it again"):
        load("FL_DATE,ORIGIN,DEST,ARRIVAL_TIME\n2030-05-06,LAX,SEA,0900\n")


def test_an_import_from_bts_says_what_it_lacks_until_that_is_allowed_for(load):
    text = "FL_DATE,ORIGIN,DEST,CRS_DEP_TIME\n2030-05-06,LAX,SEA,0900\n"
    assert "BTS lacks" in str(load(text).account)
    assert "BTS lacks" not in str(load(text, settings={"other_traffic": 0.2}).account)
