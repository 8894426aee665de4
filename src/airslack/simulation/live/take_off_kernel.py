"""Choosing a flight's path and its take-off window or slot."""

import math

from airslack.simulation.live.arrays import ALL, ALWAYS, BATCH, ISSUED, NEVER, NO_ROOM, LiveTraffic
from airslack.simulation.live.load_kernel import (
    OFF,
    ON,
    TWO,
    count_flight,
    mean_and_deviation,
    predict,
    predict_ready,
    touched,
)
from airslack.simulation.live.risk_kernel import add_risks, is_uncongested, overloads
from airslack.simulation.live.tuning import AHEAD, BEHIND, EARLY, PRICE_KEPT, PRICE_STEP, WIDTH_COST
from airslack.solvers.engine.jit import inline, inner, kernel
from airslack.solvers.engine.problem.arrays import Ints, Records


@inline
def opening_at(traffic: LiveTraffic, time: float) -> float:
    """The last one that is no later."""
    return math.floor(time / traffic.params.time_step) * traffic.params.time_step


@inline
def _first_opening(traffic: LiveTraffic, number: int) -> float:
    """It may open early where readiness is uncertain, but not so early that it closes too soon."""
    flight, params = traffic.flights[number], traffic.params
    early = min(EARLY * flight["sigma"], params.widest - params.period)
    return opening_at(traffic, max(flight["seen"], flight["ready"] - early))


@inner
def _cost_of_waiting(traffic: LiveTraffic, number: int, opens: float) -> float:
    """The minutes that it can expect to be held until this opening, and their lateness."""
    ready, held = traffic.scratch.times[-1], 0.0
    for sample in range(len(ready)):
        held += max(0.0, opens - ready[sample])
    minutes = int(max(0.0, opens - traffic.flights[number]["ready"]) / 60)
    lateness: float = traffic.lateness_cost[min(minutes, len(traffic.lateness_cost) - 1)]
    return held / len(ready) / 60 + lateness


@inner
def _price(
    traffic: LiveTraffic, number: int, congestion: float, before: float, enough: float
) -> int:
    """Fill `costs` for the path in the flight's record, from the opening there on.

    The result is how many openings come `before` a time, and may cost less than `enough`.
    """
    flight, (times, _, holds, costs, _, _) = traffic.flights[number], traffic.scratch
    first, openings = traffic.windows[flight["first_window"]]["opens"], 0
    while openings < BATCH:
        opens = first + openings * traffic.params.time_step
        costs[openings] = _cost_of_waiting(traffic, number, opens)
        costs[openings] += traffic.paths[flight["path"]]["cost"]
        if opens >= before or costs[openings] >= enough:
            break
        for sample in range(times.shape[1]):
            holds[openings, sample] = max(0.0, opens - max(times[-1, sample], first))
        openings += 1
    if openings:
        predict(traffic, number)
        add_risks(traffic, number, congestion, openings)
    return openings


@inline
def _least(traffic: LiveTraffic, openings: int) -> int:
    costs, least = traffic.scratch.costs, 0
    for opening in range(openings):
        if costs[opening] < costs[least]:
            least = opening
    return least


@inner
def choose(
    traffic: LiveTraffic, number: int, congestion: float, best: float, before: float, land_by: float
) -> bool:
    """Give a flight that is off the loads the cheapest path and opening that cost less than `best`.

    It opens `before` a time, and that opening and its detour add up to at most `land_by`. The
    result says whether there was any. If not, the record is as it was.
    """
    flight, time_step, costs = (
        traffic.flights[number],
        traffic.params.time_step,
        traffic.scratch.costs,
    )
    window = traffic.windows[flight["first_window"]]
    path, opening, found = flight["path"], window["opens"], False
    predict_ready(traffic, number)
    # Most flights need no more than their first opening, so that has a batch of its own.
    first, size = _first_opening(traffic, number), 1
    before = min(before, flight["last_take_off"] + 1)
    while first < before and _cost_of_waiting(traffic, number, first) < best:
        for each in range(flight["first_path"], flight["end_path"]):
            flight["path"], window["opens"] = each, first
            end = min(before, first + size * time_step, land_by - traffic.paths[each]["detour"] + 1)
            openings = _price(traffic, number, congestion, end, best)
            for _ in range(openings):
                cheapest = _least(traffic, openings)
                if costs[cheapest] >= best:
                    break
                window["opens"] = first + cheapest * time_step
                predict(traffic, number)
                if not overloads(traffic, number):
                    best, path, opening, found = costs[cheapest], each, window["opens"], True
                costs[cheapest] = NO_ROOM
        first, size = first + size * time_step, BATCH
    flight["path"], window["opens"] = path, opening
    return found


