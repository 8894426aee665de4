"""What the commands print. Users' text is never read as markup or as terminal codes."""

import errno
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TextIO

from airslack.cli.flags import with_flags
from airslack.support.runtime.run import Progress
from airslack.support.wording import aligned, printable

if TYPE_CHECKING:
    import polars as pl

FIRST_LINE_AFTER = 2.0  # seconds
_LOG = logging.getLogger("airslack")


def say(text: object = "") -> None:
    _write(sys.stdout, f"{printable(text)}\n")


def tell(text: object) -> None:
    """For what is not the result: progress, warnings and errors."""
    _write(sys.stderr, f"{printable(with_flags(text))}\n")


def _write(stream: TextIO, text: str) -> None:
    """A reader that has had enough, such as `head`, must not cost the command its files."""
    try:
        print(text, end="", file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's word for it
            raise
        with open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())


class _Pace:
    """When a log gets its next line of progress: each time that the wait has doubled."""

    def __init__(self) -> None:
        self._began, self._next = time.monotonic(), FIRST_LINE_AFTER

    def is_due(self) -> bool:
        if due := (waited := time.monotonic() - self._began) >= self._next:
            self._next = 2 * waited
        return due


class _LogLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        line = printable(self.format(record)).replace("\n", r"\n")
        # Looked up each time: a live display stands in for stderr, and prints above itself.
        _write(sys.stderr, f"{line}\n")


@contextmanager
def solver_log() -> Iterator[None]:
    """Inside, `show_log` sends the library's log to stderr."""
    level, handlers = _LOG.level, _LOG.handlers[:]
    try:
        yield
    finally:
        _LOG.setLevel(level)
        _LOG.handlers[:] = handlers


def show_log(verbosity: int) -> int:
    if verbosity:
        handler = _LogLines()
        handler.setFormatter(logging.Formatter("%(asctime)s  %(message)s", "%H:%M:%S"))
        _LOG.addHandler(handler)
        _LOG.setLevel(logging.INFO if verbosity == 1 else logging.DEBUG)
    return verbosity


def say_table(frame: "pl.DataFrame", most: int = 20) -> None:
    """Aligned columns, with numbers to the right."""
    rows = [[printable(_cell(value)) for value in row] for row in frame.head(most).iter_rows()]
    numbers = [k for k, dtype in enumerate(frame.dtypes) if dtype.is_numeric()]
    for line in aligned([frame.columns, *rows], numbers):
        say(line)
    if len(frame) > most:
        say(f"... and {len(frame) - most:,} more rows")


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}".removesuffix(".00")
    if hasattr(value, "hour"):
        return f"{value:%Y-%m-%d %H:%M}"
    return "" if value is None else f"{value:,}" if type(value) is int else str(value)


def _progress_line(progress: Progress) -> str:
    figures = {"best": progress.best, "bound": progress.bound}
    known = "  ".join(f"{name} {_cell(float(v))}" for name, v in figures.items() if v is not None)
    return f"{progress.seconds:6.1f} s  {progress.step:<13}  {known}".rstrip()


@contextmanager
def solve_progress() -> Iterator[Callable[[Progress], None]]:
    """A live line on a terminal; elsewhere a plain line for each step, and now and then."""
    from rich.console import Console
    from rich.text import Text

    shown: Progress | None = None
    console, pace = Console(stderr=True), _Pace()

    def show(progress: Progress) -> None:
        nonlocal shown
        if progress.step == "compiling":
            from airslack.solvers.engine.jit import cache_faults

            kept = "" if cache_faults else " They are kept for later runs."
            tell(f"Compiling the kernels, which takes up to a minute.{kept}")
        elif sys.stderr.isatty():
            status.update(Text(_progress_line(progress)))
        elif (
            shown is None
            or shown.step != progress.step
            or (shown[:3] != progress[:3] and pace.is_due())
        ):
            tell(_progress_line(shown := progress))

    status = console.status("planning")
    if sys.stderr.isatty():
        with status:
            yield show
    else:
        yield show


@contextmanager
def case_progress(counted: str = "cases done") -> Iterator[Callable[[int, int], None]]:
    """A bar for many solves, called with how many are done and how many there are."""
    from rich import progress
    from rich.console import Console

    if not sys.stderr.isatty():
        pace = _Pace()

        def show(done: int, total: int) -> None:
            if done == total or pace.is_due():
                tell(f"{done} of {total} {counted}")

        yield show
        return
    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    with progress.Progress(*columns, console=Console(stderr=True)) as bar:
        task = bar.add_task("cases", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def resumable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        tell("Interrupted. The finished cases are kept: run the same command to go on.")
        raise
