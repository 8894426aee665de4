"""A day's advisories in their order. Made-up flights leave for ORD each 10 minutes from 06:00."""

from random import Random

import pytest

import airslack
from airslack import Flight, Route, Scenario, Settings
from airslack.model.advised import table_of
from airslack.model.capacities.blocks import NO_LIMIT, Blocks
from made_up import mutated
from tiny import START, at

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")
# MSP is in ORD's first tier, DEN in its second, and LAX in neither.
ORIGINS = "MSP", "DEN", "LAX"


def day(minutes=(20,), destinations=("ORD",)):
    flights = [
        Flight(f"{airline} {a}-{b} {m}", a, b, at(m), a + b, extra={"airline": airline})
        for m in minutes
        for airline in ("UA", "AA")
        for a in ORIGINS
        for b in destinations
    ]
    routes = [Route(a + b, [(a, b, 60)]) for a in ORIGINS for b in destinations]
    rules = Settings(start=START, max_delay_min=600, airborne_weight=3)
    return Scenario(flights, routes, settings=rules)


def advisory(number, sent, title, *lines, place="ORD/ZAU"):
    head = f"ATCSCC ADVZY {number:03} {place} 01/01/2030 {title}"
    return "\n".join([head, *lines, f"EFFECTIVE TIME: 01{sent}-011200", ""])


def stop(number=10, sent="0600", until="0800", scope="ZMP ZDV ZLA", *more):
    period = f"GROUND STOP PERIOD: 01/0600Z - 01/{until}Z"
    return advisory(
        number, sent, "CDM GROUND STOP", period, f"DEP FACILITIES INCLUDED: {scope}", *more
    )


def by_hand(title, airport="ORD", number=11, sent="0600", *more):
    lines = "EVENT TIME: 01/0600 - 01/0700", f"DESTINATION AIRPORT: {airport}", *more
    return advisory(number, sent, title, *lines, place="DCC")


def programme(comments="", number=20, sent="0630", rate=120):
    lines = "ARRIVALS ESTIMATED FOR: 01/0700Z - 01/0959Z", f"PROGRAM RATE: {rate}"
    return advisory(number, sent, "CDM GROUND DELAY PROGRAM", *lines, f"COMMENTS: {comments}")


def release(facilities, number=30, sent="0630", remarks=""):
    lines = f"RELEASED FACILITIES: {facilities}", f"REMARKS: {remarks}"
    return advisory(number, sent, "ORD GROUND STOP CANCELLATION", *lines)


def held(*texts, scenario=None):
    """The minutes for MSP, DEN and LAX: of UA, and then of AA."""
    plan = airslack.solve(scenario or day(), capacities=texts, method="casa")
    return plan.flights["ground_delay_min"].to_list()


def alarms(*texts):
    return airslack.changes_for(day(), texts).caveats


def test_a_revision_changes_nothing_before_it_was_sent():
    first, revised = stop(scope="ZMP ZDV"), stop(14, "0700", "0830", "ZDV ZLA")
    assert held(first, revised) == held(revised, first) == [40, 130, 0] * 2


def test_a_stop_does_not_bind_a_flight_that_had_left():
    assert held(stop(sent="0622")) == [0] * 6


@pytest.mark.parametrize(
    ("facilities", "minutes"),
    [
        ("1ST TIER", [10, 100, 100]),
        ("2ND TIER + CZY", [10, 10, 100]),
        ("Second-tier", [10, 10, 100]),
        ("1ST TIER AND ZLA", [10, 100, 10]),
        ("ALL EXCEPT ZDV", [10, 100, 10]),
    ],
)
def test_a_release_by_tier(facilities, minutes):
    assert held(stop(), release(facilities)) == minutes * 2


def test_a_tier_is_a_scope_and_its_release_ends_the_stop():
    assert held(stop(scope="(1stTier)")) == [100, 0, 0] * 2
    assert held(stop(scope="(2ndTier) ZMP ZDV ZLA"), release("2ND TIER")) == [10] * 6


def test_a_cancellation_may_keep_some_centres_stopped():
    assert held(stop(), release("ALL", remarks="ZDV REMAINS IN STOP.")) == [10, 100, 10] * 2


