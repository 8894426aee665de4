"""The workbench is a local tool. Each test starts its own server, and talks to nothing else."""

import re
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import psutil
import pytest
from waitress.server import BaseWSGIServer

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


# The search is held at its first report until it is told to stop, however fast the engine becomes.
IN_A_SOLVE = """
def plan_for(day, request, run, real=desk.plan_for, **options):
    def hold(progress):
        if progress.step != "compiling" and not run.stop.is_set():
            print("busy", file=sys.stderr, flush=True)
            run.stop.wait()

    run.on_progress = hold
    plan = real(day, request, run, **options)
    print("the solve returned", flush=True)
    return plan

desk.plan_for, desk.CLOSING_SECONDS = plan_for, 60
"""
WHILE_COMPILING = """
def compile_for_ever():
    print("busy", file=sys.stderr, flush=True)
    threading.Event().wait()

compiling._call_each_kernel, desk.CLOSING_SECONDS = compile_for_ever, 0
"""
SERVE = """
import signal, sys, threading
from airslack.cli.main import main
from airslack.solvers.engine.strategy import compiling
from airslack.workbench import desk
signal.signal(signal.SIGINT, signal.default_int_handler)
{}
main()
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
@pytest.mark.parametrize("busy", [IN_A_SOLVE, WHILE_COMPILING], ids=["in a solve", "compiling"])
def test_it_listens_on_the_loopback_alone_and_ctrl_c_ends_it(tmp_path, busy):
    airslack.write_scenario(queue(4), tmp_path)
    words = sys.executable, "-c", SERVE.format(busy), "serve", tmp_path, "--no-browser"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, **pipes) as child:
        try:
            port = urlsplit(re.search(r"http\S+", child.stdout.readline())[0]).port
            assert child.stderr.readline() == "busy\n"
            listening = [c.laddr for c in psutil.Process(child.pid).net_connections()]
            child.send_signal(signal.SIGINT)
            said, warned = child.communicate(timeout=30)
        finally:
            child.kill()
    assert listening == [("127.0.0.1", port)]
    assert (child.returncode, warned) == (0, "") and "has ended" in said
    assert ("the solve returned" in said) == (busy == IN_A_SOLVE)


def test_a_port_in_use_is_a_clear_error(served, cli, tmp_path, monkeypatch):
    def as_on_windows(server):
        """There, SO_REUSEADDR lets two servers have one port."""
        server.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)

    if hasattr(socket, "SO_REUSEPORT"):
        monkeypatch.setattr(BaseWSGIServer, "set_reuse_addr", as_on_windows)
    port = str(urlsplit(served(queue(2)).address).port)
    monkeypatch.setattr(BaseWSGIServer, "run", lambda _: None)
    code, _, said = cli(
        "serve", tmp_path / "the day", tmp_path / "plan", "--port", port, "--no-browser"
    )
    assert code == 2 and f"port {port} cannot be used" in said
