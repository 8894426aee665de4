"""What each flight was told about its take-off, and what came of it."""

import numpy as np

from airslack.simulation.live.arrays import CLEARANCE, NEVER
from airslack.solvers.engine.problem.arrays import Flags, Ints, Records


class ClearanceLog:
    """It is kept by the replay, so that no policy counts its own misses and re-issues."""

    def __init__(self, count: int) -> None:
        self.last = np.zeros(count, dtype=CLEARANCE)  # even if it has been withdrawn since
        self.told = np.full(count, NEVER)  # when that was issued
        self.holds = np.zeros(count, dtype=np.bool_)
        self.lapsed_width = np.full(count, np.inf)  # of the narrowest that lapsed
        self.reissued = np.zeros(count, dtype=np.int64)

    def note(self, flights: Ints, clearances: Records, now: Ints | int) -> None:
        """A clearance that goes once it has opened has lapsed, which is a miss."""
        holds: Flags = clearances["closes"] < NEVER
        last = self.last[flights]
        new = holds & (clearances != last)
        lapsed = self.holds[flights] & (new | ~holds) & (last["opens"] <= now)
        width = np.where(lapsed, last["closes"] - last["opens"], np.inf)
        self.lapsed_width[flights] = np.minimum(self.lapsed_width[flights], width)
        self.reissued[flights] += new & (self.told[flights] < NEVER)
        self.last[flights[new]], self.holds[flights] = clearances[new], holds
        self.told[flights] = np.where(new, now, self.told[flights])

    def let_go(self, flights: Ints) -> None:
        """To be told that a slot is no longer needed is a re-issue too."""
        self.reissued[flights] += ~self.holds[flights] & (self.told[flights] < NEVER)
