"""How kernels are compiled, and kept for the next run."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = "*_kernel.py", "arrays.py", "flight_model.py", "lanes.py", "scratch.py", "tuning.py"
_INNER = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


cache_faults: list[str] = []  # why compiled kernels cannot be kept, if they cannot


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """The cache only saves time, so a damaged one or a full disk must not stop a solve."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba would first import all that it can compile, which takes longer than the rest.
            # Kernels need none of it, as they run without numba's runtime.
            return self._load_overload(signature, context)
        except MemoryError:
            raise
        except Exception:  # unpickling damaged bytes can raise nearly anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            reason = getattr(error, "strerror", None) or error
            cache_faults.append(f"{self.cache_path} cannot be written: {reason}")


@cache
def _digest(package: str) -> int:
    """Of the files that a package's kernels are compiled from."""
    here = Path(__file__)
    sources = sorted(path for p in _SOURCES for path in (here.parents[1] / package).rglob(p))
    content = b"".join(path.read_bytes() for path in (here, *sources))
    # numba's cache does not tell kernels with the bounds check from those without.
    return zlib.crc32(content, bool(numba.config.BOUNDSCHECK))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and may not allocate.

    Without numba's runtime there is no reference counting, which would otherwise cost more than
    the arithmetic whenever a tuple of arrays is passed on.
    """
    # numba notices edits to the kernel's own file only; this renames the cache after any other.
    package = function.__module__.removeprefix("airslack.").partition(".")[0]
    function.__qualname__ += f"_{_digest(package):08x}"
    options = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    if not numba.config.DISABLE_JIT:
        try:
            compiled._cache = _ForgivingCache(function)  # as `cache=True` would, with its own class
        except RuntimeError:
            cache_faults.append("no folder for them can be written")
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. Having no Python wrapper, it compiles sooner."""
    return cast(Function, numba.njit(**_INNER)(function))


def inline(function: Function) -> Function:
    """Like `inner`, where passing the arrays would cost more than the function's work."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))
