"""What a method may spend, and how it tells of its progress."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from airslack.support.errors import SolverError
from airslack.support.runtime import shares

Stop = Literal[
    "finished", "gap", "time limit", "little gain", "interrupt", "solver failure", "unfinished"
]
log = logging.getLogger(__name__)


class Progress(NamedTuple):
    """The state of a solve, in the units of summary.json.

    Attributes:
        step: "compiling", or what is being optimised, such as "delay cost" or "total width".
        best: Its value in the best plan so far, or None.
        bound: What no plan can beat, or None.
        seconds: Since the solve began.
    """

    step: str
    best: float | None
    bound: float | None
    seconds: float


@dataclass
class Run:
    """One solve's clock and options. A method polls `over` and returns its best when it is true.

    The time limit never changes. A part of the work gets a `share` of it, and so ends sooner.
    """

    time_limit: float = math.inf
    gap: float = 0.0  # a step may stop once it is proved within this share of its optimum
    seed: int = 0
    threads: int = 1
    on_progress: Callable[[Progress], None] | None = None
    interrupted: bool = False  # set from outside, on Ctrl-C
    stop: threading.Event | None = None  # the caller's way to interrupt, from another thread
    stopped: Stop = "finished"  # set by the method when it ends short of a proof
    failure: str = ""  # what HiGHS last failed at, if anything
    phase_seconds: dict[str, float] = field(default_factory=dict)
    began: float = field(default_factory=time.perf_counter)
    parent: "Run | None" = None
    impatient: bool = False  # a step then also ends once more effort brings little
    ends: float = math.inf  # the elapsed seconds at which the part under way is over

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def remaining(self) -> float:
        return 0.0 if self._halted else max(0.0, self._end - self.elapsed)

    @property
    def _end(self) -> float:
        return min(self.time_limit, self.ends)

    @property
    def _halted(self) -> bool:
        if self.stop and self.stop.is_set():
            self.interrupted = True
        return self.interrupted or bool(self.parent and self.parent._halted)

    @property
    def over(self) -> bool:
        return self.remaining <= 0

    def report(self, step: str, best: float | None = None, bound: float | None = None) -> None:
        if self.on_progress:
            self.on_progress(Progress(step, best, bound, self.elapsed))

    def finish(self, proved: bool) -> None:
        """Record why the method ends."""
        if proved:
            self.stopped = "finished"
        elif self.interrupted:
            self.stopped = "interrupt"
        elif self.failure:
            self.stopped = "solver failure"
        elif self.stopped == "finished":
            self.stopped = "time limit" if self.over else "gap"

    @contextmanager
    def despite_solver_failure(self) -> Iterator[None]:
        """If HiGHS fails inside, note it and go on after the block."""
        try:
            yield
        except SolverError as error:
            log.info("solver failure: %s", error)
            self.failure = str(error)

    def aside(self) -> "Run":
        """A clock for another thread, which the shares taken on this one do not shorten."""
        return Run(self.time_limit, began=self.began, parent=self, ends=self.ends)

    def overtime(self) -> "Run":
        """A clock with a little more time, to finish a plan that would otherwise be lost."""
        return Run(self._end + shares.OVERTIME * self.time_limit, began=self.began, parent=self)

    def absorb(self, other: "Run") -> None:
        """Take note of what happened on a clock set aside."""
        self.failure = self.failure or other.failure
        if other.stopped != "finished":
            self.stopped = other.stopped

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Inside, the run is over once this fraction of the remaining time is spent."""
        with self.until(self.elapsed + fraction * self.remaining):
            yield
            if self.over:
                self.stopped = "time limit"

    @contextmanager
    def until(self, elapsed: float) -> Iterator[None]:
        whole, self.ends = self.ends, min(self.ends, elapsed)
        try:
            yield
        finally:
            self.ends = whole

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Add the time spent inside to `phase_seconds[name]`."""
        began = time.perf_counter()
        try:
            yield
        finally:
            spent = time.perf_counter() - began
            self.phase_seconds[name] = self.phase_seconds.get(name, 0.0) + spent
