"""What a plan promises about the things that were asked of it."""

import threading
import warnings
from dataclasses import replace

import polars as pl
import pytest

import airslack
from airslack import Capacity, Flight, Plan, Route, Scenario, Share
from made_up import warned
from oracle import assert_causes_add_up, try_promises
from tiny import START, at, queue


def direct(flights, capacities, **settings):
    """Flights given as (name, origin, departure, weight), each an hour from B."""
    return Scenario(
        [
            Flight(name, origin, "B", at(time), origin, weight=w)
            for name, origin, time, w in flights
        ],
        [Route(origin, [(origin, "B", 60)]) for origin in sorted({own[1] for own in flights})],
        capacities,
        airslack.Settings(start=START, on_time_min=5, max_delay_min=120, **settings),
    )


def delays(plan, key="landing_delay_min"):
    return dict(plan.flights["flight", key].rows())


def caused(plan):
    return dict(plan.causes()["cause", "delay_caused_min"].rows())


def landings(capacity):
    return Capacity("B", "arrival", capacity, 15, None, at(60), at(75))


@pytest.fixture(scope="module")
def aloft():
    day = direct([("LIGHT", "A", 0, 1), ("HEAVY", "C", 0, 9)], [Capacity("B", "arrival", 9, 15)])
    return day, {"from_plan": airslack.solve(day), "now": at(2)}


def test_protection_holds_in_the_air(aloft):
    day, replan = aloft
    free = airslack.solve(day, capacities=landings(1), **replan)
    plan = airslack.solve(day, capacities=landings(1), protect="LIGHT", **replan)
    assert delays(free) == {"LIGHT": 15, "HEAVY": 0}
    assert delays(plan) == {"LIGHT": 0, "HEAVY": 15} and "Protected     LIGHT" in str(plan)
    claimed = Plan(replace(free.summary, changes=plan.summary.changes), free.tables)
    assert [(v.rule, v.flight) for v in airslack.check_plan(day, claimed)] == [
        ("protection", "LIGHT")
    ]


@pytest.mark.parametrize(("capacity", "kept"), [(0, []), (1, ["LIGHT"])])
def test_protection_that_needs_an_overload_is_dropped_with_a_warning(aloft, capacity, kept):
    day, replan = aloft
    asked = {"capacities": landings(capacity), "protect": ["LIGHT", "HEAVY"], **replan}
    plan, text = warned(lambda: airslack.solve(day, **asked))
    assert [*plan.summary.changes.protected] == kept and not plan.summary.overload
    assert "HEAVY is dropped" in text and ("Protected" in str(plan)) == bool(kept)


def test_limits_that_are_kept_are_not_passed_off_as_todays(tmp_path):
    day = queue(3)
    earlier = airslack.solve(day, no_worse_than="casa")
    again = {"from_plan": earlier, "keep_changes": True, "capacities": Share("A", 300)}
    airslack.solve(day, **again).write(tmp_path)
    kept = str(airslack.read_plan(tmp_path))
    assert "Limits kept" in kept and "in an earlier run" in kept and "Nobody loses" not in kept
    for plan in (earlier, airslack.solve(day, no_worse_than="casa", **again)):
        assert "Nobody loses  No flight takes off or lands later than under casa" in str(plan)


def test_a_replan_that_leaves_at_once_can_be_the_rival_of_its_own_kind():
    day = direct([("F", "A", 0, 1)], [Capacity("A", "departure", 0, 5, None, at(0), at(30))])
    asked = {"from_plan": airslack.solve(day), "now": at(10)}
    asked["capacities"] = Capacity("A", "departure", 5, 5)
    rival = airslack.solve(day, **asked)
    assert delays(rival) == {"F": 10}
    assert delays(airslack.solve(day, no_worse_than=rival, **asked)) == {"F": 10}


def test_slots_are_the_answer_when_there_is_no_time():
    stop = threading.Event()
    stop.set()
    plan, slots = (
        airslack.solve(queue(3), no_worse_than="casa", stop=stop),
        airslack.solve(queue(3), method="casa"),
    )
    assert all(delays(plan)[flight] <= most for flight, most in delays(slots).items())


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("times", [{}, {"since": at(60), "until": at(110)}])
def test_stacked_measures_share_the_delay_by_what_each_takes(order, times, tmp_path):
    day = direct([(f"F{k}", "A", 0, 1) for k in range(30)], [Capacity("B", "arrival", 240, 60)])
    if not times:
        day = day.replace(capacities=[Capacity("B", "arrival", 100, 15)])
    cuts = [Share("B", 20, measure="Storm", **times), Share("B", 75, measure="Drizzle", **times)]
    plan = airslack.solve(day, capacities=cuts[::order], method="casa")
    found = caused(plan)
    assert found["Storm"] > 2 * found["Drizzle"] > 0
    assert sum(found.values()) == pytest.approx(plan.summary.landing_delay_min, abs=0.05)
    assert set(plan.bottlenecks["measure"]) == {"Storm"}
    assert dict(plan.tables["measures"]["measure", "places"].rows()) == {"Storm": 1, "Drizzle": 1}
    assert_causes_add_up(plan)
    airslack.write_report(day, plan, tmp_path / "page.html")
    assert "shared with a greater cause" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize(
    ("now", "until", "later"),
    [(40, 90, {}), (40, 105, {"Closure": 15}), (20, 120, {"Closure": 40, "Fog": 20})],
)
def test_no_wait_is_put_down_to_an_event_that_came_after_it(now, until, later, tmp_path):
    fog = Capacity("A", "departure", 0, 5, None, at(0), at(30), measure="Fog")
    day = direct([("F", "A", 0, 1)], [fog])
    closure = Capacity("B", "arrival", 0, 5, None, at(60), at(until), measure="Closure")
    plan = airslack.solve(day, from_plan=airslack.solve(day), now=at(now), capacities=closure)
    assert caused(plan) == {"Fog": 30} | later
    plan.write(tmp_path)
    for again in ({"keep_changes": True}, {"capacities": closure}):
        assert caused(airslack.solve(day, from_plan=tmp_path, now=at(now + 5), **again)) == caused(
            plan
        )
    what_if = airslack.solve(day, from_plan=tmp_path, keep_changes=True)
    assert not any(row.announced for row in what_if.summary.changes.capacities)


