"""Running many tasks in a pool, with a journal from which an interrupted run goes on."""

import json
import logging
import os
from collections.abc import Callable, Iterable
from concurrent import futures
from functools import partial
from pathlib import Path
from typing import Any

from airslack.files.disk import flush_folders, make_folder
from airslack.parallel.pools import cluster_pool, local_pool
from airslack.parallel.task import Task, failure
from airslack.support.errors import Problem

log = logging.getLogger("airslack")

JOURNAL = ".airslack-cases.jsonl"
WAKE_EVERY = 0.25  # seconds; on Windows, Ctrl-C does not break into a wait
OnProgress = Callable[[int, int], None]


def worker_problems(workers: int | None) -> list[Problem]:
    wrong = workers is not None and workers < 1
    return [Problem(f"workers is {workers}", "Give 1 or more")] if wrong else []


def run_tasks(
    tasks: Iterable[Task],
    total: int,
    folder: Path | None,
    workers: int | None,
    scheduler: str | None,
    on_progress: OnProgress | None,
) -> list[dict[str, Any]]:
    """Each task's labels and figures, in order. Those in the folder's journal are not run again.

    `total` is the sum of their steps.
    """
    journal, rows, progress = _Journal(folder), list[dict[str, Any]](), _Steps(total, on_progress)
    running: dict[futures.Future[dict[str, Any]], tuple[int, str, Task]] = {}

    def record(number: int, task: Task, figures: dict[str, Any]) -> None:
        rows[number] |= figures
        progress.finish(number, task.steps)

    def collect() -> None:
        for future in futures.wait(running, WAKE_EVERY, futures.FIRST_COMPLETED).done:
            figures = _outcome(future)
            number, key, task = running.pop(future)
            journal.add(key, figures)
            log.info("%s: %s", task, figures.get("message") or figures["status"])
            record(number, task, figures)
        progress.show()

    with cluster_pool(scheduler) if scheduler else local_pool(workers) as pool:
        try:
            for number, task in enumerate(tasks):
                rows.append(task.labels)
                if (key := task.key) in journal.known:
                    record(number, task, journal.known[key])
                    continue
                on_steps = partial(progress.advance, number, task.steps)
                running[pool.submit(task, on_steps)] = number, key, task
                while len(running) >= pool.room():
                    collect()
            while running:
                collect()
        finally:  # keep what finished as the run was being stopped
            for future, (_, key, _) in running.items():
                if future.done() and not future.cancelled() and not future.exception():
                    journal.add(key, future.result())
    return rows


class _Steps:
    """Workers' threads count the steps, and only the caller's thread shows them."""

    def __init__(self, total: int, on_progress: OnProgress | None) -> None:
        self._total, self._on_progress = total, on_progress
        self._finished = self._shown = 0
        self._under_way: dict[int, int] = {}

    def advance(self, number: int, steps: int, done: int) -> None:
        self._under_way[number] = min(done, steps - 1)  # the last is counted with the result

    def finish(self, number: int, steps: int) -> None:
        self._under_way.pop(number, None)
        self._finished += steps
        self.show()

    def show(self) -> None:
        done = self._finished + sum(self._under_way.copy().values())
        if self._on_progress and done > self._shown:
            self._shown = done
            self._on_progress(done, self._total)


def _outcome(future: futures.Future[dict[str, Any]]) -> dict[str, Any]:
    """Raises CancelledError if the pool is lost, which is not the case's own failure."""
    try:
        return future.result()
    except futures.CancelledError:
        raise
    except Exception as error:
        return failure(error)


class _Journal:
    """A line for each finished case, flushed at once. One that failed is left to be tried again."""

    def __init__(self, folder: Path | None) -> None:
        self._path = folder / JOURNAL if folder else None
        self.known: dict[str, dict[str, Any]] = {}
        for line in (
            self._path.read_bytes().splitlines() if self._path and self._path.exists() else ()
        ):
            try:
                self.known.update(json.loads(line))
            except ValueError:  # cut short by the interruption
                continue

    def add(self, key: str, figures: dict[str, Any]) -> None:
        if self._path and figures["status"] != "failed":
            make_folder(self._path.parent)
            with self._path.open("a") as file:
                file.write("\n" + json.dumps({key: figures}))
                file.flush()
                os.fsync(file.fileno())
            flush_folders(self._path.parent)
