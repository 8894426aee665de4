"""The cache of kernels, tried on a small one in a process of its own."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

PROGRAM = """
from airslack.cli.console import solve_progress
from airslack.solvers.engine import jit
from airslack.solvers.engine.strategy import compiling
from airslack.support.runtime.run import Run

@jit.kernel
def double(number):
    return 2 * number

compiling._call_each_kernel = lambda: print(double(21))
with solve_progress() as show:
    compiling.load_kernels(Run(on_progress=show))
"""


@pytest.fixture
def run(tmp_path):
    def run(before="", **variables):
        if not (tmp_path / "program.py").exists():  # an edit would make the cache stale
            (tmp_path / "program.py").write_text(before + PROGRAM)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        command = [sys.executable, tmp_path / "program.py"]
        ended = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert (ended.returncode, ended.stdout) == (0, "42\n"), ended.stderr
        return ended.stderr

    return run


def test_a_damaged_cache_is_compiled_again_and_mended(run, tmp_path):
    assert "kept for later runs" in run()
    for pattern, content in (("*.nbi", b""), ("*.nbc", b"\x80\x04 cut short")):
        (damaged,) = (tmp_path / "cache").rglob(pattern)
        damaged.write_bytes(content)
        assert "Compiling" in run()
    assert run() == ""


def test_a_full_disk_costs_only_the_cache(run):
    said = run("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))")
    assert "cannot be kept" in said and "File too large" in said


def test_without_a_folder_to_write_it_says_why_and_what_to_set(run):
    # Permissions do not bind root, so only a folder inside a file is left to choose.
    only = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    said = run(NUMBA_CACHE_DIR=f"{__file__}/cache", **only)
    assert "no folder" in said and "NUMBA_CACHE_DIR" in said and "kept for later" not in said


def test_no_kernel_is_left_to_compile_while_the_clock_runs():
    program = """
import sys
from airslack.solvers.engine.strategy import compiling
compiling.call_other_kernels()
def unused():
    modules = [m for name, m in sys.modules.items() if name.endswith("_kernel")]
    kernels = {f for m in modules for f in vars(m).values() if hasattr(f, "targetoptions")}
    return sorted(f.__name__ for f in kernels if f.targetoptions.get("nogil") and not f.signatures)
print(unused())
compiling._call_each_kernel()
print(unused())
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.splitlines() == ["['price_rotations', 'sweep_rotations']", "[]"]
