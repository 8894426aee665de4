"""Slot allocation as flow managers do it: each limit serves flights in their planned order there.

A flight takes the first take-off at which every block on its way has room for it, counting only
the flights that are ahead of it in that block's order. Those that it displaces are served again,
and a slot that is given up goes to the flights that were waiting for it.

A flight goes ahead of its turn only to keep within its rotation's limits on delay. Two limits can
order flights in opposite ways, so a flight that has moved up ten times takes only free slots.
"""

import heapq
from bisect import insort
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress, count, pairwise

import numpy as np

from airslack.model.arrays import starts_of
from airslack.model.capacities.blocks import NO_LIMIT, Blocks
from airslack.model.capacities.paths import Counts, Paths
from airslack.model.flight_columns import microseconds
from airslack.model.scenario import Columns, Scenario
from airslack.model.solution import Assignment, Solution
from airslack.model.window_columns import WindowColumns
from airslack.solvers.methods.slots import (
    Footprint,
    Slots,
    blocks_with_a_day_to_spare,
    footprints,
    insist_on_time,
    least_gaps,
    refuse_excess,
)
from airslack.support.runtime.collector import collector_paused
from airslack.support.runtime.run import Run

# Two limits can order the same flights in opposite ways, and revisions then go round for ever.
# After moving up this often, a flight waits for the final compression.
MOST_REVISIONS = 10

SERVED_AT_ONCE = 64  # flights between two looks at the clock

# A claim to a block is one number, as that is quick to compare. Claims are in the order of their
# precedence, then of the planned time at the place, and then of the flight's number.
EXEMPT, AT_MAXIMUM_DELAY, IN_TURN, FREE_SLOTS_ONLY = (rank << 58 for rank in range(4))
FLIGHT_NUMBERS = 1 << 28


@dataclass(eq=False, slots=True)
class _SlotRequest:
    """A flight's demand for a take-off, and what it has been given."""

    number: int
    footprint: Footprint
    ranks: list[int]  # by window: its claim, without the precedence
    precedence: int
    departure: int  # the first take-off that it may have
    gap: int  # the least periods after its aircraft's previous take-off
    own_latest: int  # the last take-off within its maximum delay and its own limits
    latest: int  # the last that also keeps its aircraft's later flights within theirs
    protected: bool  # it displaces others sooner than be cancelled
    cancellable: bool
    before: "_SlotRequest | None" = None
    after: int | None = None  # a number, as a cycle of references is slow to free
    take_off: int | None = None  # kept when it is displaced; past `latest` when it is cancelled
    cancelled: bool = False
    displaced: bool = False
    revisions: int = 0
    held_with: int | None = None  # the precedence of its claims, while it has a slot
    blocks: Sequence[int] = ()
    claims: Sequence[int] = ()  # to each of those


def solve(scenario: Scenario, run: Run) -> Solution:
    with run.phase("first plan"):
        slots = allot(scenario, run)
    refuse_excess(scenario, slots.excess, "Slot allocation")
    return Solution(slots.windows)


@collector_paused()
def allot(
    scenario: Scenario,
    run: Run | None = None,
    now: int | None = None,
    gone: Assignment | None = None,
) -> Slots:
    """Give every flight a slot, however late, or cancel it where that is allowed and needed.

    No slot is before the period `now`. Flights that are `gone` keep those windows, and get none.
    """
    blocks, issued = blocks_with_a_day_to_spare(scenario), WindowColumns.of(gone or {})
    flown = Paths.of(scenario, issued)
    taken = Counts(flown, blocks).load() if gone else 0
    room = np.where(blocks.capacity < NO_LIMIT, (blocks.capacity - taken).clip(0), NO_LIMIT)
    requests, flights = _requests(scenario, blocks, now, flown), Columns(scenario).flights
    to_come = ~issued.has(flights.name)
    linked = to_come & (flights.before >= 0) & to_come[flights.before]
    for number in flights.in_rotations[linked[flights.in_rotations]][::-1].tolist():
        _link(requests[flights.before[number]], requests[number])
    lists = _SlotLists(room.tolist(), requests, run)
    waiting = list(compress(requests, to_come.tolist()))
    lists.settle(request for request in waiting if not request.before)
    lists.compressing = True
    lists.settle(request for request in waiting if request.take_off != request.departure)
    held = {r.number: r.take_off for r in waiting if r.take_off is not None and not r.cancelled}
    return Slots.of(scenario, held, {})


