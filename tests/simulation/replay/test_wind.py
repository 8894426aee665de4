from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from airslack import Assumptions, Flight
from airslack.model.flight_columns import FlightColumns
from airslack.simulation.replay.wind import SPELL_S, Wind
from flying import CALM, day_of, fly, legs_of
from tiny import START, queue

PAIRS = "AB", "AB", "CB", "CD", "BA"
FLIGHTS = FlightColumns.of([Flight(f"F{k}", *ends, START, "R") for k, ends in enumerate(PAIRS)])


def shares(times, start=START):
    wind = Wind(FLIGHTS, start, 0.03, seed=0)
    return np.array([wind.against(np.full(len(times), k), times) for k in range(len(PAIRS))])


def test_flights_share_more_of_the_wind_the_more_they_have_in_common():
    found = shares(SPELL_S * np.arange(2000.0))
    assert found.std(axis=1) == pytest.approx([0.03] * 5, rel=0.05)
    assert np.corrcoef(found)[0] == pytest.approx([1, 1, 0.75, 0.5, 0], abs=0.06)


def test_it_changes_every_three_hours_and_from_day_to_day():
    times = np.array([0.0, SPELL_S - 1, SPELL_S])
    first, last, later = shares(times)[0]
    assert first == last != later
    assert shares(times, START + timedelta(days=1))[0, 0] != first
    assert shares(times - 3600, START + timedelta(hours=1))[0, 0] == first


def test_it_moves_the_flights_of_one_route_together():
    day = queue(5, [])
    seconds = legs_of(day, fly(day, "none", assumed=replace(CALM, wind=0.1)).flown)["seconds"]
    assert seconds.max() - seconds.min() <= 1 < abs(seconds[0] - 600)


def test_a_surprise_widens_the_world_and_not_what_the_planner_expects():
    usual, wider = (day_of(queue(50), "windows", assumed=Assumptions(surprise=s)) for s in (1, 1.5))
    assert wider.world.scatter == pytest.approx(1.5 * usual.world.scatter, abs=1.5)
    assert wider.world.pace - 1 == pytest.approx(1.5 * (usual.world.pace - 1))
    assert wider.world._error == pytest.approx(1.5 * usual.world._error)
    assert np.array_equal(wider.planner._traffic.draws, usual.planner._traffic.draws)
