"""Slots for the flights that have none yet: each limit serves them in their planned order there.

A flight has one copy here.
"""

from airslack.engine.jit import inline, inner, kernel
from airslack.engine.problem.arrays import Ints, Records
from airslack.live.arrays import ALL, ALWAYS, NEVER, NO_ROOM, PACE, SCATTER, UNPLANNED, Books
from airslack.live.booking_kernel import (
    OFF,
    ON,
    book,
    counts_of,
    imagine,
    minute_of,
    span,
    take_off,
    touched,
)
from airslack.live.risk_kernel import is_uncontested
from airslack.live.spacing_kernel import is_regulation, slot_is_taken
from airslack.live.take_off_kernel import choose, opening_at
from airslack.live.tuning import EVEN_PASSES, PASSES


@inline
def _blocks(books: Books, number: int, count: Records, opens: float) -> tuple[int, int]:
    """Those that the flight touches for this count."""
    flight, pace = books.flights[number], books.draws[PACE, 0]
    off = take_off(max(flight["ready"], flight["seen"]), opens, books.draws[SCATTER, 0])
    elapsed = books.elapsed[books.paths[flight["path"]]["first_node"] :]
    first, last = off + pace * elapsed[count["position"]], off + pace * elapsed[count["until"]]
    return touched(count, minute_of(first), minute_of(last))


@inline
def _refuses(books: Books, count: Records, low: int, high: int) -> bool:
    """A block that refuses a flight is regulated."""
    loads, full = books.loads, False
    for block in range(count["offset"] + low, count["offset"] + high):
        if loads.load[ALL, block] >= loads.capacity[block]:
            loads.regulated[block] = full = True
    return full or slot_is_taken(books, count, low, high, ALL)


@inline
def _count(books: Books, count: Records, low: int, high: int, sign: int) -> None:
    for block in range(count["offset"] + low, count["offset"] + high):
        books.loads.load[ALL, block] += sign
    if books.terms.even and high > low:
        books.loads.passing[ALL, count["offset"] + high - 1] += sign


@inner
def _serve(books: Books, owners: Ints, counts: Ints, served: Ints) -> bool:
    """Put back each flight until the limit has room for it in its turn. False if none had to be."""
    moved = False
    for place, number in enumerate(owners):
        flight, count = books.flights[number], books.counts[counts[place]]
        window, low, high = books.windows[flight["first_window"]], 0, 0
        while flight["stage"] != UNPLANNED:
            low, high = _blocks(books, number, count, window["opens"])
            if not _refuses(books, count, low, high):
                break
            window["opens"], moved, high = window["opens"] + books.terms.grain, True, low
            if window["opens"] > flight["last_take_off"]:
                window["opens"], flight["stage"] = ALWAYS, UNPLANNED
        served[place, 0], served[place, 1] = low, high
        _count(books, count, low, high, 1)
    for place in range(len(owners)):
        _count(books, books.counts[counts[place]], served[place, 0], served[place, 1], -1)
    return moved


@inner
def keeps_its_turn(books: Books, number: int) -> bool:
    """Give a flight whose booking is off its allotted slot or an earlier one, if that is free."""
    flight = books.flights[number]
    before = books.windows[flight["first_window"]]["opens"] + books.terms.grain
    crowding = NO_ROOM**2 * flight["weight"]  # too much, however little one block weighs
    return choose(books, number, crowding, NO_ROOM / 2, before, NEVER)


@kernel
def ration(books: Books, flights: Ints, owners: Ints, counts: Ints, served: Ints) -> None:
    """Allot these flights afresh. `owners` and `counts` are their queues at all limits, in order.

    Each flight gets the delay of its most penalising limit. `served` is scratch, with two columns.
    """
    for number in flights:
        flight = books.flights[number]
        book(books, number, OFF)
        opens = opening_at(books, max(flight["ready"], flight["seen"]))
        books.windows[flight["first_window"]]["opens"] = opens
    for _ in range(EVEN_PASSES if books.terms.even else PASSES):
        if not _serve(books, owners, counts, served):
            break
    for number in flights:
        book(books, number, ON)


@kernel
def compress(books: Books, flights: Ints) -> None:
    """Close up the gaps that a flight leaves at one limit when another holds it."""
    for number in flights:
        flight = books.flights[number]
        if books.windows[flight["first_window"]]["opens"] > max(flight["ready"], flight["seen"]):
            book(books, number, OFF)
            keeps_its_turn(books, number)
            book(books, number, ON)


@inner
def is_regulated(books: Books, number: int) -> bool:
    """Whether a flight whose booking is off would, left alone, meet more demand than capacity."""
    window = books.windows[books.flights[number]["first_window"]]
    opens, window["opens"] = window["opens"], ALWAYS
    imagine(books, number)
    window["opens"] = opens
    for count in books.counts[counts_of(books, number)]:
        low, high = span(books.scratch.minutes, count)
        if is_regulation(books, count, low, high):
            return True
    return not is_uncontested(books, number)
