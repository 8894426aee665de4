import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import airslack
from tiny import queue


@pytest.mark.slow
def test_a_name_that_the_output_cannot_encode_is_escaped(tmp_path):
    command = [sys.executable, "-m", "airslack", "generate", "--out", tmp_path / "Łódź"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command, capture_output=True, env=environment, check=True)
    assert b"\\u0141" in done.stdout


@pytest.mark.slow
def test_demo(cli):
    code, printed, progress = cli("demo")
    assert code == 0 and "optimal" in printed and "total width" in progress
    assert Path("airslack-demo/report.html").is_file()
    assert cli("check", "airslack-demo/scenario", "airslack-demo/plan")[0] == 0


def test_exit_codes(cli):
    airslack.write_scenario(queue(4), "day")
    assert cli("solve", "nowhere", "--out", "plan")[0] == 2
    assert cli("solve", "day", "--out", "plan")[0] == 3
    assert not Path("plan").exists()
    code, printed, _ = cli("solve", "day", "--out", "plan", "--allow-overload")
    assert code == 0 and "overloaded" in printed and "2 flights, capacity 1" in printed
    assert cli("check", "day", "plan")[0] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags",
    [
        "--method best",
        "--time-limit 0",
        "--time-limit nan",
        "--gap 5",
        "--threads 0",
        "--set delay",
        "--set max_delay_min=soon",
        "--now 18:00",
        "--from-plan day",
        "--capacities none.csv",
    ],
)
def test_bad_flags_get_a_message(cli, flags):
    airslack.write_scenario(queue(2), "day")
    code, _, errors = cli("solve", "day", "--out", "plan", *flags.split())
    assert code == 2 and errors.startswith("Error: ")


def test_a_run_s_changes_are_recorded_and_judged_by(cli):
    airslack.write_scenario(queue(4), "day")
    Path("more.csv").write_text("location,kind,capacity,per_min\nA,departure,4,15\n")
    assert (
        cli(
            "solve",
            "day",
            "--out",
            "plan",
            "--capacities",
            "more.csv",
            "--set",
            "max_window_min=20",
            "--set",
            "on_time_min=30",
        )[0]
        == 0
    )
    assert cli("check", "day", "plan")[0] == 0
    summary = json.loads(Path("plan/summary.json").read_text())
    Path("plan/summary.json").write_text(
        json.dumps({k: summary[k] for k in ("delay_cost", "total_width_min")})
    )
    code, printed, _ = cli("check", "day", "plan")
    assert code == 1 and "capacity" in printed and "width" in printed


@pytest.mark.slow
def test_replanning_in_place(cli):
    airslack.write_scenario(queue(3), "day")
    cli("solve", "day", "--out", "plan")
    code, printed, _ = cli(
        "solve", "day", "--out", "plan", "--from-plan", "plan", "--now", "2030-01-01 07:10+01:00"
    )
    assert code == 0 and re.search(r"Moved +0 flights", printed)
    assert cli("check", "day", "plan")[0] == 0


def test_names_are_neither_markup_nor_terminal_codes(cli):
    scenario, name = queue(1), "[bold]\x1b[2Jx"
    airslack.write_scenario(
        scenario.replace(flights=[replace(scenario.flights[0], name=name)]), "day"
    )
    cli("solve", "day", "--out", "plan")
    assert cli("explain", "day", "plan", name)[1].startswith(r"[bold]\x1b[2Jx: A to B")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numba", "highspy", "polars", "numpy"}),
        (["check", "day", "plan"], {"numba", "highspy"}),
    ],
)
def test_light_commands_leave_heavy_libraries_alone(cli, arguments, unwanted):
    airslack.write_scenario(queue(1), "day")
    cli("solve", "day", "--out", "plan")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "airslack", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported and not unwanted & imported


def test_every_public_name_can_be_imported():
    assert all(getattr(airslack, name) for name in airslack.__all__)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "name", "code"),
    [
        *(("critical", name, 2) for name in ("v.xlsx", "v.PARQUET", "v.csv.gz", "v.html")),
        *(("critical", name, 0) for name in ("v.csv", "v.txt", "verdicts")),
        *(("report", name, 2) for name in ("r.pdf", "r.csv")),
        ("report", "r.htm", 0),
    ],
)
def test_no_file_is_written_under_the_suffix_of_another_format(cli, command, name, code):
    airslack.write_scenario(day := queue(2), "day")
    airslack.solve(day).write("plan")
    ended, _, said = cli(command, "day", "plan", "--out", name)
    assert (ended, Path(name).exists(), "End the name in" in said) == (code, not code, bool(code))


@pytest.mark.slow
def test_a_second_ctrl_c_ends_the_command_whatever_highs_is_doing(tmp_path):
    program = """
import os, signal, time, highspy
from airslack.cli.main import main

def deaf(_):
    for _ in range(2):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(1)
    time.sleep(3600)

highspy.Highs.run = deaf
main()
"""
    airslack.write_scenario(queue(3), tmp_path / "day")
    command = [sys.executable, "-c", program, "solve", "day", "--method", "milp", "--out", "plan"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 130 and "Traceback" not in ended.stderr
