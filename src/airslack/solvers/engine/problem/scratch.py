"""The kernels' working memory, and the refusal of a scenario for which it would not fit."""

from typing import NamedTuple

import numpy as np

from airslack.solvers.engine.problem.arrays import LANES, Flags, Floats, Instance, Ints
from airslack.support.runtime.memory import Need, refuse_unless_it_fits

BYTES_PER_BLOCK = 150  # prices, multipliers and loads, of which the searches keep several copies
BYTES_PER_COUNT = 80  # mostly for the pool of columns


class Scratch(NamedTuple):
    """One thread's working memory."""

    reach: Floats  # [node, close, width, lane]: the least value up to a window no later than this
    table: Ints  # by node: where its part of `reach` begins
    alive: Flags  # by node
    given_by: Ints  # by node: how many given windows lie at it or before it
    opening: Floats  # by period: what a window pays for opening then
    closing: Floats
    before: Floats  # by lane: the least value of the rotation's earlier flights
    label: Floats  # [flight of the rotation, landing close]: the least value to be down by then
    label_take_off: Ints
    label_close: Ints
    labelled: Ints  # by flight of the rotation: its labels so far; the later ones equal the last
    blocks: Ints  # [5, the most counts that a rotation can make]


def landings(instance: Instance) -> Ints:
    """How many landing closes each flight has."""
    flights = instance.flights
    count: Ints = flights["land_by"] - flights["departure"] - flights["min_window"] + 2
    return count.clip(0)


def _sizes(instance: Instance) -> tuple[int, int, tuple[int, int]]:
    """The most states of any flight, the most closes, and the shape of the labels."""
    flights, landing = instance.flights, landings(instance)
    closes = np.clip(instance.max_extra - flights["min_window"] + 1, 0, landing).astype(np.int64)
    widths = np.minimum(instance.max_window - flights["min_window"] + 1, closes)
    labels = int(np.diff(instance.rotation_start).max()), max(1, int(landing.max()))
    return int((flights["nodes"] * closes * widths).max()), int(closes.max()), labels


def new_scratch(instance: Instance, counts: int) -> Scratch:
    """`counts` is the most that any rotation can make."""
    states, closes, labels = _sizes(instance)
    nodes = int(instance.flights["nodes"].max())
    return Scratch(
        reach=np.empty(states * LANES),
        table=np.empty(nodes, dtype=np.int64),
        alive=np.empty(nodes, dtype=np.bool_),
        given_by=np.empty(nodes, dtype=np.int32),
        opening=np.empty(closes + 2 * LANES),
        closing=np.empty(closes + 2 * LANES),
        before=np.empty(LANES),
        label=np.empty(labels),
        label_take_off=np.empty(labels, dtype=np.int32),
        label_close=np.empty(labels, dtype=np.int32),
        labelled=np.empty(labels[0], dtype=np.int32),
        blocks=np.empty((5, counts), dtype=np.int32),
    )


def threads_that_fit(instance: Instance, counts: Ints, blocks: int) -> int:
    """How many threads can have a Scratch. Raises InputError if not even the least number can."""
    states, _, labels = _sizes(instance)
    own = [
        Need(
            8 * LANES * states,
            "the windows of the largest route",
            "Lower max_extra_duration_min or max_window_min, or raise period_min",
        ),
        Need(
            16 * labels[0] * labels[1],
            "the delays of the longest rotation",
            "Lower max_delay_min, or raise period_min",
        ),
    ]
    common = [
        Need(BYTES_PER_BLOCK * blocks, "the counting blocks", "Raise step_min, or plan fewer days"),
        Need(
            BYTES_PER_COUNT * int(counts.sum()),
            "counting the windows in the blocks",
            "Raise step_min, or lower per_min or max_window_min",
        ),
    ]
    # Twice, for the tables that the exact search reads.
    left = refuse_unless_it_fits([*common, *(need._replace(size=2 * need.size) for need in own)])
    return 1 + left // max(1, 2 * sum(need.size for need in own))


def most_counts(instance: Instance) -> Ints:
    """For each rotation, no fewer than the counts that any of its plans makes."""
    flights, nodes, legs, series = instance.flights, instance.nodes, instance.legs, instance.series

    def summed(values: Ints, first: Ints, end: Ints) -> Ints:
        running = np.concatenate([[0], np.cumsum(values, dtype=np.int64)])
        return np.asarray(running[end] - running[first])

    def touched(periods: int) -> Ints:
        return np.asarray((series["length"] + periods - 2) // series["step"] + 1)

    by_window = touched(instance.max_window)
    stays = nodes["first_occupancy"], nodes["end_occupancy"]
    by_leg = summed(by_window, legs["first_series"], legs["end_series"])
    by_node = summed(by_window, nodes["first_series"], nodes["end_series"])
    by_node += summed(by_leg, nodes["first_leg"], nodes["end_leg"])
    by_node += summed(touched(instance.max_extra) + 1, *stays)
    by_flight = summed(by_node, flights["first_node"], flights["first_node"] + flights["nodes"])
    # Stays in sectors add up to the flying time, and each of its periods begins a block at most.
    by_flight += int((stays[1] - stays[0]).max()) * flights["shortest"].astype(np.int64)
    return summed(by_flight, instance.rotation_start[:-1], instance.rotation_start[1:]) + 1
