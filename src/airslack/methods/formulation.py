"""The paper's mixed-integer program. Numbers in brackets are its equations."""

import numpy as np
from numpy.typing import NDArray

from airslack.methods.stops import Stops
from airslack.model.blocks import EN_ROUTE, LANDING, NO_LIMIT, TAKE_OFF, Blocks
from airslack.model.capacity import Kind
from airslack.model.errors import InputError, Problem
from airslack.model.route import location_of
from airslack.model.scenario import Scenario
from airslack.model.solution import tolerance
from airslack.solver.linear_model import Indices
from airslack.solver.scaling import CostScale

MAX_VARIABLES = 3_000_000


def refuse_what_it_lacks(scenario: Scenario) -> None:
    remedy, timings = "Use the joint method", scenario.timings
    size = 2 * sum(
        len(scenario.networks[flight.route].nodes)
        * (scenario.settings.on_time + timings[flight.name].max_delay)
        for flight in scenario.flights
    )
    faults = {
        f"the paper's MILP would need {size:,} variables; the limit is {MAX_VARIABLES:,}": size
        > MAX_VARIABLES,
        "the paper's MILP has no occupancy limits": any(
            row.kind == "occupancy" for row in scenario.capacities
        ),
        "the paper's MILP has no cancellation": any(
            t.cancel_cost is not None for t in timings.values()
        ),
    }
    if any(faults.values()):
        raise InputError(Problem(message, remedy) for message, found in faults.items() if found)


