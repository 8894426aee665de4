"""The check, against the same rules applied one window at a time."""

import re
from dataclasses import replace
from random import Random

import polars as pl

from airslack import Plan, check_plan
from airslack.analysis.tables import build_plan
from airslack.model.solution import Solution
from airslack.runtime.run import Run
from arbitrary import arbitrary_day
from slow import check as slow
from tiny import at


def damaged(random, plan):
    """The plan with its rows shuffled, and a few lost, renamed or moved."""
    rows = [row for row in plan.windows.to_dicts() if random.random() > 0.04]
    for row in random.sample(rows, min(len(rows), 2)):
        column = random.choice(["flight", "node", "opens", "closes"])
        if column in ("opens", "closes"):
            row[column] += at(random.choice([-10, -5, 1, 5, 20])) - at(0)
        else:
            row[column] = random.choice(["GHOST", "A", "X#1"])
    random.shuffle(rows)
    return Plan(plan.summary, {**plan.tables, "windows": pl.DataFrame(rows, plan.windows.schema)})


def comparable(violations):
    def plain(v):
        if v.rule == "summary":
            return re.sub(r"\S+$", lambda number: f"{float(number[0]):.5f}", v.detail)
        return str(replace(v, flight=" ".join(sorted(v.flight.split(", ")))))

    return sorted(plain(v) for v in violations if "mean_hold_min" not in v.detail)


def test_the_check_finds_what_its_slow_twin_finds():
    seen = set()
    for seed in range(120):
        random = Random(seed)
        scenario, windows = arbitrary_day(random)
        now = random.choice([None, None, at(10), at(13)])
        plan = build_plan(scenario, Solution(windows), Run(), method="any", now=now)
        rules = [violation.rule for violation in check_plan(scenario, plan)]
        assert "summary" not in rules, seed
        assert rules.count("capacity") == len(plan.tables["overloads"]), seed
        scenario = scenario.replace(reroute=random.random() < 0.7)
        for each in (plan, damaged(random, plan)):
            found = check_plan(scenario, each)
            assert comparable(found) == comparable(slow.check_plan(scenario, each)), seed
            seen |= {violation.rule for violation in found}
    assert len(seen) == 13, seen
