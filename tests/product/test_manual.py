import re
import shlex
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.slow
def test_the_tutorial_runs_and_prints_what_it_shows(cli):
    blocks = re.findall(r"```console\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.DOTALL)
    table = re.search(r"```csv\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.DOTALL)[1]
    Path("more.csv").write_text(table)
    commands = [part.splitlines() for block in blocks for part in block.split("$ airslack ")[1:]]
    assert len(commands) >= 6
    for command, *shown in commands:
        code, printed, errors = cli(*shlex.split(command))
        assert code == 0, errors
        for line in shown:
            assert " ".join(line.removesuffix("...").split()) in " ".join(printed.split())


@pytest.mark.slow
def test_the_python_examples_run(cli):
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (DOCS / "python.md").read_text(), re.DOTALL):
        exec(code, names)
    assert names["plan"].status == "optimal"
