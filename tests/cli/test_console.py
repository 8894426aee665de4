import logging
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest

import airslack
from airslack.cli import console
from tiny import queue

# A solve that logs a user's text, in the middle of its progress.
LOGGING_SOLVE = """
import logging, time, airslack
from airslack.cli.main import main
from airslack.planning import solving

def plan_for(scenario, request, run, *options):
    run.report("delay cost", 1, 0)
    time.sleep(0.3)  # for the live line to be drawn
    logging.getLogger("airslack.solvers.engine").warning("flight %s", "[/bold]\\x1b[2J\\n100%")
    raise airslack.NoPlanError("enough")

solving.plan_for = plan_for
main()
"""
ESCAPED = r"flight [/bold]\x1b[2J\n100%"


def test_the_log_shows_only_when_asked_for(cli, monkeypatch):
    def solve(*_, **__):
        for level in (logging.DEBUG, logging.INFO):
            logging.getLogger("airslack.solvers.engine").log(level, logging.getLevelName(level))
        raise airslack.NoPlanError("enough")

    airslack.write_scenario(queue(1), "day")
    monkeypatch.setattr("airslack.planning.solving.plan_for", solve)
    for flags, shown in [("-vv", ["DEBUG", "INFO"]), ("--verbose", ["INFO"]), ("", [])]:
        _, printed, errors = cli("solve", "day", "--out", "plan", *flags.split())
        assert (printed, re.findall("DEBUG|INFO", errors)) == ("", shown)


@pytest.mark.slow
def test_the_library_keeps_even_warnings_to_itself(tmp_path):
    airslack.write_scenario(queue(1), tmp_path)
    command = [sys.executable, "-c", LOGGING_SOLVE, "solve", tmp_path, "--out", tmp_path / "plan"]
    errors = subprocess.run(command, capture_output=True, text=True).stderr
    assert "enough" in errors and "flight" not in errors


@pytest.mark.slow
def test_on_a_terminal_the_log_is_escaped_and_clears_the_live_line_first(tmp_path):
    ours, theirs = pytest.importorskip("pty").openpty()
    airslack.write_scenario(queue(1), tmp_path)
    command = [sys.executable, "-c", LOGGING_SOLVE, "solve", tmp_path, "--out", tmp_path / "plan"]
    subprocess.run([*command, "-v"], stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)  # or a read past the end would wait for ever
    shown = ""
    while "enough" not in shown:
        shown += os.read(ours, 65_536).decode(errors="replace")
        assert "Traceback" not in shown
    os.close(ours)
    assert re.search(rf"\x1b\[(2K|\?25l)[\d:]{{8}}  {re.escape(ESCAPED)}\r\n", shown)


@pytest.mark.slow
def test_a_study_shows_the_log_of_its_workers(cli):
    errors = cli("study", "--seeds", 4, "--vary", "flights=10", "--out", "study", "-v")[2]
    case = "grid seed 4 grid_flights=10 method=joint"
    assert f"{case}: started" in errors and f"{case}: optimal" in errors


@pytest.mark.slow
def test_a_closed_pipe_costs_no_file(tmp_path):
    airslack.write_scenario(day := airslack.generate(flights=30), tmp_path / "day")
    airslack.solve(day, method="fpfs").write(tmp_path / "plan")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "airslack", "airlines", "day", "plan", "--out", "lists"]
    ended = subprocess.run(command, cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (0, b"")
    assert len((tmp_path / "lists" / "airline-flights.csv").read_text().splitlines()) == 31


def test_a_log_file_gets_a_few_lines_of_progress(capsys, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(console, "time", clock)
    with console.case_progress() as count, console.solve_progress() as show:
        for done in range(1, 1_201):  # two minutes
            clock.monotonic = lambda done=done: done / 10
            count(done, 1_200)
            show(airslack.Progress("delay cost", 5_000 - done, done, done / 10))
    lines = capsys.readouterr().err.splitlines()
    for kind in ("cases done", "delay cost"):
        assert 3 <= sum(kind in line for line in lines) <= 8
    assert "1200 of 1200 cases done" in lines
