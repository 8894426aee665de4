"""A forked child has none of its parent's threads, and polars would wait for them for ever."""

import os
import re
from contextlib import suppress
from pathlib import Path

_has_threads = _lost_threads = False


def watch_forks() -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_look, after_in_child=_inherit)


def refuse_a_broken_fork() -> None:
    if _lost_threads:
        raise RuntimeError(
            "airslack cannot work in a process that was forked after polars had been used. Start "
            'the process with multiprocessing.get_context("spawn"), or use `airslack.run_study`.'
        )


def _look() -> None:
    """polars starts its pool on first use, so a fork before then is sound. Only Linux tells."""
    global _has_threads
    for name in Path("/proc/self/task").glob("*/comm"):
        with suppress(OSError):  # the thread has just ended
            _has_threads |= bool(re.match(r"polars-\d", name.read_text()))


def _inherit() -> None:
    global _lost_threads
    _lost_threads = _has_threads
