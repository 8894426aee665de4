"""Threads that share out a list of tasks. What the tasks give does not depend on their number."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

Result = TypeVar("Result")


class Workers:
    """The caller works too, and a task may hand out tasks of its own to whoever is idle."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads - 1, "airslack") if threads > 1 else None

    def run(self, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        """The results in order. The caller's own thread does the first task."""
        if self._pool is None or len(tasks) < 2:
            return [task() for task in tasks]
        results: list[Any] = [None] * len(tasks)
        waiting, lock = list(enumerate(tasks))[::-1], threading.Lock()

        def work() -> None:
            try:
                while True:
                    with lock:
                        if not waiting:
                            return
                        number, task = waiting.pop()
                    results[number] = task()
            finally:
                with lock:  # after an error nobody goes on
                    waiting.clear()

        waiting.pop()
        helping = [self._pool.submit(work) for _ in range(min(self.threads, len(tasks)) - 1)]
        try:
            results[0] = tasks[0]()
        except BaseException:
            with lock:
                waiting.clear()
            raise
        work()
        for future in helping:
            if not future.cancel():
                future.result()
        return results
