"""An assignment as flat arrays: the vector form of counting its windows, and of their cost."""

from functools import cached_property

import numpy as np

from airslack.model.arrays import Coded, Flags, Floats, Ints, spread
from airslack.model.capacities.blocks import (
    EN_ROUTE,
    LANDING,
    TAKE_OFF,
    Blocks,
    Series,
    touched_range,
)
from airslack.model.capacities.places import places_of
from airslack.model.capacity import ALL_FLIGHTS
from airslack.model.flight_columns import Timings
from airslack.model.route import BETWEEN_NAMES
from airslack.model.scenario import Columns, Scenario
from airslack.model.solution import Assignment
from airslack.model.window_columns import WindowColumns


class Paths:
    """All windows, in the order of the scenario's flights and then in flying order."""

    def __init__(
        self, scenario: Scenario, size: Ints, node: Coded, first: Ints, last: Ints
    ) -> None:
        self.scenario, self._day = scenario, Columns(scenario)

        # For each flight. Where it does not fly, its ends mean nothing.
        self.size = size
        self.flies = self.size > 0
        self.landing = np.cumsum(self.size) - 1
        self.take_off = self.landing - self.size + 1

        # For each window.
        self.flight, self.seq = spread(np.zeros_like(self.size), self.size)
        self.node, self.first, self.last = node.compact(), first, last
        self.width = self.last - self.first + 1
        self.is_take_off = self.seq == 0
        self.is_landing = self.seq == self.size[self.flight] - 1
        self.place_names, self.place = places_of(self.node)

    @classmethod
    def of(cls, scenario: Scenario, windows: Assignment) -> "Paths":
        own = WindowColumns.of(windows).for_flights(Columns(scenario).flights.name)
        return cls(scenario, own.size, own.node, own.first, own.last)

    @classmethod
    def shortest(cls, scenario: Scenario, flies: Flags, take_off: Ints, width: Ints) -> "Paths":
        """`on_shortest_path` for the flagged flights, each with its own arguments."""
        graph, route = Columns(scenario).graph, Columns(scenario).route
        nodes, starts = graph.shortest_paths
        size = np.diff(starts)[route] * flies
        flight, step = spread(starts[route], size)
        first = take_off[flight] + graph.earliest[nodes[step]]
        last = first + width[flight] - 1
        return cls(scenario, size, graph.name.at(nodes[step]), first, last)

    @classmethod
    def as_scheduled(cls, scenario: Scenario) -> "Paths":
        """The day unplanned: each flight leaves on schedule, and passes a node in one period."""
        departure = Columns(scenario).timings.departure
        ones = np.ones_like(departure)
        return cls.shortest(scenario, ones > 0, departure, ones)

    def __len__(self) -> int:
        return len(self.flight)

    @property
    def timings(self) -> Timings:
        return self._day.timings

    @property
    def weight(self) -> Floats:
        """Of each flight."""
        return self._day.flights.weight

    @property
    def previous(self) -> Ints:
        """For each flight, the number of its aircraft's previous flight, or -1."""
        return self._day.flights.before

    @cached_property
    def on_route(self) -> Ints:
        """Each window's node in the scenario's graph; -1 if its flight's route has none such."""
        return self._day.graph.nodes(self._day.route[self.flight], self.node)

    @cached_property
    def arcs(self) -> Ints:
        """The graph's arc into each window; -1 at take-off, or if the route has none such."""
        tails = np.where(self.is_take_off, -1, np.roll(self.on_route, 1))
        return self._day.graph.arcs(tails, self.on_route)

    @cached_property
    def legs(self) -> tuple[Ints, Floats, Floats]:
        """The periods, lost minutes and cost of the leg into each window; 0 at take-off."""
        graph, arcs, flown = self._day.graph, self.arcs, ~self.is_take_off
        if len(astray := np.flatnonzero(flown & (arcs < 0))):
            flight, node = self._day.flights.name[self.flight[astray[0]]], self.node.at(astray)
            raise ValueError(f"the route of {flight} has no such leg to {node.cells()[0]}")
        return graph.periods[arcs] * flown, graph.lost[arcs] * flown, graph.cost[arcs] * flown

    @cached_property
    def elapsed_min(self) -> Floats:
        """The least flying time from take-off to each window, before rounding."""
        lost = np.cumsum(self.legs[1])
        lost -= lost[self.take_off[self.flight]]
        return np.asarray(self._day.graph.least[self.on_route] + lost)

    def published_names(self) -> list[str | None]:
        """For each flight, the published route that all its legs belong to, if there is one."""
        published, found = self._day.graph.published, list[str | None]([None] * len(self.size))
        if not any(published.names):
            return found
        names = [[*filter(None, map(str.strip, n.split(BETWEEN_NAMES)))] for n in published.names]
        codes = published.codes[self.arcs].tolist()
        for flight in np.flatnonzero(self.flies).tolist():
            first, *rest = codes[self.take_off[flight] + 1 : self.landing[flight] + 1]
            shared = (name for name in names[first] if all(name in names[leg] for leg in rest))
            found[flight] = next(shared, None)
        return found

    def as_columns(self) -> WindowColumns:
        return WindowColumns(self._day.flights.name, self.size, self.node, self.first, self.last)


