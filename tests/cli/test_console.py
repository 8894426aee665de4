import logging
import os
import re
import subprocess
import sys

import pytest

import airslack
from tiny import queue

# A solve that logs a user's text, in the middle of its progress.
LOGGING_SOLVE = """
import logging, time, airslack
from airslack.cli.main import main

def solve(scenario, on_progress, **options):
    on_progress(airslack.Progress("delay cost", 1, 0, 0.1))
    time.sleep(0.3)  # for the live line to be drawn
    logging.getLogger("airslack.engine").warning("flight %s", "[/bold]\\x1b[2J\\n100%")
    raise airslack.NoPlanError("enough")

airslack.solve = solve
main()
"""
ESCAPED = r"flight [/bold]\x1b[2J\n100%"


def test_the_log_shows_only_when_asked_for(cli, monkeypatch):
    def solve(*_, **__):
        for level in (logging.DEBUG, logging.INFO):
            logging.getLogger("airslack.engine").log(level, logging.getLevelName(level))
        raise airslack.NoPlanError("enough")

    airslack.write_scenario(queue(1), "day")
    monkeypatch.setattr(airslack, "solve", solve)
    for flags, shown in [("-vv", ["DEBUG", "INFO"]), ("--verbose", ["INFO"]), ("", [])]:
        _, printed, errors = cli("solve", "day", "--out", "plan", *flags.split())
        assert (printed, re.findall("DEBUG|INFO", errors)) == ("", shown)


def test_the_library_keeps_even_warnings_to_itself(tmp_path):
    airslack.write_scenario(queue(1), tmp_path)
    command = [sys.executable, "-c", LOGGING_SOLVE, "solve", tmp_path, "--out", tmp_path / "plan"]
    errors = subprocess.run(command, capture_output=True, text=True).stderr
    assert "enough" in errors and "flight" not in errors


def test_on_a_terminal_the_log_is_escaped_and_clears_the_live_line_first(tmp_path):
    ours, theirs = pytest.importorskip("pty").openpty()
    airslack.write_scenario(queue(1), tmp_path)
    command = [sys.executable, "-c", LOGGING_SOLVE, "solve", tmp_path, "--out", tmp_path / "plan"]
    subprocess.run([*command, "-v"], stderr=theirs, env=os.environ | {"TERM": "xterm"})
    shown = ""
    while "enough" not in shown:
        shown += os.read(ours, 65_536).decode(errors="replace")
        assert "Traceback" not in shown
    os.close(ours), os.close(theirs)
    assert re.search(rf"\x1b\[(2K|\?25l)[\d:]{{8}}  {re.escape(ESCAPED)}\r\n", shown)


def test_a_study_shows_the_log_of_its_workers(cli):
    errors = cli("study", "--seeds", 4, "--vary", "flights=10", "--out", "study", "-v")[2]
    case = "grid seed 4 grid_flights=10 method=joint"
    assert f"{case}: started" in errors and f"{case}: optimal" in errors
