"""The delay that each policy needs for the overload of windows. Prints Markdown tables.

    python benchmarks/flown_days.py ACTUALS OUT SCENARIO... [--seeds 0 1]

Each policy is planned for more and less capacity until its curve passes that overload, on each day
and with each seed. OUT keeps what has been flown, so empty it after a change to the code.
"""

import argparse
import json
import math
import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import polars as pl

import airslack
from airslack.simulation.live.policies import POLICIES
from airslack.simulation.replay.curve import SLOTS, slots_need
from airslack.simulation.replay.loop import Day
from airslack.simulation.replay.outlook import Outlook
from airslack.simulation.replay.records import records_of
from airslack.sources.importers.actuals import actuals_for, read_records
from measuring import heading, row

LADDER = [name for name in POLICIES if name != "none"][:8]
WINDOWS, BEST_SLOTS = POLICIES["windows"], "slots-speed"
VARIANTS = {
    "windows without priority": POLICIES["priced-slots"]._replace(windows=True),
    "windows without rerouting": POLICIES["windows-no-reroute"],
    "windows without speed": WINDOWS._replace(speed=False, overload_cost=72),
    "slots-speed, regulated flights first": POLICIES[BEST_SLOTS]._replace(
        regulated_only=True, priority=True
    ),
}
FIRST_SHARES = {"slots": 80, "slots-all": 80, "slots-even": 95}  # it only saves runs
CONDITIONS = {  # the assumptions, and the share that windows plan for
    "usual": ({}, 100),
    "wind of 3%": ({"wind": 0.03}, 100),
    "spreads 1.5 times those expected": ({"surprise": 1.5}, 100),
    "both": ({"wind": 0.03, "surprise": 1.5}, 100),
    "issued 120 minutes ahead": ({"issue_min": 120}, 100),
    "windows planned for 105%": ({}, 105),
}
DELAYS = {
    "all minutes alike": lambda run: run["delay"],
    "a minute in the air counts three times": lambda run: run["delay"] + 2 * run["air"],
    "knock-on delay counts too": lambda run: run["delay"] + run["knock_on"],
    "minutes given up at the runway count, and those gained do not": (
        lambda run: run["delay"] + run["gave_way"]
    ),
}


@cache
def read(scenario: Path, actuals: Path):
    warnings.simplefilter("ignore", airslack.InputWarning)
    day = airslack.read_scenario(scenario)
    return day, actuals_for(day, read_records(actuals, {}, None))


def figures(day: Day) -> dict[str, float]:
    records = records_of(day)
    sums = records.flights.select(pl.col(pl.Float64, pl.Int64, pl.Boolean).sum()).to_dicts()[0]
    air = sums["detour_min"] + sums["slowed_min"]
    gave_way = records.flights["gave_way_min"].clip(0)
    # The same rates over two thirds of the time, which no planner is told of.
    shorter = [
        replace(row, per_min=10, capacity=math.ceil(row.capacity * 2 / 3))
        for row in day.scenario.capacities
        if row.per_min == 15
    ]
    day.outlook = Outlook(day.scenario.replace(capacities=shorter), (), 100, None)
    return {
        "anytime": records.anytime["overload_anytime"].sum(),
        "clock": records.overloads["overload"].sum(),
        "shorter": records_of(day).anytime["overload_anytime"].sum(),
        "delay": sums["added_delay_min"] + air,
        "air": air,
        "knock_on": sums["knock_on_min"],
        "gave_way": gave_way.sum(),
        "giving_way": (gave_way > 0).sum(),
        "slowed": (records.flights["slowed_min"] > 0).sum(),
        "missed": sums["missed_take_off"],
        "outside": sums["left_outside"] / max(1, records.flights["told"].count()),
        "reissued": sums["reissued"],
        "flights": len(records.flights),
    }


