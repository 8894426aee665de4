"""From a scenario to flat arrays, and between assignments and arrays of windows."""

from functools import cached_property

import numpy as np

from airslack.model.capacities.blocks import NO_LIMIT, Blocks
from airslack.model.flight import Flight
from airslack.model.flight_columns import Timings
from airslack.model.scenario import Columns, Scenario
from airslack.model.solution import Assignment, Commitments, is_critical
from airslack.model.window_columns import WindowColumns
from airslack.solvers.engine.problem import arrays
from airslack.solvers.engine.problem.airways import Airways
from airslack.solvers.engine.problem.arrays import (
    UNSET,
    UNUSED,
    Flags,
    Floats,
    Instance,
    Ints,
    Records,
)


class Layout:
    """A scenario as an Instance, with the names that the arrays leave out.

    `airways` are those of another layout of the scenario, to save building them again.
    """

    def __init__(
        self,
        scenario: Scenario,
        commitments: Commitments | None = None,
        airways: Airways | None = None,
    ) -> None:
        self.scenario, self._day = scenario, Columns(scenario)
        self.commitments = commitments = commitments or Commitments()
        self._now = UNSET if commitments.now is None else commitments.now
        self._order = self._day.flights.in_rotations
        self.names = [self._day.flights.name[number] for number in self._order.tolist()]
        self._timings = Timings._make(column[self._order] for column in self._day.timings)
        self._standing = standing = self._in_order(commitments.standing)
        left = standing.first[standing.starts[:-1][standing.size > 0]]
        reach = self._timings.shortest[standing.size > 0] + scenario.settings.max_extra_duration
        airborne = [int(left.min()), int((left + reach).max())] if len(left) else []
        self.airways = airways or Airways(scenario, Blocks(scenario, also=airborne))
        self.blocks = self.airways.blocks
        self.instance = self._build()

    @cached_property
    def flights(self) -> list[Flight]:
        """In the order of the instance, as are `names`."""
        return [self.scenario.flights[number] for number in self._order.tolist()]

    def assignment(self, windows: Records) -> WindowColumns:
        used = windows[windows["node"] != UNUSED]
        node, first, last = (used[part].astype(np.int64) for part in ("node", "first", "last"))
        size = arrays.path_lengths(self.instance, windows)
        names = self._day.graph.name.at(self.airways.graph_node[node])
        return WindowColumns(self.names, size, names, first, last)

    def records(self, assignment: Assignment) -> Records:
        """The inverse of `assignment`."""
        flat, used = self._numbered(self._in_order(assignment), np.zeros_like(self._order))
        first_slot = self.instance.flights["first_slot"]
        windows = arrays.no_windows(int(self.instance.slot_start[-1]))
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
        flights = self._flights()
        given = self._commit(flights)
        # A flight that has departed waits for nothing, so it begins a rotation of its own.
        heads = (self._day.flights.before[self._order] < 0) | (flights["standing"] > 0)
        rotation_start = np.append(np.flatnonzero(heads), len(flights))
        missing = settings.max_window - np.arange(settings.max_window + 1.0)
        late = np.arange(max(0, (flights["land_by"] - flights["due"]).max()) + 1.0)
        total = settings.flexibility == "total"
        return Instance(
            flights=flights,
            nodes=self.airways.nodes,
            legs=self.airways.legs,
            series=self.airways.series,
            given=given,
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

    def _flights(self) -> Records:
        """The FLIGHT records, as if nothing were decided yet."""
        timings, route, first = (
            self._timings,
            self._day.route[self._order],
            self._day.graph.first_node,
        )
        flights, slots = np.zeros(len(route), dtype=arrays.FLIGHT), self.airways.most[route]
        latest = timings.departure_due + timings.max_delay
        lands = np.minimum(latest, timings.departure + timings.max_landing_delay)
        leaves = np.minimum(lands, timings.departure + timings.max_ground_delay)
        lasting = self.scenario.settings.max_window - 1
        columns = {
            "weight": self._day.flights.weight[self._order],
            "cancel_cost": np.nan_to_num(timings.cancel_cost, nan=np.inf),
            "most_leg_cost": np.inf,
            "first_node": self.airways.first_node[self._order],
            "nodes": np.diff(first)[route],
            "fewest_nodes": self.airways.fewest[route],
            "first_slot": np.cumsum(slots) - slots,
            "slots": slots,
            "scheduled": timings.departure,
            "departure": np.maximum(timings.departure, self._now),
            "due": timings.departure_due,
            "open_by": leaves,
            "take_off_by": np.minimum(latest, leaves + lasting),
            "land_open_by": lands,
            "land_by": np.minimum(latest, lands + lasting),
            "shortest": timings.shortest,
            "most_airborne": self.scenario.settings.max_extra_duration,
            "turnaround": timings.turnaround,
            "min_window": timings.min_window,
        }
        for name, values in columns.items():
            flights[name] = values
        return flights

    def _commit(self, flights: Records) -> Records:
        """Hold the flights to the commitments. Returns their windows from an earlier plan."""
        commitments, standing = self.commitments, self._standing
        earlier = self._in_order(commitments.openings or commitments.issued)
        given, flights["given"] = self._numbered(earlier, standing.size)
        flights["first_given"] = np.cumsum(flights["given"]) - flights["given"]
        flights["standing"], pinned = standing.size, earlier if commitments.openings else standing
        flights["pinned"], flights["issued"] = pinned.size, flights["given"] * (pinned is standing)
        fixed = pinned.size > 0
        take_off = pinned.starts[:-1][fixed]
        flights["departure"][fixed] = flights["open_by"][fixed] = pinned.first[take_off]
        flights["cancel_cost"][fixed] = np.inf
        if pinned is standing:  # in the air, its maximum delay and own limits no longer hold
            flights["take_off_by"][fixed] = pinned.last[take_off]
            flights["land_by"][fixed] = pinned.first[take_off] + flights["most_airborne"][fixed] - 1
            flights["land_open_by"][fixed] = flights["land_by"][fixed]
            for name, delay in commitments.landing_delays.items():
                own = flights[self.names.index(name)]
                own["land_open_by"] = min(own["land_open_by"], own["scheduled"] + delay)
        else:  # cancelled for good
            gone = WindowColumns.of(commitments.openings).has(self.names) & ~fixed
            for limit in ("open_by", "take_off_by", "land_by"):
                flights[limit][gone] = flights["departure"][gone] - 1
        return given

    def _in_order(self, assignment: Assignment) -> WindowColumns:
        return WindowColumns.of(assignment).for_flights(self.names)

    def _numbered(self, windows: WindowColumns, standing: Ints) -> tuple[Records, Ints]:
        """The windows by node number, and how many each flight has.

        The route may have changed, and those out of reach are lost.
        """
        flight = windows.flight
        graph, route = self._day.graph, self._day.route[self._order]
        shift = self.airways.first_node[self._order] - graph.first_node[route]
        node = graph.nodes(route[flight], windows.node)
        node = np.where(node < 0, node, node + shift[flight])
        stands = np.arange(len(node)) < (windows.starts[:-1] + standing)[flight]
        passed = np.full(len(standing), UNUSED)
        np.maximum.at(passed, flight[stands], node[stands])
        kept = np.flatnonzero(stands | (node > passed[flight]))
        kept = kept[np.lexsort((node[kept], flight[kept]))]
        records = arrays.no_windows(len(kept))
        for part, values in (("node", node), ("first", windows.first), ("last", windows.last)):
            records[part] = values[kept]
        return records, np.bincount(flight[kept], minlength=len(standing))