class Counts:
    """Each pair of a `window` and a `series` that counts it, in the order of `Blocks.counting`."""

    def __init__(self, paths: Paths, blocks: Blocks) -> None:
        own = paths.take_off, paths.landing, blocks.airlines.codes
        places = Coded(paths.place_names, paths.place)
        self.window, self.series = counted(blocks, places, *(each[paths.flight] for each in own))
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


def limits_at(
    blocks: Blocks, places: Coded, take_off: Ints, landing: Ints, airline: Ints
) -> tuple[list[tuple[Series, ...]], Ints]:
    """`Blocks.at` for the nodes of paths or routes, each with the first and last node of its own.

    `airline` is each node's number in `Blocks.airlines`. It is asked once for all nodes that it
    cannot tell apart. Returns its answers, and each node's.
    """
    names, place, size = *places, len(places.names)
    with_flows = {series.location for series in blocks.series if series.flow != ALL_FLIGHTS}
    ends_matter = {at for name in with_flows for at in blocks.places.members(name)}
    origin, destination, node = place[take_off], place[landing], np.arange(len(place))
    matters = np.array([name in ends_matter for name in names], dtype=np.bool_)[place]
    role = np.where(node == take_off, 0, 1 + (node == landing))
    airlines = blocks.airlines.names
    flow = (origin * size + destination) * len(airlines) + airline
    key = (matters * flow * size + place) * 3 + role
    _, samples, group = np.unique(key, return_index=True, return_inverse=True)
    columns = place, role, origin, destination, airline
    rows = np.stack([column[samples] for column in columns], 1).tolist()
    kinds = TAKE_OFF, EN_ROUTE, LANDING
    found = [
        blocks.at(names[at], kinds[k], names[a], names[b], airlines[c]) for at, k, a, b, c in rows
    ]
    return found, group


def counted(
    blocks: Blocks, places: Coded, take_off: Ints, landing: Ints, airline: Ints
) -> tuple[Ints, Ints]:
    """Each pair of a path's node and a series that counts it. The arguments are `limits_at`'s."""
    names, place, size = *places, len(places.names)
    found, group = limits_at(blocks, places, take_off, landing, airline)
    number_of = {series.offset: number for number, series in enumerate(blocks.series)}
    numbers = np.array([number_of[s.offset] for own in found for s in own], dtype=np.int64)
    sizes = np.array([len(own) for own in found], dtype=np.int64)
    node, index = spread((np.cumsum(sizes) - sizes)[group], sizes[group])
    series = numbers[index]
    if not any(s.kind == "entry" and s.location in blocks.places.areas for s in blocks.series):
        return node, series

    onward = np.flatnonzero((node < landing[node]) & (node > take_off[node] + 1))
    steps, step = np.unique(series[onward] * size + place[node[onward] - 1], return_inverse=True)
    enters = [blocks.counts_entry_from(blocks.series[k // size], names[k % size]) for k in steps]
    kept = np.ones(len(node), dtype=np.bool_)
    kept[onward] = np.array(enters, dtype=np.bool_)[step]
    return node[kept], series[kept]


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
    costs = np.nan_to_num(paths.timings.cancel_cost)
    costs[flying] = paths.weight[flying] * (cost_at_ends(paths, flying, *ends) + on_legs)
    return costs