class Case(NamedTuple):
    scenario: Path
    actuals: Path
    out: Path
    seed: int

    def flown(self, assumed: dict[str, float], policy: str, share: int) -> dict[str, float]:
        parts = self.scenario.name, self.seed, *(f"{k}={v}" for k, v in assumed.items())
        path = self.out / (" ".join(map(str, (*parts, policy, share))) + ".json")
        if not path.exists():
            scenario, actuals = read(self.scenario, self.actuals)
            assumptions = airslack.Assumptions(seed=self.seed, **assumed)
            day = Day(scenario, actuals, (POLICIES | VARIANTS)[policy], assumptions, share)
            day.fly()
            path.write_text(json.dumps(figures(day)))
        run = json.loads(path.read_text())
        if policy != "none":
            run["knock_on"] -= self.flown(assumed, "none", 100)["knock_on"]
        return run

    def windows(self, condition: str = "usual") -> dict[str, float]:
        assumed, share = CONDITIONS[condition]
        return self.flown(assumed, "windows", share)

    def needs(self, policy, condition="usual", measure="anytime", delay=lambda run: run["delay"]):
        """The delay with which this policy flies the overload of windows."""
        (assumed, share), goal = CONDITIONS[condition], self.windows(condition)[measure]
        share = FIRST_SHARES.get(policy, share)
        runs = [self.flown(assumed, policy, share)]
        step = -5 if runs[0][measure] > goal else 5
        while step * (goal - runs[-1][measure]) > 0 and 10 < share < 200:
            runs.append(self.flown(assumed, policy, share := share + step))
        return slots_need({policy: [(run[measure], delay(run)) for run in runs]}, goal).delay_min


def ratio(cases, policy, condition="usual", measure="anytime", delay=lambda run: run["delay"]):
    """That of the mean day, and the range over single days and seeds."""
    theirs = [case.needs(policy, condition, measure, delay) for case in cases]
    ours = [delay(case.windows(condition)) for case in cases]
    each = [a / b for a, b in zip(theirs, ours, strict=True)]
    return f"{sum(theirs) / sum(ours):.1f} ({min(each):.1f} to {max(each):.1f})"


def means(runs, *keys):
    return [f"{mean(run[key] for run in runs):,.0f}" for key in keys]


def tables(cases):
    """Each is a list of rows, with its heading first."""
    ladder = [("Policy", "Delay needed (min)", "Ratio at any time", "Ratio on the clock")]
    for policy in (*LADDER, *VARIANTS):
        needed = f"{mean(case.needs(policy) for case in cases):,.0f}"
        clock = ratio(cases, policy, measure="clock") if policy in LADDER else ""
        ladder.append((policy, needed, ratio(cases, policy), clock))

    conditions = [("Conditions", "No control", "Overload", "Delay (min)", "Ratio")]
    for name, (assumed, _) in CONDITIONS.items():
        no_control = means([case.flown(assumed, "none", 100) for case in cases], "anytime")
        ours = means([case.windows(name) for case in cases], "anytime", "delay")
        conditions.append((name, *no_control, *ours, ratio(cases, BEST_SLOTS, name)))

    scores = [("Delay", BEST_SLOTS, "windows without speed")]
    for name, delay in DELAYS.items():
        scores.append((name, *(ratio(cases, policy, delay=delay) for policy in scores[0][1:])))

    keys = [key for key in cases[0].windows() if key != "outside"]
    as_flown = [("Policy at 100%", *keys, "outside")]
    for policy in ("none", *(p for p in LADDER if p in ("slots", BEST_SLOTS) or p not in SLOTS)):
        runs = [case.flown({}, policy, 100) for case in cases]
        as_flown.append((policy, *means(runs, *keys), f"{mean(r['outside'] for r in runs):.1%}"))
    return ladder, conditions, scores, as_flown


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("actuals", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("scenarios", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1])
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    cases = [Case(day, given.actuals, given.out, s) for day in given.scenarios for s in given.seeds]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        list(pool.map(tables, ([case] for case in cases)))  # which flies all that is needed
    for names, *rows in tables(cases):
        heading(*names)
        for cells in rows:
            row(*cells)


if __name__ == "__main__":
    main()
