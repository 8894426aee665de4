"""One flight in the air. Times are whole seconds since the scenario's start."""

from bisect import bisect_right
from itertools import accumulate, pairwise

from airslack.model.route import Network

Windows = list[tuple[int, int, int]]  # the node's number, the first period and the last


class Trajectory:
    """`times` is the truth. The planner may know only what `counted` and `expected` give.

    If `bound`, the flight slows down to reach no window before it opens. It cannot speed up.
    """

    def __init__(
        self, network: Network, path: Windows, period: int, take_off: int, pace: float, bound: bool
    ) -> None:
        self.path, self._period, self._bound = path, period, bound
        nodes = [node - path[0][0] for node, _, _ in path]
        self.legs = [
            period * next(arc[1] for arc in network.incoming[head] if arc[0] == tail)
            for tail, head in pairwise(nodes)
        ]
        flown = [round(pace * elapsed) for elapsed in accumulate(self.legs, initial=0)]
        self.times = self._onward([take_off], [b - a for a, b in pairwise(flown)], take_off)
        self.slowed = self.times[-1] - take_off - flown[-1]
        self.detour = flown[-1] - round(pace * period * network.shortest)

    @property
    def missed(self) -> bool:
        """Whether it reaches some window after its close."""
        late = (t // self._period > w[2] for t, w in zip(self.times, self.path, strict=True))
        return self._bound and any(late)

    def expected(self, now: int) -> list[int]:
        """The times at the nodes that it has passed, and from there on at the planned pace."""
        return self._onward(self.times[: bisect_right(self.times, now)], self.legs, now)

    def counted(self, now: int) -> Windows:
        """The windows ahead that it can still make, and else the periods in which it is due."""
        path = []
        for time, truth, (node, first, last) in zip(
            self.expected(now), self.times, self.path, strict=True
        ):
            due = time // self._period
            kept = self._bound and truth > now and due <= last
            path.append((node, first, last) if kept else (node, due, due))
        return path

    def _onward(self, times: list[int], legs: list[int], now: int) -> list[int]:
        for leg, (_, first, _) in zip(legs[len(times) - 1 :], self.path[len(times) :], strict=True):
            times.append(max(times[-1] + leg, now, first * self._period if self._bound else now))
        return times
