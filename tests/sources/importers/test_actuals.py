"""Reading recorded delays, and matching them with a scenario's flights."""

from datetime import date

import pytest

import airslack
from airslack import InputError
from airslack.sources.importers.actuals import Actuals, actuals_for, read_delays, read_records
from tiny import queue

BTS = """\
FlightDate,Reporting_Airline,Flight_Number_Reporting_Airline,Origin,Dest,CRSDepTime,DepTime,\
DepDelay,Cancelled,Diverted
2030-01-01,ZZ,1,JFK,ORD,0800,0757,-3,0,0
2030-01-01,ZZ,1,ORD,LAX,1100,1140,40,0,1
2030-01-01,ZZ,2,LAX,JFK,2350,0020,30,0,0
2030-01-01,ZZ,3,JFK,ORD,0900,,,1,0
2030-01-01,ZZ,4,JFK,ORD,0600,0601,1,0,0
2030-01-01,ZZ,4,JFK,ORD,1400,1402,2,0,0
2030-01-02,ZZ,1,JFK,ORD,0800,0939,99,0,0
2030-01-02,ZZ,2,LAX,JFK,2350,2359,9,0,0
2030-01-03,ZZ,1,JFK,ORD,0800,0805,5,0,0
"""


def matched(path, text, scenario, encoding="utf-8", **columns):
    path.write_text(text, encoding)
    return actuals_for(scenario, read_records(path, columns, None))


def without(text, *columns):
    rows = [line.split(",") for line in text.splitlines()]
    return "\n".join(",".join(c for k, c in enumerate(row) if k not in columns) for row in rows)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
@pytest.mark.parametrize(
    ("text", "utc"),
    [(BTS, False), (BTS, True), (without(BTS, 7), False), (without(BTS, 1, 2), False)],
    ids=["as it is", "imported as UTC", "clock times only", "no flight numbers"],
)
def test_the_imported_file_gives_each_flight_its_own_delay(tmp_path, text, utc):
    (path := tmp_path / "week.csv").write_text(text)
    day = airslack.import_scenario(
        path, day=date(2030, 1, 1), keep_cancelled=True, utc=utc
    ).scenario
    actuals = matched(path, text, day)
    delays = [actuals.delay_min.get(flight.name) for flight in day.flights]
    assert delays == [1, -3, None, 40, 2, 30]  # in order of departure, whichever the zone
    assert (actuals.cancelled, actuals.diverted) == ({day.flights[2].name}, 1)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("flight,dep_delay\nF0,12.5\nF1,-2\nF2,\n", "utf-8"),
        ("Flight;Dep delay (min)\r\n F0 ;12,5\r\nF1;-2\r\nF1;-2\r\nF2;n/a\r\n", "utf-8-sig"),
        ("flight\tdelay\tremark\nF0\t12.5 min\tlate\nF1\t-2\t\nGHOST\t7\t\n", "utf-16"),
        (
            "flight,origin,destination,departure,dep_delay\n"
            "F0,A,B,2030-01-01T06:00Z,12.5\nF1,A,B,2030-01-01 06:00,-2\n"
            "F2,B,A,2030-01-01 06:00,3\n",
            "utf-8",
        ),
    ],
)
def test_a_plain_table_as_people_save_it(tmp_path, text, encoding):
    found = matched(tmp_path / "late.csv", text, queue(3), encoding)
    assert found == Actuals({"F0": 12.5, "F1": -2})


def test_columns_can_be_named(tmp_path):
    text, names = "id,late\nF0,4\n", {"flight": "id", "dep_delay": "late"}
    assert matched(tmp_path / "late.csv", text, queue(1), **names) == Actuals({"F0": 4})


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("flight,dep_delay\nF0,4\nF1,soon\n", "row 3: dep_delay is 'soon'"),
        ("flight,dep_delay\nF0,4\nF1,inf\n", "row 3: dep_delay is 'inf'"),
        ("flight,dep_delay\nF0,4\nF1,0\nF0,9\n", "F0 has different delays in rows 2, 4"),
        ("flight,dep_delay,cancelled\nF0,4,0\nF1,0,perhaps\n", "cancelled is 'perhaps'"),
        ("flight,arr_delay\nF0,4\n", "no column of departure delays"),
        ("tail,dep_delay\nN1,4\n", "no column that names the flights"),
        ("flight,dep_delay\n", "match only 0 of the 2"),
    ],
)
def test_what_cannot_be_read_is_refused(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        matched(tmp_path / "late.csv", text, queue(2))


@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
@pytest.mark.parametrize(
    "text",
    [
        "departure,actual_departure\n23/05/2030 10:00,23/05/2030 10:25\n"
        "23/05/2030 23:30,24/05/2030 01:00",
        "FILED OFF BLOCK TIME,ACTUAL OFF BLOCK TIME\n16-05-2030 10:00:00,16-05-2030 10:25:00\n"
        "16-05-2030 23:30:00,17-05-2030 01:00:00",
        "flight,dep_delay\nF0,25\nF1,90\nTotal,115",
        "flight,Delay (s)\nF0,1500\nF1,5400",
        "flight,delay,unit\nF0,25,min\nF1,1.5,h",
        "flight,delay,event\nF0,25,dep\nF0,7,arr\nF1,90,dep",
    ],
)
def test_delays_as_times_in_other_units_and_with_a_total(tmp_path, text):
    (tmp_path / "actuals.csv").write_text(text)
    assert read_delays(tmp_path / "actuals.csv") == [25, 90]


@pytest.mark.parametrize(
    "times",
    [
        ("2030-05-06 14:40", "2030-05-07 03:55"),
        ("2030-05-06 08:40", "2030-05-06 22:55"),
        ("2030-05-06T08:40-06:00", "2030-05-07T03:55Z"),
        ("0840", "2255"),
        ("14:40", "03:55"),
    ],
)
def test_the_scenarios_own_schedule_turns_times_into_delays(load, saved, times):
    schedule = "Z1,DEN,ORD,2030-05-06 08:10\nZ2,ORD,DEN,2030-05-06 23:00\n"
    day = load("flight,origin,destination,departure\n" + schedule).scenario
    path = saved("a.csv", "flight,actual_departure\nZ1,{}\nZ2,{}\n".format(*times))
    assert actuals_for(day, read_records(path, {}, None)).delay_min == {"Z1": 30, "Z2": -5}