@pytest.mark.parametrize(
    ("comments", "minutes"),
    [
        ("THE GROUND STOP IS CANCELLED. LOW POP UP.", [10, 10, 10]),
        ("ARR 27L. GS CNX", [10, 10, 10]),
        ("1ST TIER STOP CX.", [10, 100, 100]),
        ("STOP TO ORD LIFTED FOR ZLA AND ZMP.", [10, 100, 10]),
        ("ZDV REMAINS IN STOP DUE TO TSTMS. ALL OTHERS RELEASED FROM STOP.", [10, 100, 10]),
        ("GROUND STOP CANCELLED EXCEPT ZDV.", [10, 100, 10]),
        ("MDW GROUND STOP CANCELLED.", [100] * 3),
        ("THE STOP IS NOT CANCELLED.", [100] * 3),
        ("STOP WILL BE CANCELLED AT 0700Z.", [100] * 3),
    ],
)
def test_comments_may_end_a_stop(comments, minutes):
    assert held(stop(), programme(comments)) == minutes * 2


def test_a_comment_on_a_stop_that_does_nothing_is_named():
    assert "changes no ground stop" in alarms(stop(), programme("EXPECT THE STOP TO END."))[0]


@pytest.mark.parametrize(
    "title",
    [
        "UAL MAINLINE AND SUBS ORD GROUND STOP",
        "UNITED AIRLINES GROUND STOP FOR ORD DUE TO ICE",
        "ORD GS UAL ONLY",
        "UAL CUSTOMER ORD GROUND STOP",
    ],
)
def test_a_stop_for_one_airline_under_a_title_typed_by_hand(title):
    assert held(by_hand(title)) == [40] * 3 + [0] * 3


def test_an_airlines_stop_stands_beside_the_general_one():
    own, general = by_hand("UAL AND SUBS ORD GROUND STOP"), stop(12, "0610", "0630", "ZMP")
    assert held(own, general) == [40, 40, 40, 10, 0, 0]
    both = programme("UAL MAIN AND SUBS AND 1ST TIER STOP ARE CX.", sent="0625")
    assert held(own, general, both) == [5, 5, 5, 5, 0, 0]


@pytest.mark.parametrize(
    ("title", "stopped"), [("NATIONWIDE GROUND STOP", 12), ("AAL GROUND STOP ALL AIRPORTS", 6)]
)
def test_a_stop_for_all_airports(title, stopped):
    both, everywhere = day(destinations=("ORD", "ATL")), by_hand(title, "ALL")
    assert held(everywhere, scenario=both).count(40) == stopped
    ended = advisory(12, "0630", f"{title} CANCELLED", place="DCC")
    assert held(everywhere, ended, scenario=both).count(10) == stopped


@pytest.mark.parametrize("miles", ["1,000", "1000NM", "1.000 NM"])
def test_a_distance_as_people_write_it(miles):
    assert held(stop(10, "0600", "0800", "", f"DEP SCOPE: {miles}")) == [100, 100, 0] * 2


@pytest.mark.parametrize("joint", ["\n", " "])
@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("COMMENTS:", "DELAY LIMIT: 90\nCOMMENTS:", "DELAY LIMIT"),
        ("RATE: 120", "RATE: 120 THEN 20", "THEN 20"),
        ("0959Z", "0959Z OR 1100Z", "OR 1100Z"),
        ("COMMENTS:", "DEP SCOPE: 400 800\nCOMMENTS:", "400, 800"),
        ("COMMENTS:", "AVERAGE DELAY: LONG\nCOMMENTS:", "LONG"),
        ("COMMENTS:", "POP-UP FACTOR: 4\nCOMMENTS:", "POP-UP FACTOR"),
        ("COMMENTS:", "COMMENTS: LATER PROGRAM RATE: 20", "quote PROGRAM RATE"),
        ("010630", "SOON", "EFFECTIVE TIME"),
    ],
)
def test_what_is_not_understood_is_named(old, new, named, joint):
    assert not alarms(programme().replace("\n", joint))
    assert named in alarms(programme().replace(old, new).replace("\n", joint))[0]


def test_a_label_after_the_comments_counts():
    text = stop(10, "0600", "0800", "", "COMMENTS: NONE", "DEP SCOPE: 400")
    assert held(text) == [100, 0, 0] * 2


def test_what_may_be_a_stop_comes_first_and_is_never_folded_in():
    reroutes = [advisory(k, "0500", f"ROUTE {k} RQD", place="DCC") for k in range(1, 6)]
    vague = [advisory(k, "0500", "ORD NEWS", "MESSAGE: ORD IS GROUND STOPPED") for k in (6, 7, 8)]
    with pytest.warns(airslack.InputWarning) as caught:
        airslack.changes_for(day(), [*reroutes, *vague])
    said = [str(each.message) for each in caught]
    assert ["speaks of a ground stop" in text for text in said] == [True] * 3 + [False]


