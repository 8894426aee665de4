"""The list for each airline, and the verdicts on critical flights."""

import re
from dataclasses import replace
from pathlib import Path
from random import Random

import polars as pl
import pytest

import airslack
from airslack import InputError
from airslack.analysis.airlines import airlines_of
from airslack.analysis.explanation import Stories
from airslack.analysis.tables import build_plan
from airslack.analysis.traffic import Traffic
from airslack.model.solution import Solution
from airslack.support.runtime.run import Run
from arbitrary import arbitrary_day
from stormy import plan_for, stormy
from tiny import at, queue


@pytest.mark.slow
def test_an_airline_s_list():
    day, _, after = stormy()
    own = airslack.airline_list(day, after, "aa")
    assert own["flight"].to_list() == ["AA1", "AA2", "AA3"]
    assert own.row(0)[5:13] == (
        *(at(20), at(25), 20, "A > X > B", 5, "A", at(20)),
        "no rule prevents it; this plan is not the widest possible",
    )
    assert "every earlier take-off meets a full block: X entry" in own["why_delayed"][0]
    assert own["why_no_wider"][1] is own["narrowest_at"][1] is None
    queued = airslack.airline_list(queue(2), airslack.solve(queue(2))).filter("critical")
    assert queued["why_no_wider"].to_list() == ["A departure 2030-01-01 06:00-06:15 is full"]
    assert airslack.airline_list(day, after)["cancelled"].sum() == 2


def test_explain_takes_exactly_one_airline():
    day, _, after = stormy()
    text = airslack.explain(day, after, airline="AA")
    assert [part.partition(":")[0] for part in text.split("\n\n")] == ["AA1", "AA2", "AA3"]
    for flight, airline, words in [
        ("AAL2", "AA", "no flight 'AAL2' of the airline 'AA'"),
        (None, "DL", "The airlines are AA, AAL, UA"),
        (None, None, "Name a flight or an airline"),
    ]:
        with pytest.raises(InputError, match=words):
            airslack.explain(day, after, flight, airline=airline)
    with pytest.raises(InputError, match="no airlines"):
        airslack.explain(queue(1), plan_for(queue(1), {"F0": (0, 1)}), airline="F0")


def test_without_the_column_airlines_come_from_flight_numbers():
    names = ["UA200", "UA200-2", "DLH4AB", "9E4800", "BA 12", "GABCD"]
    found = airlines_of(pl.DataFrame({"flight": names}))
    assert found.to_list() == ["UA", "UA", "DLH", "9E", "BA", "unknown"]
    for names in (["F001", "F102"], ["1", "2"], ["FLIGHT1", "UA1"]):
        assert airlines_of(pl.DataFrame({"flight": names})) is None


@pytest.mark.slow
def test_each_airline_gets_a_file_whatever_its_name(cli):
    day = queue(3, [])
    names = "../x", "../X", "=1+1"
    day = day.replace(
        flights=[replace(f, extra={"carrier": n}) for f, n in zip(day.flights, names, strict=True)]
    )
    airslack.write_scenario(day, "day")
    plan_for(day, dict.fromkeys(("F0", "F1", "F2"), (1, 1))).write("plan")
    assert cli("airlines", "day", "plan", "--out", "lists")[0] == 0
    files = sorted(path.name for path in Path("lists").glob("*.csv"))
    assert files == ["airline-_1_1.csv", "airline-_X.csv", "airline-_x-2.csv"]
    assert "\n'=1+1,F2," in Path("lists", files[0]).read_text()
    said = cli("airlines", "day", "plan", "--airline", "../x")[1]
    assert "F0" in said and "06:05-06:10" in said and "F1" not in said


def test_totals_by_airline():
    scenario = queue(3)
    flights = [
        replace(f, extra={"Airline": "XX" if k else "YY"}) for k, f in enumerate(scenario.flights)
    ]
    table = airslack.solve(scenario.replace(flights=flights)).tables["airlines"]
    assert table.select("airline", "flights").rows() == [("XX", 2), ("YY", 1)]
    assert table["delay_min"].sum() == 50


def test_an_airline_is_told_only_what_changed_or_must_be_guarded(cli):
    day, before, after = stormy()
    listed = airslack.airline_list(day, after, before=before, affected_only=True)
    assert "UA5" not in listed["flight"] and len(listed) == 6
    first = listed.row(0, named=True)
    assert (first["take_off_opens_before"], first["take_off_opens"]) == (at(0), at(20))
    airslack.write_scenario(day, "day")
    before.write("a")
    after.write("b")
    said = cli("airlines", "day", "b", "--before", "a", "--airline", "UA", "--out", "lists")[1]
    assert (
        re.search(r"UA3 +A-B +cancel +06:00-06:15 +X +UA4 \(cancelled\)", said)
        and "UA5" not in said
    )
    assert "UA5" not in Path("lists/airline-UA.csv").read_text()


@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
def test_flights_that_share_a_story_have_that_story(busy):
    days = [
        (scenario, build_plan(scenario, Solution(windows), Run(), method="any", now=at(20)))
        for scenario, windows in (arbitrary_day(Random(seed)) for seed in range(20))
    ]
    for scenario, plan in (busy, stormy()[::2], *days):
        stories = Stories(Traffic.of(scenario, plan), plan, None, None)
        texts, own = stories.of_all()
        rows = stories.flights.rows(named=True)
        assert [texts[k] for k in own] == [" ".join(stories.of(row)) for row in rows]
