"""What the providers of traffic data do in their own ways, on made-up flights."""

import io
import json
import tarfile

import polars as pl
import pytest

import airslack
from made_up import box, flights, leg, sector

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")
TRACK, FLOWN = leg("EDDF", "LFPG"), [("TST1", "EDDF", "LFPG", "12:00", 40)]
ARCHIVE = (
    "ECTRL ID,ADEP,ADES,FILED OFF BLOCK TIME,FILED ARRIVAL TIME,AC Operator,AC Registration\n"
    "1,{},LFPG,16-05-2030 10:00:00,16-05-2030 10:50:00,{},ZZAAA\n"
)


def points(*rows):
    lines = [f"1,{k},16-05-2030 10:{m:02}:00,300,50,{lon}" for k, (m, lon) in enumerate(rows)]
    return "\n".join(["ECTRL ID,Sequence Number,Time Over,Flight Level,Latitude,Longitude", *lines])


def test_the_archives_codes_for_no_code(saved):
    files = saved("F.csv", ARCHIVE.format("ZZZZ", "ZZZ")), saved("P.csv", points((0, 8), (40, 3)))
    day = airslack.import_scenario(files).scenario
    assert day.flights[0].origin == "ALOFT" and not day.flights[0].extra.get("airline")
    assert "ZZZZ" not in {row.location for row in day.capacities}


def test_times_in_whole_minutes_have_a_minutes_slack(saved):
    track = points((0, 8.5), (10, 7), (11, 6.6), (20, 5.4), (40, 2.6))
    files = saved("F.csv", ARCHIVE.format("EDDF", "ZZA")), saved("P.csv", track)
    assert airslack.import_scenario(files).account.dropped.is_empty()


def test_a_flight_downloaded_twice_is_one(saved):
    text = TRACK.select(
        Timestamp="timestamp",
        Callsign="callsign",
        Position=pl.format("{},{}", "latitude", "longitude"),
        Altitude="altitude",
    )
    result = airslack.import_scenario([saved("a.csv", text), saved("a (1).csv", text)])
    assert flights(result) == FLOWN and len(result.account.dropped) == len(TRACK)


def test_answers_of_openskys_states(saved):
    files = []
    for time, tail, name, lat, lon, feet, down in TRACK.rows():
        state = [tail, f"{name}    ", "", time, time, lon, lat, 0.3048 * feet, down]
        files.append(saved(f"{time}.json", json.dumps({"time": time, "states": [state]})))
    assert flights(airslack.import_scenario(files)) == FLOWN


def test_an_hour_of_states_in_a_tar(load):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as tar:
        for name, text in (("README.txt", "About the data"), ("states.csv", TRACK.write_csv())):
            member = tarfile.TarInfo(name)
            member.size = len(text)
            tar.addfile(member, io.BytesIO(text.encode()))
    assert flights(load(packed.getvalue(), name="states.csv.tar")) == FLOWN


def test_a_column_beside_the_altitude_gives_its_unit(load):
    metres = TRACK.with_columns(pl.col("altitude") * 0.3048, altitude_unit=pl.lit("m"))
    high = sector("HIGH", box(0, 10, 48, 52), min_fl=200)
    assert "HIGH" in {row.location for row in load(metres, high).scenario.capacities}


def test_each_centre_becomes_an_area_of_its_sectors_and_airports(load):
    east = sector("E1", box(5, 10, 48, 52), centre="EAST")
    west = sector("W1", box(0, 5, 48, 52), centre="WEST")
    areas = load(TRACK, east, west).scenario.areas
    assert areas == {"EAST": ("E1", "EDDF"), "WEST": ("LFPG", "W1")}


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ("airport,rate\nLFPG,40", ("movement", 40, 60)),
        ("airport,Arrivals per quarter hour\nLFPG,9", ("arrival", 9, 15)),
        ("airport,rate,type,period\nLFPG,9,landings,30 min", ("arrival", 9, 30)),
    ],
)
def test_a_rate_counts_what_its_header_or_its_neighbours_say(load, saved, rates, expected):
    day = load(TRACK, airport_rates=saved("rates.csv", rates)).scenario
    assert expected in [
        (r.kind, r.capacity, r.per_min) for r in day.capacities if r.location == "LFPG"
    ]


def test_an_airport_belongs_to_the_centre_that_is_responsible_for_it(load):
    above = sector("S1", box(-84, -80, 26, 30), artcc="ZJX", min_fl=240)
    day = load("flight,origin,destination,departure\nZ1,TPA,JAX,2030-05-06 09:00\n", above).scenario
    assert "TPA" in day.areas["ZMA"] and "JAX" in day.areas["ZJX"]


def test_opensky_states_that_were_polled_into_a_table_are_in_metres(load):
    metres = TRACK.with_columns(pl.col("altitude") * 0.3048, last_contact=0)
    imported = load(metres.rename({"altitude": "baro_altitude"}))
    assert "(baro_altitude) were read as metres" in str(imported.account)
