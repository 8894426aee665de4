"""Levels, names and outlines of made-up sectors on the equator."""

import io
import json
import zipfile

import pytest
import shapely

from airslack import InputError, InputWarning
from airslack.sources.importers.account import Account
from airslack.sources.importers.airspace import read_airspace
from made_up import NOON, box, collection, no_warning, sector

CLIMB = [(0, 0, 0), (40, 4, 400)]  # ten levels a minute
AREA = box(-1, 5)
INF = float("inf")


@pytest.fixture
def bands(saved):
    def bands(*properties):
        features = (sector(f"S{k}", AREA, **own) for k, own in enumerate(properties))
        volumes = read_airspace([saved("s.json", collection(*features))], None, Account())
        return [(round(volume.floor, 1), round(volume.ceiling, 1)) for volume in volumes]

    return bands


@pytest.mark.parametrize(
    "properties",
    [
        {"MIN_FLIGHT": 95, "MAX_FLIGHT": 195},
        {"FL_lower": "095", "FL_upper": "195"},
        {"lower": "9,500 ft AMSL", "upper": "FL 195"},
        {"lower": "9.500 ft", "upper": "F195"},
        {"floor": 9500, "max_fl": 195},
        {"floor": "2895.6 m", "ceiling": "19500'"},
        {"min_alt_m": 2895.6, "maxAltitudeFt": 19500},
        {"LOWERLIMIT": "9500", "LOWERUNIT": "FT", "UPPERLIMIT": "195", "UPPERUNIT": "FL"},
        {
            "LOWER_VAL": 9500,
            "LOWER_UOM": "FT",
            "UPPER_VAL": 195,
            "UPPER_UOM": "FL",
            "UPPER_CODE": "STD",
        },
        {"valDistVerLower": 95, "uomDistVerLower": "FL", "valDistVerUpper": 195},
        {"bottom": 2895.6, "top": 5943.6, "unit": "metres"},
        {"lowerLimit": {"value": 9500, "unit": 1}, "upperLimit": {"value": 195, "unit": 6}},
        {
            "lowerCeiling": {"value": 95, "unit": "FL"},
            "upperCeiling": {"value": 19500, "unit": "FT"},
        },
        {"vertical_limits": "FL095 - FL195"},
        {"levels": [95, 195]},
    ],
)
def test_the_ways_that_levels_are_written(bands, properties):
    with no_warning():
        assert bands(properties) == [(95, 195)]


@pytest.mark.parametrize("top", ["UNL", "UNLIM", "Unltd", "unlimited", 999, 99_999, "FL999"])
def test_the_ways_to_say_no_limit(bands, top):
    assert bands({"lower": "SFC", "upper": top}) == [(-INF, INF)]


def test_flight_levels_beside_feet_stay_flight_levels(bands):
    feet = {"floor": 500, "ceiling": 28_500}
    with no_warning():
        assert bands(feet, {"min_fl": 100, "max_fl": 200}) == [(5, 285), (100, 200)]
    with pytest.warns(InputWarning, match="read as FL195, FL400"):
        assert bands(feet, {"floor": 195, "ceiling": 400}) == [(5, 285), (195, 400)]


def test_a_ceiling_one_short_leaves_no_slit(bands):
    assert bands({"min_fl": 100, "max_fl": 244}, {"min_fl": 245}) == [(100, 245), (245, INF)]


@pytest.mark.parametrize("properties", [{"upper": "by NOTAM"}, {"upper": 5, "upper_unit": "km"}])
def test_an_unclear_level_is_refused(bands, properties):
    with pytest.raises(InputError, match=r"\(upper of feature 1\) is unclear"):
        bands(properties)


@pytest.mark.parametrize("properties", [{"Obergrenze": 245}, {"alt2": 245}, {"bis": "FL245"}])
def test_what_looks_like_a_level_is_named(bands, properties):
    with pytest.warns(InputWarning, match=f"look like levels.*{next(iter(properties))}"):
        bands(properties | {"max_capacity": 40, "min_lat": 3})


def test_files_without_levels_are_named_and_can_be_stacked(fly):
    files = {
        "low.json": collection(sector("LOW", box(-1, 4.5)), sector("FAR", box(9, 10), min_fl=5)),
        "high.json": collection(sector("HIGH", AREA)),
        "super.json": collection(sector("SUPER", box(-9, 3.5))),
    }
    with pytest.warns(InputWarning) as caught:
        assert fly(CLIMB, files=files) == [("LOW", 0), ("ALOFT", 40)]
    assert "1 of 2 sectors are without levels, and so hold all levels: LOW" in str(
        caught[0].message
    )
    levels = {"low.json": (0, 100), "high": "10000 ft-UNL", "super.json": "FL300-UNL"}
    with no_warning():
        found = fly(CLIMB, files=files, levels=levels)
    assert found[:-1] == [("LOW", 0), ("HIGH", 10), ("SUPER", 30), ("HIGH", 35)]


@pytest.mark.parametrize(
    ("levels", "message"),
    [("other.json=0-240", "not among --sectors"), ("s.json=240-100", "a higher ceiling")],
)
def test_faulty_levels_flags(cli, saved, levels, message):
    saved("s.json", collection(sector("S", AREA)))
    code, _, errors = cli(
        "import", "t.csv", "--sectors", "s.json", "--levels", levels, "--out", "d"
    )
    assert code == 2 and message in " ".join(errors.split())


