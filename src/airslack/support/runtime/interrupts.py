"""Ctrl-C during a search."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from airslack.support.runtime.run import Run


@contextmanager
def noting_interrupts(run: Run) -> Iterator[None]:
    """The first Ctrl-C ends the search in good order; the second is not caught."""
    default = signal.default_int_handler
    in_main = threading.current_thread() is threading.main_thread()
    ours = in_main and signal.getsignal(signal.SIGINT) is default

    def note(*_: object) -> None:
        run.interrupted = True
        signal.signal(signal.SIGINT, default)

    if ours:
        signal.signal(signal.SIGINT, note)
    try:
        yield
    except BaseException:
        run.interrupted = True  # searches on other threads must not outlive the call
        raise
    finally:
        if ours:
            signal.signal(signal.SIGINT, default)