class Formulation(Stops):
    def __init__(self, scenario: Scenario) -> None:
        refuse_what_it_lacks(scenario)
        super().__init__(scenario)
        self.binary_variables()
        self.capacity_use()
        self.airport_departure_capacity()
        self.airport_arrival_capacity()
        self.sector_capacity()
        self.airport_movement_capacity()
        self.time_connectivity()
        self.every_window_closes()
        self.path_continuity()
        self.path_uniqueness()
        self.flying_time_of_openings()
        self.flying_time_of_closings()
        self.paths_by_leg()
        self.turnaround()
        self.maximum_duration()
        self.minimum_width()
        self.maximum_width()

    def _at_most(self, smaller: Indices, larger: Indices) -> None:
        self.model.rows(len(smaller), (1, smaller), (-1, larger))

    def binary_variables(self) -> None:
        """(19), (20). Every flight takes off and lands."""
        lower = np.zeros(2 * len(self.stop))
        lower[self.used(self.origin)] = lower[self.used(self.destination)] = 1
        self.model.variables(len(lower), integer=True, lower=lower)

    def capacity_use(self) -> None:
        """(1): a flight counts in each block that its window touches."""
        self.blocks = blocks = Blocks(self.scenario)
        uses, kinds = [], []
        for origin, destination in zip(
            self.origin.tolist(), self.destination.tolist(), strict=True
        ):
            for stop in range(origin, destination + 1):
                span = int(self.first[stop]), int(self.first[stop] + self.length[stop] - 1)
                kind = TAKE_OFF if stop == origin else LANDING if stop == destination else EN_ROUTE
                places = (location_of(self.node[k]) for k in (stop, origin, destination))
                for series in blocks.at(next(places), kind, *places):
                    for block in series.touched(*span):
                        if blocks.capacity[block] < NO_LIMIT:
                            begin = series.begin + (block - series.offset) * series.step
                            uses.append((stop, block, begin, begin + series.length - 1))
                            kinds.append(series.kind)
        stops, self._block, begins, ends = np.array(uses, dtype=int).reshape(-1, 4).T
        self._kind, self._use = np.array(kinds), self.model.variables(len(uses), integer=False)
        touches = (1, self.opened(stops, ends)), (-1, self.closed(stops, begins - 1))
        self.model.rows(len(uses), *touches, (-1, self._use))

    def _capacity(self, kind: Kind) -> None:
        uses = np.flatnonzero(self._kind == kind)
        blocks, rows = np.unique(self._block[uses], return_inverse=True)
        self.model.rows(len(blocks), (1, self._use[uses], rows), upper=self.blocks.capacity[blocks])

    def airport_departure_capacity(self) -> None:
        """(2)"""
        self._capacity("departure")

    def airport_arrival_capacity(self) -> None:
        """(3)"""
        self._capacity("arrival")

    def sector_capacity(self) -> None:
        """(4)"""
        self._capacity("entry")

    def airport_movement_capacity(self) -> None:
        """(2) and (3) together, which the paper does not have."""
        self._capacity("movement")

    def time_connectivity(self) -> None:
        """(5), (6), (7)"""
        stop, time = self.stop, self.time
        self._at_most(self.opened(stop, time - 1), self.opened(stop, time))
        self._at_most(self.closed(stop, time - 1), self.closed(stop, time))
        self._at_most(self.closed(stop, time), self.opened(stop, time))

    def every_window_closes(self) -> None:
        """(8); (7) is its other half."""
        self._at_most(self.opened(self.stops, self.first + self.length), self.used(self.stops))

    def _neighbours(self, layered: bool) -> list[tuple[Indices, Indices, Indices, Indices]]:
        """Onward, then backward: the stops, and each leg's row, far end and number."""
        legs = np.flatnonzero(self.layered[self.tail] == layered)
        ways = (self.tail[legs], self.head[legs]), (self.head[legs], self.tail[legs])
        return [(*np.unique(near, return_inverse=True), far, legs) for near, far in ways]

    def path_continuity(self) -> None:
        """(9), (10), each neighbour at its own last period."""
        for stops, rows, far, _ in self._neighbours(layered=True):
            self.model.rows(len(stops), (1, self.used(stops)), (-1, self.used(far), rows))

    def path_uniqueness(self) -> None:
        """(11), (12)"""
        for stops, rows, far, _ in self._neighbours(layered=True):
            self.model.rows(len(stops), (1, self.used(far), rows), upper=1)

    def _along_legs(
        self, near: Indices, legs: Indices
    ) -> tuple[Indices, Indices, Indices, Indices]:
        """For each period at each leg's `near` end: the pairs; each term's row, leg and time."""
        position, stop, time = self._periods_of(near[legs])
        pairs, rows = np.unique(self._pair(stop, time), return_inverse=True)
        return pairs, rows, legs[position], time

    def flying_time_of_openings(self) -> None:
        """(13)"""
        pairs, rows, leg, time = self._along_legs(
            self.head, np.flatnonzero(self.layered[self.tail])
        )
        before = self.opened(self.tail[leg], time - self.leg_time[leg])
        self.model.rows(
            len(pairs), (1, self.opened(self.stop[pairs], self.time[pairs])), (-1, before, rows)
        )

    def flying_time_of_closings(self) -> None:
        """(14), with the time of the leg onward."""
        pairs, rows, leg, time = self._along_legs(
            self.tail, np.flatnonzero(self.layered[self.tail])
        )
        after, stop = self.closed(self.head[leg], time + self.leg_time[leg]), self.stop[pairs]
        own = (-1, self.closed(stop, self.time[pairs])), (1, self.used(stop))
        self.model.rows(len(pairs), (1, after, rows), *own, upper=1)

    def paths_by_leg(self) -> None:
        """(9) to (14) for networks with shortcuts, by a variable for each leg."""
        ways = self._neighbours(layered=False)
        legs = ways[0][3]
        flown = self.model.variables(len(legs), integer=True)
        for stops, rows, _, _ in ways:
            self.model.rows(len(stops), (1, self.used(stops)), (-1, flown, rows), lower=0)
        position, head, time = self._periods_of(self.head[legs])
        tail, earlier = self.tail[legs][position], time - self.leg_time[legs][position]
        for end in (self.opened, self.closed):
            terms = (1, end(head, time)), (-1, end(tail, earlier)), (1, flown[position])
            self.model.rows(len(time), *terms, upper=1)

    def turnaround(self) -> None:
        """(15), over the whole range of the following flight."""
        flights, timings = self.scenario.flights, self.scenario.timings
        number = {flight.name: index for index, flight in enumerate(flights)}
        links = [
            (number[f.previous], number[f.name], timings[f.name].turnaround)
            for f in flights
            if f.previous
        ]
        before, after, ground = np.array(links, dtype=int).reshape(-1, 3).T
        link, stop, time = self._periods_of(self.origin[after])
        self._at_most(
            self.opened(stop, time),
            self.closed(self.destination[before][link], time - ground[link]),
        )

    def maximum_duration(self) -> None:
        """(16)"""
        longest = (
            self.first[self.destination]
            - self.first[self.origin]
            + self.settings.max_extra_duration
        )
        flight, stop, time = self._periods_of(self.origin)
        self._at_most(
            self.opened(stop, time),
            self.closed(self.destination[flight], time + longest[flight] - 1),
        )

    def minimum_width(self) -> None:
        """(17)"""
        earlier = self.time - self.settings.min_window + 1
        self._at_most(self.closed(self.stop, self.time), self.opened(self.stop, earlier))

    def maximum_width(self) -> None:
        """(18)"""
        earlier = self.time - self.settings.max_window + 1
        self._at_most(self.opened(self.stop, earlier), self.closed(self.stop, self.time))

    def delay_cost(self, most: float = np.inf) -> NDArray[np.float64]:
        """Z1, with each flight's weight and the cost of time in the air. No term exceeds `most`."""
        settings, terms = self.settings, []
        weights = np.array([flight.weight for flight in self.scenario.flights])
        for stops, exponent, sign in (
            (self.origin, settings.departure_exponent, -1),
            (self.destination, settings.arrival_exponent, 1),
        ):
            flight, stop, time = self._periods_of(stops)
            offset = time - self.first[stop]
            late = weights[flight] * np.maximum(0, offset - settings.on_time + 1) ** float(exponent)
            late = np.minimum(late, most)
            airborne = sign * np.minimum(weights[flight] * settings.airborne_weight, most) * offset
            for cost, end in ((late, self.closed), (airborne, self.opened)):
                terms += [(cost, end(stop, time)), (-cost, end(stop, time - 1))]
        return self.model.vector(terms)

    def second_step(self, delay_cost: float) -> NDArray[np.float64]:
        """Hold Z1 to this cost. Returns what to minimise: minus Z2, or the shortfall."""
        scale = CostScale(delay_cost)
        cost = scale.factor * self.delay_cost(scale.most)
        variables = np.flatnonzero(cost)
        # Without some tolerance, presolve can call this row infeasible.
        budget = scale.factor * (delay_cost + tolerance(delay_cost) / 2)
        self.model.rows(1, (cost[variables], variables, np.zeros_like(variables)), upper=budget)
        opened, closed = self.opened(self.stop, self.time), self.closed(self.stop, self.time - 1)
        if self.settings.flexibility == "total":
            return self.model.vector([(-1, opened), (1, closed)])
        widest = self.settings.max_window
        square = self.model.variables(len(self.stops), integer=True, upper=widest**2)
        for missing in range(widest - self.settings.min_window):  # the square's chords
            slope = 2 * missing + 1
            width = (-slope, opened, self.stop), (slope, closed, self.stop)
            terms = (slope * widest, self.used(self.stops)), *width, (-1, square)
            self.model.rows(len(square), *terms, upper=missing * (missing + 1))
        return self.model.vector([(1, square)])
