"""Whom a measure binds, and what it is called. Four flights leave for ORD at 06:10 and 06:30."""

import pytest

import airslack
from airslack import Capacity, Flight, InputError, InputWarning, Route, Scenario, Settings
from tiny import START, at

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")
FLIGHTS = {"UA1": ("DEN", 10), "AA1": ("DEN", 10), "UA2": ("MSP", 30), "UA3": ("LAX", 30)}
CENTRES = {"ZDV": ("DEN",), "ZMP": ("MSP",), "ZLA": ("LAX",)}
STOP = """ATCSCC ADVZY 041 ORD/ZAU 01/01/2030 CDM GROUND STOP
CTL ELEMENT: ORD
GROUND STOP PERIOD: 01/0600Z - 01/0700Z
"""
END = "ATCSCC ADVZY 044 ORD/ZAU 01/01/2030 CDM GS CNX\nGS CNX PERIOD: 01/0640Z - 01/0900Z\n"
WHOLE, ENDED = (
    {"UA1": 50, "AA1": 50, "UA2": 30, "UA3": 30},
    {
        "UA1": 30,
        "AA1": 30,
        "UA2": 10,
        "UA3": 10,
    },
)
NAME = "ground stop for ORD, advisory 041"


def day(areas=CENTRES, landing=None):
    ends = {
        name: (origin, (landing or {}).get(name, "ORD")) for name, (origin, _) in FLIGHTS.items()
    }
    flights = [
        Flight(name, *ends[name], at(minute), "-".join(ends[name]), extra={"airline": name[:2]})
        for name, (_, minute) in FLIGHTS.items()
    ]
    routes = [Route("-".join(pair), [(*pair, 60)]) for pair in sorted(set(ends.values()))]
    return Scenario(flights, routes, settings=Settings(start=START, max_delay_min=240), areas=areas)


def held(*events, scenario=None, **options):
    scenario = scenario or day()
    changes = airslack.changes_for(scenario, events, **options)
    plan = airslack.solve(scenario, capacities=changes)
    assert not airslack.check_plan(scenario, plan)
    return dict(
        plan.flights.filter(plan.flights["ground_delay_min"] > 0)[
            "flight", "ground_delay_min"
        ].rows()
    )


def test_a_stop_is_one_cause_everywhere(tmp_path):
    scenario = day()
    calm, plan = airslack.solve(scenario), airslack.solve(scenario, capacities=STOP)
    plan.write(tmp_path)
    plan = airslack.read_plan(tmp_path)
    assert plan.causes()["cause", "delay_caused_min"].rows() == [(NAME, 160)]
    assert f"by delay caused: {NAME}" in str(plan) and "DEN" not in str(plan)
    assert NAME in str(airslack.explain(scenario, plan, "UA1"))
    assert f"adds {NAME}" in str(airslack.compare(calm, plan))
    best = airslack.advise(scenario, plan).row(0, named=True)
    assert NAME in best["remedy"]
    assert (best["ground_delay_saved_min"], best["flights_no_longer_held"]) == (160, 4)


def test_a_long_measure_is_tried_an_hour_shorter():
    plan = airslack.solve(day(), capacities=STOP.replace("0700Z", "0830Z"))
    best = airslack.advise(day(), plan).row(0, named=True)
    assert (best["remedy"], best["ground_delay_saved_min"]) == (f"End {NAME} an hour sooner", 240)


def test_a_users_row_can_name_its_measure_and_its_airline():
    row = Capacity("*", "departure", 0, 5, None, START, at(60), airline="AA", measure="IT outage")
    assert held(row) == {"AA1": 50}
    assert "IT outage" in str(airslack.solve(day(), capacities=[row]))
    with pytest.warns(InputWarning, match="airline 'AAL' matches no flight"):
        airslack.changes_for(day(), Capacity("*", "departure", 0, 5, airline="AAL"))


@pytest.mark.parametrize(
    ("lines", "bound"),
    [
        ("FLT INCL: CARRIER UAL ONLY\nDEP FACILITIES INCLUDED: (Manual) ZDV ZMP", "UA1 UA2"),
        ("FLT INCL: CARRIER AAL ONLY", "AA1"),
        ("COMMENTS: UAL AND SUBS ONLY", "UA1 UA2 UA3"),
        ("DEP FACILITIES INCLUDED: ZLA MSP", "UA2 UA3"),
        ("DEP SCOPE: 400", "UA2"),
        ("DEP SCOPE: 400\nADDITIONAL DEP FACILITIES INCLUDED: KLAX", "UA2 UA3"),
        ("DEP SCOPE: 1000\nEXEMPT DEP FACILITIES: ZMP", "UA1 AA1"),
        ("DEP FACILITIES INCLUDED: ZOB", ""),
    ],
)
def test_only_flights_in_its_scope_are_held(lines, bound):
    assert held(STOP + lines) == {name: WHOLE[name] for name in bound.split()}


