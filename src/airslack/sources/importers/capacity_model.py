"""Capacities for traffic that comes without any: from published rules, or from its own peaks."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from airslack.analysis.demand import demand, shares_of_peaks
from airslack.model.capacity import Capacity
from airslack.model.scenario import Scenario
from airslack.solvers.methods.fpfs import allot

# The FAA's monitor alert parameter (order JO 7210.3Y): aircraft at once, by mean minutes.
_AIRCRAFT = {3: 5, 4: 7, 5: 8, 6: 10, 7: 12, 8: 13, 9: 15, 10: 17, 11: 18}


class Modelled(NamedTuple):
    rows: list[Capacity]
    raised: int  # how many are above their share, so that a plan exists
    stuck: int  # flights that the scenario's own limits keep from a first plan


def occupancy_limits(mean_stay_min: Mapping[str, float], period_min: int) -> list[Capacity]:
    """How many aircraft each sector may hold at once, by the FAA's rule.

    Args:
        mean_stay_min: The mean time that a flight spends in each sector.
        period_min: The scenario's period, which is the shortest block that can be counted.
    """
    minutes = np.floor(np.array([*mean_stay_min.values()]) + 0.5).clip(
        min(_AIRCRAFT), max(_AIRCRAFT)
    )
    return [
        Capacity(sector, "occupancy", _AIRCRAFT[int(stay)], period_min, basis="modelled")
        for sector, stay in sorted(zip(mean_stay_min, minutes, strict=True))
    ]


def exceeded(scenario: Scenario) -> pl.DataFrame:
    """Each limit's worst block, where the schedule is above it: `demand`'s rows, worst first."""
    return demand(scenario).unique(["location", "kind"], keep="first", maintain_order=True)


def modelled_capacities(
    scenario: Scenario, share: float, least: int, unlimited: Collection[str] = ()
) -> Modelled:
    """A share of the busiest quarter-hour, for the traffic that the scenario does not yet limit.

    They are raised until first planned, first served fits, which shows that a plan exists. The
    scenario's own limits are never raised.

    Args:
        scenario: The traffic, and the limits that are given.
        share: Of each place's busiest scheduled quarter-hour.
        least: The lowest capacity.
        unlimited: Places that get none.
    """
    period, given = scenario.settings.period_min, scenario.capacities
    per_min = period * math.ceil(15 / period)
    covered = _covered(given)
    first = {
        (row.location, row.kind): row.capacity
        for row in shares_of_peaks(scenario, per_min, share, least)
        if row.location not in unlimited and (row.location, row.kind) not in covered
    }
    limits = dict(first)
    while True:
        rows = [Capacity(*limit, most, per_min, basis="modelled") for limit, most in limits.items()]
        slots = allot(scenario.replace(capacities=[*given, *rows], cancel_cost=None))
        blames = [
            slots.held_by[flight.name].most_common(1)[0][0]
            for rotation in scenario.rotations
            if any(flight.name in slots.excess for flight in rotation)
            for flight in rotation
            if slots.held_by[flight.name]
        ]
        blamed = [limit for limit in blames if limit in limits]
        if 2 * len(blamed) <= len(blames):  # none, or mostly the scenario's own, which stay
            raised = sum(limits[limit] > first[limit] for limit in limits)
            return Modelled(rows, raised, len(slots.excess))
        for limit in set(blamed):
            limits[limit] += 1 + limits[limit] // 10


def _covered(rows: Sequence[Capacity]) -> set[tuple[str, str]]:
    also = {"movement": ("departure", "arrival"), "occupancy": ("entry",)}
    return {(row.location, kind) for row in rows for kind in also.get(row.kind, (row.kind,))}
