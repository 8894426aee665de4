"""Timing one solve in a fresh process, and printing the results as Markdown."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import airslack

CASE_COLUMNS = "Case", "Seconds", "MB", "Delay cost", "Bound", "Gap", "Flexibility", "Bound", "Gap"


@dataclass(frozen=True)
class Timed:
    scenario: Path
    folder: Path
    plan: airslack.Plan | None
    seconds: float
    megabytes: float


class Bench:
    """Keeps each case's scenario and plan in a numbered folder."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._cases = folder, 0

    def solve(self, scenario: airslack.Scenario | Path, *flags: object) -> Timed:
        """The whole command `airslack solve`, from starting Python to its exit."""
        self._cases += 1
        own = self.folder / f"{self._cases:03}"
        own.mkdir(parents=True, exist_ok=True)
        if isinstance(scenario, Path):
            (own / "scenario").symlink_to(scenario.resolve())
        else:
            airslack.write_scenario(scenario, own / "scenario")
        words = "-m", "airslack", "solve", own / "scenario", "--out", own / "plan", "-v", *flags
        with (own / "log.txt").open("w") as log:
            began = time.perf_counter()
            child = subprocess.Popen([sys.executable, *map(str, words)], stdout=log, stderr=log)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - began
        plan = None if status else airslack.read_plan(own / "plan")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Timed(own / "scenario", own / "plan", plan, seconds, megabytes)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def case_row(name: str, timed: Timed) -> None:
    spent = f"{timed.seconds:.1f}", f"{timed.megabytes:,.0f}"
    if timed.plan is None:
        row(name, *spent, "no plan", *[""] * 5)
        return
    s = timed.plan.summary
    fair = s.settings.flexibility == "fair"
    value = s.shortfall if fair else s.total_width_min
    bound = s.shortfall_bound if fair else s.total_width_min_bound
    row(
        name + (f": {s.moved_flights:,} flights moved" if s.moved_flights is not None else ""),
        *spent,
        *(f"{s.delay_cost:,.2f}", f"{s.delay_cost_bound:,.2f}", _gap(s.delay_cost_gap)),
        *(f"{value:,}", "" if bound is None else f"{bound:,}", _gap(s.flexibility_gap)),
    )


def _gap(share: float | None) -> str:
    return "" if share is None else "proved" if share < 1e-9 else f"{share:.{1 + (share < 0.005)}%}"
