"""Slots for the flights that have none yet: each limit serves them in their planned order there.

A flight has one sample here.
"""

from airslack.simulation.live.arrays import (
    ALL,
    ALWAYS,
    NEVER,
    NO_ROOM,
    PACE,
    SCATTER,
    UNPLANNED,
    LiveTraffic,
)
from airslack.simulation.live.load_kernel import (
    OFF,
    ON,
    count_flight,
    counts_of,
    minute_of,
    predict,
    span,
    take_off,
    touched,
)
from airslack.simulation.live.risk_kernel import is_uncongested
from airslack.simulation.live.spacing_kernel import is_regulation, slot_is_taken
from airslack.simulation.live.take_off_kernel import choose, opening_at
from airslack.simulation.live.tuning import EVEN_PASSES, PASSES
from airslack.solvers.engine.jit import inline, inner, kernel
from airslack.solvers.engine.problem.arrays import Ints, Records


@inline
def _blocks(traffic: LiveTraffic, number: int, count: Records, opens: float) -> tuple[int, int]:
    """Those that the flight touches for this count."""
    flight, pace = traffic.flights[number], traffic.draws[PACE, 0]
    off = take_off(max(flight["ready"], flight["seen"]), opens, traffic.draws[SCATTER, 0])
    elapsed = traffic.elapsed[traffic.paths[flight["path"]]["first_node"] :]
    first, last = off + pace * elapsed[count["position"]], off + pace * elapsed[count["until"]]
    return touched(count, minute_of(first), minute_of(last))


@inline
def _refuses(traffic: LiveTraffic, count: Records, low: int, high: int) -> bool:
    """A block that refuses a flight is regulated."""
    loads, full = traffic.loads, False
    for block in range(count["offset"] + low, count["offset"] + high):
        if loads.load[ALL, block] >= loads.capacity[block]:
            loads.regulated[block] = full = True
    return full or slot_is_taken(traffic, count, low, high, ALL)


@inline
def _count(traffic: LiveTraffic, count: Records, low: int, high: int, sign: int) -> None:
    for block in range(count["offset"] + low, count["offset"] + high):
        traffic.loads.load[ALL, block] += sign
    if traffic.params.even and high > low:
        traffic.loads.passing[ALL, count["offset"] + high - 1] += sign


@inner
def _serve(traffic: LiveTraffic, owners: Ints, counts: Ints, served: Ints) -> bool:
    """Put back each flight until the limit has room for it in its turn. False if none had to be."""
    moved = False
    for place, number in enumerate(owners):
        flight, count = traffic.flights[number], traffic.counts[counts[place]]
        window, low, high = traffic.windows[flight["first_window"]], 0, 0
        while flight["stage"] != UNPLANNED:
            low, high = _blocks(traffic, number, count, window["opens"])
            if not _refuses(traffic, count, low, high):
                break
            window["opens"], moved, high = window["opens"] + traffic.params.time_step, True, low
            if window["opens"] > flight["last_take_off"]:
                window["opens"], flight["stage"] = ALWAYS, UNPLANNED
        served[place, 0], served[place, 1] = low, high
        _count(traffic, count, low, high, 1)
    for place in range(len(owners)):
        _count(traffic, traffic.counts[counts[place]], served[place, 0], served[place, 1], -1)
    return moved


@inner
def keeps_its_turn(traffic: LiveTraffic, number: int) -> bool:
    """Give a flight that is off the loads its allotted slot or an earlier one, if that is free."""
    flight = traffic.flights[number]
    before = traffic.windows[flight["first_window"]]["opens"] + traffic.params.time_step
    congestion = NO_ROOM**2 * flight["weight"]  # too much, however little one block weighs
    return choose(traffic, number, congestion, NO_ROOM / 2, before, NEVER)


@kernel
def ration(traffic: LiveTraffic, flights: Ints, owners: Ints, counts: Ints, served: Ints) -> None:
    """Allot these flights afresh. `owners` and `counts` are their queues at all limits, in order.

    Each flight gets the delay of its most penalising limit. `served` is scratch, with two columns.
    """
    for number in flights:
        flight = traffic.flights[number]
        count_flight(traffic, number, OFF)
        opens = opening_at(traffic, max(flight["ready"], flight["seen"]))
        traffic.windows[flight["first_window"]]["opens"] = opens
    for _ in range(EVEN_PASSES if traffic.params.even else PASSES):
        if not _serve(traffic, owners, counts, served):
            break
    for number in flights:
        count_flight(traffic, number, ON)


@kernel
def compress(traffic: LiveTraffic, flights: Ints) -> None:
    """Close up the gaps that a flight leaves at one limit when another holds it."""
    for number in flights:
        flight = traffic.flights[number]
        if traffic.windows[flight["first_window"]]["opens"] > max(flight["ready"], flight["seen"]):
            count_flight(traffic, number, OFF)
            keeps_its_turn(traffic, number)
            count_flight(traffic, number, ON)


@inner
def is_regulated(traffic: LiveTraffic, number: int) -> bool:
    """Whether a flight that is off the loads would, left alone, meet more demand than capacity."""
    window = traffic.windows[traffic.flights[number]["first_window"]]
    opens, window["opens"] = window["opens"], ALWAYS
    predict(traffic, number)
    window["opens"] = opens
    for count in traffic.counts[counts_of(traffic, number)]:
        low, high = span(traffic.scratch.minutes, count)
        if is_regulation(traffic, count, low, high):
            return True
    return not is_uncongested(traffic, number)
