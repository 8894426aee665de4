"""A process that solves a study's cases, and the study's handle on it.

It is not from `multiprocessing`, whose pools cannot be stopped in the middle of a task, fail every
task when one worker dies, hold at most 61 workers on Windows and run the caller's script again.
"""

import logging
import os
import pickle
import queue
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from airslack.parallel.task import Task, failure
from airslack.support.runtime.memory import is_for_want_of_memory
from airslack.support.runtime.processes import start_python

log = logging.getLogger("airslack")

# Ctrl-C is left to the study: a worker that saw it would hand in a half-solved case.
_PROGRAM = f"""import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)
from {__name__} import serve; serve()  # a worker of an airslack study"""


class Worker:
    """Cases go down the process's stdin. Its log, its steps and the figures come up its stdout."""

    def __init__(self) -> None:
        self._process = start_python(_PROGRAM, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(self, case: Task, on_steps: Callable[[int], None]) -> dict[str, Any]:
        cases, answers = self._process.stdin, self._process.stdout
        assert cases and answers
        try:
            _send(cases, (case, log.getEffectiveLevel()))
            while not isinstance(answer := pickle.load(answers), dict):
                if isinstance(answer, int):
                    on_steps(answer)
                else:
                    log.log(answer[0], "%s: %s", case, answer[1])
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            code = self._process.returncode
            raise ChildProcessError(
                f"the worker died (exit code {code}), perhaps for want of memory"
            ) from None
        figures: dict[str, Any] = answer
        return figures

    def kill(self) -> None:
        """May be called while another thread is in `run`, which then fails."""
        self._process.kill()

    def close(self) -> None:
        with suppress(OSError), self._process:  # which closes the pipes, and waits
            self._process.kill()


def serve() -> None:
    """Answer cases until the study hangs up, which it also does by being killed."""
    cases, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(nothing := os.open(os.devnull, os.O_RDWR), 0)
    os.dup2(nothing, 1)  # what a library prints must not pass for an answer
    waiting = queue.SimpleQueue[tuple[Task, int]]()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(cases))
        finally:
            os._exit(0)

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            _send(answers, (record.levelno, self.format(record)))

    def poll(progress: object) -> None:
        if isinstance(progress, int):
            _send(answers, progress)

    log.addHandler(Forward())
    threading.Thread(target=listen, daemon=True).start()
    while True:
        case, level = waiting.get()
        log.setLevel(level)
        log.info("started in process %d", os.getpid())
        try:
            figures = case.run(poll)
        except BaseException as error:  # a panic in polars is no Exception
            if not is_for_want_of_memory(error):
                raise
            figures = failure(error)
        _send(answers, figures)


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
