"""The optimum of a tiny scenario, by trying everything. It shares no logic with the engine."""

from collections import Counter
from fnmatch import fnmatchcase
from typing import NamedTuple


class Optimum(NamedTuple):
    overload: int
    delay_cost: float
    moved_windows: int
    flexibility: int  # the shortfall, or the total width in minutes


class Option(NamedTuple):
    windows: tuple
    cost: float
    moved: int
    squeeze: int  # the shortfall, or minus the width in periods
    counts: Counter  # by (place, kind, length, step, begin, capacity)


def optimum(scenario, allow_overload=False, issued=None, now=None):
    """The best figures in order of priority, or None if no plan exists. `now` is a period."""
    # The best figures so far for each state: the loads, and when the aircraft in hand is down.
    states = {(frozenset(), None): (0.0, 0, 0)}
    for rotation in scenario.rotations:
        for flight in rotation:
            old = (issued or {}).get(flight.name, ())
            departed = bool(old) and old[0][1] <= now
            choices = _best_of_a_kind(options(scenario, flight, old, now))
            turnaround = scenario.timings[flight.name].turnaround
            following = {}
            for (loads, down), (cost, moved, squeeze) in states.items():
                for option in choices:
                    if flight.previous and option.windows and not departed:
                        too_soon = down is None or option.windows[0][1] < down + turnaround
                        if too_soon:
                            continue
                    total = Counter(dict(loads)) + option.counts
                    if not allow_overload and _overload(total.items()):
                        continue
                    last = flight is rotation[-1] or not option.windows
                    state = frozenset(total.items()), None if last else option.windows[-1][2]
                    figures = cost + option.cost, moved + option.moved, squeeze + option.squeeze
                    if state not in following or _rank(figures) < _rank(following[state]):
                        following[state] = figures
            states = following
    if not states:
        return None
    overload, cost, moved, squeeze = min(
        (_overload(loads), *_rank(figures)) for (loads, _), figures in states.items()
    )
    total = scenario.settings.flexibility == "total"
    return Optimum(
        overload, cost, moved, -squeeze * scenario.settings.period_min if total else squeeze
    )


def options(scenario, flight, old=(), now=None):
    """Every way to fly one flight, capacity and turnarounds aside."""
    settings, timing = scenario.settings, scenario.timings[flight.name]
    standing = tuple(tuple(window) for window in old if window[1] <= now)
    found = []
    if timing.cancel_cost is not None and not standing:
        found.append(Option((), timing.cancel_cost, len(old), 0, Counter()))
    for windows in _all_windows(scenario, flight, standing, now):
        late = windows[0][2] - timing.departure_due, windows[-1][2] - timing.arrival_due
        cost = flight.weight * (
            max(0, late[0]) ** settings.departure_exponent
            + max(0, late[1]) ** settings.arrival_exponent
            + settings.airborne_weight * (windows[-1][1] - windows[0][1] - timing.shortest)
        )
        widths = [last - first + 1 for _, first, last in windows]
        shortfall = sum((settings.max_window - width) ** 2 for width in widths)
        squeeze = shortfall if settings.flexibility == "fair" else -sum(widths)
        moved = len({tuple(window) for window in old} - set(windows))
        found.append(Option(windows, cost, moved, squeeze, counts(scenario, windows)))
    return found


def counts(scenario, windows):
    found = Counter()
    for position, (node, first, last) in enumerate(windows):
        if position == 0:
            spans = {"departure": last, "movement": last}
        elif position == len(windows) - 1:
            spans = {"arrival": last, "movement": last}
        else:
            spans = {"entry": last, "occupancy": windows[position + 1][2]}
        limits = {}
        for row in scenario.capacities:
            place = node.split("#")[0]
            if row.kind not in spans or not fnmatchcase(place, row.location):
                continue
            length = row.per_min // scenario.settings.period_min
            step = (row.step_min or row.per_min) // scenario.settings.period_min
            for begin in range(first - length + 1, spans[row.kind] + 1):
                time = scenario.time_of(begin)
                covered = (row.since or time) <= time and (not row.until or time < row.until)
                if begin % step == 0 and covered:
                    limits[place, row.kind, length, step, begin] = row.capacity
        found.update((*block, capacity) for block, capacity in limits.items())
    return found


def _all_windows(scenario, flight, standing, now):
    settings, timing = scenario.settings, scenario.timings[flight.name]
    network = scenario.networks[flight.route]
    legs = network.leg_periods()
    latest = timing.arrival_due + timing.max_delay

    def extend(windows):
        node, first, last = windows[-1]
        if last - windows[0][1] + 1 > timing.shortest + settings.max_extra_duration:
            return
        if node == network.nodes[-1]:
            yield windows
        for (tail, head), periods in legs.items():
            if tail == node:
                for window in spans(head, first + periods, latest):
                    if window[2] >= last + periods:
                        yield from extend((*windows, window))

    def spans(node, earliest, close_by):
        for first in range(earliest if now is None else max(earliest, now), close_by + 1):
            for width in range(settings.min_window, settings.max_window + 1):
                if first + width - 1 <= close_by:
                    yield node, first, first + width - 1

    if standing:
        yield from extend(standing)
        return
    take_off_by = timing.departure_due + timing.max_delay
    for window in spans(network.nodes[0], timing.departure, take_off_by):
        yield from extend((window,))


def _best_of_a_kind(choices):
    """Of options that the other flights cannot tell apart, only the best can be in an optimum."""
    best = {}
    for option in sorted(choices, key=lambda option: _rank(option[1:4])):
        ends = option.windows and (option.windows[0][1], option.windows[-1][2])
        best.setdefault((frozenset(option.counts.items()), ends), option)
    return list(best.values())


def _rank(figures):
    return round(figures[0], 7), figures[1], figures[2]


def _overload(loads):
    return sum(max(0, load - block[-1]) for block, load in loads)
