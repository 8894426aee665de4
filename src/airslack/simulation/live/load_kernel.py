"""Probabilistic traffic counts: the share of a flight's sampled trajectories in each block.

A flight's load is not stored. It follows from its record, so take it off before changing that.
"""

import math
from typing import cast

import numpy as np

from airslack.simulation.live import flight_model
from airslack.simulation.live.arrays import (
    AIRBORNE,
    ALL,
    FIRM,
    ISSUED,
    NORMAL,
    PACE,
    RELEASED,
    SCATTER,
    TARGET_ERROR,
    UNPLANNED,
    WAIT_FACTOR,
    LiveTraffic,
)
from airslack.solvers.engine.jit import inline, inner
from airslack.solvers.engine.problem.arrays import Floats, Ints, Records

# numba would compile a function again for each plain number that it is called with.
ON, OFF, ONE, TWO = (cast(int, np.int64(number)) for number in (1, -1, 1, 2))

take_off = inline(flight_model.take_off)
loss, share_lost = inline(flight_model.loss), inline(flight_model.share_lost)


@inner
def predict_ready(traffic: LiveTraffic, number: int) -> None:
    """Fill the last row of `times`."""
    flight, draws, ready = traffic.flights[number], traffic.draws, traffic.scratch.times[-1]
    since, wait, seen = flight["since"], flight["wait"], flight["seen"]
    back, sigma = flight["back"], flight["back_sigma"]
    for sample in range(len(ready)):
        own = since + wait * draws[WAIT_FACTOR, sample]
        ready[sample] = max(own, back + sigma * draws[NORMAL, sample], seen)


@inner
def predict(traffic: LiveTraffic, number: int) -> None:
    """Fill `times` from the flight's position on, after `predict_ready` if it is at the gate."""
    flight, draws, times = traffic.flights[number], traffic.draws, traffic.scratch.times
    path, windows = traffic.paths[flight["path"]], traffic.windows[flight["first_window"] :]
    samples, position, seen = times.shape[1], flight["position"], flight["seen"]
    scatter = flight["scatter"]
    if flight["stage"] >= AIRBORNE:
        times[position, :] = windows[position]["passed"]
    elif flight["stage"] == RELEASED:
        for sample in range(samples):
            times[0, sample] = max(flight["ready"] + scatter * draws[SCATTER, sample], seen)
    else:
        opens = windows[0]["opens"]
        for sample in range(samples):
            times[0, sample] = take_off(times[-1, sample], opens, scatter * draws[SCATTER, sample])
    for node in range(position + 1, path["nodes"]):
        at = path["first_node"] + node
        leg = traffic.elapsed[at] - traffic.elapsed[at - 1]
        before, here, pace = times[node - 1], times[node], draws[PACE]
        for sample in range(samples):
            here[sample] = max(before[sample] + leg * pace[sample], seen)
    if flight["target_node"] > position:
        _slow(traffic, number)
    to_minutes(traffic, position, path["nodes"])


@inner
def to_minutes(traffic: LiveTraffic, first: int, end: int) -> None:
    """Fill `minutes` for these nodes."""
    for node in range(first, end):
        times, minutes = traffic.scratch.times[node], traffic.scratch.minutes[node]
        least = most = minute_of(times[0])
        for sample in range(len(times)):
            minutes[sample] = minute = minute_of(times[sample])
            least, most = min(least, minute), max(most, minute)
        minutes[-2], minutes[-1] = least, most


@inner
def _slow(traffic: LiveTraffic, number: int) -> None:
    """Each sample loses what it can for the flight's target."""
    flight, times = traffic.flights[number], traffic.scratch.times
    position, end = flight["position"], traffic.paths[flight["path"]]["nodes"]
    told = max(flight["told"], traffic.windows[flight["first_window"] + position]["passed"])
    for sample in range(times.shape[1]):
        due = times[flight["target_node"], sample]
        lost = loss(told, due, flight["target"] + traffic.draws[TARGET_ERROR, sample])
        if lost > 0:
            for node in range(position + 1, end):
                times[node, sample] += lost * share_lost(told, due, times[node, sample])


