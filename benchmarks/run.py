"""Time airslack, one solve at a time, each in a fresh process. Prints Markdown tables.

    python benchmarks/run.py [FOLDER...] [--suites grid,milp,scale,day,stress] [--keep DIR]

Named folders of up to 1,000 flights join the `grid` suite; larger ones are run by `day` and
`stress`. Times include explaining and checking the plan, but not starting Python or compiling.
"""

import argparse
import multiprocessing
import os
import resource
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import airslack
import variations

MILP_CAP = 240
SUITES = ("grid", "milp", "scale", "day", "stress")
PHASES = ("set-up", "first plan", "delay cost", "moved windows", "flexibility", "reasons", "check")


@dataclass(frozen=True)
class Timed:
    summary: airslack.Summary | None
    seconds: float
    megabytes: float
    failure: str = ""


def in_fresh_process(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments, **options).result()


def load_kernels() -> float:
    plan = airslack.solve(airslack.generate(flights=5))
    return plan.summary.phase_seconds.get("compiling", 0.0)


def time_solve(scenario: Path, out: Path, **options: Any) -> Timed:
    load_kernels()
    day = airslack.read_scenario(scenario)
    if "from_plan" in options:
        options["from_plan"] = airslack.read_plan(options["from_plan"])
    began, summary, failure = time.perf_counter(), None, ""
    try:
        plan = airslack.solve(day, **options)
        summary = plan.summary
    except airslack.NoPlanError as error:
        failure = "proved impossible" if error.proved else "no plan in time"
    seconds = time.perf_counter() - began
    if summary:
        plan.write(out)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Timed(summary, seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), failure)


