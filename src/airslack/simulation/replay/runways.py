"""The queues for take-off. Times are whole seconds since the scenario's start."""

import heapq
from bisect import insort
from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from airslack.solvers.engine.problem.arrays import Floats, Ints


@dataclass(slots=True)
class _Queued:
    flight: int
    let_go: int
    time: int  # of its take-off, as the queue stands
    width: float  # of its window or slot
    closes: float


class Runways:
    """Each flight that is let go brings a time for take-off to its airport's queue.

    With `priority`, the flight with the narrowest window takes the first of those times. Those
    that it passes each slip by a place, unless that would take them out of their own windows. The
    times themselves stay, so what one flight gains, others at that airport lose.
    """

    def __init__(self, airports: Ints, priority: bool) -> None:
        self._airports, self._priority = airports.tolist(), priority
        self._queues: dict[int, list[_Queued]] = defaultdict(list)  # in order of time
        self._times: list[tuple[int, int]] = []  # a heap, with the airport of each

    def __len__(self) -> int:
        return len(self._times)

    def join(
        self, flights: Ints, let_go: Ints, times: Ints, widths: Floats, closes: Floats
    ) -> None:
        for row in zip(
            *(c.tolist() for c in (flights, let_go, times, widths, closes)), strict=True
        ):
            queued, airport = _Queued(*row), self._airports[row[0]]
            insort(self._queues[airport], queued, key=attrgetter("time"))
            heapq.heappush(self._times, (queued.time, airport))

    def leaving(self, before: int) -> tuple[Ints, Ints]:
        """The flights that take off before this time, and when, in order."""
        found = []
        while self._times and self._times[0][0] < before:
            queue = self._queues[heapq.heappop(self._times)[1]]
            if self._priority:
                _bring_forward(queue)
            found.append((queue[0].flight, queue.pop(0).time))
        flights, times = np.array(found, dtype=np.int64).reshape(-1, 2).T.copy()
        return flights, times


def _bring_forward(queue: list[_Queued]) -> None:
    """Give the first time to the narrowest window that can have it."""
    head = queue[0]
    ready = [k for k, each in enumerate(queue) if each.let_go <= head.time]
    place = min(ready, key=lambda k: queue[k].width)
    urgent, free, slips = queue[place], place, []
    for k in reversed(range(place)):
        if queue[k].width > urgent.width and queue[free].time < queue[k].closes:
            slips.append((k, free))
            free = k
    if place and not free:
        times = [each.time for each in queue]
        for k, later in slips:
            queue[later], queue[k] = queue[k], queue[later]
        for each, time in zip(queue, times, strict=True):
            each.time = time
