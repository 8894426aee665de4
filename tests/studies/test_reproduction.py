from pathlib import Path

import polars as pl
import pytest

pytestmark = pytest.mark.slow


def test_reproduce(cli):
    assert cli("reproduce", "--instances", 1, "--time-limit", 20, "--out", "paper")[0] == 0
    assert pl.read_csv("paper/table3.csv")["capacity"].to_list() == [11, 12, 13, 14]
    assert sum(pl.read_csv("paper/table2.csv").row(0)[1:]) == 300
    assert sum(pl.read_csv("paper/figure1.csv").row(0)[1:]) == pytest.approx(100, abs=0.02)
    forced = pl.read_csv("paper/forced.csv")
    assert (forced["forced"] + forced["chosen"] + forced["unknown"]).equals(
        forced["critical_flights"]
    )
    assert 0 < forced["percent_forced"][0] < 100
    assert "20,289.5" in Path("paper/index.html").read_text()
