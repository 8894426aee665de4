"""The paper's mixed-integer program. Numbers in brackets are its equations.

The paper's constraints (9) to (12) must read each neighbour at its own last period, and (14) needs
the time of the onward leg. In (15) and (16), a variable is 0 before its range and keeps its last
value after it. Where a leg skips a node, (9) to (14) take a variable for each leg.
"""

import numpy as np
from numpy.typing import NDArray

from airslack.model.capacities.blocks import EN_ROUTE, LANDING, NO_LIMIT, TAKE_OFF, Blocks
from airslack.model.capacity import Kind
from airslack.model.flight_columns import UNLIMITED
from airslack.model.route import location_of
from airslack.model.scenario import Columns, Scenario
from airslack.model.solution import tolerance
from airslack.solvers.linear.linear_model import ZERO, Indices
from airslack.solvers.linear.scaling import CostScale
from airslack.solvers.methods.stops import Stops
from airslack.support.errors import InputError, Problem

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
        self._find_uses()
        self.binary_variables()
        self.leg_variables()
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
        """(19), (20). Every flight takes off and lands, within its own limits if it has any."""
        lower = np.zeros(2 * len(self.stop))
        lower[self.used(self.origin)] = lower[self.used(self.destination)] = 1
        timings = Columns(self.scenario).timings
        for stops, most in (
            (self.origin, timings.max_ground_delay),
            (self.destination, timings.max_landing_delay),
        ):
            lower[self.opened(stops, self.first[stops] + most)[most < UNLIMITED]] = 1
        self.model.variables(len(lower), integer=True, lower=lower)

    def leg_variables(self) -> None:
        """Whether each leg is flown, for flights whose nodes alone do not say enough.

        They are those with a shortcut, a leg that costs, or a leg between two sectors of an area.
        """
        flight = np.searchsorted(self.origin, self.tail, side="right")
        needed = ~self.layered[self.tail] | (self.leg_cost > 0)
        needed[[leg for legs in self._from_inside.values() for leg in legs]] = True
        legs = np.flatnonzero(np.isin(flight, flight[needed]))
        self.flown = np.full(len(self.tail), ZERO)
        self.flown[legs] = self.model.variables(len(legs), integer=True)
        for near in (self.tail, self.head):
            stops, rows = np.unique(near[legs], return_inverse=True)
            terms = (1, self.used(stops)), (-1, self.flown[legs], rows)
            self.model.rows(len(stops), *terms, lower=0)

    def _find_uses(self) -> None:
        """Each block that each stop could count in, and the legs by which it would not."""
        self.blocks = blocks = Blocks(self.scenario)
        places = [location_of(node) for node in self.node]
        uses: list[tuple[int, int, int, int]] = []
        kinds = []
        self._from_inside: dict[int, list[int]] = {}
        into = np.searchsorted(self.head, np.arange(len(places) + 1)).tolist()
        tails = self.tail.tolist()
        flights = self.origin.tolist(), self.destination.tolist(), blocks.airlines.cells()
        for origin, end, airline in zip(*flights, strict=True):
            for stop in range(origin, end + 1):
                span = int(self.first[stop]), int(self.first[stop] + self.length[stop] - 1)
                kind = TAKE_OFF if stop == origin else LANDING if stop == end else EN_ROUTE
                legs = range(into[stop], into[stop + 1]) if kind is EN_ROUTE else ()
                for series in blocks.at(places[stop], kind, places[origin], places[end], airline):
                    inside = [
                        leg
                        for leg in legs
                        if tails[leg] != origin
                        and not blocks.counts_entry_from(series, places[tails[leg]])
                    ]
                    for block in series.touched(*span):
                        if blocks.capacity[block] < NO_LIMIT:
                            if inside:
                                self._from_inside[len(uses)] = inside
                            begin = series.begin + (block - series.offset) * series.step
                            uses.append((stop, block, begin, begin + series.length - 1))
                            kinds.append(series.kind)
        self._uses, self._kind = np.array(uses, dtype=int).reshape(-1, 4).T, np.array(kinds)

    def capacity_use(self) -> None:
        """(1): a flight counts in each block that its window touches; in an area's, on entering."""
        stops, self._block, begins, ends = self._uses
        self._use = self.model.variables(len(stops), integer=False)
        touches = (1, self.opened(stops, ends)), (-1, self.closed(stops, begins - 1))
        inside = [(use, leg) for use, legs in self._from_inside.items() for leg in legs]
        rows, legs = np.array(inside, dtype=int).reshape(-1, 2).T
        self.model.rows(len(stops), *touches, (-1, self.flown[legs], rows), (-1, self._use))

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

    def _neighbours(self) -> list[tuple[Indices, Indices, Indices]]:
        """Onward, then backward, in layered networks: the stops, and each leg's row and far end."""
        legs = np.flatnonzero(self.layered[self.tail])
        ways = (self.tail[legs], self.head[legs]), (self.head[legs], self.tail[legs])
        return [(*np.unique(near, return_inverse=True), far) for near, far in ways]

    def path_continuity(self) -> None:
        """(9), (10), each neighbour at its own last period."""
        for stops, rows, far in self._neighbours():
            self.model.rows(len(stops), (1, self.used(stops)), (-1, self.used(far), rows))

    def path_uniqueness(self) -> None:
        """(11), (12)"""
        for stops, rows, far in self._neighbours():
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
        """(13), (14) for networks with shortcuts, whose (9) to (12) are in `leg_variables`."""
        legs = np.flatnonzero(~self.layered[self.tail])
        flown = self.flown[legs]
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
        earlier = self.time - self.min_window[self.stop] + 1
        self._at_most(self.closed(self.stop, self.time), self.opened(self.stop, earlier))

    def maximum_width(self) -> None:
        """(18)"""
        earlier = self.time - self.settings.max_window + 1
        self._at_most(self.opened(self.stop, earlier), self.closed(self.stop, self.time))

    def delay_cost(self, most: float = np.inf) -> NDArray[np.float64]:
        """Z1, with weights and the costs of holding and of legs. No term exceeds `most`."""
        settings, terms = self.settings, [(np.minimum(self.leg_cost, most), self.flown)]
        weights = np.array([flight.weight for flight in self.scenario.flights])
        airborne = np.minimum(weights * settings.airborne_weight, most)
        ground = np.minimum(weights * settings.ground_weight, most)
        for stops, exponent, per_period in (
            (self.origin, settings.departure_exponent, ground - airborne),
            (self.destination, settings.arrival_exponent, airborne),
        ):
            flight, stop, time = self._periods_of(stops)
            offset = time - self.first[stop]
            late = weights[flight] * np.maximum(0, offset - settings.on_time + 1) ** float(exponent)
            late, held = np.minimum(late, most), per_period[flight] * offset
            for cost, end in ((late, self.closed), (held, self.opened)):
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
        for missing in range(widest - self.min_window.min()):  # the square's chords
            slope = 2 * missing + 1
            width = (-slope, opened, self.stop), (slope, closed, self.stop)
            terms = (slope * widest, self.used(self.stops)), *width, (-1, square)
            self.model.rows(len(square), *terms, upper=missing * (missing + 1))
        return self.model.vector([(1, square)])
