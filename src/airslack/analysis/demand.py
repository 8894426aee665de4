"""The schedule before any planning: where it exceeds capacity."""

import numpy as np
import polars as pl

from airslack.analysis.traffic import Traffic, as_scheduled
from airslack.files.plan_folder import plan_table
from airslack.model.scenario import Scenario


def demand(scenario: Scenario) -> pl.DataFrame:
    """The blocks over capacity if all flights left on schedule by the shortest way; worst first."""
    traffic = Traffic(scenario, as_scheduled(scenario))
    table = plan_table(
        "overloads", [traffic.row(number) for number in np.flatnonzero(traffic.spare < 0).tolist()]
    )
    table = table.rename({"load": "demand"}).with_columns(
        excess=pl.col("demand") - pl.col("capacity")
    )
    return table.sort("excess", descending=True, maintain_order=True)
