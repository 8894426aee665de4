"""The planner's books, as the flat arrays that its kernels see.

Times are seconds since the scenario's start, and costs are minutes of waiting at the gate.
"""

from typing import NamedTuple

import numpy as np

from airslack.engine.problem.arrays import Floats, Ints, Records, record

ALWAYS, NEVER = -1e15, 1e15  # in place of a time
NO_ROOM = 1e12  # the cost of what is not allowed

# A flight's stages. It is booked from PROVISIONAL on, and firmly from ISSUED on.
UNPLANNED, PROVISIONAL, ISSUED, LET_GO, AIRBORNE, LANDED = range(6)

# A flight is reported to be ready `wait` after `since`, and its aircraft to be `back` by then.
# `ready` is the later of the two, and each `doubt` is a standard deviation. At the time `seen` it
# had come no further than its node `position`. Its windows are those from `first_window` on.
FLIGHT = record(
    "stage path first_path end_path first_window position follows exempt min_window",
    floats="since wait back back_doubt ready doubt seen landing landing_doubt "
    "schedule turnaround weight last_take_off stamp",
)
PATH = record("first_node nodes first_count end_count", floats="detour lost cost")

# A limit counts a flight from its time at the node `position` to that at the node `until`.
COUNT = record("position until offset size", floats="begin length step")

# Until a window is issued, it closes NEVER.
WINDOW = record("", floats="opens closes passed")

# Loads are in copies of flights, so that they are whole and what is taken off leaves no trace.
# `own` is a scratch count, which holds only while `stamp` is that of the books.
BLOCK = record("capacity load variance firm firm_variance own regulated", floats="price stamp")

# The rows of `draws`: what multiplies a reported wait, a standard normal, and the flight model's.
STRETCH, NORMAL, SCATTER, PACE = range(4)


class Terms(NamedTuple):
    """A policy and a scenario's settings, in numbers."""

    period: float
    widest: float  # the length of the widest window, or that of a slot
    slots: bool
    regulated_only: bool
    lead: float  # from issue to being ready
    horizon: float
    most_doubt: float  # with which a flight is issued anything
    most_extra: float  # in the air, for a detour and slowing down together
    air_cost: float  # of a minute of slowing down
    later_cost: float  # of an overload beyond the airport, as seen from the gate


class Books(NamedTuple):
    flights: Records
    windows: Records
    paths: Records
    elapsed: Floats  # by node of a path: the planned time since take-off
    counts: Records
    blocks: Records
    lateness_cost: Floats  # by periods held
    draws: Floats  # a column for each imagined copy of a flight
    times: Floats  # scratch, by node and copy. The last row is when each copy is ready
    stamp: Ints  # one number, which rises whenever the scratch counts are to be forgotten
    terms: Terms


CLEARANCE = np.dtype([("path", "i4"), ("opens", "f8"), ("closes", "f8")])
