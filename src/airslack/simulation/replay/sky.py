"""The flights in the air. Times are whole seconds since the scenario's start."""

import numpy as np

from airslack.model.arrays import spread, starts_of
from airslack.simulation.live.arrays import ALWAYS, NEVER
from airslack.simulation.live.flight_model import loss, seconds, share_lost
from airslack.simulation.live.planner import Trajectories
from airslack.simulation.replay.world import World
from airslack.solvers.engine.problem.arrays import Ints


class Sky:
    """`times` is the truth. The planner hears of each once it is past.

    Attributes:
        first, size: By flight: its first node, and how many it has. Before take-off it has none.
        slowed: By flight, the time that it loses for its targets.
        times, node, elapsed, opens, closes: By node. The last four are as in `Trajectories`.
    """

    def __init__(self, world: World, most_nodes: Ints) -> None:
        self._world, self.first = world, starts_of(most_nodes)[:-1]
        self._flight, seq = spread(np.zeros_like(most_nodes), most_nodes)
        self.size, self.slowed = np.zeros((2, len(most_nodes)), dtype=np.int64)
        self.times, self.node = np.full((2, len(seq)), int(NEVER))
        self.elapsed, self.opens, self.closes = np.zeros((3, len(seq)))
        self._unheard = seq > 0

    def take_off(self, flights: Ints, times: Ints, paths: Trajectories) -> None:
        at, off = self.first[flights][paths.owner] + paths.seq, times[paths.owner]
        self.size[flights] = np.bincount(paths.owner)
        self.node[at], self.elapsed[at] = paths.node, paths.elapsed
        self.opens[at], self.closes[at] = paths.opens, paths.closes
        legs = np.diff(paths.elapsed, prepend=0) * (paths.seq > 0)
        paces = self._world.paces(flights[paths.owner], off + paths.elapsed - legs)
        flown = np.cumsum(legs * paces)
        self.times[at] = off + seconds(flown - flown[paths.seq == 0][paths.owner])

    def guide(self, flights: Ints, now: int, paths: Trajectories) -> None:
        """They fly on by these targets and windows. A window that has closed stays as it was."""
        owner, at = paths.owner, self.first[flights][paths.owner] + paths.seq
        times, aims = self.times[at], paths.target > ALWAYS
        due, lost = np.zeros((2, len(flights)))
        due[owner[aims]], errors = times[aims], self._world.target_error[flights[owner[aims]]]
        lost[owner[aims]] = loss(now, times[aims], paths.target[aims] + errors)
        self.times[at] += seconds(lost[owner] * share_lost(now, due[owner], times))
        self.slowed[flights] += seconds(lost)
        ahead = (times > now) & (self.closes[at] > now)
        self.opens[at[ahead]], self.closes[at[ahead]] = paths.opens[ahead], paths.closes[ahead]

    def nodes(self, flights: Ints) -> tuple[Ints, Ints]:
        """Those of these flights: each one's place among the flights, and its number."""
        return spread(self.first[flights], self.size[flights])

    def last(self, flights: Ints) -> Ints:
        """The node at which each lands."""
        return np.asarray(self.first[flights] + self.size[flights] - 1)

    def any_flying(self, now: int) -> bool:
        return bool(((self.times > now) & (self.times < NEVER)).any())

    def passed(self, now: int) -> tuple[Ints, Ints]:
        """The flight and the time of each node that was passed since the last call."""
        at = np.flatnonzero(self._unheard & (self.times <= now))
        self._unheard[at] = False
        return self._flight[at], self.times[at]
