"""Apply: the measures that advisories leave in force, taken in the order of their sending."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime

from airslack.model.advised import Understood
from airslack.model.capacities.places import Places
from airslack.model.events import Advisory
from airslack.model.scenario import Columns, Scenario
from airslack.sources.events.faa.ground_stops import GroundStop
from airslack.sources.events.faa.in_force import InForce, called, codes_in, takes_effect
from airslack.sources.events.faa.labels import EVERYWHERE
from airslack.sources.events.faa.programmes import Programme
from airslack.sources.events.faa.scope import Arrivals
from airslack.sources.events.outcome import Outcome
from airslack.support.wording import once_each


def outcomes_of(
    advisories: Sequence[Advisory], scenario: Scenario, places: Places
) -> list[Outcome]:
    """One for each advisory, however they were pasted."""
    if not advisories:
        return []
    order = _as_sent(dict.fromkeys(advisories))
    day = _Sequence(scenario, places, order)
    outcomes = {advisory: day.apply(advisory) for advisory in order}
    for measure in day.measures:
        outcomes[measure.advisory] = _joined(measure.outcome(), outcomes[measure.advisory])
    # Many proposals share a warning. They order nothing, so nothing is lost in them.
    proposed = [outcomes[each] for each in order if "PROPOS" in each.title]
    told = once_each([text for outcome in proposed for text in outcome.alarms])
    for outcome in proposed:
        outcome.alarms, told = told, []
    # A mail may quote one advisory several times.
    return [outcomes.pop(advisory, Outcome("")) for advisory in advisories]


def _as_sent(advisories: Iterable[Advisory]) -> list[Advisory]:
    """One that does not say when it was sent follows the number before it."""
    time, timed = datetime.min.replace(tzinfo=UTC), []
    for advisory in sorted(advisories, key=lambda each: (each.issued, each.number)):
        time = advisory.sent or time
        timed.append((time, advisory))
    return [advisory for _, advisory in sorted(timed, key=lambda pair: pair[0])]


class _Sequence:
    def __init__(self, scenario: Scenario, places: Places, advisories: Sequence[Advisory]) -> None:
        self.measures: list[InForce] = []
        named = {each.airport for each in advisories if each.measure}
        named |= {airport for each in advisories for airport, *_ in each.also_ends if airport}
        ours = _airports(named, set(Columns(scenario).flights.destination))
        arrivals = {name: Arrivals(scenario, places, name) for name in set(ours.values())}
        self._arrivals = {code: arrivals[name] for code, name in ours.items()}
        self._days = Counter((each.number, each.airport) for each in advisories)

    def apply(self, advisory: Advisory) -> Outcome:
        """What it does to the others. The rows of its own measure are known only at the end."""
        if reason := _why_skipped(advisory):
            return _skipped(advisory, reason)
        outcome = Outcome("")
        for airport, measure, scope in advisory.also_ends:
            ending = replace(advisory, airport=airport or advisory.airport, measure=measure)
            ending = replace(
                ending, cancels=True, since=advisory.sent or advisory.since, scope=scope
            )
            if self._met_by(ending):
                outcome = _joined(outcome, self._cancel(ending))
        if advisory.cancels:
            outcome = _joined(self._cancel(advisory), outcome)
        else:
            self._begin(advisory)
        if advisory.doubts:
            outcome.alarms.append(f"In {_lower(called(advisory))}, {'; '.join(advisory.doubts)}.")
        return outcome

    def _met_by(self, later: Advisory) -> list[InForce]:
        """Those that it revises or ends. One for a carrier stands beside one for all flights."""
        arrivals = self._arrivals[later.airport]
        met = [
            each for each in self.measures if each.arrivals is arrivals and each.is_met_by(later)
        ]
        alike = [
            each
            for each in met
            if bool(codes_in(each.advisory)) == bool(codes_in(later))
            # The FAA's own system keeps one measure of a kind for each airport.
            or ("CDM" in each.advisory.title and "CDM" in later.title and not later.cancels)
        ]
        return alike or (met if later.cancels else [])

    def _begin(self, advisory: Advisory) -> None:
        arrivals, earlier = self._arrivals[advisory.airport], self._met_by(advisory)
        kind = GroundStop if advisory.measure == "ground stop" else Programme
        is_dated = self._days[advisory.number, advisory.airport] > 1
        measure = kind(advisory, arrivals, arrivals.scope_of(advisory), is_dated)
        for each in earlier:
            each.end(advisory)
            measure.begun_by = each.begun_by
        if isinstance(measure, Programme):
            stops = [each for each in self.measures if isinstance(each, GroundStop)]
            measure.ration(
                [each for each in earlier if isinstance(each, Programme)],
                [s for s in stops if s.arrivals.airport in (arrivals.airport, EVERYWHERE)],
            )
        self.measures.append(measure)

    def _cancel(self, advisory: Advisory) -> Outcome:
        name, when = called(advisory), f"at {takes_effect(advisory):%H:%M} UTC"
        arrivals = self._arrivals[advisory.airport]
        if not (met := self._met_by(advisory)):
            reason = (
                f"it cancels a {advisory.measure} that none of the advisories given has in force"
            )
            return _skipped(advisory, reason)
        scope = arrivals.scope_of(advisory)
        whole = [each.release(advisory, scope) for each in met]
        numbers = " and ".join(f"{each.advisory.number:03}" for each in met)
        if all(whole):
            return Outcome(f"{name}: ends {numbers} {when}.")
        if advisory.measure != "ground stop":
            return _skipped(advisory, f"it ends only a part of {numbers}, which stands whole")
        doubts = "; and ".join(scope.doubts)
        doubt = f"{name} leaves {numbers} standing where it is unclear, as {doubts}."
        freed = f"{name}: releases {arrivals.in_words(scope)} from {numbers} {when}."
        frees_some = any(scope.holds(*pair) for pair in arrivals.pairs)
        return Outcome(freed * frees_some, alarms=[doubt] * bool(doubts))


def _joined(first: Outcome, second: Outcome) -> Outcome:
    """Only the first may have rows."""
    return replace(
        first,
        note=f"{first.note} {second.note}".strip(),
        alarms=first.alarms + second.alarms,
        understood=first.understood + second.understood,
    )


def _skipped(advisory: Advisory, reason: str) -> Outcome:
    """A reroute or the like is a mere caveat. One that may have been a measure is an alarm."""
    text = f"{called(advisory)} is skipped: {reason}."
    line = Understood(advisory.airport, "none", f"{advisory.number:03}", scope=advisory.title)
    if advisory.measure:
        line = line._replace(scope=f"ends no {advisory.measure} in force")
    if advisory.measure or advisory.doubts or "PROPOS" in advisory.title:
        return Outcome("", alarms=[text], understood=[line])
    return Outcome("", caveats=[text], understood=[line])


def _why_skipped(advisory: Advisory) -> str:
    if "PROPOS" in advisory.title:
        return "it is a proposal, and not in force"
    if advisory.measure is None or not (advisory.since and advisory.until):
        reason = (
            f"{advisory.title!r} is neither a ground delay programme nor a ground stop in force"
        )
        return f"{reason} ({'; '.join(advisory.doubts)})" if advisory.doubts else reason
    if advisory.measure == "delay programme" and not (advisory.rates or advisory.cancels):
        return "it has no rate"
    return ""


def _lower(text: str) -> str:
    return text[0].lower() + text[1:]


def _airports(codes: Collection[str], served: Collection[str]) -> dict[str, str]:
    """The scenario's name for each code, which may be the ICAO one. Others keep their own."""
    found = {code: code for code in codes}
    if others := [code for code in codes if code not in served]:
        from airslack.sources.importers.airports import icao_of  # its table is slow to load

        by_icao = dict(zip(icao_of(sorted(served)), sorted(served), strict=True))
        for code, icao in zip(others, icao_of(others), strict=True):
            found[code] = by_icao.get(f"K{code}") or by_icao.get(icao) or code
    return found
