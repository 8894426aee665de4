"""Refusing work that would not fit in memory, before any of it is allocated.

That matters because polars and OpenBLAS end the process when an allocation fails.
"""

import ctypes
import errno
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from airslack.support.errors import InputError, Problem

SMALL = 64 << 20  # bytes that are not worth asking the system about
LIBRARIES = 1_100_000_000  # bytes of address space
SHORT_OF_MEMORY = Problem("memory is short", "Free some, allow more, or plan fewer flights at once")
_M_ARENA_MAX = -8  # from glibc's malloc.h
_SYMPTOMS = r"map segment|allocate|start new thread|temporarily unavailable|bad_alloc"
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


class Need(NamedTuple):
    size: int  # in bytes
    purpose: str
    remedy: str


def address_space_limit() -> int | None:
    """The bytes that `ulimit -v`, or a batch system, allows this process."""
    if sys.platform == "linux":
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            return limit
    return None


def economise() -> None:
    """Under a limit on the address space, keep libraries from reserving what they never use.

    Each thread would take 64 MB for a heap of its own. Call this before they are imported.

    Raises:
        InputError: Not even the libraries fit.
    """
    if not (limit := address_space_limit()):
        return
    if limit < LIBRARIES:
        message = (
            f"memory is short: this process may use {limit / 1e9:.1f} GB, and the libraries alone "
            f"need {LIBRARIES / 1e9:.1f} GB"
        )
        raise InputError(Problem(message, "Raise the limit, which `ulimit -v` shows"))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arenas = os.environ.setdefault("MALLOC_ARENA_MAX", "1")  # for the workers
    if arenas == "1" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_ARENA_MAX, 1)


def is_for_want_of_memory(error: BaseException) -> bool:
    """Libraries that cannot be mapped, and threads that cannot start, do not say MemoryError."""
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    if address_space_limit() and re.search(_SYMPTOMS, str(error)):
        return True
    cause = error.__cause__ or error.__context__
    return cause is not None and is_for_want_of_memory(cause)


def free_memory() -> int:
    """The bytes that this process can still have, under the machine's and its own limits."""
    import psutil  # the command's start asks only for the limit, and has no time for this

    used, room = psutil.Process().memory_info(), [psutil.virtual_memory().available]
    if limit := address_space_limit():
        room.append(limit - used.vms)
    if sys.platform == "linux":
        for path in map(Path, _CONTAINER_LIMITS):
            if path.exists() and (text := path.read_text().strip()).isdigit():
                room.append(int(text) - used.rss)
    return max(0, int(min(room)))


def refuse_unless_it_fits(needs: Sequence[Need]) -> int:
    """The bytes left over. Raises InputError, with the remedy for the largest need."""
    total = sum(need.size for need in needs)
    free = 16 * SMALL if total < SMALL else free_memory()
    if total > free:
        largest = max(needs)
        message = (
            f"memory is short: the work needs {total / 1e9:,.1f} GB, most of it for "
            f"{largest.purpose}, and {free / 1e9:,.1f} GB are free"
        )
        raise InputError(Problem(message, largest.remedy))
    return free - total
