"""A scenario's routes as flat arrays of nodes and legs, with the limits that count at each."""

import numpy as np

from airslack.model.arrays import spread, starts_of
from airslack.model.capacities.blocks import Blocks, Series
from airslack.model.capacities.paths import limits_at
from airslack.model.capacities.places import places_of
from airslack.model.scenario import Columns, Scenario
from airslack.solvers.engine.problem import arrays

_Span = tuple[int, int]  # of `series`


class Airways:
    """A route fixes origin and destination, so flows only decide which limits its nodes have.

    Nodes and legs are numbered as in the scenario's graph. After them comes a copy of a route for
    each airline on it that has limits of its own.

    Attributes:
        fewest, most: By route, how many nodes its paths have.
        first_node: By flight, in the scenario's order.
        graph_node: By node, the one in the graph that it is, or is a copy of.
    """

    def __init__(self, scenario: Scenario, blocks: Blocks) -> None:
        settings, self.blocks, day = scenario.settings, blocks, Columns(scenario)
        graph, tail, head = day.graph, day.graph.tail, day.graph.head
        self._spans: dict[tuple[Series, ...], _Span] = {(): (0, 0)}
        self._series: list[Series] = []
        fewest, most = (
            1 + graph.along(best, np.ones_like(tail)) for best in (np.minimum, np.maximum)
        )
        self.fewest, self.most = fewest[graph.first_node[1:] - 1], most[graph.first_node[1:] - 1]

        flown = blocks.airlines.codes * len(graph) + day.route
        copies = np.union1d(np.arange(len(graph)), flown)
        airline, route = np.divmod(copies, len(graph))
        starts = starts_of(sizes := np.diff(graph.first_node)[route])
        self.first_node = starts[np.searchsorted(copies, flown)]
        copy, self.graph_node = spread(graph.first_node[route], sizes)
        arcs = np.diff(graph.first_arc)[self.graph_node]
        arc, first_leg = spread(graph.first_arc[self.graph_node], arcs)[1], starts_of(arcs)

        legs = np.zeros(len(tail), dtype=arrays.LEG)
        legs["cost"] = graph.cost + settings.detour_weight * graph.lost
        legs["tail"] = tail - graph.first_node[graph.route[tail]]
        legs["detour"] = graph.earliest[tail] + graph.periods - graph.earliest[head]
        if settings.flexibility == "total":
            legs["width_loss"] = settings.max_window * (most[head] - most[tail] - 1)
        self.legs, self._origin = legs[arc], starts[copy]

        self.nodes = nodes = np.zeros(len(copy), dtype=arrays.NODE)
        nodes["earliest"] = graph.earliest[self.graph_node]
        nodes["first_leg"], nodes["end_leg"] = first_leg[:-1], first_leg[1:]
        self._places = places_of(graph.name).at(self.graph_node)
        ends = self._origin, starts[copy + 1] - 1
        found, group = limits_at(blocks, self._places, *ends, airline[copy])
        for column, stays in (("series", False), ("occupancy", True)):
            own = (tuple(s for s in each if (s.kind == "occupancy") == stays) for each in found)
            spans = np.array([*map(self._span, own)])[group]
            nodes[f"first_{column}"], nodes[f"end_{column}"] = spans.T
        in_area = [
            any(s.kind == "entry" and s.location in scenario.areas for s in f) for f in found
        ]
        for node in np.flatnonzero(np.array(in_area)[group]).tolist():
            self._count_by_leg(node, [s for s in found[group[node]] if s.kind == "entry"])
        series = [(s.begin, s.length, s.step, s.offset) for s in self._series]
        self.series = np.array(series, dtype=arrays.SERIES)

    def _count_by_leg(self, node: int, entries: list[Series]) -> None:
        """Move to the legs those of a node's limits that only some of them enter."""
        entered = {}
        for leg in range(self.nodes["first_leg"][node], self.nodes["end_leg"][node]):
            tail = self._origin[node] + self.legs["tail"][leg]
            before = self._places.names[self._places.codes[tail]]
            from_origin = not self.legs["tail"][leg]
            entered[leg] = [
                s for s in entries if from_origin or self.blocks.counts_entry_from(s, before)
            ]
        always = tuple(s for s in entries if all(s in own for own in entered.values()))
        self.nodes["first_series"][node], self.nodes["end_series"][node] = self._span(always)
        for leg, own in entered.items():
            span = self._span(tuple(series for series in own if series not in always))
            self.legs["first_series"][leg], self.legs["end_series"][leg] = span

    def _span(self, series: tuple[Series, ...]) -> _Span:
        if (span := self._spans.get(series)) is None:
            span = self._spans[series] = len(self._series), len(self._series) + len(series)
            self._series += series
        return span
