"""Evenly spaced slots. The blocks begin every minute, and a flight has one sample."""

from airslack.simulation.live.arrays import LiveTraffic
from airslack.solvers.engine.jit import inline
from airslack.solvers.engine.problem.arrays import Records


@inline
def is_regulation(traffic: LiveTraffic, count: Records, low: int, high: int) -> bool:
    """Whether any of these blocks of a limit has refused a flight."""
    found = False
    for index in range(low, high):
        found |= traffic.loads.regulated[count["offset"] + index]
    return found


@inline
def slot_is_taken(traffic: LiveTraffic, count: Records, low: int, high: int, row: int) -> bool:
    """For a flight that touches these blocks. Only a regulation of a rate has slots.

    A slot lasts until the next begins. Above one flight a minute, a minute has several.
    """
    if not traffic.params.even or count["until"] != count["position"]:
        return False
    if not is_regulation(traffic, count, low, high):
        return False
    offset, minute, length = count["offset"], high - 1, count["length"]
    rate = int(traffic.loads.capacity[offset + minute])
    if rate == 0:
        return True
    slot = minute * rate // length
    first, end = -(-slot * length // rate), -(-(slot + 1) * length // rate)
    taken = 0
    for index in range(first, min(end, count["size"])):
        taken += traffic.loads.passing[row, offset + index]
    return bool(taken >= end * rate // length - slot)
