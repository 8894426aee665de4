"""A flight in the air: fitting its later windows to where it will be, and following it."""

from airslack.engine.jit import inner, kernel
from airslack.engine.problem.arrays import Floats, Ints
from airslack.live.arrays import AIRBORNE, ALWAYS, LANDED, NEVER, Books
from airslack.live.booking_kernel import add, book, imagine, mean_and_deviation
from airslack.live.risk_kernel import risk, widest_close
from airslack.live.take_off_kernel import period_start
from airslack.live.tuning import AIR_CROWDING_COST

NEGLIGIBLE = 0.1  # a cost for which no flight is slowed down


@inner
def _landing(books: Books, number: int) -> tuple[float, float]:
    return mean_and_deviation(books.times[books.paths[books.flights[number]["path"]]["nodes"] - 1])


@inner
def _cost(books: Books, number: int, unhindered: float, enough: float) -> float:
    """Of the openings in its windows, against a landing at `unhindered`."""
    imagine(books, number)
    cost = books.terms.air_cost * (_landing(books, number)[0] - unhindered) / 60
    return cost if cost >= enough else cost + risk(books, number, AIR_CROWDING_COST, enough - cost)


@inner
def _first_period(books: Books, node: int) -> float:
    earliest = NEVER
    for time in books.times[node]:
        earliest = min(earliest, time)
    return period_start(books, earliest)


@inner
def _slow_down(books: Books, number: int, limit: float) -> None:
    """Put off the one opening that gains most, for as long as any does."""
    flight, period = books.flights[number], books.terms.period
    path, windows = books.paths[flight["path"]], books.windows[flight["first_window"] :]
    imagine(books, number)
    unhindered, _ = _landing(books, number)
    best = _cost(books, number, unhindered, NEVER)
    while best > NEGLIGIBLE:
        where, when = 0, 0.0
        for node in range(flight["position"] + 1, path["nodes"]):
            elapsed = books.elapsed[path["first_node"] + node]
            if not elapsed:  # it is there as it takes off
                continue
            imagine(books, number)
            was, opens = windows[node]["opens"], _first_period(books, node) + period
            while opens < limit + elapsed:
                windows[node]["opens"] = opens
                cost = _cost(books, number, unhindered, best)
                if cost < best - NEGLIGIBLE:
                    best, where, when = cost, node, opens
                opens += period
            windows[node]["opens"] = was
        if not where:
            break
        windows[where]["opens"] = when


@inner
def fit(books: Books, number: int, closes: float) -> None:
    """Give a flight whose booking is off its windows ahead, and book it.

    None opens as late as a take-off at `closes` would bring the flight there.
    """
    flight, terms = books.flights[number], books.terms
    path, windows = books.paths[flight["path"]], books.windows[flight["first_window"] :]
    first, end, elapsed = flight["position"] + 1, path["nodes"], books.elapsed[path["first_node"] :]
    for node in range(first, end):
        windows[node]["opens"] = ALWAYS
    _slow_down(books, number, min(closes, windows[0]["opens"] + terms.most_extra - path["detour"]))
    imagine(books, number)
    for node in range(end - 1, first - 1, -1):
        window = windows[node]
        window["opens"] = _first_period(books, node)
        window["closes"] = widest_close(books, number, node)
        if node < end - 1:  # a flight that is inside one window can still make the next
            in_time = windows[node + 1]["closes"] - (elapsed[node + 1] - elapsed[node])
            narrowest = window["opens"] + flight["min_window"] * terms.period
            window["closes"] = max(narrowest, min(window["closes"], in_time))
    book(books, number, 1)


@kernel
def depart(books: Books, number: int, now: float) -> None:
    """What the flight has left of its take-off window is the planner's to use in the air."""
    flight = books.flights[number]
    window = books.windows[flight["first_window"]]
    book(books, number, -1)
    flight["stage"], flight["seen"], window["passed"] = AIRBORNE, now, now
    if books.terms.slots:
        book(books, number, 1)
    else:
        fit(books, number, window["closes"])


@kernel
def follow(books: Books, flights: Ints, times: Floats, now: float) -> None:
    """Each flight has passed its next node at this time, which gives back the width behind it.

    A flight's reports are adjacent, and in order.
    """
    report = 0
    while report < len(flights):
        number = flights[report]
        flight = books.flights[number]
        book(books, number, -1)
        since, flight["seen"] = flight["position"], now
        while report < len(flights) and flights[report] == number:
            flight["position"] += 1
            books.windows[flight["first_window"] + flight["position"]]["passed"] = times[report]
            books.times[flight["position"], :] = times[report]
            report += 1
        imagine(books, number)
        add(books, number, 1, since)
        flight["landing"], flight["landing_doubt"] = _landing(books, number)
        if flight["position"] + 1 == books.paths[flight["path"]]["nodes"]:
            flight["stage"] = LANDED
