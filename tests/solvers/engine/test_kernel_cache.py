"""The cache of a small kernel, when it is damaged or locked, and when numba's internals change."""

import errno
import sys

import numba
import pytest
from numba.core import caching, cpu, dispatcher

from airslack.solvers.engine import jit

pytestmark = pytest.mark.slow


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Calls a kernel as a new run would, and tells whether it had to be compiled."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "cache_faults", [])

    def compiles():
        @jit.kernel
        def double(number):
            return 2 * number

        assert double(21) == 42
        return not double.stats.cache_hits

    return compiles


def test_damaged_machine_code_is_never_loaded(compiles, tmp_path, monkeypatch):
    assert compiles() and not compiles()
    (file,) = tmp_path.rglob("*.nbc")
    content = bytearray(file.read_bytes())
    content[500:1500] = bytes(1000)  # inside the machine code, so that it still unpickles
    file.write_bytes(content)
    with monkeypatch.context() as patch:  # loading it could take pytest down
        patch.setattr(caching.CompileResultCacheImpl, "rebuild", lambda *_: pytest.fail("loaded"))
        assert compiles()
    assert not compiles()


def test_a_file_that_another_process_holds_does_not_cost_the_cache(compiles, monkeypatch):
    def held(path, mode):
        if mode == "rb":
            raise PermissionError(errno.EACCES, "Access is denied")
        return open(path, mode)  # noqa: PTH123

    assert compiles()
    with monkeypatch.context() as patch:
        patch.setattr(caching, "open", held, raising=False)
        assert compiles()
    assert not compiles()


@pytest.mark.parametrize("name", ["_load_overload", "_cache", "_impl_class", "_nrt"])
def test_kernels_are_kept_though_numba_renames_a_private_name(compiles, monkeypatch, name):
    assert numba.njit(lambda: 1)()  # numba's own modules may use the name as they are imported
    classes = caching.FunctionCache, dispatcher.Dispatcher, cpu.CPUTargetOptions
    for owner in {base for each in classes for base in each.__mro__}:
        for key, value in list(vars(owner).items()):
            function = getattr(value, "fget", value)
            if (code := getattr(function, "__code__", None)) and name in code.co_names:
                names = tuple(f"{n}_new" if n == name else n for n in code.co_names)
                monkeypatch.setattr(function, "__code__", code.replace(co_names=names))
            if key == name:
                monkeypatch.setattr(owner, f"{name}_new", value, raising=False)
                monkeypatch.delattr(owner, name)
    assert compiles() and not compiles()


def test_kernels_are_kept_though_numba_moves_its_classes(compiles, monkeypatch):
    monkeypatch.delitem(sys.modules, "airslack.solvers.engine.kernel_cache", raising=False)
    monkeypatch.setitem(sys.modules, "numba.core.caching", None)
    assert compiles() and not compiles()
