"""The planner's flights and traffic counts, as the flat arrays that its kernels see.

Times are seconds since the scenario's start, and costs are minutes of waiting at the gate.
"""

from typing import NamedTuple

import numpy as np

from airslack.solvers.engine.problem.arrays import Flags, Floats, Ints, Records, record

ALWAYS, NEVER = -1e15, 1e15  # in place of a time
NO_ROOM = 1e12  # the cost of what is not allowed
BATCH = 16  # openings that are priced at once

# A flight's stages. It is counted from PROVISIONAL on, and firmly from ISSUED on.
UNPLANNED, PROVISIONAL, ISSUED, RELEASED, AIRBORNE, LANDED = range(6)

# A flight is reported to be ready `wait` after `since`, and its aircraft to be `back` by then.
# `ready` is the later of the two, and each `sigma` is a standard deviation. Its `scatter` is a
# multiple of the usual one. At the time `seen` it had come no further than its node `position`.
# Its windows are those from `first_window` on. At the time `told` it was given the time `target`
# at its node `target_node`, unless that is 0. All its targets have `slowed` it by so much.
FLIGHT = record(
    "stage path first_path end_path first_window position follows exempt min_window target_node",
    floats="since wait back back_sigma ready sigma scatter seen landing landing_sigma "
    "schedule turnaround weight last_take_off told target slowed",
)
PATH = record("first_node nodes first_count end_count", floats="detour cost")

# A limit counts a flight from its time at the node `position` to that at the node `until`, and
# `again` if it has counted it before. The times of its blocks are in minutes. One flight too many
# in one of them adds `weight` to the overload.
COUNT = record("position until again offset size begin length step", floats="weight")

# Until a window is issued, it closes NEVER.
WINDOW = record("", floats="opens closes passed")

# The rows of the loads: of all flights that are counted, and of those that are firm.
ALL, FIRM = range(2)

# The rows of `draws`: what multiplies a reported wait, a standard normal, and the flight model's.
WAIT_FACTOR, NORMAL, SCATTER, PACE, TARGET_ERROR = range(5)


class Parameters(NamedTuple):
    """A policy and a scenario's settings, in numbers."""

    period: float
    time_step: float  # take-offs open at multiples of it
    widest: float  # the length of the widest window, or that of a slot
    regulated_only: bool
    even: bool
    probabilistic: bool
    speed: bool
    windows: bool
    priority: bool
    lead: float  # from issue to being ready
    horizon: float
    most_sigma: float  # with which a flight is issued anything
    least_gain: float  # for which a take-off is issued again
    overload_cost: float  # of a flight too many, with the flights that are firm
    congestion_cost: float  # the same, with the provisional ones too
    air_congestion_cost: float
    most_extra: float  # in the air, for a detour and slowing down together
    air_cost: float  # of a minute of slowing down


class BlockLoads(NamedTuple):
    """By block. Loads are in samples of flights, so that what is taken off leaves no trace."""

    capacity: Ints
    load: Ints  # two rows, as have `variance` and `passing`
    variance: Ints
    price: Floats
    regulated: Flags  # it has refused a flight a slot
    passing: Ints  # under even slots: the flights that pass in the block's first minute


class Predictions(NamedTuple):
    times: Floats  # by node and sample. The last row is when each sample is ready
    minutes: Ints  # the same in whole minutes, with the least and the greatest in two more columns
    holds: Floats  # by opening of a batch and sample: how much later it leaves than with the first
    costs: Floats  # by opening of a batch
    found: Ints  # two rows, by block of one limit
    sums: Floats  # likewise


class LiveTraffic(NamedTuple):
    flights: Records
    windows: Records
    paths: Records
    elapsed: Floats  # by node of a path: the least time since take-off
    counts: Records
    loads: BlockLoads
    lateness_cost: Floats  # by minutes held
    draws: Floats  # a column for each sampled trajectory of a flight
    scratch: Predictions
    params: Parameters


CLEARANCE = np.dtype([("path", "i4"), ("opens", "f8"), ("closes", "f8")])
