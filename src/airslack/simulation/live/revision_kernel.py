"""What the planner does as reports come in.

What is issued stands. It is changed only here and in `improve`: when the flight cannot make it or
is cancelled, when capacity falls, and for an earlier take-off with a landing that is no later.
"""

from airslack.simulation.live.arrays import (
    AIRBORNE,
    ALWAYS,
    ISSUED,
    NEVER,
    NO_ROOM,
    PROVISIONAL,
    RELEASED,
    UNPLANNED,
    LiveTraffic,
)
from airslack.simulation.live.en_route_kernel import update_target
from airslack.simulation.live.load_kernel import (
    OFF,
    ON,
    count_flight,
    counts_of,
    mean_and_deviation,
    predict,
    predict_ready,
    span,
)
from airslack.simulation.live.rationing_kernel import is_regulated, keeps_its_turn
from airslack.simulation.live.take_off_kernel import choose, improve, issue, withdraw
from airslack.simulation.live.tuning import UPDATE_SHARE
from airslack.solvers.engine.jit import inline, inner, kernel
from airslack.solvers.engine.problem.arrays import Flags, Floats, Ints


@inline
def _expect(
    traffic: LiveTraffic,
    number: int,
    since: float,
    wait: float,
    back: float,
    sigma: float,
    now: float,
) -> None:
    """Take in when a flight at the gate is thought to be ready. Mostly its load stays as it is."""
    flight, ready = traffic.flights[number], max(since + wait, back)
    if flight["stage"] == UNPLANNED:
        if ready > now + traffic.params.horizon:
            flight["ready"], flight["landing"] = ready, ready + _flying_time(traffic, number)
            return
    elif now < ready - 3 * flight["sigma"] and (flight["since"], flight["wait"]) == (since, wait):
        change = max(abs(back - flight["back"]), abs(sigma - flight["back_sigma"]))
        latest = max(back + 3 * sigma, flight["back"] + 3 * flight["back_sigma"])
        if change <= UPDATE_SHARE * sigma or latest <= since:
            return
    _recount(traffic, number, since, wait, back, sigma, now)


@inline
def _flying_time(traffic: LiveTraffic, number: int) -> float:
    path = traffic.paths[traffic.flights[number]["path"]]
    elapsed: float = traffic.elapsed[path["first_node"] + path["nodes"] - 1]
    return elapsed


@inner
def _recount(
    traffic: LiveTraffic,
    number: int,
    since: float,
    wait: float,
    back: float,
    sigma: float,
    now: float,
) -> None:
    flight, ready = traffic.flights[number], max(since + wait, back)
    count_flight(traffic, number, OFF)
    flight["since"], flight["wait"], flight["back"], flight["back_sigma"] = since, wait, back, sigma
    flight["seen"], flight["ready"], soonest = now, ready, max(now, ready)
    if soonest >= traffic.windows[flight["first_window"]]["closes"]:
        withdraw(traffic, number, PROVISIONAL)
    if flight["stage"] != ISSUED:
        if ready > now + traffic.params.horizon or soonest > flight["last_take_off"]:
            withdraw(traffic, number, UNPLANNED)
            flight["landing"] = soonest + _flying_time(traffic, number)
            return
        flight["stage"] = PROVISIONAL
    count_flight(traffic, number, ON)
    _, flight["sigma"] = mean_and_deviation(traffic.scratch.times[-1])


@kernel
def update_estimates(traffic: LiveTraffic, ready: Floats, cancelled: Flags, now: float) -> None:
    """Bring the flights on the ground up to date. Each comes after the one that it waits for."""
    for number in range(len(traffic.flights)):
        flight = traffic.flights[number]
        if flight["stage"] >= AIRBORNE:
            continue
        if flight["stage"] == RELEASED:
            count_flight(traffic, number, OFF)
            flight["seen"] = now
            count_flight(traffic, number, ON)
        elif cancelled[number]:
            count_flight(traffic, number, OFF)
            withdraw(traffic, number, UNPLANNED)
        else:
            back, sigma = ALWAYS, 0.0
            if flight["follows"] and cancelled[number - 1]:
                flight["follows"] = False
            if flight["follows"]:
                inbound = traffic.flights[number - 1]
                back, sigma = inbound["landing"] + flight["turnaround"], inbound["landing_sigma"]
            since = min(ready[number], max(now, flight["schedule"]))
            _expect(traffic, number, since, ready[number] - since, back, sigma, now)


