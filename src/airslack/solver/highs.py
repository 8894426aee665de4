"""HiGHS with its sharp edges covered: silent option errors, clocks that add up, no Ctrl-C."""

from typing import Any

import highspy

from airslack.model.run import Run

Status = highspy.HighsModelStatus


def new_highs(**options: bool | int | float | str) -> highspy.Highs:
    """A silent solver on one thread: its scheduler is global, and cannot be resized safely."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    set_options(highs, **{"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options})
    return highs


def set_options(highs: highspy.Highs, **options: bool | int | float | str) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refused the option {name} = {value!r}")


def run_highs(highs: highspy.Highs, run: Run) -> Status:
    """Solve a MIP until it is done or the run is over."""

    def poll(event: Any) -> None:
        # Entering Python here is also what lets the Ctrl-C handler run.
        event.interrupt(run.over)

    set_options(highs, time_limit=float(run.remaining))
    highs.cbMipInterrupt.subscribe(poll)
    try:
        highs.run()
    finally:
        highs.cbMipInterrupt.unsubscribe(poll)
    return highs.getModelStatus()


def run_simplex(highs: highspy.Highs, run: Run) -> Status:
    """Solve an LP from its last basis, in slices, so that Ctrl-C is seen between them.

    Each new slice loses the simplex some of its progress, so they grow.
    """
    seconds = 4.0
    while not run.over:
        set_options(highs, time_limit=highs.getRunTime() + min(seconds, run.remaining))
        highs.run()
        if highs.getModelStatus() != Status.kTimeLimit:
            return highs.getModelStatus()
        seconds *= 2
    return Status.kTimeLimit
