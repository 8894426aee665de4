"""The plain, the vector and the kernel form of the rule, against each other and its definition."""

from random import Random

import numpy as np
import pytest

from airslack.analysis.traffic import Traffic
from airslack.model.capacities.blocks import touched_range
from airslack.model.solution import on_shortest_path
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.layout import Layout
from airslack.solvers.methods.slots import blocks_with_a_day_to_spare, footprints
from arbitrary import load_of
from tiny import RULES, tiny_scenario


def test_a_window_touches_the_blocks_with_which_it_has_a_period_in_common():
    dice = Random(0)
    for _ in range(2_000):
        begin, length, step = dice.randint(-9, 9), dice.randint(1, 7), dice.randint(1, 7)
        first = dice.randint(-9, 20)
        window = range(first, first + dice.randint(1, 6))
        starts = {k: begin + k * step for k in range(-40, 40)}
        common = [k for k, at in starts.items() if set(range(at, at + length)) & set(window)]
        assert [*range(*touched_range(begin, length, step, window[0], window[-1]))] == common


@pytest.mark.parametrize("seed", range(60))
def test_the_three_forms_count_alike(seed):
    dice = Random(seed)
    day = tiny_scenario(dice, RULES, most_flights=8)
    layout = Layout(day)
    pricer, blocks = Pricer(layout.instance, layout.blocks.capacity), layout.blocks
    windows, price = pricer.blank(), np.array([dice.random() for _ in range(len(blocks))])
    pricer.price(pricer.rotations, np.array([0, 0.01, 0, 0.3]), price, windows)  # any will do
    assignment = layout.assignment(windows)
    plain, vector = load_of(blocks, assignment), Traffic(day, assignment, margin=0)
    assert pricer.load(windows).tolist() == plain.tolist() == vector.load.tolist()
    assert layout.records(assignment).tolist() == windows.tolist()


@pytest.mark.parametrize("seed", range(30))
def test_a_footprint_gives_the_blocks_of_any_take_off(seed):
    day = tiny_scenario(Random(seed), RULES)
    blocks = blocks_with_a_day_to_spare(day)
    for flight, footprint in zip(day.flights, footprints(day, blocks), strict=True):
        timing = day.timings[flight.name]
        for take_off in (*range(timing.departure, 20), *range(270, 310)):  # past the last block too
            path = on_shortest_path(day, flight, take_off, timing.min_window)
            assert footprint.blocks(take_off) == blocks.touched(
                path, blocks.airline_of(flight.name)
            )


def test_a_block_is_found_again_by_what_a_plan_stores_of_it():
    for seed in range(30):
        blocks = Layout(tiny_scenario(Random(seed), RULES)).blocks
        for number in range(len(blocks)):
            assert blocks.numbers_of(blocks[number]) == [number]
            assert number in blocks.numbers_of(blocks[number]._replace(step=0))
