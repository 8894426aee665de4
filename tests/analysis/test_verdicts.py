import math
from pathlib import Path

import polars as pl
import pytest

import airslack
from stormy import stormy


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("forced", 2.5, True), "leaves it so. Freeing it would add 2.5 to the delay cost."),
        (("forced", 2.5, False), "would add at least 2.5"),
        (("forced", math.inf, True), "No plan at all frees it."),
        (("forced", 0.0, True), "add no delay cost, but would lose flexibility"),
        (("chosen", 0.0, True), "just as good, it is not.\n"),
        (("unknown", None, None), "could leave it uncritical.\n"),
        (("unknown", 0.0, False), "could leave it uncritical.\n"),
    ],
)
def test_verdicts_from_a_frame_or_a_file(tmp_path, row, words):
    day, _, after = stormy()
    frame = pl.DataFrame(
        [("AA1", *row)], ["flight", "verdict", "extra_delay_cost", "exact"], orient="row"
    )
    frame.write_csv(tmp_path / "critical.csv")
    for verdicts in (frame, tmp_path / "critical.csv"):
        assert words in airslack.explain(day, after, "AA1", critical=verdicts)
    assert airslack.airline_list(day, after, "AA", critical=frame).row(0)[-3:-1] == row[:2]


def test_verdicts_as_a_spreadsheet_saves_them_and_wrong_ones(cli):
    day, _, after = stormy()
    airslack.write_scenario(day, "day")
    after.write("plan")

    def explained(text):
        Path("c.csv").write_text(text)
        return cli("explain", "day", "plan", "AA1", "--critical", "c.csv")

    assert (
        "add 2.5 to" in explained("Flight;Verdict;Extra delay cost;Exact\nAA1;Forced;2,5;TRUE\n")[1]
    )
    assert explained("flight,verdict,extra_delay_cost,exact\n")[0] == 0
    assert "'UA5', are not critical" in explained("flight,verdict\nUA5,forced\n")[2]
    for text, words in [
        ("flight,verdict\nAA1,maybe\n", "row 2: the verdict is not"),
        ("flight,verdict\nAA1,forced\nAA1,chosen\n", "row 3: the flight has a verdict already"),
        ("flight,verdict,extra_delay_cost\nAA1,forced,much\n", "much"),
        ("flight,delay\nAA1,2\n", "no column 'verdict'"),
    ]:
        code, _, told = explained(text)
        assert code == 2 and words in told
