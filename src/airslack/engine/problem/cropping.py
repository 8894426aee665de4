"""An instance without the blocks that its flights cannot reach."""

import numpy as np

from airslack.capacities.blocks import touched_range
from airslack.engine.problem.arrays import Instance, Ints, spans


def cropped(instance: Instance, blocks: int) -> tuple[Instance, Ints]:
    """The instance with its blocks numbered anew, and the old number of each.

    No flight may have standing windows. Every search passes over all blocks many times, which
    is most of its work when the flights fill a few hours of a long day.
    """
    flights, series = instance.flights, instance.series.copy()
    first, last = flights["departure"].min(), (flights["land_by"] + flights["shortest"]).max()
    offsets, one_of_each, which = np.unique(series["offset"], True, True)
    own, sizes = series[one_of_each], np.diff(offsets, append=blocks)
    low, high = touched_range(own["begin"], own["length"], own["step"], first, last)
    low = (low - 1).clip(0, sizes)  # the kernels want one block that is over before the first
    high = high.clip(low, sizes)
    series["begin"] += series["step"] * low[which]
    series["offset"] = (np.cumsum(high - low) - (high - low))[which]
    return instance._replace(series=series), spans(offsets + low, offsets + high)
