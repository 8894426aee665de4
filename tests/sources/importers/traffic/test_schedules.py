"""Made-up rows in the layouts that users have."""

import zipfile
from datetime import date

import pytest

import airslack
from airslack import InputError, InputWarning

BTS = (
    "FL_DATE,OP_CARRIER,OP_CARRIER_FL_NUM,TAIL_NUM,ORIGIN,DEST,"
    "CRS_DEP_TIME,CRS_ELAPSED_TIME,CANCELLED,\n"
)


@pytest.fixture
def imported(tmp_path):
    def imported(text, **options):
        (tmp_path / "flights.csv").write_text(text)
        return airslack.import_scenario(tmp_path / "flights.csv", **options)

    return imported


def take_offs(result):
    return [f"{flight.departure:%Y-%m-%d %H:%M}" for flight in result.scenario.flights]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("day", "origin", "clock", "take_off"),
    [
        ("2024-07-01", "JFK", "2400", "2024-07-02 04:15"),
        ("2024-07-01", "JFK", "5", "2024-07-01 04:20"),
        ("2024-07-01", "JFK", "630.0", "2024-07-01 10:45"),
        ("2024-07-01", "JFK", "6:30 PM", "2024-07-01 22:45"),
        ("2024-07-01", "PHX", "1200", "2024-07-01 19:15"),
        ("2024-01-01", "PHX", "1200", "2024-01-01 19:15"),
        ("2024-07-01", "HNL", "2200", "2024-07-02 08:15"),
        ("2024-03-10", "JFK", "0159", "2024-03-10 07:14"),
        ("2024-03-10", "JFK", "0230", "2024-03-10 07:45"),  # a time that never came
        ("2024-03-10", "JFK", "0300", "2024-03-10 07:15"),
        ("2024-11-03", "JFK", "0130", "2024-11-03 05:45"),  # one that came twice
        ("2024-11-03", "JFK", "0200", "2024-11-03 07:15"),
        ("1/2/2025 12:00:00 AM", "JFK", "0900", "2025-01-02 14:15"),
    ],
)
def test_local_times_become_utc(imported, day, origin, clock, take_off):
    assert take_offs(imported(f"{BTS}{day},XX,1,N1,{origin},LAX,{clock},300,0.00,\n")) == [take_off]


@pytest.mark.parametrize("number", ["1162", "1162.0", '"1,162"', "1.162", "1\u202f162"])
def test_a_flight_number_formatted_as_a_number_keeps_its_airline(imported, number):
    result = imported(f"{BTS}2024-07-01,UA,{number},N1,JFK,LAX,0900,360,0,\n")
    assert result.scenario.flights[0].name == "UA1162"


def test_an_overnight_flight_arrives_the_next_day(imported):
    (flight,) = imported(f"{BTS}2024-07-01,XX,1,N1,LAX,JFK,2330,320,0.00,\n").scenario.flights
    assert (flight.name, flight.extra["scheduled_arrival"]) == ("XX1", "2024-07-02T11:50:00Z")


@pytest.mark.filterwarnings("ignore:.*CRS_DEP_TIME is .2575.")
def test_every_row_is_accounted_for_and_tails_become_rotations(imported):
    result = imported(
        BTS
        + "2024-07-01,XX,1,N1,JFK,BOS,0800,70,0,\n"
        + "2024-07-01,XX,1,N1,BOS,DCA,1000,90,0,\n"
        + "2024-07-01,XX,2,N1,DCA,ORD,1100,90,0,\n"  # before it arrives
        + "2024-07-01,XX,3,N1,DEN,LAX,1800,90,0,\n"  # from elsewhere
        + "2024-07-01,XX,3,N1,DEN,LAX,1800,90,0,\n"
        + "2024-07-01,XX,4,N2,JFK,BOS,0900,70,1.00,\n"
        + "2024-07-01,XX,5,N3,Q9Q,BOS,0900,70,0,\n"
        + "2024-07-01,XX,6,N4,JFK,BOS,2575,70,0,\n"
        + "2024-07-05,XX,7,N5,JFK,BOS,0900,70,0,\n",
        day=date(2024, 7, 1),
    )
    links = [(flight.name, flight.previous) for flight in result.scenario.flights]
    assert links == [("XX1", None), ("XX1.2", "XX1"), ("XX2", None), ("XX3", None)]
    account = result.account
    assert (account.read, account.kept, account.other_days) == (9, 4, 1)
    assert account.dropped.select("row", "reason").rows() == [
        (6, "repeats an earlier row"),
        (7, "cancelled"),
        (8, "unknown airport Q9Q"),
        (9, "no readable date and scheduled time"),
    ]


