"""Made-up weather with the properties that services publish, over a sector X from FL100 to 300."""

import json
from contextlib import suppress

import pytest

import airslack
from airslack import Capacity, InputError, InputWarning
from airslack.model.maps import feature
from airslack.sources.events.storms import area_of
from made_up import box, collection, mutated, warned
from tiny import at, queue

pytestmark = pytest.mark.filterwarnings("error::airslack.InputWarning")
SQUARE = {"type": "Polygon", "coordinates": [box(0, 2)]}
SINCE, UNTIL = "2030-01-01T06:00:00Z", "2030-01-01T06:30:00Z"
SIGMET = {"hazard": "CONVECTIVE", "validTimeFrom": SINCE, "validTimeTo": UNTIL}


def cut(*properties, shapes=(), share="50%"):
    sector = feature("X", "sector", SQUARE)
    sector["properties"] |= {"min_fl": 100, "max_fl": 300}
    day = queue(2, [Capacity("X", "entry", 20, 15)])
    away = [feature(name, "airport", {"type": "Point", "coordinates": [9, 0]}) for name in "AB"]
    day = day.replace(geometry={"type": "FeatureCollection", "features": [sector, *away]})
    features = [
        {"type": "Feature", "properties": own, "geometry": shape}
        for own, shape in zip(properties, shapes or [SQUARE] * len(properties), strict=True)
    ]
    weather = {"type": "FeatureCollection", "features": features}
    changes = airslack.changes_for(day, weather, share=share)
    return [(row.capacity, row.since, row.until, row.measure) for row in changes.capacities]


@pytest.mark.parametrize(
    ("properties", "name"),
    [
        (SIGMET | {"seriesId": "12C"}, "convective SIGMET 12C"),
        (
            {"cwsu": "ZAU", "validTimeFrom": at(0).timestamp(), "validTimeTo": at(30).timestamp()},
            "centre weather advisory ZAU",
        ),
        (
            {"event": "Tornado Warning", "onset": SINCE, "ends": UNTIL, "expires": SINCE},
            "Tornado Warning",
        ),
        ({"PHENOM": "SV", "ISSUED": "203001010600", "EXPIRED": "203001010630"}, "weather warning"),
        ({"PHENOM": "FG", "ISSUED": "203001010600", "EXPIRED": "203001010630"}, "weather warning"),
        ({"event": "Ashfall Warning", "onset": SINCE, "ends": UNTIL}, "Ashfall Warning"),
    ],
)
def test_each_service_has_its_own_names_for_times(properties, name):
    assert cut(properties) == [(10, at(0), at(30), name)]


@pytest.mark.parametrize(("top", "left"), [({"top": "FL200"}, 15), ({"altitudeHi1": 45000}, 10)])
def test_a_sector_loses_only_the_levels_below_the_tops(top, left):
    assert cut(SIGMET | top)[0][0] == left


def test_warnings_of_one_storm_do_not_multiply():
    assert cut(SIGMET, SIGMET | {"seriesId": "2"})[0][0] == 10


def test_a_missing_share_is_one_message():
    with pytest.raises(InputError, match=r"nor have 29 more.*share=") as error:
        cut(*[SIGMET] * 30, share=None)
    assert len(error.value.problems) == 1


def test_features_without_an_area_or_outside_the_day_are_counted_and_left_out():
    point = {"type": "Point", "coordinates": [1, 0]}
    with pytest.warns(InputWarning, match="2 without an area"):
        assert cut(*[SIGMET] * 3, shapes=[SQUARE, point, None]) == cut(SIGMET)
    old = {key: value.replace("2030", "2018") for key, value in SIGMET.items()}
    with pytest.warns(InputWarning, match="2 storm features lie outside the day"):
        assert cut(old, old) == []


@pytest.mark.parametrize("odd", [{"validity": "06/0600"}, {"gueltig": SINCE}, {"t1": 1893477600}])
def test_a_time_that_is_not_understood_is_never_all_day(odd):
    with pytest.raises(InputError, match="looks like a time"):
        cut(odd)


