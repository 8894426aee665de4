"""What really happens to each flight, and how much of it the planner has heard.

Times are whole seconds since the scenario's start. Flights are in the order of their rotations.
"""

import numpy as np

from airslack.assessment.replay.assumptions import LONGEST_DELAY_MIN, Assumptions
from airslack.engine.problem.arrays import Flags, Ints
from airslack.importers.actuals import Actuals
from airslack.live.flight_model import Spread, seconds
from airslack.model.scenario import Scenario

LATE_SHARE, MEAN_LATE_MIN = 0.3, 30.0  # of made-up delays


def made_up_actuals(scenario: Scenario, seed: int) -> Actuals:
    """Some flights are late, by an exponential time."""
    names, random = sorted(f.name for f in scenario.flights), np.random.default_rng([seed, 1])
    late = random.random(len(names)) < LATE_SHARE
    minutes = np.round(late * random.exponential(MEAN_LATE_MIN, len(names)))
    return Actuals(dict(zip(names, minutes.tolist(), strict=True)))


class World:
    """The same for every policy. The planner sees only `spread`, `heard` and `heard_cancelled`."""

    def __init__(self, scenario: Scenario, actuals: Actuals, assumed: Assumptions) -> None:
        flights = [flight for rotation in scenario.rotations for flight in rotation]
        self._notice, period = 60 * assumed.notice_min, 60 * scenario.settings.period_min

        self.schedule = seconds([(f.departure - scenario.start).total_seconds() for f in flights])
        self.shortest = seconds([period * scenario.timings[f.name].shortest for f in flights])
        self.turnaround = seconds([60 * flight.turnaround_min for flight in flights])
        self.follows = np.array([bool(flight.previous) for flight in flights])
        minutes = np.array([actuals.delay_min.get(flight.name, 0.0) for flight in flights])
        self.cancelled = np.array([flight.name in actuals.cancelled for flight in flights])
        self.cancelled |= minutes > LONGEST_DELAY_MIN
        self.recorded = seconds(60 * minutes.clip(0, LONGEST_DELAY_MIN) * ~self.cancelled)

        # The replay makes knock-on delay again by itself, so that part of the record comes off.
        back = np.roll(self.schedule + self.recorded + self.shortest, 1) + self.turnaround
        waits = self.follows & ~np.roll(self.cancelled, 1)
        knock_on = waits * np.maximum(0, back - self.schedule)
        self.own_ready = self.schedule + np.maximum(0, self.recorded - knock_on)

        # By name, so that the draws do not depend on the order of the rows.
        rank = np.argsort(np.argsort([flight.name for flight in flights]))
        draws = np.random.default_rng([assumed.seed, 0]).standard_normal((3, len(flights)))[:, rank]
        spread = Spread(assumed.error, assumed.noise, assumed.two_sided, assumed.scatter_min)
        self.spread = spread
        self._error, self.pace = spread.errors(draws[0]), spread.paces(draws[1])
        self.scatter = np.round(60 * spread.scatters_min(draws[2])).astype(np.int64)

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
