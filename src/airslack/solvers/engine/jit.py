"""How kernels are compiled, and kept for the next run.

Each private name of numba or Dask that we use has a public fallback, and a test that takes the name
away. If numba changes the internals of its cache, its own cache is used, which has no checksum.
"""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from airslack.solvers.engine.stepping import interpreted

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = "*_kernel.py", "arrays.py", "flight_model.py", "lanes.py", "scratch.py", "tuning.py"

cache_faults: list[str] = []  # why compiled kernels cannot be kept, if they cannot


def _options(**wanted: bool) -> dict[str, Any]:
    """These only save time, and numba does not promise them, so any that it lacks are left out."""
    wanted |= {"_nrt": False, "no_cfunc_wrapper": True}
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        wanted = {}
    known = {name: value for name, value in wanted.items() if hasattr(CPUTargetOptions, name)}
    return {"error_model": "numpy", **known}


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """With our own cache, or with numba's if its internals no longer let us put ours in."""
    with suppress(ImportError, AttributeError, TypeError):
        from airslack.solvers.engine.kernel_cache import CheckedCache

        if hasattr(compiled := numba.njit(**options)(function), "_cache"):
            compiled._cache = CheckedCache(function, "_nrt" not in options, cache_faults)
            return compiled
    return numba.njit(cache=True, **options)(function)


@cache
def _digest(package: str) -> int:
    """Of the files that a package's kernels are compiled from."""
    here = Path(__file__)
    sources = sorted(path for p in _SOURCES for path in (here.parents[2] / package).rglob(p))
    content = b"".join(path.read_bytes() for path in (here, *sources))
    # numba's cache does not tell kernels with the bounds check from those without.
    return zlib.crc32(content, bool(numba.config.BOUNDSCHECK))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and may not allocate.

    Without numba's runtime there is no reference counting, which would otherwise cost more than
    the arithmetic whenever a tuple of arrays is passed on.
    """
    if numba.config.DISABLE_JIT:
        return cast(Function, interpreted(function))
    # numba notices edits to the kernel's own file only; this renames the cache after any other.
    package = "/".join(function.__module__.split(".")[1:3])
    function.__qualname__ += f"_{_digest(package):08x}"
    options = {"nogil": True, **_options()}
    try:
        return cast(Function, _cached(function, options))
    except RuntimeError:
        cache_faults.append("no folder for them can be written")
        return cast(Function, numba.njit(**options)(function))


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. Having no Python wrapper, it compiles sooner."""
    return cast(Function, numba.njit(**_options(no_cpython_wrapper=True))(function))


def inline(function: Function) -> Function:
    """Like `inner`, where passing the arrays would cost more than the function's work."""
    options = _options(no_cpython_wrapper=True, forceinline=True)
    return cast(Function, numba.njit(**options)(function))
