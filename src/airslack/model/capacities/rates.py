"""Rates as slots: evenly spaced, each period holding those that fall in it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise

from airslack.model.capacities.timelines import Limit, Stretch
from airslack.model.capacity import Capacity
from airslack.model.scenario import Columns, Scenario, first_period_from
from airslack.model.settings import other_traffic_of
from airslack.support.errors import Problem
from airslack.support.wording import some, suggestion

LONGEST_SPELT_OUT = timedelta(days=3)


@lru_cache(256)  # a pattern gives many places the same rate
def even_slots(per_period: Fraction, first: Fraction, count: int) -> tuple[int, ...]:
    """The slots in `count` periods, of which the first begins `first` periods after a slot."""
    above = per_period.numerator
    below = per_period.denominator * first.denominator
    before = (
        -(-above * (first.numerator + k * first.denominator) // below) for k in range(count + 1)
    )
    return tuple(later - earlier for earlier, later in pairwise(before))


def left_for_us(scenario: Scenario, airport: str) -> Fraction:
    """The share of a real rate that other traffic leaves to the scenario's flights."""
    return 1 - Fraction(str(other_traffic_of(scenario.settings, airport)))


def gives_way(limit: Limit, stretch: Stretch) -> bool:
    """Whether other traffic comes off it. Sectors have none, nor have modelled rates."""
    at_airport = limit.kind not in ("entry", "occupancy")
    return bool(stretch.rate) and stretch.basis == "published" and at_airport


def slots_of(scenario: Scenario, limit: Limit, stretch: Stretch, periods: range) -> tuple[int, ...]:
    """What a stretch with a rate allows in each of these periods."""
    assert stretch.rate and stretch.capacity is not None
    rate = Fraction(int(stretch.capacity) * limit.per_min, stretch.rate.per_min)
    if gives_way(limit, stretch):
        rate *= left_for_us(scenario, limit.location)
    lead = scenario.time_of(periods.start) - (stretch.rate.first_slot or scenario.start)
    first = Fraction(round(lead.total_seconds()), 60 * limit.per_min)
    return even_slots(rate, first, len(periods))


def unknown_airports(scenario: Scenario) -> list[Problem]:
    """Those of `other_traffic_at` that no flight uses."""
    if not (named := scenario.settings.other_traffic_at):
        return []
    airports = {*Columns(scenario).flights.origin, *Columns(scenario).flights.destination}
    return [
        Problem(
            f"other_traffic_at names {name!r}, which has no flights",
            suggestion(name, airports, "Name it as the flights do"),
        )
        for name in sorted(named.keys() - airports)
    ]


def other_traffic_warnings(scenario: Scenario, added: Sequence[Capacity]) -> list[Problem]:
    """For a run that gives other traffic a new value, and adds these rows to the scenario's."""
    problems = unknown_airports(scenario)
    published = [row for row in scenario.capacities if row.basis == "published" and row.capacity]
    if fixed := [row.measure or row.location for row in published if not row.spread]:
        message = f"the new other_traffic does not come off {some(fixed, 3)}, made before this run"
        problems.append(Problem(message, "Give that event with this run, and not before it"))
    elif not published and not any(row.basis == "published" for row in added):
        remedy = "It comes off delay programmes, and the rates of `airport_rates`"
        problems.append(Problem("other_traffic changes nothing, as no rate is a real one", remedy))
    return problems


def stretches_of(
    scenario: Scenario, like: Stretch, first: int, capacities: Iterable[int | None]
) -> Iterator[Stretch]:
    """A plain one for each run of equal capacities, from the period `first` on. None is a gap."""
    for capacity, run in groupby(capacities):
        since, first = first, first + len(list(run))
        if capacity is not None:
            times = scenario.time_of(since), scenario.time_of(first)
            yield Stretch(*times, capacity, like.measure, like.basis)


def spelt_out(scenario: Scenario, row: Capacity, limits: Iterable[Limit]) -> list[Capacity]:
    """A row that sets these limits, as plain rows. A rate without an end or a beginning stays."""
    if not (row.spread and row.since and row.until) or row.until - row.since > LONGEST_SPELT_OUT:
        return [row]
    stretch, limits = Stretch.of(row), list(limits)
    periods = range(*(first_period_from(scenario, time) for time in (row.since, row.until)))
    slots = {limit: slots_of(scenario, limit, stretch, periods) for limit in limits}
    if len(set(slots.values())) == 1:  # a pattern then stays one
        slots = {limits[0]._replace(location=row.location): slots[limits[0]]}
    return [
        limit.row(part)
        for limit, own in slots.items()
        for part in stretches_of(scenario, stretch, periods.start, own)
    ]