@pytest.mark.parametrize("order", [1, -1])
def test_a_proof_with_a_slack_holds_whichever_flight_of_a_tie_is_cancelled(order):
    legs = [("A", "B", 20), ("A", "S", 10), ("S", "B", 10)]
    day = Scenario(
        [Flight(name, "A", "B", at(0), name, cancel_cost=10) for name in "XY"[::order]],
        [Route("X", legs[:1]), Route("Y", legs, {("A", "S"): 1})],
        [Capacity("A", "departure", 1, 180)],
        airslack.Settings(start=START, max_delay_min=60, delay_slack=0.5, flexibility="total"),
    )
    plan = airslack.solve(day)
    assert plan.summary.total_width_min_bound >= 45
    assert plan.total_width_min == 45 or "cancels other flights may be wider" in str(plan)
    assert plan.total_width_min == 45 or plan.status == "feasible"


def test_a_comparison_names_no_growth_where_the_cost_falls():
    day = queue(3)
    cut = Capacity("B", "arrival", 1, 10, measure="Storm")
    lifted = airslack.solve(day, capacities=[Capacity("A", "departure", 9, 15), cut])
    dearer = airslack.solve(day)
    assert [*caused(lifted)] == ["Storm"] and 0 < lifted.delay_cost < dearer.delay_cost
    assert "grows most" not in str(airslack.compare(dearer, lifted))
    assert "grows most through A" in str(airslack.compare(lifted, dearer))


def test_each_figure_of_the_summary_is_that_of_the_windows():
    day = queue(4, cancel_cost=9)
    plan = airslack.solve(day)
    lines = {line[:14].strip(): line[14:] for line in str(plan).splitlines()}
    widths = plan.windows.select("flight", "opens", width=pl.col("closes") - pl.col("opens"))
    flown = widths.group_by("flight").agg(pl.min("opens"), pl.min("width").dt.total_minutes())
    held = [round((opens - at(0)).total_seconds() / 60) for opens in flown["opens"]]
    gone = sorted({flight.name for flight in day.flights} - set(flown["flight"]))
    assert gone and lines["Cancelled"] == f"{len(gone)}: {', '.join(gone)}"
    assert lines["Ground delay"].startswith(f"{sum(held)} min; {sum(map(bool, held))} of 4 flights")
    assert lines["Ground delay"].endswith(f"and {max(held)} at most")
    assert lines["Width"].startswith(f"{widths['width'].dt.total_minutes().sum()} min (proved)")
    assert lines["Critical"].startswith(f"{(flown['width'] == 5).sum()} flight")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
def test_promises_equal_brute_force():
    seen = set().union(*map(try_promises, range(25, 50)))
    assert seen >= {"a tie", "a slack with cancellations", "stacked measures", "kept limits"}
    assert seen >= {"protection in the air", "protection dropped"}


def test_the_limits_of_an_earlier_plan_can_be_dropped_while_its_other_changes_are_kept():
    day = queue(2)
    held = airslack.solve(day, settings={"max_delay_min": 90}, no_worse_than="casa", protect="F0")
    asked = {"from_plan": held, "keep_changes": True}
    asked["capacities"] = Capacity("A", "departure", 0, 15, until=at(30))
    assert airslack.solve(day, **asked).summary.overload == 2
    with warnings.catch_warnings(action="error"):
        free = airslack.solve(day, **asked, drop_limits=True)
    assert free.status == "optimal" and free.summary.settings.max_delay_min == 90
    assert not (free.summary.changes.limits or free.summary.changes.protected)


def test_a_slack_buys_width_only_if_the_earlier_windows_may_move():
    day = queue(3, max_delay_min=60)
    asked = {"from_plan": (first := airslack.solve(day)), "settings": {"delay_slack": 1}}
    kept, afresh = (airslack.solve(day, **asked, afresh=flag) for flag in (False, True))
    widest = airslack.solve(day, settings=asked["settings"]).total_width_min
    assert afresh.total_width_min == widest > kept.total_width_min == first.total_width_min
    with pytest.raises(airslack.InputError, match="cannot be solved `afresh`"):
        airslack.solve(day, **asked, afresh=True, now=at(5))
