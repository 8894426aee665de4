import warnings
from random import Random

import numpy as np
import polars as pl
import pytest

from airslack import Capacity, InputWarning
from airslack.model.arrays import Coded
from airslack.model.capacities.anytime import ShiftedBlocks, reach
from airslack.model.capacities.blocks import Blocks
from airslack.model.capacities.paths import Counts, Paths
from flying import overload_anytime_of
from tiny import at, queue


def counted(capacities, times):
    """Both ways, for flights that pass A, X and B in these minutes."""
    day, minutes = queue(len(times), capacities), np.array(times).ravel()
    nodes, blocks = [*"AXB"] * len(times), Blocks(day, also=[-reach(day), 100])
    paths = Paths(day, np.full(len(times), 3), Coded.of(nodes), minutes // 5, minutes // 5)
    flown = pl.DataFrame(
        {
            "flight": [f"F{k // 3}" for k in range(len(nodes))],
            "node": nodes,
            "time": [at(minute) for minute in minutes.tolist()],
        }
    )
    excess = ShiftedBlocks(blocks, 5).excess(Counts(paths, blocks), minutes)
    return excess.overload.sum(), overload_anytime_of(day, flown)


@pytest.mark.parametrize(("apart", "share"), [(0, 1), (1, 14 / 15), (14, 1 / 15), (15, 0)])
def test_two_flights_overload_by_the_share_of_the_shifts_that_count_them_together(apart, share):
    times = [(14, 20, 30), (14 + apart, 40, 50)]
    assert counted([Capacity("A", "departure", 1, 15)], times) == pytest.approx((share, share))


def test_without_limits_there_is_none():
    assert counted([], [(0, 1, 2)]) == (0, 0)


@pytest.mark.parametrize("seed", range(40))
def test_it_is_the_mean_over_the_shifts_for_blocks_of_any_shape(seed):
    """Blocks may overlap, by steps that do not divide them, leave gaps, and change capacity."""
    random, rows = Random(seed), []
    for place, kind in random.sample([("A", "departure"), ("X", "entry"), ("X", "occupancy")], 2):
        shape = random.choice([5, 15, 25, 60]), random.choice([None, 5, 10, 20, 40])
        since = 5 * random.randint(-6, 8)
        rows += [Capacity(place, kind, random.randint(0, 3), *shape)] * (random.random() < 0.7)
        rows += [Capacity(place, kind, random.randint(0, 2), *shape, at(since), at(since + 45))]
    times = [sorted(random.choices(range(70), k=3)) for _ in range(6)]
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        ours, theirs = counted(rows, times)
    assert ours == pytest.approx(theirs)
