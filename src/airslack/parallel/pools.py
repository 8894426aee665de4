"""Where a study's cases run. Leaving a pool stops whatever is still running in it."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from airslack.parallel.task import Task
from airslack.parallel.worker import Worker
from airslack.support.errors import InputError, Problem
from airslack.support.runtime.cores import usable_cores

SCHEDULER_TIMEOUT = 15  # seconds
ASK_EVERY = 1.0  # seconds between a task's questions to the scheduler
OnSteps = Callable[[int], None]


class WorkerPool(NamedTuple):
    # With a function for the steps done so far, which only a local pool calls, from any thread.
    submit: Callable[[Task, OnSteps], futures.Future[dict[str, Any]]]
    room: Callable[[], int]  # how many cases may be under way


@contextmanager
def local_pool(workers: int | None) -> Iterator[WorkerPool]:
    """Processes that start as they are needed, each attended by a thread."""
    count = workers or usable_cores()
    started: dict[int, Worker] = {}
    starting, stopped = threading.Lock(), False

    def run(case: Task, on_steps: OnSteps) -> dict[str, Any]:
        with starting:
            if stopped:
                raise futures.CancelledError
            worker = started.get(thread := threading.get_ident())
            if worker is None or not worker.alive:
                worker = started[thread] = Worker()
        return worker.run(case, on_steps)

    threads = futures.ThreadPoolExecutor(count)
    try:
        yield WorkerPool(lambda case, on_steps: threads.submit(run, case, on_steps), lambda: count)
    finally:
        with starting:
            stopped = True
        for worker in started.values():
            worker.kill()
        threads.shutdown(cancel_futures=True)
        for worker in started.values():
            worker.close()


@contextmanager
def cluster_pool(address: str) -> Iterator[WorkerPool]:
    """The workers of a Dask scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            Problem("`scheduler` needs Dask", 'Install it with pip install ".[cluster]"')
        ) from None
    try:
        client: Any = Client(address, timeout=SCHEDULER_TIMEOUT, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        remedy = "Start one with `dask scheduler`, and give the address that it prints"
        raise InputError(Problem(f"no Dask scheduler answers at {address}", remedy)) from None

    @contextmanager
    def connected() -> Iterator[None]:
        """Dask has many errors for a lost scheduler, some of them a bare Exception."""
        try:
            yield
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError):
                raise
            raise futures.CancelledError from error

    def submit(case: Task, _: OnSteps) -> futures.Future[dict[str, Any]]:
        with connected():
            future: futures.Future[dict[str, Any]] = executor.submit(_run_while_wanted, case)
            return future

    def room() -> int:
        with connected():
            return 2 * max(1, int(sum(client.nthreads().values())))

    with client:
        executor = client.get_executor(pure=False)
        try:
            yield WorkerPool(submit, room)
        except futures.CancelledError:
            message = f"the Dask scheduler at {address} was lost, or cancelled the study"
            remedy = "Once it is back, run the study again: the cases finished in `out` are kept"
            raise InputError(Problem(message, remedy)) from None


def _run_while_wanted(case: Task) -> dict[str, Any]:
    """Dask cannot stop a task that is running, so the task looks whether it was given up."""
    from distributed import get_client, get_worker

    worker = get_worker()
    key, asked = worker.get_current_task(), time.monotonic()

    def is_given_up() -> bool:
        nonlocal asked
        with suppress(AttributeError, LookupError, TypeError):  # Dask does not promise these names
            return worker.state.tasks[key].state == "cancelled"
        if time.monotonic() < asked + ASK_EVERY:
            return False
        client: Any = get_client()
        under_way, asked = client.processing(), time.monotonic()
        return not any(key in keys for keys in under_way.values())

    def look(_: object) -> None:
        if is_given_up():
            raise futures.CancelledError

    return case.run(look)
