"""A flight in the air: slowing it down, fitting its windows to where it will be, following it."""

import math

from airslack.simulation.live.arrays import AIRBORNE, ISSUED, LANDED, NEVER, LiveTraffic
from airslack.simulation.live.flight_model import MOST_SLOWING
from airslack.simulation.live.load_kernel import (
    OFF,
    ON,
    ONE,
    add,
    count_flight,
    landing,
    mean_and_deviation,
    predict,
    to_minutes,
)
from airslack.simulation.live.risk_kernel import add_risks, has_room, overloads
from airslack.simulation.live.take_off_kernel import opening_at
from airslack.simulation.live.tuning import LEAST_AIR_GAIN
from airslack.solvers.engine.jit import inner, kernel
from airslack.solvers.engine.problem.arrays import Flags, Floats, Ints


@inner
def _cost(traffic: LiveTraffic, number: int, unimpeded: float) -> float:
    """Of the times that are predicted, against a landing at `unimpeded`."""
    params, holds, costs = traffic.params, traffic.scratch.holds, traffic.scratch.costs
    holds[0, :], costs[0] = 0.0, params.air_cost * (landing(traffic, number)[0] - unimpeded) / 60
    add_risks(traffic, number, params.air_congestion_cost, ONE)
    cost: float = costs[0]
    return cost


@inner
def _time_to_spare(traffic: LiveTraffic, number: int, unimpeded: float) -> float:
    """Within its longest duration, and without making its aircraft late for an issued take-off."""
    flight = traffic.flights[number]
    spare: float = (
        traffic.params.most_extra - traffic.paths[flight["path"]]["detour"] - flight["slowed"]
    )
    if number + 1 < len(traffic.flights):
        after = traffic.flights[number + 1]
        if after["follows"] and after["stage"] == ISSUED:
            leaves = max(after["ready"], traffic.windows[after["first_window"]]["opens"])
            spare = min(spare, leaves - after["turnaround"] - unimpeded)
    return spare


@inner
def _slow_down(traffic: LiveTraffic, number: int, now: float) -> bool:
    """Give it the target time that gains most, if any does. It has one at a time."""
    flight, params = traffic.flights[number], traffic.params
    if not params.speed or flight["exempt"] or flight["target_node"] > flight["position"]:
        return False
    flight["target_node"], flight["told"] = 0, now
    predict(traffic, number)
    unimpeded, _ = landing(traffic, number)
    best, where, when, lost = _cost(traffic, number, unimpeded), 0, 0.0, 0
    spare = _time_to_spare(traffic, number, unimpeded)
    if min(spare, 60 * best / params.air_cost) < 60:
        return False
    overloads_anyway = overloads(traffic, number)
    for node in range(flight["position"] + 1, traffic.paths[flight["path"]]["nodes"]):
        flight["target_node"] = 0
        predict(traffic, number)
        due, _ = mean_and_deviation(traffic.scratch.times[node])
        most = min(spare, 60 * best / params.air_cost, MOST_SLOWING * (due - now))
        for loss in range(60, int(most) + 1, 60):
            flight["target_node"], flight["target"] = node, due + loss
            predict(traffic, number)
            cost = _cost(traffic, number, unimpeded)
            if cost < best - LEAST_AIR_GAIN and (
                overloads_anyway or not overloads(traffic, number)
            ):
                best, where, when, lost = cost, node, due + loss, loss
    flight["target_node"], flight["target"], flight["slowed"] = where, when, flight["slowed"] + lost
    return where > 0


@inner
def _fit(traffic: LiveTraffic, number: int) -> None:
    """Each window ahead holds the likely time, and reaches as far beyond it as there is room."""
    flight, params, times = traffic.flights[number], traffic.params, traffic.scratch.times
    path, windows = traffic.paths[flight["path"]], traffic.windows[flight["first_window"] :]
    first, end, elapsed = (
        flight["position"] + 1,
        path["nodes"],
        traffic.elapsed[path["first_node"] :],
    )
    predict(traffic, number)
    for node in range(end - 1, first - 1, -1):
        window, earliest = windows[node], NEVER
        for time in times[node]:
            earliest = min(earliest, time)
        window["opens"] = opens = opening_at(traffic, earliest)
        likely, _ = mean_and_deviation(times[node])
        closes = narrowest = opens + flight["min_window"] * params.period
        while closes < opens + params.widest:
            if closes > likely and not has_room(
                traffic, number, node, closes, closes + params.period
            ):
                break
            closes += params.period
        if node < end - 1:  # a flight that is inside one window can still make the next
            in_time = windows[node + 1]["closes"] - (elapsed[node + 1] - elapsed[node])
            too_late = closes - in_time - params.time_step  # as openings are rounded down
            closes -= params.period * max(0, math.ceil(too_late / params.period))
        window["closes"] = max(narrowest, closes)


@inner
def update_target(traffic: LiveTraffic, number: int, now: float) -> bool:
    """Whether a flight that is off the loads gets a new target. Its windows then move with that."""
    slowed = _slow_down(traffic, number, now)
    if traffic.params.windows and slowed:
        _fit(traffic, number)
    return slowed


@kernel
def depart(traffic: LiveTraffic, flights: Ints, times: Floats, now: float) -> None:
    """These flights have taken off at these times."""
    for place, number in enumerate(flights):
        flight = traffic.flights[number]
        count_flight(traffic, number, OFF)
        traffic.windows[flight["first_window"]]["passed"] = times[place]
        flight["stage"], flight["seen"] = AIRBORNE, times[place]
        _slow_down(traffic, number, now)
        if traffic.params.windows:
            _fit(traffic, number)
        count_flight(traffic, number, ON)


@kernel
def follow(traffic: LiveTraffic, flights: Ints, times: Floats, now: float, slowed: Flags) -> None:
    """Each flight has passed its next node at this time, and is counted from there.

    A flight's reports are adjacent, and in order.
    """
    report = 0
    while report < len(flights):
        number = flights[report]
        flight = traffic.flights[number]
        count_flight(traffic, number, OFF)
        since, flight["seen"] = flight["position"], now
        while report < len(flights) and flights[report] == number:
            flight["position"] += 1
            traffic.windows[flight["first_window"] + flight["position"]]["passed"] = times[report]
            traffic.scratch.times[flight["position"], :] = times[report]
            report += 1
        slowed[number] = update_target(traffic, number, now)
        predict(traffic, number)
        to_minutes(traffic, since, flight["position"])
        add(traffic, number, ON, since)
        flight["landing"], flight["landing_sigma"] = landing(traffic, number)
        if flight["position"] + 1 == traffic.paths[flight["path"]]["nodes"]:
            flight["stage"] = LANDED
