"""Rows such as `50%`, and times with a zone."""

import json
import warnings
from dataclasses import replace
from datetime import timedelta
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import airslack
import by_hand
from airslack import Capacity, Flight, InputError, InputWarning, Route, Share
from airslack.model.capacities import resolution
from airslack.model.capacities.blocks import NO_LIMIT, Blocks
from airslack.support.times import parse_time
from brute_force import as_written
from made_up import box, collection, sector
from tiny import RULES, at, queue, tiny_scenario, tiny_share

pytestmark = pytest.mark.filterwarnings("error::airslack.InputWarning")
LIMITS = [Capacity("A", "departure", 5, 15), Capacity("X", "entry", 100, 60, 20)]


@pytest.fixture
def rows(tmp_path):
    def rows(text, scenario=None):
        (tmp_path / "extra.csv").write_text(text)
        day = scenario or queue(4, LIMITS)
        return list(airslack.changes_for(day, tmp_path / "extra.csv").capacities)

    return rows


@pytest.mark.slow
@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_shares_scale_each_block_as_one_would_by_hand(dice):
    scenario = tiny_scenario(dice, RULES)
    shares = [tiny_share(dice, scenario) for _ in range(3)]
    expected = by_hand.capacities(as_written(scenario, [*scenario.capacities, *shares]))
    with warnings.catch_warnings(action="ignore"):
        changes = airslack.changes_for(scenario, shares)
    for changed in (changes.apply(scenario), changes.apply(changes.apply(scenario))):
        blocks = Blocks(changed)
        assert {s[:5] for s in blocks.series} >= {
            limit
            for limit in expected
            if blocks.places.members(*limit[:2]) and limit[2:4] != (1, 1)
        }
        for number, capacity in enumerate(blocks.capacity.tolist()):
            most = expected.get(blocks.series_of(number)[:5])
            assert capacity == min(
                NO_LIMIT, NO_LIMIT if most is None else most[blocks[number].begin]
            )


@pytest.mark.parametrize("cell", ["7%", "7 %", "7.0%", '"7,0 %"', "7 percent", "7\uff05"])
def test_a_share_is_rounded_up_exactly(rows, cell):
    assert rows(f"location,capacity\n*,{cell}\n") == [
        replace(LIMITS[0], capacity=1),
        replace(LIMITS[1], capacity=7),
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,,-30%,", "70% for a cut by 30%"),
        ("A,,+30%,", "without a sign"),
        ("A,,half%,", "capacity is 'half'"),
        ("A,departure,0.5,15", "or a share such as 50%"),
        ("A,,3,15", "kind is empty"),
        ("A,takeoff,50%,", "kind is 'takeoff'"),
    ],
)
def test_an_unclear_share_is_refused_at_its_row(rows, row, message):
    with pytest.raises(InputError, match=f"extra.csv, row 3: .*{message}"):
        rows(f"location,kind,capacity,per_min\nX,,50%,\n{row}\n")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("B,50%", "no earlier row gives 'B'"),
        ("Q,50%", "matches no place"),
        ("A,90%", "changes no limit"),
        ("*,0%", "does not close B"),
        ("PORTS,50%", "not the area's own limit"),
    ],
)
def test_a_share_that_falls_short_is_warned_of(rows, row, message):
    shared = [*LIMITS, Capacity("PORTS", "movement", 9, 15)]
    day = queue(4).replace(capacities=shared, areas={"PORTS": ["A", "B"]})
    with pytest.warns(InputWarning, match=f"row 2: .*{message}"):
        rows(f"location,capacity\n{row}\n", day)


