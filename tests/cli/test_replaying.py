"""`airslack replay` as a user runs it."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import airslack
from airslack import Capacity
from airslack.files import output
from airslack.files.output import csv_bytes
from airslack.parallel import running
from airslack.simulation.live.policies import POLICIES
from tiny import queue

pytestmark = pytest.mark.slow


def test_replay_csv_can_be_counted_again_from_flown_csv_and_the_run_resumes(cli):
    day = airslack.generate(3, flights=80, capacity=3, horizon_min=100, continued=0.3)
    day = day.replace(capacities=[Capacity("*", "entry", 3, 15)])
    airslack.write_scenario(day, "day")
    code, printed, _ = cli("replay", "day", "--out", "out", "--noise", 0.1)
    assert code == 0 and "delays are made up" in printed
    totals, flown = (pl.read_csv(f"out/{n}.csv", try_parse_dates=True) for n in ("replay", "flown"))
    assert totals.columns[:6] == [
        *("policy", "flights", "added_delay_min", "overload", "missed", "reissued")
    ]
    assert flown.columns[:6] == ["policy", "flight", "ready", "seq", "node", "time"]
    assert totals["policy"].to_list() == [*POLICIES] and totals["overload"][0] > 0
    assert (totals["overload_anytime"] > 0).sum() > len(POLICIES) / 2
    for row in totals.iter_rows(named=True):
        own = flown.filter(policy=row["policy"])
        take_offs = own.filter(seq=0)
        waited = (take_offs["time"] - take_offs["ready"]).dt.total_seconds().sum() / 60
        assert (len(take_offs), waited) == pytest.approx((80, row["added_delay_min"]), abs=1e-3)
        entries = own.filter(pl.col("seq").is_between(1, pl.col("seq").max().over("flight") - 1))
        sector, overloads = pl.col("node").str.split("#").list.first(), []
        for shift in range(15):
            block = pl.col("time").dt.offset_by(f"-{shift}m").dt.truncate("15m")
            loads = entries.group_by(sector, block).len()["len"].cast(pl.Int64)
            overloads.append((loads - 3).clip(0).sum())
        assert overloads[0] == row["overload"]
        assert sum(overloads) / 15 == pytest.approx(row["overload_anytime"], abs=1e-3)

    first = Path("out/flown.csv").read_bytes()
    code, _, log = cli("replay", "day", "--out", "out", "--noise", 0.1, "-v")
    assert code == 0 and "started" not in log and Path("out/flown.csv").read_bytes() == first
    assert "started" in cli("replay", "day", "--out", "out", "--policy", "none", "-v")[2]


def test_several_days_are_summed_and_every_flight_is_accounted_for():
    closed = queue(4, [Capacity("A", "departure", 0, 15)])
    actuals = pl.DataFrame(
        {"flight": ["F0", "F1", "F2"], "dep_delay": [3, None, 900], "cancelled": [0, 1, 0]}
    )
    assumed = airslack.Assumptions(interval_min=240)
    tables = airslack.replay(
        [queue(4), closed], actuals, policies=["none", "slots"], assumptions=assumed, workers=1
    ).tables
    assert tables["matches"].drop("note").rows() == [
        (name, 4, 1, 1, 1, 0) for name in ("scenario", "scenario (2)")
    ]
    assert tables["days"]["flights"].to_list() == [2, 2, 2, 0]
    assert tables["replay"].select("flights", "stranded", "overload").rows() == [
        (4, 0, 3),
        (2, 2, 0),
    ]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--actuals", "few.csv"], "match only 1 of the 4 flights"),
        (["--actuals", "gone.csv"], "gone.csv"),
        (["--policy", "casa"], "the policy is 'casa'"),
        (["--interval-min", "0"], "interval_min is 0"),
        (["--plan-for", "0.95"], "from 10 to 200, in percent"),
        (["--plan-for", "90,most"], "--plan-for is 'most'"),
        (["--plan-for", "nan"], "plan_for is nan"),
        (["--actuals", "few.csv", "--column", "late=x"], "--column names late"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(cli, flags, said):
    airslack.write_scenario(queue(4), "day")
    Path("few.csv").write_text("flight,dep_delay\nF0,4\nOTHER,0\n")
    code, _, errors = cli("replay", "day", "--out", "out", *flags)
    assert code == 2 and said in errors and not Path("out").exists()


def test_each_share_gets_its_rows_and_overload_is_counted_against_the_whole(cli):
    airslack.write_scenario(queue(8, [Capacity("A", "departure", 4, 15)]), "day")
    Path("on-time.csv").write_text("flight,dep_delay\n" + "".join(f"F{k},0\n" for k in range(8)))
    code, printed, _ = cli(
        *("replay", "day", "--out", "out", "--actuals", "on-time.csv", "--policy", "slots,windows"),
        *("--plan-for", "50%,100", "--plan-for", 150, "--scatter-min", 0, "--noise", 0),
    )
    assert code == 0 and "level: at an overload of 0 at any time, against 4.0 with no" in printed
    assert pl.read_csv("out/replay.csv").select(
        "plan_for", "added_delay_min", "overload"
    ).rows() == [*((50, 180, 0), (100, 60, 0), (150, 30, 2)) * 2]
    for name in ("flown", "flights", "hours", "airlines", "days", "curve"):
        assert len(pl.read_csv(f"out/{name}.csv").unique(["policy", "plan_for"])) == 6


def test_the_world_can_be_windier_and_less_sure_than_the_planner_expects(cli):
    airslack.write_scenario(queue(30, []), "day")
    landings = []
    for flags in ([], ["--wind", 0.1], ["--surprise", 2]):
        assert cli("replay", "day", "--out", "out", "--policy", "none", *flags)[0] == 0
        landings.append(tuple(pl.read_csv("out/flights.csv")["landing"]))
    assert len(set(landings)) == 3 and "2.0 times as large" in Path("out/index.html").read_text()


def test_a_cut_from_a_file_can_be_announced(cli):
    airslack.write_scenario(queue(1, [Capacity("B", "arrival", 9, 5)]), "day")
    Path("on-time.csv").write_text("flight,dep_delay\nF0,0\n")
    Path("cut.csv").write_text(
        "location,capacity,from,until\nB,0%,2030-01-01T06:20Z,2030-01-01T06:30Z"
    )
    command = [
        "replay",
        "day",
        "--out",
        "out",
        "--actuals",
        "on-time.csv",
        "--policy",
        "slots",
        "--scatter-min",
        "0",
    ]
    overloads = []
    for flags in ([], ["--announce-min", 30], ["--announce-min", 10]):
        assert cli(*command, "--capacities", "cut.csv", *flags)[0] == 0
        overloads.append(pl.read_csv("out/replay.csv")["overload"].item())
    assert overloads == [0, 0, 1]
    assert "--announce-min changes nothing" in cli(*command, "--announce-min", 10)[2]


def test_progress_counts_replans_and_large_tables_are_never_whole_in_memory(tmp_path, monkeypatch):
    day, shown, lengths = airslack.generate(3, flights=60, horizon_min=600), [], []
    monkeypatch.setattr(running, "WAKE_EVERY", 0.001)
    monkeypatch.setattr(
        output,
        "csv_bytes",
        lambda frame, *more: lengths.append(len(frame)) or csv_bytes(frame, *more),
    )
    result = airslack.replay(
        *([day, day],),
        policies="windows",
        assumptions=airslack.Assumptions(interval_min=5),
        out=tmp_path,
        workers=1,
        on_progress=lambda *counts: shown.append(counts),
    )
    done, total = zip(*shown, strict=True)
    assert len(done) > 4 and [*done] == sorted(set(done)) and {done[-1]} == set(total)
    assert 4 * 600 / 5 < total[0] <= 4 * (600 + 240 + 5) / 5  # each day also with no control
    assert max(lengths) == len(result.tables["flown"]) / 2
    assert csv_bytes(result.tables["flown"]) == (tmp_path / "flown.csv").read_bytes()
    again = pickle.loads(pickle.dumps(result))
    assert all(table.equals(result.tables[name]) for name, table in again.tables.items())


def test_a_journal_from_other_code_is_not_resumed(cli, tmp_path):
    airslack.write_scenario(queue(2), "day")
    shutil.copytree(Path(airslack.__file__).parent, "other/airslack")
    command = "replay", "day", "--out", "out", "--policy", "none", "-v"

    def starts():
        environment = os.environ | {"PYTHONPATH": "other"}
        words = [sys.executable, "-m", "airslack", *command]
        ended = subprocess.run(words, env=environment, capture_output=True, text=True, check=True)
        return "started" in ended.stderr

    assert "started" in cli(*command)[2] and not starts()
    with Path("other/airslack/simulation/live/tuning.py").open("a") as file:
        file.write("MISS_COST = 4.0\n")
    assert starts()
