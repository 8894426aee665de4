"""What a user gets who installs the package."""

import re
import runpy
import subprocess
import sys
import zipfile
from email import message_from_bytes
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TARGETS = re.compile(r"\]\(([^)]*)\)")


@pytest.mark.slow
def test_the_wheel_has_the_pages_and_a_description_without_dead_links(tmp_path):
    words = sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path
    subprocess.run(words, cwd=ROOT, check=True, capture_output=True)
    wheel = zipfile.ZipFile(next(tmp_path.glob("*.whl")))
    source = ROOT / "src"
    needed = {
        path.relative_to(source).as_posix()
        for folder in ("assets", "scripts")
        for path in source.glob(f"airslack/*/{folder}/*")
    }
    assert len(needed) > 40 and needed <= {*wheel.namelist()}
    name = next(own for own in wheel.namelist() if own.endswith("/METADATA"))
    text = message_from_bytes(wheel.read(name)).get_payload()
    assert "pip install" in text and "`docs/tutorial.md`" in text
    assert [target for target in TARGETS.findall(text) if not target.startswith("https:")] == []


def test_with_an_address_the_description_keeps_every_link_and_picture():
    readme, source = (ROOT / "README.md").read_text("utf-8"), "https://example.invalid/airslack"
    text = runpy.run_path(ROOT / "hatch_build.py")["description"](readme, source)
    assert f"]({source}/raw/main/docs/figures/windows.png)" in text
    assert [re.sub(r".*/(raw|blob)/main/", "", own) for own in TARGETS.findall(text)] == (
        TARGETS.findall(readme)
    )


def test_the_demo_installs_no_tool_of_the_developers():
    words = "make", "--dry-run", "demo", "VENV=nowhere"
    steps = subprocess.run(words, cwd=ROOT, check=True, capture_output=True, text=True).stdout
    assert re.findall(r"pip install .* (\S+)\n", steps) == ["."]
