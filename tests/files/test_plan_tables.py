"""The quick way to read our own tables gives what the table reader gives."""

from dataclasses import replace

import pytest

import airslack
from airslack.files import plan_tables
from tiny import queue


def written(folder, cell="XX"):
    scenario = queue(4, cancel_cost=20)
    flights = [replace(flight, extra={"airline": cell}) for flight in scenario.flights]
    airslack.solve(scenario.replace(flights=flights), method="fpfs").write(folder)


def contents(folder):
    try:
        return {name: (t.schema, t.rows()) for name, t in airslack.read_plan(folder).tables.items()}
    except airslack.InputError as error:
        return str(error)


def test_our_own_files_need_no_table_reader(tmp_path, monkeypatch):
    written(tmp_path, 'Süd, "West"')
    monkeypatch.delattr(plan_tables, "_read_any")
    assert airslack.read_plan(tmp_path).flights["airline"][0] == 'Süd, "West"'


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("XX", cell) for cell in ("XX", "'=1", " X", "X\u00a0Y", "u\u0308", '""', '"a\nb"')),
        *((",0.0", cell) for cell in (",NaN", ",inf", ",1.500")),
        *(("T06:00:00Z", time) for time in (" 06:00", "T6:0:0Z", "T07:00:00+01:00")),
        *((",airline,", header) for header in (",Path,", ",,", ",'=x,", ",Origin,")),
        ("\nF1,", "\n,"),
        ("\nF1,", "\n\n# a note\nF1,"),
        ("false", "no"),
        ("\n", "\r\n"),
    ],
)
def test_both_ways_read_alike(old, new, tmp_path, monkeypatch):
    written(tmp_path)
    assert old in (tmp_path / "flights.csv").read_text()
    for file in tmp_path.glob("*.csv"):
        file.write_bytes(file.read_bytes().replace(old.encode(), new.encode()))
    quick = contents(tmp_path)
    monkeypatch.setattr(plan_tables, "_read_as_written", lambda *_: None)
    assert quick == contents(tmp_path)


def test_an_older_plan_s_own_column_may_have_a_figure_s_name(tmp_path):
    plan = airslack.solve(queue(1), method="fpfs")
    flights = plan.flights.drop("ground_delay_min", "landing_delay_min", "detour_min")
    flights = flights.with_columns(detour_min=flights["origin"])
    summary = replace(plan.summary, ground_delay_min=None)
    airslack.Plan(summary, {**plan.tables, "flights": flights}).write(tmp_path)
    again = airslack.read_plan(tmp_path)
    assert again.flights.equals(flights)
    assert "On time" in airslack.explain(queue(1), again, "F0")