def test_the_table_has_every_advisory():
    texts = (
        stop(),
        stop(14, "0610", "0900", "ZMP ZDV"),
        release("ZMP"),
        programme("GS CNX", 31, "0700"),
    )
    text = "".join([*texts, advisory(40, "0500", "FCA RQD", place="DCC")])
    assert ["|".join(own) for own in table_of(airslack.changes_for(day(), text).understood)] == [
        "place|measure|began|changed|ended|from|until|rate|scope",
        "ORD|ground stop|010||revised by 014|01/0600|01/0610||ZDV ZLA ZMP",
        "ORD|ground stop|010|014|cancelled by 031|01/0610|01/0700||ZDV ZMP",
        "ORD|ground stop|010|030|cancelled by 031|01/0630|01/0700||releases ZMP",
        "ORD|delay programme|031|||01/0700|01/1000|120|all",
        "DCC|none|040||||||FCA RQD",
    ]


def test_an_analyst_steps_through_an_evening(cli, tmp_path):
    airslack.write_scenario(day((20, 80)), "day")
    (tmp_path / "a.txt").write_text(stop(until="0730") + release("ALL", sent="0700"))
    cli("solve", "day", "--out", "plan")
    for now, longest in (("06:10", 70), ("07:00", 40)):
        words = "--from-plan", "plan", "--now", f"2030-01-01 {now}", "--sent-by-now"
        code, out, err = cli(
            "solve", "day", "--capacities", tmp_path / "a.txt", *words, "--out", "plan"
        )
        assert code == 0 and "dropped" not in err and "What the advisories come to" in out
        assert ("advisory 030." in out) == (now == "06:10")
        assert airslack.read_plan("plan").summary.longest_hold_min == longest
    assert cli("solve", "day", "--sent-by-now", "--out", "x")[0] == 2


def any_advisory(random, number, minute):
    sent = f"{at(minute):%H%M}"
    until = f"{at(minute + random.randint(5, 120)):%H%M}"
    scope = random.choice(["ZMP", "ZMP ZDV", "(2ndTier)", "ZLA ZDV", "ALL"])
    comments = random.choice(["", "GS CNX", "1ST TIER STOP CX", "TIME+10"])
    return random.choice(
        [
            stop(number, sent, until, scope),
            stop(number, sent, until, scope, "FLT INCL: CARRIER UAL ONLY"),
            by_hand("AAL GROUND STOP", random.choice(["ORD", "ALL"]), number, sent),
            release(random.choice(["ZMP", "1ST TIER", "ALL", "ZDV ZLA"]), number, sent),
            programme(comments, number, sent, random.choice([0, 12, 30])),
            programme(comments, number, sent, "6/20/40"),
            advisory(number, sent, random.choice(["CDM GDP CNX", "GS CANCELLED FOR UAL"])),
        ]
    )


