"""How fast this machine is, for the time that a search must leave to what comes after it."""

import timeit
from functools import cache

REFERENCE_SECONDS = 2.6e-3  # for the sample below, on a 2 GHz Xeon
MOST_SLOWNESS = 3.0  # beyond this, the sample was more likely interrupted than slow


@cache
def slowness() -> float:
    """How long Python takes here, against the machine on which such times were measured."""
    samples = timeit.repeat(lambda: sorted({str(k): k for k in range(5_000)}), repeat=9, number=1)
    return min(MOST_SLOWNESS, sorted(samples)[2] / REFERENCE_SECONDS)
