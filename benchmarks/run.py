"""Time airslack, one solve at a time. Prints Markdown tables.

    python benchmarks/run.py [FOLDER...] [--suites grid,days,...] [--keep DIR]

Named folders of up to 1,000 flights join the suites `grid` and `milp`. The larger ones are run by
`days`, `baseline` and `slack`, and the other suites vary the first of them. If none is named, the
six days of bad_days.py are generated.
"""

import argparse
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import polars as pl

import airslack
import variations
from bad_days import bad_days
from measuring import CASE_COLUMNS, Bench, case_row, heading, row

SUITES = (
    *("grid", "days", "stress", "commands"),
    *("baseline", "slack", "scale", "milp"),
)
MILP_LIMIT, BASELINE_LIMIT, SLACK_LIMIT = 120, 30, 60
OPERATIONAL = {"ground_weight": 1, "detour_weight": 0.4, "airborne_weight": 3}
SLACKS = 0.12, 0.5


def grid(named: list[Path]) -> None:
    heading("Scenarios", "Proved", "Mean s", "Median s", "Longest s")
    for name, scenarios in {
        "named": [airslack.read_scenario(folder) for folder in named],
        "generated": [airslack.generate(5000 + seed) for seed in range(30)],
    }.items():
        if plans := [airslack.solve(scenario, time_limit=30) for scenario in scenarios]:
            seconds = [plan.summary.seconds for plan in plans]
            figures = (f"{f(seconds):.2f}" for f in (statistics.mean, statistics.median, max))
            row(name, f"{sum(p.status == 'optimal' for p in plans)} of {len(plans)}", *figures)


def milp(bench: Bench, named: list[Path]) -> None:
    heading(*CASE_COLUMNS)
    for scenario in named[:3] or [airslack.generate(seed) for seed in range(3)]:
        for method in ("joint", "milp"):
            timed = bench.solve(scenario, "--method", method, "--time-limit", MILP_LIMIT)
            case_row(f"{scenario.name}, `{method}`", timed)


def days(bench: Bench, cases: dict[str, airslack.Scenario | Path], limits: list[int]) -> None:
    heading(*CASE_COLUMNS)
    for name, scenario in cases.items():
        for seconds in limits:
            flags = ("--time-limit", seconds) if seconds else ()
            case_row(
                f"{name}, {f'{seconds} s' if seconds else 'no limit'}",
                bench.solve(scenario, *flags),
            )


def baseline(bench: Bench, folders: list[Path]) -> None:
    heading(
        *("Day", "Method", "Cost (gap)", "Ground delay", "Airborne holding", "Detours"),
        *("Longest hold", "Flights worse off"),
    )
    for folder in folders:
        day = airslack.read_scenario(folder).replace(**OPERATIONAL)
        slots = None
        for name, reroute, *flags in (
            ("slots (`casa`)", False, "--method=casa"),
            ("no rerouting", False),
            ("nobody loses", True, "--no-worse-than=casa"),
            ("least cost", True),
        ):
            flags.append(f"--time-limit={BASELINE_LIMIT}")
            if (plan := bench.solve(day.replace(reroute=reroute), *flags).plan) is None:
                row(folder.name, name, "no plan", *[""] * 5)
                continue
            s, slots = plan.summary, slots or plan
            gains = airslack.compare(slots, plan).gains
            gap = "" if s.delay_cost_gap is None else f" ({s.delay_cost_gap:.1%})"
            held = plan.flights.filter(~pl.col("rerouted"))["airborne_min"].sum()
            row(
                *(folder.name, name, f"{s.delay_cost:,.0f}{gap}", f"{s.ground_delay_min:,}"),
                *(f"{held:,}", f"{s.detour_min:,.0f}", s.longest_hold_min),
                f"{gains['worse_off'].sum():,}",
            )


def slack(bench: Bench, folders: list[Path]) -> None:
    heading(
        "Day",
        "Slack",
        "Delay cost",
        "Ground delay",
        "Cancelled",
        "Shortfall",
        "Bound",
        "Critical flights",
    )
    for folder in folders:
        for share in SLACKS:
            flags = f"--set=delay_slack={share}", f"--time-limit={SLACK_LIMIT}"
            s = bench.solve(folder, *flags).plan.summary
            figures = (
                s.delay_cost,
                s.ground_delay_min,
                s.cancelled_flights,
                s.shortfall,
                s.shortfall_bound,
                s.critical_flights,
            )
            row(folder.name, f"{share:.0%}", *(f"{figure or 0:,.0f}" for figure in figures))


