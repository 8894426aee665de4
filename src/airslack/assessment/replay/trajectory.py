"""The flights in the air. Times are seconds since the scenario's start."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

from airslack.live.flight_model import reached, seconds
from airslack.live.planner import Itinerary


class Trajectory:
    """`times` is the truth, in whole seconds. The planner hears of each once it is past."""

    def __init__(self, itinerary: Itinerary, take_off: int, pace: float) -> None:
        self._pace, self._reported, self._missed_before = pace, 1, False
        self.times = [take_off]
        self._fly(itinerary, take_off)

    def refit(self, itinerary: Itinerary, now: int) -> None:
        """Fly the rest by new windows. One that closed before the flight came stays missed."""
        self._missed_before |= any(closes <= now for closes in self._closes_missed())
        del self.times[bisect_right(self.times, now) :]
        self._fly(itinerary, now)

    def passed(self, now: int) -> list[int]:
        """The times at the nodes that it has passed since the last call."""
        first, self._reported = self._reported, bisect_right(self.times, now)
        return self.times[first : self._reported]

    @property
    def missed(self) -> bool:
        """Whether it reaches some window after its take-off too late."""
        return self._missed_before or any(True for _ in self._closes_missed())

    @property
    def detour(self) -> float:
        return self._pace * self.itinerary.detour

    @property
    def slowed(self) -> int:
        unhindered = seconds(self._pace * self.itinerary.elapsed[-1])
        return max(0, self.times[-1] - self.times[0] - int(unhindered))

    def _closes_missed(self) -> Iterator[float]:
        later = zip(self.times[1:], self.itinerary.closes[1:].tolist(), strict=True)
        return (closes for time, closes in later if time >= closes)

    def _fly(self, itinerary: Itinerary, now: int) -> None:
        self.itinerary, done = itinerary, len(self.times)
        legs = [later - before for before, later in pairwise(itinerary.elapsed.tolist())]
        times = [self.times[-1]]
        for leg, opens in zip(legs[done - 1 :], itinerary.opens[done:].tolist(), strict=True):
            times.append(reached(times[-1], leg, self._pace, max(opens, now)))
        self.times += seconds(times[1:]).tolist()