def _requests(
    scenario: Scenario, blocks: Blocks, now: int | None, flown: Paths
) -> list[_SlotRequest]:
    """One for each flight. `flown` has the windows of those that are gone."""
    flights, timings = Columns(scenario).flights, Columns(scenario).timings
    departure, latest = timings.departure, timings.last_take_off
    if now is not None:
        departure = departure.clip(now)
        next_up = np.flatnonzero((flights.before >= 0) & flown.flies[flights.before])
        turned = flown.last[flown.landing[flights.before[next_up]]] + timings.turnaround[next_up]
        departure[next_up] = np.maximum(departure[next_up], turned)
    exempt, must_fly = flights.max_delay_min == 0, np.isnan(timings.cancel_cost)
    columns = (
        *(np.where(exempt, EXEMPT, IN_TURN), departure, least_gaps(scenario)),
        *(latest, latest, must_fly | exempt, ~must_fly),
    )
    own = footprints(scenario, blocks), _ranks(scenario), *(column.tolist() for column in columns)
    return list(map(_SlotRequest, count(), *own))


def _ranks(scenario: Scenario) -> list[list[int]]:
    """By flight and window: a claim without its precedence."""
    paths, departure = Paths.as_scheduled(scenario), Columns(scenario).flights.departure
    planned = (departure - microseconds(scenario.start)) / 1e6 / 60 / scenario.settings.period_min
    times = planned[paths.flight] + (paths.first - paths.timings.departure[paths.flight])
    ranks = (np.unique(times, return_inverse=True)[1] * FLIGHT_NUMBERS + paths.flight).tolist()
    return [ranks[start:end] for start, end in pairwise(starts_of(paths.size).tolist())]


def _link(request: _SlotRequest, following: _SlotRequest) -> None:
    """Join two flights of an aircraft, whose later flights are joined already."""
    request.after, following.before = following.number, request
    request.cancellable &= following.cancellable
    if following.protected:
        request.protected = True
        request.latest = min(request.latest, following.latest - following.gap)


