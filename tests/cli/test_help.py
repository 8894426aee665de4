import re

import pytest
import typer

from airslack.cli.main import app

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_help_shows_no_python_types(cli, name):
    code, printed, _ = cli(*name.split(), "--help")
    assert code == 0 and "Usage: airslack" in printed
    assert not re.findall(r"<[\w\[\]| -]+>|\{\w+|\b(?:bool|str|int|float|list\[)\b", printed)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_and_argument_has_help(name):
    assert [parameter.name for parameter in COMMANDS[name].params if not parameter.help] == []


def test_every_command_that_solves_can_be_verbose():
    for name, command in COMMANDS.items():
        flags = {flag for parameter in command.params for flag in parameter.opts}
        if name in ("demo", "export") or "--time-limit" in flags:
            assert {"--verbose", "-v"} <= flags, name
