"""Choosing a flight's path and its take-off window or slot."""

import math

from airslack.engine.jit import inline, inner, kernel
from airslack.engine.problem.arrays import Ints
from airslack.live.arrays import (
    ALWAYS,
    ISSUED,
    NEVER,
    NO_ROOM,
    Books,
)
from airslack.live.booking_kernel import (
    book,
    imagine,
    imagine_ready,
)
from airslack.live.risk_kernel import risk, widest_close
from airslack.live.tuning import (
    CROWDING_COST,
    LEAST_GAIN,
    MISS_COST,
)


@inline
def period_start(books: Books, time: float) -> float:
    return math.floor(time / books.terms.period) * books.terms.period


@inner
def _cost_of_waiting(books: Books, number: int, opens: float) -> float:
    """The minutes that it can expect to be held until this opening, and their lateness."""
    ready, held = books.times[-1], 0.0
    for copy in range(len(ready)):
        held += max(0.0, opens - ready[copy])
    periods = int(max(0.0, opens - books.flights[number]["ready"]) / books.terms.period)
    lateness: float = books.lateness_cost[min(periods, len(books.lateness_cost) - 1)]
    return held / len(ready) / 60 + lateness


@inner
def _cost(books: Books, number: int, crowding: float, enough: float) -> float:
    """Of the path and the opening in the flight's record."""
    flight, terms = books.flights[number], books.terms
    opens = books.windows[flight["first_window"]]["opens"]
    cost: float = _cost_of_waiting(books, number, opens) + books.paths[flight["path"]]["cost"]
    if cost >= enough:
        return cost
    imagine(books, number)
    if not terms.slots:
        for time in books.times[0]:
            cost += MISS_COST * (time >= opens + terms.widest) / books.times.shape[1]
    return cost + risk(books, number, crowding, enough - cost)


@inner
def choose(
    books: Books, number: int, crowding: float, best: float, before: float, land_by: float
) -> bool:
    """Give a flight whose booking is off the cheapest path and opening that cost less than `best`.

    It opens `before` a time, and that opening and its detour add up to at most `land_by`. The
    result says whether there was any. If not, the record is as it was.
    """
    flight, terms = books.flights[number], books.terms
    window = books.windows[flight["first_window"]]
    path, opening, found = flight["path"], window["opens"], False
    imagine_ready(books, number)
    # It may open early where readiness is in doubt, but not so early that it closes too soon.
    early = min(2 * flight["doubt"], terms.widest - terms.period)
    opens = period_start(books, max(flight["seen"], flight["ready"] - early))
    while opens < before and opens <= flight["last_take_off"]:
        if _cost_of_waiting(books, number, opens) >= best:
            break
        window["opens"] = opens
        for each in range(flight["first_path"], flight["end_path"]):
            flight["path"] = each
            if opens + books.paths[each]["detour"] <= land_by:
                cost = _cost(books, number, crowding, best)
                if cost < best:
                    best, path, opening, found = cost, each, opens, True
        opens += terms.period
    flight["path"], window["opens"] = path, opening
    return found


@inner
def issue(books: Books, number: int) -> None:
    """Make firm the path and the opening that were chosen, and book them."""
    flight = books.flights[number]
    window = books.windows[flight["first_window"]]
    flight["stage"], window["closes"] = ISSUED, window["opens"] + books.terms.widest
    if not books.terms.slots:
        imagine(books, number)
        window["closes"] = widest_close(books, number, 0)
    book(books, number, 1)


@inner
def withdraw(books: Books, number: int, stage: int) -> None:
    """Take back the path and the take-off of a flight whose booking is off."""
    flight = books.flights[number]
    window = books.windows[flight["first_window"]]
    flight["stage"], flight["path"] = stage, flight["first_path"]
    window["opens"], window["closes"] = ALWAYS, NEVER


@inner
def improve(books: Books, number: int) -> None:
    """Offer a flight that is held an earlier take-off, with which it lands no later.

    It may take a provisional flight's place if it gains enough. Slots that move up only into gaps
    add a tenth more delay for the same overload.
    """
    flight, gain = books.flights[number], 0.0 if books.terms.slots else LEAST_GAIN
    opens = books.windows[flight["first_window"]]["opens"]
    if opens <= max(flight["seen"], flight["ready"]) + 60 * gain:
        return
    book(books, number, -1)
    best = min(NO_ROOM / 2, _cost(books, number, CROWDING_COST, NO_ROOM)) - gain
    land_by = opens + books.paths[flight["path"]]["detour"]
    if choose(books, number, CROWDING_COST, best, opens, land_by):
        issue(books, number)
    else:
        book(books, number, 1)


@kernel
def negotiate(books: Books, flights: Ints, crowding: float) -> None:
    """Let each of these provisional flights in turn take what is cheapest, given all the others."""
    for number in flights:
        book(books, number, -1)
        choose(books, number, crowding, NO_ROOM / 2, NEVER, NEVER)
        book(books, number, 1)
