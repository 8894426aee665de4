"""HiGHS with its sharp edges covered: silent option errors, clocks that add up, no Ctrl-C."""

import math
from typing import Any

import highspy

from airslack.model.run import Run

Status = highspy.HighsModelStatus


def new_highs(**options: bool | int | float | str) -> highspy.Highs:
    """A silent solver on one thread: its scheduler is global, and cannot be resized safely."""
    highs = highspy.Highs()
    set_options(highs, **{"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options})
    return highs


def set_options(highs: highspy.Highs, **options: bool | int | float | str) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refused the option {name} = {value!r}")


def run_highs(highs: highspy.Highs, run: Run, seconds: float = math.inf) -> Status:
    """Solve a MIP for at most `seconds`, or until the run is over."""
    seconds = min(seconds, run.remaining)
    deadline = run.elapsed + seconds

    def poll(event: Any) -> None:
        # Entering Python here is also what lets the Ctrl-C handler run.
        event.interrupt(run.over or run.elapsed > deadline)

    set_options(highs, time_limit=float(seconds))
    highs.cbMipInterrupt.subscribe(poll)
    try:
        highs.run()
    finally:
        highs.cbMipInterrupt.unsubscribe(poll)
    return highs.getModelStatus()


def run_simplex(highs: highspy.Highs, run: Run, seconds: float = math.inf) -> Status:
    """Solve an LP from its last basis, in short slices, so that Ctrl-C is seen between them."""
    deadline = run.elapsed + seconds
    while (left := min(deadline - run.elapsed, run.remaining)) > 0:
        set_options(highs, time_limit=highs.getRunTime() + min(left, 2.0))
        highs.run()
        if highs.getModelStatus() != Status.kTimeLimit:
            return highs.getModelStatus()
    return Status.kTimeLimit
