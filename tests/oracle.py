"""`solve` against brute force. As a script, it tries as many scenarios as there is time for:

python tests/oracle.py FIRST_SEED COUNT [changes | promises]

Brute force may take minutes on a rare seed, such as 1174 of `promises`.
"""

import random
import sys
import traceback
import warnings
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import polars as pl

import airslack
from airslack import Capacity, InputError, NoPlanError, Share
from brute_force import as_written, assert_best, optimum
from by_hand import Kept
from tiny import RULES, at, tiny_scenario, tiny_settings, tiny_share

TEN = timedelta(minutes=10)
TIME_LIMIT = 20  # a tiny scenario takes milliseconds, so only a fault reaches this


def assert_optimal(scenario, allow_overload=False, **options):
    """Returns the plan, or None where none exists."""
    try:
        plan = airslack.solve(
            scenario, allow_overload=allow_overload, time_limit=TIME_LIMIT, **options
        )
    except NoPlanError as refusal:
        assert refusal.proved and optimum(scenario, allow_overload) is None
        return None
    assert_best(scenario, plan, allow_overload)
    assert_proved(plan)
    return plan


def assert_proved(plan):
    summary = plan.summary
    assert summary.stopped == "finished" and summary.delay_cost_gap < 1e-6
    if not summary.settings.delay_slack:  # with one, `assert_best` knows where a gap may be left
        assert plan.status == ("overloaded" if summary.overload else "optimal")
        assert summary.flexibility_gap == 0


def assert_optimal_replan(scenario, earlier, now, place, closed):
    """`place` closes for ten minutes. `now` and `closed` are in periods after 06:00."""
    kind = "entry" if place == "X" else "movement"
    closure = Capacity(place, kind, 0, 5, None, at(5 * closed), at(5 * closed + 10))
    changed = scenario.replace(capacities=[*scenario.capacities, closure])
    issued, period = earlier.assignment(scenario), scenario.period_of(at(5 * now))
    plan = airslack.solve(changed, from_plan=earlier, now=at(5 * now), time_limit=TIME_LIMIT)
    assert_best(changed, plan, True, issued, period)
    assert_proved(plan)
    for name, path in plan.assignment(changed).items():
        assert all(w in path for w in issued[name] if w.first <= period)
        assert all(w.first >= period for w in path if w not in issued[name])


def try_seed(seed):
    """One scenario under any rules; some also with overloads allowed, or re-planned."""
    draw = random.Random(seed)
    scenario = tiny_scenario(draw, RULES, most_flights=3 if seed % 4 < 2 else 4)
    plan = assert_optimal(scenario)
    if seed % 4 == 0 and not plan:
        assert_optimal(scenario, allow_overload=True)
    if seed % 4 == 1 and plan:
        event = draw.randint(-1, 5), draw.choice("AXB"), draw.randint(1, 6)
        assert_optimal_replan(scenario, plan, *event)
    return scenario, plan


