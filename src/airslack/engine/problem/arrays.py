"""The flat arrays that kernels see.

A plan is one array of WINDOW records. Each flight owns as many slots as its longest path has
nodes, and the flights of a rotation are adjacent, so a rotation's windows are one slice.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[Any]

UNSET = -(1 << 30)  # in place of a period
UNUSED = -1  # in place of a node: the path has ended, or the flight is cancelled

# What a plan is judged by, in order of priority. Each is a sum of terms that are never negative,
# which lets the kernel drop a partial path as soon as it costs too much. SQUEEZE is the shortfall,
# or the width lost against the widest windows on the path with most nodes.
OVERLOAD, COST, MOVED, SQUEEZE = range(4)
MEASURES = 4


def _record(integers: str, floats: str = "") -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


WINDOW = _record("node first last")

# `due` and `land_by` leave out the shortest flying time, so that one clock serves every node.
# `standing` windows have opened already; `issued` ones are to be kept if possible.
FLIGHT = _record(
    "first_node nodes fewest_nodes first_slot slots departure due take_off_by land_by shortest "
    "most_airborne turnaround standing issued",
    floats="weight cancel_cost",
)

# Each `first_x`, `end_x` pair is a range of legs or series. `pinned` ends may not move.
NODE = _record(
    "earliest first_leg end_leg first_series end_series first_occupancy end_occupancy "
    "pinned_first pinned_last issued_first issued_last"
)

# `tail` counts from the flight's first node. `detour` is the periods lost against the quickest way
# to the head; `squeeze` and `moved` are charged for the windows that the leg passes by.
LEG = _record("tail detour squeeze moved")

SERIES = _record("begin length step offset")


class Instance(NamedTuple):
    flights: Records
    nodes: Records
    legs: Records
    series: Records
    rotation_start: Ints  # flights rotation_start[r] to rotation_start[r + 1] - 1 are rotation r
    slot_start: Ints  # likewise for slots
    squeeze: Floats  # by width - min_window
    departure_cost: Floats  # by periods late
    arrival_cost: Floats
    cancel_squeeze: float  # for each slot of a cancelled flight
    airborne_weight: float
    min_window: int
    max_extra: int
    now: int  # no window but a standing one opens earlier


class Scratch(NamedTuple):
    """One thread's working memory."""

    value: Floats  # [node, close, width]: the least value of reaching that window
    reach: Floats  # the same, over that window and all that neither open nor close later
    alive: NDArray[np.bool_]  # by node
    open_price: Floats
    close_price: Floats
    label: Floats  # [flight of the rotation, landing close]: the least value to be down by then
    label_take_off: Ints
    label_close: Ints
    blocks: Ints  # [4, the most counts that a rotation can make]


def new_scratch(instance: Instance) -> Scratch:
    flights = instance.flights
    closes = max(1, instance.max_extra - instance.min_window + 1)
    table = (int(flights["nodes"].max()), closes, len(instance.squeeze))
    landings = max(1, int((flights["land_by"] - flights["departure"]).max()) + 1)
    labels = (int(np.diff(instance.rotation_start).max()), landings)
    return Scratch(
        value=np.empty(table),
        reach=np.empty(table),
        alive=np.empty(table[0], dtype=np.bool_),
        open_price=np.empty(closes),
        close_price=np.empty(closes),
        label=np.empty(labels),
        label_take_off=np.empty(labels, dtype=np.int32),
        label_close=np.empty(labels, dtype=np.int32),
        blocks=np.empty((4, int(most_counts(instance).max())), dtype=np.int32),
    )


def most_counts(instance: Instance) -> Ints:
    """For each rotation, no fewer than the counts that any of its plans makes."""
    flights, nodes, series = instance.flights, instance.nodes, instance.series
    widest = instance.min_window + len(instance.squeeze) - 1

    def summed(values: Ints, first: Ints, end: Ints) -> Ints:
        running = np.concatenate([[0], np.cumsum(values, dtype=np.int64)])
        return np.asarray(running[end] - running[first])

    def touched(periods: int) -> Ints:
        return np.asarray((series["length"] + periods) // series["step"] + 1)

    occupancy = nodes["first_occupancy"], nodes["end_occupancy"]
    by_node = summed(touched(widest), nodes["first_series"], nodes["end_series"])
    by_node += summed(touched(instance.max_extra), *occupancy)
    by_flight = summed(by_node, flights["first_node"], flights["first_node"] + flights["nodes"])
    # Stays in sectors add up to the flying time, and each of its periods begins a block at most.
    most_series = int((occupancy[1] - occupancy[0]).max())
    by_flight += most_series * flights["shortest"].astype(np.int64)
    return summed(by_flight, instance.rotation_start[:-1], instance.rotation_start[1:]) + 1


def no_windows(slots: int) -> Records:
    windows = np.zeros(slots, dtype=WINDOW)
    windows["node"] = UNUSED
    return windows


def spans(starts: Ints, ends: Ints) -> Ints:
    """The ranges from each start to its end, joined."""
    lengths = ends - starts
    return np.asarray(
        np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
    )


def slots_of(instance: Instance, rotations: Ints) -> Ints:
    return spans(instance.slot_start[rotations], instance.slot_start[rotations + 1])
