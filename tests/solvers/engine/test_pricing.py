"""The pricing kernel against its slow twin: try every option of every flight."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from airslack import Capacity, Route, Window
from airslack.model.capacities.blocks import NO_LIMIT
from airslack.model.solution import Commitments
from airslack.solvers.engine.exact.enumeration import Enumerator
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import no_windows
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.engine.problem.objective import Duals
from airslack.support.runtime.run import Run
from brute_force import options
from tiny import RULES, queue, scenarios


def priced(scenario, seed):
    layout, random = Layout(scenario), np.random.default_rng(seed)
    limited = layout.blocks.capacity < NO_LIMIT
    price = random.exponential(2, len(limited)) * (random.random(len(limited)) < 0.6) * limited
    weights = np.array([0, random.choice([0.3, 1.0]), 0, random.choice([0.0, 1.0])])
    return layout, Pricer(layout.instance, layout.blocks.capacity), Duals(weights, price)


def in_slots(layout, flight, path):
    record = layout.instance.flights[layout.flights.index(flight)]
    windows, nodes = (
        no_windows(layout.instance.slot_start[-1]),
        layout.scenario.networks[flight.route].nodes,
    )
    for slot, (node, first, last) in enumerate(path, record["first_slot"]):
        windows[slot] = record["first_node"] + nodes.index(node), first, last
    return windows


def slow_values(layout, rotation, duals):
    """The value of every way to fly the rotation that is best for its last landing."""
    scenario, (weights, price) = layout.scenario, duals
    price_of = {tuple(layout.blocks[number]): price[number] for number in np.flatnonzero(price)}
    best = {"start": 0.0}
    for flight in rotation:
        slots = layout.instance.flights["slots"][layout.flights.index(flight)]
        total = scenario.settings.flexibility == "total"
        following = {}
        for option in options(scenario, flight):
            width_loss = option.width_loss + total * slots * scenario.settings.max_window
            paid = sum(
                count * price_of.get((place, kind, begin, length, step, flow), 0)
                for (place, kind, length, step, flow, begin, _), count in option.counts.items()
            )
            turnaround = scenario.timings[flight.name].turnaround
            for down, value in best.items():
                ready = down == "start" or not option.windows
                if ready or (down is not None and option.windows[0][1] >= down + turnaround):
                    key = option.windows[-1][2] if option.windows else None
                    value += weights[1] * option.cost + weights[3] * width_loss + paid
                    following[key] = min(value, following.get(key, np.inf))
        best = following
    return list(best.values())


@settings(max_examples=150)
@given(scenarios(RULES), st.integers(0, 1000))
def test_the_kernel_finds_the_least_value_and_windows_that_have_it(scenario, seed):
    layout, pricer, duals = priced(scenario, seed)
    windows = pricer.blank()
    values = pricer.price(pricer.rotations, *duals, windows)
    slow = [min(slow_values(layout, r, duals), default=np.inf) for r in scenario.rotations]
    assert values == pytest.approx(slow)
    flyable = np.flatnonzero(np.isfinite(values))
    assert pricer.tally(windows, flyable).values(*duals) == pytest.approx(values[flyable])


@settings(max_examples=150)
@given(scenarios(RULES), st.integers(0, 1000), st.booleans())
def test_a_hint_changes_no_least_value(scenario, seed, is_best):
    _, pricer, duals = priced(scenario, seed)
    least = pricer.price(pricer.rotations, *duals, best := pricer.blank())
    pricer.price(pricer.rotations, *priced(scenario, seed + 1)[2], other := pricer.blank())
    windows, flyable = (best if is_best else other).copy(), np.flatnonzero(np.isfinite(least))
    values = np.full(len(flyable), np.inf)
    pricer.workers.run(pricer.pricing_tasks(flyable, *duals, windows, values, hinted=True))
    assert values == pytest.approx(least[flyable])
    assert pricer.tally(windows, flyable).values(*duals) == pytest.approx(values)
    plans = windows, other, best  # each is tallied from the one before
    for plan in plans if len(flyable) == len(least) else ():
        assert np.array_equal(pricer.load(plan), pricer.tally(plan).load(len(pricer.capacity)))


def test_a_flight_starts_as_issued_although_a_cheaper_path_holds_all_its_windows():
    route = Route("A-B", [("A", "B", 20), ("A", "X", 10), ("X", "B", 10)], {("A", "B"): 1})
    day = queue(1, [Capacity("X", "entry", 0, 15)]).replace(routes=[route])
    issued = {"F0": [Window("A", 0, 2), Window("B", 4, 6)]}
    layout = Layout(day, Commitments(issued))
    windows, _ = Pricer(layout.instance, layout.blocks.capacity).unhindered()
    assert [*layout.assignment(windows)["F0"]] == issued["F0"]


@settings(max_examples=60)
@given(scenarios(RULES), st.integers(0, 1000))
def test_each_option_within_the_gap_is_listed_or_dominated(scenario, seed):
    """The exact search is only a proof if it misses nothing."""
    layout, pricer, duals = priced(scenario, seed)
    duals.weights[3], gap = 1.0, 2.5
    watched = pricer.capacity < NO_LIMIT
    for number, (flight, *rest) in enumerate(scenario.rotations):
        if rest:
            continue
        (listed,) = Enumerator(pricer, 3, duals, gap, watched, 10**9, Run()).rotation(number)
        least = min(slow_values(layout, [flight], duals), default=np.inf)
        for option in options(scenario, flight):
            windows = in_slots(layout, flight, option.windows)
            tally = pricer.tally(windows, np.array([number]))
            counts = [block for block in tally.blocks.tolist() if watched[block]]
            _, cost, _, width_loss = tally.criteria[0]
            assert tally.values(*duals)[0] > least + gap or any(
                own.cost <= cost + 1e-9
                and own.width_loss <= width_loss
                and all(own.counts.count(block) <= counts.count(block) for block in own.counts)
                for own in listed
            )


def test_memory_first_asked_for_by_a_stricter_pricer_serves_the_looser_one():
    layout = Layout(queue(2))
    pricer, alone = (Pricer(layout.instance, layout.blocks.capacity) for _ in range(2))
    flights = layout.instance.flights.copy()
    flights["min_window"] += 1
    scratch = pricer.stricter(layout.instance._replace(flights=flights)).scratch
    assert scratch is pricer.scratch
    assert [part.shape for part in scratch] == [part.shape for part in alone.scratch]
