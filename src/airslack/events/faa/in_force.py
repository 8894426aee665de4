"""What ground stops and delay programmes share: a span and a scope, which later advisories cut."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from datetime import datetime
from statistics import fmean
from typing import Any

from airslack.events.faa.carriers import codes_of
from airslack.events.faa.scope import Arrivals, Scope, carriers_of
from airslack.events.outcome import Outcome
from airslack.model.events import Advisory


def called(advisory: Advisory) -> str:
    return f"Advisory {advisory.number:03} of {advisory.issued} ({advisory.airport})"


def takes_effect(advisory: Advisory) -> datetime:
    """Its period may begin before it was sent, but the past stays as it was."""
    assert advisory.since
    return max(advisory.since, advisory.sent or advisory.since)


class InForce(ABC):
    """The measure that one advisory begins.

    Attributes:
        bound: The arrivals in its scope, by their place among them.
    """

    def __init__(self, advisory: Advisory, arrivals: Arrivals, scope: Scope, dated: bool) -> None:
        assert advisory.until
        self.advisory, self.arrivals, self.scope = advisory, arrivals, scope
        self.since, self.until = takes_effect(advisory), advisory.until
        self.stated_until = advisory.until
        self.ended_by: Advisory | None = None
        self.releases: list[tuple[datetime, Scope]] = []
        self.bound = [k for k, pair in enumerate(arrivals.pairs) if scope.holds(*pair)]
        self._what = f"{advisory.measure} for {arrivals.airport}, "
        self._which = f"advisory {advisory.number:03}" + f" of {advisory.issued}" * dated
        self.name = self._what + self._which

    def is_met_by(self, later: Advisory) -> bool:
        """An airport has one measure of a kind at a time, but for those of different carriers."""
        assert later.until
        ours, theirs = (
            {c for own in carriers_of(a) for c in codes_of(own)} for a in (self.advisory, later)
        )
        if later.measure != self.advisory.measure or (ours and theirs and not ours & theirs):
            return False
        return takes_effect(later) < self.until and (later.cancels or self.since < later.until)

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
        if is_whole := same_carriers and (scope.origins is None or by_list):
            self.releases.pop()
            self.end(later)
        return is_whole

    def outcome(self) -> Outcome:
        name, doubts = called(self.advisory), "; and ".join(self.scope.doubts)
        if self.until <= self.since and self.ended_by:
            return Outcome(f"{name}: {self._ending()} from its beginning.")
        if self.until <= self.since:
            return Outcome("", caveats=[f"{name} is skipped: it was sent after its period."])
        if not self.bound:
            reason = f"no flight to {self.arrivals.airport} is in its scope"
            reason += doubts and f", and {doubts}"
            return Outcome("", caveats=[f"{name} is skipped: {reason}."])
        outcome = Outcome("")
        outcome.note = f"{name}: {self._fill(outcome)}"
        if doubts:
            outcome.caveats.append(f"{name} cannot be held to its whole scope, as {doubts}.")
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
