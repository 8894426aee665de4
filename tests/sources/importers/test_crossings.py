"""Made-up tracks through made-up sectors, mostly along the equator at a degree in 10 minutes."""

import gzip
import json
import lzma

import pytest

import airslack
from airslack import InputError
from made_up import NOON, box, entries, sector

CLIMB = [(0, 0, 100), (20, 2, 300), (40, 4, 300)]
LEVEL = [(0, 0, 300), (20, 2, 300), (40, 4, 300)]
STACKED = [("LOW", 5), ("HIGH", 14.5), ("EAST", 30), ("ALOFT", 40)]


@pytest.mark.parametrize(
    "levels",
    [
        ("min_fl", "max_fl", 0, 245, 999),
        ("floor", "ceiling", "GND", 24500, "UNL"),
        ("lower", "upper", "SFC", "FL245", "FL660"),
    ],
)
def test_exact_entries_into_stacked_sectors(fly, levels):
    low, high, ground, split, top = levels
    lower = sector("LOW", box(0.5, 3), **{low: ground, high: split})
    upper = sector("HIGH", box(0.5, 3), **{low: split, high: top})
    assert fly(CLIMB, lower, upper, sector("EAST", box(3, 5), **{low: ground})) == STACKED


def test_nest_are_and_sls(fly):
    def outline(name, west, east):
        points = "".join(f"{60 * lat} {60 * lon}\r\n" for lon, lat in box(west, east))
        return f"5 0 0 0 0 0 999 0 0 0 0 0 0 0 {name}\r\n{points}"

    volumes = "LOW + V1 0 245\nHIGH + V1 245 999\nEAST + V2 0 200\nEAST + V2 200 999\n"
    assert (
        fly(CLIMB, files={"a.sls": volumes, "a.are": outline("V1", 0.5, 3) + outline("V2", 3, 5)})
        == STACKED
    )
    with pytest.raises(InputError, match=r"'V1' is in no file"):
        fly(CLIMB, files={"a.sls": volumes})


def test_nest_gar_and_gsl(fly):
    def outline(name, west, east):
        return f"A;{name};5\n" + "".join(f"P;{lat};{lon}\n" for lon, lat in box(west, east))

    sectors = (
        "#;SECTOR;2\nS;LOW;low;1;_;ES\nA;V1;+;0;245\nS;HIGH;high;1;_;ES\nA;V1;+;245;999\n"
        "S;ALL;both;1;_;CS\nA;V1;+;0;100\nS;EAST;east;1;_;ES\nA;V2;+;0;999\n"
    )
    assert (
        fly(
            CLIMB,
            files={"a.gar": "7\n" + outline("V1", 0.5, 3) + outline("V2", 3, 5), "a.gsl": sectors},
        )
        == STACKED
    )


def test_the_smallest_of_overlapping_sectors_wins_and_a_hole_is_left_and_re_entered(fly):
    assert fly(LEVEL, sector("BIG", box(-1, 5)), sector("SMALL", box(1, 2)))[:3] == [
        ("BIG", 0),
        ("SMALL", 10),
        ("BIG", 20),
    ]
    assert fly(LEVEL, sector("RING", box(-1, 5), box(1, 2, -0.5, 0.5)))[:2] == [
        ("RING", 0),
        ("RING", 20),
    ]


def test_a_clip_of_seconds_is_no_entry(fly):
    sectors = sector("BIG", box(-1, 5)), sector("SLIVER", box(1, 1.05))
    assert fly(LEVEL, *sectors) == [("BIG", 0), ("ALOFT", 40)]
    assert fly(LEVEL, *sectors, min_stay_s=10)[1] == ("SLIVER", 10)


def test_an_invalid_ring_is_mended(fly):
    bow_tie = [[1, -1], [3, 0.5], [3, -0.5], [1, 0.9], [1, -1]]
    assert fly(LEVEL, sector("TIE", bow_tie))[0] == ("TIE", 10)


