"""The table reader's quick way, and the values that only importers read."""

import random
import warnings
from datetime import date, time, timedelta
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest

import airslack
from airslack import InputError
from airslack.files import table as tables
from airslack.files.table import read_table, table_from_frame
from airslack.files.values import read_minutes, read_times
from tiny import START, queue

CELLS = ["1", " x ", "", "é", "e\u0301", "'=1", "a", "\u00a0b", "#"]
ODD_LINES = ["", "# a comment", "a,b,c", "1,2", "1,2,3,", "1,2,3,4", '"1\n2",3,4', "1,2,3,,5"]


@pytest.mark.slow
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


UNUSED = {
    "duration": pl.Series([timedelta(minutes=-5), timedelta(days=2)]),
    "binary": pl.Series([b"\xff\x00", b"ok"]),
    "list": pl.Series([[1, 2], []]),
    "array": pl.Series([[1, 2], [3, 4]], dtype=pl.Array(pl.Int8, 2)),
    "struct": pl.Series([{"a": timedelta(1)}, {"a": None}]),
    "decimal": pl.Series([Decimal("1.5"), None]),
    "time": pl.Series([time(6), time(7)]),
    "date": pl.Series([date(2030, 1, 1), None]),
    "enum": pl.Series(["a", "b"], dtype=pl.Enum(["a", "b"])),
    "infinity": pl.Series([2**63 - 1, 0]).cast(pl.Datetime("us")),
    "last day": pl.Series([2**31 - 1, 0], dtype=pl.Int32).cast(pl.Date),
    "for ever": pl.Series([2**63 - 1, 0]).cast(pl.Duration("ms")),
    "null": pl.Series([None, None]),
    "half": pl.Series([1.5, None], dtype=pl.Float16),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", UNUSED)
def test_an_unused_parquet_column_of_any_type_stops_no_read(tmp_path, kind):
    day = queue(2)
    for name, frame in airslack.scenario_to_frames(day).items():
        extra = UNUSED[kind].gather([k % 2 for k in range(len(frame))])
        frame.with_columns(other=extra).write_parquet(tmp_path / f"{name}.parquet")
    with pytest.warns(airslack.InputWarning, match="'other' is not used"):
        read = airslack.read_scenario(tmp_path)
    assert (read.routes, read.capacities) == (day.routes, day.capacities)
    assert [flight.departure for flight in read.flights] == [START, START]


@pytest.mark.parametrize(
    "cells",
    [
        [object(), 1],
        [{"a": 1}, [2]],
        [1 << 200, 1j],
        [timedelta(1), "x"],
        pl.Series([object(), None], dtype=pl.Object),
    ],
)
def test_nor_does_one_of_python_objects(cells):
    frames = airslack.scenario_to_frames(queue(2))
    frames["flights"] = frames["flights"].to_dict(as_series=False) | {"other": cells}
    assert airslack.scenario_from_frames(**frames).flights[0].extra["other"]


def test_a_column_that_is_used_is_read_or_refused_whatever_its_type():
    frames = airslack.scenario_to_frames(queue(2))
    frames["routes"] = frames["routes"].with_columns(minutes=pl.duration(seconds=450))
    assert airslack.scenario_from_frames(**frames).routes[0].legs[0].minutes == 7.5
    frames["flights"] = frames["flights"].with_columns(weight=pl.Series([[2], [3]]))
    with pytest.raises(airslack.InputError, match=r"row 1: weight is '\[2\]'"):
        airslack.scenario_from_frames(**frames)


def test_parquet_that_polars_cannot_write_itself():
    """Saved by pyarrow: 06:00 UTC in the zone +05:30, and a decimal of 50 digits."""
    with pytest.warns(airslack.InputWarning, match="'fare' is of a type that cannot be read"):
        table = read_table(Path(__file__).with_name("pyarrow.parquet"), ["departure"])
    assert read_times(table, "departure", None).to_list() == [START]
