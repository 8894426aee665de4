"""From a scenario to flat arrays, and between assignments and arrays of windows."""

from collections.abc import Sequence

import numpy as np

from airslack.engine.problem import arrays
from airslack.engine.problem.arrays import UNSET, UNUSED, Instance, Records
from airslack.model.blocks import Blocks
from airslack.model.capacity import Kind
from airslack.model.flight import Flight
from airslack.model.route import Network, location_of
from airslack.model.scenario import Scenario
from airslack.model.solution import Assignment, Commitments, Window


class Layout:
    """A scenario as an Instance, with the names that the arrays leave out."""

    def __init__(self, scenario: Scenario, commitments: Commitments | None = None) -> None:
        self.scenario = scenario
        self.commitments = commitments = commitments or Commitments()
        self._now = UNSET if commitments.now is None else commitments.now
        reach = scenario.settings.max_extra_duration
        self.blocks = Blocks(
            scenario,
            also=[
                windows[0].first + ahead
                for name, windows in commitments.standing.items()
                for ahead in (0, scenario.timings[name].shortest + reach)
            ],
        )
        self.flights = [flight for rotation in scenario.rotations for flight in rotation]
        self.node_names: list[str] = []
        self._nodes: list[tuple[int, ...]] = []
        self._legs: list[tuple[int, ...]] = []
        self._series: list[tuple[int, ...]] = []
        self._series_of: dict[tuple[str, tuple[Kind, ...]], tuple[int, int]] = {}
        self._shared: dict[str, tuple[int, int, int, int, int]] = {}
        self.instance = self._build()
        del self._nodes, self._legs, self._series

    def assignment(self, windows: Records) -> dict[str, tuple[Window, ...]]:
        names, rows = self.node_names, windows.tolist()
        slots = self.instance.flights[["first_slot", "slots"]].tolist()
        return {
            flight.name: tuple(
                Window(names[node], first, last)
                for node, first, last in rows[start : start + count]
                if node != UNUSED
            )
            for flight, (start, count) in zip(self.flights, slots, strict=True)
        }

    def windows(self, assignment: Assignment) -> Records:
        """The assignment in slots. A flight that is absent, or off its route, has none."""
        rows = [(UNUSED, 0, 0)] * int(self.instance.slot_start[-1])
        places = self.instance.flights[["first_node", "nodes", "first_slot", "slots"]].tolist()
        for flight, (first_node, nodes, start, slots) in zip(self.flights, places, strict=True):
            path = assignment.get(flight.name, ())
            index = {self.node_names[n]: n for n in range(first_node, first_node + nodes)}
            if len(path) <= slots and all(window.node in index for window in path):
                rows[start : start + len(path)] = [(index[n], a, b) for n, a, b in path]
        return np.array(rows, dtype=arrays.WINDOW)

    def reported(self, measure: int, value: float) -> float:
        """A measure in the units of summary.json, but with widths in periods."""
        if measure != arrays.SQUEEZE or self.scenario.settings.flexibility == "fair":
            return value
        return float(self.instance.cancel_squeeze * self.instance.slot_start[-1] - value)

    def _build(self) -> Instance:
        settings = self.scenario.settings
        flights = np.array([self._flight(flight) for flight in self.flights], dtype=arrays.FLIGHT)
        flights["first_slot"] = np.cumsum(flights["slots"]) - flights["slots"]
        # A flight that has departed waits for nothing, so it begins a rotation of its own.
        heads = [not f.previous or f.name in self.commitments.standing for f in self.flights]
        rotation_start = np.append(np.flatnonzero(heads), len(flights))
        missing = settings.max_window - np.arange(settings.min_window, settings.max_window + 1.0)
        late = np.arange(max(0, (flights["land_by"] - flights["due"]).max()) + 1.0)
        total = settings.flexibility == "total"
        return Instance(
            flights=flights,
            nodes=np.array(self._nodes, dtype=arrays.NODE),
            legs=np.array(self._legs, dtype=arrays.LEG),
            series=np.array(self._series, dtype=arrays.SERIES),
            rotation_start=rotation_start,
            slot_start=np.append(flights["first_slot"], flights["slots"].sum())[rotation_start],
            squeeze=missing if total else missing**2,
            departure_cost=late**settings.departure_exponent,
            arrival_cost=late**settings.arrival_exponent,
            cancel_squeeze=float(settings.max_window if total else 0),
            airborne_weight=float(settings.airborne_weight),
            min_window=settings.min_window,
            max_extra=settings.max_extra_duration,
            now=self._now,
        )

    def _flight(self, flight: Flight) -> tuple[float, ...]:
        timing, commitments = self.scenario.timings[flight.name], self.commitments
        max_extra = self.scenario.settings.max_extra_duration
        standing = commitments.standing.get(flight.name, ())
        openings = commitments.openings.get(flight.name)
        first_node, nodes, fewest, most, issued = self._route(flight, standing, openings or ())
        departure = max(timing.departure, self._now)
        take_off_by = land_by = timing.departure_due + timing.max_delay
        cancel_cost = np.inf if timing.cancel_cost is None or openings else timing.cancel_cost
        if standing:
            departure, take_off_by, cancel_cost = standing[0].first, standing[0].last, np.inf
            # Where the schedule has moved under a flight in the air, what was issued stays legal.
            landing = commitments.issued[flight.name][-1].last - timing.shortest
            land_by = max(land_by, take_off_by, landing)
            land_by = min(land_by, departure + max_extra - 1)
        elif openings:
            departure = openings[0].first
        elif openings is not None:  # cancelled for good
            take_off_by = land_by = departure - 1
        return (
            *(flight.weight, cancel_cost, first_node, nodes, fewest, 0, most, departure),
            *(timing.departure_due, take_off_by, land_by, timing.shortest, max_extra),
            *(timing.turnaround, len(standing), issued),
        )

    def _route(
        self, flight: Flight, standing: Sequence[Window], openings: Sequence[Window]
    ) -> tuple[int, int, int, int, int]:
        """Flights share a route's nodes, unless they have commitments of their own."""
        network = self.scenario.networks[flight.route]
        issued = self.commitments.issued.get(flight.name, ())
        if not (issued or openings):
            if flight.route not in self._shared:
                self._shared[flight.route] = self._add_network(network, {}, {})
            return self._shared[flight.route]
        pinned = {node: (first, last) for node, first, last in standing}
        pinned |= {node: (first, UNSET) for node, first, _ in openings}
        network = network.after([*pinned])
        return self._add_network(network, pinned, {node: (a, b) for node, a, b in issued})

    def _add_network(
        self,
        network: Network,
        pinned: dict[str, tuple[int, int]],
        issued: dict[str, tuple[int, int]],
    ) -> tuple[int, int, int, int, int]:
        """Returns the first node, then counts: nodes, fewest and most on a path, issued windows."""
        settings = self.scenario.settings
        lost_width = settings.max_window if settings.flexibility == "total" else 0
        first_node, earliest, free = len(self._nodes), network.earliest, (UNSET, UNSET)
        fewest: list[int] = []
        most: list[int] = []
        issued_before = [0]
        for head, (name, legs) in enumerate(zip(network.nodes, network.incoming, strict=True)):
            fewest.append(1 + min([fewest[tail] for tail, *_ in legs], default=0))
            most.append(1 + max([most[tail] for tail, *_ in legs], default=0))
            first_leg = len(self._legs)
            for tail, periods, *_ in legs:
                detour = earliest[tail] + periods - earliest[head]
                squeeze = lost_width * (most[head] - most[tail] - 1)
                moved = issued_before[head] - issued_before[tail + 1]
                self._legs.append((tail, detour, squeeze, moved))
            issued_before.append(issued_before[-1] + (name in issued))
            if head == 0:
                limits = (*self._limits(name, "departure", "movement"), 0, 0)
            elif head == len(earliest) - 1:
                limits = (*self._limits(name, "arrival", "movement"), 0, 0)
            else:
                limits = (*self._limits(name, "entry"), *self._limits(name, "occupancy"))
            ends = (*pinned.get(name, free), *issued.get(name, free))
            self._nodes.append((earliest[head], first_leg, len(self._legs), *limits, *ends))
        self.node_names += network.nodes
        return first_node, len(earliest), fewest[-1], most[-1], issued_before[-1]

    def _limits(self, node: str, *kinds: Kind) -> tuple[int, int]:
        if (node, kinds) not in self._series_of:
            first, found = len(self._series), self.blocks.at(location_of(node), kinds, "", "")
            self._series += [(s.begin, s.length, s.step, s.offset) for s in found]
            self._series_of[node, kinds] = first, len(self._series)
        return self._series_of[node, kinds]
