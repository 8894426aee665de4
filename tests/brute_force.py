"""The optimum of a tiny scenario, by trying everything. It shares no logic with the engine."""

import copy
import math
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

import by_hand


class Optimum(NamedTuple):
    overload: int
    delay_cost: float
    moved_windows: int
    flexibility: int  # the shortfall, or the total width in minutes


class Option(NamedTuple):
    windows: tuple
    cost: float
    moved: int
    width_loss: int  # the shortfall, or minus the width in periods
    counts: Counter  # by (place, kind, length, step, flow, begin, capacity)


def as_written(scenario, rows, landing_delays=None):
    """The scenario with these rows. Shares stay shares, for brute force to read by itself.

    `landing_delays` are the most minutes for protected flights, which also hold in the air.
    """
    twin = copy.copy(scenario)
    object.__setattr__(twin, "landing_delays", landing_delays or {})
    object.__setattr__(twin, "capacities", tuple(rows))
    return twin


def optimum(scenario, allow_overload=False, issued=None, now=None):
    """The best figures in order of priority, or None if no plan exists. `now` is a period."""
    outcomes = every_outcome(scenario, allow_overload, issued, now)
    return min(outcomes, key=lambda o: _rank(scenario, o), default=None)


def assert_best(scenario, plan, allow_overload=False, issued=None, now=None):
    """The plan has the least cost, and no plan as cheap is better in the later priorities.

    Costs that differ by less than the manual's tolerance may count as equal, but need not.
    """
    outcomes = every_outcome(scenario, allow_overload, issued, now)
    windows, fair = plan.assignment(scenario), scenario.settings.flexibility == "fair"
    moved = sum(len(set(old) - set(windows[name])) for name, old in (issued or {}).items())
    flexibility = plan.shortfall if fair else plan.total_width_min
    own = Optimum(plan.summary.overload, plan.delay_cost, moved, flexibility)
    best = min(outcomes, key=lambda o: _rank(scenario, o))
    assert own.overload == best.overload, (own, best)
    if scenario.settings.delay_slack:
        least = plan.summary.least_delay_cost
        assert abs(least - best.delay_cost) <= 1e-6 + 1e-9 * best.delay_cost, (least, best)
        groups = outcomes_by_cancelled(scenario, allow_overload, issued, now)
        cancelled = {name for name, path in windows.items() if not path}
        _assert_best_within_slack(scenario, own, plan, cancelled, groups)
        return
    assert abs(own.delay_cost - best.delay_cost) <= 1e-6 + 1e-9 * best.delay_cost, (own, best)
    rivals = [
        rival
        for rival in outcomes
        if rival.overload == own.overload
        and rival.delay_cost <= own.delay_cost * (1 + 1e-13) + 1e-8
    ]
    best = min(rivals, key=lambda o: _rank(scenario, o)[2:])
    assert _rank(scenario, own)[2:] == _rank(scenario, best)[2:], (own, best)


def _assert_best_within_slack(scenario, own, plan, cancelled, groups):
    """It is the best of the plans that cancel no flight but those of some plan of least cost.

    Its proof and its bound hold for all such plans, and only a tie among them may leave a gap.
    """
    least = plan.summary.least_delay_cost
    most = (1 + scenario.settings.delay_slack) * least
    assert own.delay_cost <= most + 1e-6 + 1e-9 * most, (own, most)

    def within(cost, outcomes):
        return [
            rival
            for rival in outcomes
            if rival.overload == own.overload and rival.delay_cost <= cost * (1 + 1e-13) + 1e-8
        ]

    bests, of_any_tie = [], []
    for allowed, outcomes in groups.items():
        if within(least + 1e-6 + 1e-9 * least, outcomes):
            rivals = [o for some, others in groups.items() if some <= allowed for o in others]
            rivals = within(max(most, own.delay_cost), rivals)
            of_any_tie += sorted(_rank(scenario, rival)[2:] for rival in rivals)[:1]
            bests += of_any_tie[-1:] * (cancelled <= allowed)
    assert _rank(scenario, own)[2:] in bests, (own, bests)
    summary, (moved, _) = plan.summary, _rank(scenario, own)[2:]
    fair = scenario.settings.flexibility == "fair"
    bound = summary.shortfall_bound if fair else -summary.total_width_min_bound
    assert all(bound <= loss for others, loss in of_any_tie if others <= moved), (bound, of_any_tie)
    if plan.status == "optimal":
        assert _rank(scenario, own)[2:] == min(of_any_tie), (own, of_any_tie)
    elif plan.status == "feasible":
        free = any(timing.cancel_cost == 0 for timing in scenario.timings.values())
        assert len(of_any_tie) > 1 or free, own


