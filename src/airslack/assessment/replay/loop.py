"""The closed loop: the clock advances, flights get ready and leave, and the planner follows.

Times are whole seconds since the scenario's start, unless they are called periods.
"""

import heapq
import logging
from collections.abc import Callable

import numpy as np

from airslack.assessment.replay.assumptions import ISSUE_MIN, SLOT_MIN, Assumptions
from airslack.assessment.replay.bookings import Bookings
from airslack.assessment.replay.policies import Demand, Policy
from airslack.assessment.replay.trajectory import Trajectory
from airslack.assessment.replay.world import World
from airslack.engine.problem.arrays import UNSET, UNUSED, Flags, Ints
from airslack.importers.actuals import Actuals
from airslack.model.scenario import Scenario

log = logging.getLogger("airslack")
NEVER = 1 << 62


class Day:
    """One scenario under one policy. Flights are numbered as in the bookings."""

    def __init__(
        self, scenario: Scenario, actuals: Actuals, policy: Policy, assumed: Assumptions
    ) -> None:
        self._policy, self._assumed = policy, assumed
        self.period = 60 * scenario.settings.period_min
        self.world, self.bookings = (
            World(scenario, actuals, assumed),
            Bookings(policy.rules(scenario)),
        )
        self._planner = policy.planner(self.bookings, assumed.seed) if policy.planner else None
        count = len(scenario.flights)
        self.flown: dict[int, Trajectory] = {}
        self.ready, self.reissued = np.full(count, UNSET), np.zeros(count, dtype=int)
        self.missed, self.critical, self._off, self._issued = np.zeros((4, count), dtype=np.bool_)
        self._told: dict[int, tuple[object, ...]] = {}
        self._airborne: set[int] = set()  # as far as the planner has seen
        self._waiting: list[int] = []  # ready, and in that order
        self._coming: list[tuple[int, int]] = []  # a heap of when flights will be ready
        self._landing = np.zeros(count, dtype=np.int64)  # as expected, of those that are off
        unheld = ~self.world.follows | np.roll(self.world.cancelled, 1)
        for flight in np.flatnonzero(unheld).tolist():
            self._expect(flight, UNSET)

    def fly(self, poll: Callable[[object], None] | None = None) -> None:
        """Afterwards the bookings count what was flown."""
        bookings, interval = self.bookings, 60 * self._assumed.interval_min
        first = int(self.world.schedule.min()) - 60 * min(ISSUE_MIN, self._assumed.horizon_min)
        next_plan = first // interval * interval
        now = next_plan // self.period * self.period
        while self._coming or self._waiting:
            for flight in np.flatnonzero(self._closes() <= now).tolist():
                self._miss(flight)
            self._serve(now, asking=False)
            if self._planner and now >= next_plan:
                self._replan(now)
                next_plan = (now // interval + 1) * interval
            self._serve(now, asking=True)
            now += self.period
            while self._coming and self._coming[0][0] < now:
                self._get_ready(*heapq.heappop(self._coming))
            if poll:
                poll(now)
        bookings.withdraw(np.flatnonzero(~self._off))
        self._observe(NEVER)
        bookings.recount()

    def _expect(self, flight: int, aircraft_back: int) -> None:
        if not self.world.cancelled[flight]:
            ready = max(int(self.world.own_ready[flight]), aircraft_back)
            heapq.heappush(self._coming, (ready, flight))

    def _closes(self) -> Ints:
        """For each flight that holds windows on the ground, when it is too late to leave."""
        take_offs = self.bookings.take_offs()
        closes = self._close(*(take_offs[end].astype(int) for end in ("first", "last")))
        return np.where(self._off | (take_offs["node"] == UNUSED), NEVER, closes)

    def _close(self, first: Ints | int, last: Ints | int) -> Ints | int:
        if self._policy.slots:
            return first * self.period + max(60 * SLOT_MIN, self.period)
        return (last + 1) * self.period

    def _miss(self, flight: int) -> None:
        self.missed[flight] |= self._issued[flight] and not self.world.cancelled[flight]
        self.bookings.put(flight, [])

    def _get_ready(self, now: int, flight: int) -> None:
        self.ready[flight] = now
        if not self._planner:
            slots = self.bookings.slots(flight)
            self.bookings.windows[slots] = self.bookings.quickest[slots]
            self._take_off(flight, now)
            return
        if (path := self.bookings.path(flight)) and self._close(*path[0][1:]) <= now:
            self._miss(flight)
        if not self._leaves(flight, now, asking=True):
            self._waiting.append(flight)

    def _serve(self, now: int, asking: bool) -> None:
        last = self.bookings.last_take_off
        in_time = [flight for flight in self._waiting if last[flight] >= now // self.period]
        self._waiting = [flight for flight in in_time if not self._leaves(flight, now, asking)]

    def _leaves(self, flight: int, now: int, asking: bool) -> bool:
        """A flight that is ready, and may not leave yet, asks for the best that is free."""
        bookings, period = self.bookings, now // self.period
        path = bookings.path(flight)
        asking &= not (path and path[0][1] <= period) and period <= bookings.last_take_off[flight]
        if asking and bookings.ask(flight, int(self.ready[flight]) // self.period, period):
            path = bookings.path(flight)
            self._tell(flight)
        if leaves := bool(path and path[0][1] <= period):
            self._take_off(flight, now)
        return leaves

    def _take_off(self, flight: int, now: int) -> None:
        bookings, world = self.bookings, self.world
        network = bookings.layout.scenario.networks[bookings.layout.flights[flight].route]
        bound = bool(self._planner) and not self._policy.slots
        self.flown[flight] = trajectory = Trajectory(
            network, bookings.path(flight), self.period, now, float(world.pace[flight]), bound
        )
        self._off[flight] = True
        self._airborne.add(flight)
        if self._planner:
            bookings.put(flight, trajectory.counted(now))
        if (following := flight + 1) < len(world.follows) and world.follows[following]:
            self._expect(following, trajectory.times[-1] + int(world.turnaround[following]))

    def _tell(self, flight: int) -> None:
        """A new take-off window or a new path is a re-issue."""
        if path := self.bookings.path(flight):
            told = path[0], *(node for node, _, _ in path)
            self.reissued[flight] += self._told.get(flight, told) != told
            self._told[flight], self._issued[flight] = told, True

    def _observe(self, now: int) -> None:
        """Bring the bookings up to date with where the flights in the air have got to."""
        for flight in list(self._airborne):
            trajectory = self.flown[flight]
            path = trajectory.counted(now)
            self.bookings.windows[self.bookings.slots(flight)][: len(path)] = path
            self._landing[flight] = trajectory.expected(now)[-1]
            if trajectory.times[-1] <= now:
                self._airborne.remove(flight)

    def _estimates(self, now: int, cancelled: Flags) -> tuple[Ints, Flags]:
        """When each flight would be ready if nobody were held from now on, and which are staying.

        A flight stays out of a re-plan if its window or slot is open by then, and it can make it.
        """
        world, own, closes = self.world, self.world.heard(now), self._closes()
        first = self.bookings.take_offs()["first"].astype(int)
        planned = self.period * (self.bookings.landings()["first"] - first)
        issued, waits = self._issued & (closes < NEVER), world.follows & ~np.roll(cancelled, 1)
        ready = own
        while True:  # each pass reaches one flight further along the rotations
            is_open = (first <= now // self.period) | (first < ready // self.period)
            staying = issued & is_open & (ready < closes)
            landing = np.maximum(now, ready) + np.where(staying, planned, world.shortest)
            back = np.roll(np.where(self._off, self._landing, landing), 1) + world.turnaround
            ready, before = np.where(waits, np.maximum(own, back), own), ready
            if np.array_equal(ready, before):
                return ready, staying

    def _replan(self, now: int) -> None:
        assert self._planner
        bookings, period = self.bookings, now // self.period
        self._observe(now)
        cancelled = self.world.heard_cancelled(now)
        ready, staying = self._estimates(now, cancelled)
        due = ~self._off & ~cancelled & (ready < now + 60 * self._assumed.horizon_min)
        due &= np.maximum(period, ready // self.period) <= bookings.last_take_off
        bookings.withdraw(np.flatnonzero(~self._off & ~due))
        chosen = due & ~staying
        if len(flights := np.flatnonzero(chosen)):
            linked = self.world.follows & np.roll(chosen, 1)
            demand = Demand(flights, ready[flights], linked[flights], self._issued[flights])
            self._planner.replan(demand, period)
        bookings.recount()

        lead = 60 * max(ISSUE_MIN, self._assumed.interval_min)
        for flight in np.flatnonzero(chosen & (self._issued | (ready < now + lead))).tolist():
            self._tell(flight)
        self.critical = np.where(
            chosen & ~self.missed, bookings.layout.critical(bookings.windows), self.critical
        )
        log.info(
            "%s: re-planned %d flights; %d are waiting",
            *(f"{bookings.layout.scenario.time_of(period):%d %b %H:%M}", len(flights)),
            len(self._waiting),
        )
