"""The closed loop, policy by policy. The command has its tests in cli/test_replaying."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta
from random import Random

import numpy as np
import polars as pl
import pytest

import airslack
from airslack import Assumptions, Capacity, Flight, InputError, Route
from airslack.simulation.live.arrays import NEVER
from airslack.simulation.live.policies import POLICIES
from airslack.simulation.replay.records import records_of
from airslack.simulation.replay.world import World, made_up_actuals
from airslack.sources.importers.actuals import Actuals
from flying import (
    CALM,
    CONTROLS,
    crowded_day,
    day_of,
    fly,
    legs_of,
    minutes,
    overload_anytime_of,
    overload_of,
)
from tiny import RULES, START, at, queue, through_x, tiny_scenario

SEEDS = 60


def shuttle(*capacities):
    """OUT lands at 06:20, and BACK, due at 07:00, needs the aircraft for 30 minutes first."""
    flights = [
        Flight("OUT", "A", "B", START, "A-B"),
        Flight("BACK", "B", "A", at(60), "B-A", "OUT", 30),
    ]
    return queue(1, capacities).replace(flights=flights)


@pytest.fixture(scope="module")
def crowded():
    return crowded_day()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(SEEDS))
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
        scatter_min=random.choice([0, 6.75, 30]),
        issue_min=random.choice([0, 30, 120]),
        revision_min=random.choice([1, 5, 45]),
        announce_min=random.choice([None, 0, 10]),
        wind=random.choice([0, 0, 0.2]),
        surprise=random.choice([1, 0, 0.5]),
    )
    own = random.randint(0, len(scenario.capacities))
    day = day_of(
        *(scenario.replace(capacities=scenario.capacities[:own]), policy, delays, assumed),
        cancelled=["F1"] * (seed % 5 == 0),
        cuts=scenario.capacities[own:],
        plan_for=random.choice([100, 100, 60, 150]),
    )
    day.fly()
    records = records_of(day)
    if policy != "none":
        assert_the_loads_hold_what_was_flown(day)
    assert records.overloads["overload"].sum() == overload_of(scenario, records.flown)
    anytime = records.anytime["overload_anytime"].sum()
    assert anytime == pytest.approx(overload_anytime_of(scenario, records.flown))
    assert records.flights["gave_way_min"].sum() == pytest.approx(0, abs=1e-9)
    if not (assumed.wind or assumed.noise * assumed.surprise):
        legs = legs_of(scenario, records.flown)
        assert legs["seconds"].is_between(legs["least"] - 1, 1.05 * legs["least"] + 2).all()
    ready, take_off, landing = (minutes(records, key) for key in ("ready", "take_off", "landing"))
    for flight in (f for f in scenario.flights if f.name in ready):
        due = (flight.departure - START).total_seconds() / 60
        assert due <= ready[flight.name] <= take_off[flight.name]
        if flight.previous in landing:
            assert ready[flight.name] >= landing[flight.previous] + flight.turnaround_min - 1e-9

    for policy in random.sample(CONTROLS, 3):
        calm = fly(scenario, policy, assumed=replace(assumed, noise=0, scatter_min=0, wind=0))
        assert calm.overloads.is_empty() and overload_of(scenario, calm.flown) == 0
        assert not (calm.flights["missed_take_off"] | calm.flights["missed_en_route"]).any()


def assert_the_loads_hold_what_was_flown(day):
    """So no count was left behind, and the kernels count blocks as `Blocks` does."""
    day._update(10**7, replan=False)
    traffic, period = day.planner._traffic, 60 * day.scenario.settings.period_min
    blocks, names = day.outlook.blocks, day.planner.node_names
    load = np.zeros(len(blocks), dtype=int)
    for number in np.flatnonzero(day.sky.size):
        _, own = day.sky.nodes(np.array([number]))
        points = zip(names.at(day.sky.node[own]).cells(), day.sky.times[own], strict=True)
        path = [(node, time // period, time // period) for node, time in points]
        np.add.at(load, blocks.touched(path, blocks.airline_of(day.world.names[number])), 1)
    on_the_clock = [
        limit["offset"] + k * (series.step * period // 60 // limit["step"])
        for limit, series in zip(day.planner._counting.limits, blocks.series, strict=True)
        for k in range(series.size)
    ]
    assert (traffic.loads.load[:, on_the_clock] == load * traffic.draws.shape[1]).all()
    assert not traffic.loads.variance.any()


@pytest.mark.slow
@pytest.mark.parametrize("policy", CONTROLS)
def test_with_no_delays_noise_or_scatter_nothing_is_overloaded_or_missed(crowded, policy):
    assert fly(crowded, "none").overloads["overload"].sum() > 20
    records = fly(crowded, policy, assumed=Assumptions(noise=0, scatter_min=0))
    assert len(records.flights) == 150 and records.flights["added_delay_min"].sum() > 0
    assert overload_of(crowded, records.flown) == 0
    assert records.anytime.is_empty() == POLICIES[policy].any_time
    assert not (records.flights["missed_take_off"] | records.flights["missed_en_route"]).any()


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["slots", "slots-all", "slots-even", "slots-speed", "windows"])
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
        *(("slots-all", 14, False), ("slots-all", 15, True)),
    ],
)
def test_a_flight_that_misses_gets_a_new_time_at_once_where_there_is_room(policy, late, missed):
    unheard = replace(CALM, notice_min=0, interval_min=60)
    day = queue(1).replace(flights=[Flight("F0", "A", "B", at(15), "A-B")])
    flight = fly(day, policy, {"F0": late}, unheard).flights.row(0, named=True)
    assert (flight["missed_take_off"], flight["reissued"]) == (missed, missed)
    assert flight["added_delay_min"] == 0


@pytest.mark.parametrize("policy", ["slots-all", "windows"])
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
    slots, windows = (fly(day, policy, {"F0": 8}, unheard) for policy in ("slots-all", "windows"))
    assert slots.overloads["overload"].sum() == 1 and not slots.flights["missed_take_off"].any()
    assert windows.overloads.is_empty() and windows.flights["missed_take_off"][0]
    assert windows.flights["critical"].to_list() == [True, True]


def test_no_kind_of_slots_reroutes():
    day = queue(1, [Capacity("X", "entry", 0, 15, since=START, until=at(30))])
    legs = [*day.routes[0].legs, ("A", "Y", 15), ("Y", "B", 10)]
    day = day.replace(routes=[Route("A-B", legs)], airborne_weight=3)
    flown = {policy: fly(day, policy).flights.row(0, named=True) for policy in POLICIES}
    assert {p: (f["added_delay_min"], f["detour_min"]) for p, f in flown.items()} == {
        "none": (0, 0),
        **{policy: (20, 0) for policy in POLICIES if policy.startswith("slots")},
        **dict.fromkeys(("rerouted-slots", "priced-slots", "windows", "windows-narrow"), (0, 5)),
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


@pytest.mark.parametrize(
    "wrong",
    [
        {"noise": 0.5},
        {"horizon_min": 10},
        {"error": float("nan")},
        {"scatter_min": -1},
        {"announce_min": -5},
        {"revision_min": 0},
        {"issue_min": 1e9},
        {"wind": 3},
        {"surprise": -1},
        {"surprise": 4, "noise": 0.1},
    ],
)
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
    critical = fly(day, "windows").flights["critical"]
    assert [*critical] == [*airslack.solve(day).flights["critical"]] == [False, True]


def spied(day):
    """Flies it. For each call of the planner: the time, and the clearances before and after."""
    calls, everyone = [], np.arange(len(day.scenario.flights))

    def watch(name, place):
        method = getattr(day.planner, name)

        def watched(*arguments):
            assert name != "update" or (arguments[1].passed <= arguments[0]).all()
            before, result = day.planner.clearances(everyone), method(*arguments)
            calls.append((int(np.max(arguments[place])), before, day.planner.clearances(everyone)))
            return result

        setattr(day.planner, name, watched)

    for name, place in (("update", 0), ("request", 1), ("depart", 2)):
        watch(name, place)
    day.fly()
    return calls


@pytest.mark.slow
@pytest.mark.parametrize("issue_min", [30, 120])
@pytest.mark.parametrize("policy", ["slots", "slots-all", "windows"])
def test_what_is_issued_stands_unless_it_cannot_be_made_or_is_improved(policy, issue_min):
    scenario = airslack.generate(3, flights=200, capacity=3, horizon_min=300, continued=0)
    delays = made_up_actuals(scenario, 1).delay_min
    day = day_of(scenario, policy, delays, Assumptions(issue_min=issue_min, surprise=3))
    detour, reasons = day.planner._traffic.paths["detour"], Counter()
    for now, before, after in spied(day):
        heard = np.maximum(now, day.world.heard(now))
        for flight in np.flatnonzero((before != after) & (before["closes"] < NEVER)):
            (path, opens, closes), (new_path, new_opens, new_closes) = before[flight], after[flight]
            if heard[flight] >= closes:
                reasons["cannot make it"] += 1
            else:
                assert new_opens < opens and heard[flight] < new_closes
                assert new_opens + detour[new_path] <= opens + detour[path]
                reasons["improved"] += 1
    assert len(reasons) == 2
    assert 0 < records_of(day).flights["reissued"].sum() <= reasons.total()
    assert (day.let_go >= day.sky.opens[day.sky.first]).all()


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["slots", "priced-slots", "windows"])
def test_scatter_and_pace_change_nothing_before_they_show(crowded, policy):
    one, two = (day_of(crowded, policy, assumed=Assumptions()) for _ in range(2))
    calls, now = spied(one), 150 * 60
    # Whoever has not yet taken off is slower to do so, and so is whoever has passed no node since.
    first, own = one.sky.first, one.let_go + one.world.scatter
    # Under priority a flight's scatter may be another's, and the airport knows its whole queue.
    two.world.scatter += 200 * ((one.let_go if POLICIES[policy].priority else own) > now)
    two.world.pace += 0.1 * (one.sky.times[first + 1] > now)
    others = spied(two)
    same = [np.array_equal(a[2], b[2]) for a, b in zip(calls, others, strict=False)]
    early = sum(time <= now for time, _, _ in calls)
    assert early > 100 and all(same[:early]) and not all(same)


def test_scatter_is_in_the_take_off_but_is_not_added_delay():
    day = queue(400, [])
    for policy in ("none", "slots-all", "windows-narrow"):
        flights = fly(day, policy, assumed=Assumptions(noise=0)).flights
        assert flights["added_delay_min"].sum() == 0 and flights["ready"].equals(
            flights["take_off"]
        )
        late = (flights["take_off"] - flights["schedule"]).dt.total_seconds() / 60
        assert [*late] == pytest.approx([*flights["scatter_min"]])
        assert (late**2).mean() ** 0.5 == pytest.approx(6.75, rel=0.1)
        outside = late >= {"none": 99, "slots-all": 15, "windows-narrow": 5}[policy]
        assert [*flights["left_outside"]] == [*flights["missed_take_off"]] == [*outside]
        assert outside.any() == (policy != "none")


def test_only_flights_that_meet_too_much_demand_are_regulated():
    times = [0, 1, 60, 120]
    day = queue(1).replace(flights=[Flight(f"F{t}", "A", "B", at(t), "A-B") for t in times])
    for policy, told in (("slots", [True, True, False, False]), ("slots-all", [True] * 4)):
        flights = fly(day, policy).flights
        assert [*flights["told"].is_not_null()] == told
        assert [*flights["added_delay_min"]] == [0, 14, 0, 0]


@pytest.mark.parametrize("policy", ["slots", "slots-all"])
def test_slots_serve_a_limit_in_the_planned_order_there(policy):
    # F0 leaves first, and gets its slot first, but comes to X after the others.
    day = through_x([(4, 60), (51, 10), (52, 10)], on_time_min=15)
    casa = airslack.solve(day, method="casa").flights["ground_delay_min"]
    take_offs = minutes(fly(day, policy), "take_off")
    assert [*casa] == [10, 0, 5] and take_offs == {"F0": 10, "F1": 51, "F2": 55}


@pytest.mark.parametrize("policy", ["slots", "slots-all", "windows"])
def test_a_held_flight_moves_up_when_another_is_cancelled(policy):
    assumed = replace(CALM, notice_min=10, issue_min=120)
    flights = fly(queue(2), policy, assumed=assumed, cancelled=["F0"]).flights
    assert fly(queue(2), policy, assumed=assumed).flights["added_delay_min"].sum() == 15
    assert flights["added_delay_min"].item() == 0 < flights["reissued"].item()


@pytest.mark.parametrize("policy", ["slots", "slots-all", "windows"])
@pytest.mark.parametrize("exempt", [0, 1, 2])
def test_an_exempt_flight_is_served_first(policy, exempt):
    flights = [Flight(f"F{k}", "A", "B", at(k), "A-B") for k in range(3)]
    flights[exempt] = replace(flights[exempt], max_delay_min=0)
    held = fly(queue(1).replace(flights=flights), policy).flights["added_delay_min"]
    assert [minutes == 0 for minutes in held] == [k == exempt for k in range(3)]


@pytest.mark.parametrize("heavy", [0, 1])
def test_under_windows_the_lighter_flight_waits(heavy):
    flights = [replace(f, weight=1 + 9 * (k == heavy)) for k, f in enumerate(queue(2).flights)]
    capacities = [Capacity("A", "departure", 1, 5)]
    held = fly(queue(2, capacities).replace(flights=flights), "windows").flights["added_delay_min"]
    assert (held[heavy], held[1 - heavy]) == (0, 5)


CLOSURE = [Capacity("B", "arrival", 0, 5, since=at(250), until=at(260))]


@pytest.mark.parametrize(
    ("policy", "announce_min", "held", "slowed", "overload", "reissued"),
    [
        *((policy, None, 5, 0, 0, 0) for policy in ("slots-all", "windows")),
        *((policy, 200, 5, 0, 0, 1) for policy in ("slots-all", "windows")),  # it holds a time
        ("slots-all", 150, 0, 0, 1, 0),  # it is in the air, where a slot does not reach
        *((policy, 150, 0, 5, 0, 0) for policy in ("slots-speed", "windows")),
        ("windows", 10, 0, 0, 1, 0),  # it is too late to lose even a minute
        ("none", None, 0, 0, 1, 0),
    ],
)
def test_a_cut_is_met_as_well_as_its_notice_allows(
    policy, announce_min, held, slowed, overload, reissued
):
    flights = [Flight("F0", "A", "B", at(60), "A-B"), Flight("F1", "B", "A", at(258), "B-A", "F0")]
    routes = [Route(f"{a}-{b}", [(a, "X", 10), ("X", b, 185)]) for a, b in ("AB", "BA")]
    day = queue(1, []).replace(flights=flights, routes=routes)
    assumed = replace(CALM, announce_min=announce_min)
    records = fly(day, policy, assumed=assumed, cuts=CLOSURE)
    flight = records.flights.row(0, named=True)
    assert [flight[key] for key in ("added_delay_min", "slowed_min", "reissued")] == [
        *(held, slowed, reissued)
    ]
    assert records.overloads["overload"].sum() == overload
    assert minutes(records, "ready")["F1"] == max(258, 255 + held + slowed)


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["slots", "windows"])
def test_a_cut_changes_nothing_before_it_is_announced(crowded, policy):
    since = crowded.time_of(36)
    cut = [Capacity("*", "entry", 1, 15, since=since, until=crowded.time_of(48))]
    plain, announced, known = (
        fly(crowded, policy, assumed=Assumptions(announce_min=ahead), cuts=cuts).flown.filter(
            pl.col("time") < since - timedelta(minutes=20)
        )
        for cuts, ahead in (([], None), (cut, 20), (cut, None))
    )
    assert len(plain) > 200 and plain.equals(announced) and not plain.equals(known)


def test_a_day_without_control_is_flown_once_for_all_shares_of_capacity():
    totals = set()

    def note(done, total):
        totals.add(total)

    for shares in ([100], [100, 50, 150]):
        result = airslack.replay(
            queue(3), policies="none", plan_for=shares, workers=1, on_progress=note
        )
        assert result.tables["replay"]["plan_for"].to_list() == shares
    assert len(totals) == 1


@pytest.mark.parametrize("recorded", [False, True])
def test_a_replay_makes_none_of_a_days_objects(without_objects, recorded):
    actuals = pl.DataFrame({"flight": ["F0", "F1", "F2"], "dep_delay": [0, 20, 5]})
    day = without_objects(queue(3))
    result = airslack.replay(day, actuals if recorded else None, workers=1)
    assert set(result.tables["replay"]["flights"]) == {3}
