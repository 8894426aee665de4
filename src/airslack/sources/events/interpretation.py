"""From settings and events, as they were given, to the changes that a plan records."""

import re
import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, TypeGuard

from airslack.files.scenario_folder import ScenarioOrPath, as_scenario
from airslack.model.capacities.blocks import periods_of
from airslack.model.capacities.places import Places
from airslack.model.capacities.rates import other_traffic_warnings, spelt_out
from airslack.model.capacities.resolution import Entry, resolve
from airslack.model.capacities.row_warnings import row_warnings
from airslack.model.capacity import Capacity, Row, Share
from airslack.model.changes import Changes
from airslack.model.events import Advisory, Storm
from airslack.model.scenario import Scenario
from airslack.model.settings import OTHER_TRAFFIC
from airslack.model.validation import area_faults, capacity_faults, moment
from airslack.sources.events.faa.measures import outcomes_of
from airslack.sources.events.outcome import Outcome, Remark
from airslack.sources.events.reading import Events, Located, ReadOptions, located
from airslack.support.arguments import public
from airslack.support.errors import InputError, InputWarning, Problem, placed, warn
from airslack.support.times import DateOrder
from airslack.support.wording import counted, once_each, some


@public
def changes_for(
    scenario: ScenarioOrPath,
    capacities: Events | Changes = (),
    *,
    settings: Mapping[str, Any] | None = None,
    after: Changes | None = None,
    date_order: DateOrder | None = None,
    share: float | str | None = None,
    skip_unreadable: bool = False,
    sent_by: datetime | str | None = None,
) -> Changes:
    """Turn events into plain capacity rows, as `solve` does.

    `changes_for(day, "storm.geojson").apply(day)` is the stormy day, for `demand` or `export`.

    Args:
        scenario: The day that they happen to.
        capacities: One event or a list of them, each of which applies to the limits that those
            before it leave. An event is a `Capacity`, a `Share`, a `Storm`, an `Advisory` or its
            text, GeoJSON as a dict, a frame like capacities.csv, or the path of a file of these.
            It may also be the `Changes` that an earlier call gave.
        settings: Values for fields of `Settings`.
        after: Changes to keep, such as `plan.summary.changes`. The new ones follow them.
        date_order: How to read dates such as 01/02/2030.
        share: The capacity that is left under weather that gives none, as published files do
            not. "50%", 50 and 0.5 all mean half. The number 1 is refused as unclear.
        skip_unreadable: Leave out an advisory that cannot be read, with a warning, if others can.
        sent_by: Leave out the advisories that were sent after this time. One that does not say
            when it was sent counts from the beginning of its period.

    Returns:
        The changes. Each of their `caveats`, and each row that cannot matter, gives an
        InputWarning.

    Raises:
        InputError: A file cannot be read, or a setting or an event does not fit the scenario.
    """
    kept = Changes() if after is None else after
    if isinstance(capacities, Changes):
        kept, capacities = kept.followed_by(capacities), ()
    earlier, kept = kept.settings, kept.followed_by(Changes(dict(settings or {})))
    scenario = as_scenario(scenario, kept.settings, date_order)
    before = {key: earlier.get(key, getattr(scenario.settings, key)) for key in OTHER_TRAFFIC}
    is_new_traffic = any(kept.settings.get(key, old) != old for key, old in before.items())
    events = located(capacities, ReadOptions(date_order, share, skip_unreadable))
    if sent_by is not None:
        events, later = _known_by(events, moment("sent_by", sent_by))
        kept = kept.followed_by(later)
    if not events and not is_new_traffic:
        return kept
    day = kept.apply(scenario)
    changes = interpret(day, events) if events else Changes()
    if is_new_traffic:
        warn(other_traffic_warnings(day, changes.capacities))
    if kept.capacities and _scales_again(Changes(kept.settings).apply(scenario), events, kept):
        message = "the changes kept hold these cuts already, so the shares now apply twice"
        warn([Problem(message, "Give only the new events, or drop `keep_changes`")])
    return kept.followed_by(changes)


def _known_by(events: Located, time: datetime) -> tuple[Located, Changes]:
    """Without the advisories that were sent later, and with a note of those."""

    def is_later(event: object) -> TypeGuard[Advisory]:
        return isinstance(event, Advisory) and (event.sent or event.since or time) > time

    later = {(event.issued, event.number) for event, _ in events if is_later(event)}
    numbers = some(f"{number:03}" for _, number in sorted(later))
    note = f"Left out, as sent after {time.astimezone(UTC):%Y-%m-%d %H:%M} UTC: advisory {numbers}."
    return [pair for pair in events if not is_later(pair[0])], Changes(notes=(note,) * bool(later))


def interpret(
    scenario: Scenario, events: Located, *, what_if: bool = True, for_a_run: bool = True
) -> Changes:
    """The changes that events make, with the warnings of their rows and their caveats.

    A run spells its rates out, for others to check. A scenario keeps them, for `other_traffic`.
    """
    changes, alarms, problems = _interpret(scenario, events, what_if, for_a_run)
    for text in dict.fromkeys(alarms):
        warnings.warn(text, InputWarning, stacklevel=3)
    warn(problems)
    for text in once_each(changes.caveats[len(alarms) :]):
        warnings.warn(text, InputWarning, stacklevel=3)
    return changes