def test_a_workbook_cell_in_percent_is_a_share(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "cut.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["location", "kind", "capacity", "per_min"])
        cells = (2, {"num_format": 9}), (0.35, {"num_format": "0.0%"}), (1, {})
        for row, (value, style) in enumerate(cells, start=1):
            sheet.write_row(row, 0, ["A", "departure", None, 15])
            sheet.write(row, 2, value, book.add_format(style))
    assert airslack.read_capacities(tmp_path / "cut.xlsx") == [
        Share("A", 200, "departure", 15),
        Share("A", 35, "departure", 15),
        Capacity("A", "departure", 1, 15),
    ]


def test_a_scenario_may_have_shares_of_its_own(tmp_path):
    airslack.write_scenario(queue(4), tmp_path)
    text = "location,kind,capacity,per_min\nA,departure,5,15\n*,,50%,\nX,entry,9,15\n"
    (tmp_path / "capacities.csv").write_text(text)
    assert [row.capacity for row in airslack.read_scenario(tmp_path).capacities] == [5, 3, 9]
    (tmp_path / "capacities.csv").write_text(f"{text}X,entry,9,7\n")
    with pytest.raises(InputError, match="row 5: per_min is 7"):
        airslack.read_scenario(tmp_path)


def test_a_scenario_built_in_python_says_where_shares_go():
    with pytest.raises(InputError, match="changes_for"):
        queue(4, [Share("A", 50)])


@pytest.mark.slow
def test_every_command_takes_several_files_and_the_plan_keeps_plain_rows(cli):
    airslack.write_scenario(queue(4, [Capacity("A", "departure", 8, 15)]), "day")
    Path("half.csv").write_text("location,capacity\nA,50%\n")
    twice = ["--capacities", "half.csv"] * 2
    assert "A,departure,4,15\nA,departure,2,15" in cli("solve", "day", "--out", "plan", *twice)[1]
    recorded = json.loads(Path("plan/summary.json").read_text())["changes"]["capacities"]
    assert [row["capacity"] for row in recorded] == [4, 2]
    assert cli("check", "day", "plan")[0] == 0
    assert "by 2 flights in all" in cli("demand", "day", *twice)[1]
    assert "A,departure,2,15" in cli("export", "day", "--out", "step.lp", *twice)[1]
    read = airslack.read_capacities("half.csv")
    plan = airslack.solve(airslack.read_scenario("day"), capacities=read * 2)
    assert plan.delay_cost == airslack.read_plan("plan").delay_cost == 4


def test_an_import_cuts_its_modelled_limits(cli):
    Path("s.csv").write_text("flight,origin,destination,departure\nX1,JFK,BOS,2030-01-01 08:00\n")
    Path("half.csv").write_text("location,kind,capacity\nBOS,arrival,50%\n")
    assert "BOS,arrival,3,15" in cli("import", "s.csv", "--capacities", "half.csv", "--out", "d")[1]
    limits = [row for row in airslack.read_scenario("d").capacities if row.location == "BOS"]
    assert [row.capacity for row in limits] == [6, 3]


@pytest.mark.parametrize(
    "text",
    [
        "from,until\nA,50%,2030-01-01 00:00 America/Chicago,2030-01-01 01:30 (america/new york)",
        "from,until\nA,50%,2030-01-01T00:00-06:00[America/Chicago],1 Jan 2030 7:30 Europe/Paris",
        "Start,End,Time zone\nA,50%,2030-01-01 00:00,2030-01-01T06:30Z,America/Chicago",
        "from,to,tz\nA,50%,47484,47484.0208333,America/Chicago",
        "valid_from,valid_to,tz\nA,50%,2030-01-01 06:00,2030-01-01 06:30,UTC",
    ],
)
def test_times_may_name_their_zone(rows, text):
    assert rows(f"location,capacity,{text}") == [
        Capacity("A", "departure", 3, 15, None, at(0), at(30))
    ]


def test_a_zone_follows_its_summer_time():
    assert parse_time("2030-07-01 12:00 America/Chicago").hour == 17


@pytest.mark.parametrize(
    ("time", "message"),
    [
        ("2030-11-03 01:30 America/Chicago", "ambiguous.* -05:00 or -06:00"),
        ("2030-03-10 02:30 America/Chicago", "skip that time"),
        ("2030-01-01 02:30 America/Chicgo", "Write 'America/Chicago'"),
        ("2030-01-01 02:30+01:00 America/Chicago", "another offset"),
        ("2030-01-01 02:30 CST", "a zone such as America/Chicago"),
    ],
)
def test_an_unclear_local_time_gets_its_reason(rows, time, message):
    with pytest.raises(InputError, match=f"row 2: from is .*{message}"):
        rows(f"location,capacity,from\nA,50%,{time}")


@pytest.mark.slow
def test_a_few_shares_make_a_storm_on_a_made_up_national_day(rows):
    calm = airslack.generate(1, day="calm", flights=1500)
    hub, sector = calm.flights[0].origin, next(r for r in calm.capacities if r.kind == "entry")
    since, until = (calm.start + timedelta(hours=hours) for hours in (6, 15))
    patterns = hub, f"{sector.location[:-1]}*"
    text = "".join(f"{at},35%,{since:%F %R},{until:%F %R}\n" for at in patterns)
    plain = [
        replace(row, capacity=-(-35 * row.capacity // 100), since=since, until=until)
        for row in calm.capacities
        if any(fnmatchcase(row.location, pattern) for pattern in patterns)
    ]
    ours, theirs = (
        Blocks(calm.replace(capacities=[*calm.capacities, *cut]))
        for cut in (rows(f"location,capacity,from,until\n{text}", calm), plain)
    )
    assert len(plain) > 3 and not np.array_equal(theirs.capacity, Blocks(calm).capacity)
    assert ours.series == theirs.series and np.array_equal(ours.capacity, theirs.capacity)


@pytest.mark.slow
def test_a_few_shares_make_the_national_storm(shared, rows):
    day, storm = (airslack.read_scenario(shared / "scenarios" / n) for n in ("us-day", "us-storm"))
    calm = day.replace(capacities=[row for row in day.capacities if not row.since])
    ends = dict.fromkeys(("ZNY*", "ZDC*", "ZOB*"), 2) | dict.fromkeys(
        ("EWR", "JFK", "LGA", "PHL"), 3
    )
    text = "".join(
        f"{at},35%,2024-09-05 17:00,2024-09-06 0{hour}:00\n" for at, hour in ends.items()
    )
    cut = rows(f"location,capacity,from,until\n{text}", calm)
    made = calm.replace(capacities=[*calm.capacities, *cut], max_delay_min=360)
    ours, theirs = Blocks(made), Blocks(storm)
    assert ours.series == theirs.series and np.array_equal(ours.capacity, theirs.capacity)


def with_a_detour(**settings):
    """X takes one flight in 30 minutes. Y, which takes 2 minutes longer, takes four."""
    legs = [("A", "X", 10), ("X", "B", 10), ("A", "Y", 10), ("Y", "B", 12)]
    limits = [Capacity("X", "entry", 1, 30), Capacity("Y", "entry", 4, 30)]
    day = queue(2, limits, flexibility="fair", max_extra_duration_min=30, **settings)
    return day.replace(routes=[Route("A-B", legs), day.routes[1]])


@pytest.mark.parametrize("way", ["its own table", "--capacities", "--keep-changes", "a storm"])
def test_a_share_closes_a_detour_that_only_a_later_setting_opens(cli, way):
    outline = {"type": "Polygon", "coordinates": [box(0, 1)]}
    chart = json.loads(collection(sector("X", box(2, 3)), sector("Y", box(0, 1))))
    airslack.write_scenario(with_a_detour(reroute=False).replace(geometry=chart), "day")
    Path("cut.csv").write_text("location,capacity\nY,0%\n")
    Path("cut.json").write_text(json.dumps({"geometry": outline, "properties": {"share": "0%"}}))
    flags = ["--capacities", "cut.csv"]
    if way == "its own table":
        Path("day/capacities.csv").write_text(Path("day/capacities.csv").read_text() + "Y,,0%,\n")
        flags = []
    elif way != "--capacities":
        cli(
            "solve",
            "day",
            "--capacities",
            "cut.json" if way == "a storm" else "cut.csv",
            "--out",
            "a",
        )
        flags = ["--from-plan", "a", "--keep-changes"]
    assert cli("solve", "day", "--set", "reroute=true", *flags, "--out", "plan")[0] == 0
    plan = airslack.read_plan("plan")
    assert plan.delay_cost == 2 and "Y" not in plan.windows["location"]


def test_a_kept_share_holds_for_a_flight_that_is_added_later():
    day = queue(1, [Capacity("*", "departure", 4, 15)])
    plan = airslack.solve(day, capacities=[Share("?", 25)])
    added = [Flight(name, "B", "A", at(0), "B-A") for name in ("N1", "N2")]
    more = day.replace(flights=[*day.flights, *added])
    assert airslack.solve(more, from_plan=plan, keep_changes=True).summary.held_flights == 1


def test_shares_past_the_limit_are_refused_as_soon_as_that_is_certain(rows, monkeypatch):
    monkeypatch.setattr(resolution, "MAX_SCALED", 100)
    assert len(rows("location,capacity\n" + "*,200%\n*,50%\n" * 25)) == 100
    with pytest.raises(InputError, match=r"row 2: .* over 100 capacities"):
        rows("location,capacity\n" + "*,100%\n" * 20_000)
