"""Scenarios as people save them, and as they get them wrong."""

import gzip
from dataclasses import replace
from datetime import UTC, datetime

import polars as pl
import pytest
import xlsxwriter

import airslack
from airslack import InputError, InputWarning
from airslack.support.times import parse_time

FILES = {
    "scenario.toml": 'format = 1\nname = "day"\n',
    "flights.csv": (
        "flight,origin,destination,departure,route,previous,turnaround_min,weight,airline\n"
        "007,Zürich,NA,2030-01-13T06:00:00Z,out,,,1.5,1E5\n"
        "1E5,NA,Zürich,2030-01-13T07:05:00Z,back,007,30,,NA\n"
    ),
    "routes.csv": "route,from,to,minutes\nout,Zürich,X,7.5\nout,X,NA,10\nback,NA,Zürich,20\n",
    "capacities.csv": "location,kind,capacity,per_min\n*,departure,1,15\n",
}


@pytest.fixture
def read(tmp_path):
    def read(change=str, encoding="utf-8", only="csv", **options):
        for name, text in FILES.items():
            (tmp_path / name).write_bytes((change(text) if only in name else text).encode(encoding))
        return airslack.read_scenario(tmp_path, **options)

    return read


def test_names_stay_text(read):
    first, second = read().flights
    assert (first.name, first.destination, first.weight, first.extra) == (
        "007",
        "NA",
        1.5,
        {"airline": "1E5"},
    )
    assert (second.name, second.previous, second.extra) == ("1E5", "007", {"airline": "NA"})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(read, encoding):
    assert read(encoding=encoding) == read()


def test_another_code_page_is_refused_not_garbled(read):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read(lambda text: text.replace("Zürich", "Москва"), encoding="cp1251")


def reversed_columns(text):
    return "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines())


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";").replace(".5", ",5"),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", ",\n\n,,\n"),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace("7.5", '"7,5"'),
        lambda text: "Winter plan; draft, v2\n\n" + text,
        lambda text: text.replace("turnaround_min", "Turnaround (min)").replace(
            "route,", " ROUTE,"
        ),
        lambda text: text.replace("2030-01-13T", "13/01/2030 ").replace(":00Z", ""),
        lambda text: text.replace("2030-01-13T0", "1/13/30 ").replace("Z,", " AM,"),
        lambda text: text.replace("T06:00:00Z", " 08:00+02:00"),
        lambda text: text.replace("ü", "u\u0308"),
        reversed_columns,
    ],
)
def test_dialects(read, change):
    assert read(change) == read()


@pytest.mark.parametrize(
    "text",
    [
        "13 Jan 2030 06:00",
        "Jan 13, 2030 6:00 AM",
        "2030/01/13 06:00 UTC",
        "13.01.2030 06.00",
        "47496.25",
        "20300113T0600Z",
        "2030-01-13 08:00 UTC+2",
    ],
)
def test_spellings_of_a_time(text):
    assert parse_time(text) == datetime(2030, 1, 13, 6, tzinfo=UTC)


@pytest.mark.parametrize(
    "text", ["06:00", "Jan 2030", "2030-01-13 06:00 CST", "2030-13-01 06:00", "soon"]
)
def test_unclear_times_are_not_guessed(text):
    assert parse_time(text) is None


def test_an_ambiguous_date_names_the_option_that_settles_it(read):
    def change(text):
        return text.replace("2030-01-13T", "01/02/2030 ")

    with pytest.raises(InputError, match=r"row 2.*day-first or month-first.*`date_order="):
        read(change)
    assert read(change, date_order="day-first").flights[0].departure.month == 2
    assert read(change, date_order="month-first").flights[0].departure.month == 1