@pytest.mark.parametrize(
    ("properties", "reason"),
    [
        ({"rawAirSigmet": "SIGC\nCONVECTIVE SIGMET...NONE\nOUTLOOK VALID"}, "there is no storm"),
        ({"severity": 0}, "there is no storm"),
        ({"rawSigmet": "KZMA SIGMET ECHO 3 CNL SIGMET ECHO 2"}, "not in force"),
        ({"cwsu": "ZAU", "hazard": "IFR"}, "no hazard"),
        ({"airSigmetType": "AIRMET", "hazard": "TURB"}, "no hazard"),
        ({"event": "Flood Warning"}, "no hazard"),
        ({"event": "Flash Flood Warning"}, "no hazard"),  # it has "ash" in it
        ({"event": "Tornado Watch"}, "only an outlook"),
    ],
)
def test_only_a_hazard_in_force_cuts(properties, reason):
    with pytest.warns(InputWarning, match=f"left out: 1 .*{reason}"):
        assert cut(SIGMET | properties) == []


def test_a_bulletins_own_text_gives_what_its_properties_lack():
    raw = "WSUS31 KKCI 010600\nCONVECTIVE SIGMET 7E\nAREA TS. TOPS TO FL200."
    own = {"hazard": "CONVECTIVE", "validTimeTo": [UNTIL], "rawAirSigmet": raw}
    assert cut(own) == [(15, at(0), at(30), "convective SIGMET 7E")]


@pytest.mark.parametrize(
    ("properties", "shape", "reason"),
    [
        (SIGMET, {"type": "Polygon", "coordinates": [[[1, 0]]]}, "damaged"),
        (SIGMET, {"type": "Polygon", "coordinates": [box(0, 1, 95, 96)]}, "damaged"),
        (SIGMET | {"validTimeTo": "soon"}, SQUARE, "cannot be read.*soon"),
        (SIGMET | {"validTimeFrom": None}, SQUARE, "from is missing"),
    ],
)
def test_one_bad_feature_does_not_refuse_a_file(properties, shape, reason):
    with pytest.warns(InputWarning, match=reason):
        assert cut(SIGMET, properties, shapes=[SQUARE, shape])[0][:3] == (10, at(0), at(30))
    with pytest.raises(InputError):
        cut(properties, shapes=[shape])


@pytest.mark.parametrize(("tops", "left"), [("200", 15), (">400", 10), ("<200", 15)])
def test_the_convective_forecast_holds_for_two_hours_around_its_time(tops, left):
    own = {"data": "tcf", "validTime": "20300101_0700", "issueTime": "20300101_0300", "tops": tops}
    with pytest.warns(InputWarning, match="whatever its coverage"):
        assert cut(own) == [(left, at(0), at(120), "convective forecast")]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("reach", [175, 125])
def test_a_storm_across_the_date_line_stays_there(way, reach):
    across = {"type": "Polygon", "coordinates": [box(reach, -reach)[::way]]}
    with pytest.warns(InputWarning, match="covers no place"):
        assert cut(SIGMET, shapes=[across]) == []
    area = area_of(across)
    assert area.area == 4 * (180 - reach) and max(map(abs, area.bounds[::2])) > 180


@pytest.mark.parametrize("share", [0.5, "0.5", 50, "50", "50%"])
def test_a_share_means_the_same_as_a_number_and_as_text(share):
    assert [row[0] for row in cut(SIGMET, share=share)] == [10]


def test_the_share_1_is_refused_as_unclear():
    with pytest.raises(InputError, match='Give "1%" or "100%"'):
        cut(SIGMET, share=1)


@pytest.mark.parametrize("floor", [1e308, float("inf"), "low", [[]]])
def test_a_floor_in_the_map_that_is_no_level_counts_as_none(floor):
    sector = feature("X", "sector", SQUARE)
    sector["properties"] |= {"min_fl": floor, "max_fl": 300}
    day = queue(2, [Capacity("X", "entry", 20, 15)]).replace(geometry={"features": [sector]})
    changes, _ = warned(lambda: airslack.changes_for(day, airslack.Storm(SQUARE, 50)))
    assert [row.capacity for row in changes.capacities] == [10]


