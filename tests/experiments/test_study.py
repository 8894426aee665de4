import os
import socket
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import airslack
from tiny import queue

SMALL = {"flights": [40], "horizon_min": [40], "capacity": [4, 5]}
OBJECTIVES = ("scenario", "capacity", "status", "delay_cost", "total_width_min")


def test_a_study_records_what_fails_and_goes_on(cli):
    airslack.write_scenario(queue(4), "day")
    Path("broken").mkdir()
    command = (
        "study day broken --vary max_delay_min=30,60 --method joint,fpfs --out study --workers 2"
    )
    assert cli(*command.split())[0] == 0
    results = pl.read_csv("study/results.csv")
    assert results["status"].to_list() == [
        "infeasible",
        "no plan found",
        "optimal",
        "feasible",
        *["bad input"] * 4,
    ]
    assert results["message"][4].startswith("broken: has no flights table")


def test_an_interrupted_study_resumes_and_a_changed_scenario_is_solved_again(tmp_path):
    def interrupt(done, _):
        if done == 2:
            raise KeyboardInterrupt

    airslack.write_scenario(queue(2), tmp_path / "day")
    study = {
        "scenarios": [tmp_path / "day"],
        "seeds": [0, 1],
        "vary": SMALL,
        "out": tmp_path,
        "workers": 1,
    }
    with pytest.raises(KeyboardInterrupt):
        airslack.run_study(**study, on_progress=interrupt)
    assert airslack.run_study(**study)["delay_cost"][0] == 2
    journal = tmp_path / ".airslack-cases.jsonl"
    assert len(journal.read_text().split("\n")[1:]) == 5  # each case ran once
    airslack.write_scenario(queue(3), tmp_path / "day")
    assert airslack.run_study(**study)["delay_cost"][0] == 10


def test_a_dask_cluster_that_loses_a_worker_gives_the_local_results(tmp_path):
    distributed = pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, loopback = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    worker = ["worker", address, "--nthreads", "1", "--no-nanny"]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *command, *loopback],
            cwd=tmp_path,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)},
        )
        for command in (["scheduler", "--port", str(port)], worker, worker)
    ]
    try:
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        study = {"seeds": range(6), "vary": SMALL}
        remote = airslack.run_study(
            **study,
            scheduler=address,
            on_progress=lambda done, _: done == 3 and processes[1].kill(),
        )
        assert processes[1].wait(10) != 0
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert remote.select(OBJECTIVES).equals(
        airslack.run_study(**study, workers=1).select(OBJECTIVES)
    )
    assert (remote["status"] == "optimal").sum() >= 10


def test_reproduce(cli):
    assert cli("reproduce", "--instances", 1, "--time-limit", 3, "--out", "paper")[0] == 0
    assert pl.read_csv("paper/table3.csv")["capacity"].to_list() == [11, 12, 13, 14]
    assert sum(pl.read_csv("paper/table2.csv").row(0)[1:]) == 300
    assert sum(pl.read_csv("paper/figure1.csv").row(0)[1:]) == pytest.approx(100, abs=0.02)
    assert "20,289.5" in Path("paper/index.html").read_text()
