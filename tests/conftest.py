import os
import random
import shutil
import signal
import subprocess
import sys
import time
import warnings
import zlib
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

import airslack
from airslack.cli.main import main
from airslack.model.flight_columns import FlightColumns, Timings
from airslack.model.leg_columns import LegColumns
from made_up import FILES, warned
from slow.check import check_plan as slow_check

# Tiny scenarios come from one seed each, so there is nothing to shrink.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell starts its background jobs with SIGINT ignored, and the tests of Ctrl-C need it.
signal.signal(signal.SIGINT, signal.default_int_handler)

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(autouse=True)
def own_workspaces(tmp_path_factory, monkeypatch, request):
    """No test's workbench may find the work of the user, or of another test."""
    name = f"workspaces-{zlib.crc32(request.node.nodeid.encode()):08x}"
    monkeypatch.setenv("AIRSLACK_WORKSPACES", str(folder := tmp_path_factory.getbasetemp() / name))
    return folder


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the benchmark data and the referee are not beside the checkout")
    return SHARED


@pytest.fixture(params=["our slow check", "the outside judge"])
def referee(request, tmp_path):
    """Asserts that a plan, as it is written, passes a judge that shares no code with the solver."""
    program = (
        request.param == "the outside judge" and request.getfixturevalue("shared") / "referee.py"
    )

    def judge(scenario, plan):
        airslack.write_scenario(scenario, day := tmp_path / "judged")
        plan.write(written := tmp_path / "judged-plan")
        if program:
            words = sys.executable, program, day, written
            verdict = subprocess.run(words, capture_output=True, text=True)
            assert verdict.returncode == 0, verdict.stdout + verdict.stderr
        else:
            with warnings.catch_warnings(action="ignore", category=airslack.InputWarning):
                assert slow_check(airslack.read_scenario(day), airslack.read_plan(written)) == []

    return judge


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in a scratch folder, and returns its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def busy():
    """A generated scenario with delays and rotations, and its optimal plan."""
    scenario = airslack.generate(2, flights=70, capacity=4, horizon_min=60, continued=0.15)
    plan = airslack.solve(scenario)
    assert plan.status == "optimal" and plan.delay_cost > 0
    return scenario, plan


@pytest.fixture
def read(tmp_path):
    """Reads three flights, with some tables replaced. Returns the scenario and the warnings."""

    def read(encoding="utf-8", **tables):
        for name, text in (FILES | tables).items():
            (tmp_path / f"{name}.csv").write_bytes(text.encode(encoding))
        return warned(lambda: airslack.read_scenario(tmp_path))

    return read


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright  # slow to load, and few tests need it

    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def fuzzed(tmp_path):
    """Reads many damaged files. Returns how they ended, and fails on any other exception.

    With FUZZ=5000 and `pytest -s -k damaged`, it reads that many and names the slow ones.
    """

    def fuzzed(damaged, read, suffix=".txt"):
        endings, path = set(), tmp_path / f"damaged{suffix}"
        for seed in range(int(os.environ.get("FUZZ", 60))):
            path.write_text(damaged(random.Random(seed)))
            began = time.perf_counter()
            try:
                with warnings.catch_warnings(action="ignore", category=airslack.InputWarning):
                    read(path)
                endings.add("result")
            except airslack.InputError:
                endings.add("error")
            if "FUZZ" in os.environ and seed and (spent := time.perf_counter() - began) > 0.5:
                print(f"seed {seed} took {spent:.1f} s")
        return endings

    return fuzzed


@pytest.fixture
def without_objects(monkeypatch, tmp_path):
    """Reads a scenario back from its files. From then on, making its objects fails the test."""

    def refuse(_):
        pytest.fail("a day's objects were made")

    def stored(scenario):
        airslack.write_scenario(scenario, tmp_path / "stored")
        for columns in (FlightColumns, LegColumns, Timings):
            monkeypatch.setattr(columns, "objects", refuse)
        return airslack.read_scenario(tmp_path / "stored")

    return stored