@pytest.mark.slow
def test_damaged_weather_gives_a_result_or_an_input_error(fuzzed):
    raw = {"rawAirSigmet": "WSUS31 KKCI 010600\nTOPS TO FL200", "altitudeHi1": 30000}
    forecast = {"data": "tcf", "validTime": "20300101_0700", "tops": ">400"}
    drawn = {"share": "50%", "from": SINCE, "until": UNTIL, "floor": "FL100"}
    features = ({"properties": own, "geometry": SQUARE} for own in (SIGMET | raw, forecast, drawn))
    text = collection(*features)
    day = queue(2, [Capacity("X", "entry", 20, 15)])
    day = day.replace(geometry={"features": [feature("X", "sector", SQUARE)]})

    def damaged(random):
        """Mostly still JSON, or little would reach the reader."""
        for _ in range(20):
            with suppress(ValueError):
                return json.dumps(json.loads(own := mutated(text, random)))
        return own

    endings = fuzzed(damaged, lambda path: airslack.changes_for(day, path, share=50), ".geojson")
    assert endings == {"result", "error"}


# Model-labelled, from each bulletin's own words: how many are hazards, their span, and some tops.
REAL = {
    "centre_advisories.json": (6, "1910-2200", {"ZAB 301": 350, "ZHU 401": 430, "ZMA 403": 450}),
    "no_storms_2024-12-30.geojson": (0, "", {}),
    "sigmets.json": (10, "1955-2155", {"80C": 380, "82C": 350, "84C": 450}),
    "sigmets_2025-06-08.geojson": (17, "1755-1955", {"5W": 370, "83E": None, "84C": 320}),
}


def storms_in(path, ends):
    storms = warned(lambda: airslack.read_capacities(path, share="50%"))[0]
    span = storms and f"{min(s.since for s in storms):%H%M}-{max(s.until for s in storms):%H%M}"
    tops = {end: s.top for end in ends for s in storms if s.name.endswith(f" {end}")}
    return len(storms), span or "", tops


@pytest.mark.parametrize("name", REAL)
def test_real_files(shared, name):
    assert storms_in(shared / "data" / "weather" / name, REAL[name][2]) == REAL[name]


CENTRE = SIGMET | {"cwsu": "ZZZ", "name": "Somewhere", "geom": "AREA", "coords": "1,2,3,4"}
NATIONAL = SIGMET | {"airSigmetType": "SIGMET", "altitudeLow1": None, "movementDir": None}
HEAD = "WSUS31 KKCI 010600 \nSIGE  \nCONVECTIVE SIGMET"


@pytest.mark.parametrize(
    ("features", "found"),
    [
        (
            [
                CENTRE | {"id": "101", "hazard": "IFR", "cwaText": "AREA OF LOW CLOUD."},
                CENTRE
                | {"id": "201", "hazard": "TS", "top": 31000, "cwaText": "ZZZ CWA 201 \nAREA TS."},
            ],
            (1, "0600-0630", {"ZZZ 201": 310}),
        ),
        (
            [
                NATIONAL | {"altitudeHi1": 41000, "rawAirSigmet": f"{HEAD} 1E \nLINE TS."},
                NATIONAL | {"rawAirSigmet": f"{HEAD} 2E \nAREA TS. TOPS TO FL290. \nOUTLOOK"},
            ],
            (2, "0600-0630", {"1E": 410, "2E": 290}),
        ),
        ([NATIONAL | {"severity": 0, "rawAirSigmet": f"{HEAD}...NONE"}] * 3, (0, "", {})),
    ],
)
def test_made_up_files_of_the_same_kinds(tmp_path, features, found):
    shapes = ({"type": "Feature", "properties": own, "geometry": SQUARE} for own in features)
    (tmp_path / "weather.json").write_text(collection(*shapes))
    assert storms_in(tmp_path / "weather.json", found[2]) == found
