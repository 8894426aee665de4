import random
import threading
from dataclasses import replace

import polars as pl
import pytest

import airslack
from airslack import Capacity, InputError, NoPlanError
from brute_force import assert_best
from made_up import warned
from oracle import assert_proved
from tiny import ONE_A_PERIOD, RULES, at, attempt, queue, through_x, tiny_scenario

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")


def ends(plan):
    """When each flight's first and last windows open, from the windows alone."""
    times = plan.windows.group_by("flight").agg(pl.min("opens"), lands=pl.max("opens"))
    return {flight: (leaves, lands) for flight, leaves, lands in times.rows()}


def assert_nobody_loses(plan, other, margin_min=0):
    ours = ends(plan)
    for flight, times in ends(other).items():
        for own, theirs in zip(ours[flight], times, strict=True):
            assert (own - theirs).total_seconds() <= 60 * margin_min, flight


def one_pays():
    """F0 is planned first at X. The cheapest plan holds it for the two heavy flights behind it."""
    day = through_x([(0, 5), (1, 5), (2, 5)], ONE_A_PERIOD, max_extra_duration_min=5)
    return day.replace(flights=[replace(f, weight=1 + 9 * k) for k, f in enumerate(day.flights)])


def held_by_hand(day, other, margin_min):
    delays = other.flights.rows_by_key("flight", named=True, unique=True)

    def held(flight):
        if (row := delays[flight.name])["cancelled"]:
            return flight
        limits = {
            f"max_{key}": min(row[key] + margin_min, 1e4 if own is None else own)
            for key in ("ground_delay_min", "landing_delay_min")
            for own in [getattr(flight, f"max_{key}")]
        }
        return replace(flight, cancel_cost=float("inf"), **limits)

    return day.replace(flights=[*map(held, day.flights)])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["casa", "joint"])
def test_the_plan_is_the_best_by_which_nobody_loses(method):
    tried = 0
    for seed in range(70):
        draw = random.Random(seed)
        day, margin_min = tiny_scenario(draw, RULES, most_flights=3), draw.choice([0, 0, 4, 5])
        if other := attempt(day, method):
            given = "casa" if method == "casa" else other
            plan = airslack.solve(day, no_worse_than=given, margin_min=margin_min)
            assert_nobody_loses(plan, other, margin_min)
            assert_best(held_by_hand(day, other, margin_min), plan)
            assert_proved(plan)
            tried += 1
    assert tried > 20


def test_the_margin_is_what_lets_one_flight_pay_for_others():
    day = one_pays()
    slots, free = airslack.solve(day, method="casa"), airslack.solve(day)
    costs = [
        airslack.solve(day, no_worse_than="casa", margin_min=m).delay_cost for m in (0, 4, 5, 10)
    ]
    assert costs[0] == costs[1] == slots.delay_cost > costs[2] > costs[3] == free.delay_cost


def test_a_flight_that_flies_in_the_other_plan_is_not_cancelled():
    day = queue(3, cancel_cost=0.5)
    assert airslack.solve(day).summary.cancelled_flights == 2
    plan = airslack.solve(day, no_worse_than="casa")
    assert (plan.summary.cancelled_flights, plan.summary.settings.cancel_cost) == (0, 0.5)


def test_there_is_an_answer_however_little_time_there_is():
    day = airslack.generate(4, flights=150, capacity=4, max_delay_min=300)
    other = airslack.solve(day, method="casa")
    plan = airslack.solve(day, no_worse_than=other, time_limit=1e-6)
    assert plan.delay_cost <= other.delay_cost
    assert_nobody_loses(plan, other)


def test_check_holds_a_stored_plan_to_its_limits(cli, tmp_path):
    airslack.write_scenario(one_pays(), "day")
    code, printed, _ = cli("solve", "day", "--no-worse-than", "casa", "--out", "fair")
    assert code == 0 and "No flight takes off or lands later than under casa" in printed
    assert cli("check", "day", "fair")[0] == cli("solve", "day", "--out", "free")[0] == 0
    (tmp_path / "fair/windows.csv").write_bytes((tmp_path / "free/windows.csv").read_bytes())
    code, printed, _ = cli("check", "day", "fair")
    assert code == 1 and "own limit: F0: A0, 2030-01-01 06:10 UTC: delayed by 10 min" in printed
    (tmp_path / "fair/limits.csv").unlink()
    code, _, errors = cli("check", "day", "fair")
    assert code == 2 and "the plan was held to 3" in errors