def test_workbooks_parquet_and_gzip(read, tmp_path):
    clean = read()
    frames = airslack.scenario_to_frames(clean)
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        for name, frame in frames.items():
            frame.with_columns(
                pl.col(pl.Datetime("us", "UTC")).dt.replace_time_zone(None)
            ).write_excel(book, name.title())
    assert airslack.read_scenario(tmp_path / "day.xlsx") == clean
    frames["flights"].write_parquet(tmp_path / "flights.parquet")
    frames["routes"].write_excel(tmp_path / "routes.xlsx")
    (tmp_path / "capacities.csv.gz").write_bytes(gzip.compress(FILES["capacities.csv"].encode()))
    with pytest.raises(InputError, match=r"flights\.csv and flights\.parquet"):
        airslack.read_scenario(tmp_path)
    for name in frames:
        (tmp_path / f"{name}.csv").unlink()
    assert airslack.read_scenario(tmp_path) == clean


def test_frames_and_folders_round_trip(busy, tmp_path):
    scenario = busy[0]
    again = airslack.scenario_from_frames(
        **airslack.scenario_to_frames(scenario), **vars(scenario.settings)
    )
    assert again == scenario.replace(geometry=None)
    airslack.write_scenario(scenario, tmp_path)
    assert airslack.read_scenario(tmp_path) == scenario


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Z,back", "Z,bakc", r"flights.csv, row 3: route 'bakc' is unknown. Write 'back'"),
        ("out,X,NA,10", "out,X,NA,10\nout,NA,X,1", r"routes.csv, row \d: route 'out' has a cycle"),
        ("out,X,NA,10", "out,Y,NA,10", r"routes.csv, row 3: route 'out' has several starts"),
        ("1E5,NA", "007,NA", r"row 3: flight '007' is given twice"),
        ("back,007", "back,1E5", r"row 3: previous is '1E5', which lands at Zürich"),
        ("out,,,", "out,1E5,,", r"rotation loops"),
        ("departure,1,", "departure,-1,", r"capacities.csv, row 2: capacity is -1"),
        ("departure,1,15", "departure,1,7", r"per_min is 7. Give a multiple of period_min"),
        ("departure,1,", 'departure,"1,000",', r"thousands or a decimal"),
        ("7.5", "7,5", r"routes.csv, row 2: '5' stands beyond the last column"),
        ("1.5,1E5", '1.5,"1E5', r"row 2: a quote is never closed"),
        ("minutes", "mins", r"the column 'minutes' is missing"),
        ("01-13T07", "03-13T07", r"the limit is 31"),
        (
            "name =",
            "max_dealy_min = 5\nname =",
            r"scenario.toml: 'max_dealy_min'.*Write 'max_delay_min'",
        ),
        ("name =", "max_delay_min = 99999\nname =", r"from 0 to 1,440"),
        ("name =", "period_min = 0\nname =", r"period_min is 0"),
        ("format = 1", "format = 2", r"format is 2.*Upgrade"),
    ],
)
def test_bad_input_names_file_row_value_and_remedy(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(lambda text: text.replace(old, new), only=".")


def test_all_errors_come_at_once_and_each_once(read):
    with pytest.raises(InputError) as raised:
        read(
            lambda t: (
                t.replace("Z,back", "Z,nowhere").replace("7.5", "soon").replace(",1,15", ",-1,15")
            )
        )
    assert [(p.source.rsplit("/")[-1], p.row) for p in raised.value.problems] == [
        ("capacities.csv", 2), ("flights.csv", 3), ("routes.csv", 2),
    ]  # fmt: skip


def test_doubtful_rows_and_columns_are_warned_of(read):
    with pytest.warns(InputWarning, match=r"row 2: 'Zurich' matches no place.*'Zürich'"):
        read(lambda text: text.replace("*", "Zurich"))
    with pytest.warns(InputWarning, match="not the beginning of a block"):
        read(
            lambda text: text.replace("per_min", "per_min,from").replace(
                ",15", ",15,2030-01-13 06:05"
            )
        )
    with pytest.warns(InputWarning, match="'wieght' is not used"):
        read(lambda text: text.replace("weight", "wieght"))


def test_a_scenario_in_memory_is_validated_too(read):
    scenario = read()
    with pytest.raises(InputError, match="Write 'max_delay_min'"):
        scenario.replace(max_delay=10)
    with pytest.raises(InputError, match="with a zone"):
        scenario.replace(flights=[replace(scenario.flights[0], departure="soon")])
    with pytest.raises(InputError, match="the limit is 500,000"):
        scenario.replace(flights=scenario.flights * 250_001)
