"""Slot allocation; and costs, own widths, areas and flows in the methods to compare with."""

import random
from dataclasses import replace

import pytest

import airslack
from airslack import Capacity, Flight, NoPlanError, Route
from airslack.model.solution import on_shortest_path
from airslack.solvers.methods import casa
from airslack.solvers.methods.slots import blocks_with_a_day_to_spare
from arbitrary import load_of
from tiny import ONE_A_PERIOD, RULES, at, queue, through_x, tiny_scenario


def holds(scenario, method="casa"):
    windows = airslack.solve(scenario, method=method).assignment(scenario)
    return [
        5 * (windows[name][0].first - timing.departure) if windows[name] else None
        for name, timing in scenario.timings.items()
    ]


def with_flight(scenario, number, **changes):
    flights = list(scenario.flights)
    flights[number] = replace(flights[number], **changes)
    return scenario.replace(flights=flights)


def test_the_order_is_that_at_the_limit_not_that_of_departure():
    day = through_x([(4, 60), (51, 10), (52, 10)])
    assert (holds(day), holds(day, "fpfs")) == ([10, 0, 5], [0, 5, 10])


def test_the_most_penalising_limit_decides_and_the_other_slot_goes_to_the_next():
    closed = Capacity("A0", "departure", 0, 5, until=at(30))
    assert holds(through_x([(0, 10), (1, 10)], [*ONE_A_PERIOD, closed])) == [30, 0]


def test_a_held_flight_moves_up_into_a_freed_slot():
    # F1 waits behind F0 at X, until F2 takes F0's landing slot.
    day = through_x(
        [(1, 10), (2, 10)], [*ONE_A_PERIOD, Capacity("B", "arrival", 1, 5, origin="?0")]
    )
    day = day.replace(
        flights=[*day.flights, Flight("F2", "C0", "B", at(10), "direct")],
        routes=[*day.routes, Route("direct", [("C0", "B", 10)])],
    )
    assert holds(day) == [5, 0, 0]


def test_exempt_flights_go_first_and_none_passes_its_maximum_while_another_can_wait():
    day = through_x([(0, 10), (1, 10), (2, 10), (3, 10)])
    assert holds(with_flight(day, 3, max_delay_min=0)) == [5, 10, 15, 0]
    assert holds(with_flight(day, 3, max_delay_min=5)) == [0, 10, 15, 5]


def test_the_aircraft_of_an_exempt_flight_is_brought_in_time():
    day = through_x([(0, 10), (1, 10)])
    back = Flight("back", "B", "A1", at(30), "back", "F1", 10, max_delay_min=0)
    day = day.replace(
        flights=[*day.flights, back], routes=[*day.routes, Route("back", [("B", "A1", 20)])]
    )
    assert holds(day) == [5, 0, 0]
    assert holds(with_flight(day, 2, max_delay_min=None)) == [0, 5, 5]


def test_past_the_maximum_delay_a_flight_is_cancelled_or_named():
    assert holds(queue(4, cancel_cost=50)) == [0, 15, 30, None]
    with pytest.raises(NoPlanError, match=r"Slot allocation takes 1 flights .* \(by 5 min\)"):
        holds(queue(4))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_at_one_limit_the_total_is_the_least_possible(seed):
    draw = random.Random(seed)
    flights = [(draw.randint(0, 40), draw.randint(5, 45)) for _ in range(draw.randint(4, 12))]
    place, kind = draw.choice([("X", "entry"), ("B", "arrival")])
    row = Capacity(
        place, kind, draw.randint(1, 2), draw.choice([5, 10, 15]), draw.choice([None, 5])
    )
    closure = [replace(row, capacity=0, since=at(30), until=at(60))] * draw.randint(0, 1)
    linear = {"departure_exponent": 1, "arrival_exponent": 1, "max_extra_duration_min": 5}
    day = through_x(flights, [row, *closure], **linear)
    best = airslack.solve(day, threads=1)
    assert best.status == "optimal"
    assert sum(holds(day)) == pytest.approx(5 * best.delay_cost / 2)  # late at both ends


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(150))
def test_no_limit_is_broken_and_no_flight_could_leave_earlier(seed):
    day = tiny_scenario(random.Random(seed), RULES, most_flights=12)
    windows = dict(casa.allot(day).windows)
    blocks = blocks_with_a_day_to_spare(day)  # a flight that never fits is put beyond them
    assert (load_of(blocks, windows) <= blocks.capacity).all()
    for flight in (flight for flight in day.flights if windows[flight.name]):
        timing = day.timings[flight.name]
        ready = timing.departure
        if flight.previous:
            ready = max(ready, windows[flight.previous][-1].last + timing.turnaround)
        assert windows[flight.name][0].first >= ready
        for sooner in range(ready, windows[flight.name][0].first):
            moved = windows | {
                flight.name: on_shortest_path(day, flight, sooner, timing.min_window)
            }
            assert (load_of(blocks, moved) > blocks.capacity).any()


@pytest.mark.parametrize("method", ["fpfs", "casa", "milp"])
def test_own_widths_flows_and_areas_hold(method):
    day = through_x([(0, 10)] * 3, max_window_min=10, on_time_min=10, ground_weight=1)
    day = day.replace(max_delay_min=30, airborne_weight=9)
    assert sum(holds(with_flight(day, 0, min_window_min=10), method)) == {"milp": 15}.get(
        method, 25
    )
    for row in (Capacity("X", "entry", 1, 5, origin="W"), Capacity("W", "departure", 1, 5)):
        held = holds(day.replace(capacities=[row], areas={"W": ["A0", "A2"]}), method)
        assert (sum(held), held[1]) == (5, 0)
