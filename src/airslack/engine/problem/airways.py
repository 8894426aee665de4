"""A scenario's routes as flat arrays of nodes and legs, with the limits that count at each."""

from typing import NamedTuple

import numpy as np

from airslack.capacities.blocks import EN_ROUTE, LANDING, TAKE_OFF, Blocks, Series
from airslack.engine.problem import arrays
from airslack.model.capacity import ALL_FLIGHTS
from airslack.model.route import Network, location_of
from airslack.model.scenario import Scenario

_Span = tuple[int, int]  # of `series`
_NONE = (0, 0)


class Extent(NamedTuple):
    """Where a route lies among the nodes, and how many nodes its paths have."""

    first_node: int
    nodes: int
    fewest: int
    most: int


class Airways:
    """A route fixes origin and destination, so flows only decide which limits its nodes have."""

    def __init__(self, scenario: Scenario, blocks: Blocks) -> None:
        settings, self.blocks = scenario.settings, blocks
        self._detour_weight = settings.detour_weight
        self._lost_width = settings.max_window if settings.flexibility == "total" else 0
        self._varies = bool(scenario.areas) or any(s.flow != ALL_FLIGHTS for s in blocks.series)
        self._nodes: list[int] = []
        self._legs: list[tuple[float, int, int, int, int, int]] = []
        self._spans: dict[tuple[Series, ...], _Span] = {(): _NONE}
        self._series: list[Series] = []
        self._in_sector: dict[str, tuple[int, int, int, int]] = {}
        self.node_names: list[str] = []
        self.routes = {name: self._add(network) for name, network in scenario.networks.items()}

        self.nodes = np.array(self._nodes, dtype=np.int32).view(arrays.NODE)
        self.legs = np.array(self._legs, dtype=arrays.LEG)
        series = [(s.begin, s.length, s.step, s.offset) for s in self._series]
        self.series = np.array(series, dtype=arrays.SERIES)
        del self._nodes, self._legs

    def _add(self, network: Network) -> Extent:
        names, earliest, nodes, legs = network.nodes, network.earliest, self._nodes, self._legs
        ends = location_of(names[0]), location_of(names[-1])
        fewest, most = [1], [1]
        nodes += 0, 0, 0, *self._span(self.blocks.at(ends[0], TAKE_OFF, *ends)), *_NONE
        for head in range(1, len(names)):
            into, first_leg = network.incoming[head], len(legs)
            if len(into) == 1:
                fewest.append(1 + fewest[into[0][0]])
                most.append(1 + most[into[0][0]])
            else:
                fewest.append(1 + min([fewest[arc[0]] for arc in into]))
                most.append(1 + max([most[arc[0]] for arc in into]))
            by_tail: dict[int, _Span] = {}
            if head == len(names) - 1:
                limits = *self._span(self.blocks.at(ends[1], LANDING, *ends)), *_NONE
            elif self._varies or names[head] not in self._in_sector:
                limits, by_tail = self._en_route(network, head, ends)
                self._in_sector[names[head]] = limits
            else:
                limits = self._in_sector[names[head]]
            for tail, periods, lost, cost in into:
                legs.append(
                    (
                        cost + self._detour_weight * lost,
                        tail,
                        earliest[tail] + periods - earliest[head],
                        self._lost_width * (most[head] - most[tail] - 1),
                        *by_tail.get(tail, _NONE),
                    )
                )
            nodes += earliest[head], first_leg, len(legs), *limits
        self.node_names += names
        return Extent(len(self.node_names) - len(names), len(names), fewest[-1], most[-1])

    def _en_route(
        self, network: Network, head: int, ends: tuple[str, str]
    ) -> tuple[tuple[int, int, int, int], dict[int, _Span]]:
        """The node's entry and occupancy limits; by tail, those that only some legs enter."""
        found = self.blocks.at(location_of(network.nodes[head]), EN_ROUTE, *ends)
        entries = [series for series in found if series.kind == "entry"]
        entered = {
            tail: [
                series
                for series in entries
                if not tail
                or self.blocks.counts_entry_from(series, location_of(network.nodes[tail]))
            ]
            for tail, *_ in network.incoming[head]
        }
        always = tuple(s for s in entries if all(s in own for own in entered.values()))
        by_tail = {
            tail: self._span(tuple(series for series in own if series not in always))
            for tail, own in entered.items()
        }
        stays = tuple(series for series in found if series.kind == "occupancy")
        return (*self._span(always), *self._span(stays)), by_tail

    def _span(self, series: tuple[Series, ...]) -> _Span:
        if (span := self._spans.get(series)) is None:
            span = self._spans[series] = len(self._series), len(self._series) + len(series)
            self._series += series
        return span
