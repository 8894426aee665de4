"""Made-up advisories in the FAA's layout, for a flight from A to BOS on 1 January 2030."""

from collections import Counter

import pytest

import airslack
from airslack import Capacity, Flight, InputError, InputWarning, Route, Scenario, Settings
from tiny import START, at

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")
PROGRAMME = """ATCSCC ADVZY 007 BOS/ZBW 01/01/2030 CDM GROUND DELAY PROGRAM
CTL ELEMENT: BOS
ELEMENT TYPE: APT
ARRIVALS ESTIMATED FOR: 01/0630Z - 01/0959Z
CUMULATIVE PROGRAM PERIOD: 01/0400Z - 01/0959Z
PROGRAM RATE: 30/30/
26/22
DEP SCOPE: 800
COMMENTS: EARLIER STOP CANCELLED. OLD PROGRAM RATE: 40
EFFECTIVE TIME:
010400-011059
"""
STOP = """ATCSCC ADVZY 009 BOS/ZBW 01/01/2030 CDM GROUND STOP
CTL ELEMENT: BOS
GROUND STOP PERIOD: 31/2347Z - 01/0630Z
FLT INCL: CARRIER ZZA ONLY
"""
REVISION = """ATCSCC ADVZY 012 BOS/ZBW 01/01/2030 CDM GROUND DELAY PROGRAM
ARRIVALS ESTIMATED FOR: 01/0715Z - 01/0859Z
PROGRAM RATE: 36
"""
CANCEL = "ATCSCC ADVZY 020 BOS/ZBW 01/01/2030 CDM {0} CNX\n{0} CNX PERIOD: 01/{1}Z - 01/1800Z\n"


def flying_to(*airports):
    flights = [Flight(name, "A", name, START, name) for name in airports]
    routes = [Route(name, [("A", name, 30)]) for name in airports]
    return Scenario(flights, routes, settings=Settings(max_delay_min=240))


def measures(changes):
    """The slots of programmes in each hour from 06:00, and the rows of ground stops."""
    slots = Counter()
    for row in (row for row in changes.capacities if row.kind == "arrival"):
        for k in range((row.since - START).seconds // 300, (row.until - START).seconds // 300):
            slots[k // 12] += row.capacity
    return {*slots.items(), *(row for row in changes.capacities if row.kind == "departure")}


def stop(until):
    return Capacity("*", "departure", 0, 5, None, at(-375), at(until), destination="BOS")


HOURS = {(0, 15), (1, 30), (2, 26), (3, 22)}


@pytest.fixture
def pasted(tmp_path):
    def pasted(*texts, airports=("BOS",), encoding="utf-8"):
        paths = [tmp_path / f"{number}.txt" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text.encode(encoding))
        return airslack.changes_for(flying_to(*airports), paths)

    return pasted


@pytest.mark.parametrize(
    "copy",
    [
        str,
        str.lower,
        lambda text: text.replace("\n", " "),
        lambda text: text.replace("\n", "\r\n\r\n"),
        lambda text: text.replace(" ", "\u00a0").replace("-", "\u2013"),
        lambda text: "Subject: today\n\n> " + text.replace("\n", "\n> "),
    ],
)
def test_programmes_and_stops_however_they_are_copied(pasted, copy):
    assert measures(pasted(copy(PROGRAMME + STOP), encoding="utf-16")) == {*HOURS, stop(30)}


def test_what_was_approximated_is_warned_of_and_kept(pasted):
    with pytest.warns(InputWarning) as caught:
        programme, quoting, ground_stop = pasted(PROGRAMME, STOP).caveats
    assert [str(warning.message) for warning in caught] == [programme, quoting, ground_stop]
    assert "quote PROGRAM RATE" in quoting
    assert "the distance to A is not known" in programme
    assert "ZZA" in ground_stop


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ([PROGRAMME, REVISION], {(0, 15), (1, 8 + 27), (2, 36)}),
        ([REVISION + PROGRAMME], {(0, 15), (1, 8 + 27), (2, 36)}),
        ([PROGRAMME, PROGRAMME], {*HOURS}),
        ([PROGRAMME, REVISION.replace("CDM", "CDM PROPOSED")], {*HOURS}),
        ([PROGRAMME, STOP, CANCEL.format("GDP", "0800")], {(0, 15), (1, 30), stop(30)}),
        ([PROGRAMME, STOP, CANCEL.format("GS", "0610")], {*HOURS, stop(10)}),
        ([PROGRAMME, CANCEL.format("GDP", "0530")], set()),
        ([PROGRAMME, CANCEL.format("GDP", "0700").replace("BOS", "JFK")], {*HOURS}),
        ([PROGRAMME, CANCEL.format("GDP", "0300").replace("020", "002")], {*HOURS}),
    ],
)
def test_later_advisories_revise_and_cancel(pasted, texts, expected):
    assert measures(pasted(*texts)) == expected


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (PROGRAMME.replace("CDM", "CDM PROPOSED"), "a proposal"),
        (PROGRAMME.replace("GROUND DELAY", "AIRSPACE FLOW"), "is neither"),
        ("ATCSCC ADVZY 001 DCC 01/01/2030 OPERATIONS PLAN\nBOS GROUND STOP POSSIBLE", "is neither"),
        (PROGRAMME.replace("BOS", "JFK"), "no flight of the scenario lands at JFK"),
        (CANCEL.format("GS", "0610"), "none of the advisories"),
    ],
)
def test_a_skipped_advisory_has_its_reason(pasted, text, reason):
    changes = pasted(text)
    assert not changes.capacities and reason in changes.caveats[0]


