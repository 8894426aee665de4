"""Slots for the flights that have none yet: each limit serves them in their planned order there."""

from airslack.engine.jit import inline, inner, kernel
from airslack.engine.problem.arrays import Ints, Records
from airslack.live.arrays import ALWAYS, NEVER, NO_ROOM, PACE, SCATTER, UNPLANNED, Books
from airslack.live.booking_kernel import (
    book,
    counts_of,
    imagine,
    span,
    take_off,
    touched,
)
from airslack.live.risk_kernel import risk
from airslack.live.take_off_kernel import choose, period_start

COMPRESSIONS = 2


@inline
def _blocks(books: Books, number: int, count: Records) -> slice:
    """Those that the flight's one copy touches for this count."""
    flight, pace = books.flights[number], books.draws[PACE, 0]
    opens = books.windows[flight["first_window"]]["opens"]
    off = take_off(max(flight["ready"], flight["seen"]), opens, books.draws[SCATTER, 0])
    elapsed = books.elapsed[books.paths[flight["path"]]["first_node"] :]
    first, last = off + pace * elapsed[count["position"]], off + pace * elapsed[count["until"]]
    low, high = touched(count, first, last)
    return slice(count["offset"] + low, count["offset"] + max(low, high))


@inner
def _serve(books: Books, owners: Ints, counts: Ints) -> bool:
    """Put back by a period each flight that finds a block full in its turn. False if none did."""
    books.stamp[0] += 1
    stamp, moved = books.stamp[0], False
    for place in range(len(owners)):
        flight = books.flights[owners[place]]
        if flight["stage"] == UNPLANNED or flight["stamp"] == stamp:
            continue
        blocks = books.blocks[_blocks(books, owners[place], books.counts[counts[place]])]
        for block in blocks:
            if block["stamp"] != stamp:
                block["stamp"], block["own"] = stamp, 0
            if block["load"] + block["own"] >= block["capacity"]:
                block["regulated"], flight["stamp"] = True, stamp
        if flight["stamp"] == stamp:
            window, moved = books.windows[flight["first_window"]], True
            window["opens"] += books.terms.period
            if window["opens"] > flight["last_take_off"]:
                window["opens"], flight["stage"] = ALWAYS, UNPLANNED
        else:
            for block in blocks:
                block["own"] += 1
    return moved


@inner
def keeps_its_turn(books: Books, number: int) -> bool:
    """Give a flight whose booking is off its allotted slot or an earlier one, if that is free."""
    flight = books.flights[number]
    before = books.windows[flight["first_window"]]["opens"] + books.terms.period
    return choose(books, number, NO_ROOM * flight["weight"], NO_ROOM / 2, before, NEVER)


@kernel
def ration(books: Books, flights: Ints, owners: Ints, counts: Ints) -> None:
    """Allot these flights afresh. `owners` and `counts` are their queues at all limits, in order.

    Each flight gets the delay of its most penalising limit, and a block that refuses any flight is
    regulated. The gaps that are left are then closed up.
    """
    for number in flights:
        flight = books.flights[number]
        book(books, number, -1)
        opens = period_start(books, max(flight["ready"], flight["seen"]))
        books.windows[flight["first_window"]]["opens"] = opens
    while _serve(books, owners, counts):
        pass
    for number in flights:
        book(books, number, 1)
    for _ in range(COMPRESSIONS):
        for number in flights:
            flight = books.flights[number]
            opens = books.windows[flight["first_window"]]["opens"]
            if opens > max(flight["ready"], flight["seen"]):
                book(books, number, -1)
                keeps_its_turn(books, number)
                book(books, number, 1)


@inner
def is_regulated(books: Books, number: int) -> bool:
    """Whether a flight whose booking is off would, left alone, meet more demand than capacity."""
    window = books.windows[books.flights[number]["first_window"]]
    opens, window["opens"] = window["opens"], ALWAYS
    imagine(books, number)
    window["opens"] = opens
    for count in books.counts[counts_of(books, number)]:
        low, high = span(books.times, count)
        for index in range(low, high):
            if books.blocks[count["offset"] + index]["regulated"]:
                return True
    return risk(books, number, NO_ROOM, NO_ROOM) > 0