def try_changes(seed):
    """Shares, settings and a re-plan together. Returns what was seen, or None without a first plan.

    The day has a share of its own, and is read with it. The first run and the re-plan each give
    another share and other settings. In between, winds and schedules may change.
    """
    draw = random.Random(seed)
    rules = RULES if seed % 2 else RULES - {"no reroute"} | {"exempt"}
    day = tiny_scenario(draw, rules, most_flights=3).replace(reroute=draw.random() < 0.5)
    rows = [*day.capacities, Capacity("Y", "entry", 2, 10), tiny_share(draw, day)]
    settings, share = tiny_settings(draw, day), tiny_share(draw, day)
    if draw.random() < 0.2:  # X is closed, and a share cuts Y, which only the setting lets it reach
        rows += Capacity("X", "entry", 0, 15), Share("Y", draw.choice([0, 0, 50]))
        day, settings["reroute"] = (
            day.replace(routes=[*map(_by_x_or_y, day.routes)], reroute=False),
            True,
        )
    day, truth = _read(day, rows), as_written(day.replace(**settings), [*rows, share])
    given = {"allow_overload": True, "time_limit": TIME_LIMIT}
    try:
        earlier = airslack.solve(day, settings=settings, capacities=share, **given)
    except NoPlanError as refusal:
        assert refusal.proved and optimum(truth, True) is None
        return None
    assert_best(truth, earlier, True)
    assert_proved(earlier)

    keep, now = draw.random() < 0.7, draw.choice([None, *range(-1, 6)])
    later, cut = tiny_settings(draw, day.replace(**settings)), tiny_share(draw, day)
    routes_before = day.routes
    day, place, since = _a_little_later(draw, day), draw.choice("AXB"), at(5 * draw.randint(1, 6))
    if len(flown := earlier.windows.filter(flight="F0")) and draw.random() < 0.4:
        # Its destination closes just after it has left, and it may not be late.
        place, since = flown["location"][-1], flown["opens"][-1]
        now = (flown["opens"][0] - at(0)) // timedelta(minutes=5)
        later |= {"max_delay_min": 0, "max_extra_duration_min": 20, "cancel_cost": 3.0}
    closure = Capacity(
        place, "entry" if place == "X" else "movement", 0, 5, None, since, since + TEN
    )
    truth = as_written(
        day.replace(**{**(settings if keep else {}), **later}),
        [*rows, *[Kept(share)] * keep, closure, cut],
    )
    issued, period = earlier.assignment(day), None if now is None else day.period_of(at(5 * now))
    given = {
        "from_plan": earlier,
        "now": None if now is None else at(5 * now),
        "keep_changes": keep,
    }
    try:
        plan = airslack.solve(
            day, settings=later, capacities=[closure, cut], time_limit=TIME_LIMIT, **given
        )
    except NoPlanError as refusal:
        assert refusal.proved and optimum(truth, True, issued, period) is None
        return "no plan"
    except InputError as error:  # the part flown is no longer allowed
        assert now is not None and "has departed" in str(error), error
        narrower = truth.settings.max_window_min < earlier.summary.settings.max_window_min
        assert narrower or day.routes != routes_before or not truth.settings.reroute
        return "refused"
    assert_best(truth, plan, True, issued, period)
    assert_proved(plan)
    allowed = [5 * truth.timings[name].max_delay for name in plan.flights["flight"]]
    return (
        "held in the air"
        if (plan.flights["arrival_delay_min"] > pl.Series(allowed)).any()
        else "agreed"
    )


def try_promises(seed):
    """A slack with cancellations, stacked measures, and then protection and kept limits.

    Returns what was seen.
    """
    draw, seen = random.Random(seed), set()
    day = tiny_scenario(draw, RULES - {"odd legs"} if seed % 2 else set(), most_flights=2)
    # A heavy flight just behind the first, which would push it aside if it could.
    first = day.flights[0]
    twin = replace(first, name="T", weight=9, departure=first.departure + TEN / 2 * (seed % 3 > 0))
    day = day.replace(flights=[*day.flights, twin])
    if seed % 3 == 0:  # one cost for all, so that there are ties
        day = day.replace(delay_slack=draw.choice([0.1, 0.5, 2]), cancel_cost=draw.choice([1, 4]))
    else:  # time to wait in the air
        day = day.replace(max_extra_duration_min=20)
    cuts = [replace(tiny_share(draw, day), measure=name) for name in ("Storm", "Drizzle")]
    if draw.random() < 0.5:
        wide = Capacity(first.destination, "arrival", draw.choice([4, 8]), 10)
        cuts = [wide, Share("?", 75, measure="Drizzle"), Share("?", 30, measure="Storm")]
    rows, given = [*day.capacities, *cuts], {"time_limit": TIME_LIMIT}
    rival = {"no_worse_than": "casa", "margin_min": draw.choice([0, 5])} if seed % 5 < 2 else {}
    try:
        earlier = airslack.solve(day, capacities=cuts, allow_overload=True, **rival, **given)
    except NoPlanError as refusal:
        assert refusal.proved and (rival or optimum(as_written(day, rows), True) is None)
        return {"no first plan"}
    held = _held(day, earlier.summary.changes.limits)
    assert_best(as_written(held, rows), earlier, True)
    assert_proved(earlier)
    assert_causes_add_up(earlier)
    if day.settings.delay_slack and earlier.summary.cancelled_flights:
        seen.add("a tie" if earlier.status == "feasible" else "a slack with cancellations")
    if (earlier.tables["measures"]["delay_caused_min"] > 0).sum() > 1:
        seen.add("stacked measures")
    if not len(flying := earlier.flights.filter(~pl.col("cancelled"))):
        return seen

    # A place ahead of one flight is cut, at about the time that it leaves.
    vip = flying.row(draw.choice([0, 0, len(flying) - 1]), named=True)
    path = earlier.windows.filter(flight=vip["flight"])
    now, ahead = path["opens"][0] + draw.choice([-1, 0, 0, 0]) * TEN / 2, path.row(-1, named=True)
    span = ahead["opens"] - TEN, ahead["opens"] + TEN
    cut = Capacity(ahead["location"], "arrival", draw.choice([0, 1, 1, 1]), 10, 5, *span)
    asked = {"from_plan": earlier, "now": now, "keep_changes": True, "protect": vip["flight"]}
    issued, period = earlier.assignment(day), day.period_of(now)
    limits = {vip["flight"]: (vip["ground_delay_min"], vip["landing_delay_min"])}
    held, rows = _held(held, limits), [*rows, cut]
    free = as_written(held, rows)
    bound = as_written(held, rows, {vip["flight"]: vip["landing_delay_min"]})
    try:
        plan = airslack.solve(day, capacities=replace(cut, measure="Later"), **asked, **given)
    except NoPlanError as refusal:
        assert refusal.proved and optimum(free, True, issued, period) is None
        return seen | {"no plan"}
    best, least = optimum(bound, True, issued, period), optimum(free, True, issued, period)
    can_be_kept = best is not None and best.overload == least.overload
    assert (vip["flight"] in plan.summary.changes.protected) == can_be_kept
    assert_best(bound if can_be_kept else free, plan, True, issued, period)
    assert_proved(plan)
    assert_causes_add_up(plan)
    assert ("Limits kept" in str(plan)) == bool(rival) and "Nobody loses" not in str(plan)
    if best != least:
        seen.add("protection in the air" if can_be_kept else "protection dropped")
    return seen | ({"kept limits"} if rival else set())