def _rank(scenario, outcome):
    sign = 1 if scenario.settings.flexibility == "fair" else -1
    overload, cost, moved, flexibility = outcome
    return overload, float(f"{round(cost, 7):.13g}"), moved, sign * flexibility


def every_outcome(scenario, allow_overload, issued, now):
    """The figures of every plan that no other beats both in cost and in what comes after."""
    groups = outcomes_by_cancelled(scenario, allow_overload, issued, now)
    return [outcome for outcomes in groups.values() for outcome in outcomes]


def outcomes_by_cancelled(scenario, allow_overload, issued, now):
    """`every_outcome`, for each set of cancelled flights. Without a slack, all are one group."""
    slack = scenario.settings.delay_slack
    reach = math.inf if slack else 10
    # The figures so far for each state: the overload, the loads, when the aircraft is down, and
    # who is cancelled.
    states = {(0, frozenset(), None, frozenset()): [(0.0, 0, 0)]}
    for rotation in scenario.rotations:
        for flight in rotation:
            old = (issued or {}).get(flight.name, ())
            departed = bool(old) and now is not None and old[0][1] <= now
            linked = bool(flight.previous), flight is not rotation[-1]
            choices = _best_of_a_kind(options(scenario, flight, old, now), *linked, reach)
            turnaround = scenario.timings[flight.name].turnaround
            is_last = flight is scenario.rotations[-1][-1]  # then the loads no longer matter
            following = defaultdict(list)
            for (overload, held, down, dropped), known in states.items():
                loads = dict(held)
                for option in choices:
                    if flight.previous and option.windows and not departed:
                        too_soon = down is None or option.windows[0][1] < down + turnaround
                        if too_soon:
                            continue
                    over, raised = overload, {}
                    for block, count in option.counts.items():
                        raised[block] = load = loads.get(block, 0) + count
                        if load > block[-1]:
                            over += min(count, load - block[-1])
                    if over and not allow_overload:
                        continue
                    ends = flight is rotation[-1] or not option.windows
                    total = frozenset(() if is_last else (loads | raised).items())
                    gone = dropped | {flight.name} if slack and not option.windows else dropped
                    following[over, total, None if ends else option.windows[-1][2], gone] += [
                        (cost + option.cost, moved + option.moved, width_loss + option.width_loss)
                        for cost, moved, width_loss in known
                    ]
            states = {state: _unbeaten(known, tuple, reach) for state, known in following.items()}
    scale = -scenario.settings.period_min if scenario.settings.flexibility == "total" else 1
    groups = defaultdict(list)
    for (overload, _, _, dropped), known in states.items():
        groups[dropped] += [Optimum(overload, *own[:2], scale * own[2]) for own in known]
    return groups


def options(scenario, flight, old=(), now=None):
    """Every way to fly one flight, capacity and turnarounds aside."""
    settings, timing = scenario.settings, scenario.timings[flight.name]
    standing = tuple(tuple(window) for window in old if now is not None and window[1] <= now)
    found = []
    if timing.cancel_cost is not None and not standing:
        found.append(Option((), timing.cancel_cost, len(old), 0, Counter()))
    route = next(route for route in scenario.routes if route.name == flight.route)
    minutes = {leg[:2]: leg.minutes for leg in route.legs}
    shortest = _least_minutes(minutes, scenario.networks[flight.route].nodes[-1])
    known = {}
    for windows in _all_windows(scenario, flight, route, standing, now):
        legs = list(pairwise(node for node, _, _ in windows))
        detour = round(sum(minutes[leg] for leg in legs) - shortest, 9)
        if detour and not settings.reroute:
            continue
        waits = windows[0][1], windows[-1][1] - timing.shortest
        own = flight.max_ground_delay_min, flight.max_landing_delay_min
        if not standing and any(
            most is not None and (opens - timing.departure) * settings.period_min > most
            for opens, most in zip(waits, own, strict=True)
        ):
            continue
        protected = getattr(scenario, "landing_delays", {}).get(flight.name, math.inf)
        if (waits[1] - timing.departure) * settings.period_min > protected:
            continue
        late = windows[0][2] - timing.departure_due, windows[-1][2] - timing.arrival_due
        cost = flight.weight * (
            max(0, late[0]) ** settings.departure_exponent
            + max(0, late[1]) ** settings.arrival_exponent
            + settings.airborne_weight * (windows[-1][1] - windows[0][1] - timing.shortest)
            + settings.ground_weight * max(0, windows[0][1] - timing.departure)
            + settings.detour_weight * detour
            + sum(route.costs.get(leg, 0) for leg in legs)
        )
        widths = [last - first + 1 for _, first, last in windows]
        shortfall = sum((settings.max_window - width) ** 2 for width in widths)
        width_loss = shortfall if settings.flexibility == "fair" else -sum(widths)
        moved = len({tuple(window) for window in old} - set(windows))
        counted = counts(scenario, windows, flight.name, known)
        found.append(Option(windows, cost, moved, width_loss, counted))
    return found


