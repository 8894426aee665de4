"""The work is saved as it goes, and opens again."""

import io
import json
import zipfile
from pathlib import Path

import pytest

import airslack
from airslack import Capacity, InputError
from airslack.workbench import routes, workspace
from tiny import queue

LIMIT = {"location": "A", "kind": "departure", "capacity": "1", "per_min": "15"}
STORED = Path(__file__).with_name("workspace-format-1.zip")
RULES = "events", "now", "protect", "nobody_loses", "share", "settings", "drop_limits"


def roomy(capacity=3, flights=3):
    return queue(flights, [Capacity("A", "departure", capacity, 15)], max_delay_min=90)


def work(client):
    """All that the page shows of it, but for the plans' numbers."""
    state = client.settled()
    variants = [{**own, "number": None} for own in state["variants"]]
    return {key: state[key] for key in RULES}, variants, client.request("GET", "view")[1]["data"]


def do_some_work(client):
    client.settled()
    client.post("events/capacity", **LIMIT | {"capacity": "2"}, name="Fog <b>")
    client.settled()
    client.post("variants", name="mild")
    client.upload("rows.csv", b"location,kind,capacity,per_min\nB,arrival,1,15\n")
    client.post("rules", protect="F0", cancel_cost="7,5", nobody_loses="true", drop_limits="true")
    client.post("rules", now="2029-12-31T23:00", zone="America/Chicago")
    return work(client)


def opened(client, content):
    return client.upload("workspace.zip", content, path="workspace")


def changed(content, change):
    """`change` is given the index and the other members."""
    archive, result = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    members = {name: archive.read(name) for name in archive.namelist()}
    change(index := json.loads(members.pop("workspace.json")), members)
    with zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as again:
        for name, member in {"workspace.json": json.dumps(index), **members}.items():
            again.writestr(name, member)
    return result.getvalue()


@pytest.mark.parametrize("planned", [True, False])
def test_a_restart_finds_the_same_work_and_new_events_get_new_numbers(served, planned):
    done = do_some_work(client := served(roomy(), planned))
    command = client.settled()["command"]
    client.end()
    client = served(roomy(), planned)
    assert work(client) == done and client.settled()["command"] == command
    assert "2 events and 1 variant" in client.settled()["workspace"]["news"]
    assert [own["number"] for own in client.post("events/capacity", **LIMIT)[1]["events"]] == [
        1,
        2,
        3,
    ]


def test_a_change_is_on_disk_before_the_page_hears_of_it(served, tmp_path):
    client = served(roomy(), workspace=tmp_path / "shift.zip")
    client.post("events/capacity", **LIMIT)
    assert len(workspace.read_workspace((tmp_path / "shift.zip").read_bytes()).question.events) == 1


def test_a_workspace_of_format_1_opens_whole(served):
    done = do_some_work(served(roomy()))
    client = served(roomy(), planned=False)
    assert opened(client, STORED.read_bytes())[0] == 200
    assert work(client)[:2] == done[:2]


def test_the_work_that_was_open_is_set_aside_and_two_workbenches_keep_apart(served, own_workspaces):
    first, second = served(roomy()), served(roomy())
    done = do_some_work(first)
    second.post("events/capacity", **LIMIT, name="Other")
    other = work(second)
    state = opened(second, first.request("GET", "workspace.zip")[1])[1]
    assert work(second) == work(first) == done
    (aside,) = own_workspaces.glob("*set-aside*")
    assert str(aside) in state["workspace"]["news"]
    opened(second, aside.read_bytes())
    assert work(second) == other


def without_windows(index, members):
    empty = io.BytesIO()
    zipfile.ZipFile(empty, "w").close()
    members[index["baseline"]["plan"]] = empty.getvalue()


