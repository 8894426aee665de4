import pytest

from airslack.support.runtime import run as runs
from airslack.support.runtime import shares
from airslack.support.runtime.run import Run


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(runs.time, "perf_counter", lambda: now[0])
    return now


def test_a_share_ends_sooner_and_leaves_the_limit_alone(clock):
    run = Run(100, began=0.0)
    with run.until(80):
        clock[0] = 20
        with run.share(0.5):
            aside = run.aside()
            with run.share(0.5):
                assert (run.remaining, aside.remaining, run.time_limit) == (15, 30, 100)
                assert run.overtime().remaining == 15 + 100 * shares.OVERTIME
            assert run.stopped == "finished"
            clock[0] = 50
            assert run.over and aside.over
        assert (run.remaining, run.stopped) == (30, "time limit")
    assert run.remaining == 50


def test_what_is_left_for_finishing_grows_with_the_day_and_is_never_most_of_the_limit():
    left = [shares.finishing(limit, 200_000, 1, True) for limit in (1, 2, 5, 120, float("inf"))]
    assert left == pytest.approx([0.5, 0.6, 1, 1.6, 1.6])
    assert shares.finishing(1, 2_000, 0, True) < 0.05
    assert 1.6 < shares.finishing(120, 200_000, 3, True) < shares.finishing(120, 200_000, 3, False)
