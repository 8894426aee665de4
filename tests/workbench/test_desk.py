"""Questions and answers, through the requests that the page makes."""

import io
import json
import shlex
import threading
import time
import zipfile
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest

import airslack
from airslack import Capacity
from airslack.planning.solving import plan_for
from airslack.support.runtime.run import Run
from airslack.workbench import desk
from stormy import plan_for as by_hand
from tiny import queue

LIMIT = {"location": "A", "kind": "departure", "capacity": "1", "per_min": "15"}
SPAN = {"from": "2030-01-01T00:00", "until": "2030-01-01T01:00", "zone": "America/Chicago"}
STORM = {"outline": "[[0, 0], [3, 0], [3, 3]]", "share": "50"}


def roomy():
    return queue(3, [Capacity("A", "departure", 3, 15)], max_delay_min=90)


def figures(state, name="This answer"):
    return next(row for row in state["variants"] if row["name"] == name)


def unpack(client, name):
    zipfile.ZipFile(io.BytesIO(client.request("GET", name)[1])).extractall()


def test_an_event_shows_its_overloads_at_once_and_can_be_edited_and_removed(served):
    client = served(roomy())
    state = client.post("events/capacity", **LIMIT, **SPAN)[1]
    assert "2 flights over capacity: A" in state["ahead"]["text"]
    assert figures(client.settled())["ground_delay_min"] == 45
    number = state["events"][0]["number"]
    client.post("events/capacity", **LIMIT | {"capacity": "67%"}, number=number)
    assert len(client.settled()["events"]) == 1 and figures(client.settled())["held_flights"] == 0
    state = client.request("DELETE", f"events/{number}")[1]
    assert not state["busy"] and state["result"] == figures(state, "Baseline")["number"]


@pytest.mark.parametrize(
    ("form", "fields", "field"),
    [
        ("capacity", LIMIT | {"capacity": "many"}, "capacity"),
        ("capacity", LIMIT | {"kind": ""}, "kind"),
        ("capacity", LIMIT | {"per_min": "7"}, "per_min"),
        ("capacity", LIMIT | {"location": ""}, "location"),
        ("capacity", LIMIT | SPAN | {"until": "2029-12-31T00:00"}, "until"),
        ("capacity", LIMIT | SPAN | {"from": "2030-03-10T02:30"}, "from"),  # the clocks skip it
        ("capacity", LIMIT | SPAN | {"zone": "../../nowhere"}, "from"),
        ("storm", STORM | {"share": "150"}, "share"),
        ("storm", STORM | {"share": "half"}, "share"),
        ("storm", STORM | {"outline": "[[0, 0], {}]"}, "outline"),
        ("storm", STORM, "outline"),  # the day has no map
        ("advisory", {"text": "ATCSCC ADVZY 1 B 01/01/2030 GROUND STOP"}, "text"),
    ],
)
def test_a_bad_event_names_its_field_and_loses_no_other(served, form, fields, field):
    client = served(roomy())
    good = client.post("events/capacity", **LIMIT)[1]["events"]
    status, answer = client.post(f"events/{form}", **fields)
    assert (status, answer["field"]) == (422, field) and "/tmp" not in answer["message"]
    assert client.settled()["events"] == good


def test_the_newest_question_wins_and_a_stop_keeps_the_best_so_far(served, monkeypatch):
    client, begun = served(roomy()), threading.Semaphore(0)

    def slow(day, request, run, **options):
        begun.release()
        assert run.stop.wait(60)
        return plan_for(day, request, replace(run, stop=None), **options)

    monkeypatch.setattr(desk, "plan_for", slow)
    client.post("events/capacity", **LIMIT | {"capacity": "2"})
    begun.acquire()
    client.post("events/capacity", **LIMIT)
    begun.acquire()
    state = client.request("GET", "state")[1]
    assert state["busy"] and state["result"] == 0 and client.post("variants")[0] == 422
    client.post("stop")
    assert figures(client.settled())["ground_delay_min"] == 45


def test_a_longer_search_replaces_the_answer_unless_it_is_worse(served, monkeypatch):
    client = served(roomy())
    client.post("events/capacity", **LIMIT)
    first = client.settled()["result"]

    def not_caught_up(*given, **options):
        plan = plan_for(*given, **options)
        return airslack.Plan(replace(plan.summary, delay_cost=plan.delay_cost + 1), plan.tables)

    with monkeypatch.context() as patch:
        patch.setattr(desk, "plan_for", not_caught_up)
        assert client.post("longer")[0] == 200
        assert client.settled()["result"] == first
    client.post("longer")
    assert client.settled()["result"] > first


def test_variants_are_kept_compared_and_opened_again(served):
    client = served(roomy())
    client.post("events/capacity", **LIMIT | {"capacity": "2"})
    mild = client.settled()["result"]
    client.post("variants", name="mild")
    client.post("events/capacity", **LIMIT)
    assert [row["ground_delay_min"] for row in client.settled()["variants"]] == [0, 15, 45]
    changes = client.request("GET", f"view?before={mild}")[1]["data"]["columns"]["change"]
    assert sum(filter(None, changes)) == 30
    state = client.post(f"variants/{mild}")[1]
    assert state["result"] == mild and len(state["events"]) == 1
    assert client.request("DELETE", f"variants/{mild}")[1]["kept"] == []