def test_a_bad_workspace_gets_a_message_and_loses_nothing(served, monkeypatch, own_workspaces):
    foreign = served(roomy(flights=2)).request("GET", "workspace.zip")[1]
    done = do_some_work(client := served(roomy()))
    good = client.request("GET", "workspace.zip")[1]

    def of_event(**values):
        return changed(good, lambda index, _: index["question"]["events"][0].update(values))

    bad = [
        (b"", "damaged"),
        (good[: len(good) // 2], "damaged"),
        (good[:-3000] + bytes(100) + good[-2900:], "damaged"),
        (client.request("GET", "plan.zip")[1], "not a workspace"),
        (changed(good, lambda index, _: index.update(format=2)), "Upgrade airslack"),
        (changed(good, lambda index, _: index.update(variants=[None])), "damaged"),
        (changed(good, lambda index, _: index["question"].update(protect="F0")), "damaged"),
        (changed(good, lambda index, _: index["question"].update(curfew=1)), "'curfew' is unknown"),
        (changed(good, lambda index, _: index["question"].update(protect=["F9"])), "'F9'"),
        (changed(good, lambda _, members: members.popitem()), "damaged"),
        (changed(good, without_windows), "is not a plan"),
        (changed(good, lambda _, members: members.update(more=bytes(300_000))), "unpacks to more"),
        (of_event(file_name="../escaped.csv"), "not the name of an event's file"),
        (of_event(form="volcano"), "damaged"),
        (foreign, "does not fit this day"),
    ]
    monkeypatch.setattr(workspace, "MOST_UNPACKED", 200_000)
    for content, words in bad:
        status, answer = opened(client, content)
        assert (status, answer["field"]) == (422, "workspace") and words in answer["message"]
        assert "/tmp" not in answer["message"]
    monkeypatch.setattr(routes, "MOST_WORKSPACE_BYTES", 1000)
    status, answer = opened(client, good)
    assert status == 413 and "your work is as it was" in answer["message"]
    assert work(client) == done and not [*own_workspaces.glob("*set-aside*")]


def test_saved_work_that_does_not_open_is_set_aside_but_a_named_file_is_left(
    served, own_workspaces
):
    do_some_work(client := served(roomy()))
    client.end()
    (saved,) = own_workspaces.glob("*.zip")
    saved.write_bytes(damaged := saved.read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be opened: it is damaged"):
        served(roomy(), workspace=saved)
    state = served(roomy()).settled()
    assert state["events"] == [] and "cannot be opened" in state["workspace"]["news"]
    assert [path.read_bytes() for path in own_workspaces.glob("*set-aside*")] == [damaged]
    with pytest.raises(InputError, match="in use by another workbench"):
        served(roomy(), workspace=saved)


@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
@pytest.mark.parametrize("planned", [True, False])
def test_on_a_changed_day_the_events_are_asked_of_the_new_baseline(served, planned, own_workspaces):
    client = served(roomy(), planned)
    client.settled()
    client.post("events/capacity", **LIMIT | {"location": "X", "kind": "entry", "capacity": "2"})
    client.settled()
    client.end()
    state = served(day := roomy(capacity=1), planned).settled()
    assert len(state["events"]) == 1 and "The baseline is new" in state["workspace"]["news"]
    assert state["variants"][0]["delay_cost"] == airslack.solve(day).delay_cost > 0
    assert state["answered"] and len([*own_workspaces.glob("*set-aside*")]) == 1


def test_a_fresh_start_keeps_the_earlier_work(served, own_workspaces):
    done = do_some_work(client := served(roomy()))
    client.end()
    client = served(roomy(), fresh=True)
    assert client.settled()["events"] == []
    opened(client, next(own_workspaces.glob("*set-aside*")).read_bytes())
    assert work(client) == done


def test_work_that_cannot_be_saved_goes_on_and_says_so(served, tmp_path):
    (tmp_path / "a file").touch()
    client = served(roomy(), workspace=tmp_path / "a file" / "shift.zip")
    state = client.post("events/capacity", **LIMIT)[1]["workspace"]
    assert not state["saved"] and "download the workspace" in state["status"]
    assert client.settled()["answered"] and client.request("GET", "workspace.zip")[0] == 200
