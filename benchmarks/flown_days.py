"""Windows against slots at equal overload, for each day and seed. Prints Markdown tables.

    python benchmarks/flown_days.py ACTUALS OUT SCENARIO... [--seeds 0 1] [-- REPLAY FLAGS]

Each seed is one `airslack replay` for slots and one for windows, which resume in OUT.
"""

import argparse
import subprocess
import sys
from pathlib import Path

import polars as pl

from airslack.assessment.replay.curve import curve_of
from measuring import heading, row

col = pl.col


def replayed(arguments: argparse.Namespace, seed: int, flags: list[str]) -> pl.DataFrame:
    """The rows of days.csv."""
    parts = []
    for policies, shares in (("slots,slots-all", arguments.slots), ("windows", arguments.windows)):
        out = arguments.out / f"{policies.partition(',')[0]}-{seed}"
        words = [
            *(sys.executable, "-m", "airslack", "replay", *arguments.scenarios, "--out", out),
            *("--actuals", arguments.actuals, "--seed", seed, *flags),
            *("--policy", policies, "--plan-for", f"100,{shares}"),
        ]
        subprocess.run([*map(str, words)], check=True, stdout=sys.stderr)
        parts.append(pl.read_csv(out / "days.csv").with_columns(seed=seed))
    return pl.concat(parts, how="vertical_relaxed")


def slots_need(point: dict[str, object]) -> tuple[str, str]:
    bound = {"equal": "", "at least": "≥ ", "at most": "≤ "}[str(point["reading"])]
    return f"{bound}{point['slots_need_min']:,.0f}", f"{bound}{point['ratio']:.1f}"


def each_day(days: pl.DataFrame) -> None:
    heading(
        *("Day", "Seed", "Overload", "Windows (min)", "Of that in the air", "Slots need (min)"),
        *("Ratio", "Missed", "Re-issues", "Re-issues of `slots`"),
    )
    for (name, seed), own in days.sort("scenario", "seed").group_by(
        "scenario", "seed", maintain_order=True
    ):
        ours, slots = (
            own.filter(policy=p, plan_for=100).to_dicts()[0] for p in ("windows", "slots")
        )
        point = curve_of(own).filter(policy="windows", plan_for=100).to_dicts()[0]
        minutes = ours["all_added_min"], ours["all_added_min"] - ours["added_delay_min"]
        counts = ours["missed"], ours["reissued"], slots["reissued"]
        row(
            *(name, seed, ours["overload"], *(f"{m:,.0f}" for m in minutes)),
            *(*slots_need(point), *(f"{count:,}" for count in counts)),
        )


def mean_day(days: pl.DataFrame) -> None:
    heading(
        *("Policy", "Plan for", "Overload", "Delay (min)", "Slots need (min)", "Ratio"),
        *("Missed", "Re-issues", "Told a time", "Left outside it"),
    )
    means = days.group_by("policy", "plan_for", maintain_order=True).agg(
        col("overload", "all_added_min", "missed", "reissued").mean(),
        told=col("cleared").sum() / col("flights").sum(),
        outside=col("left_outside").sum() / col("cleared").sum(),
    )
    for mean, point in zip(means.to_dicts(), curve_of(means).to_dicts(), strict=True):
        row(
            *(f"`{mean['policy']}`", f"{mean['plan_for']}%"),
            *(f"{mean[key]:,.0f}" for key in ("overload", "all_added_min")),
            *(slots_need(point) if point["reading"] else ("", "")),
            *(f"{mean[key]:,.0f}" for key in ("missed", "reissued")),
            *(f"{mean['told']:.0%}", f"{mean['outside']:.1%}"),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("actuals", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("scenarios", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1])
    parser.add_argument("--slots", default="90,85,80,75", help="the shares to plan for beside 100")
    parser.add_argument("--windows", default="105,110", help="likewise")
    cut = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    arguments = parser.parse_args(sys.argv[1:cut])
    days = pl.concat(replayed(arguments, seed, sys.argv[cut + 1 :]) for seed in arguments.seeds)
    each_day(days)
    mean_day(days)


if __name__ == "__main__":
    main()