def test_the_antimeridian(fly):
    track = [(0, 178, 300), (15, 179.5, 300), (25, -179.5, 300), (40, -178, 300)]
    assert fly(track, sector("LINE", box(179, -179)), sector("EAST", box(-179, -170)))[:2] == [
        ("LINE", 10),
        ("EAST", 30),
    ]


def test_the_naming_property_can_be_chosen(fly):
    assert fly(LEVEL, sector("X", box(1, 5), unit="ACC"), sector_name="unit")[0] == ("ACC", 10)
    with pytest.raises(InputError, match="`sector_name` from: name, unit"):
        fly(LEVEL, sector("X", box(1, 5), unit="ACC"), sector_name="title")


def test_opensky_gives_metres_and_one_aircraft_may_fly_twice(tmp_path):
    rows = [
        f"{NOON + 60 * m},abc123,0,{m % 100 / 10},TST1 ,False,9000" for m in (0, 10, 20, 200, 210)
    ]
    (tmp_path / "states.csv").write_text(
        "\n".join(["time,icao24,lat,lon,callsign,onground,baroaltitude", *rows])
    )
    (tmp_path / "s.json").write_text(
        json.dumps(sector("HIGH", box(0.5, 3), min_fl=290, max_fl=300))
    )
    scenario = airslack.import_scenario(
        tmp_path / "states.csv", sectors=tmp_path / "s.json"
    ).scenario
    assert [flight.name for flight in scenario.flights] == ["TST1", "TST1.2"]
    assert entries(scenario)[0] == ("HIGH", 5)


def test_so6_across_midnight_with_an_overflight_and_a_bad_line(cli, tmp_path):
    lines = [
        "a EDDF EGLL A320 235000 001000 0 200 0 TST1 300101 300102 3002 514 3060 360 1 0 0 0",
        "b EDDF EGLL A320 001000 005000 200 0 0 TST1 300102 300102 3060 360 3088 -27 1 0 0 0",
        "c OMDB EDDF B777 220000 223000 380 10 0 TST2 300101 300101 2880 840 3002 515 2 0 0 0",
        "d cut short",
    ]
    (tmp_path / "day.so6.xz").write_bytes(lzma.compress("\r\n".join(lines).encode()))
    (tmp_path / "a.json").write_text(json.dumps(sector("W", box(-2, 6, 45, 55))))
    (tmp_path / "b.json").write_text(json.dumps(sector("E", box(6, 20, 45, 55))))
    assert cli("import", "day.so6.xz", "--sectors", "a.json", "b.json", "--out", "day")[0] == 0
    scenario = airslack.read_scenario("day")
    assert [(f.name, f.origin, f.destination) for f in scenario.flights] == [
        ("TST2", "ALOFT", "EDDF"),
        ("TST1", "EDDF", "EGLL"),
    ]
    assert [leg[1:] for leg in scenario.routes[1].legs] == [("E", 0), ("W", 20), ("EGLL", 40)]
    assert "d cut short" in (tmp_path / "day/dropped.csv").read_text()
    assert all(row.location != "ALOFT" for row in scenario.capacities)


def archive_file(path, header, *rows):
    lines = [",".join(f'"{cell}"' for cell in row.split(",")) for row in (header, *rows)]
    path.write_bytes(gzip.compress("\n".join(lines).replace("@", "01-03-2023 ").encode()))
    return path


@pytest.fixture
def archive_flights(tmp_path):
    header = (
        "ECTRL ID,ADEP,ADEP Latitude,ADEP Longitude,ADES,ADES Latitude,ADES Longitude,"
        "FILED OFF BLOCK TIME,FILED ARRIVAL TIME,AC Operator,AC Registration"
    )
    return archive_file(
        tmp_path / "Flights.csv.gz",
        header,
        "7,EDDF,50.03,8.57,EGLL,51.47,-0.45,@06:00:00,@07:20:00,TST,DAAAA",
    )