@inline
def counts_of(traffic: LiveTraffic, number: int) -> slice:
    path = traffic.paths[traffic.flights[number]["path"]]
    return slice(path["first_count"], path["end_count"])


@inline
def minute_of(time: float) -> int:
    return math.floor((time + 1e-3) * (1 / 60))  # a product is faster than a quotient, but inexact


@inline
def touched(count: Records, first: int, last: int) -> tuple[int, int]:
    """`blocks.touched_range` for minutes, within the count's series."""
    low, high = int(first - count["length"] - count["begin"]), int(last - count["begin"])
    step, size = int(count["step"]), int(count["size"])
    if step > 1:
        low, high = low // step, high // step
    return min(max(low + 1, 0), size), min(max(high + 1, 0), size)


@inline
def span(minutes: Ints, count: Records) -> tuple[int, int]:
    """The blocks from the first that some sample touches to the last."""
    return touched(count, minutes[count["position"], -2], minutes[count["until"], -1])


@inline
def tally(minutes: Ints, count: Records, low: int, found: Ints) -> None:
    """Add the samples in each block from `low` on to `found`, as the change from the last block."""
    firsts, lasts, end = minutes[count["position"]], minutes[count["until"]], len(found) - 1
    for sample in range(len(firsts) - 2):
        first, after = touched(count, firsts[sample], lasts[sample])
        found[min(max(first - low, 0), end)] += 1
        found[min(max(after - low, 0), end)] -= 1


@inner
def add(traffic: LiveTraffic, number: int, sign: int, since: int) -> None:
    """Count the predicted samples from the node `since` on, or with a sign of -1 take them off."""
    minutes, loads, samples = traffic.scratch.minutes, traffic.loads, traffic.draws.shape[1]
    rows = 1 + (FIRM if traffic.flights[number]["stage"] >= ISSUED else ALL)
    for count in traffic.counts[counts_of(traffic, number)]:
        if count["position"] < since:
            continue
        low, high = span(minutes, count)
        found, offset = traffic.scratch.found[0, : high - low + 1], count["offset"]
        found[:] = 0
        tally(minutes, count, low, found)
        total = 0
        for index in range(len(found)):
            total += found[index]
            found[index] = total
        for row in range(rows):
            load, variance = loads.load[row, offset + low :], loads.variance[row, offset + low :]
            for index in range(high - low):
                load[index] += sign * found[index]
                variance[index] += sign * found[index] * (samples - found[index])
            if traffic.params.even and high > low:
                loads.passing[row, offset + high - 1] += sign


@inner
def count_flight(traffic: LiveTraffic, number: int, sign: int) -> None:
    """Add the flight to the loads from its position on, or with a sign of -1 take it off."""
    flight = traffic.flights[number]
    if flight["stage"] == UNPLANNED:
        return
    if flight["stage"] < RELEASED:
        predict_ready(traffic, number)
    predict(traffic, number)
    add(traffic, number, sign, flight["position"])
    if sign > 0:
        flight["landing"], flight["landing_sigma"] = landing(traffic, number)


@inline
def landing(traffic: LiveTraffic, number: int) -> tuple[float, float]:
    """The mean and the deviation of the predicted landings."""
    nodes = traffic.paths[traffic.flights[number]["path"]]["nodes"]
    return mean_and_deviation(traffic.scratch.times[nodes - 1])


@inner
def mean_and_deviation(values: Floats) -> tuple[float, float]:
    """Exact where all values are equal, so that a day without uncertainty is planned exactly."""
    total = squares = 0.0
    for value in values:
        total += value - values[0]
        squares += (value - values[0]) ** 2
    mean = total / len(values)
    return values[0] + mean, math.sqrt(max(0.0, squares / len(values) - mean**2))
