"""A ground stop: no departures to an airport, from the origins and airlines not yet released."""

from collections.abc import Iterator

from airslack.model.capacity import Capacity
from airslack.model.scenario import first_period_from
from airslack.sources.events.faa.in_force import InForce
from airslack.sources.events.faa.labels import EVERYWHERE
from airslack.sources.events.faa.scope import Scope
from airslack.sources.events.outcome import Outcome

# The origins that are still stopped, by airline. None is any.
_Stopped = dict[str | None, frozenset[str] | None]


class GroundStop(InForce):
    def free_from(self, origin: str, airline: str, period: int) -> int:
        """The first period, from this one on, in which a flight to its airport may leave."""
        for periods, stopped in self._spans() if self.scope.holds(origin, airline) else ():
            origins = stopped.get(airline, stopped.get(None, frozenset()))
            if period in periods and (origins is None or origin in origins):
                period = periods.stop
        return period

    def _fill(self, outcome: Outcome) -> str:
        scenario, arrivals = self.arrivals.scenario, self.arrivals
        for periods, stopped in self._spans():
            times = scenario.time_of(periods.start), scenario.time_of(periods.stop)
            span = scenario.settings.period_min, None, *times
            for airline, origins in stopped.items():
                places = ["*"] if origins is None else arrivals.names_for(origins)
                flow = (
                    None,
                    None if arrivals.airport == EVERYWHERE else arrivals.airport,
                    airline,
                    self.name,
                )
                outcome.rows += [
                    Capacity(place, "departure", 0, *span, *flow, basis="published")
                    for place in places
                ]
        stated = range(self.first_period, first_period_from(scenario, self.stated_until))
        self._record(
            outcome,
            [k for k in self.bound if arrivals.leaves[k] in stated],
            lambda k: self.free_from(*arrivals.pairs[k], arrivals.leaves[k]) - arrivals.leaves[k],
        )
        return f"no departures to {arrivals.called} {self._span_in_words()}.{self._whom()}"

    @property
    def first_period(self) -> int:
        """It closes every period that it touches, as a flight may leave anywhere in its window.

        But it cannot close one that had begun when it was sent.
        """
        scenario, sent = self.arrivals.scenario, self.advisory.sent
        first = scenario.period_of(self.since)
        return max(first, first_period_from(scenario, sent)) if sent else first

    def _spans(self) -> Iterator[tuple[range, _Stopped]]:
        """The periods from one release to the next."""
        scope, first = self.scope, self.first_period
        airlines = [None] if scope.airlines is None else sorted(scope.airlines)
        stopped: _Stopped = dict.fromkeys(airlines, scope.origins)
        releases = sorted((p for p in self.releases if p[0] < self.until), key=lambda p: p[0])
        for time, release in (*releases, (self.until, None)):
            if release and not any(release.holds(*pair) for pair in self.arrivals.pairs):
                continue
            if first < (end := first_period_from(self.arrivals.scenario, time)):
                yield range(first, end), stopped
            if release:
                first, stopped = max(first, end), self._without(stopped, release)

    def _without(self, stopped: _Stopped, release: Scope) -> _Stopped:
        every = frozenset(self.arrivals.origins)
        if release.airlines is not None and None in stopped:
            named = sorted({airline for _, airline in self.arrivals.pairs if airline})
            stopped = dict.fromkeys(named, stopped[None])
        freed = every if release.origins is None else release.origins
        return {
            airline: (every if origins is None else origins) - freed
            if release.airlines is None or airline in release.airlines
            else origins
            for airline, origins in stopped.items()
        }
