import errno
import subprocess
import sys

import pytest

import airslack
from airslack.support.runtime import memory
from tiny import queue


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps the limit")
@pytest.mark.parametrize(
    "command", ["critical day plan --out v.csv", "replay day --out r --policy windows"]
)
@pytest.mark.parametrize("kilobytes", [600_000, 1_200_000])
def test_in_little_memory_a_command_works_or_says_so_in_one_line(tmp_path, command, kilobytes):
    airslack.write_scenario(day := queue(3), tmp_path / "day")
    airslack.solve(day).write(tmp_path / "plan")
    line = (
        f"ulimit -v {kilobytes}; POLARS_MAX_THREADS=2 exec '{sys.executable}' -m airslack {command}"
    )
    ended = subprocess.run(
        ["bash", "-c", line], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    if ended.returncode or kilobytes < 1_000_000:
        assert ended.returncode == 2 and "memory is short" in ended.stderr
        assert len(ended.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
        ImportError("libx.so: failed to map segment from shared object"),
        RuntimeError("can't start new thread"),
    ],
)
def test_each_way_of_running_out_gives_that_line(cli, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(memory, "address_space_limit", lambda: 10**10)
    monkeypatch.setattr("airslack.cli.main.economise", lambda: None)
    monkeypatch.setattr("airslack.cli.options.asked", fail)
    assert cli("demand", "day") == (2, "", f"Error: {memory.SHORT_OF_MEMORY}\n")


def test_a_scenario_that_cannot_fit_is_refused_before_its_objects_are_made(tmp_path, monkeypatch):
    airslack.write_scenario(queue(15_000), tmp_path)
    monkeypatch.setattr(memory, "free_memory", lambda: 10**7)
    with pytest.raises(airslack.InputError, match=r"memory is short: .* the flights and their"):
        airslack.read_scenario(tmp_path)
