"""The closed loop, policy by policy. The command has its tests in test_replay_command."""

from collections import Counter
from dataclasses import replace
from random import Random

import polars as pl
import pytest

import airslack
from airslack import Assumptions, Capacity, Flight, InputError, Route
from airslack.assessment.replay.loop import Day
from airslack.assessment.replay.policies import POLICIES
from airslack.assessment.replay.records import records_of
from airslack.assessment.replay.world import World, made_up_actuals
from airslack.importers.actuals import Actuals
from brute_force import counts
from tiny import RULES, START, at, queue, tiny_scenario

CALM = Assumptions(error=0, noise=0)
WINDOWS = [name for name in POLICIES if name.startswith("windows")]


def fly(scenario, policy, delays=(), assumed=CALM, cancelled=()):
    actuals = Actuals(dict(delays), frozenset(cancelled))
    day = Day(scenario, actuals, POLICIES[policy], assumed)
    day.fly()
    return records_of(day)


def minutes(records, column):
    times = records.flights.select("flight", column).iter_rows()
    return {name: (time - START).total_seconds() / 60 for name, time in times}


def overload_of(scenario, flown):
    """Counted from the times alone, by the brute force's own reading of the rules."""
    loads, known = Counter(), {}
    for path in flown.partition_by("flight"):
        times = path.select("node", "time").iter_rows()
        points = [(node, *[scenario.period_of(time)] * 2) for node, time in times]
        loads += counts(scenario, points, known)
    return sum(max(0, load - block[-1]) for block, load in loads.items())


def shuttle(*capacities):
    """OUT lands at 06:20, and BACK, due at 07:00, needs the aircraft for 30 minutes first."""
    flights = [
        Flight("OUT", "A", "B", START, "A-B"),
        Flight("BACK", "B", "A", at(60), "B-A", "OUT", 30),
    ]
    return queue(1, capacities).replace(flights=flights)


@pytest.fixture(scope="module")
def crowded():
    day = airslack.generate(3, flights=150, capacity=3, horizon_min=300, continued=0.3)
    return day.replace(ground_weight=1, detour_weight=0.4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_under_every_rule_what_is_flown_is_lawful_and_counted_truly(seed):
    random = Random(seed)
    scenario, policy = tiny_scenario(random, RULES, most_flights=8), random.choice([*POLICIES])
    delays = {f.name: random.choice([-5, 0, 0, 2.5, 12, 200]) for f in scenario.flights}
    assumed = Assumptions(
        interval_min=random.choice([5, 7, 30]),
        horizon_min=random.choice([30, 240]),
        notice_min=random.choice([0, 30]),
        error=random.choice([0, 1]),
        noise=random.choice([0, 0.2]),
        seed=seed,
        two_sided=seed % 2 == 0,
    )
    records = fly(scenario, policy, delays, assumed, cancelled=["F1"] * (seed % 5 == 0))
    assert records.overloads["overload"].sum() == overload_of(scenario, records.flown)
    ready, take_off, landing = (minutes(records, key) for key in ("ready", "take_off", "landing"))
    for flight in (f for f in scenario.flights if f.name in ready):
        due = (flight.departure - START).total_seconds() / 60
        assert due <= ready[flight.name] <= take_off[flight.name]
        if flight.previous in landing:
            assert ready[flight.name] >= landing[flight.previous] + flight.turnaround_min - 1e-9
    if policy in WINDOWS and not records.flights["missed_en_route"].any():
        assert records.overloads.is_empty()

    calm = fly(scenario, random.choice(WINDOWS), assumed=replace(assumed, noise=0))
    assert calm.overloads.is_empty() and overload_of(scenario, calm.flown) == 0
    assert not (calm.flights["missed_take_off"] | calm.flights["missed_en_route"]).any()


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["slots", *WINDOWS])
def test_with_no_delays_and_no_noise_nothing_is_overloaded_or_missed(crowded, policy):
    assert fly(crowded, "none").overloads["overload"].sum() > 20
    records = fly(crowded, policy, assumed=Assumptions(noise=0))
    assert len(records.flights) == 150 and records.flights["added_delay_min"].sum() > 0
    assert overload_of(crowded, records.flown) == 0
    assert not (records.flights["missed_take_off"] | records.flights["missed_en_route"]).any()


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["slots", "windows"])
def test_a_delay_changes_nothing_before_it_is_heard_of(crowded, policy):
    delays, assumed = made_up_actuals(crowded, 1).delay_min, Assumptions()
    late = sorted(crowded.flights, key=lambda flight: flight.departure)[-40:]
    heard = late[0].departure - (at(assumed.notice_min) - START)
    other = {**delays, **{flight.name: 17 * number for number, flight in enumerate(late)}}
    one, two = (
        fly(crowded, policy, *own).flown
        for own in ((delays, assumed), (other, assumed, [late[-1].name]))
    )
    before = pl.col("time").min().over("flight") < heard
    assert one.filter(before)["flight"].n_unique() > 70
    assert one.filter(before).equals(two.filter(before)) and not one.equals(two)


