"""What is flown could be flown by an aircraft."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from airslack import Assumptions, Capacity, Flight, Route
from airslack.simulation.replay.records import records_of
from airslack.simulation.replay.world import made_up_actuals
from flying import CALM, crowded_day, day_of, fly, legs_of
from tiny import at, queue


def long_hauls():
    """The crowded day, with legs that are long enough to lose minutes on, and not whole periods."""
    day = crowded_day()
    routes = [Route(r.name, [(a, b, 2.63 * m) for a, b, m in r.legs]) for r in day.routes]
    return day.replace(routes=routes)


def test_legs_take_their_real_minutes():
    day = queue(1).replace(routes=[Route("A-B", [("A", "X", 1.4), ("X", "B", 12.25)])])
    for policy in ("none", "slots", "windows"):
        assert legs_of(day, fly(day, policy).flown)["seconds"].to_list() == [84, 735]


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["slots-speed", "windows"])
@pytest.mark.parametrize("two_sided", [False, True])
def test_no_flight_loses_over_a_twentieth_of_any_leg_since_it_was_told(policy, two_sided):
    scenario, assumed = long_hauls(), Assumptions(two_sided=two_sided, announce_min=20)
    cut = Capacity("*", "entry", 1, 15, since=scenario.time_of(48), until=scenario.time_of(60))
    day = day_of(scenario, policy, made_up_actuals(scenario, 1).delay_min, assumed, cuts=[cut])
    sky, guide, slowed = day.sky, day.sky.guide, []

    def watched(flights, now, paths):
        before = sky.times.copy()
        guide(flights, now, paths)
        lost = sky.times - before
        assert (lost >= 0).all() and (lost <= 0.05 * (before - now).clip(0)).all()
        slowed.extend(flights[lost[sky.last(flights)] > 0])

    sky.guide = watched
    day.fly()
    assert len(slowed) > 10

    records = records_of(day)
    paces = pl.DataFrame({"flight": day.world.names, "pace": day.world.pace})
    legs = legs_of(scenario, records.flown).join(paces, "flight")
    least = pl.col("least") * pl.col("pace")
    assert legs.select(pl.col("seconds").is_between(least - 2, 1.05 * least + 3).all()).item()
    lost = legs.select((pl.col("seconds") - least).sum()).item() / 60
    assert lost == pytest.approx(records.flights["slowed_min"].sum(), abs=len(paces) / 60)


@pytest.mark.slow
def test_a_target_is_met_with_an_error_of_about_half_a_minute():
    # Each flight is in the air when it hears that its own destination is closed for some minutes.
    ends = [f"B{k}" for k in range(200)]
    day = queue(1, []).replace(
        flights=[Flight(end, "A", end, at(0), end) for end in ends],
        routes=[Route(end, [("A", end, 298)]) for end in ends],
    )
    closed = [Capacity("B*", "arrival", 0, 5, since=at(290), until=at(300))]
    assumed = replace(CALM, scatter_min=0.001, announce_min=200)
    lost = 60 * fly(day, "windows", assumed=assumed, cuts=closed).flights["slowed_min"]
    assert np.std(lost.to_numpy()) == pytest.approx(30, rel=0.2) and 120 < lost.mean() < 200


@pytest.mark.slow
def test_no_flight_is_slowed_that_is_exempt_or_has_no_duration_to_spare():
    day = long_hauls()
    exempt = day.replace(flights=[replace(flight, max_delay_min=0) for flight in day.flights])
    days = day, exempt, day.replace(max_extra_duration_min=5)
    flown = [fly(each, "windows", assumed=Assumptions()).flights for each in days]
    assert [flights["slowed_min"].sum() > 0 for flights in flown] == [True, False, False]
