"""The table reader's quick way, and the values that only importers read."""

import random
import warnings

import pytest

from airslack import InputError
from airslack.files import table as tables
from airslack.files.table import read_table, table_from_frame
from airslack.files.values import read_minutes, read_times

CELLS = ["1", " x ", "", "é", "e\u0301", "'=1", "a", "\u00a0b", "#"]
ODD_LINES = ["", "# a comment", "a,b,c", "1,2", "1,2,3,", "1,2,3,4", '"1\n2",3,4', "1,2,3,,5"]


@pytest.mark.parametrize("seed", range(40))
def test_splitting_many_lines_at_once_reads_what_the_csv_module_does(tmp_path, monkeypatch, seed):
    draw = random.Random(seed)
    cells = CELLS[:3] if seed % 2 else CELLS
    lines = [",".join(draw.choices(cells, k=3)) for _ in range(120)]
    for _ in range(seed % 3):
        lines.insert(draw.randrange(50, 120), draw.choice(ODD_LINES))
    header, end = draw.choice(["a,b,c", "a,b,c,"]), draw.choice(["\n", "\r\n", "\r"])
    (tmp_path / "t.csv").write_bytes(end.join([header, *lines]).encode())

    def read():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                rows = read_table(
                    tmp_path / "t.csv", ["a", "c"], only_known=seed % 4 < 2
                ).frame.rows()
            except InputError as error:
                return str(error.problems[0])
        return rows, [str(warning.message) for warning in caught]

    monkeypatch.setattr(tables, "CHUNK", 5)
    quick = read()
    monkeypatch.setattr(tables, "CHUNK", 1_000)
    monkeypatch.setattr(tables._Collector, "add_plain", lambda *_: False)
    assert quick == read()


def test_durations():
    written = ["90", "90 min", "1:30", "01:30:00", "1h30", "1 h 30 min", "1,5 h", "soon", "1:75"]
    minutes = read_minutes(table_from_frame({"d": written}, "t"), "d")
    assert minutes.to_list() == [90] * 7 + [None] * 2


def test_times_of_several_kinds_in_one_column():
    written = [
        "1893499200",
        "1893499200000",
        "1893499200.0",
        "2030-01-01T12:00:00Z",
        "1 Jan 2030 12:00",
    ]
    times = read_times(table_from_frame({"t": written}, "t"), "t", [])
    assert {f"{time:%F %T.%f}" for time in times} == {"2030-01-01 12:00:00.000000"}
