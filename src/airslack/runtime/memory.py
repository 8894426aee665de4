"""Refusing work that would not fit in memory, before any of it is allocated."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import psutil

from airslack.errors import InputError, Problem

SMALL = 64 << 20  # bytes that are not worth asking the system about
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


class Need(NamedTuple):
    size: int  # in bytes
    purpose: str
    remedy: str


def free_memory() -> int:
    """The bytes that this process can still have, under the machine's and its own limits."""
    used, room = psutil.Process().memory_info(), [psutil.virtual_memory().available]
    if sys.platform == "linux":
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            room.append(limit - used.vms)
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
            f"planning needs {total / 1e9:,.1f} GB of memory, most of it for {largest.purpose}, "
            f"and {free / 1e9:,.1f} GB are free"
        )
        raise InputError(Problem(message, largest.remedy))
    return free - total
