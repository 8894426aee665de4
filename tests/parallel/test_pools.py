"""Studies that are interrupted, or lose a worker or a scheduler."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError
from pathlib import Path
from types import SimpleNamespace

import polars as pl
import psutil
import pytest

import airslack
from airslack.parallel import pools
from airslack.parallel.running import JOURNAL

pytestmark = pytest.mark.slow

SMALL = {"flights": [40], "horizon_min": [40], "capacity": [4, 5]}
OBJECTIVES = ("scenario", "capacity", "status", "delay_cost", "total_width_min")
PATIENCE = 60  # seconds, for what should take a few
ENDLESS = "study --out out --seeds 0 --vary flights=20,21,22"
# All but the first case go on for ever, however fast the engine becomes.
NEVER_DONE = """
import time
from airslack.solvers.methods import joint

def solve(scenario, run, quickly=joint.solve, **options):
    while len(scenario.flights) > 20:
        run.report("delay cost")
        time.sleep(0.05)
    return quickly(scenario, run, **options)

joint.solve = solve
"""


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def finished(out):
    journal = Path(out, JOURNAL)
    return len(journal.read_text().split("\n")[1:]) if journal.exists() else 0


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def start(tmp_path):
    """Starts Python with some arguments. It ends with the test."""
    processes = []

    def run(*arguments, stderr=subprocess.DEVNULL):
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        options = {"cwd": tmp_path, "env": environment, "stderr": stderr, "text": True}
        processes.append(psutil.Popen([sys.executable, *arguments], process_group=0, **options))
        return processes[-1]

    yield run
    for process in processes:
        if process.poll() is None:
            process.kill()
            process.wait()


@pytest.fixture
def endless(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(NEVER_DONE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


@pytest.fixture
def cluster(start):
    """Starts Dask on this machine, and returns a client, the scheduler and the workers."""
    distributed = pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, clients = f"tcp://127.0.0.1:{port}", []
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def run(count):
        scheduler = start("-m", "dask", "scheduler", "--port", str(port), *loopback)
        worker = ["-m", "dask", "worker", address, "--nthreads", "1", "--no-nanny", *loopback]
        workers = [start(*worker) for _ in range(count)]
        clients.append(distributed.Client(address, timeout=PATIENCE, set_as_default=False))
        clients[0].wait_for_workers(count, timeout=PATIENCE)
        return clients[0], scheduler, workers

    yield run
    for client in clients:
        client.close()


@pytest.mark.parametrize(
    ("workers", "send", "number"),
    [(1, os.killpg, signal.SIGINT), (2, os.kill, signal.SIGINT), (1, os.kill, signal.SIGKILL)],
    ids=["from a terminal", "from a notebook", "killed"],
)
def test_ctrl_c_stops_a_study_and_its_workers(endless, start, tmp_path, workers, send, number):
    study = start(
        "-m", "airslack", *ENDLESS.split(), f"--workers={workers}", stderr=subprocess.PIPE
    )
    wait_until(lambda: finished(tmp_path / "out"))
    children = study.children()
    send(study.pid, number)
    errors = study.communicate(timeout=PATIENCE)[1]
    assert study.returncode in (130, -signal.SIGKILL) and "Traceback" not in errors
    assert len(children) == workers
    wait_until(lambda: all(map(gone, children)))
    assert finished(tmp_path / "out") == 1


def test_ctrl_c_frees_the_workers_of_a_cluster(endless, start, cluster, tmp_path):
    client, _, _ = cluster(1)
    address = client.scheduler.address
    study = start(
        "-m", "airslack", *ENDLESS.split(), "--scheduler", address, stderr=subprocess.PIPE
    )

    def busy():
        return any(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())

    wait_until(lambda: finished(tmp_path / "out") and busy())
    study.send_signal(signal.SIGINT)
    assert "Traceback" not in study.communicate(timeout=PATIENCE)[1] and study.returncode == 130
    wait_until(lambda: not busy())
    assert finished(tmp_path / "out") == 1


def test_a_task_learns_that_it_was_given_up_without_the_internals_of_dask(monkeypatch):
    distributed = pytest.importorskip("distributed")
    real, looks, endings = distributed.get_worker, [], []

    def run(poll):
        try:
            wait_until(lambda: looks.append(poll(None)))
        except BaseException as error:
            endings.append(type(error))

    def public_part():
        return SimpleNamespace(get_current_task=real().get_current_task)

    monkeypatch.setattr(distributed, "get_worker", public_part)
    monkeypatch.setattr(pools, "ASK_EVERY", 0)
    # Dask copies a task, so this one is reached through the module.
    monkeypatch.setattr(pools, "case", SimpleNamespace(run=run), raising=False)
    alone = {"processes": False, "n_workers": 1, "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(**alone, host="127.0.0.1", protocol="tcp") as client:
        future = client.submit(lambda: pools._run_while_wanted(pools.case))
        wait_until(lambda: len(looks) > 2 or endings)
        assert not endings
        future.cancel()
        wait_until(lambda: endings)
    assert endings == [CancelledError]


def test_a_worker_that_dies_fails_only_its_own_case(tmp_path):
    others = set(psutil.Process().children())

    class Killer(logging.Handler):
        def emit(self, record):
            if "seed 1" in record.getMessage() and "started" in record.getMessage():
                [worker] = set(psutil.Process().children()) - others
                worker.kill()

    study = {"seeds": range(3), "vary": {"flights": [20]}, "workers": 1, "out": tmp_path}
    log = logging.getLogger("airslack")
    log.addHandler(killer := Killer())
    log.setLevel(logging.INFO)
    try:
        table = airslack.run_study(**study)
    finally:
        log.removeHandler(killer)
        log.setLevel(logging.NOTSET)
    assert table["status"].to_list() == ["optimal", "failed", "optimal"]
    assert "the worker died" in table["message"][1]
    assert (airslack.run_study(**study)["status"] == "optimal").all()


def test_more_workers_than_windows_lets_a_process_pool_have(monkeypatch):
    everybody = threading.Barrier(70, timeout=PATIENCE)

    class Idle:
        alive = True
        kill = close = lambda self: None

        def run(self, case, on_steps):
            everybody.wait()
            return {"status": "optimal"}

    monkeypatch.setattr(pools, "Worker", Idle)
    assert (airslack.run_study(seeds=range(70), workers=70)["status"] == "optimal").all()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster):
    client, _, workers = cluster(2)
    study = {"seeds": range(6), "vary": SMALL}
    remote = airslack.run_study(
        **study,
        scheduler=client.scheduler.address,
        on_progress=lambda done, _: done == 3 and workers[0].kill(),
    )
    assert workers[0].wait(PATIENCE) != 0
    local = airslack.run_study(**study, workers=1)
    assert remote.select(OBJECTIVES).equals(local.select(OBJECTIVES))
    assert (remote["status"] == "optimal").sum() >= 10

    day = airslack.generate(flights=40, horizon_min=40, capacity=4)
    replays = (
        airslack.replay(day, policies=["windows"], **where).tables["flown"]
        for where in ({"scheduler": client.scheduler.address}, {"workers": 1})
    )
    assert next(replays).equals(next(replays))


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_a_lost_scheduler_is_named_and_finished_cases_are_kept(
    cluster, tmp_path, monkeypatch, ending
):
    client, scheduler, _ = cluster(1)
    address = client.scheduler.address
    client.close()
    monkeypatch.setattr(pools, "SCHEDULER_TIMEOUT", 2)
    study = {"seeds": range(12), "vary": {"flights": [20]}, "out": tmp_path / "out"}
    with pytest.raises(airslack.InputError, match=f"scheduler at {address} was lost"):
        airslack.run_study(
            **study,
            scheduler=address,
            on_progress=lambda done, _: done == 2 and scheduler.send_signal(ending),
        )
    assert 2 <= finished(tmp_path / "out") < 12
    airslack.run_study(**study, workers=1)
    assert finished(tmp_path / "out") == 12
    assert (pl.read_csv(tmp_path / "out" / "results.csv")["status"] == "optimal").all()
