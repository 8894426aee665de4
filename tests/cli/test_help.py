import re

import pytest
import typer

from airslack.cli.help import TASKS
from airslack.cli.main import app

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_help_shows_no_python_types(cli, name):
    code, printed, _ = cli(*name.split(), "--help")
    assert code == 0 and "Usage: airslack" in printed
    assert not re.findall(r"<[\w\[\]| -]+>|\{\w+|\b(?:bool|str|int|float|list\[)\b", printed)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_and_argument_has_a_sentence_of_help(name):
    texts = {parameter.name: parameter.help or "" for parameter in COMMANDS[name].params}
    assert [
        key for key, text in texts.items() if not re.fullmatch(r"[A-Z]\S*( \S+){2,}\.", text)
    ] == []


def test_the_commands_are_grouped_by_task_and_none_is_left_out(cli):
    listed = re.findall(r"(?m)^(\w.*):$|^  ([a-z]+)  ", cli("--help")[1].partition("--help")[2])
    assert ["".join(own) for own in listed] == [
        w for task, names in TASKS.items() for w in (task, *names)
    ]
    assert sorted(name for names in TASKS.values() for name in names) == sorted(COMMANDS)


def test_every_command_that_solves_can_be_verbose():
    for name, command in COMMANDS.items():
        flags = {flag for parameter in command.params for flag in parameter.opts}
        if name in ("demo", "export") or "--time-limit" in flags:
            assert {"--verbose", "-v"} <= flags, name
