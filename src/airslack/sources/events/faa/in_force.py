"""What ground stops and delay programmes share: a span and a scope, which later advisories cut."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from statistics import fmean
from typing import Any

from airslack.model.advised import Understood, advisory_called
from airslack.model.events import Advisory
from airslack.sources.events.faa.carriers import codes_of
from airslack.sources.events.faa.labels import EVERYWHERE
from airslack.sources.events.faa.scope import Arrivals, Scope, carriers_of
from airslack.sources.events.outcome import Outcome


def called(advisory: Advisory) -> str:
    place = "all airports" if advisory.airport == EVERYWHERE else advisory.airport
    return f"Advisory {advisory.number:03} of {advisory.issued} ({place})"


def codes_in(advisory: Advisory) -> set[str]:
    """Both codes of each carrier that it names."""
    return {code for carrier in carriers_of(advisory) for code in codes_of(carrier)}


def takes_effect(advisory: Advisory) -> datetime:
    """Its period may begin before it was sent, but the past stays as it was."""
    assert advisory.since
    return max(advisory.since, advisory.sent or advisory.since)


class InForce(ABC):
    """The measure that one advisory begins.

    Attributes:
        bound: The arrivals in its scope, by their place among them.
        begun_by: The first advisory of those that have revised one another.
    """

    def __init__(self, advisory: Advisory, arrivals: Arrivals, scope: Scope, dated: bool) -> None:
        assert advisory.until
        self.advisory, self.arrivals, self.scope = advisory, arrivals, scope
        self.since, self.until = takes_effect(advisory), advisory.until
        self.stated_until = advisory.until
        self.begun_by = advisory
        self.ended_by: Advisory | None = None
        self._released_by: list[Advisory] = []
        self.releases: list[tuple[datetime, Scope]] = []
        self.bound = [k for k, pair in enumerate(arrivals.pairs) if scope.holds(*pair)]
        self._what = f"{advisory.measure} for {arrivals.called}, "
        self._which = advisory_called(advisory.number) + f" of {advisory.issued}" * dated
        self.name = self._what + self._which

    def is_met_by(self, later: Advisory) -> bool:
        """Whether it is of that kind, and in force then. Other carriers' measures stand apart."""
        assert later.since and later.until
        ours, theirs = codes_in(self.advisory), codes_in(later)
        if self.ended_by and self.until <= takes_effect(later):
            return False
        if later.measure != self.advisory.measure or (ours and theirs and not ours & theirs):
            return False
        in_time = later.since < self.until and takes_effect(later) <= self.until
        return in_time and (later.cancels or self.since < later.until)

    def end(self, later: Advisory) -> None:
        self.until, self.ended_by = takes_effect(later), later

    def release(self, later: Advisory, scope: Scope) -> bool:
        """Returns whether that ends all of it."""
        same_carriers = not carriers_of(later) or (
            bool(own := carriers_of(self.advisory)) and own <= carriers_of(later)
        )
        if same_carriers:
            scope = scope._replace(airlines=None)
        self.releases.append((takes_effect(later), scope))
        listed = {
            code for _, each in self.releases if each.airlines is None for code in each.facilities
        }
        by_list = bool(self.scope.facilities) and self.scope.facilities <= listed
        ours, theirs = self.scope.tier, scope.tier
        by_tier = ours is not None and theirs is not None and ours <= theirs
        if is_whole := same_carriers and (not scope.is_partial or by_list or by_tier):
            self.releases.pop()
            self.end(later)
        elif later.measure == "ground stop":
            self._released_by.append(later)
        return is_whole

    def outcome(self) -> Outcome:
        outcome = self._outcome()
        outcome.understood = [*self._understood(outcome.note)]
        return outcome

    def _understood(self, note: str) -> Iterator[Understood]:
        own, until = self.advisory, self.until if self.ended_by else self.stated_until
        first = Understood(
            *(self.arrivals.called, str(own.measure), f"{self.begun_by.number:03}"),
            changed=f"{own.number:03}" * (own is not self.begun_by),
            ended=self._ending(),
            since=f"{self.since:%Y-%m-%d %H:%M}",
            until=f"{max(until, self.since):%Y-%m-%d %H:%M}",
            rate="/".join(map(str, own.rates if len(set(own.rates)) > 1 else own.rates[:1])),
            scope=self.scope.words,
            note=note,
        )
        yield first
        for later, (time, scope) in zip(self._released_by, self.releases, strict=False):
            changed, since = f"{later.number:03}", f"{time:%Y-%m-%d %H:%M}"
            yield first._replace(changed=changed, since=since, scope=f"releases {scope.words}")

    def _outcome(self) -> Outcome:
        name, doubts = called(self.advisory), "; and ".join(self.scope.doubts)
        if self.until <= self.since and self.ended_by:
            return Outcome(f"{name}: {self._ending()} from its beginning.")
        if self.until <= self.since:
            return Outcome("", alarms=[f"{name} is skipped: it was sent after its period."])
        if not self.bound:
            reason = f"no flight to {self.arrivals.called} is in its scope"
            reason += doubts and f", and {doubts}"
            if not self.arrivals.names:
                reason = f"no flight of the scenario lands at {self.arrivals.airport}"
            return Outcome("", alarms=[f"{name} is skipped: {reason}."])
        outcome = Outcome("")
        outcome.note = f"{name}: {self._fill(outcome)}"
        if doubts:
            outcome.alarms.append(f"{name} cannot be held to its whole scope, as {doubts}.")
        return outcome

    @abstractmethod
    def _fill(self, outcome: Outcome) -> str:
        """Add its rows, and say what they are."""

    def _record(
        self, outcome: Outcome, flights: Sequence[int], held: Callable[[int], int], **more: Any
    ) -> None:
        """Keep the delays that the advisory states for `flights`, which alone it `held` so long."""
        advisory, arrivals = self.advisory, self.arrivals
        if advisory.average_delay_min is None and advisory.longest_delay_min is None:
            return
        alone = fmean([*map(held, flights)] or [0]) * arrivals.scenario.settings.period_min
        outcome.advised.append(
            {
                "measure": self.name,
                "kind": advisory.measure,
                "airport": arrivals.airport,
                "average_delay_min": advisory.average_delay_min,
                "longest_delay_min": advisory.longest_delay_min,
                "average_alone_min": round(alone, 1),
                "ending": self._ending(),
                **more,
                "flights": [arrivals.names[k] for k in flights],
            }
        )

    def _ending(self) -> str:
        if not (later := self.ended_by):
            return ""
        return f"{'cancelled' if later.cancels else 'revised'} by {later.number:03}"

    def _span_in_words(self) -> str:
        until = self.until if self.ended_by else self.stated_until
        ending = self._ending() and f", when it is {self._ending()}"
        return f"from {self.since:%Y-%m-%d %H:%M} until {until:%H:%M} UTC{ending}"

    def _whom(self) -> str:
        is_part = self.scope.origins is not None or self.scope.airlines is not None
        return f" It binds {self.arrivals.in_words(self.scope)}." * is_part