def assert_causes_add_up(plan):
    for key in ("delay_caused_min", "delay_cost_caused"):
        total = plan.bottlenecks[key].sum()
        assert abs(plan.causes()[key].sum() - total) < 0.1
        assert abs(plan.tables["places"][key].sum() - total) < 0.1
    assert total <= plan.delay_cost + 0.01


def _held(day, limits):
    """The day in which these flights fly, within these delays at take-off and at landing."""

    def held(flight):
        keys = "max_ground_delay_min", "max_landing_delay_min"
        own = {
            key: min(most for most in (limit, getattr(flight, key)) if most is not None)
            for key, limit in zip(keys, limits[flight.name], strict=True)
        }
        return replace(flight, cancel_cost=float("inf"), **own)

    return day.replace(flights=[held(f) if f.name in limits else f for f in day.flights])


def _by_x_or_y(route):
    origin, *_, destination = route.ordered_nodes()
    legs = (origin, "X", 5), ("X", destination, 5), (origin, "Y", 5), ("Y", destination, 7)
    return airslack.Route(route.name, legs)


def _read(day, rows):
    """The day as it is read from tables, whose capacities are these rows."""
    fields = "location", "kind", "per_min", "step_min", "until", "origin", "destination", "airline"
    table = {key: [getattr(row, key) for row in rows] for key in fields}
    table |= {key: [getattr(row, key, None) for row in rows] for key in ("spread", "basis")}
    table["from"] = [row.since for row in rows]
    table["capacity"] = [f"{r.percent}%" if isinstance(r, Share) else r.capacity for r in rows]
    frames = airslack.scenario_to_frames(day) | {"capacities": table}
    return airslack.scenario_from_frames(**frames, **vars(day.settings))


def _a_little_later(draw, day):
    def slower(leg):
        return leg._replace(
            minutes=leg.minutes + 5 * (leg.head[0] in "AB" and draw.random() < 0.15)
        )

    def retimed(flight):
        return replace(flight, departure=flight.departure + TEN * draw.choice([*[0] * 10, -1, 1]))

    routes = [replace(route, legs=[*map(slower, route.legs)]) for route in day.routes]
    return day.replace(routes=routes, flights=[*map(retimed, day.flights)])


if __name__ == "__main__":
    warnings.simplefilter("ignore", airslack.InputWarning)
    first, count = map(int, sys.argv[1:3])
    failed, seen = 0, Counter()
    for seed in range(first, first + count):
        try:
            if sys.argv[3:] == ["changes"]:
                seen[try_changes(seed)] += 1
            elif sys.argv[3:] == ["promises"]:
                seen.update(try_promises(seed))
            else:
                try_seed(seed)
        except Exception:
            failed += 1
            print(f"seed {seed}: {traceback.format_exc(-1)}", flush=True)
    print(*(f"{ending or 'no first plan'}: {times}" for ending, times in seen.items()), sep="\n")
    print(f"{count - failed} passed, {failed} failed")
    sys.exit(bool(failed))