def _least_minutes(minutes, node):
    ways = [
        _least_minutes(minutes, tail) + m for (tail, head), m in minutes.items() if head == node
    ]
    return min(ways, default=0)


def counts(scenario, windows, flight, known=None):
    """`known` remembers the counts of single windows, for calls with one scenario."""
    found, known = Counter(), {} if known is None else known
    airline = next(f.extra.get("airline") for f in scenario.flights if f.name == flight)
    for position, (node, first, last) in enumerate(windows):
        if position == 0:
            spans = ("departure", last), ("movement", last)
        elif position == len(windows) - 1:
            spans = ("arrival", last), ("movement", last)
        else:
            spans = ("entry", last), ("occupancy", windows[position + 1][2])
        sector_before = windows[position - 1][0] if position > 1 else None
        key = windows[0][0], windows[-1][0], airline, flight, sector_before, node, first, spans
        if key not in known:
            known[key] = _blocks(scenario, *key[:-1], dict(spans))
        found.update(known[key])
    return found


def _blocks(scenario, origin, destination, airline, flight, sector_before, node, first, spans):
    def within(node, name):
        return by_hand.within(scenario, node, name)

    found = []
    for (place, kind, length, step, flow), most in by_hand.capacities(scenario).items():
        ends = within(origin, flow[0]) and within(destination, flow[1])
        listed = f"flight:{flight}" in scenario.areas.get(flow[2], ())
        if flow[2] != "*" and not (listed or (airline and within(airline, flow[2]))):
            continue
        if kind not in spans or not within(node, place) or not ends:
            continue
        entering = kind == "entry" and sector_before
        if place in scenario.areas and entering and within(sector_before, place):
            continue
        found += [
            (place, kind, length, step, flow, begin, most[begin])
            for begin in range(first - length + 1, spans[kind] + 1)
            if begin % step == 0 and most[begin] < math.inf
        ]
    return found


def _all_windows(scenario, flight, route, standing, now):
    settings, timing = scenario.settings, scenario.timings[flight.name]
    network = route.network(settings.period_min)
    legs = network.leg_periods()
    latest = timing.arrival_due + timing.max_delay
    if standing:  # only the longest duration binds a flight in the air
        latest = standing[0][1] + timing.shortest + settings.max_extra_duration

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
            for width in range(timing.min_window, settings.max_window + 1):
                if first + width - 1 <= close_by:
                    yield node, first, first + width - 1

    if standing:
        yield from extend(standing)
        return
    take_off_by = timing.departure_due + timing.max_delay
    for window in spans(network.nodes[0], timing.departure, take_off_by):
        yield from extend((window,))


def _best_of_a_kind(choices, follows, is_followed, reach):
    """Of options that the other flights cannot tell apart, only the best can be in an optimum."""
    kinds = defaultdict(list)
    for option in choices:
        ends = option.windows and (
            option.windows[0][1] * follows,
            option.windows[-1][2] * is_followed,
        )
        kinds[frozenset(option.counts.items()), ends].append(option)
    return [
        one
        for alike in kinds.values()
        for one in _unbeaten(alike, lambda option: option[1:4], reach)
    ]


def _unbeaten(candidates, figures, reach):
    """The cheapest, and those so close in cost that their later figures could count."""
    kept = []
    for candidate in sorted(candidates, key=figures):
        cost, *later = figures(candidate)
        if not kept or (cost < figures(kept[0])[0] + reach and later < list(figures(kept[-1])[1:])):
            kept.append(candidate)
    return kept
