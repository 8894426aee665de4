"""`airslack replay` as a user runs it."""

from pathlib import Path

import polars as pl
import pytest

import airslack
from airslack import Capacity
from airslack.assessment.replay.policies import POLICIES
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
    for row in totals.iter_rows(named=True):
        own = flown.filter(policy=row["policy"])
        take_offs = own.filter(seq=0)
        waited = (take_offs["time"] - take_offs["ready"]).dt.total_seconds().sum() / 60
        assert (len(take_offs), waited) == pytest.approx((80, row["added_delay_min"]), abs=1e-3)
        entries = own.filter(pl.col("seq").is_between(1, pl.col("seq").max().over("flight") - 1))
        blocks = pl.col("node").str.split("#").list.first(), pl.col("time").dt.truncate("15m")
        loads = entries.group_by(blocks).len()["len"].cast(pl.Int64)
        assert (loads - 3).clip(0).sum() == row["overload"]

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
        (["--actuals", "few.csv", "--column", "late=x"], "--column names late"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(cli, flags, said):
    airslack.write_scenario(queue(4), "day")
    Path("few.csv").write_text("flight,dep_delay\nF0,4\nOTHER,0\n")
    code, _, errors = cli("replay", "day", "--out", "out", *flags)
    assert code == 2 and said in errors and not Path("out").exists()
