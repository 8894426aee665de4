"""A flight in the air: slowing it down, fitting its windows to where it will be, following it."""

import math

from airslack.engine.jit import inner, kernel
from airslack.engine.problem.arrays import Flags, Floats, Ints
from airslack.live.arrays import AIRBORNE, ISSUED, LANDED, NEVER, Books
from airslack.live.booking_kernel import (
    OFF,
    ON,
    ONE,
    add,
    book,
    imagine,
    landing,
    mean_and_deviation,
    to_minutes,
)
from airslack.live.flight_model import MOST_SLOWING
from airslack.live.risk_kernel import add_risks, has_room, overloads
from airslack.live.take_off_kernel import opening_at
from airslack.live.tuning import LEAST_AIR_GAIN


@inner
def _cost(books: Books, number: int, unhindered: float) -> float:
    """Of the times that are imagined, against a landing at `unhindered`."""
    terms, holds, costs = books.terms, books.scratch.holds, books.scratch.costs
    holds[0, :], costs[0] = 0.0, terms.air_cost * (landing(books, number)[0] - unhindered) / 60
    add_risks(books, number, terms.air_crowding_cost, ONE)
    cost: float = costs[0]
    return cost


@inner
def _time_to_spare(books: Books, number: int, unhindered: float) -> float:
    """Within its longest duration, and without making its aircraft late for an issued take-off."""
    flight = books.flights[number]
    spare: float = books.terms.most_extra - books.paths[flight["path"]]["detour"] - flight["slowed"]
    if number + 1 < len(books.flights):
        after = books.flights[number + 1]
        if after["follows"] and after["stage"] == ISSUED:
            leaves = max(after["ready"], books.windows[after["first_window"]]["opens"])
            spare = min(spare, leaves - after["turnaround"] - unhindered)
    return spare


@inner
def _slow_down(books: Books, number: int, now: float) -> bool:
    """Give it the target time that gains most, if any does. It has one at a time."""
    flight, terms = books.flights[number], books.terms
    if not terms.speed or flight["exempt"] or flight["target_node"] > flight["position"]:
        return False
    flight["target_node"], flight["told"] = 0, now
    imagine(books, number)
    unhindered, _ = landing(books, number)
    best, where, when, lost = _cost(books, number, unhindered), 0, 0.0, 0
    spare = _time_to_spare(books, number, unhindered)
    if min(spare, 60 * best / terms.air_cost) < 60:
        return False
    overloads_anyway = overloads(books, number)
    for node in range(flight["position"] + 1, books.paths[flight["path"]]["nodes"]):
        flight["target_node"] = 0
        imagine(books, number)
        due, _ = mean_and_deviation(books.scratch.times[node])
        most = min(spare, 60 * best / terms.air_cost, MOST_SLOWING * (due - now))
        for loss in range(60, int(most) + 1, 60):
            flight["target_node"], flight["target"] = node, due + loss
            imagine(books, number)
            cost = _cost(books, number, unhindered)
            if cost < best - LEAST_AIR_GAIN and (overloads_anyway or not overloads(books, number)):
                best, where, when, lost = cost, node, due + loss, loss
    flight["target_node"], flight["target"], flight["slowed"] = where, when, flight["slowed"] + lost
    return where > 0


@inner
def _fit(books: Books, number: int) -> None:
    """Each window ahead holds the likely time, and reaches as far beyond it as there is room."""
    flight, terms, times = books.flights[number], books.terms, books.scratch.times
    path, windows = books.paths[flight["path"]], books.windows[flight["first_window"] :]
    first, end, elapsed = flight["position"] + 1, path["nodes"], books.elapsed[path["first_node"] :]
    imagine(books, number)
    for node in range(end - 1, first - 1, -1):
        window, earliest = windows[node], NEVER
        for time in times[node]:
            earliest = min(earliest, time)
        window["opens"] = opens = opening_at(books, earliest)
        likely, _ = mean_and_deviation(times[node])
        closes = narrowest = opens + flight["min_window"] * terms.period
        while closes < opens + terms.widest:
            if closes > likely and not has_room(books, number, node, closes, closes + terms.period):
                break
            closes += terms.period
        if node < end - 1:  # a flight that is inside one window can still make the next
            in_time = windows[node + 1]["closes"] - (elapsed[node + 1] - elapsed[node])
            too_late = closes - in_time - terms.grain  # as openings are rounded down
            closes -= terms.period * max(0, math.ceil(too_late / terms.period))
        window["closes"] = max(narrowest, closes)


@inner
def guide(books: Books, number: int, now: float) -> bool:
    """Whether a flight whose booking is off gets a new target. Its windows then move with that."""
    slowed = _slow_down(books, number, now)
    if books.terms.windows and slowed:
        _fit(books, number)
    return slowed


@kernel
def depart(books: Books, flights: Ints, times: Floats, now: float) -> None:
    """These flights have taken off at these times."""
    for place, number in enumerate(flights):
        flight = books.flights[number]
        book(books, number, OFF)
        books.windows[flight["first_window"]]["passed"] = times[place]
        flight["stage"], flight["seen"] = AIRBORNE, times[place]
        _slow_down(books, number, now)
        if books.terms.windows:
            _fit(books, number)
        book(books, number, ON)


@kernel
def follow(books: Books, flights: Ints, times: Floats, now: float, slowed: Flags) -> None:
    """Each flight has passed its next node at this time, and is counted from there.

    A flight's reports are adjacent, and in order.
    """
    report = 0
    while report < len(flights):
        number = flights[report]
        flight = books.flights[number]
        book(books, number, OFF)
        since, flight["seen"] = flight["position"], now
        while report < len(flights) and flights[report] == number:
            flight["position"] += 1
            books.windows[flight["first_window"] + flight["position"]]["passed"] = times[report]
            books.scratch.times[flight["position"], :] = times[report]
            report += 1
        slowed[number] = guide(books, number, now)
        imagine(books, number)
        to_minutes(books, since, flight["position"])
        add(books, number, ON, since)
        flight["landing"], flight["landing_doubt"] = landing(books, number)
        if flight["position"] + 1 == books.paths[flight["path"]]["nodes"]:
            flight["stage"] = LANDED