def commands(bench: Bench, folder: Path) -> None:
    """The median of three runs of each."""
    heading("Command", "Seconds")
    solved = bench.solve(folder)
    day, plan, out = solved.scenario, solved.folder, solved.folder.parent
    for name, words in {
        "a what-if that changes nothing": (
            "solve",
            day,
            "--from-plan",
            plan,
            "--gap=0.05",
            "--out",
            out / "again",
        ),
        "`check`": ("check", day, plan),
        "`explain`": ("explain", day, plan, solved.plan.flights["flight"][0]),
        "`report`": ("report", day, plan, "--out", out / "report.html"),
    }.items():
        run = partial(
            subprocess.run,
            [sys.executable, "-m", "airslack", *words],
            capture_output=True,
            check=True,
        )
        row(name, f"{statistics.median(timeit.repeat(run, number=1, repeat=3)):.1f}")


def seconds_to_gap(flights: int, threads: int, gap: float) -> tuple[float, float]:
    """In a fresh process: when step 1 first has this gap, and the MB used by then."""
    import resource

    def watch(progress: airslack.Progress) -> None:
        close = progress.step == "delay cost" and progress.bound >= (1 - gap) * progress.best
        if close and not reached:
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
            reached.append((progress.seconds, megabytes))
            signal.raise_signal(signal.SIGINT)

    reached: list[tuple[float, float]] = []
    airslack.solve(airslack.generate(flights=5))
    day = airslack.generate(2, day="storm", flights=flights)
    airslack.solve(day, time_limit=flights / 200, threads=threads, on_progress=watch)
    return reached[0] if reached else (float("nan"),) * 2


def scale() -> None:
    heading("Flights", "Threads", "Gap", "Seconds", "MB")
    cases = [(20_000, threads, gap) for gap in (0.1, 0.04) for threads in (1, 2)]
    for flights, threads, gap in (*cases, (100_000, 2, 0.1)):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            seconds, megabytes = pool.submit(seconds_to_gap, flights, threads, gap).result()
        row(f"{flights:,}", threads, f"{gap:.0%}", f"{seconds:.1f}", f"{megabytes:,.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--suites", default=",".join(SUITES))
    parser.add_argument("--limits", default="0,120", help="seconds for the large days; 0 is none")
    parser.add_argument("--keep", type=Path, help="a new folder for the scenarios and plans")
    arguments = parser.parse_args()
    suites, limits = arguments.suites.split(","), [*map(int, arguments.limits.split(","))]
    if unknown := set(suites) - set(SUITES):
        parser.error(f"no suite is named {min(unknown)}")
    sizes = {f: len(airslack.read_scenario(f).flights) for f in arguments.folders}
    small, large = ([f for f in sizes if (sizes[f] > 1_000) == big] for big in (False, True))

    began = time.perf_counter()
    airslack.solve(airslack.generate(flights=5))
    print(f"{os.cpu_count()} cores. Kernels ready in {time.perf_counter() - began:.1f} s.")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.keep or Path(scratch))
        if not large and set(suites) - {"grid", "milp", "scale"}:
            calm = airslack.generate(1, day="calm")
            for name, day in bad_days(calm, *variations.hubs(calm)[:4]).items():
                airslack.write_scenario(day, bench.folder / f"twin-{name}")
                large.append(bench.folder / f"twin-{name}")
        for suite in suites:
            match suite:
                case "grid":
                    grid(small)
                case "milp":
                    milp(bench, small)
                case "scale":
                    scale()
                case "slack":
                    slack(bench, large)
                case "commands":
                    commands(bench, large[0])
                case "days":
                    days(bench, {folder.name: folder for folder in large}, limits)
                case "stress":
                    harder = variations.rolling_and_occupancy(airslack.read_scenario(large[0]))
                    days(bench, {"rolling hours and occupancy": harder}, limits[-1:])
                case "baseline":
                    baseline(bench, large)


if __name__ == "__main__":
    main()