def test_a_month_needs_a_date_and_the_message_lists_the_days(imported):
    rows = "".join(f"2024-07-0{day},XX,1,N1,JFK,BOS,0800,70,0,\n" for day in (1, 2, 3))
    with pytest.raises(InputError, match="`day` from: 2024-07-01, 2024-07-02, 2024-07-03"):
        imported(BTS + rows)


def test_actual_times_are_not_taken_for_scheduled_ones(imported):
    with pytest.raises(InputError, match=r"no scheduled times.*CRSDepTime"):
        imported("FL_DATE,ORIGIN,DEST,DEP_TIME\n2024-07-01,JFK,BOS,0812\n")


def test_nycflights13(imported):
    header = "year,month,day,dep_time,sched_dep_time,carrier,flight,tailnum,origin,dest\n"
    result = imported(
        header + "2013,2,1,612,605,ZZ,9,NA,EWR,IAH\n2013,2,1,NA,700,ZZ,8,NA,LGA,ATL\n"
    )
    assert take_offs(result) == ["2013-02-01 11:20"]
    assert result.account.dropped["reason"].to_list() == ["cancelled"]


def test_any_table_with_mapped_columns_and_icao_codes(imported):
    text = "Von;Nach;Ab\nEDDF;EGLL;13.07.2024 08:00\nlszh;EGLL;2024-07-13T09:00:00Z\n"
    columns = {"origin": "Von", "destination": "Nach", "departure": "Ab"}
    assert take_offs(imported(text, columns=columns, taxi_min=0)) == [
        "2024-07-13 06:00",
        "2024-07-13 09:00",
    ]
    assert take_offs(imported(text, columns=columns, taxi_min=0, utc=True))[0] == "2024-07-13 08:00"
    with pytest.raises(InputError, match=r'columns=\{"origin": "NAME"'):
        imported(text.replace("Ab", "departure"))


@pytest.mark.slow
def test_from_a_zip_to_a_plan_with_capacities_that_leave_it_solvable(cli):
    rows = "".join(f"2024-07-01,XX,{k},,JFK,ORD,0800,150,0,\n" for k in range(40))
    with zipfile.ZipFile("month.zip", "w") as archive:
        archive.writestr("readme.html", "<p>About")
        archive.writestr("On_Time.csv", BTS + rows)
    flags = "--alternatives 2 --capacity-share 0.1 --min-capacity 1 --set max_delay_min=30"
    code, printed, _ = cli("import", "month.zip", "--out", "day", *flags.split())
    assert code == 0 and "Capacities are MODELLED" in printed and "were raised" in printed
    scenario = airslack.read_scenario("day")
    assert (scenario.settings.flexibility, scenario.settings.airborne_weight) == ("fair", 3)
    assert "MODELLED" in scenario.settings.note
    assert sum(leg.tail == "JFK" for leg in scenario.routes[0].legs) > 1
    assert cli("solve", "day", "--out", "plan", "--method", "fpfs")[0] == 0
    assert "JFK" in cli("demand", "day", "--top", 100)[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "day", "flights"),
    [("custom_2024", None, 399), ("kaggle_2015", None, 363), ("prezipped", date(2026, 7, 4), 1)],
)
def test_real_bts_layouts(shared, name, day, flights):
    assert (
        len(airslack.import_scenario(shared / f"data/bts_{name}.csv", day=day).scenario.flights)
        == flights
    )