def test_the_archive_with_crossings_is_day_first(archive_flights, tmp_path):
    crossings = archive_file(
        tmp_path / "FIRs.csv.gz",
        "ECTRL ID,Sequence Number,FIR ID,Entry Time,Exit Time",
        "7,0,TAXI_OUT,@06:00:00,@06:12:00",
        "7,1,EDGGFIR,@06:12:00,@06:30:00",
        "7,2,EBURUIR,@06:30:00,@06:30:08",
        "7,3,EDGGFIR,@06:30:08,@06:42:00",
        "7,4,EGTTFIR,@06:42:00,@07:20:00",
        "7,5,TAXI_IN,@07:20:00,@07:25:00",
        "8,1,EGTTFIR,@06:42:00,@07:20:00",
    )
    result = airslack.import_scenario([crossings, archive_flights])
    assert f"{result.scenario.flights[0].departure:%Y-%m-%d %H:%M}" == "2023-03-01 06:12"
    assert entries(result.scenario) == [("EDGGFIR", 0), ("EGTTFIR", 30), ("EGLL", 68)]
    assert result.account.dropped["row"].to_list() == [8]
    with pytest.raises(InputError, match="Add the Flights_ file"):
        airslack.import_scenario(crossings)


def test_the_archive_with_points_or_alone(archive_flights, tmp_path):
    points = archive_file(
        tmp_path / "Points.csv.gz",
        "ECTRL ID,Sequence Number,Time Over,Flight Level,Latitude,Longitude",
        "7,0,@06:00:00,0,50.03,8.57",
        "7,1,@06:10:00,0,50.03,8.57",
        "7,2,@06:40:00,300,51,4",
        "7,3,@07:20:00,0,51.47,-0.45",
    )
    scenario = airslack.import_scenario([archive_flights, points], grid_degrees=4).scenario
    assert f"{scenario.flights[0].departure:%d %b %H:%M}" == "01 Mar 06:10"
    assert ("48N0E", 30) in entries(scenario) and entries(scenario)[-1] == ("EGLL", 70)
    assert (
        f"{airslack.import_scenario(archive_flights).scenario.flights[0].departure:%H:%M}"
        == "06:15"
    )


@pytest.mark.parametrize("airspace", ["FIR", "AUA"])
def test_actual_crossings_go_with_actual_times(tmp_path, airspace):
    header = "ECTRL ID,ADEP,ADES,FILED OFF BLOCK TIME,FILED ARRIVAL TIME,"
    flights = archive_file(
        tmp_path / "Flights.csv.gz",
        header + "ACTUAL OFF BLOCK TIME,ACTUAL ARRIVAL TIME",
        "7,EDDF,EGLL,@06:00:00,@07:20:00,@08:00:00,@09:25:00",
    )
    rows = ["7,1,ONE,@08:15:00,@08:45:00", "7,2,TWO,@08:45:00,@09:10:00"]
    if airspace == "FIR":
        rows += ["7,0,TAXI_OUT,@08:00:00,@08:15:00", "7,3,TAXI_IN,@09:25:00,@09:30:00"]
    header = f"ECTRL ID,Sequence Number,{airspace} ID,Entry Time,Exit Time"
    crossings = archive_file(tmp_path / "Actual.csv.gz", header, *rows)
    scenario = airslack.import_scenario([flights, crossings]).scenario
    assert f"{scenario.flights[0].departure:%H:%M}" == "08:15"
    assert entries(scenario) == [("ONE", 0), ("TWO", 30), ("EGLL", 70)]


def test_named_columns_outrank_the_archives_id(load):
    columns = {"origin": "A", "destination": "B", "departure": "T"}
    result = load("ECTRL ID;A;B;T\n7;EDDF;EGLL;13.07.2030 08:00\n", columns=columns, utc=True)
    assert [(f.name, f"{f.departure:%H:%M}") for f in result.scenario.flights] == [("7", "08:15")]