def test_every_policy_gets_the_same_draws_whatever_the_order_of_the_rows(crowded):
    def flying_minutes(scenario, policy, seed=0):
        flights = fly(scenario, policy, assumed=Assumptions(seed=seed)).flights.sort("flight")
        return (flights["landing"] - flights["take_off"]).to_list()

    backwards = crowded.replace(flights=crowded.flights[::-1])
    assert flying_minutes(crowded, "none") == flying_minutes(backwards, "slots")
    assert flying_minutes(crowded, "none") != flying_minutes(crowded, "none", seed=1)


@pytest.mark.parametrize(
    ("delays", "own", "ready"),
    [
        ({"OUT": 50, "BACK": 40}, 0, 100),  # the aircraft explains it all
        ({"OUT": 20, "BACK": 45}, 35, 95),  # it explains 10 minutes
        ({"OUT": 5, "BACK": 45}, 45, 105),  # it is back in time
        ({"OUT": -9, "BACK": -9}, 0, 60),
    ],
)
def test_knock_on_is_not_counted_twice(delays, own, ready):
    records = fly(shuttle(), "none", delays)
    assert records.flights.filter(flight="BACK")["own_delay_min"].item() == own
    assert minutes(records, "ready")["BACK"] == ready


@pytest.mark.parametrize("policy", POLICIES)
def test_a_held_aircraft_holds_its_next_flight_and_a_cancelled_one_does_not(policy):
    closed = shuttle(Capacity("A", "departure", 0, 15, since=START, until=at(45)))
    records, held = fly(closed, policy), 45 * (policy != "none")
    assert minutes(records, "take_off") == {"OUT": held, "BACK": max(60, held + 50)}
    assert records.flights["added_delay_min"].to_list() == [held, 0]
    for gone in ({"cancelled": ["OUT"]}, {"delays": {"OUT": 721}}):
        assert minutes(fly(closed, policy, **gone), "take_off") == {"BACK": 60}


@pytest.mark.parametrize(
    ("policy", "late", "missed"),
    [
        *(("windows", 14, False), ("windows", 15, True)),
        *(("windows-narrow", 4, False), ("windows-narrow", 5, True)),
        *(("slots", 14, False), ("slots", 15, True)),
    ],
)
def test_a_flight_that_misses_gets_a_new_time_at_once_where_there_is_room(policy, late, missed):
    unheard = replace(CALM, notice_min=0, interval_min=60)
    day = queue(1).replace(flights=[Flight("F0", "A", "B", at(15), "A-B")])
    flight = fly(day, policy, {"F0": late}, unheard).flights.row(0, named=True)
    assert (flight["missed_take_off"], flight["reissued"]) == (missed, missed)
    assert flight["added_delay_min"] == 0


