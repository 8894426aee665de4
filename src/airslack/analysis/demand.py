"""The schedule before any planning: where it exceeds capacity."""

import numpy as np
import polars as pl

from airslack.analysis.traffic import Traffic, as_scheduled
from airslack.model.scenario import Scenario


def demand(scenario: Scenario) -> pl.DataFrame:
    """Find where capacity is exceeded if all flights leave on schedule by the shortest way.

    Args:
        scenario: The day, before any planning.

    Returns:
        A row for each block over capacity, with its `demand` and `excess`. The worst come first.
    """
    traffic = Traffic(scenario, as_scheduled(scenario))
    table = traffic.table(np.flatnonzero(traffic.spare < 0)).rename({"load": "demand"})
    excess = (table["demand"] - table["capacity"]).alias("excess")
    table = table.insert_column(table.get_column_index("capacity") + 1, excess)
    return table.sort("excess", descending=True, maintain_order=True)
