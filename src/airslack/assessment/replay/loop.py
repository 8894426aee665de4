"""The closed loop: the clock advances, flights get ready and leave, and the planner follows.

Times are whole seconds since the scenario's start. Flights are in the order of their rotations.
"""

import heapq
import logging
from collections.abc import Callable, Sequence

import numpy as np

from airslack.assessment.replay.assumptions import Assumptions
from airslack.assessment.replay.clearances import ClearanceLog
from airslack.assessment.replay.outlook import Outlook
from airslack.assessment.replay.trajectory import Trajectory
from airslack.assessment.replay.world import World
from airslack.engine.problem.arrays import Ints
from airslack.importers.actuals import Actuals
from airslack.live.books import LONGEST_WAIT_MIN
from airslack.live.planner import LivePlanner, Reports
from airslack.live.policies import Policy
from airslack.model.capacity import Capacity
from airslack.model.scenario import Scenario

log = logging.getLogger("airslack")
TAKES_OFF, IS_READY = range(2)


def replans_of(scenario: Scenario, assumed: Assumptions) -> range:
    """The times of the re-plans up to the last scheduled departure. Late flights add some."""
    departures = [flight.departure for flight in scenario.flights]
    first, last = (int((end(departures) - scenario.start).total_seconds()) for end in (min, max))
    interval = round(60 * assumed.interval_min)
    return range(int(first - 60 * assumed.horizon_min) // interval * interval, last + 1, interval)


class Day:
    """One scenario, with any `cuts` to its capacities, under one policy."""

    def __init__(
        self,
        scenario: Scenario,
        actuals: Actuals,
        policy: Policy,
        assumed: Assumptions,
        plan_for: float = 100,
        cuts: Sequence[Capacity] = (),
    ) -> None:
        self.scenario, self._assumed = scenario, assumed
        self.world = World(scenario, actuals, assumed)
        self.outlook = Outlook(scenario, cuts, plan_for, assumed.announce_min)
        self.planner = LivePlanner(
            *(scenario, self.outlook.blocks, policy, self.world.spread),
            *(assumed.issue_min, assumed.horizon_min),
        )
        count = len(scenario.flights)
        self.clearances = ClearanceLog(count)
        self.flown: dict[int, Trajectory] = {}
        self.ready, self.let_go = np.zeros((2, count), dtype=np.int64)  # of those that flew
        self._at_gate = ~self.world.cancelled
        self._airborne: list[int] = []  # as far as the planner has heard
        self._due: dict[int, int] = {}  # when flights will be ready
        self._waiting: list[int] = []  # ready, and in that order
        self._events: list[tuple[int, int, int]] = []  # a heap of the time, its kind and the flight
        unheld = ~self.world.follows | np.roll(self.world.cancelled, 1)
        for flight in np.flatnonzero(unheld).tolist():
            self._expect(flight, int(self.world.own_ready[flight]))

    def fly(self, poll: Callable[[object], None] | None = None) -> None:
        """`poll` is called with the number of re-plans done."""
        replans = replans_of(self.scenario, self._assumed)
        revision, period = round(60 * self._assumed.revision_min), self.scenario.settings.period_min
        now, done = replans.start, 0
        while self._events or self._waiting:
            if (replan := now % replans.step == 0) or now % revision == 0:
                self._update(now, replan)
            self._serve(now)
            if replan:
                done += 1
                when = self.scenario.time_of(now // (60 * period))
                log.info("%s: %d flights are waiting", f"{when:%d %b %H:%M}", len(self._waiting))
            if poll:
                poll(done)
            now = min((now // step + 1) * step for step in (replans.step, revision, 60 * period))
            while self._events and self._events[0][0] < now:
                time, kind, flight = heapq.heappop(self._events)
                if kind == TAKES_OFF:
                    self._take_off(flight, time)
                elif time == self._due.get(flight):
                    self.ready[flight] = self._due.pop(flight)
                    if not self._leaves(flight, time):
                        self._waiting.append(flight)

    def _update(self, now: int, replan: bool) -> None:
        passed = [(k, time) for k in self._airborne for time in self.flown[k].passed(now)]
        self._airborne = [k for k in self._airborne if self.flown[k].times[-1] > now]
        flights, times = np.array(passed, dtype=np.int64).reshape(-1, 2).T.copy()
        heard = self.world.heard(now).astype(np.float64), self.world.heard_cancelled(now)
        reports = Reports(*heard, flights, times.astype(np.float64))
        for flight in self.planner.update(now, reports, replan, self.outlook.news(now)).tolist():
            self.flown[flight].refit(self.planner.itinerary(flight), now)
            self._expect_next(flight)
        self._note(np.flatnonzero(self._at_gate), now)

    def _note(self, flights: Ints, now: int) -> None:
        self.clearances.note(flights, self.planner.clearances(flights), now)

    def _serve(self, now: int) -> None:
        """Those that wait ask again once their time has come, or if they have none."""
        waiting, told = np.array(self._waiting, dtype=np.int64), self.clearances
        waiting = waiting[now <= self.world.schedule[waiting] + 60 * LONGEST_WAIT_MIN]
        asks = ~told.holds[waiting] | (told.last["opens"][waiting] <= now)
        self._waiting = [
            flight
            for flight, asking in zip(waiting.tolist(), asks.tolist(), strict=True)
            if not (asking and self._leaves(flight, now))
        ]

    def _leaves(self, flight: int, now: int) -> bool:
        leaves = self.planner.request(flight, now)
        self._note(np.array([flight]), now)
        if leaves:
            self.let_go[flight], self._at_gate[flight] = now, False
            self.clearances.let_go(flight)
            heapq.heappush(self._events, (now + int(self.world.scatter[flight]), TAKES_OFF, flight))
        return leaves

    def _take_off(self, flight: int, now: int) -> None:
        self.planner.depart(flight, now)
        pace = float(self.world.pace[flight])
        self.flown[flight] = Trajectory(self.planner.itinerary(flight), now, pace)
        self._airborne.append(flight)
        self._expect_next(flight)

    def _expect_next(self, flight: int) -> None:
        if (following := flight + 1) < len(self.ready) and self.world.follows[following]:
            back = self.flown[flight].times[-1] + self.world.turnaround[following]
            self._expect(following, int(max(back, self.world.own_ready[following])))

    def _expect(self, flight: int, ready: int) -> None:
        """An earlier event for the flight is left in the heap, where its time gives it away."""
        if not self.world.cancelled[flight]:
            self._due[flight] = ready
            heapq.heappush(self._events, (ready, IS_READY, flight))
