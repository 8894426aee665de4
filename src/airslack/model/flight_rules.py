"""The part of validation that is about flights."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from airslack.model import maxima
from airslack.model.arrays import numbers_of, repeats, rows_of
from airslack.model.flight_columns import NO_TIME, OWN_LIMITS, FlightColumns, microseconds, time_at
from airslack.model.immutable import remembered
from airslack.model.leg_columns import LegColumns
from airslack.model.route import location_of
from airslack.model.route_rules import checked_routes
from airslack.model.settings import Settings
from airslack.model.value_rules import (
    FIRST_YEAR,
    LAST_YEAR,
    RowFaults,
    column_faults,
    fault,
    name_faults,
    time_faults,
    wrong,
)
from airslack.support.errors import Problem
from airslack.support.wording import suggestion

_BEGIN, _END = (microseconds(datetime(y, 1, 1, tzinfo=UTC)) for y in (FIRST_YEAR, LAST_YEAR + 1))
_MOST = {
    "turnaround_min": maxima.MAX_FLYING_MIN,
    "weight": maxima.MAX_WEIGHT,
    "cancel_cost": maxima.MAX_WEIGHT,
    **dict.fromkeys(OWN_LIMITS, maxima.MAX_OWN_LIMIT_MIN),
}


@remembered
def flight_faults(flights: FlightColumns, legs: LegColumns) -> list[tuple[int, Problem]]:
    """Those that hold under any settings."""
    return [*_cell_faults(flights), *_route_faults(flights, legs), *_rotation_faults(flights)]


def _array(cells: Sequence[Any]) -> NDArray[Any]:
    return np.array(cells, dtype=object)


def _cell_faults(flights: FlightColumns) -> RowFaults:
    misfits, names = flights.misfits, flights.name
    if len(flights.number) < len(flights):
        for row in repeats(numbers_of(names, flights.number)):
            if names[row]:
                message = f"flight {names[row]!r} is given twice"
                yield row, fault("flight", "duplicate", message, "Give each leg its own name")
    for row in [row for row, name in enumerate(names) if not name or name != name.strip()]:
        yield from ((row, f) for f in name_faults("flight", misfits.get(("name", row), names[row])))
    for key in ("origin", "destination", "route"):
        for row in rows_of(_array(getattr(flights, key)) == ""):
            yield from ((row, f) for f in name_faults(key, misfits.get((key, row), "")))
    for row in rows_of((flights.departure < _BEGIN) | (flights.departure >= _END)):
        time = flights.departure[row]
        given = misfits.get(("departure", row)) if time == NO_TIME else time_at(time)
        yield from ((row, f) for f in time_faults("departure", given))
    for key, most in _MOST.items():
        values = getattr(flights, key)
        if key == "cancel_cost":  # infinity forbids cancelling
            values = np.where(values == np.inf, np.nan, values)
        yield from column_faults(key, values, misfits, 0, most)
    for (key, row), value in misfits.items():
        if key == "extra":
            yield row, wrong(key, value, "Give a dict with the name and the text of each column")


def _route_faults(flights: FlightColumns, legs: LegColumns) -> RowFaults:
    numbers = {name: number for number, name in enumerate(legs.routes)}
    route = numbers_of(flights.route, numbers)
    for row in rows_of(route < 0):
        if (name := flights.route[row]) != "":
            remedy = suggestion(str(name), [*map(str, numbers)], "Add its legs to the routes")
            yield row, fault("route", "unknown", f"route {name!r} is unknown", remedy)
    rows, nodes = np.flatnonzero(np.append(checked_routes(legs).sound, False)[route]), legs.nodes
    places = nodes.name._replace(names=[*map(location_of, nodes.name.names)])
    origins = places.at(nodes.first[route[rows]]).cells()
    destinations = places.at(nodes.first[route[rows] + 1] - 1).cells()
    if (origins, destinations) == (flights.origin, flights.destination):
        return
    for row, *ends in zip(rows.tolist(), origins, destinations, strict=True):
        own = [flights.origin[row], flights.destination[row]]
        if own != ends and all(own):
            message = (
                f"route {flights.route[row]!r} runs from {ends[0]} to {ends[1]}, but the flight "
                f"from {own[0]} to {own[1]}"
            )
            yield row, fault("route", "mismatch", message, "Correct the route or the airports")


def _rotation_faults(flights: FlightColumns) -> RowFaults:
    names, before = flights.name, flights.before

    def at(row: int, code: str, text: str, remedy: str) -> tuple[int, Problem]:
        previous = flights.misfits.get(("previous", row), flights.previous[row])
        return row, fault("previous", code, f"previous is {previous!r}, {text}", remedy)

    for row in rows_of(before < 0):
        if (previous := flights.previous[row]) is not None:
            remedy = suggestion(previous, names, "Add it, or leave the cell empty")
            yield at(row, "unknown", "which is not a flight", remedy)
    if len(flights.number) < len(flights):
        return  # a name that is given twice leaves open which flight is meant
    here, there = _array(flights.origin), _array(flights.destination)[before]
    for row in rows_of((before >= 0) & (here != there)):
        if here[row] and there[row]:
            text = f"which lands at {there[row]}, but {names[row]} leaves from {here[row]}"
            yield at(row, "mismatch", text, "Correct it, or leave the cell empty")
    linked = np.flatnonzero((before >= 0) & (here == there))
    for row in linked[repeats(before[linked])].tolist():
        other = linked[(before[linked] == before[row]).argmax()]
        yield at(row, "duplicate", f"which {names[other]} follows already", "Keep one")
    walked: dict[int, int] = {}
    for row in rows_of(before[flights.chains[0]] >= 0):  # those without a first flight
        reached = row
        while reached >= 0 and reached not in walked:
            walked[reached], reached = row, int(before[reached])
        if walked.get(reached) == row:
            text = f"and the rotation loops back to {names[reached]!r}"
            yield at(row, "cycle", text, "Leave previous empty for the aircraft's first flight")


def fit_faults(flights: FlightColumns, settings: Settings, period: int) -> RowFaults:
    """Where the flights' own durations do not go with the settings."""
    misfits, delays, widths = flights.misfits, flights.max_delay_min, flights.min_window_min
    yield from column_faults("max_delay_min", delays, misfits, 0, maxima.MAX_DELAY_MIN, period)
    faults = dict(column_faults("min_window_min", widths, misfits, period, maxima.DAY_MIN, period))
    for key in ("max_window_min", "max_extra_duration_min"):
        if isinstance(most := getattr(settings, key), int) and 0 <= most <= maxima.DAY_MIN:
            for row in rows_of(widths > most):
                message, remedy = (
                    f"min_window_min is {widths[row]:g}",
                    f"Give at most {key} ({most})",
                )
                faults.setdefault(row, fault("min_window_min", "range", message, remedy))
    yield from faults.items()


def span_problems(flights: FlightColumns, start: datetime | None) -> list[Problem]:
    """Of departures that lie too far from each other, or from the start."""
    rows = np.flatnonzero((flights.departure >= _BEGIN) & (flights.departure < _END))
    if not len(times := flights.departure[rows]):
        return []
    half = len(times) // 2
    first, middle, last = map(time_at, np.partition(times, [0, half, -1])[[0, half, -1]])
    if last - first > timedelta(days=maxima.MAX_SPAN_DAYS):
        row = int(rows[times.argmin() if middle - first >= last - middle else times.argmax()])
        message = (
            f"departure {time_at(flights.departure[row]):%Y-%m-%d %H:%M} makes the flights span "
            f"{(last - first).days:,} days; the limit is {maxima.MAX_SPAN_DAYS}"
        )
        remedy = "Correct the date, or split the scenario"
        return [Problem(message, remedy, "flights", row + 1, "departure", "range")]
    if start and not any(time_faults("start", start)) and abs(start - middle).days > 366:
        message = f"start is {start:%Y-%m-%d}, but the flights are on {middle:%Y-%m-%d}"
        return [Problem(message, "Correct it, or leave it out", "settings", None, "start", "range")]
    return []
