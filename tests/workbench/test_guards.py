"""The workbench is a local tool. Each test starts its own server, and talks to nothing else."""

import re
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest

import airslack
from airslack.workbench import desk
from airslack.workbench.guards import MOST_BYTES
from bad_files import BAD_FILES
from tiny import queue

ROW = b"location,kind,capacity,per_min\nA,departure,3,15\n"


@pytest.fixture
def client(served):
    return served(queue(2))


def test_every_request_needs_the_token(client):
    token = urlsplit(client.address).path.strip("/")
    for start in ("/", f"/{token[:-1]}/", f"/{token}x/", "/%C3%A9/"):
        for method, path in (("GET", ""), ("GET", "state"), ("GET", "plan.zip"), ("POST", "stop")):
            status, answer = client.request(method, start + path)
            assert status == 403 and token not in str(answer)
    assert client.request("GET", "")[0] == 200
    assert "frame-ancestors 'none'" in client.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "example.invalid"},
        {"Host": "127.0.0.1.example.invalid"},
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(client, header):
    assert client.request("POST", "rules", {"protect": "F0"}, headers=header)[0] == 403
    assert client.settled()["protect"] == []
    own = {"Origin": f"http://{urlsplit(client.address).netloc}"}
    assert client.request("POST", "rules", {"protect": "F0"}, headers=own)[0] == 200


def test_no_path_that_a_request_names_is_read_or_written(client, tmp_path):
    (secret := tmp_path / "limits.csv").write_bytes(ROW)
    assert client.post("events/advisory", text=str(secret))[0] == 422
    assert client.post("events/file", file=str(secret))[0] == 422
    assert (
        client.request("GET", "../limits.csv")[0] == client.request("GET", "limits.csv")[0] == 404
    )
    status, state = client.upload(f"../../../../../..{tmp_path}/new.csv", ROW)
    assert status == 200 and not (tmp_path / "new.csv").exists()
    assert re.search(r" --capacities=events/\d-new\.csv ", state["command"])


def test_uploads_and_events_are_capped(client, monkeypatch):
    status, answer = client.upload("large.csv", ROW + b"\n" * MOST_BYTES)
    assert status == 413 and "over 10 MB" in answer["message"]
    monkeypatch.setattr(desk, "MOST_EVENTS", 2)
    assert [client.upload("a.csv", ROW)[0] for _ in range(3)] == [200, 200, 422]


def test_a_bad_file_gets_a_message_beside_its_field(client):
    for name, (content, words) in BAD_FILES.items():
        status, answer = client.upload(name, content)
        assert (status, answer["field"]) == (422, "file") and words in answer["message"], name
    status, answer = client.post("events/storm", outline=f"[[0,0],[1,0],[1,{'9' * 400}]]")
    assert (status, answer["field"]) == (422, "outline")


def test_a_fault_of_ours_is_shown_in_the_terminal(capsys, served, monkeypatch):
    client = served(queue(2))
    monkeypatch.setattr(desk.Desk, "keep", lambda *_: 1 / 0)
    status, answer = client.post("variants")
    assert status == 500 and "a bug (ZeroDivisionError)" in answer["message"]
    assert "ZeroDivisionError: division by zero" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_it_listens_on_the_loopback_alone_and_ctrl_c_ends_it_in_a_solve(tmp_path):
    airslack.write_scenario(airslack.generate(1, flights=900, max_delay_min=600), tmp_path)
    words = sys.executable, "-m", "airslack", "serve", tmp_path, "--no-browser"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    default = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(words, **pipes, preexec_fn=default) as child:
        port = urlsplit(re.search(r"http\S+", child.stdout.readline())[0]).port
        listening = [c.laddr for c in psutil.Process(child.pid).net_connections()]
        child.send_signal(signal.SIGINT)
        said, warned = child.communicate(timeout=60)
    assert listening == [("127.0.0.1", port)]
    assert (child.returncode, warned) == (0, "") and "has ended" in said


def test_a_port_in_use_is_a_clear_error(client, cli, tmp_path):
    port = str(urlsplit(client.address).port)
    code, _, said = cli("serve", tmp_path / "the day", tmp_path / "plan", "--port", port)
    assert code == 2 and f"port {port} cannot be used" in said
