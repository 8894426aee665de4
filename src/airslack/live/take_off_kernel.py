"""Choosing a flight's path and its take-off window or slot."""

import math

from airslack.engine.jit import inline, inner, kernel
from airslack.engine.problem.arrays import Ints, Records
from airslack.live.arrays import ALL, ALWAYS, BATCH, ISSUED, NEVER, NO_ROOM, Books
from airslack.live.booking_kernel import (
    OFF,
    ON,
    TWO,
    book,
    imagine,
    imagine_ready,
    mean_and_deviation,
    touched,
)
from airslack.live.risk_kernel import add_risks, is_uncontested, overloads
from airslack.live.tuning import AHEAD, BEHIND, EARLY, PRICE_KEPT, PRICE_STEP, WIDTH_COST


@inline
def opening_at(books: Books, time: float) -> float:
    """The last one that is no later."""
    return math.floor(time / books.terms.grain) * books.terms.grain


@inline
def _first_opening(books: Books, number: int) -> float:
    """It may open early where readiness is in doubt, but not so early that it closes too soon."""
    flight, terms = books.flights[number], books.terms
    early = min(EARLY * flight["doubt"], terms.widest - terms.period)
    return opening_at(books, max(flight["seen"], flight["ready"] - early))


@inner
def _cost_of_waiting(books: Books, number: int, opens: float) -> float:
    """The minutes that it can expect to be held until this opening, and their lateness."""
    ready, held = books.scratch.times[-1], 0.0
    for copy in range(len(ready)):
        held += max(0.0, opens - ready[copy])
    minutes = int(max(0.0, opens - books.flights[number]["ready"]) / 60)
    lateness: float = books.lateness_cost[min(minutes, len(books.lateness_cost) - 1)]
    return held / len(ready) / 60 + lateness


@inner
def _price(books: Books, number: int, crowding: float, before: float, enough: float) -> int:
    """Fill `costs` for the path in the flight's record, from the opening there on.

    The result is how many openings come `before` a time, and may cost less than `enough`.
    """
    flight, (times, _, holds, costs, _, _) = books.flights[number], books.scratch
    first, openings = books.windows[flight["first_window"]]["opens"], 0
    while openings < BATCH:
        opens = first + openings * books.terms.grain
        costs[openings] = _cost_of_waiting(books, number, opens)
        costs[openings] += books.paths[flight["path"]]["cost"]
        if opens >= before or costs[openings] >= enough:
            break
        for copy in range(times.shape[1]):
            holds[openings, copy] = max(0.0, opens - max(times[-1, copy], first))
        openings += 1
    if openings:
        imagine(books, number)
        add_risks(books, number, crowding, openings)
    return openings


@inline
def _least(books: Books, openings: int) -> int:
    costs, least = books.scratch.costs, 0
    for opening in range(openings):
        if costs[opening] < costs[least]:
            least = opening
    return least


@inner
def choose(
    books: Books, number: int, crowding: float, best: float, before: float, land_by: float
) -> bool:
    """Give a flight whose booking is off the cheapest path and opening that cost less than `best`.

    It opens `before` a time, and that opening and its detour add up to at most `land_by`. The
    result says whether there was any. If not, the record is as it was.
    """
    flight, grain, costs = books.flights[number], books.terms.grain, books.scratch.costs
    window = books.windows[flight["first_window"]]
    path, opening, found = flight["path"], window["opens"], False
    imagine_ready(books, number)
    # Most flights need no more than their first opening, so that has a batch of its own.
    first, size = _first_opening(books, number), 1
    before = min(before, flight["last_take_off"] + 1)
    while first < before and _cost_of_waiting(books, number, first) < best:
        for each in range(flight["first_path"], flight["end_path"]):
            flight["path"], window["opens"] = each, first
            end = min(before, first + size * grain, land_by - books.paths[each]["detour"] + 1)
            openings = _price(books, number, crowding, end, best)
            for _ in range(openings):
                cheapest = _least(books, openings)
                if costs[cheapest] >= best:
                    break
                window["opens"] = first + cheapest * grain
                imagine(books, number)
                if not overloads(books, number):
                    best, path, opening, found = costs[cheapest], each, window["opens"], True
                costs[cheapest] = NO_ROOM
        first, size = first + size * grain, BATCH
    flight["path"], window["opens"] = path, opening
    return found


