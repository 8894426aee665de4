"""What each flight was told about its take-off, and what came of it."""

import numpy as np

from airslack.engine.problem.arrays import Flags, Ints, Records
from airslack.live.arrays import CLEARANCE, NEVER


class ClearanceLog:
    """It is kept by the replay, so that no policy counts its own misses and re-issues."""

    def __init__(self, count: int) -> None:
        self.last = np.zeros(count, dtype=CLEARANCE)  # even if it has been withdrawn since
        self.told = np.full(count, NEVER)  # when that was issued
        self.holds = np.zeros(count, dtype=np.bool_)
        self.lapsed_width = np.full(count, np.inf)  # of the narrowest that lapsed
        self.reissued = np.zeros(count, dtype=np.int64)

    def note(self, flights: Ints, clearances: Records, now: int) -> None:
        """A clearance that goes once it has opened has lapsed, which is a miss."""
        holds: Flags = clearances["closes"] < NEVER
        new = holds & (clearances != self.last[flights])
        gone = self.holds[flights] & (new | ~holds)
        for flight in flights[gone & (self.last["opens"][flights] <= now)].tolist():
            width = self.last["closes"][flight] - self.last["opens"][flight]
            self.lapsed_width[flight] = min(self.lapsed_width[flight], width)
        self.reissued[flights] += new & (self.told[flights] < NEVER)
        self.last[flights[new]], self.told[flights[new]] = clearances[new], now
        self.holds[flights] = holds

    def let_go(self, flight: int) -> None:
        """To be told that a slot is no longer needed is a re-issue too."""
        self.reissued[flight] += not self.holds[flight] and self.told[flight] < NEVER