@pytest.mark.parametrize(
    "text",
    [
        "YEAR,MONTH,DAY_OF_MONTH,ORIGIN,DEST,CRS_DEP_TIME,DEP_TIME,DEP_DELAY,CRS_ARR_TIME\n"
        "2030,5,6,BOS,ORD,0805,0759,-6.00,0945\n",
        "YEAR,MONTH,DAY,AIRLINE,FLIGHT_NUMBER,TAIL_NUMBER,ORIGIN_AIRPORT,DESTINATION_AIRPORT,"
        "SCHEDULED_DEPARTURE,DEPARTURE_TIME,SCHEDULED_TIME,SCHEDULED_ARRIVAL,CANCELLED\n"
        "2030,5,6,ZZ,1,N1,BOS,ORD,805,759,160,945,0\n2030,5,6,ZZ,2,N2,BOS,ORD,5,,160,145,1\n",
        '"Year","Month","DayofMonth","FlightDate","Reporting_Airline","OriginAirportID","Origin",'
        '"OriginCityName","Dest","CRSDepTime","DepTime","Cancelled","CRSElapsedTime",\n'
        '2030,5,6,2030-05-06,"ZZ",1,"BOS","Boston, MA","ORD","0805","0759",0.00,160.00,\n',
    ],
    ids=["chosen columns", "renamed", "prezipped"],
)
def test_made_up_rows_in_the_same_layouts(tmp_path, text):
    (tmp_path / "flights.csv").write_text(text)
    (flight,) = airslack.import_scenario(tmp_path / "flights.csv").scenario.flights
    assert (flight.origin, f"{flight.departure:%F %R}") == ("BOS", "2030-05-06 12:20")


def two_legs(elapsed="120", cancelled="1"):
    return (
        f"{BTS}2024-07-01,XX,1,N1,JFK,BOS,0800,{elapsed},0,\n"
        f"2024-07-01,XX,2,N1,BOS,JFK,0930,120,0,\n2024-07-01,XX,3,N2,JFK,ORD,0900,120,{cancelled},\n"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("elapsed", "cancelled"),
    [("120 min", "Cancelled"), ("2:00", "TRUE"), ("1h 60m", "annulé"), ("2 h", "ja")],
)
def test_typed_cells_mean_what_plain_ones_do(imported, elapsed, cancelled):
    typed, plain = imported(two_legs(elapsed, cancelled)), imported(two_legs())
    assert typed.scenario.flights == plain.scenario.flights
    assert [(f.name, f.previous) for f in typed.scenario.flights] == [("XX1", None), ("XX2", None)]


@pytest.mark.parametrize(
    ("cells", "column"),
    [({"elapsed": "long"}, "CRS_ELAPSED_TIME"), ({"cancelled": "?"}, "CANCELLED")],
)
def test_an_unreadable_cell_is_named_and_counted(imported, cells, column):
    with pytest.warns(InputWarning, match=rf"row \d: {column} is '.+', which cannot be read"):
        account = imported(two_legs(**cells)).account
    assert account.repairs[f"unreadable cells under {column}, not used"] == 1


def test_a_status_can_cancel(imported):
    rows = "JFK,BOS,2030-01-01 08:00,Landed\nJFK,BOS,2030-01-01 09:00,Canceled\n"
    assert imported("from,to,std,status\n" + rows).account.dropped["row"].to_list() == [3]


def test_one_time_zone_for_all(imported):
    rows = "JFK,BOS,2030-07-01 10:00\nLAX,BOS,2030-07-01 10:00\nLAX,SFO,2030-07-01T20:00Z\n"
    text = "origin,destination,departure\n" + rows
    times = take_offs(imported(text, time_zone="America/Chicago", taxi_min=0))
    assert times == ["2030-07-01 15:00", "2030-07-01 15:00", "2030-07-01 20:00"]
    with pytest.raises(InputError, match="America/Chicago"):
        imported(text, time_zone="America/Chicgo")
    with pytest.raises(InputError, match="`utc` and `time_zone`"):
        imported(text, time_zone="America/Chicago", utc=True)


def test_an_airport_is_one_place_under_any_of_its_codes(imported):
    rows = "".join(
        f"{origin},MUC,2030-07-01 10:00\n" for origin in ("SXF", "BER", "EDDB", "TSE", "Q9Q")
    )
    result = imported("origin,destination,departure\n" + rows)
    assert sorted(f.origin for f in result.scenario.flights) == ["BER", "BER", "BER", "NQZ"]
    assert result.account.repairs["mentions of SXF, another code of BER"] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "weights"),
    [
        ("", (0, 0)),
        ("--costs operational", (1, 0.4)),
        ("--costs operational --set detour_weight=2", (1, 2)),
    ],
)
def test_operational_costs(cli, saved, flags, weights):
    assert cli("import", saved("f.csv", two_legs()), "--out", "day", *flags.split())[0] == 0
    settings = airslack.read_scenario("day").settings
    assert (settings.ground_weight, settings.detour_weight) == weights
