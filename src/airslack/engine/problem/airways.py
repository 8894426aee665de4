"""A scenario's routes as flat arrays of nodes and legs, with the limits that count at each."""

import numpy as np

from airslack.capacities.blocks import Blocks, Series
from airslack.capacities.paths import limits_at
from airslack.capacities.places import places_of
from airslack.engine.problem import arrays
from airslack.model.scenario import Columns, Scenario

_Span = tuple[int, int]  # of `series`


class Airways:
    """A route fixes origin and destination, so flows only decide which limits its nodes have.

    Nodes and legs are numbered as in the scenario's graph.

    Attributes:
        fewest, most: By route, how many nodes its paths have.
    """

    def __init__(self, scenario: Scenario, blocks: Blocks) -> None:
        settings, self.blocks, self.graph = scenario.settings, blocks, Columns(scenario).graph
        graph, tail, head = self.graph, self.graph.tail, self.graph.head
        self._spans: dict[tuple[Series, ...], _Span] = {(): (0, 0)}
        self._series: list[Series] = []
        origin, destination = graph.first_node[:-1], graph.first_node[1:] - 1
        fewest, most = (
            1 + graph.along(best, np.ones_like(tail)) for best in (np.minimum, np.maximum)
        )
        self.fewest, self.most = fewest[destination], most[destination]

        self.legs = legs = np.zeros(len(tail), dtype=arrays.LEG)
        legs["cost"] = graph.cost + settings.detour_weight * graph.lost
        legs["tail"] = tail - origin[graph.route[tail]]
        legs["detour"] = graph.earliest[tail] + graph.periods - graph.earliest[head]
        if settings.flexibility == "total":
            legs["width_loss"] = settings.max_window * (most[head] - most[tail] - 1)

        self.nodes = nodes = np.zeros(len(graph.route), dtype=arrays.NODE)
        nodes["earliest"] = graph.earliest
        nodes["first_leg"], nodes["end_leg"] = graph.first_arc[:-1], graph.first_arc[1:]
        self._places = places_of(graph.name)
        found, group = limits_at(
            blocks, self._places, origin[graph.route], destination[graph.route]
        )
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
        for leg in range(*self.graph.first_arc[node : node + 2]):
            before = self._places.names[self._places.codes[self.graph.tail[leg]]]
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
