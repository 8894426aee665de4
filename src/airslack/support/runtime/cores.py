"""How many cores there are to work on."""

import os


def usable_cores() -> int:
    """The cores that this process may run on, which `taskset` or a batch system can limit."""
    if process_cpu_count := getattr(os, "process_cpu_count", None):  # Python 3.13 and later
        return process_cpu_count() or 1
    if affinity := getattr(os, "sched_getaffinity", None):
        return len(affinity(0))
    return os.cpu_count() or 1
