from types import SimpleNamespace

import pytest

from airslack.solvers.engine.heuristics.annealing import Length
from airslack.support.runtime import run as clock
from airslack.support.runtime.run import Run


@pytest.mark.parametrize(
    ("length", "seconds", "rounds", "stopped"),
    [
        (Length(10), 100, 10, "finished"),
        (Length(100), 10, 10, "time limit"),
        (Length(3, by_clock=True), 10, 10, "time limit"),
    ],
)
def test_the_ramps_are_gone_through_whether_rounds_or_time_end_first(
    monkeypatch, length, seconds, rounds, stopped
):
    done = []  # each round takes a second
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: float(len(done))))
    run = Run(seconds, began=0.0)
    for share in length.progress(run):
        done.append(share)
    assert (len(done), done[-1], run.stopped) == (rounds, 0.9, stopped) and done == sorted(done)
