from pathlib import Path

import polars as pl
import pytest

import airslack
from airslack.studies.study import _files
from tiny import queue

pytestmark = pytest.mark.slow

SMALL = {"flights": [40], "horizon_min": [40], "capacity": [4, 5]}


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


def test_every_table_of_a_scenario_goes_to_the_workers(tmp_path):
    airslack.write_scenario(queue(2), tmp_path)
    for name in ("Areas.TSV", "notes.txt"):
        (tmp_path / name).write_text("area\tlocation\n")
    sent = {"flights.csv", "routes.csv", "capacities.csv", "scenario.toml", "Areas.TSV"}
    assert set(_files(tmp_path)) == set(_files(tmp_path / "scenario.toml")) == sent