@pytest.mark.parametrize("policy", ["slots", "windows"])
def test_without_room_it_waits_and_notice_spares_it_the_miss(policy):
    flights = [Flight(f"F{k}", "A", "B", at(15 * k), "A-B") for k in (1, 2)]
    day = queue(1).replace(flights=flights)
    unheard = fly(day, policy, {"F1": 16}, replace(CALM, notice_min=0, interval_min=60))
    assert minutes(unheard, "take_off") == {"F1": 45, "F2": 30}
    assert unheard.flights["missed_take_off"].to_list() == [True, False]
    assert not fly(day, policy, {"F1": 16}).flights["missed_take_off"].any()


def test_a_late_slot_can_overload_where_a_window_cannot():
    flights = [Flight("F0", "A", "B", at(10), "A-B"), Flight("F1", "A", "B", at(15), "A-B")]
    day, unheard = queue(1).replace(flights=flights), replace(CALM, notice_min=0, interval_min=60)
    slots, windows = (fly(day, policy, {"F0": 8}, unheard) for policy in ("slots", "windows"))
    assert slots.overloads["overload"].sum() == 1 and not slots.flights["missed_take_off"].any()
    assert windows.overloads.is_empty() and windows.flights["missed_take_off"][0]
    assert windows.flights["critical"].to_list() == [True, False]


def test_only_windows_reroutes():
    day = queue(1, [Capacity("X", "entry", 0, 15, since=START, until=at(30))])
    legs = [*day.routes[0].legs, ("A", "Y", 15), ("Y", "B", 10)]
    day = day.replace(routes=[Route("A-B", legs)], airborne_weight=3)
    flown = {policy: fly(day, policy).flights.row(0, named=True) for policy in POLICIES}
    assert {p: (f["added_delay_min"], f["detour_min"]) for p, f in flown.items()} == {
        "none": (0, 0),
        "slots": (20, 0),
        "windows": (0, 5),
        "windows-narrow": (0, 5),
        "windows-no-reroute": (20, 0),
    }


@pytest.mark.parametrize("policy", ["slots", "windows"])
def test_a_flight_for_which_there_is_never_room_is_stranded(policy):
    day = shuttle(Capacity("A", "departure", 0, 15))
    assert fly(day, policy, assumed=replace(CALM, interval_min=240)).flights.is_empty()


@pytest.mark.parametrize("two_sided", [False, True])
def test_flights_beat_their_least_time_only_if_asked(two_sided):
    pace = World(queue(400), Actuals(), Assumptions(noise=0.1, two_sided=two_sided)).pace
    assert (pace < 1).mean() == pytest.approx(0.5 * two_sided, abs=0.06 * two_sided)
    assert ((pace - 1) ** 2).mean() ** 0.5 == pytest.approx(0.1, rel=0.1)


def test_what_is_heard_comes_with_notice_and_closes_in_on_the_truth():
    day = queue(400)
    world = World(day, Actuals({f.name: 100 for f in day.flights}), Assumptions(error=0.2))
    assert not world.heard(-31 * 60).any()
    errors = [(world.heard(60 * now) / 60 - 100).std() for now in (-30, 0, 50, 100)]
    assert errors == pytest.approx([20, 20, 10, 0], rel=0.1)


@pytest.mark.parametrize("wrong", [{"noise": 0.5}, {"horizon_min": 10}, {"error": float("nan")}])
def test_assumptions_out_of_range_are_refused(wrong):
    with pytest.raises(InputError, match=f"{next(iter(wrong))} is"):
        Assumptions(**wrong)


def test_a_flight_is_critical_in_a_replay_just_as_in_a_plan():
    day = queue(2, [Capacity("A", "departure", 0, 5, None, at(65), at(200))], max_window_min=10)
    # The first may be no narrower than 10 minutes, and the closure holds the second to 5.
    first, second = day.flights
    day = day.replace(
        flights=[replace(first, min_window_min=10), replace(second, departure=at(60))]
    )
    flown = Day(
        day, Actuals({"F0": 0, "F1": 0}), POLICIES["windows"], airslack.Assumptions(noise=0)
    )
    flown.fly()
    assert flown.critical.tolist() == [*airslack.solve(day).flights["critical"]] == [False, True]
