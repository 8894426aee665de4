"""From a scenario to flat arrays, and between assignments and arrays of windows."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from airslack.capacities.blocks import NO_LIMIT, Blocks
from airslack.engine.problem import arrays
from airslack.engine.problem.airways import Airways
from airslack.engine.problem.arrays import UNSET, UNUSED, Flags, Floats, Instance, Records
from airslack.model.flight import Flight
from airslack.model.scenario import Scenario
from airslack.model.solution import Assignment, Commitments, Window, is_critical
from airslack.runtime.collector import collector_paused


class Layout:
    """A scenario as an Instance, with the names that the arrays leave out.

    `airways` are those of another layout of the scenario, to save building them again.
    """

    @collector_paused()
    def __init__(
        self,
        scenario: Scenario,
        commitments: Commitments | None = None,
        airways: Airways | None = None,
    ) -> None:
        self.scenario = scenario
        self.commitments = commitments = commitments or Commitments()
        self._now = UNSET if commitments.now is None else commitments.now
        reach = scenario.settings.max_extra_duration
        airborne = [
            windows[0].first + ahead
            for name, windows in commitments.standing.items()
            for ahead in (0, scenario.timings[name].shortest + reach)
        ]
        self.airways = airways or Airways(scenario, Blocks(scenario, also=airborne))
        self.blocks = self.airways.blocks
        self.flights = [flight for rotation in scenario.rotations for flight in rotation]
        self._node_numbers: dict[str, dict[str, int]] = {}
        self.instance = self._build()

    @collector_paused()
    def assignment(self, windows: Records) -> dict[str, tuple[Window, ...]]:
        used = windows["node"] != UNUSED
        counts = arrays.path_lengths(self.instance, windows)
        nodes, firsts, lasts = (windows[part][used].tolist() for part in ("node", "first", "last"))
        names = map(self.airways.node_names.__getitem__, nodes)
        flat = map(Window._make, zip(names, firsts, lasts, strict=True))
        return {
            flight.name: tuple(islice(flat, count))
            for flight, count in zip(self.flights, counts.tolist(), strict=True)
        }

    def records(self, assignment: Assignment) -> Records:
        """The inverse of `assignment`."""
        paths = [self._numbered(f, assignment[f.name], 0) for f in self.flights]
        first_slot, used = self.instance.flights["first_slot"], np.array([*map(len, paths)])
        windows = arrays.no_windows(int(self.instance.slot_start[-1]))
        flat = np.array([window for path in paths for window in path], dtype=arrays.WINDOW)
        windows[arrays.spans(first_slot, first_slot + used)] = flat
        return windows

    def critical(self, windows: Records) -> Flags:
        """By flight."""
        narrow = is_critical(self.scenario.settings, windows["last"] - windows["first"] + 1)
        narrow &= windows["node"] != UNUSED
        return np.logical_or.reduceat(narrow, self.instance.flights["first_slot"])

    def earlier_prices(self) -> Floats:
        """By block, for those of the commitments that are still limited."""
        price = np.zeros(len(self.blocks))
        for number, value in self.blocks.by_number(self.commitments.prices).items():
            price[number] = value if 0 < value < np.inf else 0.0
        return np.where(self.blocks.capacity < NO_LIMIT, price, 0.0)

    def reported(self, criterion: int, value: float) -> float:
        """A criterion in the units of summary.json, but with widths in periods."""
        if criterion != arrays.WIDTH_LOSS or self.scenario.settings.flexibility == "fair":
            return value
        return float(self.instance.cancel_width_loss * self.instance.slot_start[-1] - value)

    def _build(self) -> Instance:
        settings = self.scenario.settings
        given: list[tuple[int, int, int]] = []
        flights = np.array([self._flight(f, given) for f in self.flights], dtype=arrays.FLIGHT)
        flights["first_slot"] = np.cumsum(flights["slots"]) - flights["slots"]
        # A flight that has departed waits for nothing, so it begins a rotation of its own.
        heads = [not f.previous or f.name in self.commitments.standing for f in self.flights]
        rotation_start = np.append(np.flatnonzero(heads), len(flights))
        missing = settings.max_window - np.arange(settings.max_window + 1.0)
        late = np.arange(max(0, (flights["land_by"] - flights["due"]).max()) + 1.0)
        total = settings.flexibility == "total"
        return Instance(
            flights=flights,
            nodes=self.airways.nodes,
            legs=self.airways.legs,
            series=self.airways.series,
            given=np.array(given, dtype=arrays.WINDOW),
            rotation_start=rotation_start,
            slot_start=np.append(flights["first_slot"], flights["slots"].sum())[rotation_start],
            width_loss=missing if total else missing**2,
            departure_cost=late**settings.departure_exponent,
            arrival_cost=late**settings.arrival_exponent,
            cancel_width_loss=float(settings.max_window if total else 0),
            airborne_weight=float(settings.airborne_weight),
            ground_weight=float(settings.ground_weight),
            max_extra=settings.max_extra_duration,
            now=self._now,
        )

    def _flight(self, flight: Flight, given: list[tuple[int, int, int]]) -> tuple[float, ...]:
        """Its FLIGHT record. Its windows from an earlier plan are added to `given`."""
        timing, commitments = self.scenario.timings[flight.name], self.commitments
        max_extra = self.scenario.settings.max_extra_duration
        first_node, nodes, fewest, most = self.airways.routes[flight.route]
        standing = commitments.standing.get(flight.name, ())
        issued = commitments.issued.get(flight.name, ())
        openings = commitments.openings.get(flight.name)
        own = self._numbered(flight, openings or issued, len(standing))
        departure = max(timing.departure, self._now)
        take_off_by = land_by = timing.departure_due + timing.max_delay
        cancel_cost = np.inf if timing.cancel_cost is None or openings else timing.cancel_cost
        if standing:
            departure, take_off_by, cancel_cost = standing[0].first, standing[0].last, np.inf
            land_by = departure + max_extra - 1  # in the air, its maximum delay no longer holds
        elif openings:
            departure = openings[0].first
        elif openings is not None:  # cancelled for good
            take_off_by = land_by = departure - 1
        pinned = len(openings or standing)
        given += own
        return (
            *(flight.weight, cancel_cost, np.inf, first_node, nodes, fewest, 0, most),
            *(timing.departure, departure, departure if pinned else take_off_by),
            *(timing.departure_due, take_off_by, land_by, timing.shortest, max_extra),
            *(timing.turnaround, timing.min_window, len(given) - len(own), len(own), pinned),
            *(len(standing), 0 if openings else len(own)),
        )

    def _numbered(
        self, flight: Flight, windows: Sequence[Window], standing: int
    ) -> list[tuple[int, int, int]]:
        """The windows by node number. The route may have changed; those out of reach are lost."""
        if not windows:
            return []
        if (number := self._node_numbers.get(flight.route)) is None:
            first = self.airways.routes[flight.route].first_node
            names = self.scenario.networks[flight.route].nodes
            number = self._node_numbers[flight.route] = {n: k for k, n in enumerate(names, first)}
        known = [(number[node], first, last) for node, first, last in windows if node in number]
        passed = known[standing - 1][0] if standing else UNUSED
        return known[:standing] + sorted([w for w in known[standing:] if w[0] > passed])
