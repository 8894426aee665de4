"""The live planner's interface. It learns of the day through these calls alone.

Times are seconds since the scenario's start. Flights are numbered in the order of their rotations.
"""

from typing import NamedTuple

import numpy as np

from airslack.capacities.blocks import Blocks
from airslack.engine.problem.arrays import Flags, Floats, Ints, Records
from airslack.live import (
    en_route_kernel,
    rationing_kernel,
    revision_kernel,
    take_off_kernel,
    tuning,
)
from airslack.live.arrays import ALWAYS, CLEARANCE, ISSUED, NEVER, PACE, PROVISIONAL
from airslack.live.books import empty_books, terms_of
from airslack.live.flight_model import Spread
from airslack.live.paths import PathTable
from airslack.live.policies import Policy
from airslack.model import arrays
from airslack.model.scenario import Scenario


class Reports(NamedTuple):
    """What the planner hears at one moment."""

    ready: Floats  # by flight: when it is thought to be ready, its aircraft apart
    cancelled: Flags
    # Each node after take-off that was passed since the last reports, by flight and in order.
    passing: Ints
    passed: Floats


class Itinerary(NamedTuple):
    """A flight's path, with an element for each node. Without a window, that closes NEVER."""

    nodes: list[str]
    elapsed: Floats  # the planned time since take-off
    opens: Floats
    closes: Floats
    detour: float  # against the quickest path, in whole periods as it is flown
    lost: float  # the same before rounding


class LivePlanner:
    """Issues windows or slots as a day goes on. It never looks at the clock, and draws nothing.

    `spread` is what experience says about the errors of reports and the ways of flights. A flight
    is issued its take-off `issue_min` before it expects to be ready, and it is counted from
    `horizon_min` before.
    """

    def __init__(
        self,
        scenario: Scenario,
        blocks: Blocks,
        policy: Policy,
        spread: Spread,
        issue_min: float,
        horizon_min: float,
    ) -> None:
        self._policy, self._table = policy, PathTable(scenario, blocks, policy)
        flights = [flight for rotation in scenario.rotations for flight in rotation]
        terms = terms_of(scenario.settings, policy, issue_min, horizon_min)
        self._books = empty_books(scenario, flights, self._table, len(blocks), terms, spread)
        self._books.blocks["capacity"] = blocks.capacity

    def update(
        self, now: float, reports: Reports, replan: bool, capacity: Ints | None = None
    ) -> Ints:
        """Take in the reports and any new capacities, by block; then revise, and issue what is due.

        With `replan`, or new capacities, the flights that hold nothing yet are all planned afresh.
        The result is the flights in the air whose windows had to change, as capacity fell.
        """
        books, now = self._books, float(now)
        refitted = np.zeros(len(books.flights), dtype=np.bool_)
        if self._policy.controls:
            en_route_kernel.follow(books, reports.passing, reports.passed, now)
            revision_kernel.hear(books, reports.ready, reports.cancelled, now)
            if capacity is not None:
                overfull = books.blocks["firm"] / books.times.shape[1] > capacity
                overfull &= capacity < books.blocks["capacity"]
                books.blocks["capacity"] = capacity
                revision_kernel.make_way(books, overfull, refitted, now)
                revision_kernel.hear(books, reports.ready, reports.cancelled, now)
            if replan or capacity is not None:
                (self._ration if self._policy.slots else self._negotiate)()
            revision_kernel.revise(books, self._in_turn(ISSUED), now)
        return np.flatnonzero(refitted)

    def request(self, flight: int, now: float) -> bool:
        """A flight is ready, and asks to leave. If it may not yet, see `clearances` for when."""
        controls = self._policy.controls
        return not controls or revision_kernel.request(self._books, flight, float(now))

    def depart(self, flight: int, now: float) -> None:
        """A flight that was let go takes off. Under windows it now gets its later ones."""
        if self._policy.controls:
            en_route_kernel.depart(self._books, flight, float(now))

    def clearances(self, flights: Ints) -> Records:
        """What each is told: its path, and its take-off, which closes NEVER if it holds none."""
        records = self._books.flights
        windows = self._books.windows[records["first_window"][flights]]
        told = np.empty(len(flights), dtype=CLEARANCE)
        told["path"], told["closes"] = records["path"][flights], windows["closes"]
        told["opens"] = np.where(windows["closes"] < NEVER, windows["opens"], ALWAYS)
        return told

    def itinerary(self, flight: int) -> Itinerary:
        """Of a flight that has taken off."""
        record, table = self._books.flights[flight], self._table
        detour, lost, _, first, size, _, _ = table.paths[record["path"]].item()
        windows = self._books.windows[record["first_window"] :][:size]
        return Itinerary(
            table.node_names[first : first + size],
            table.elapsed[first : first + size],
            *(windows["opens"].copy(), windows["closes"].copy(), detour, lost),
        )

    def _in_turn(self, last_stage: int) -> Ints:
        """The flights from PROVISIONAL to this stage, in the order in which they will be ready."""
        stage, ready = self._books.flights["stage"], self._books.flights["ready"]
        found = np.flatnonzero((stage >= PROVISIONAL) & (stage <= last_stage))
        return np.asarray(found[np.argsort(ready[found], kind="stable")])

    def _negotiate(self) -> None:
        """Crowding costs more in each round, so that those who lose least by moving move first."""
        books, flights, blocks = self._books, self._in_turn(PROVISIONAL), self._books.blocks
        for share in np.arange(1, tuning.ROUNDS + 1) / tuning.ROUNDS:
            take_off_kernel.negotiate(books, flights, share * tuning.CROWDING_COST)
            excess = blocks["load"] / books.times.shape[1] - blocks["capacity"]
            price = tuning.PRICE_KEPT * blocks["price"] + tuning.PRICE_STEP * excess
            blocks["price"] = price.clip(0, tuning.MOST_PRICE)

    def _ration(self) -> None:
        books, flights = self._books, self._in_turn(PROVISIONAL)
        own = books.paths[books.flights["path"][flights]]
        owner, counts = arrays.spread(own["first_count"], own["end_count"] - own["first_count"])
        elapsed = books.elapsed[own["first_node"][owner] + books.counts["position"][counts]]
        due = books.flights["ready"][flights][owner] + books.draws[PACE, 0] * elapsed
        order = np.argsort(due, kind="stable")
        books.blocks["regulated"] = False
        rationing_kernel.ration(books, flights, flights[owner[order]], counts[order])