def test_the_rules_of_the_plan_can_be_written_as_a_scenario(referee, tmp_path):
    day = queue(3, cancel_cost=0.5)
    plan = airslack.solve(day, no_worse_than="casa")
    airslack.write_scenario(plan.rules(day), tmp_path / "rules")
    assert airslack.read_scenario(tmp_path / "rules").flights == plan.rules(day).flights
    referee(plan.rules(day), plan)


def test_the_limits_are_kept_only_when_asked_for():
    day = one_pays()
    fair = airslack.solve(day, no_worse_than="casa")
    kept = airslack.solve(day, from_plan=fair, keep_changes=True)
    assert kept.delay_cost == fair.delay_cost and kept.summary.changes.no_worse_than == "casa"
    dropped, warnings = warned(lambda: airslack.solve(day, from_plan=fair))
    assert dropped.delay_cost < fair.delay_cost and "limits on 3 flights are dropped" in warnings


def test_in_a_replan_slots_are_allotted_around_the_flights_that_have_left():
    day = queue(4, max_delay_min=90)
    issued = airslack.solve(day)
    closed = Capacity("A", "departure", 0, 15, None, at(15), at(30))
    plan = airslack.solve(day, from_plan=issued, now=at(7), capacities=closed, no_worse_than="casa")
    assert sorted(plan.summary.changes.limits.values()) == [(30, 30), (45, 45), (60, 60)]
    assert sorted(plan.flights["ground_delay_min"]) == [0, 30, 45, 60]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"no_worse_than": lambda: airslack.solve(queue(2))}, "is of other flights: it lacks F2"),
        ({"no_worse_than": lambda: airslack.solve(queue(3, []))}, "breaks today's capacities"),
        ({"no_worse_than": "casa", "margin_min": -5}, "margin_min is -5"),
        ({"no_worse_than": "casa", "margin_min": float("nan")}, "margin_min is nan"),
        ({"margin_min": 5}, "needs a plan to be measured from"),
        ({"no_worse_than": "casa", "method": "milp"}, "the milp method cannot"),
        ({"no_worse_than": "nowhere"}, "is not a plan"),
    ],
)
def test_what_cannot_be_promised_is_refused(options, message):
    given = {key: value() if callable(value) else value for key, value in options.items()}
    with pytest.raises(InputError, match=message):
        airslack.solve(queue(3), **given)


def test_slots_past_the_maximum_delay_are_named():
    with pytest.raises(NoPlanError), pytest.warns(match="takes 1 flight past the most delay"):
        airslack.solve(queue(4), no_worse_than="casa")


def test_a_protected_flight_loses_nothing_and_the_plan_remembers(tmp_path):
    day = queue(3, max_delay_min=90)
    for name in ("F0", "F1", "F2"):
        plan = airslack.solve(day, protect=name)
        assert plan.flights.filter(flight=name)["ground_delay_min"].item() == 0
    plan.write(tmp_path)
    plan = airslack.read_plan(tmp_path)
    other = airslack.solve(day, protect="F0")
    assert (
        airslack.check_plan(day, airslack.Plan(plan.summary, other.tables))[0].rule == "own limit"
    )
    with pytest.warns(airslack.InputWarning, match="protection of F2 is dropped"):
        airslack.solve(day, from_plan=plan)
    later = airslack.solve(day, from_plan=plan, keep_changes=True, protect=["F0", "F1"])
    assert sorted(ground for ground, _ in later.summary.changes.protected.values()) == [0, 15, 30]


def test_another_thread_can_stop_a_solve():
    stop = threading.Event()
    day = airslack.generate(flights=600, max_delay_min=300)
    plan = airslack.solve(
        day, stop=stop, on_progress=lambda p: p.step == "delay cost" and stop.set()
    )
    assert plan.summary.stopped == "interrupt"
