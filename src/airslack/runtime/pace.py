"""How fast this machine is, for the time that a search must leave to what comes after it."""

import timeit
from functools import cache

REFERENCE_SECONDS = 0.12  # for the sample below, on a 2 GHz Xeon
SLOWNESS = 0.75, 3.0  # a shared machine's speed comes in bursts, so no more than this is believed
WORTH_MEASURING = 1.5  # seconds


def on_this_machine(seconds: float) -> float:
    """How long Python work takes here that took this long on the reference machine."""
    return seconds if seconds < WORTH_MEASURING else seconds * _slowness()


@cache
def _slowness() -> float:
    sample = timeit.timeit(lambda: sorted({str(k): k for k in range(5_000)}), number=40)
    return min(SLOWNESS[1], max(SLOWNESS[0], sample / REFERENCE_SECONDS))