class Bench:
    """Keeps each case's scenario and plan in a numbered folder."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.cases = folder, 0

    def time(self, scenario: airslack.Scenario, **options: Any) -> Timed:
        self.cases += 1
        self.last = self.folder / f"{self.cases:03}"
        airslack.write_scenario(scenario, self.last / "scenario")
        timed: Timed = in_fresh_process(
            time_solve, self.last / "scenario", self.last / "plan", **options
        )
        return timed


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def case_heading() -> None:
    heading(
        "Case",
        "Status",
        "Seconds",
        "MB",
        "Delay cost (bound)",
        "Flexibility (bound)",
        "Seconds by phase",
    )


def case_row(name: str, timed: Timed) -> None:
    if (s := timed.summary) is None:
        row(name, timed.failure, f"{timed.seconds:.1f}", f"{timed.megabytes:,.0f}", "", "", "")
        return
    fair = s.settings.flexibility == "fair"
    value, bound = (
        (s.shortfall, s.shortfall_bound) if fair else (s.total_width_min, s.total_width_min_bound)
    )
    phases = ", ".join(
        f"{p} {s.phase_seconds[p]:.1f}" for p in PHASES if s.phase_seconds.get(p, 0) >= 0.05
    )
    row(
        name,
        s.status + (f" by {s.overload}" if s.overload else ""),
        f"{timed.seconds:.1f}",
        f"{timed.megabytes:,.0f}",
        f"{s.delay_cost:,.2f} ({s.delay_cost_bound:,.2f})",
        f"{'shortfall' if fair else 'width'} {value:,} ({bound and f'{bound:,}'})",
        phases,
    )


def grid(bench: Bench, named: list[airslack.Scenario], seeds: int) -> None:
    def generated(**options: Any) -> list[airslack.Scenario]:
        return [airslack.generate(1000 + seed, **options) for seed in range(seeds)]

    heading("Scenarios", "Proved", "Mean s", "Median s", "Longest s", "MB")
    for name, scenarios in {
        "named": named,
        "generated": generated(),
        "capacity 10": generated(capacity=10),
        "30% continued": generated(continued=0.3),
        "`fair`": generated(flexibility="fair"),
    }.items():
        if runs := [bench.time(scenario, time_limit=30) for scenario in scenarios]:
            optimal = sum(bool(run.summary and run.summary.status == "optimal") for run in runs)
            impossible = sum(run.failure == "proved impossible" for run in runs)
            proved = (
                f"{optimal + impossible} of {len(runs)}"
                + f" ({impossible} impossible)" * bool(impossible)
            )
            figures = (
                f"{f([run.seconds for run in runs]):.2f}"
                for f in (statistics.mean, statistics.median, max)
            )
            row(name, proved, *figures, f"{max(run.megabytes for run in runs):,.0f}")


def milp(bench: Bench, named: list[airslack.Scenario]) -> None:
    case_heading()
    joint, counted = [], []
    for scenario in named[:3] or [airslack.generate(seed) for seed in range(3)]:
        for method, seconds in (("joint", joint), ("milp", counted)):
            timed = bench.time(scenario, method=method, time_limit=MILP_CAP)
            case_row(f"{scenario.name}, `{method}`", timed)
            proved = timed.summary and timed.summary.status == "optimal"
            seconds.append(timed.seconds if proved else MILP_CAP)
    print(
        f"\nMeans: joint {statistics.mean(joint):.2f} s, "
        f"MILP {statistics.mean(counted):.0f} s (a run cut short counts {MILP_CAP})."
    )


def scale(bench: Bench) -> None:
    case_heading()
    for flights in (2_000, 20_000, 100_000):
        case_row(
            f"{flights:,} flights, to a 1% gap",
            bench.time(variations.network(flights, 0), gap=0.01, time_limit=600),
        )


def day(bench: Bench, scenario: airslack.Scenario) -> Iterator[tuple[str, Timed]]:
    yield "30 s", bench.time(scenario, time_limit=30)
    yield "120 s", bench.time(scenario, time_limit=120)
    issued, now = bench.last / "plan", variations.busy_hour(scenario, 0.5)
    storm = variations.storm(scenario, 7, now + timedelta(hours=1))
    stormy = scenario.replace(capacities=[*scenario.capacities, *storm])
    replanned = bench.time(stormy, time_limit=60, from_plan=issued, now=now)
    moved = replanned.summary and replanned.summary.moved_flights
    yield f"re-planned at {now:%H:%M} for a new storm, 60 s: {moved:,} flights moved", replanned
    if (afresh := bench.time(stormy, time_limit=60, allow_overload=True)).summary:
        changed = airslack.compare(
            airslack.read_plan(issued), airslack.read_plan(bench.last / "plan")
        )
        yield f"the same from scratch, 60 s: {len(changed.flights):,} flights differ", afresh


def stress(bench: Bench, scenario: airslack.Scenario) -> Iterator[tuple[str, Timed]]:
    for name, vary, seconds in (
        ("storms moved", partial(variations.storms_moved, seed=0), 120),
        ("rolling hours and occupancy added", variations.rolling_and_occupancy, 300),
        ("1-minute periods, hourly limits", variations.one_minute, 120),
    ):
        yield f"{name}, {seconds} s", bench.time(vary(scenario), time_limit=seconds)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--suites", default=",".join(SUITES))
    parser.add_argument("--seeds", type=int, default=30, help="generated scenarios of each kind")
    parser.add_argument("--keep", type=Path, help="where to leave the scenarios and plans")
    arguments = parser.parse_args()
    suites = arguments.suites.split(",")
    if unknown := set(suites) - set(SUITES):
        parser.error(f"no suite is named {min(unknown)}")
    named = [airslack.read_scenario(folder) for folder in arguments.folders]
    small = [scenario for scenario in named if len(scenario.flights) <= 1_000]

    with tempfile.TemporaryDirectory() as scratch:
        os.environ["NUMBA_CACHE_DIR"] = scratch
        print(f"{os.cpu_count()} cores. Compiling: {in_fresh_process(load_kernels):.1f} s.")
        bench = Bench(arguments.keep or Path(scratch))
        if "grid" in suites:
            grid(bench, small, arguments.seeds)
        if "milp" in suites:
            milp(bench, small)
        if "scale" in suites:
            scale(bench)
        for scenario in named:
            for suite in (day, stress):
                if suite.__name__ in suites and len(scenario.flights) > 1_000:
                    case_heading()
                    for name, timed in suite(bench, scenario):
                        case_row(f"{scenario.name}, {name}", timed)


if __name__ == "__main__":
    main()