def test_half_of_the_sectors_may_lack_a_name(fly):
    assert fly(CLIMB, sector(None, box(-1, 2)), sector("B", box(2, 5)))[:2] == [
        ("unnamed-1", 0),
        ("B", 20),
    ]


def test_namesakes_that_differ_are_named(fly):
    with pytest.warns(InputWarning, match="differ in service: A"):
        fly(CLIMB, sector("A", box(-1, 2), service="radar"), sector("A", box(2, 5), service="none"))
    with no_warning():
        fly(CLIMB, sector("A", AREA, fid=1, max_fl=200), sector("A", AREA, fid=2, min_fl=200))


def test_nest_types_are_respected(fly):
    points = "".join(f"{60 * lat} {60 * lon}\n" for lon, lat in AREA)
    files = {
        "a.are": f"5 0 0 0 0 0 0 0 0 0 0 0 0 0 V1\n{points}",
        "a.sls": "SECTOR + V1 0 999\nUIR + V1 195 660\nDANGER + V1 100 200\n",
    }
    with pytest.warns(InputWarning, match="overlapping airspaces, such as SECTOR and UIR"):
        assert len(fly(CLIMB, files=files)) > 2
    files["a.gsl"] = "S;SECTOR;s;1;_;ES\nA;V1;+;0;999\nS;UIR;u;1;_;FIR\nA;V1;+;195;660\n"
    with no_warning():
        assert fly(CLIMB, files=files) == [("SECTOR", 0), ("ALOFT", 40)]


def zipped_shapefile():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name in ("s.shp", "s.dbf"):
            archive.writestr(name, "x")
    return packed.getvalue()


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (json.dumps({"type": "Topology", "objects": {}}), "TopoJSON"),
        ('<?xml version="1.0"?>\n<kml><Placemark/></kml>', "KML"),
        (b"\x00\x00\x27\x0a" + bytes(90), "a shapefile"),
        # Its bytes hold the time, and each of pytest's workers must give it the same name.
        pytest.param(zipped_shapefile(), "a shapefile", id="zipped"),
        (json.dumps({"sectors": [{"points": []}]}), "JSON without features"),
        ("name,lat,lon\nA,1,2\n", "not airspace"),
    ],
)
def test_other_formats_are_named(fly, content, named):
    with pytest.raises(InputError, match=f"is {named}.*Convert it to GeoJSON"):
        fly(CLIMB, files={"map": content})


PACIFIC = [(0, 178, 300), (15, 179.5, 300), (25, -179.5, 300), (40, -178, 300)]
WITH_BOTH_SIDES = [
    [179, -1],
    [180, -1],
    [-180, -1],
    [-179, -1],
    [-179, 1],
    [-180, 1],
    [180, 1],
    [179, 1],
]


@pytest.mark.parametrize(
    "ring", [box(179, -179), box(179, 181), box(179, -179)[::-1], box(-181, -179), WITH_BOTH_SIDES]
)
def test_outlines_across_the_antimeridian(fly, ring):
    assert fly(PACIFIC, sector("LINE", ring), sector("WORLD", box(-180, 180, -90, 90)))[:3] == [
        ("WORLD", 0),
        ("LINE", 10),
        ("WORLD", 30),
    ]


@pytest.mark.parametrize(
    ("ring", "way", "track"),
    [
        (box(-100, 100), "the long way", CLIMB),
        (box(-180, 20), "the long way", CLIMB),
        ([[-100, -1], [100, -1], [0, 9], [-100, -1]], "the long way", CLIMB),
        (box(110, -110), "across the antimeridian", PACIFIC),
    ],
)
def test_an_edge_of_over_180_degrees_is_read_by_its_winding(fly, ring, way, track):
    with pytest.warns(InputWarning, match=f"running {way}.* in WIDE"):
        assert fly(track, sector("WIDE", ring))[0] == ("WIDE", 0)


@pytest.mark.parametrize("grid", [False, True])
def test_the_map_follows_rfc_7946(load, grid):
    rows = "".join(f"{NOON + 60 * m},a,0,{lon},30000\n" for m, lon, _ in PACIFIC)
    ring = sector("RING", box(170, 190, -9, 9)[::-1], box(175, 185, 3, 5))
    sectors = () if grid else (ring,)
    result = load("time,icao24,lat,lon,altitude\n" + rows, *sectors, grid_degrees=7)
    shapes = [shapely.geometry.shape(f["geometry"]) for f in result.scenario.geometry["features"]]
    assert shapes and (grid or shapes[0].area == pytest.approx(20 * 18 - 10 * 2))
    for polygon in shapely.get_parts(shapes):
        west, _, east, _ = polygon.bounds
        assert polygon.is_valid and polygon.exterior.is_ccw
        assert -180 <= west < east <= 180 and east - west < 180


@pytest.mark.parametrize(("code", "crossed"), [("UNLTD", True), ("MSL", False)])
def test_the_faas_code_beside_a_ceiling_says_if_there_is_none(fly, code, crossed):
    own = sector("X", box(1, 2), UPPER_VAL=-9998, UPPER_CODE=code, LOWER_VAL=0)
    passed = fly(
        [(0, 0, 350), (30, 3, 350)], own, sector("Y", box(2, 3), LOWER_VAL=0, UPPER_VAL=600)
    )
    assert ("X" in [place for place, _ in passed]) == crossed
