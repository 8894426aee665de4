"""Counting a flight at its chance: the share of its imagined copies that fall in each block.

A booking is not stored. It follows from the flight's record, so take it off before changing that.
"""

import math

from airslack.engine.jit import inline, inner
from airslack.engine.problem.arrays import Floats, Records
from airslack.live import flight_model
from airslack.live.arrays import (
    AIRBORNE,
    ALWAYS,
    ISSUED,
    LET_GO,
    NEVER,
    NORMAL,
    PACE,
    SCATTER,
    STRETCH,
    UNPLANNED,
    Books,
)

take_off, reached = inline(flight_model.take_off), inline(flight_model.reached)


@inner
def imagine_ready(books: Books, number: int) -> None:
    """Fill the last row of `times`."""
    flight, draws, ready = books.flights[number], books.draws, books.times[-1]
    since, wait, seen = flight["since"], flight["wait"], flight["seen"]
    back, doubt = flight["back"], flight["back_doubt"]
    for copy in range(len(ready)):
        own = since + wait * draws[STRETCH, copy]
        ready[copy] = max(own, back + doubt * draws[NORMAL, copy], seen)


@inner
def imagine(books: Books, number: int) -> None:
    """Fill `times` from the flight's position on, after `imagine_ready` if it is at the gate."""
    flight, draws, times = books.flights[number], books.draws, books.times
    path, windows = books.paths[flight["path"]], books.windows[flight["first_window"] :]
    copies, position, seen = times.shape[1], flight["position"], flight["seen"]
    if flight["stage"] >= AIRBORNE:
        times[position, :] = windows[position]["passed"]
    elif flight["stage"] == LET_GO:
        for copy in range(copies):
            times[0, copy] = max(flight["ready"] + draws[SCATTER, copy], seen)
    else:
        opens = windows[0]["opens"]
        for copy in range(copies):
            times[0, copy] = take_off(times[-1, copy], opens, draws[SCATTER, copy])
    for node in range(position + 1, path["nodes"]):
        at = path["first_node"] + node
        leg, opens = books.elapsed[at] - books.elapsed[at - 1], max(windows[node]["opens"], seen)
        before, here, pace = times[node - 1], times[node], draws[PACE]
        for copy in range(copies):
            here[copy] = reached(before[copy], leg, pace[copy], opens)


@inline
def counts_of(books: Books, number: int) -> slice:
    path = books.paths[books.flights[number]["path"]]
    return slice(path["first_count"], path["end_count"])


@inline
def touched(count: Records, first: float, last: float) -> tuple[int, int]:
    """`blocks.touched_range` for times in seconds, within the count's series."""
    low = math.floor((first - count["length"] - count["begin"]) / count["step"]) + 1
    high = math.floor((last - count["begin"]) / count["step"]) + 1
    return max(low, 0), min(high, int(count["size"]))


@inline
def span(times: Floats, count: Records) -> tuple[int, int]:
    """The blocks from the first that some copy touches to the last."""
    first, last = NEVER, ALWAYS
    for copy in range(times.shape[1]):
        first = min(first, times[count["position"], copy])
        last = max(last, times[count["until"], copy])
    return touched(count, first, last)


@inline
def copies_in(times: Floats, count: Records, index: int) -> int:
    begin = count["begin"] + index * count["step"]
    end, first, last = begin + count["length"], times[count["position"]], times[count["until"]]
    found = 0
    for copy in range(len(first)):
        found += (first[copy] < end) & (last[copy] >= begin)
    return found


@inner
def add(books: Books, number: int, sign: int, since: int) -> None:
    """Count the imagined copies from the node `since` on, or with a sign of -1 take them off."""
    firm, copies = books.flights[number]["stage"] >= ISSUED, books.times.shape[1]
    for count in books.counts[counts_of(books, number)]:
        if count["position"] < since:
            continue
        low, high = span(books.times, count)
        for index in range(low, high):
            found = copies_in(books.times, count, index)
            block, variance = books.blocks[count["offset"] + index], found * (copies - found)
            block["load"] += sign * found
            block["variance"] += sign * variance
            block["firm"] += firm * sign * found
            block["firm_variance"] += firm * sign * variance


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
        landings = books.times[books.paths[flight["path"]]["nodes"] - 1]
        flight["landing"], flight["landing_doubt"] = mean_and_deviation(landings)


@inner
def mean_and_deviation(values: Floats) -> tuple[float, float]:
    """Exact where all values are equal, so that a day without doubt is planned exactly."""
    total = squares = 0.0
    for value in values:
        total += value - values[0]
        squares += (value - values[0]) ** 2
    mean = total / len(values)
    return values[0] + mean, math.sqrt(max(0.0, squares / len(values) - mean**2))
