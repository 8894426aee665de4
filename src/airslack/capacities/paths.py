"""An assignment as flat arrays: the vector form of counting its windows, and of their cost."""

from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from airslack.capacities.blocks import EN_ROUTE, LANDING, TAKE_OFF, Blocks, touched_range
from airslack.model.capacity import ALL_FLIGHTS
from airslack.model.route import Arc, location_of
from airslack.model.scenario import Scenario
from airslack.model.solution import Assignment

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def spread(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """The members of the ranges with these starts and sizes: each one's range, and its value."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, (starts - np.cumsum(sizes) + sizes)[owner] + np.arange(len(owner))


def _ints(values: list[int]) -> Ints:
    return np.array(values, dtype=np.int64)


class Timings(NamedTuple):
    """The fields of `Timing` that are periods, with an element for each flight."""

    departure: Ints
    shortest: Ints
    departure_due: Ints
    arrival_due: Ints
    max_delay: Ints
    turnaround: Ints
    min_window: Ints


class Paths:
    """All windows, in the order of the scenario's flights and then in flying order."""

    def __init__(
        self, scenario: Scenario, size: Ints, node: Ints, names: list[str], first: Ints, last: Ints
    ) -> None:
        self.scenario = scenario

        # For each flight. Where it does not fly, its ends mean nothing.
        self.size = size
        self.flies = self.size > 0
        self.landing = np.cumsum(self.size) - 1
        self.take_off = self.landing - self.size + 1

        # For each window.
        self.flight, self.seq = spread(np.zeros_like(self.size), self.size)
        self.node, self.first, self.last = node, first, last
        self.width = self.last - self.first + 1
        self.is_take_off = self.seq == 0
        self.is_landing = self.seq == self.size[self.flight] - 1
        places: dict[str, int] = {}
        place_of = [places.setdefault(location_of(name), len(places)) for name in names]
        self.place = _ints(place_of)[self.node]
        self.node_names, self.place_names = names, list(places)

    @classmethod
    def of(cls, scenario: Scenario, windows: Assignment) -> "Paths":
        paths = [windows.get(flight.name, ()) for flight in scenario.flights]
        flat, names = list(chain.from_iterable(paths)), dict[str, int]()
        node = _ints([names.setdefault(window[0], len(names)) for window in flat])
        first, last = _ints([window[1] for window in flat]), _ints([window[2] for window in flat])
        return cls(scenario, _ints([len(path) for path in paths]), node, list(names), first, last)

    def shortest(self, flies: Flags, take_off: Ints, width: Ints) -> "Paths":
        """`on_shortest_path` for the flagged flights of this scenario, each with its arguments."""
        flights, networks = self.scenario.flights, self.scenario.networks
        routes, names = dict[str, int](), dict[str, int]()
        chosen = np.flatnonzero(flies)
        route = _ints([routes.setdefault(flights[k].route, len(routes)) for k in chosen.tolist()])
        ways = [(networks[name], networks[name].shortest_path()) for name in routes]
        node = _ints([names.setdefault(n.nodes[k], len(names)) for n, way in ways for k in way])
        flown = _ints([network.earliest[k] for network, way in ways for k in way])
        lengths, size = _ints([len(way) for _, way in ways]), np.zeros_like(self.size)
        size[chosen] = lengths[route]
        owner, step = spread((np.cumsum(lengths) - lengths)[route], lengths[route])
        first = take_off[chosen[owner]] + flown[step]
        last = first + width[chosen[owner]] - 1
        return Paths(self.scenario, size, node[step], list(names), first, last)

    def __len__(self) -> int:
        return len(self.flight)

    @cached_property
    def timings(self) -> Timings:
        known = self.scenario.timings.values()
        return Timings(*(np.array([getattr(t, key) for t in known]) for key in Timings._fields))

    @cached_property
    def weight(self) -> Floats:
        """Of each flight."""
        return np.array([flight.weight for flight in self.scenario.flights], dtype=np.float64)

    @cached_property
    def previous(self) -> Ints:
        """For each flight, the number of its aircraft's previous flight, or -1."""
        flights = self.scenario.flights
        number_of = {flight.name: number for number, flight in enumerate(flights)}
        return np.array([number_of.get(flight.previous or "", -1) for flight in flights])

    @cached_property
    def legs(self) -> tuple[Ints, Floats, Floats]:
        """The periods, lost minutes and cost of the leg into each window; 0 at take-off."""
        arcs: list[Arc] = []
        names = (self.node_names[node] for node in self.node.tolist())
        for flight, size in zip(self.scenario.flights, self.size.tolist(), strict=True):
            nodes, _, incoming = self.scenario.networks[flight.route]
            head = 0
            for node in islice(names, size):
                tail, head = head, nodes.index(node, head)
                for arc in incoming[head] if head else ((0, 0, 0.0, 0.0),):
                    if arc[0] == tail:
                        arcs.append(arc)
                        break
                else:
                    raise ValueError(f"the route of {flight.name} has no such leg to {node}")
        table = np.fromiter(chain.from_iterable(arcs), np.float64).reshape(-1, 4)
        return table[:, 1].astype(np.int64), table[:, 2], table[:, 3]


class Counts:
    """Each pair of a `window` and a `series` that counts it, in the order of `Blocks.counting`."""

    def __init__(self, paths: Paths, blocks: Blocks) -> None:
        self.window, self.series = _pairs(paths, blocks)
        self._flight, self._blocks = paths.flight[self.window], len(blocks)
        shapes = [
            (s.length, s.step, s.begin, s.offset, s.size, s.kind == "occupancy")
            for s in blocks.series
        ]
        self._shapes = np.array(shapes, dtype=np.int64).reshape(-1, 6).T
        self.is_occupancy: Flags = self._shapes[-1][self.series] > 0
        # The periods that are counted: a stay in a sector lasts until the next window closes.
        self.first = paths.first[self.window]
        self.last = paths.last[self.window + self.is_occupancy]
        self.low, self.high = self.touched(slice(None), self.first, self.last)

    @cached_property
    def repeats(self) -> Ints:
        """For each count, how often its flight counts in its series."""
        key = self._flight * self._shapes.shape[1] + self.series
        _, group, sizes = np.unique(key, return_inverse=True, return_counts=True)
        return np.asarray(sizes[group])

    def touched(self, counts: Ints | slice, first: Ints, last: Ints) -> tuple[Ints, Ints]:
        """`Series.touched` for these counts: the first block, and the one after the last."""
        length, step, begin, offset, size, _ = self._shapes[:, self.series[counts]]
        low, high = touched_range(begin, length, step, first, last)
        low = low.clip(0, size)
        return offset + low, offset + high.clip(low, size)

    def load(self) -> Ints:
        """The counts in each block."""
        return self._added_up(self.low, self.high)

    def load_if(self, first: Ints, last: Ints) -> Ints:
        """The counts in each block, if the windows ran from `first` to `last`."""
        spans = first[self.window], last[self.window + self.is_occupancy]
        return self._added_up(*self.touched(slice(None), *spans))

    def _added_up(self, low: Ints, high: Ints) -> Ints:
        begun, ended = (np.bincount(end, minlength=self._blocks + 1) for end in (low, high))
        return np.cumsum(begun - ended)[:-1]


def _pairs(paths: Paths, blocks: Blocks) -> tuple[Ints, Ints]:
    """`Blocks` is asked once for all the windows that it cannot tell apart."""
    names, place, size = paths.place_names, paths.place, len(paths.place_names)
    with_flows = {series.location for series in blocks.series if series.flow != ALL_FLIGHTS}
    ends_matter = {at for name in with_flows for at in blocks.places.members(name)}
    origin, destination = (place[ends[paths.flight]] for ends in (paths.take_off, paths.landing))
    matters = np.array([name in ends_matter for name in names], dtype=np.bool_)[place]
    role = np.where(paths.is_take_off, 0, 1 + paths.is_landing)
    key = (matters * (origin * size + destination) * size + place) * 3 + role
    _, samples, group = np.unique(key, return_index=True, return_inverse=True)
    number_of = {series.offset: number for number, series in enumerate(blocks.series)}
    found = [
        blocks.at(names[at], (TAKE_OFF, EN_ROUTE, LANDING)[kinds], names[start], names[end])
        for at, kinds, start, end in np.stack([place, role, origin, destination], 1)[
            samples
        ].tolist()
    ]
    numbers = np.array([number_of[s.offset] for own in found for s in own], dtype=np.int64)
    sizes = np.array([len(own) for own in found], dtype=np.int64)
    window, index = spread((np.cumsum(sizes) - sizes)[group], sizes[group])
    series = numbers[index]
    if not paths.scenario.areas:
        return window, series

    onward = np.flatnonzero((role[window] == 1) & (paths.seq[window] > 1))
    steps, step = np.unique(series[onward] * size + place[window[onward] - 1], return_inverse=True)
    enters = [blocks.counts_entry_from(blocks.series[k // size], names[k % size]) for k in steps]
    counted = np.ones(len(window), dtype=np.bool_)
    counted[onward] = np.array(enters, dtype=np.bool_)[step]
    return window[counted], series[counted]


def cost_at_ends(
    paths: Paths, flights: Ints, off_first: Ints, off_last: Ints, on_first: Ints, on_last: Ints
) -> Floats:
    """What these take-off and landing windows would cost these flights, before their weights."""
    settings, timings = paths.scenario.settings, paths.timings
    late_off = (off_last - timings.departure_due[flights]).clip(min=0)
    late_on = (on_last - timings.arrival_due[flights]).clip(min=0)
    cost: Floats = (
        late_off ** float(settings.departure_exponent)
        + late_on ** float(settings.arrival_exponent)
        + float(settings.airborne_weight) * (on_first - off_first - timings.shortest[flights])
        + float(settings.ground_weight) * (off_first - timings.departure[flights]).clip(min=0)
    )
    return cost


def delay_costs(paths: Paths) -> Floats:
    """Each flight's share of the step 1 objective."""
    scenario, flying = paths.scenario, np.flatnonzero(paths.flies)
    off, on = paths.take_off[flying], paths.landing[flying]
    _, lost, charge = paths.legs
    on_legs = np.add.reduceat(scenario.settings.detour_weight * lost + charge, off)
    ends = paths.first[off], paths.last[off], paths.first[on], paths.last[on]
    costs = np.array([t.cancel_cost or 0 for t in scenario.timings.values()], dtype=np.float64)
    costs[flying] = paths.weight[flying] * (cost_at_ends(paths, flying, *ends) + on_legs)
    return costs
