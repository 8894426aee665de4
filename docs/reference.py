"""Writes the reference from the descriptions in the code: `make reference`."""

import dataclasses
import inspect
import re
from importlib import import_module
from pathlib import Path

import typer

import airslack
from airslack.cli.help import TASKS
from airslack.cli.main import app
from airslack.files import plan_folder, settings_file
from airslack.workbench import workspace

OUT = Path(__file__).with_name("reference")
NOTE = "<!-- `make reference` writes this page. Change the description in the code instead. -->\n\n"
# Each section of the tables, with the modules that describe its files.
SECTIONS = {
    "Scenario": ["files.scenario_columns"],
    "Plan": ["files.plan_columns"],
    "import": ["sources.importers.account"],
    "demand": ["analysis.demand"],
    "airlines": ["analysis.airline_columns"],
    "compare": ["analysis.comparison.columns"],
    "advise": ["studies.advice"],
    "critical": ["studies.critical_flights"],
    "tradeoff": ["studies.trading"],
    "simulate": ["simulation.scatter"],
    "replay": ["simulation.replay.columns"],
    "study": ["studies.study"],
    "reproduce": ["studies.reproduction_columns"],
}


def described(section):
    return [
        own for name in SECTIONS[section] for own in import_module(f"airslack.{name}").DESCRIBED
    ]


def table(headings, rows):
    lines = headings, ["---"] * len(headings), *rows
    cells = ([cell.replace("|", "\\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def as_code(text):
    """Help is plain text, in which Markdown must not take a flag or a star for markup."""
    return re.sub(r"(?<![\w`-])--[a-z][a-z-]*", r"`\g<0>`", text).replace("*", "\\*")


def flag_row(parameter):
    if parameter.param_type_name == "argument":
        return f"`{parameter.metavar}`", "required" * parameter.required, as_code(parameter.help)
    takes = not (parameter.is_flag or parameter.count)
    name = ", ".join(parameter.opts) + f" {parameter.metavar}" * takes
    has_default = takes and parameter.default not in (None, "")
    default = "required" if parameter.required else f"`{parameter.default}`" * has_default
    return f"`{name}`", default, as_code(parameter.help)


def flags():
    root = typer.main.get_command(app)
    parts = [
        "# Flags\n\nThis is what `--help` says of each command. `airslack --version` prints the "
        "version. A share may always be written with its sign, such as `90%`.\n"
    ]
    for task, names in TASKS.items():
        parts.append(f"## {task}\n")
        for name in names:
            command = root.get_command(None, name)
            parts.append(f"### {name}\n\n{as_code(' '.join(command.help.split()))}\n")
            parts.append(table(("Flag", "Default", "Meaning"), map(flag_row, command.params)))
    return "\n".join(parts)


def tables():
    parts = [
        "# Columns\n\nThese are all the tables that airslack writes, by the folder or the command "
        "that they belong to. Times are in UTC, and a name that ends in `_min` is in minutes.\n"
    ]
    for section in SECTIONS:
        parts.append(f"## {section}\n")
        for own in described(section):
            parts.append(f"### `{own.file}`\n\n{own.about}\n")
            rows = ((f"`{name}`", text) for name, text in own.columns.items())
            parts.append(table(("Column", "Meaning"), rows))
    return "\n".join(parts)


def attributes(kind):
    """From the section of that name in a class's docstring."""
    section = inspect.getdoc(kind).partition("Attributes:\n")[2].partition("\n\n")[0]
    entries = (entry.partition(":") for entry in re.split(r"\n    (?=\S)", f"\n{section}")[1:])
    return {name: " ".join(text.split()) for name, _, text in entries}


def keys_by_file():
    return {
        "scenario.toml": settings_file.OTHER_KEYS | attributes(airslack.Settings),
        "summary.json": plan_folder.OTHER_KEYS | attributes(airslack.Summary),
        "changes": attributes(airslack.Changes) | plan_folder.OTHER_CHANGES,
        "workspace.json": workspace.KEYS,
        "question": workspace.QUESTION_KEYS,
    }


def keys():
    defaults = {field.name: field.default for field in dataclasses.fields(airslack.Settings)}

    def default(key):
        value = defaults.get(key)
        if value in (None, "", dataclasses.MISSING) or key == "name":
            return ""
        return f"`{str(value).lower()}`"

    about = {
        "scenario.toml": "These are the settings. Durations are multiples of `period_min`, and "
        "`--set KEY=VALUE` changes a setting for one run.",
        "summary.json": "These are a plan's figures. One that does not apply is null.",
        "changes": "This part of summary.json has what the run changed in the scenario.",
        "workspace.json": "This is the index of [a workspace](../files.md#workspace).",
        "question": "This part of workspace.json has what is asked of the day.",
    }
    parts = ["# Keys\n"]
    for name, own in keys_by_file().items():
        parts.append(f"## {name}\n\n{about[name]}\n")
        if name == "scenario.toml":
            rows = ((f"`{key}`", default(key), text) for key, text in own.items())
            parts.append(table(("Key", "Default", "Meaning"), rows))
        else:
            parts.append(table(("Key", "Meaning"), ((f"`{k}`", text) for k, text in own.items())))
    return "\n".join(parts)


def pages():
    return {f"{page.__name__}.md": NOTE + page() for page in (flags, tables, keys)}


if __name__ == "__main__":
    OUT.mkdir(exist_ok=True)
    for name, text in pages().items():
        (OUT / name).write_text(text, encoding="utf-8")