def test_the_scenario_may_use_icao_codes(pasted):
    changes = pasted(PROGRAMME, airports=["KBOS"])
    assert measures(changes) == HOURS and changes.capacities[0].location == "KBOS"


def test_a_stop_holds_only_the_flights_to_its_airport(pasted):
    plan = airslack.solve(flying_to("BOS", "JFK"), capacities=pasted(STOP))
    assert dict(plan.flights.select("flight", "ground_delay_min").rows()) == {"BOS": 30, "JFK": 0}


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("007 BOS/ZBW 01/01/2030", "007 BOS/ZBW 13/01/2030", 6),
        ("ADVZY 007", "ADVZY", 6),
        ("DELAY PROGRAM", "DEL", 6),
        (PROGRAMME.splitlines()[0], "", 7),
        ("APT", "APT\nCTL ELEMENT: JFK", 9),
        ("BOS\nELEMENT", "JFK\nELEMENT", 7),
        ("01/0630Z", "01/0690Z", 9),
        ("01/0630Z", "17/0630Z", 9),
        ("01/0630Z", "01/1030Z", 9),
        ("0630Z - 01/0959Z", "0630Z - 01/09", 9),
        ("ARRIVALS ESTIMATED FOR", "ARRIV", 6),
        ("26/22", "26", 11),
        ("26/22", "26/2Z", 11),
        ("PROGRAM RATE: 30/30/\n26/22", "", 6),
    ],
)
def test_a_damaged_advisory_names_its_line(pasted, old, new, line):
    with pytest.raises(InputError, match=rf"0\.txt, line {line}: "):
        pasted(f"{STOP}\n{PROGRAMME.replace(old, new)}")


def test_made_up_samples_of_several_kinds_and_days_are_each_used_or_named(tmp_path):
    plain = STOP.replace("FLT INCL: CARRIER ZZA ONLY\n", "")
    texts = [
        PROGRAMME,
        plain.replace("009", "010").replace("BOS", "ORD"),
        plain.replace("009", "011").replace("BOS", "DCA").replace("CDM", "CDM PROPOSED"),
        PROGRAMME.replace("007", "013").replace("BOS", "LAS"),  # where nobody lands
        plain.replace("009", "014").replace("BOS", "DCA").replace("01/01/2030", "01/01/2031"),
        CANCEL.format("GS", "0615").replace("BOS", "ORD"),
    ]
    (tmp_path / "all.txt").write_text("\n\n".join(texts))
    changes = airslack.changes_for(flying_to("BOS", "ORD", "DCA"), tmp_path / "all.txt")
    used = {
        (row.kind, row.destination or row.location)
        for row in changes.capacities
        if row.since.year < 2031 and (row.until or row.since) <= at(600)
    }
    assert used == {("arrival", "BOS"), ("departure", "ORD")}
    told = " ".join([*changes.notes, *changes.caveats])
    assert all(f"dvisory {number:03}" in told for number in (7, 10, 11, 13, 14, 20))


def test_the_real_samples(shared):
    day = flying_to("BOS", "ORD", "DCA", "BNA", "LAS", "LGA")
    changes = airslack.changes_for(day, shared / "data" / "faa_advisories.txt")
    stops = [row.destination for row in changes.capacities if row.kind == "departure"]
    programmes = [own for own in changes.advised if own["kind"] == "delay programme"]
    assert stops == ["BOS", "ORD", "DCA", "LGA"] and len(programmes) == 3
    assert len(changes.notes) + sum("is skipped" in caveat for caveat in changes.caveats) == 10
