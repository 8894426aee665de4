"""Kernels as plain Python, under NUMBA_DISABLE_JIT=1, so that a debugger can step through them."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np


class _Fields(np.void):  # type: ignore[misc]
    """A record as numba sees it. With `np.record`, a field such as `size` would be hidden."""

    def __getattribute__(self, name: str) -> Any:
        if name not in super().__getattribute__("dtype").names:
            return super().__getattribute__(name)
        value = self[name]
        return np.int64(value) if isinstance(value, np.int32) else value  # as numba reckons

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def _with_fields(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view((_Fields, value.dtype))
    if isinstance(value, tuple):
        return tuple.__new__(type(value), map(_with_fields, value))
    return value


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):  # hashes overflow, and infinities meet, by design
            return function(*map(_with_fields, arguments))

    return call