@pytest.mark.parametrize("planned", [True, False])
def test_the_command_gives_the_plan_of_the_page(served, cli, planned):
    day = roomy()
    names = "-F0", "$(echo F1)", "F2"
    day = day.replace(flights=[replace(f, name=n) for f, n in zip(day.flights, names, strict=True)])
    client = served(day, planned)
    client.settled()
    client.post("events/capacity", **LIMIT | {"capacity": "2"}, name="=1+1")
    client.upload("my rows.csv", b"location,kind,capacity,per_min\nB,arrival,2,15\n")
    for rule in ({"protect": names[0]}, {"protect": names[1]}, {"nobody_loses": "true"}):
        assert client.post("rules", **rule)[0] == 200
    assert client.post("rules", protect="F9")[0] == 422
    client.post("rules", now="2029-12-31T23:00", zone="America/Chicago")
    state = client.settled()
    Path("away").mkdir()
    with chdir("away"):
        for name in ("events.zip", "plan.zip", "airlines.zip"):
            unpack(client, name)
        assert Path("command.txt").read_text().strip() == state["command"]
        assert cli(*shlex.split(state["command"])[1:])[0] == 0
        ours, again = airslack.read_plan("plan"), airslack.read_plan("what-if")
        assert ours.delay_cost == again.delay_cost > 0 and not airslack.check_plan(day, ours)
        assert (
            ours.summary.changes == again.summary.changes and ours.summary.now == again.summary.now
        )
        assert ours.flights.filter(pl.col("ground_delay_min") > 0)["flight"].to_list() == ["F2"]
        assert "'=1+1" in Path("events/1-capacity.csv").read_text()
        assert "take_off_opens_before" in next(Path().glob("airline-*.csv")).read_text()


def test_published_weather_asks_for_its_share(served):
    client = served()
    times = {"validTimeFrom": "2010-06-01T06:00Z", "validTimeTo": "2010-06-01T08:00Z"}
    shape = {"type": "Polygon", "coordinates": [[[0, 0], [5, 0], [5, 5], [0, 0]]]}
    sigmet = json.dumps({"type": "Feature", "properties": times, "geometry": shape}).encode()
    assert "field for published weather" in client.upload("sigmet.json", sigmet)[1]["message"]
    assert "--share=40%" in client.upload("sigmet.json", sigmet, "40%")[1]["command"]


def test_an_impossible_day_is_shown_with_its_overloads(served):
    client = served(queue(2, [Capacity("A", "departure", 1, 15)]))
    client.post("events/capacity", **LIMIT | {"capacity": "0"})
    assert figures(client.settled())["overload"] == 2
    assert "This plan breaks a limit" in client.request("GET", "view")[1]["first"]


@pytest.fixture(scope="module")
def stormy():
    """Just large enough to be planned as a national day is."""
    return airslack.generate(1, flights=1200, capacity=9, horizon_min=700, max_delay_min=120)


CUT = {
    "location": "HUB1",
    "capacity": "30%",
    "from": "2010-06-01T11:00",
    "until": "2010-06-01T12:00",
}


@pytest.mark.slow
def test_the_first_answer_is_the_same_on_a_slow_machine_and_better_ones_follow(
    served, stormy, monkeypatch
):
    client, plans = served(stormy, gap=0.2), []
    monkeypatch.setattr(desk, "LONGEST_PAUSE", 0)

    def watched(day, request, run, on_plan, **options):
        def note(plan):
            on_plan(plan)
            plans.append((plan, client.request("GET", "state")[1]))

        return plan_for(day, request, run, on_plan=note, **options)

    monkeypatch.setattr(desk, "plan_for", watched)
    client.post("events/capacity", **CUT, zone="UTC")
    last = figures(final := client.settled())
    (first, state), costs = plans[0], [plan.delay_cost for plan, _ in plans]
    assert state["busy"] and state["answered"] and state["improving"] and not final["improving"]
    assert figures(state)["delay_cost"] == first.delay_cost > 0 and not first.summary.overload
    assert "still going on" in str(first) and not airslack.check_plan(stormy, first)
    assert costs == sorted(costs, reverse=True) and last["delay_cost"] <= costs[-1]
    assert first.summary.added_delay_cost_bound <= last["added_delay_cost"]

    plans.clear()
    elapsed = Run.elapsed.fget
    monkeypatch.setattr(Run, "elapsed", property(lambda run: 10 * elapsed(run)))
    client.post("rules", nobody_loses="false")
    while not plans:
        time.sleep(0.02)
    client.post("stop")
    assert client.settled()["answered"] and plans[0][0].windows.equals(first.windows)