def limits_before(scenario, texts, period):
    """For each flight, the capacities that its take-off and landing would meet until then."""
    changed = airslack.changes_for(scenario, texts).apply(scenario)
    blocks, found = Blocks(changed), set()
    for flight in changed.flights:
        path = [(flight.origin, 0, period - 1), (flight.destination, 0, period - 1)]
        for k in blocks.touched(path, blocks.airline_of(flight.name)):
            if blocks.capacity[k] < NO_LIMIT:
                found.add((flight.name, *blocks[k][:3], blocks.capacity[k], blocks.measure_of(k)))
    return found


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_a_later_advisory_never_changes_a_row_before_it_was_sent(seed):
    random, scenario = Random(seed), day(range(0, 150, 25))
    minutes = sorted(random.sample(range(1, 170), 6))
    texts = [any_advisory(random, 10 + k, minute) for k, minute in enumerate(minutes)]
    for count, minute in enumerate(minutes[1:], start=1):
        begun = -(-minute // 5)
        later = random.sample(texts[: count + 1], count + 1)
        assert limits_before(scenario, later, begun) == limits_before(
            scenario, texts[:count], begun
        )


@pytest.mark.slow
def test_damaged_advisories_give_a_result_or_an_input_error(fuzzed):
    random, scenario = Random(1), day()
    texts = [any_advisory(random, 10 + k, 10 * k) for k in range(14)]
    endings = fuzzed(
        lambda random: mutated("".join(random.sample(texts, 3)), random),
        lambda path: airslack.changes_for(scenario, path),
    )
    assert endings == {"result", "error"}


# Model-labelled: read from the text of each advisory, one by one.
MAY_20 = """
BOS stop 152 - cancelled:164 20/2125 20/2205; BWI stop 134 - revised:153 20/2018 20/2130
BWI stop 134 153 revised:168 20/2130 20/2212; BWI stop 134 168 revised:174 20/2212 20/2248
BWI stop 134 174 - 20/2248 21/0000; CYYZ stop 188 - - 20/2339 21/0045
DCA stop 139 - revised:156 20/2042 20/2146; DCA stop 139 156 revised:177 20/2146 20/2252
DCA stop 139 175 revised:177 20/2249 20/2252; DCA stop 139 177 - 20/2252 21/0000
DEN stop 163 - cancelled:180 20/2200 20/2306; EWR stop 129 - revised:135 20/2000 20/2024
EWR stop 129 135 cancelled:149 20/2024 20/2116; EWR programme 147 - - 20/2115 21/0500
EWR stop 184 - - 20/2321 21/0030; IAD stop 131 - revised:148 20/2001 20/2111
IAD stop 131 148 revised:166 20/2111 20/2206; IAD stop 131 166 revised:183 20/2206 20/2315
IAD stop 131 183 - 20/2315 21/0030; JFK stop 157 - cancelled:165 20/2148 20/2203
JFK stop 159 - cancelled:165 20/2150 20/2203; JFK programme 165 - - 20/2203 21/0500
LGA programme 115 - revised:158 20/2100 20/2152; LGA programme 115 158 - 20/2152 21/0500
LGA stop 132 - revised:140 20/2014 20/2047; LGA stop 132 140 cancelled:158 20/2047 20/2149
LGA stop 173 - revised:182 20/2233 20/2313; LGA stop 173 182 revised:185 20/2313 20/2322
LGA stop 173 185 - 20/2322 21/0030; PHL stop 133 - revised:142 20/2016 20/2058
PHL stop 133 142 revised:161 20/2058 20/2154; PHL stop 133 161 revised:179 20/2154 20/2300
PHL stop 133 178 revised:179 20/2256 20/2300; PHL stop 133 179 - 20/2300 21/0000
"""


def evening(path):
    """The lines of the table, and those of its measures in short."""
    lines = table_of(airslack.changes_for(day(), path).understood)[1:]
    return lines, [
        " ".join(c.replace(" by ", ":").split(" ")[-1] or "-" for c in line[:7])
        for line in lines
        if line[1] != "none"
    ]


def test_a_made_up_evening(tmp_path):
    texts = [
        stop(10, "0600", "0700", "ZMP"),
        advisory(11, "0605", "ROUTE RQD", "NAME: WEST_1", place="DCC"),
        stop(12, "0625", "0800"),
        release("ZDV", 13, "0640"),
        programme("GROUND STOP CANCELLED.", 14, "0650"),
        programme(number=15, sent="0730", rate=60),
    ]
    (tmp_path / "evening.txt").write_text("Advisories\nBack to the list\n\n".join(["", *texts]))
    lines, measures = evening(tmp_path / "evening.txt")
    assert measures == [
        "ORD stop 010 - revised:012 01/0600 01/0625",
        "ORD stop 010 012 cancelled:014 01/0625 01/0650",
        "ORD stop 010 013 cancelled:014 01/0640 01/0650",
        "ORD programme 014 - revised:015 01/0700 01/0730",
        "ORD programme 014 015 - 01/0730 01/1000",
    ]
    assert [line[2] for line in lines if line[1] == "none"] == ["011"]


def test_a_real_evening(shared):
    lines, measures = evening(shared / "data" / "faa_advisories_2026-05-20.txt")
    assert measures == MAY_20.strip().replace("; ", "\n").split("\n")
    idle = " ".join(line[2] for line in lines if line[1] == "none")
    assert idle == "016 016 130 138 141 146 150 151 155 162 171 175 178 181"
    scopes = {line[3] or line[2]: line[8] for line in lines if line[1] != "none"}
    assert [scopes[number] for number in ("157", "175", "178", "174", "158")] == [
        *("DAL", "releases all but ZNY", "releases all but ZDC, ZOB", "ZBW ZJX ZNY ZTL"),
        "1425 NM + 6 airports",
    ]
