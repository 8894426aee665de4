"""A share may be written with its sign, whatever the flag."""

from pathlib import Path

import polars as pl
import pytest
import typer

import airslack
from airslack.cli.main import app

COMMANDS = typer.main.get_command(app).commands
NUMBERS = {"delay_cost", "grid_degrees", "time_limit"}  # they are no shares


def test_every_flag_with_a_share_takes_both_spellings():
    shares = set()
    for command in COMMANDS.values():
        for flag in command.params:
            if flag.metavar == "SHARE" and flag.name != "share":  # the events' reader takes that
                shares.add(flag.name)
                spellings = "90%", "0.9", " 90 %", "90,0%"
                context = typer.Context(command)
                assert {flag.process_value(context, text) for text in spellings} == {0.9}
            elif "float" in flag.display_type(None).lower() and flag.metavar != "SHARE,...":
                assert flag.name.endswith(("_min", "_s")) or flag.name in NUMBERS, flag.name
    assert shares == {"gap", "noise", "error", "wind", "surprise", "capacity_share", "continued"}


@pytest.mark.slow
def test_a_share_gives_the_same_result_in_either_spelling(cli):
    for out, share in (("a", "30%"), ("b", "0.3")):
        assert cli("generate", "--flights", 30, "--continued", share, "--out", out)[0] == 0
    assert Path("a/flights.csv").read_text() == Path("b/flights.csv").read_text()
    assert any(flight.previous for flight in airslack.read_scenario("a").flights)
    words = "--seeds", 0, "--vary", "flights=5", "--vary", "continued=30%", "--workers", 1
    assert cli("study", *words, "--gap", "1%", "--out", "study")[0] == 0
    assert pl.read_csv("study/results.csv")["continued"].to_list() == [0.3]
    code, _, said = cli("solve", "a", "--gap", "a lot", "--out", "plan")
    assert code == 2 and "Write it as 90% or as 0.9" in said