class _SlotLists:
    """Who holds each block's slots, in order, and who is waiting for one."""

    def __init__(self, room: list[int], requests: list[_SlotRequest], run: Run | None) -> None:
        self.compressing = False  # from then on nobody is displaced
        self._requests, self._run = requests, run
        self._room = room  # by block: its capacity, less its holders
        self._holders: dict[int, list[int]] = defaultdict(list)
        self._waiting: dict[int, dict[int, int]] = defaultdict(dict)
        self._queue: list[int] = []  # of claims to a take-off
        self._queued: set[int] = set()

    def settle(self, requests: Iterable[_SlotRequest]) -> None:
        """Serve these flights, and all whom that affects, until nothing moves."""
        for request in requests:
            self._enqueue(request)
        served = 0
        while self._queue:
            if served % SERVED_AT_ONCE == 0:
                insist_on_time(self._run)
            number, served = heapq.heappop(self._queue) % FLIGHT_NUMBERS, served + 1
            self._queued.remove(number)
            request = self._requests[number]
            if not (request.before and request.before.displaced):  # else its turn comes again
                self._serve(request)

    def _enqueue(self, request: _SlotRequest) -> None:
        if request.number not in self._queued:
            self._queued.add(request.number)
            heapq.heappush(self._queue, request.precedence + request.ranks[0])

    def _serve(self, request: _SlotRequest) -> None:
        if request.claims and not self._might_move(request):
            return
        take_off, precedence = self._choose(request)
        if request.take_off is not None and take_off < request.take_off + request.displaced:
            request.revisions += 1
        was = request.take_off, request.cancelled, request.displaced
        moves = was != (take_off, precedence is None, False)
        if not moves and precedence == request.held_with:
            return
        left = [*self._release(request)]
        request.take_off, request.cancelled, request.displaced = take_off, precedence is None, False
        if precedence is not None:
            left += self._take(request, take_off, precedence)
        if moves:
            if request.after is not None:
                self._enqueue(self._requests[request.after])
            self._offer(left)  # only after a move, or flights could wake each other for ever

    def _might_move(self, request: _SlotRequest) -> bool:
        """False for a flight that leaves on schedule and whose aircraft is ready by then."""
        before, departure = request.before, request.departure
        if request.take_off != departure or before is None or before.take_off is None:
            return request.take_off != departure
        return before.cancelled or before.take_off + request.gap > departure

    def _choose(self, request: _SlotRequest) -> tuple[int, int | None]:
        """The take-off, and the precedence with which it is held; None for a cancellation."""
        ready, before, held = request.departure, request.before, request.take_off
        if before and before.take_off is not None:
            if before.cancelled:
                return request.latest + 1, None
            ready = max(ready, before.take_off + request.gap)
        if held is not None and request.revisions >= MOST_REVISIONS and not self.compressing:
            ready = max(ready, held + request.displaced)
        own = request.precedence
        asking = FREE_SLOTS_ONLY if self.compressing else own
        if (
            found := self._first_fit(request, range(ready, request.latest + 1), asking)
        ) is not None:
            return found, own
        if request.protected and not self.compressing:
            backwards = range(request.latest, ready - 1, -1)
            if (found := self._first_fit(request, backwards, AT_MAXIMUM_DELAY)) is not None:
                return found, AT_MAXIMUM_DELAY
            if before and ready > request.departure:
                self._hurry(before)
        first = max(ready, request.latest + 1)
        late = range(first, request.own_latest + 1) if request.cancellable else count(first)
        if (found := self._first_fit(request, late, asking)) is not None:
            return found, own
        return max(first, request.own_latest + 1), None

    def _hurry(self, request: _SlotRequest) -> None:
        """Ask for an earlier slot for a flight whose aircraft is too late for its next one."""
        held = request.take_off
        if held is not None and request.departure < held <= request.latest:
            request.latest, request.protected = held - 1, True
            self._enqueue(request)

    def _first_fit(
        self, request: _SlotRequest, take_offs: Iterable[int], precedence: int
    ) -> int | None:
        """The first with room in every block. At those before, it waits for the first without."""
        room, counts_at = self._room, request.footprint.counts
        held = None if request.held_with is None else request.take_off
        for take_off in take_offs:
            if take_off == held:
                return take_off
            cycles, counts = counts_at(take_off)
            for base, stride, end, window, needed in counts:
                if (block := base + stride * cycles) < end and room[block] < needed:
                    holders, claim = self._holders[block], precedence + request.ranks[window]
                    lacking = needed - room[block]
                    if block in request.blocks:  # it is not in its own way
                        if (lacking := lacking - request.blocks.count(block)) <= 0:
                            continue
                        holders = [c for c in holders if c % FLIGHT_NUMBERS != request.number]
                    if lacking > len(holders) or holders[-lacking] < claim:
                        self._waiting[block][request.number] = claim
                        break
            else:
                return take_off
        return None

    def _take(self, request: _SlotRequest, take_off: int, precedence: int) -> list[int]:
        """Hold the slots, and displace whoever is then too many. Returns the blocks they left."""
        room, holders, ranks = self._room, self._holders, request.ranks
        (cycles, counts), blocks, claims = request.footprint.counts(take_off), [], []
        for base, stride, end, window, _ in counts:
            if (block := base + stride * cycles) < end and room[block] < NO_LIMIT:
                insort(holders[block], claim := precedence + ranks[window])
                room[block] -= 1
                blocks.append(block)
                claims.append(claim)
        request.held_with, request.blocks, request.claims = precedence, blocks, claims
        left: list[int] = []
        for block in blocks:
            while room[block] < 0:
                numbers = (claim % FLIGHT_NUMBERS for claim in reversed(holders[block]))
                other = self._requests[next(k for k in numbers if k != request.number)]
                left += self._release(other)
                other.displaced = True
                self._enqueue(other)
        return left

    def _release(self, request: _SlotRequest) -> Sequence[int]:
        room, holders, blocks = self._room, self._holders, request.blocks
        for block, claim in zip(blocks, request.claims, strict=True):
            holders[block].remove(claim)
            room[block] += 1
        request.held_with, request.blocks, request.claims = None, (), ()
        return blocks

    def _offer(self, blocks: Iterable[int]) -> None:
        """Serve again the flights for which these blocks now have room."""
        for block in blocks:
            if waiting := self._waiting.get(block):
                holders, room = self._holders[block], self._room[block]
                for number, claim in list(waiting.items()):
                    if room or (holders and claim <= holders[-1]):
                        del waiting[number]
                        self._enqueue(self._requests[number])