@inner
def _width(traffic: LiveTraffic, number: int) -> float:
    """A window holds the flight's likely take-off, and ends where being late would cost others."""
    flight, params = traffic.flights[number], traffic.params
    times, _, holds, costs, _, _ = traffic.scratch
    predict(traffic, number)
    likely, deviation = mean_and_deviation(times[0])
    needed = likely + deviation - traffic.windows[flight["first_window"]]["opens"]
    width: float = flight["min_window"] * params.period
    is_tight = False
    while width < params.widest:
        holds[0, :], holds[1, :], costs[:2] = 0.0, width, 0.0
        add_risks(traffic, number, params.congestion_cost, TWO)
        is_tight |= costs[1] - costs[0] > WIDTH_COST
        if is_tight and width > needed:
            break
        width += params.period
    return width


@inner
def issue(traffic: LiveTraffic, number: int) -> None:
    """Make firm the path and the opening that were chosen, and count them."""
    flight, params = traffic.flights[number], traffic.params
    flight["stage"], flight["scatter"] = ISSUED, AHEAD if params.priority else 1.0
    width = _width(traffic, number) if params.windows else params.widest
    if params.priority and width >= params.widest:
        flight["scatter"] = BEHIND
    window = traffic.windows[flight["first_window"]]
    window["closes"] = window["opens"] + width
    count_flight(traffic, number, ON)


@inner
def withdraw(traffic: LiveTraffic, number: int, stage: int) -> None:
    """Take back the path and the take-off of a flight that is off the loads."""
    flight = traffic.flights[number]
    window = traffic.windows[flight["first_window"]]
    flight["stage"], flight["path"], flight["scatter"] = stage, flight["first_path"], 1.0
    window["opens"], window["closes"] = ALWAYS, NEVER


@inner
def improve(traffic: LiveTraffic, number: int) -> None:
    """Offer a flight that is held an earlier take-off, with which it lands no later.

    It may take a provisional flight's place if it gains enough.
    """
    flight, params = traffic.flights[number], traffic.params
    opens = traffic.windows[flight["first_window"]]["opens"]
    if opens <= max(flight["seen"], flight["ready"]) + 60 * params.least_gain:
        return
    count_flight(traffic, number, OFF)
    _price(traffic, number, params.congestion_cost, opens + 1, NO_ROOM)
    best = min(NO_ROOM / 2, traffic.scratch.costs[0]) - params.least_gain
    land_by = opens + traffic.paths[flight["path"]]["detour"]
    if choose(traffic, number, params.congestion_cost, best, opens, land_by):
        issue(traffic, number)
    else:
        count_flight(traffic, number, ON)


@kernel
def replan(traffic: LiveTraffic, flights: Ints) -> None:
    """Let each of these provisional flights in turn take what is cheapest, given all the others."""
    for number in flights:
        flight = traffic.flights[number]
        is_free = traffic.windows[flight["first_window"]]["opens"] <= _first_opening(
            traffic, number
        )
        if is_free and flight["path"] == flight["first_path"]:
            predict_ready(traffic, number)
            predict(traffic, number)
            if is_uncongested(traffic, number):
                continue
        count_flight(traffic, number, OFF)
        choose(traffic, number, traffic.params.congestion_cost, NO_ROOM / 2, NEVER, NEVER)
        count_flight(traffic, number, ON)


@kernel
def reprice(traffic: LiveTraffic, limits: Records, first: int, last: int) -> None:
    """The blocks that these minutes touch. A price builds up where congestion is too cheap."""
    loads, samples = traffic.loads, traffic.draws.shape[1]
    for limit in limits:
        low, high = touched(limit, first, last)
        for block in range(limit["offset"] + low, limit["offset"] + high):
            excess = loads.load[ALL, block] / samples - loads.capacity[block] - 1
            if excess > 0 or loads.price[block] > 0:
                loads.price[block] = max(0.0, PRICE_KEPT * loads.price[block] + PRICE_STEP * excess)
