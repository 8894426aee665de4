"""One made-up flight, in each way that tracks are saved."""

import gzip
import json
import sys
from datetime import date

import polars as pl
import pytest

import airslack
from airslack import InputError, InputWarning
from airslack.sources.importers import discovery, traffic
from made_up import NOON, box, entries, flights, leg, no_warning, sector

col = pl.col
TRACK = leg("EDDF", "LFPG", stand_min=3)
FLOWN = [("TST1", "EDDF", "LFPG", "12:00", 40)]
RECORDS = TRACK.with_columns(col("timestamp") * 1000).to_dicts()
TIMES = pl.from_epoch("timestamp")
LAYERS = [
    sector(name, box(0, 10, 48, 52), min_fl=floor, max_fl=floor + 200)
    for name, floor in (("LOW", 0), ("HIGH", 200))
]


def layers(result):
    return [place for place, _ in entries(result.scenario)[:-1]]


def readsb():
    points = [
        [at - NOON, lat, lon, "ground" if ground else feet, 300, 90, 0, 0, None]
        for at, _, _, lat, lon, feet, ground in TRACK.rows()
    ]
    points[5][8] = {"flight": "TST1    "}
    return json.dumps({"icao": "abc123", "timestamp": float(NOON), "trace": points})


def flightradar_csv():
    return TRACK.select(
        Timestamp="timestamp",
        Callsign="callsign",
        Position=pl.format("{},{}", "latitude", "longitude"),
        Altitude=col("altitude") * ~col("onground"),
    ).write_csv()


def flightradar_json():
    points = [
        {
            "timestamp": at,
            "latitude": lat,
            "longitude": lon,
            "altitude": {"feet": feet * (not down)},
        }
        for at, _, _, lat, lon, feet, down in TRACK.rows()
    ]
    flight = {"identification": {"callsign": "TST1"}, "airport": None, "track": points}
    return json.dumps({"result": {"response": {"data": {"flight": flight}}}})


SAVED = {
    "records": json.dumps(RECORDS),
    "gzipped records": gzip.compress(json.dumps(RECORDS, indent=1).encode()),
    "a record a line": "\n".join(map(json.dumps, RECORDS)) + "\n",
    "wrapped records": json.dumps({"count": len(RECORDS), "rows": RECORDS}),
    "pandas columns": json.dumps({c.name: dict(enumerate(c)) for c in TRACK}),
    "pandas split": json.dumps({"columns": TRACK.columns, "data": TRACK.rows()}),
    "readsb": readsb(),
    "gzipped readsb": gzip.compress(readsb().encode()),
    "flightradar csv": flightradar_csv(),
    "flightradar json": flightradar_json(),
    "nanoseconds": TRACK.with_columns(col("timestamp") * 10**9),
    "date and clock": TRACK.with_columns(date=TIMES.dt.date(), timestamp=TIMES.dt.time().cast(str)),
    "altitude_baro": TRACK.rename({"altitude": "altitude_baro"}),
    "an altitude of another name": TRACK.rename({"altitude": "Pressure Alt"}).with_columns(alert=0),
    "metres by header": TRACK.with_columns(col("altitude") * 0.3048).rename(
        {"altitude": "Alt (m)"}
    ),
    "ground as a word": TRACK.with_columns(
        altitude=pl.when("onground").then(pl.lit("ground")).otherwise("altitude")
    ).drop("onground"),
}


@pytest.mark.slow
@pytest.mark.parametrize("how", SAVED)
def test_every_format_gives_the_same_flight(load, how):
    with no_warning():
        result = load(SAVED[how], *LAYERS, name="saved")
    assert flights(result) == FLOWN
    assert entries(result.scenario) == entries(load(TRACK, *LAYERS).scenario)
    assert (result.account.read, result.account.kept) == (47, 41)


def test_metres_are_suspected_and_can_be_said(load):
    metres = TRACK.with_columns(col("altitude") * 0.3048)
    with pytest.warns(InputWarning, match="altitude was read as feet.*metres.*altitude_unit=.m"):
        assert layers(load(metres, *LAYERS)) == ["LOW"]
    with no_warning():
        assert layers(load(metres, *LAYERS, altitude_unit="m")) == ["LOW", "HIGH", "LOW"]


def test_an_altitude_that_is_missing_or_in_doubt_is_never_silent(load):
    with pytest.warns(InputWarning, match=r"no column for the altitude \(not read: z\)"):
        load(TRACK.rename({"altitude": "z"}))
    with pytest.warns(InputWarning, match="altitude is empty"):
        account = load(TRACK.with_columns(altitude=None)).account
    assert account.repairs["tracks without any altitude, flown at FL350"] == 1
    with pytest.raises(InputError, match="could be alt_a, alt_b"):
        load(TRACK.rename({"altitude": "alt_a"}).with_columns(alt_b=0))


@pytest.mark.parametrize("newest_first", [False, True])
def test_times_of_day_run_on_past_midnight(load, newest_first):
    late = leg("EDDF", "LFPG", at_min=700).with_columns(timestamp=TIMES.dt.time().cast(str))
    late = late.reverse() if newest_first else late
    result = load(late, day=date(2030, 3, 4))
    assert flights(result) == [("TST1", "EDDF", "LFPG", "23:40", 40)]
    assert result.scenario.flights[0].departure.date() == date(2030, 3, 4)
    with pytest.raises(InputError, match=r"timestamp holds times of day.*`day`"):
        load(late)