@inner
def _width(books: Books, number: int) -> float:
    """A window holds the flight's likely take-off, and ends where being late would cost others."""
    flight, terms = books.flights[number], books.terms
    times, _, holds, costs, _, _ = books.scratch
    imagine(books, number)
    likely, deviation = mean_and_deviation(times[0])
    needed = likely + deviation - books.windows[flight["first_window"]]["opens"]
    width: float = flight["min_window"] * terms.period
    is_tight = False
    while width < terms.widest:
        holds[0, :], holds[1, :], costs[:2] = 0.0, width, 0.0
        add_risks(books, number, terms.crowding_cost, TWO)
        is_tight |= costs[1] - costs[0] > WIDTH_COST
        if is_tight and width > needed:
            break
        width += terms.period
    return width


@inner
def issue(books: Books, number: int) -> None:
    """Make firm the path and the opening that were chosen, and book them."""
    flight, terms = books.flights[number], books.terms
    flight["stage"], flight["scatter"] = ISSUED, AHEAD if terms.priority else 1.0
    width = _width(books, number) if terms.windows else terms.widest
    if terms.priority and width >= terms.widest:
        flight["scatter"] = BEHIND
    window = books.windows[flight["first_window"]]
    window["closes"] = window["opens"] + width
    book(books, number, ON)


@inner
def withdraw(books: Books, number: int, stage: int) -> None:
    """Take back the path and the take-off of a flight whose booking is off."""
    flight = books.flights[number]
    window = books.windows[flight["first_window"]]
    flight["stage"], flight["path"], flight["scatter"] = stage, flight["first_path"], 1.0
    window["opens"], window["closes"] = ALWAYS, NEVER


@inner
def improve(books: Books, number: int) -> None:
    """Offer a flight that is held an earlier take-off, with which it lands no later.

    It may take a provisional flight's place if it gains enough.
    """
    flight, terms = books.flights[number], books.terms
    opens = books.windows[flight["first_window"]]["opens"]
    if opens <= max(flight["seen"], flight["ready"]) + 60 * terms.least_gain:
        return
    book(books, number, OFF)
    _price(books, number, terms.crowding_cost, opens + 1, NO_ROOM)
    best = min(NO_ROOM / 2, books.scratch.costs[0]) - terms.least_gain
    land_by = opens + books.paths[flight["path"]]["detour"]
    if choose(books, number, terms.crowding_cost, best, opens, land_by):
        issue(books, number)
    else:
        book(books, number, ON)


@kernel
def negotiate(books: Books, flights: Ints) -> None:
    """Let each of these provisional flights in turn take what is cheapest, given all the others."""
    for number in flights:
        flight = books.flights[number]
        is_free = books.windows[flight["first_window"]]["opens"] <= _first_opening(books, number)
        if is_free and flight["path"] == flight["first_path"]:
            imagine_ready(books, number)
            imagine(books, number)
            if is_uncontested(books, number):
                continue
        book(books, number, OFF)
        choose(books, number, books.terms.crowding_cost, NO_ROOM / 2, NEVER, NEVER)
        book(books, number, ON)


@kernel
def reprice(books: Books, limits: Records, first: int, last: int) -> None:
    """The blocks that these minutes touch. A price builds up where crowding alone is too cheap."""
    loads, copies = books.loads, books.draws.shape[1]
    for limit in limits:
        low, high = touched(limit, first, last)
        for block in range(limit["offset"] + low, limit["offset"] + high):
            excess = loads.load[ALL, block] / copies - loads.capacity[block] - 1
            if excess > 0 or loads.price[block] > 0:
                loads.price[block] = max(0.0, PRICE_KEPT * loads.price[block] + PRICE_STEP * excess)
