"""Capacities modelled from the schedule."""

import math
from collections.abc import Collection

from airslack.analysis.traffic import Traffic, as_scheduled
from airslack.methods.fpfs import allot
from airslack.model.capacity import Capacity, Kind
from airslack.model.scenario import Scenario

_LIMITED: tuple[Kind, ...] = ("departure", "arrival", "entry")


def modelled_capacities(
    scenario: Scenario, share: float, least: int, unlimited: Collection[str] = ()
) -> tuple[list[Capacity], int]:
    """A share of each place's busiest quarter-hour, and how many had to be raised from there.

    They are raised until first planned, first served fits, which shows that a plan exists.
    """
    period = scenario.settings.period_min
    per_min = period * math.ceil(15 / period)
    counted = scenario.replace(capacities=[Capacity("*", kind, 0, per_min) for kind in _LIMITED])
    traffic = Traffic(counted, as_scheduled(counted))
    first = {
        (s.location, s.kind): max(
            least, math.ceil(share * traffic.load[s.offset : s.offset + s.size].max() - 1e-9)
        )
        for s in traffic.blocks.series
        if s.location not in unlimited
    }
    limits = dict(first)
    while True:
        rows = [Capacity(place, kind, most, per_min) for (place, kind), most in limits.items()]
        slots = allot(scenario.replace(capacities=rows, cancel_cost=None))
        blamed = {
            slots.held_by[flight.name].most_common(1)[0][0]
            for rotation in scenario.rotations
            if any(flight.name in slots.excess for flight in rotation)
            for flight in rotation
            if slots.held_by[flight.name]
        }
        if not blamed:
            return rows, sum(limits[limit] > first[limit] for limit in limits)
        for limit in blamed:
            limits[limit] += 1 + limits[limit] // 10