def test_a_time_zone_moves_only_times_that_have_none(load):
    local = TRACK.with_columns(timestamp=TIMES)
    assert flights(load(local, time_zone="Asia/Kolkata"))[0][3] == "06:30"
    assert flights(load(TRACK, time_zone="Asia/Kolkata")) == FLOWN
    with pytest.warns(InputWarning, match="`time_zone` has no effect"):
        load(readsb(), time_zone="Asia/Kolkata")


def test_an_unreadable_cell_is_counted_and_a_whole_column_of_them_refused(load):
    records = [*RECORDS[:20], RECORDS[20] | {"altitude": "high"}, *RECORDS[21:]]
    with pytest.warns(InputWarning, match="row 21: altitude is 'high'"):
        assert flights(load(json.dumps(records))) == FLOWN
    with pytest.raises(InputError, match=r"row 2: timestamp is '1893499020 s'"):
        load(TRACK.with_columns(timestamp=pl.format("{} s", "timestamp")))


def test_cells_under_empty_headers_are_no_error(load):
    header, *rows = TRACK.write_csv().splitlines()
    with pytest.warns(InputWarning, match="have no header"):
        assert flights(load("\n".join([f"{header},,", *(f"{row},a,b" for row in rows)]))) == FLOWN


@pytest.mark.parametrize("ends", ["origin,destination", "estDepartureAirport,estArrivalAirport"])
def test_an_opensky_flight_list(load, ends):
    result = load(
        f"icao24,callsign,{ends},firstSeen,lastSeen\n"
        f"abc123,TST1  ,EDDF,LFPG,{NOON},{NOON + 3000}\n"
        f"abc123,TST2  ,LFPG,EDDF,{NOON + 7200},{NOON + 9900}\n"
        f"abc124,TST3  ,,EDDF,{NOON},{NOON + 600}\n"
    )
    found = [(f.name, f"{f.departure:%H:%M}", f.previous) for f in result.scenario.flights]
    assert found == [("TST1", "12:00", None), ("TST3", "12:00", None), ("TST2", "14:00", "TST1")]
    assert result.scenario.flights[1].origin == "ALOFT" and result.account.dropped.is_empty()


@pytest.mark.parametrize(
    "content",
    ["7 FRA CDG 0800\n8 CDG FRA 1000\n", "2\nx;y;z;1;;;\nx;y\n", '{"states": null}', "[]"],
)
def test_an_unknown_layout_is_told_what_can_be_read(load, content):
    with pytest.raises(InputError, match=r"traffic\.csv: is in no layout.*readsb.*so6") as error:
        load(content)
    assert "download" not in str(error.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[{"timestamp": 1},\n{"timestamp": ]', "row 2: is not JSON"),
        (json.dumps(LAYERS[0]), "as `sectors`"),
        ("origin,destination,when\nFRA,CDG,0800\n", r"not read: when\). Name it with `columns"),
        ('{"icao": "abc123", "timestamp": 1, "trace": []}', "no flight is left"),
        (TRACK.head(3), "no flight is left"),
        (TRACK.head(0), "no flight is left"),
    ],
)
def test_what_cannot_be_traffic_says_why(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_a_new_format_is_one_new_file(load, saved, tmp_path, monkeypatch):
    module = """
from airslack.sources.importers.traffic.format import Fit, TrafficFormat
from airslack.sources.importers.traffic.positions import FORMAT as POSITIONS

FORMAT = TrafficFormat(
    "a logbook",
    lambda file, reading: Fit.OWN if file.head.startswith("LOGBOOK") else Fit.NONE,
    lambda files, reading: reading.account.note("A logbook.") or POSITIONS.read(files, reading),
)
"""
    saved("logbook.py", module)
    monkeypatch.setattr(traffic, "__path__", [*traffic.__path__, str(tmp_path)])
    monkeypatch.setattr(traffic, "formats_in", discovery.formats_in.__wrapped__)
    assert "A logbook." in load("LOGBOOK\n" + TRACK.write_csv()).account.notes
    del sys.modules["airslack.sources.importers.traffic.logbook"]


@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
def test_a_flight_that_begins_aloft_is_neither_held_on_the_ground_nor_cancelled(load):
    segments = (
        "A KBOS EHAM B744 100000 103000 350 350 2 Z9 300506 300506 3200 -120 3170 100 9 1 150 0\n"
        "B KBOS EHAM B744 103000 105000 350 0 1 Z9 300506 300506 3170 100 3138 286 9 2 100 0\n"
    )
    day = load(segments, name="day.so6", settings={"cancel_cost": 1}).scenario
    shut = airslack.Capacity("EHAM", "arrival", 0, 5, None, "2030-05-06 10:30", "2030-05-06 11:10")
    flight = airslack.solve(day, capacities=shut).flights.row(0, named=True)
    assert (flight["origin"], flight["ground_delay_min"], flight["airborne_min"]) == (
        "ALOFT",
        0,
        20,
    )