def test_an_area_lists_those_who_fly_for_a_carrier():
    scenario = day({**CENTRES, "UAL": ("UA", "AA")})
    assert held(STOP + "FLT INCL: CARRIER UAL AND SUBS", scenario=scenario) == WHOLE


def test_a_release_frees_its_centres_alone():
    texts = STOP + "DEP FACILITIES INCLUDED: ZDV ZMP\n", END + "RELEASED FACILITIES: ZMP\n"
    assert held(*texts) == {"UA1": 50, "AA1": 50, "UA2": 10}
    assert held(*texts, scenario=day({})) == held(*texts)  # by the FAA's table of airports
    with pytest.warns(InputWarning, match="leaves 041 standing"):
        assert held(STOP, END + "RELEASED FACILITIES: 12WEST\n") == WHOLE


def test_a_release_of_one_carrier_leaves_the_others_stopped():
    release = END.replace("GS CNX\n", "GROUND STOP CANCELLATION FOR AAL AND SUBS\n")
    assert held(STOP, release) == WHOLE | {"AA1": 30}


@pytest.mark.parametrize(
    "ending",
    [
        END,
        END.replace("GS CNX PERIOD: 01/0640Z - 01/0900Z", "EFFECTIVE TIME:\n010640-010900"),
        END.replace("01/0640Z - 01/0900Z", "01/0640 - 0900"),
        END.replace("GS CNX\n", "GROUND STOP\n"),
        "v" + END,
        END + "COMMENTS: CANCELS ATCSCC ADVZY 041 ORD/ZAU 01/01/2030 CDM GROUND STOP",
        f"Subject: Fwd: {END.splitlines()[0]}\n\n> " + END.replace("\n", "\n> "),
        "Advisory 44 ord 1/1/30 ground stop lifted\nevent time: 06:40",
    ],
)
def test_a_cancellation_however_it_is_written(ending):
    assert held(STOP, ending) == ENDED


@pytest.mark.parametrize("both", ["ORD AND MDW", "ORD/MDW", "ORD, MDW"])
def test_one_advisory_for_two_airports(both):
    scenario, stop = day(landing={"UA3": "MDW"}), STOP.replace(": ORD", f": {both}")
    assert held(stop, scenario=scenario) == WHOLE
    assert held(stop, END + f"DESTINATION AIRPORT: {both}", scenario=scenario) == ENDED


@pytest.mark.parametrize("word", ["OUTLOOK", "POSSIBLE", "CONFERENCE"])
def test_a_title_that_is_not_understood_starts_and_lengthens_nothing(word):
    vague = STOP.replace("041", "050").replace("CDM", word).replace("0700Z", "0900Z")
    assert held(vague) == {} and held(STOP, vague) == WHOLE


def test_an_unreadable_advisory_is_named_and_can_be_skipped():
    text = STOP + STOP.replace("041", "050").replace("01/0600Z", "SOON")
    with pytest.raises(InputError, match=r"advisory 050.*skip_unreadable"):
        held(text)
    with pytest.warns(InputWarning, match="advisory 050.*left out"):
        assert held(text, skip_unreadable=True) == WHOLE


def test_exempt_flights_use_up_a_programmes_rate_and_are_not_held_for_it():
    programme = (
        "ATCSCC ADVZY 007 ORD/ZAU 01/01/2030 CDM GROUND DELAY PROGRAM\n"
        "ARRIVALS ESTIMATED FOR: 01/0700Z - 01/0759Z\nPROGRAM RATE: {}\nDEP SCOPE: ZMP"
    )
    # Those from DEN land at 07:10, and UA3 lands with UA2 at 07:30.
    scenario = day().replace(airborne_weight=3)
    found = [held(programme.format(rate), scenario=scenario) for rate in (24, 12, 4)]
    assert found == [{}, {"UA2": 5}, {"UA2": 30}]


def test_like_warnings_come_once_with_a_count():
    texts = [STOP.replace("041", f"05{k}").replace("CDM", "CDM PROPOSED") for k in range(6)]
    with pytest.warns(InputWarning, match="5 more") as caught:
        airslack.changes_for(day(), texts)
    assert len(caught) == 1


def test_the_summary_names_a_measure_before_worse_causes():
    shut = [Capacity(place, "departure", 0, 5, until=at(200)) for place in ("DEN", "LAX")]
    assert f"by delay caused: {NAME}" in str(
        airslack.solve(day(), capacities=[STOP + "DEP SCOPE: ZMP", *shut])
    )
