"""What really happens to each flight, and how much of it the planner has heard.

Times are whole seconds since the scenario's start. Flights are in the order of their rotations.
"""

import numpy as np

from airslack.model.arrays import Coded
from airslack.model.scenario import Columns, Scenario
from airslack.simulation.live.flight_model import Timetable, Uncertainty, seconds
from airslack.simulation.replay.assumptions import LONGEST_DELAY_MIN, Assumptions
from airslack.simulation.replay.wind import Wind
from airslack.solvers.engine.problem.arrays import Flags, Floats, Ints
from airslack.sources.importers.actuals import Actuals

LATE_SHARE, MEAN_LATE_MIN = 0.3, 30.0  # of made-up delays


def made_up_actuals(scenario: Scenario, seed: int) -> Actuals:
    """Some flights are late, by an exponential time."""
    names, random = sorted(Columns(scenario).flights.name), np.random.default_rng([seed, 1])
    late = random.random(len(names)) < LATE_SHARE
    minutes = np.round(late * random.exponential(MEAN_LATE_MIN, len(names)))
    return Actuals(dict(zip(names, minutes.tolist(), strict=True)))


class World:
    """The same for every policy. The planner sees only `expected`, and what is `heard`."""

    def __init__(self, scenario: Scenario, actuals: Actuals, assumed: Assumptions) -> None:
        flights = Columns(scenario).flights.at(Columns(scenario).flights.in_rotations)
        self.names, self._notice = flights.name, 60 * assumed.notice_min
        self.schedule, self.shortest, self.turnaround, self.follows = Timetable.of(scenario)
        self.origin = Coded.of(flights.origin).codes
        minutes = np.array([actuals.delay_min.get(name, 0.0) for name in self.names])
        self.cancelled = np.array([name in actuals.cancelled for name in self.names])
        self.cancelled |= minutes > LONGEST_DELAY_MIN
        self.recorded = seconds(60 * minutes.clip(0, LONGEST_DELAY_MIN) * ~self.cancelled)

        # The replay makes knock-on delay again by itself, so that part of the record comes off.
        back = np.roll(self.schedule + self.recorded + self.shortest, 1) + self.turnaround
        waits = self.follows & ~np.roll(self.cancelled, 1)
        knock_on = waits * np.maximum(0, back - self.schedule)
        self.own_ready = self.schedule + np.maximum(0, self.recorded - knock_on)

        # By name, so that the draws do not depend on the order of the rows.
        rank = np.argsort(np.argsort(self.names))
        draws = np.random.default_rng([assumed.seed, 0]).standard_normal((4, len(rank)))[:, rank]
        self.expected = Uncertainty(
            assumed.error, assumed.noise, assumed.two_sided, assumed.scatter_min
        )
        spread = self.expected.times(assumed.surprise)
        self._error, self.pace = spread.errors(draws[0]), spread.paces(draws[1])
        self.scatter = np.round(60 * spread.scatters_min(draws[2])).astype(np.int64)
        self.target_error = spread.target_errors_s(draws[3])
        self.wind = Wind(flights, scenario.start, assumed.wind, assumed.seed)

    def paces(self, flights: Ints, times: Floats) -> Floats:
        """The flying time of a leg that each begins at this time, as a multiple of the least."""
        return np.asarray(self.pace[flights] * (1 + self.wind.against(flights, times)))

    def heard(self, now: int) -> Ints:
        """When each flight is thought to be ready, its aircraft apart. Exact once it is past."""
        since = np.maximum(now, self.schedule)
        told = self.own_ready + self._error * (self.own_ready - since)
        told = np.where(self._given_notice(now), np.maximum(since, told), self.schedule)
        return np.where(self.own_ready <= now, self.own_ready, told).astype(np.int64)

    def heard_cancelled(self, now: int) -> Flags:
        return np.asarray(self.cancelled & self._given_notice(now))

    def _given_notice(self, now: int) -> Flags:
        return np.asarray(self.schedule - self._notice <= now)
