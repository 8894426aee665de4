"""What each column of a reproduction's tables holds."""

from itertools import product

from airslack.studies.reproduction import FIXED_SECONDS, JUDGED_INSTANCES, MINUTES
from airslack.studies.study import DESCRIBED_FIGURES, DESCRIBED_LAST
from airslack.studies.summary_columns import from_summary, summary_key
from airslack.support.described import Described

_INSTANCE = "This is the seed from which the instance was generated, counted from 0."
_CAPACITY = "Every place allows this many flights in 15 minutes, from 11 to 14."
_SLACK = "This is the setting `delay_slack`, a share of the least delay cost, such as 0.25 for 25%."
_PROVED = "This many of the row's plans are proved optimal."
_AT_11 = (
    "A row is one instance at capacity 11, solved by `joint` with windows of 5 to 15 minutes and "
    "no slack. An instance without a plan has none."
)
_VERDICTS = {
    "forced": "are proved to be critical in every plan as good",
    "chosen": "are not critical in some other plan that is as good",
    "unknown": "got no verdict in the time allowed",
}


def _mean(key: str, plans: str = "the row's plans") -> str:
    return f"This is the mean {summary_key(key)} of {plans}."


def _means(*keys: str) -> dict[str, str]:
    return {key: _mean(key) for key in keys}


def _percentages(whose: str) -> dict[str, str]:
    return {
        f"percent_{minutes}_min": f"This percentage of {whose} is {minutes} minutes wide."
        for minutes in MINUTES.values()
    }


def _fixed(key: str, plans: str) -> str:
    return f"{_mean(key, plans)} It is empty if `fixed_solved` is 0."


DESCRIBED = (
    Described(
        "table1.csv",
        f"This is the paper's Table I. {_AT_11}",
        {
            "instance": _INSTANCE,
            **from_summary("delay_cost", "delay_min", "windows", "total_width_min"),
            **_percentages("the plan's windows"),
            **from_summary("seconds", "status"),
        },
    ),
    Described(
        "table2.csv",
        f"This is the paper's Table II. {_AT_11}",
        {
            "instance": _INSTANCE,
            **{
                f"{off}:{on}": (
                    f"These flights have a take-off window of {off} minutes and a landing window "
                    f"of {on} minutes."
                )
                for off, on in product(MINUTES.values(), repeat=2)
            },
        },
    ),
    Described(
        "table3.csv",
        "This is the paper's Table III. A row is one capacity at which `joint` found plans, with "
        "windows of 5 to 15 minutes and no slack.",
        {
            "capacity": _CAPACITY,
            "solved": "This many instances got a plan, whether or not it is proved optimal.",
            "proved": _PROVED,
            **_means("delay_cost", "total_width_min", "seconds"),
            "paper_delay_cost": "This is the mean delay cost in the paper, on its own instances.",
            "paper_total_width_min": (
                "This is the mean total width in the paper, in minutes, on its own instances."
            ),
            "paper_seconds": (
                "This is the mean time of a solve in the paper, in seconds, on its own instances "
                "and computer."
            ),
        },
    ),
    Described(
        "figure1.csv",
        "These are the figures behind the paper's Figure 1. A row is one capacity, with the plans "
        "of `table3.csv`.",
        {"capacity": _CAPACITY, **_percentages("all the windows in the row's plans")},
    ),
    Described(
        "fixed_windows.csv",
        "A row is one capacity. The instances solved in `table3.csv` are solved again with every "
        f"window fixed at 15 minutes, for at most {FIXED_SECONDS:g} seconds each.",
        {
            "capacity": _CAPACITY,
            "fixed_solved": "This many of the instances got a plan with fixed windows.",
            "fixed_infeasible": (
                "This many of the instances are proved to have no plan with fixed windows. Those "
                "that only ran out of time are not counted."
            ),
            "variable_delay_cost": _fixed(
                "delay_cost",
                "the plans with windows of 5 to 15 minutes, for the instances in `fixed_solved`",
            ),
            "fixed_delay_cost": _fixed("delay_cost", "the plans with fixed windows"),
            "fixed_delay_cost_bound": _fixed(
                "delay_cost_bound", "the plans with fixed windows that have one"
            ),
        },
    ),
    Described(
        "fast_variant.csv",
        "A row is one capacity, over the instances for which both `joint` and `fast` found a plan.",
        {
            "capacity": _CAPACITY,
            "joint_width_min": _mean("total_width_min", "the plans by `joint`"),
            "fast_width_min": _mean("total_width_min", "the plans by `fast`"),
            "width_lost_percent": (
                "The plans by `fast` have this percentage less width in all than those by `joint`. "
                "It is negative if they have more."
            ),
            "joint_seconds": _mean("seconds", "the plans by `joint`"),
            "fast_seconds": _mean("seconds", "the plans by `fast`"),
        },
    ),
    Described(
        "forced.csv",
        "A row is one capacity, with the verdicts of `critical` on the plans of `table3.csv` for "
        f"the first {JUDGED_INSTANCES} instances.",
        {
            "capacity": _CAPACITY,
            "instances": "This many instances got a plan and were judged.",
            "critical_flights": (
                f"This is the sum of {summary_key('critical_flights')} over those plans."
            ),
            **{
                verdict: f"This many of those critical flights {meaning}."
                for verdict, meaning in _VERDICTS.items()
            },
            "percent_forced": (
                "This is `forced` as a percentage of `critical_flights`, so it may be too low "
                "while some are `unknown`. It is empty if no flight is critical."
            ),
        },
    ),
    Described(
        "tradeoff.csv",
        f"A row is one slack at capacity 11, over those of the first {JUDGED_INSTANCES} instances "
        "that got a plan for every slack.",
        {
            "delay_slack": _SLACK,
            **_means("delay_cost", "ground_delay_min", "total_width_min", "critical_flights"),
            "instances": "The means are over this many instances, which are the same in each row.",
            "proved": _PROVED,
        },
    ),
    Described(
        "results.csv",
        "A row is one solve, and the other tables are made from these rows. The plan's figures "
        "are empty for a solve without a plan.",
        {
            "scenario": "This is the instance's name, such as `grid seed 0`.",
            "seed": _INSTANCE,
            "capacity": _CAPACITY,
            "min_window_min": (
                "This is the least width of a window, in minutes. It is 5, or 15 where every "
                "window is fixed at that width."
            ),
            **DESCRIBED_FIGURES,
            **{
                f"{verdict}_flights": (
                    f"This many of the plan's critical flights {meaning}. It is empty for a plan "
                    "that is not judged for `forced.csv`, and the column is left out if none is."
                )
                for verdict, meaning in _VERDICTS.items()
            },
            **DESCRIBED_LAST,
            "delay_slack": _SLACK,
        },
    ),
)
