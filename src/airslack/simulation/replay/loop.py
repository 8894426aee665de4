"""The closed loop: the clock advances, flights get ready and leave, and the planner follows.

Times are whole seconds since the scenario's start. Flights are in the order of their rotations.
"""

import logging
from collections.abc import Callable, Sequence
from datetime import timedelta

import numpy as np

from airslack.model.capacity import Capacity
from airslack.model.scenario import Scenario
from airslack.simulation.live.arrays import ALWAYS, NEVER
from airslack.simulation.live.flight_model import Timetable
from airslack.simulation.live.planner import LivePlanner, Reports
from airslack.simulation.live.policies import Policy
from airslack.simulation.live.traffic import LONGEST_WAIT_MIN
from airslack.simulation.replay.assumptions import Assumptions
from airslack.simulation.replay.clearances import ClearanceLog
from airslack.simulation.replay.outlook import Outlook
from airslack.simulation.replay.runways import Runways
from airslack.simulation.replay.sky import Sky
from airslack.simulation.replay.world import World
from airslack.solvers.engine.problem.arrays import Ints
from airslack.sources.importers.actuals import Actuals

log = logging.getLogger("airslack")
LATER = int(NEVER)


def replans_of(scenario: Scenario, assumed: Assumptions) -> range:
    """The times of the re-plans up to the last scheduled departure. Late flights add some."""
    schedule = Timetable.of(scenario).schedule
    first, last = int(schedule.min()), int(schedule.max())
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
            *(scenario, self.outlook.blocks, policy, self.world.expected),
            *(assumed.issue_min, assumed.horizon_min),
        )
        count = len(self.world.names)
        self.clearances, self.sky = ClearanceLog(count), Sky(self.world, self.planner.most_nodes)
        self.ready, self.let_go = np.full((2, count), LATER)  # by flight, once they are known
        self._asked = np.zeros(count, dtype=np.bool_)
        self._waiting = np.zeros(0, dtype=np.int64)  # in the order in which they got ready
        self._runways = Runways(self.world.origin, policy.priority)
        unheld = ~self.world.follows | np.roll(self.world.cancelled, 1)
        unheld &= ~self.world.cancelled
        self.ready[unheld] = self.world.own_ready[unheld]

    def fly(self, poll: Callable[[object], None] | None = None) -> None:
        """`poll` is called with the number of re-plans done."""
        replans = replans_of(self.scenario, self._assumed)
        revision = round(60 * self._assumed.revision_min)
        now, done = replans.start, 0
        while self._any_on_the_ground() or self.sky.any_flying(now):
            if revised := (replan := now % replans.step == 0) or now % revision == 0:
                self._update(now, replan)
            self._serve(now, revised)
            if replan:
                done += 1
                when = self.scenario.start + timedelta(seconds=now)
                log.info("%s: %d flights are waiting", f"{when:%d %b %H:%M}", len(self._waiting))
            if poll and revised:
                poll(done)
            now = min((now // step + 1) * step for step in (replans.step, revision, 60))
            self._catch_up(now)

    def _any_on_the_ground(self) -> bool:
        return bool(len(self._waiting) or self._runways or len(self._getting_ready(LATER)))

    def _update(self, now: int, replan: bool) -> None:
        flights, times = self.sky.passed(now)
        heard = self.world.heard(now).astype(np.float64), self.world.heard_cancelled(now)
        reports = Reports(*heard, flights, times.astype(np.float64))
        if len(slowed := self.planner.update(now, reports, replan, self.outlook.news(now))):
            self.sky.guide(slowed, now, self.planner.trajectories(slowed))
            self._expect_next(slowed)
        concerned = self.clearances.holds | self.planner.cleared()
        self._note(np.flatnonzero(concerned & (self.let_go == LATER)), now)

    def _note(self, flights: Ints, now: Ints | int) -> None:
        self.clearances.note(flights, self.planner.clearances(flights), now)

    def _serve(self, now: int, revised: bool) -> None:
        """Those that wait ask again once their time has come or, if they have none, on any news."""
        waiting, told = self._waiting, self.clearances
        waiting = waiting[now <= self.world.schedule[waiting] + 60 * LONGEST_WAIT_MIN]
        asking = waiting[np.where(told.holds[waiting], told.last["opens"][waiting] <= now, revised)]
        if len(asking):
            self._ask(asking, np.full(len(asking), now))
        self._waiting = waiting[self.let_go[waiting] == LATER]

    def _catch_up(self, now: int) -> None:
        """Flights get ready and take off until this time, each at its own second.

        The planner hears of the take-offs at the end, which is at most a minute later.
        """
        while True:
            if len(ready := self._getting_ready(now)):
                ready = ready[np.argsort(self.ready[ready], kind="stable")]
                self._asked[ready] = True
                self._ask(ready, self.ready[ready])
                self._waiting = np.append(self._waiting, ready[self.let_go[ready] == LATER])
            leaving, times = self._runways.leaving(now)
            if not len(leaving):
                return
            self._take_off(leaving, times, now)

    def _getting_ready(self, before: int) -> Ints:
        return np.flatnonzero((self.ready < before) & ~self._asked)

    def _ask(self, flights: Ints, times: Ints) -> None:
        leaves = self.planner.request(flights, times)
        self._note(flights, times)
        flights, times = flights[leaves], times[leaves]
        self.clearances.let_go(flights)
        self.let_go[flights] = times
        told = self.clearances.last[flights]
        closes = np.where(self.clearances.holds[flights], told["closes"], np.inf)
        off = times + self.world.scatter[flights]
        self._runways.join(flights, times, off, closes - told["opens"], closes)

    def _take_off(self, flights: Ints, times: Ints, now: int) -> None:
        self.planner.depart(flights, times, now)
        paths = self.planner.trajectories(flights)
        self.sky.take_off(flights, times, paths)
        if (paths.target > ALWAYS).any():
            self.sky.guide(flights, now, paths)
        self._expect_next(flights)

    def _expect_next(self, flights: Ints) -> None:
        world, following = self.world, flights[flights + 1 < len(self.ready)] + 1
        following = following[world.follows[following] & ~world.cancelled[following]]
        back = self.sky.times[self.sky.last(following - 1)] + world.turnaround[following]
        self.ready[following] = np.maximum(back, world.own_ready[following])
