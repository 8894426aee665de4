"""How the variables of the paper's program are numbered.

A *stop* is one node of one flight's route. Each has an "opened by" and a "closed by" variable for
every period of its range, which count as 0 before the range and keep their last value after it.
"""

import numpy as np
from numpy.typing import NDArray

from airslack.model.arrays import spread
from airslack.model.route import Network
from airslack.model.scenario import Scenario
from airslack.model.solution import Window
from airslack.solvers.linear.linear_model import ZERO, Indices, LinearModel


def _is_layered(network: Network) -> bool:
    """Whether the nodes used settle the legs used, as (9) to (14) assume."""
    depth = [0]
    for legs in network.incoming[1:]:
        depth.append(depth[legs[0][0]] + 1)
        if any(depth[tail] + 1 != depth[-1] for tail, *_ in legs):
            return False
    return True


class Stops:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.settings, self.model = scenario, scenario.settings, LinearModel()
        first, length, legs, layered, narrowest, prices = [], [], [], [], [], []
        self.node: list[str] = []
        origins = []
        for flight in scenario.flights:
            network, timing = scenario.networks[flight.route], scenario.timings[flight.name]
            origins.append(base := len(self.node))
            self.node += network.nodes
            first += [timing.departure + periods for periods in network.earliest]
            length += [self.settings.on_time + timing.max_delay] * len(network.nodes)
            layered += [_is_layered(network)] * len(network.nodes)
            narrowest += [timing.min_window] * len(network.nodes)
            prices += [
                flight.weight * (self.settings.detour_weight * lost + cost)
                for into in network.incoming
                for _, _, lost, cost in into
            ]
            legs += [
                (base + t, base + h, p)
                for h, into in enumerate(network.incoming)
                for t, p, *_ in into
            ]
        self.first, self.length, self.layered = np.array(first), np.array(length), np.array(layered)
        self.origin = np.array(origins)
        self.destination = np.append(self.origin[1:], len(first)) - 1
        self.tail, self.head, self.leg_time = np.array(legs).T
        self.min_window, self.leg_cost = np.array(narrowest), np.array(prices, dtype=float)
        self.stops = np.arange(len(first))
        self.start = np.cumsum(self.length) - self.length  # of each stop, among (stop, time) pairs
        self.stop, self.time = self._periods_of(self.stops)[1:]

    def _periods_of(self, stops: Indices) -> tuple[Indices, Indices, Indices]:
        """For every period of each stop: its position in `stops`, the stop, and the period."""
        position, period = spread(self.first[stops], self.length[stops])
        return position, stops[position], period

    def _pair(self, stop: Indices, time: Indices) -> Indices:
        offset = np.minimum(time - self.first[stop], self.length[stop] - 1)
        return np.where(offset < 0, ZERO, self.start[stop] + offset)

    def opened(self, stop: Indices, time: Indices) -> Indices:
        return self._pair(stop, time)

    def closed(self, stop: Indices, time: Indices) -> Indices:
        pair = self._pair(stop, time)
        return np.where(pair == ZERO, ZERO, pair + len(self.stop))

    def used(self, stop: Indices) -> Indices:
        return self.closed(stop, self.first[stop] + self.length[stop])

    def windows(self, values: NDArray[np.float64]) -> dict[str, list[Window]]:
        pairs, last = len(self.stop), self.first + self.length
        opens, closes = (
            last - np.add.reduceat(np.rint(values[k : k + pairs]).astype(int), self.start)
            for k in (0, pairs)
        )
        ends = zip(self.scenario.flights, self.origin, self.destination + 1, strict=True)
        return {
            flight.name: [
                Window(self.node[s], int(opens[s]), int(closes[s]))
                for s in range(a, b)
                if opens[s] < last[s]
            ]
            for flight, a, b in ends
        }

    def variable_names(self) -> list[str]:
        """wi_F_J_T and wf_F_J_T: flight's row, node in flying order, period within its range."""
        flight = np.searchsorted(self.origin, self.stop, side="right")
        node, period = self.stop - self.origin[flight - 1], self.time - self.first[self.stop]
        suffixes = [f"{f}_{j}_{t}" for f, j, t in zip(flight, node, period, strict=True)]
        names = [f"{end}_{suffix}" for end in ("wi", "wf") for suffix in suffixes]
        return names + [f"aux_{index}" for index in range(self.model.size - len(names))]
