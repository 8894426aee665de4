"""The limits that FAA advisories leave in force, once later ones have revised or ended them."""

from collections.abc import Collection, Sequence
from datetime import datetime
from itertools import groupby

from airslack.events.advisories import HOUR
from airslack.events.outcome import Outcome
from airslack.model.capacity import Capacity
from airslack.model.events import Advisory
from airslack.model.scenario import Scenario, first_period_from


def outcomes_of(advisories: Sequence[Advisory], scenario: Scenario) -> list[Outcome]:
    """One for each advisory. They take effect in the order of issue, however they were pasted."""
    ended: dict[int, tuple[datetime, Advisory]] = {}
    order = sorted(enumerate(advisories), key=lambda each: (each[1].issued, each[1].number))
    for position, (_, later) in enumerate(order):
        for index, earlier in order[:position]:
            if (end := _end_set_by(later, earlier)) and (
                index not in ended or end < ended[index][0]
            ):
                ended[index] = end, later
    served = {flight.destination for flight in scenario.flights}
    airports = _airports({each.airport for each in advisories}, served)
    outcomes = []
    for index, advisory in enumerate(advisories):
        name = f"Advisory {advisory.number:03} of {advisory.issued} ({advisory.airport})"
        victims = [advisories[k].number for k, (_, by) in ended.items() if by is advisory]
        airport = airports.get(advisory.airport)
        if reason := _why_skipped(advisory, airport, bool(victims)):
            outcomes.append(Outcome("", caveats=[f"{name} is skipped: {reason}."]))
        elif advisory.cancels:
            numbers = " and ".join(f"{number:03}" for number in victims)
            outcomes.append(Outcome(f"{name}: ends {numbers} at {advisory.since:%H:%M} UTC."))
        else:
            outcomes.append(_in_force(name, advisory, airport or "", ended.get(index), scenario))
    return outcomes


def _end_set_by(later: Advisory, earlier: Advisory) -> datetime | None:
    """An airport has one measure of each kind at a time, so a later advisory takes over."""
    if (later.airport[-3:], later.measure) != (earlier.airport[-3:], earlier.measure):
        return None
    if earlier.cancels or not (later.since and later.until and earlier.since and earlier.until):
        return None
    same_day = later.issued == earlier.issued  # then it may cancel what has not begun
    overlaps = earlier.since < later.until or (later.cancels and same_day)
    return later.since if overlaps and later.since < earlier.until else None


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


def _why_skipped(advisory: Advisory, airport: str | None, ends_another: bool) -> str:
    if "PROPOS" in advisory.title:
        return "it is a proposal, and not in force"
    if advisory.measure is None:
        return f"{advisory.title!r} is neither a ground delay programme nor a ground stop"
    if advisory.cancels and not ends_another:
        return f"it cancels a {advisory.measure} that none of the advisories given has in force"
    return "" if airport else f"no flight of the scenario lands at {advisory.airport}"


def _in_force(
    name: str,
    advisory: Advisory,
    airport: str,
    ended: tuple[datetime, Advisory] | None,
    scenario: Scenario,
) -> Outcome:
    since, until = advisory.since, ended[0] if ended else advisory.until
    assert since and until
    by = (
        f"{'cancelled' if ended[1].cancels else 'revised'} by {ended[1].number:03}" if ended else ""
    )
    if until <= since:
        return Outcome(f"{name}: {by} from its beginning.")
    span = f"from {since:%Y-%m-%d %H:%M} until {until:%H:%M} UTC{f', when it is {by}' * bool(by)}"
    if advisory.measure == "ground stop":
        rows = [_stop(airport, since, until, scenario)]
        outcome, unit = Outcome(f"{name}: no departures to {airport} {span}."), "periods"
    else:
        rows = _hourly(airport, advisory.rates, since, until)
        outcome, unit = Outcome(f"{name}: hourly arrival limits {span}."), "clock hours"
        if ended and not ended[1].cancels and until.minute:  # the revision has the hour they share
            until = until.replace(minute=0)
            rows = _hourly(airport, advisory.rates, since, until)
    outcome.rows += rows
    left_out = []
    if rows and (rows[0].since, rows[-1].until) != (since, until):
        left_out.append(f"is widened to whole {unit}, {rows[0].since:%H:%M}-{rows[-1].until:%H:%M}")
    if advisory.scope:
        left_out.append(f"binds all flights here, without its scope ({'; '.join(advisory.scope)})")
    if left_out:
        outcome.caveats.append(f"{name} {', and '.join(left_out)}.")
    return outcome


def _stop(airport: str, since: datetime, until: datetime, scenario: Scenario) -> Capacity:
    """Closes every period that the stop touches, as a flight may leave anywhere in its window."""
    first, last = scenario.period_of(since), first_period_from(scenario, until)
    span = scenario.time_of(first), scenario.time_of(last)
    return Capacity("*", "departure", 0, scenario.settings.period_min, None, *span, None, airport)


def _hourly(airport: str, rates: Sequence[int], since: datetime, until: datetime) -> list[Capacity]:
    rows, hour = [], since.replace(minute=0)
    for rate, run in groupby(rates[: -((hour - until) // HOUR)]):
        end = hour + HOUR * len(list(run))
        rows.append(Capacity(airport, "arrival", rate, 60, None, hour, end))
        hour = end
    return rows