@inner
def _meets(traffic: LiveTraffic, number: int, blocks: Flags) -> bool:
    """Whether it may yet count in one of these blocks."""
    flight = traffic.flights[number]
    predict_ready(traffic, number)
    predict(traffic, number)
    for count in traffic.counts[counts_of(traffic, number)]:
        if flight["stage"] == ISSUED or count["until"] > flight["position"]:
            low, high = span(traffic.scratch.minutes, count)
            for index in range(low, high):
                if blocks[count["offset"] + index]:
                    return True
    return False


@kernel
def revise_for_cuts(traffic: LiveTraffic, overfull: Flags, slowed: Flags, now: float) -> None:
    """Capacity has fallen below these blocks' firm load. Flights at the gate give way first."""
    for number in range(len(traffic.flights)):
        if traffic.flights[number]["stage"] == ISSUED and _meets(traffic, number, overfull):
            count_flight(traffic, number, OFF)
            withdraw(traffic, number, PROVISIONAL)
            count_flight(traffic, number, ON)
    for number in range(len(traffic.flights) if traffic.params.speed else 0):
        if traffic.flights[number]["stage"] == AIRBORNE and _meets(traffic, number, overfull):
            count_flight(traffic, number, OFF)
            traffic.flights[number]["seen"] = now
            slowed[number] |= update_target(traffic, number, now)
            count_flight(traffic, number, ON)


@inner
def _offer(traffic: LiveTraffic, number: int) -> None:
    """Issue a provisional flight its best take-off. One that needs none stays provisional."""
    flight = traffic.flights[number]
    count_flight(traffic, number, OFF)
    if traffic.params.regulated_only and not flight["exempt"] and not is_regulated(traffic, number):
        withdraw(traffic, number, PROVISIONAL)
        count_flight(traffic, number, ON)
    elif (not traffic.params.probabilistic and keeps_its_turn(traffic, number)) or choose(
        traffic, number, traffic.params.congestion_cost, NO_ROOM / 2, NEVER, NEVER
    ):
        issue(traffic, number)
    else:
        withdraw(traffic, number, UNPLANNED)
        flight["landing"] = flight["last_take_off"]


@kernel
def revise(traffic: LiveTraffic, flights: Ints, now: float) -> None:
    """Improve what these flights hold, and then issue to those whose time has come.

    That waits until the aircraft is on its way, as holding the flight before would undo it. An
    exempt flight's time comes at the horizon, so that it is served before all others.
    """
    params = traffic.params
    for number in flights:
        flight = traffic.flights[number]
        if flight["stage"] == ISSUED and flight["sigma"] <= params.most_sigma:
            improve(traffic, number)
    for number in flights:
        flight = traffic.flights[number]
        due = flight["exempt"] or flight["ready"] <= now + params.lead
        on_its_way = not flight["follows"] or traffic.flights[number - 1]["stage"] >= AIRBORNE
        sure = flight["sigma"] <= params.most_sigma
        if flight["stage"] == PROVISIONAL and due and on_its_way and sure:
            _offer(traffic, number)


@inner
def _releases(traffic: LiveTraffic, number: int, now: float) -> bool:
    flight = traffic.flights[number]
    _expect(traffic, number, min(now, flight["ready"]), 0.0, ALWAYS, 0.0, now)
    if flight["stage"] == PROVISIONAL:
        _offer(traffic, number)
    elif flight["stage"] == ISSUED:
        improve(traffic, number)
    if flight["stage"] == UNPLANNED or traffic.windows[flight["first_window"]]["opens"] > now:
        return False
    count_flight(traffic, number, OFF)
    flight["stage"], flight["ready"] = RELEASED, now
    count_flight(traffic, number, ON)
    return True


@kernel
def request(traffic: LiveTraffic, flights: Ints, times: Floats, leaves: Flags) -> None:
    """Flights that are ready ask to leave. Each is released, or is given the best that is free."""
    for place, number in enumerate(flights):
        leaves[place] = _releases(traffic, number, times[place])