def test_a_rough_answer_says_so_first_as_a_variant_and_in_every_download(served, monkeypatch):
    client = served(roomy())

    def far_from_its_bound(*given, on_plan, **options):
        plan = plan_for(*given, **options)
        unproved = {"status": "feasible", "delay_cost_bound": 0.0, "added_delay_cost_bound": 0.0}
        return airslack.Plan(replace(plan.summary, **unproved), plan.tables)

    monkeypatch.setattr(desk, "plan_for", far_from_its_bound)
    client.post("events/capacity", **LIMIT)
    warning = client.settled()["rough"]
    assert warning.startswith("These figures are rough. The change adds")
    state = client.post("variants", name="kept")[1]
    assert figures(state, "kept")["rough"] and not figures(state, "Baseline")["rough"]
    for name in ("plan.zip", "airlines.zip"):
        packed = zipfile.ZipFile(io.BytesIO(client.request("GET", name)[1]))
        assert packed.read(min(packed.namelist())).decode().strip() == warning
    for page in (
        client.request("GET", "report.html")[1].decode(),
        client.request("GET", "view")[1]["first"],
    ):
        assert 0 < page.index(warning) < page.index("What changes")


CLOSED = LIMIT | {"capacity": "0", "from": "2030-01-01T06:00", "until": "2030-01-01T07:00"}


def again_as_a_command(client, cli):
    """The plans of the page and of the command that it offers."""
    for name in ("events.zip", "plan.zip"):
        unpack(client, name)
    assert cli(*shlex.split(client.settled()["command"])[1:])[0] == 0
    return airslack.read_plan("plan"), airslack.read_plan("what-if")


@pytest.mark.parametrize(
    ("rule", "cancelled"), [({"cancel_cost": "50"}, 2), ({"max_delay_min": "2 h"}, 0)]
)
def test_cancelling_or_more_delay_cures_an_overload(served, cli, monkeypatch, rule, cancelled):
    client = served(queue(2))
    Path("away").mkdir()
    monkeypatch.chdir("away")
    client.post("events/capacity", **CLOSED)
    assert figures(client.settled())["overload"] == 2
    for name in ("plan.zip", "airlines.zip"):
        packed = zipfile.ZipFile(io.BytesIO(client.request("GET", name)[1]))
        assert b"allow cancelling" in packed.read(min(packed.namelist()))
    (key,) = rule
    for bad in ("soon", "-5"):
        status, answer = client.post("rules", **{key: bad})
        assert (status, answer["field"]) == (422, key) and client.settled()["settings"] == {}
    client.post("rules", **rule)
    found = figures(client.settled())
    assert (found["overload"], found["cancelled_flights"]) == (0, cancelled)
    assert {plan.delay_cost for plan in again_as_a_command(client, cli)} == {found["delay_cost"]}
    client.post("rules", **{key: ""})
    assert figures(client.settled())["overload"] == 2


def test_a_slack_is_spent_on_width_but_not_in_a_replan(served, cli, monkeypatch):
    client = served(day := queue(3, max_delay_min=60))
    Path("away").mkdir()
    monkeypatch.chdir("away")
    assert client.post("rules", delay_slack="100")[1]["settings"] == {"delay_slack": "100%"}
    client.settled()
    ours, again = again_as_a_command(client, cli)
    assert ours.total_width_min == again.total_width_min > airslack.solve(day).total_width_min
    assert "would buy no width" in client.post("rules", now="2030-01-01T06:05")[1]["message"]


def test_the_limits_of_the_baseline_are_shown_and_can_be_dropped(served, cli, monkeypatch):
    client = served(queue(2, max_delay_min=120), no_worse_than="casa", protect="F0")
    Path("away").mkdir()
    monkeypatch.chdir("away")
    limits = client.post("events/capacity", **CLOSED)[1]["baseline"]["limits"]
    assert limits == "2 flights may be no later than under casa, and it protects F0"
    assert figures(client.settled())["overload"] == 2
    assert "drop the limits" in client.request("GET", "view")[1]["first"]
    client.post("rules", drop_limits="true")
    assert figures(state := client.settled())["overload"] == 0 and state["warnings"] == []
    assert [plan.status for plan in again_as_a_command(client, cli)] == ["optimal"] * 2


@pytest.mark.parametrize("order", ["finish", "longer", "events/capacity"])
def test_a_baseline_that_was_stopped_is_finished_and_no_event_is_blamed(served, monkeypatch, order):
    day = queue(3, max_delay_min=90)
    poor = by_hand(day, {"F0": (12, 1), "F1": (3, 1), "F2": (6, 1)})
    stopped = replace(poor.summary, stopped="interrupt", method="joint", changes=airslack.Changes())
    with monkeypatch.context() as patch:
        patch.setattr(desk, "plan_for", lambda *_, **__: airslack.Plan(stopped, poor.tables))
        client = served(day, planned=False)
        assert client.settled()["baseline"]["unfinished"]
    client.post(order, **LIMIT | {"location": "B", "kind": "arrival", "capacity": "9"})
    state = client.settled()
    assert not state["baseline"]["unfinished"] and state["answered"]
    assert {own["delay_cost"] for own in state["variants"]} == {airslack.solve(day).delay_cost}
    assert not any(client.request("GET", "view")[1]["data"]["columns"]["change"])
