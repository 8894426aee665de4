"""The schedule before any planning: where it exceeds capacity."""

import math

import numpy as np
import polars as pl

from airslack.analysis.traffic import Traffic, as_scheduled
from airslack.files.plan_columns import BLOCK, FLOW, texts
from airslack.files.scenario_folder import ScenarioOrPath, as_scenario
from airslack.model.capacity import Capacity, Kind
from airslack.model.scenario import Scenario
from airslack.support.arguments import public
from airslack.support.described import Described

DESCRIBED = (
    Described(
        "demand.csv",
        "A row is a block that the unplanned schedule overloads. The worst comes first.",
        {
            **{key: BLOCK[key][1] for key in ("location", "kind", "from", "until")},
            "demand": "So many flights count in it, if all leave on time by their quickest paths.",
            "capacity": BLOCK["capacity"][1],
            "excess": "This is `demand` less `capacity`.",
            **texts(FLOW),
        },
    ),
)


@public
def demand(scenario: ScenarioOrPath) -> pl.DataFrame:
    """Find where capacity is exceeded if all flights leave on schedule by the shortest way.

    Args:
        scenario: The day, before any planning.

    Returns:
        A row for each block over capacity, with its `demand` and `excess`. The worst come first.

    Raises:
        InputError: The scenario is a path, and cannot be read.
    """
    scenario = as_scenario(scenario)
    traffic = Traffic(scenario, as_scheduled(scenario))
    table = traffic.table(np.flatnonzero(traffic.spare < 0)).rename({"load": "demand"})
    excess = (table["demand"] - table["capacity"]).alias("excess")
    table = table.insert_column(table.get_column_index("capacity") + 1, excess)
    return table.sort("excess", descending=True, maintain_order=True)


def shares_of_peaks(scenario: Scenario, per_min: int, share: float, least: int) -> list[Capacity]:
    """Modelled limits: a share of each place's busiest block, as scheduled.

    Sectors that only a detour crosses get one too, also if the scenario does not reroute.
    """
    kinds: tuple[Kind, ...] = ("departure", "arrival", "entry")
    counted = scenario.replace(
        capacities=[Capacity("*", k, 0, per_min) for k in kinds], reroute=True
    )
    traffic = Traffic(counted, as_scheduled(counted))
    peaks = np.maximum.reduceat(traffic.load, [series.offset for series in traffic.blocks.series])
    return [
        Capacity(*series[:2], max(least, math.ceil(share * peak - 1e-9)), per_min, basis="modelled")
        for series, peak in zip(traffic.blocks.series, peaks.tolist(), strict=True)
    ]
