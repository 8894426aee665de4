"""The limits that FAA advisories leave in force, once later ones have revised or ended them."""

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cache

from airslack.capacities.places import Places
from airslack.events.faa.ground_stops import GroundStop
from airslack.events.faa.in_force import InForce, called, takes_effect
from airslack.events.faa.programmes import Programme
from airslack.events.faa.scope import Arrivals, Scope
from airslack.events.outcome import Outcome
from airslack.model.events import Advisory
from airslack.model.scenario import Columns, Scenario


def outcomes_of(
    advisories: Sequence[Advisory], scenario: Scenario, places: Places
) -> list[Outcome]:
    """One for each advisory. They take effect in the order of issue, however they were pasted."""
    if not advisories:
        return []
    airports = _airports(
        {each.airport for each in advisories}, set(Columns(scenario).flights.destination)
    )
    arrivals_at = cache(lambda airport: Arrivals(scenario, places, airport))
    order = sorted(dict.fromkeys(advisories), key=lambda each: (each.issued, each.number))
    days = Counter((each.number, each.airport) for each in order)
    outcomes: dict[Advisory, Outcome] = {}
    measures: list[InForce] = []
    for advisory in order:
        airport = airports.get(advisory.airport)
        if reason := _why_skipped(advisory, airport):
            outcomes[advisory] = Outcome("", caveats=[f"{called(advisory)} is skipped: {reason}."])
            continue
        arrivals = arrivals_at(airport)
        scope = arrivals.scope_of(advisory)
        hit = [each for each in measures if each.arrivals is arrivals and each.is_met_by(advisory)]
        if advisory.cancels:
            outcomes[advisory] = _cancellation(advisory, scope, hit)
            continue
        for earlier in hit:
            earlier.end(advisory)
        kind = GroundStop if advisory.measure == "ground stop" else Programme
        measure = kind(advisory, arrivals, scope, days[advisory.number, advisory.airport] > 1)
        if isinstance(measure, Programme):
            measure.ration(
                [each for each in hit if isinstance(each, Programme)],
                [m for m in measures if isinstance(m, GroundStop) and m.arrivals is arrivals],
            )
        measures.append(measure)
    outcomes |= {measure.advisory: measure.outcome() for measure in measures}
    # A mail may quote one advisory several times.
    return [outcomes.pop(advisory, Outcome("")) for advisory in advisories]


def _airports(codes: Collection[str], served: Collection[str]) -> dict[str, str]:
    """The scenario's name for each code, which may be the ICAO one."""
    found = {code: code for code in codes if code in served}
    if others := [code for code in codes if code not in found]:
        from airslack.importers.airports import icao_of  # its table is slow to load

        by_icao = dict(zip(icao_of(sorted(served)), sorted(served), strict=True))
        for code, icao in zip(others, icao_of(others), strict=True):
            if name := by_icao.get(f"K{code}") or by_icao.get(icao):
                found[code] = name
    return found


def _why_skipped(advisory: Advisory, airport: str | None) -> str:
    if "PROPOS" in advisory.title:
        return "it is a proposal, and not in force"
    if advisory.measure is None or not (advisory.since and advisory.until):
        return f"{advisory.title!r} is neither a ground delay programme nor a ground stop in force"
    if advisory.measure == "delay programme" and not (advisory.rates or advisory.cancels):
        return "it has no rate"
    return "" if airport else f"no flight of the scenario lands at {advisory.airport}"


def _cancellation(advisory: Advisory, scope: Scope, hit: list[InForce]) -> Outcome:
    name, when = called(advisory), f"at {takes_effect(advisory):%H:%M} UTC"
    if not hit:
        reason = f"it cancels a {advisory.measure} that none of the advisories given has in force"
        return Outcome("", caveats=[f"{name} is skipped: {reason}."])
    whole = [each.release(advisory, scope) for each in hit]
    numbers = " and ".join(f"{each.advisory.number:03}" for each in hit)
    if all(whole):
        return Outcome(f"{name}: ends {numbers} {when}.")
    if advisory.measure != "ground stop":
        return Outcome("", caveats=[f"{name} ends only a part of {numbers}, which stands whole."])
    doubt = (
        f"{name} leaves {numbers} standing where it is unclear, as {'; and '.join(scope.doubts)}."
    )
    freed = f"{name}: releases {hit[0].arrivals.in_words(scope)} from {numbers} {when}."
    frees_some = any(scope.holds(*pair) for pair in hit[0].arrivals.pairs)
    return Outcome(freed * frees_some, caveats=[doubt] * bool(scope.doubts))
