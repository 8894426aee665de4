"""numba's cache of compiled kernels, checked before it is trusted.

This builds on numba's internals. Where those have changed, `jit.py` uses numba's own cache.
"""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


class _Checksummed(CompileResultCacheImpl):  # type: ignore[misc]
    """Damaged machine code would crash the process. Its checksum is in the same file."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        content = dumps(super().reduce(compiled))
        return zlib.crc32(content), content

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, content = stored
        if zlib.crc32(content) != checksum:
            raise ValueError("a compiled kernel is damaged")
        return super().rebuild(context, pickle.loads(content))


class CheckedCache(FunctionCache):  # type: ignore[misc]
    """The cache only saves time, so a damaged one or a full disk must not stop a solve."""

    _impl_class = _Checksummed

    def __init__(
        self, function: Callable[..., Any], needs_runtime: bool, faults: list[str]
    ) -> None:
        super().__init__(function)
        self.needs_runtime, self.faults = needs_runtime, faults

    def load_overload(self, signature: Any, context: Any) -> Any:
        if not self.needs_runtime:
            # The public way first imports all that numba can compile, which takes longer than
            # the rest. Whatever goes wrong with this short cut is left for that way to judge.
            with suppress(Exception):
                return self._load_overload(signature, context)
        try:
            return super().load_overload(signature, context)
        except MemoryError:
            raise
        except PermissionError:  # on Windows, another process is writing the file
            return None
        except Exception:  # unpickling damaged bytes can raise nearly anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            reason = getattr(error, "strerror", None) or error
            self.faults.append(f"{self.cache_path} cannot be written: {reason}")
