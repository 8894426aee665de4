"""The reference leaves nothing out, and says nothing of what is not there."""

import csv
import dataclasses
import json
import re
import zipfile
from collections import defaultdict
from fnmatch import fnmatch
from pathlib import Path

import pytest

import airslack
import promises
import reference
from airslack.workbench.question import Question
from made_up import leg

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")
DESCRIBED = {section: reference.described(section) for section in reference.SECTIONS}
# Beyond the commands of the last release, these bring out the columns that only some runs have.
MORE = [
    "import tracks.csv --out tracked",
    "solve imported --capacities named.csv --allow-overload --out shut",
    "demand imported --capacities named.csv --out shut-demand",
    "compare imported-plan shut --scenario imported --out shut-event",
    "reproduce --instances 1 --time-limit 5 --workers 2 --out judged",
    "advise imported shut --time-limit 1 --out shut-advice",
]
NAMED = "location,kind,capacity,per_min,origin,airline,measure\nBOS,arrival,0,15,JFK,XX,\n"
NAMED += "JFK,departure,5,15,,,Fog\n"
# The users' own columns: those that a scenario passes on to its plan, and the keys that are varied.
OWN = {
    ("Plan", "flights.csv"): DESCRIBED["Scenario"][0].columns,
    ("study", "results.csv"): {"grid_flights", "flexibility"},
}


def test_the_pages_are_those_that_the_code_gives():
    stored = {path.name: path.read_text("utf-8") for path in reference.OUT.glob("*.md")}
    assert stored == reference.pages(), "run `make reference`"


def test_every_flag_is_on_its_page():
    sections = dict(re.findall(r"(?s)### (\w+)\n(.*?)(?=\n#|$)", reference.flags()))
    for name, command in promises.commands().items():
        for flag in (own for own in command["arguments"] if name and own.startswith("-")):
            assert re.search(rf"(?m)^\| `[^|`]*{flag}\b", sections[name]), (name, flag)


def test_every_description_is_in_sentences():
    texts = [text for keys in reference.keys_by_file().values() for text in keys.values()]
    for table in (own for tables in DESCRIBED.values() for own in tables):
        texts += [table.about, *table.columns.values()]
    assert [text for text in texts if not re.fullmatch(r"[A-Z`]\S*( \S+){2,}\.", text)] == []


def test_every_key_is_described():
    keys = reference.keys_by_file()
    kinds = airslack.Settings, airslack.Summary, airslack.Changes, Question
    for name, kind in zip(
        ("scenario.toml", "summary.json", "changes", "question"), kinds, strict=True
    ):
        assert {field.name for field in dataclasses.fields(kind)} <= keys[name].keys()
    stored = zipfile.ZipFile(Path(__file__).parents[1] / "workbench/workspace-format-1.zip")
    assert json.loads(stored.read("workspace.json")).keys() == keys["workspace.json"].keys()


def section_of(command, path):
    if (path.parent / "summary.json").exists():
        return "Plan"
    return (
        "Scenario" if command in ("generate", "import") and path.name != "dropped.csv" else command
    )


@pytest.mark.slow
def test_every_column_that_a_command_writes_is_described_and_no_other(cli):
    promises.files(release := [*promises.COMMANDS][-1])
    Path("named.csv").write_text(NAMED)
    leg("EDDF", "LEMD", minutes=110).write_csv("tracks.csv")
    assert [cli(*command.split())[0] for command in MORE] == [0] * len(MORE)
    written, keys = defaultdict(set), reference.keys_by_file()
    for command, *_, out in map(str.split, (*promises.COMMANDS[release], *MORE)):
        for path in Path(out.removesuffix("/verdicts.csv")).glob("**/[!.]*.csv"):
            section = section_of(command, path)
            name = "FILE.csv" if command == "critical" else path.name
            (table,) = (own for own in DESCRIBED[section] if fnmatch(name, own.file))
            header = next(csv.reader(path.read_text("utf-8").splitlines()))
            written[section, table.file].update(header)
    for path in Path().glob("*/summary.json"):
        summary = json.loads(path.read_text())
        assert summary.keys() <= keys["summary.json"].keys()
        assert summary["changes"].keys() <= keys["changes"].keys()
    for section, tables in DESCRIBED.items():
        for table in tables:
            found, own = written[section, table.file], OWN.get((section, table.file), ())
            assert found - {*own} <= table.columns.keys(), (section, table.file)
            # A scenario's reader is defined by its descriptions, and few use every column.
            assert section == "Scenario" or table.columns.keys() <= found, (section, table.file)
