"""What the planner does as news comes in.

What is issued stands. It is changed only here and in `improve`: when the flight cannot make it or
is cancelled, when capacity falls, and for an earlier take-off with a landing that is no later.
"""

from airslack.engine.jit import inline, inner, kernel
from airslack.engine.problem.arrays import Flags, Floats, Ints
from airslack.live.arrays import (
    AIRBORNE,
    ALWAYS,
    ISSUED,
    LET_GO,
    NEVER,
    NO_ROOM,
    PROVISIONAL,
    UNPLANNED,
    Books,
)
from airslack.live.booking_kernel import (
    OFF,
    ON,
    book,
    counts_of,
    imagine,
    imagine_ready,
    mean_and_deviation,
    span,
)
from airslack.live.en_route_kernel import guide
from airslack.live.rationing_kernel import is_regulated, keeps_its_turn
from airslack.live.take_off_kernel import choose, improve, issue, withdraw
from airslack.live.tuning import NEWS_SHARE


@inline
def _expect(
    books: Books, number: int, since: float, wait: float, back: float, doubt: float, now: float
) -> None:
    """Take in when a flight at the gate is thought to be ready. Mostly it needs no new booking."""
    flight, ready = books.flights[number], max(since + wait, back)
    if flight["stage"] == UNPLANNED:
        if ready > now + books.terms.horizon:
            flight["ready"], flight["landing"] = ready, ready + _flying_time(books, number)
            return
    elif now < ready - 3 * flight["doubt"] and (flight["since"], flight["wait"]) == (since, wait):
        change = max(abs(back - flight["back"]), abs(doubt - flight["back_doubt"]))
        latest = max(back + 3 * doubt, flight["back"] + 3 * flight["back_doubt"])
        if change <= NEWS_SHARE * doubt or latest <= since:
            return
    _book_again(books, number, since, wait, back, doubt, now)


@inline
def _flying_time(books: Books, number: int) -> float:
    path = books.paths[books.flights[number]["path"]]
    elapsed: float = books.elapsed[path["first_node"] + path["nodes"] - 1]
    return elapsed


@inner
def _book_again(
    books: Books, number: int, since: float, wait: float, back: float, doubt: float, now: float
) -> None:
    flight, ready = books.flights[number], max(since + wait, back)
    book(books, number, OFF)
    flight["since"], flight["wait"], flight["back"], flight["back_doubt"] = since, wait, back, doubt
    flight["seen"], flight["ready"], soonest = now, ready, max(now, ready)
    if soonest >= books.windows[flight["first_window"]]["closes"]:
        withdraw(books, number, PROVISIONAL)
    if flight["stage"] != ISSUED:
        if ready > now + books.terms.horizon or soonest > flight["last_take_off"]:
            withdraw(books, number, UNPLANNED)
            flight["landing"] = soonest + _flying_time(books, number)
            return
        flight["stage"] = PROVISIONAL
    book(books, number, ON)
    _, flight["doubt"] = mean_and_deviation(books.scratch.times[-1])


@kernel
def hear(books: Books, ready: Floats, cancelled: Flags, now: float) -> None:
    """Bring the flights on the ground up to date. Each comes after the one that it waits for."""
    for number in range(len(books.flights)):
        flight = books.flights[number]
        if flight["stage"] >= AIRBORNE:
            continue
        if flight["stage"] == LET_GO:
            book(books, number, OFF)
            flight["seen"] = now
            book(books, number, ON)
        elif cancelled[number]:
            book(books, number, OFF)
            withdraw(books, number, UNPLANNED)
        else:
            back, doubt = ALWAYS, 0.0
            if flight["follows"] and cancelled[number - 1]:
                flight["follows"] = False
            if flight["follows"]:
                inbound = books.flights[number - 1]
                back, doubt = inbound["landing"] + flight["turnaround"], inbound["landing_doubt"]
            since = min(ready[number], max(now, flight["schedule"]))
            _expect(books, number, since, ready[number] - since, back, doubt, now)


@inner
def _meets(books: Books, number: int, blocks: Flags) -> bool:
    """Whether it may yet count in one of these blocks."""
    flight = books.flights[number]
    imagine_ready(books, number)
    imagine(books, number)
    for count in books.counts[counts_of(books, number)]:
        if flight["stage"] == ISSUED or count["until"] > flight["position"]:
            low, high = span(books.scratch.minutes, count)
            for index in range(low, high):
                if blocks[count["offset"] + index]:
                    return True
    return False


@kernel
def make_way(books: Books, overfull: Flags, slowed: Flags, now: float) -> None:
    """Capacity has fallen below these blocks' firm load. Flights at the gate give way first."""
    for number in range(len(books.flights)):
        if books.flights[number]["stage"] == ISSUED and _meets(books, number, overfull):
            book(books, number, OFF)
            withdraw(books, number, PROVISIONAL)
            book(books, number, ON)
    for number in range(len(books.flights) if books.terms.speed else 0):
        if books.flights[number]["stage"] == AIRBORNE and _meets(books, number, overfull):
            book(books, number, OFF)
            books.flights[number]["seen"] = now
            slowed[number] |= guide(books, number, now)
            book(books, number, ON)


@inner
def _offer(books: Books, number: int) -> None:
    """Issue a provisional flight its best take-off. One that needs none stays provisional."""
    flight = books.flights[number]
    book(books, number, OFF)
    if books.terms.regulated_only and not flight["exempt"] and not is_regulated(books, number):
        withdraw(books, number, PROVISIONAL)
        book(books, number, ON)
    elif (not books.terms.at_chance and keeps_its_turn(books, number)) or choose(
        books, number, books.terms.crowding_cost, NO_ROOM / 2, NEVER, NEVER
    ):
        issue(books, number)
    else:
        withdraw(books, number, UNPLANNED)
        flight["landing"] = flight["last_take_off"]


@kernel
def revise(books: Books, flights: Ints, now: float) -> None:
    """Improve what these flights hold, and then issue to those whose time has come.

    That waits until the aircraft is on its way, as holding the flight before would undo it. An
    exempt flight's time comes at the horizon, so that it is served before all others.
    """
    terms = books.terms
    for number in flights:
        flight = books.flights[number]
        if flight["stage"] == ISSUED and flight["doubt"] <= terms.most_doubt:
            improve(books, number)
    for number in flights:
        flight = books.flights[number]
        due = flight["exempt"] or flight["ready"] <= now + terms.lead
        on_its_way = not flight["follows"] or books.flights[number - 1]["stage"] >= AIRBORNE
        sure = flight["doubt"] <= terms.most_doubt
        if flight["stage"] == PROVISIONAL and due and on_its_way and sure:
            _offer(books, number)


@inner
def _lets_go(books: Books, number: int, now: float) -> bool:
    flight = books.flights[number]
    _expect(books, number, min(now, flight["ready"]), 0.0, ALWAYS, 0.0, now)
    if flight["stage"] == PROVISIONAL:
        _offer(books, number)
    elif flight["stage"] == ISSUED:
        improve(books, number)
    if flight["stage"] == UNPLANNED or books.windows[flight["first_window"]]["opens"] > now:
        return False
    book(books, number, OFF)
    flight["stage"], flight["ready"] = LET_GO, now
    book(books, number, ON)
    return True


@kernel
def request(books: Books, flights: Ints, times: Floats, leaves: Flags) -> None:
    """Flights that are ready ask to leave. Each is let go, or is given the best that is free."""
    for place, number in enumerate(flights):
        leaves[place] = _lets_go(books, number, times[place])
