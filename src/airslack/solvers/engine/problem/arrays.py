"""The flat arrays that kernels see.

A plan is one array of WINDOW records. Each flight owns as many slots as its longest path has
nodes, and the flights of a rotation are adjacent, so a rotation's windows are one slice.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from airslack.model.arrays import spread

Records = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[Any]
Flags = NDArray[np.bool_]

UNSET = -(1 << 30)  # in place of a period
UNUSED = -1  # in place of a node: the path has ended, or the flight is cancelled
LANES = 8  # take-offs that the kernel prices at once

# The criteria by which a plan is judged, in lexicographic order. Each is a sum of terms that are
# never negative, which lets the kernel drop a partial path as soon as it costs too much. WIDTH_LOSS
# is the shortfall, or the width lost against the widest windows on the path with most nodes.
OVERLOAD, COST, MOVED, WIDTH_LOSS = range(4)
CRITERIA = 4


def record(integers: str, floats: str = "") -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


WINDOW = record("node first last")

# The take-off opens from `departure` to `open_by`, and closes by `take_off_by`. The landing opens
# by `land_open_by`, and closes by `land_by`. Those two and `due` leave out the shortest flying
# time, so that one clock serves every node.
# The flight has `given` windows, from `first_given` on. Of the first `pinned` the opening is
# fixed, and of the first `standing` the close too; `issued` ones are to be kept if possible.
FLIGHT = record(
    "first_node nodes fewest_nodes first_slot slots scheduled departure open_by due take_off_by "
    "land_open_by land_by shortest most_airborne turnaround min_window first_given given pinned "
    "standing issued",
    floats="weight cancel_cost most_leg_cost",
)

# Each `first_x`, `end_x` pair is a range of legs or series.
NODE = record("earliest first_leg end_leg first_series end_series first_occupancy end_occupancy")

# `tail` counts from the flight's first node. `detour` is the periods lost against the quickest way
# to the head, and `width_loss` is charged for the windows that the leg passes by. Its series count
# the head's window only for flights that come this way: they are those of areas entered.
LEG = record("tail detour width_loss first_series end_series", floats="cost")

SERIES = record("begin length step offset")


class Instance(NamedTuple):
    flights: Records
    nodes: Records
    legs: Records
    series: Records
    given: Records  # windows from an earlier plan, each flight's in the order of its nodes
    rotation_start: Ints  # flights rotation_start[r] to rotation_start[r + 1] - 1 are rotation r
    slot_start: Ints  # likewise for slots
    width_loss: Floats  # by width in periods, up to the widest
    departure_cost: Floats  # by periods late
    arrival_cost: Floats
    cancel_width_loss: float  # for each slot of a cancelled flight
    airborne_weight: float
    ground_weight: float
    max_extra: int
    now: int  # no window but a standing one opens earlier

    @property
    def max_window(self) -> int:
        return len(self.width_loss) - 1


def no_windows(slots: int) -> Records:
    windows = np.zeros(slots, dtype=WINDOW)
    windows["node"] = UNUSED
    return windows


def path_lengths(instance: Instance, windows: Records) -> Ints:
    """By flight: how many windows it has."""
    used = windows["node"] != UNUSED
    return np.add.reduceat(used, instance.flights["first_slot"], dtype=np.int64)


def cores(instance: Instance, windows: Records) -> Records:
    """The windows cut back to their openings, which costs nothing and leaves the most room."""
    flights, cut = instance.flights, windows.copy()
    width = np.repeat(np.where(flights["standing"], 0, flights["min_window"]), flights["slots"])
    np.copyto(cut["last"], cut["first"] + width - 1, where=(width > 0) & (cut["node"] != UNUSED))
    return cut


def all_flying(instance: Instance, windows: Records) -> Instance:
    """The instance in which no flight that has windows here may be cancelled."""
    flights = instance.flights.copy()
    flights["cancel_cost"][path_lengths(instance, windows) > 0] = np.inf
    return instance._replace(flights=flights)


def landed(instance: Instance) -> Flags:
    """By rotation: whether it is one flight whose windows all stand."""
    flights = instance.flights[instance.rotation_start[:-1]]
    nodes = np.append(instance.given["node"], UNUSED)
    last_standing = nodes[flights["first_given"] + flights["standing"] - 1]
    down = (flights["standing"] > 0) & (
        last_standing == flights["first_node"] + flights["nodes"] - 1
    )
    return np.asarray(down & (np.diff(instance.rotation_start) == 1))


def spans(starts: Ints, ends: Ints) -> Ints:
    """The ranges from each start to its end, joined."""
    return spread(starts, ends - starts)[1]


def slots_of(instance: Instance, rotations: Ints) -> Ints:
    return spans(instance.slot_start[rotations], instance.slot_start[rotations + 1])


def cost_unit(instance: Instance) -> float:
    """What a typical flight pays for one period of delay."""
    weights = instance.flights["weight"]
    return float(np.median(weights[weights > 0])) if weights.any() else 1.0


def dearest_flight(instance: Instance) -> float:
    """About the most that one flight can cost, and at least 1."""
    flights = instance.flights
    held = instance.ground_weight * len(instance.arrival_cost) + instance.airborne_weight
    late = 1 + instance.departure_cost[-1] + instance.arrival_cost[-1] + held
    cancelled = flights["cancel_cost"][np.isfinite(flights["cancel_cost"])].max(initial=0)
    flown = flights["weight"].max() * (late + instance.legs["cost"].max())
    return float(max(1.0, cancelled, flown))
