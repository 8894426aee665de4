"""How soon a what-if or a re-plan is right, in process. Prints a Markdown table.

    python benchmarks/first_answers.py DAY... --unit SECONDS [--seed 0] [--long 30]

Each day gets the ten events of events.py. Each event has the workbench's first answer, a solve with
a limit of 0.35 U, and a long one. docs/benchmarks.md says how to measure U.
"""

import argparse
import statistics
import warnings

import airslack
from airslack.planning.request import Request
from airslack.planning.solving import new_run, plan_for
from events import events
from measuring import heading, row

SHORT_LIMIT = 0.35  # in U
SHARE, UNITS = 0.05, 5  # by which an answer may add more than the long search


class _AnsweredError(Exception):
    pass


def first_answer(day: airslack.Scenario, request: Request) -> airslack.Summary:
    def stop(plan: airslack.Plan) -> None:
        raise _AnsweredError(plan)

    try:
        return plan_for(day, request, new_run(None), on_plan=stop).summary
    except _AnsweredError as answered:
        return answered.args[0].summary


def is_right(quick: airslack.Summary, long: airslack.Summary) -> bool:
    most = long.added_delay_cost + max(UNITS, SHARE * long.added_delay_cost)
    return (quick.overload, quick.added_delay_cost) <= (long.overload, most)


def cell(found: airslack.Summary, long: airslack.Summary) -> str:
    text = f"{found.added_delay_cost:,.0f}" + f", overload {found.overload}" * bool(found.overload)
    return text + " (rough)" * found.rough + " **missed**" * (not is_right(found, long))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("days", nargs="+", help="a scenario, or SCENARIO=PLAN")
    parser.add_argument("--unit", type=float, required=True, help="U, in seconds")
    parser.add_argument("--seed", type=int, default=0, help="of the first day's events")
    parser.add_argument("--long", type=float, default=30, help="seconds")
    given = parser.parse_args()
    warnings.simplefilter("ignore", airslack.InputWarning)
    heading(
        *("Day", "Event", "First answer adds", "Its bound", "In U", "Flights moved"),
        *("With 0.35 U", "In U", "Long search", "Its bound", "Flights moved"),
    )
    times, false_bounds = [], 0
    for seed, named in enumerate(given.days, start=given.seed):
        folder, _, stored = named.partition("=")
        day = airslack.read_scenario(folder)
        plan = airslack.read_plan(stored) if stored else airslack.solve(day)
        first_answer(day, Request(from_plan=plan))  # as the workbench does while it waits
        for name, capacities, now in events(day, seed):
            asked = {"from_plan": plan, "capacities": capacities, "now": now}
            first = first_answer(day, Request(**asked))
            short, long = (
                airslack.solve(day, time_limit=limit, **asked).summary
                for limit in (SHORT_LIMIT * given.unit, given.long)
            )
            times.append(first.seconds / given.unit)
            false_bounds += sum(
                long.overload <= own.overload and own.delay_cost_bound > long.delay_cost + 1e-6
                for own in (first, short)
            )
            row(
                *(day.name, name + ", re-plan" * bool(now), cell(first, long)),
                *(f"{first.added_delay_cost_bound:,.0f}", f"{times[-1]:.2f}", first.moved_flights),
                *(cell(short, long), f"{short.seconds / given.unit:.2f}", cell(long, long)),
                *(f"{long.added_delay_cost_bound:,.0f}", long.moved_flights),
            )
    print(
        f"\nA first answer takes {statistics.median(times):.2f} U at the median, and "
        f"{max(times):.2f} U at most. {false_bounds} bounds are above the cost of a long search."
    )


if __name__ == "__main__":
    main()
