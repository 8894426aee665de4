"""How kernels are compiled."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = sorted(
    path
    for pattern in ("*/*_kernel.py", "*/lanes.py", "*/arrays.py", "*/scratch.py", "jit.py")
    for path in Path(__file__).parent.glob(pattern)
)
# numba's cache does not tell kernels with the bounds check from those without.
_DIGEST = zlib.crc32(
    b"".join(path.read_bytes() for path in _SOURCES), bool(numba.config.BOUNDSCHECK)
)
_INNER = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and may not allocate.

    Without numba's runtime there is no reference counting, which would otherwise cost more than
    the arithmetic whenever a tuple of arrays is passed on.
    """
    # numba notices edits to the kernel's own file only; this renames the cache after any other.
    function.__qualname__ += f"_{_DIGEST:08x}"
    options = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to write the cache: compile in every process
        return cast(Function, numba.njit(**options)(function))


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. Having no Python wrapper, it compiles sooner."""
    return cast(Function, numba.njit(**_INNER)(function))


def inline(function: Function) -> Function:
    """Like `inner`, where passing the arrays would cost more than the function's work."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))
