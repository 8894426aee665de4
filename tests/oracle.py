"""`solve` against brute force. As a script, it tries as many scenarios as there is time for:

python tests/oracle.py FIRST_SEED COUNT
"""

import random
import sys
import traceback
import warnings

import airslack
from airslack import Capacity, NoPlanError
from brute_force import assert_best, optimum
from tiny import RULES, at, tiny_scenario

TIME_LIMIT = 20  # a tiny scenario takes milliseconds, so only a fault reaches this


def assert_optimal(scenario, allow_overload=False, **options):
    """Returns the plan, or None where none exists."""
    try:
        plan = airslack.solve(
            scenario, allow_overload=allow_overload, time_limit=TIME_LIMIT, **options
        )
    except NoPlanError as refusal:
        assert refusal.proved and optimum(scenario, allow_overload) is None
        return None
    assert_best(scenario, plan, allow_overload)
    assert_proved(plan)
    return plan


def assert_proved(plan):
    assert plan.status == ("overloaded" if plan.summary.overload else "optimal")
    assert plan.summary.stopped == "finished"
    assert plan.summary.delay_cost_gap < 1e-6 and plan.summary.flexibility_gap == 0


def assert_optimal_replan(scenario, earlier, now, place, closed):
    """`place` closes for ten minutes. `now` and `closed` are in periods after 06:00."""
    kind = "entry" if place == "X" else "movement"
    closure = Capacity(place, kind, 0, 5, None, at(5 * closed), at(5 * closed + 10))
    changed = scenario.replace(capacities=[*scenario.capacities, closure])
    issued, period = earlier.assignment(scenario), scenario.period_of(at(5 * now))
    plan = airslack.solve(changed, from_plan=earlier, now=at(5 * now), time_limit=TIME_LIMIT)
    assert_best(changed, plan, True, issued, period)
    assert_proved(plan)
    for name, path in plan.assignment(changed).items():
        assert all(w in path for w in issued[name] if w.first <= period)
        assert all(w.first >= period for w in path if w not in issued[name])


def try_seed(seed):
    """One scenario under any rules; some also with overloads allowed, or re-planned."""
    draw = random.Random(seed)
    scenario = tiny_scenario(draw, RULES, most_flights=3 if seed % 4 < 2 else 4)
    plan = assert_optimal(scenario)
    if seed % 4 == 0 and not plan:
        assert_optimal(scenario, allow_overload=True)
    if seed % 4 == 1 and plan:
        event = draw.randint(-1, 5), draw.choice("AXB"), draw.randint(1, 6)
        assert_optimal_replan(scenario, plan, *event)
    return scenario, plan


if __name__ == "__main__":
    warnings.simplefilter("ignore", airslack.InputWarning)
    first, count = map(int, sys.argv[1:])
    failed = 0
    for seed in range(first, first + count):
        try:
            try_seed(seed)
        except Exception:
            failed += 1
            print(f"seed {seed}: {traceback.format_exc(-1)}", flush=True)
    print(f"{count - failed} passed, {failed} failed")
    sys.exit(bool(failed))