def _interpret(
    scenario: Scenario, events: Located, what_if: bool, for_a_run: bool = True
) -> tuple[Changes, list[str], list[Problem]]:
    """With the first of its caveats, which are never folded, and the doubts about its rows."""
    _refuse_faults(scenario, events)
    places = Places.on_any_route(scenario)
    outcomes, outlines = _outcomes(scenario, places, events)
    areas = {name: own for outcome in outcomes.values() for name, own in outcome.areas.items()}
    if areas:
        scenario = scenario.replace(areas={**scenario.areas, **areas})
        places = Places.on_any_route(scenario)
    entries = [
        Entry([event], origin)
        if isinstance(event, Row)
        else Entry(outcomes[k].rows if k in outcomes else (), origin, True)
        for k, (event, origin) in enumerate(events)
    ]
    resolution = resolve(scenario, places, scenario.capacities, entries)
    alarms = [event.text for event, _ in events if isinstance(event, Remark)]
    notes, caveats, understood = [], [], []
    for number, outcome in sorted(outcomes.items()):
        alarms += outcome.alarms
        understood += [line._asdict() for line in outcome.understood]
        notes += [outcome.note] * bool(outcome.note)
        caveats += outcome.caveats_after(resolution.effects[number][1])
    told = tuple(outlines), tuple(notes), (*alarms, *caveats)
    advised = tuple(own for _, outcome in sorted(outcomes.items()) for own in outcome.advised)
    rows = resolution.rows
    if for_a_run:
        limits = resolution.timelines.limits_of
        rows = tuple(plain for row in rows for plain in spelt_out(scenario, row, limits(row)))
    changes = Changes({}, rows, *told, areas=areas, advised=advised, understood=tuple(understood))
    return changes, alarms, row_warnings(scenario, resolution, what_if=what_if)


def _outcomes(
    scenario: Scenario, places: Places, events: Located
) -> tuple[dict[int, Outcome], list[dict[str, Any]]]:
    """What the advisories and storms come to, by their place among the events; the outlines."""
    advisories = {k: event for k, (event, _) in enumerate(events) if isinstance(event, Advisory)}
    found = outcomes_of([*advisories.values()], scenario, places)
    outcomes = dict(zip(advisories, found, strict=True))
    if not (drawn := {k: event for k, (event, _) in enumerate(events) if isinstance(event, Storm)}):
        return outcomes, []
    from airslack.sources.events import storms  # the geometry libraries are slow to load

    chart = storms.Chart(scenario, places)
    if not chart.shapes:
        message = "a storm needs a map, and the scenario has none of its places on one"
        remedy = "Add map.geojson, as `import` writes it, or name the places in a table"
        raise InputError(Problem(message, remedy, *events[min(drawn)][1]))
    first, last = periods_of(scenario)
    day = scenario.time_of(first), scenario.time_of(last + 1)
    groups: dict[object, dict[int, Storm]] = defaultdict(dict)
    outside: dict[int, Storm] = {}
    taken = sum(
        bool(re.fullmatch(r"storm \d+", m or "")) for m in {r.measure for r in scenario.capacities}
    )
    for count, (number, storm) in enumerate(drawn.items(), start=1 + taken):
        if (storm.since or day[0]) >= day[1] or (storm.until or day[1]) <= day[0]:
            outside[number] = storm
        else:
            named = replace(storm, name=" ".join(storm.name.split()) or f"storm {count}")
            groups[(storm.percent,) if storm.merges else number][number] = named
    if outside:
        outcomes[min(outside)] = Outcome("", caveats=[_outside([*outside.values()], *day)])
    outcomes |= {min(group): chart.outcome_of([*group.values()]) for group in groups.values()}
    return outcomes, [storms.outline_of(s) for group in groups.values() for s in group.values()]


def _outside(storms: list[Storm], first: datetime, last: datetime) -> str:
    ends = ("from", storms[0].since), ("until", storms[0].until)
    span = " ".join(f"{key} {time.astimezone(UTC):%Y-%m-%d %H:%M}" for key, time in ends if time)
    verb = "lies outside the day, and is" if len(storms) == 1 else "lie outside the day, and are"
    return (
        f"{counted(len(storms), 'storm feature')} {verb} left out: nothing flies {span} UTC, for "
        f"one. Flights are from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC."
    )


def _refuse_faults(scenario: Scenario, events: Located) -> None:
    period, problems = scenario.settings.period_min, []
    for event, origin in events:
        if isinstance(event, Storm):
            from airslack.sources.events.storms import storm_faults

            faults = list(storm_faults(event))
        elif isinstance(event, Remark):
            continue
        elif isinstance(event, Advisory):
            hourly = (Capacity(event.airport, "arrival", rate, 60) for rate in set(event.rates))
            faults = [fault for row in hourly for fault in capacity_faults(row, 1)]
        else:
            faults = [*capacity_faults(event, period), *area_faults(event, scenario.areas)]
        problems += placed(faults, *origin)
    if problems:
        raise InputError(problems)


def _scales_again(scenario: Scenario, events: Located, kept: Changes) -> bool:
    """Whether the shares of one file gave rows that are among those kept."""
    by_file: dict[str, Located] = defaultdict(list)
    for event, origin in events:
        if isinstance(event, Share | Storm):
            by_file[origin.source].append((event, origin))
    known = set(kept.capacities)
    alone = (_interpret(scenario, own, False)[0].capacities for own in by_file.values())
    return any(rows and known.issuperset(rows) for rows in alone)
