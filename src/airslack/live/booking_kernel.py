"""Counting a flight at its chance: the share of its imagined copies that fall in each block.

A booking is not stored. It follows from the flight's record, so take it off before changing that.
"""

import math
from typing import cast

import numpy as np

from airslack.engine.jit import inline, inner
from airslack.engine.problem.arrays import Floats, Ints, Records
from airslack.live import flight_model
from airslack.live.arrays import (
    AIRBORNE,
    ALL,
    FIRM,
    ISSUED,
    LET_GO,
    NORMAL,
    PACE,
    SCATTER,
    STRETCH,
    TARGET_ERROR,
    UNPLANNED,
    Books,
)

# numba would compile a function again for each plain number that it is called with.
ON, OFF, ONE, TWO = (cast(int, np.int64(number)) for number in (1, -1, 1, 2))

take_off = inline(flight_model.take_off)
loss, share_lost = inline(flight_model.loss), inline(flight_model.share_lost)


@inner
def imagine_ready(books: Books, number: int) -> None:
    """Fill the last row of `times`."""
    flight, draws, ready = books.flights[number], books.draws, books.scratch.times[-1]
    since, wait, seen = flight["since"], flight["wait"], flight["seen"]
    back, doubt = flight["back"], flight["back_doubt"]
    for copy in range(len(ready)):
        own = since + wait * draws[STRETCH, copy]
        ready[copy] = max(own, back + doubt * draws[NORMAL, copy], seen)


@inner
def imagine(books: Books, number: int) -> None:
    """Fill `times` from the flight's position on, after `imagine_ready` if it is at the gate."""
    flight, draws, times = books.flights[number], books.draws, books.scratch.times
    path, windows = books.paths[flight["path"]], books.windows[flight["first_window"] :]
    copies, position, seen = times.shape[1], flight["position"], flight["seen"]
    scatter = flight["scatter"]
    if flight["stage"] >= AIRBORNE:
        times[position, :] = windows[position]["passed"]
    elif flight["stage"] == LET_GO:
        for copy in range(copies):
            times[0, copy] = max(flight["ready"] + scatter * draws[SCATTER, copy], seen)
    else:
        opens = windows[0]["opens"]
        for copy in range(copies):
            times[0, copy] = take_off(times[-1, copy], opens, scatter * draws[SCATTER, copy])
    for node in range(position + 1, path["nodes"]):
        at = path["first_node"] + node
        leg = books.elapsed[at] - books.elapsed[at - 1]
        before, here, pace = times[node - 1], times[node], draws[PACE]
        for copy in range(copies):
            here[copy] = max(before[copy] + leg * pace[copy], seen)
    if flight["target_node"] > position:
        _slow(books, number)
    to_minutes(books, position, path["nodes"])


@inner
def to_minutes(books: Books, first: int, end: int) -> None:
    """Fill `minutes` for these nodes."""
    for node in range(first, end):
        times, minutes = books.scratch.times[node], books.scratch.minutes[node]
        least = most = minute_of(times[0])
        for copy in range(len(times)):
            minutes[copy] = minute = minute_of(times[copy])
            least, most = min(least, minute), max(most, minute)
        minutes[-2], minutes[-1] = least, most


@inner
def _slow(books: Books, number: int) -> None:
    """Each copy loses what it can for the flight's target."""
    flight, times = books.flights[number], books.scratch.times
    position, end = flight["position"], books.paths[flight["path"]]["nodes"]
    told = max(flight["told"], books.windows[flight["first_window"] + position]["passed"])
    for copy in range(times.shape[1]):
        due = times[flight["target_node"], copy]
        lost = loss(told, due, flight["target"] + books.draws[TARGET_ERROR, copy])
        if lost > 0:
            for node in range(position + 1, end):
                times[node, copy] += lost * share_lost(told, due, times[node, copy])


@inline
def counts_of(books: Books, number: int) -> slice:
    path = books.paths[books.flights[number]["path"]]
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
    """The blocks from the first that some copy touches to the last."""
    return touched(count, minutes[count["position"], -2], minutes[count["until"], -1])


@inline
def tally(minutes: Ints, count: Records, low: int, found: Ints) -> None:
    """Add the copies in each block from `low` on to `found`, as the change from the last block."""
    firsts, lasts, end = minutes[count["position"]], minutes[count["until"]], len(found) - 1
    for copy in range(len(firsts) - 2):
        first, after = touched(count, firsts[copy], lasts[copy])
        found[min(max(first - low, 0), end)] += 1
        found[min(max(after - low, 0), end)] -= 1


@inner
def add(books: Books, number: int, sign: int, since: int) -> None:
    """Count the imagined copies from the node `since` on, or with a sign of -1 take them off."""
    minutes, loads, copies = books.scratch.minutes, books.loads, books.draws.shape[1]
    rows = 1 + (FIRM if books.flights[number]["stage"] >= ISSUED else ALL)
    for count in books.counts[counts_of(books, number)]:
        if count["position"] < since:
            continue
        low, high = span(minutes, count)
        found, offset = books.scratch.found[0, : high - low + 1], count["offset"]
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
                variance[index] += sign * found[index] * (copies - found[index])
            if books.terms.even and high > low:
                loads.passing[row, offset + high - 1] += sign


@inner
def book(books: Books, number: int, sign: int) -> None:
    """Add the flight to the loads from its position on, or with a sign of -1 take it off."""
    flight = books.flights[number]
    if flight["stage"] == UNPLANNED:
        return
    if flight["stage"] < LET_GO:
        imagine_ready(books, number)
    imagine(books, number)
    add(books, number, sign, flight["position"])
    if sign > 0:
        flight["landing"], flight["landing_doubt"] = landing(books, number)


@inline
def landing(books: Books, number: int) -> tuple[float, float]:
    """The mean and the deviation of the imagined landings."""
    nodes = books.paths[books.flights[number]["path"]]["nodes"]
    return mean_and_deviation(books.scratch.times[nodes - 1])


@inner
def mean_and_deviation(values: Floats) -> tuple[float, float]:
    """Exact where all values are equal, so that a day without doubt is planned exactly."""
    total = squares = 0.0
    for value in values:
        total += value - values[0]
        squares += (value - values[0]) ** 2
    mean = total / len(values)
    return values[0] + mean, math.sqrt(max(0.0, squares / len(values) - mean**2))
