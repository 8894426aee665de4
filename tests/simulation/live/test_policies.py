"""Each lever does what its name says, and pays."""

from dataclasses import replace

import numpy as np
import pytest

import airslack
from airslack import Assumptions, Capacity, Flight, Route
from airslack.simulation.live.policies import POLICIES
from airslack.simulation.replay.world import made_up_actuals
from flying import CALM, day_of, fly, minutes, score
from tiny import START, at, queue, through_x


def test_just_those_that_are_first_served_on_fixed_routes_are_named_slots():
    assert all(name.startswith("slots") == p.first_served for name, p in POLICIES.items())


@pytest.mark.parametrize(
    ("capacity", "per_min", "expected"),
    [
        (3, 15, [0, 5, 10, 15, 20, 25, 30]),
        (4, 15, [0, 4, 8, 12, 15, 19, 23]),
        (2, 60, [0, 30, 60, 90, 120, 150, 180]),
        (6, 5, [0, 1, 2, 3, 4, 4, 5]),
        (7, 15, [0] * 7),  # no regulation, and so no slots
    ],
)
def test_a_regulation_spaces_its_slots_evenly_at_its_rate(capacity, per_min, expected):
    day = queue(7, [Capacity("A", "departure", capacity, per_min)])
    assert [*minutes(fly(day, "slots-even"), "take_off").values()] == expected


def test_compression_closes_the_gap_that_a_flight_leaves_when_another_limit_holds_it():
    # F0 is first at X, and puts F1 back, before its closed destination puts it back itself.
    limits = [Capacity("X", "entry", 1, 5), Capacity("C", "arrival", 0, 5, until=at(50))]
    day = queue(2, limits).replace(
        flights=[Flight("F0", "A", "C", at(0), "A-C"), Flight("F1", "A", "B", at(1), "A-B")],
        routes=[Route(f"A-{end}", [("A", "X", 10), ("X", end, 10)]) for end in "BC"],
    )
    # The provisional slots, as issuing them would close the gap too.
    flying = day_of(day, "slots-all", assumed=replace(CALM, issue_min=0))
    flying._update(-3600, replan=True)
    traffic = flying.planner._traffic
    assert traffic.windows["opens"][traffic.flights["first_window"]].tolist() == [30 * 60, 0]


def two_ways(flights, capacities, **settings):
    """Flights to B through X, given as in `through_x`. The first can go round, for 6 minutes."""
    day = through_x(flights, capacities, ground_weight=1, airborne_weight=1, **settings)
    round_about = [*day.routes[0].legs, ("A0", "Y", flights[0][1] + 6), ("Y", "B", 10)]
    return day.replace(routes=[Route("R0", round_about), *day.routes[1:]])


def test_a_flight_pays_for_the_room_that_a_later_one_wants():
    # F0 is told first. Only it can go round, which costs less than F1's wait.
    day = two_ways([(0, 60), (50, 10)], [Capacity("X", "entry", 1, 15)])
    assert score(fly(day, "rerouted-slots")) == (15, 0)
    assert score(fly(day, "priced-slots")) == score(fly(day, "windows")) == (6, 0)


def test_a_price_builds_up_where_the_queue_is_worth_more_than_congestion():
    # Going round costs F0 more than a crowded block does, and far less than it costs the queue.
    day = two_ways([(0, 200), *[(190, 10)] * 20], [Capacity("X", "entry", 1, 15)], on_time_min=60)
    day, assumed = day.replace(detour_weight=1.4), replace(CALM, horizon_min=720)
    assert fly(day, "windows", assumed=assumed).flights["detour_min"][0] == 6


def test_a_window_ends_where_being_late_would_cost_others():
    def widths(later):
        flights = [Flight("F0", "A", "B", START, "A-B"), Flight("F1", "C", "B", at(later), "C-B")]
        routes = [Route(f"{a}-B", [(a, "X", 10), ("X", "B", 10)]) for a in "AC"]
        limit = Capacity("X", "entry", 1, 15)
        day = day_of(queue(1, [limit]).replace(flights=flights, routes=routes), "windows")
        day.fly()
        return ((day.clearances.last["closes"] - day.clearances.last["opens"]) / 60).tolist()

    assert [widths(later) for later in (15, 20, 25)] == [[5, 15], [10, 15], [15, 15]]


def test_a_closure_is_kept_clear_despite_the_scatter_and_holds_nobody_after_its_end():
    flights = [Flight(f"F{k}", "A", "B", at(k / 4), "A-B") for k in range(480)]
    closed = Capacity("A", "departure", 0, 15, since=at(30), until=at(60))
    records = fly(queue(1, [closed]).replace(flights=flights), "windows", assumed=Assumptions())
    assert records.overloads["overload"].sum() <= 6  # of 120 with no control
    assert not records.flights["added_delay_min"][240:].sum()


@pytest.mark.slow
def test_each_rung_of_the_ladder_does_better_than_the_last():
    day = airslack.generate(1, day="calm", flights=2500, ground_weight=1, airborne_weight=3)
    delays, rungs = made_up_actuals(day, 0).delay_min, [*POLICIES][3:9]
    found = {p: score(fly(day, p, delays, Assumptions())) for p in ("none", *rungs)}
    worth = [found[p][0] + 60 * found[p][1] for p in rungs]
    assert np.all(np.diff(worth) < 0) and found["windows"][1] < found["none"][1] / 2, found
