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
from airslack.live.arrays import ALL, ALWAYS, CLEARANCE, FIRM, ISSUED, NEVER, PACE, PROVISIONAL
from airslack.live.books import empty_books, terms_of
from airslack.live.counting import Counting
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


class Itineraries(NamedTuple):
    """The paths of some flights, with an element for each node."""

    owner: Ints  # the flight's place among those that were asked for
    seq: Ints
    node: Ints  # in the planner's `node_names`
    elapsed: Floats  # the least time since take-off
    opens: Floats
    closes: Floats  # NEVER where there is no window
    target: Floats  # ALWAYS but at the one node for which the flight is to slow down


class LivePlanner:
    """Issues windows or slots as a day goes on. It never looks at the clock, and draws nothing.

    `spread` is what experience says about the errors of reports and the ways of flights. A flight
    is issued its take-off `issue_min` before it expects to be ready, and it is counted from
    `horizon_min` before.

    Attributes:
        node_names: Of the nodes of all paths.
        most_nodes: By flight, the nodes of its longest path.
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
        self._counting = Counting(blocks, scenario.settings.period_min, policy.any_time)
        self._policy, table = policy, PathTable(scenario, self._counting, policy)
        terms = terms_of(scenario.settings, policy, issue_min, horizon_min)
        self._books = empty_books(scenario, table, self._counting, policy, terms, spread)
        self._longest = table.elapsed.max()
        self.node_names = table.node_names
        starts = self._books.flights["first_window"]
        self.most_nodes = np.diff(starts, append=len(self._books.windows))

    def update(
        self, now: float, reports: Reports, replan: bool, capacity: Ints | None = None
    ) -> Ints:
        """Take in the reports and any new capacities, by block; then revise, and issue what is due.

        With `replan`, or new capacities, the flights that hold nothing yet are all planned afresh.
        The result is the flights in the air that have a new target time.
        """
        books, now = self._books, float(now)
        slowed = np.zeros(len(books.flights), dtype=np.bool_)
        if self._policy.controls:
            en_route_kernel.follow(books, reports.passing, reports.passed, now, slowed)
            revision_kernel.hear(books, reports.ready, reports.cancelled, now)
            if capacity is not None:
                revision_kernel.make_way(books, self._count_on(capacity), slowed, now)
                revision_kernel.hear(books, reports.ready, reports.cancelled, now)
            if replan or capacity is not None:
                self._replan(now)
            revision_kernel.revise(books, self._in_turn(ISSUED), now)
        return np.flatnonzero(slowed)

    def request(self, flights: Ints, times: Ints) -> Flags:
        """Flights that are ready ask to leave, in order of time. The result is those that may.

        `clearances` says when the others may.
        """
        leaves = np.ones(len(flights), dtype=np.bool_)
        if self._policy.controls:
            revision_kernel.request(self._books, flights, times.astype(np.float64), leaves)
        return leaves

    def depart(self, flights: Ints, times: Ints, now: float) -> None:
        """Flights that were let go have taken off. Under windows they now get their later ones."""
        if self._policy.controls:
            en_route_kernel.depart(self._books, flights, times.astype(np.float64), float(now))

    def cleared(self) -> Flags:
        """The flights that hold a take-off, and have not yet been let go."""
        return np.asarray(self._books.flights["stage"] == ISSUED)

    def clearances(self, flights: Ints) -> Records:
        """What each is told: its path, and its take-off, which closes NEVER if it holds none."""
        records = self._books.flights
        windows = self._books.windows[records["first_window"][flights]]
        told = np.empty(len(flights), dtype=CLEARANCE)
        told["path"], told["closes"] = records["path"][flights], windows["closes"]
        told["opens"] = np.where(windows["closes"] < NEVER, windows["opens"], ALWAYS)
        return told

    def itineraries(self, flights: Ints) -> Itineraries:
        """Of flights that have taken off."""
        books = self._books
        paths = books.paths[books.flights["path"][flights]]
        owner, node = arrays.spread(paths["first_node"], paths["nodes"])
        seq = node - paths["first_node"][owner]
        records = books.flights[flights[owner]]
        windows = books.windows[records["first_window"] + seq]
        target = np.where((seq > 0) & (seq == records["target_node"]), records["target"], ALWAYS)
        return Itineraries(
            owner, seq, node, books.elapsed[node], windows["opens"], windows["closes"], target
        )

    def _count_on(self, capacity: Ints) -> Flags:
        """Take these capacities. The result is the blocks that they cut below their firm load."""
        loads, new = self._books.loads, self._counting.capacities(capacity)
        cut, copies = new < loads.capacity, self._books.draws.shape[1]
        cut[cut] = loads.load[FIRM, cut] / copies > new[cut]
        loads.capacity[:] = new
        return np.asarray(cut)

    def _in_turn(self, last_stage: int) -> Ints:
        """The flights from PROVISIONAL to this stage, in the order in which they will be ready."""
        stage, ready = self._books.flights["stage"], self._books.flights["ready"]
        found = np.flatnonzero((stage >= PROVISIONAL) & (stage <= last_stage))
        return np.asarray(found[np.argsort(ready[found], kind="stable")])

    def _replan(self, now: float) -> None:
        flights = self._in_turn(PROVISIONAL)
        if not self._policy.at_chance:
            self._ration(flights)
        elif self._policy.priced:
            # Whoever chooses first makes way for the others, so the lightest do.
            lightest = np.argsort(self._books.flights["weight"][flights], kind="stable")
            take_off_kernel.negotiate(self._books, flights[lightest])
            ahead = int(now // 60), int((now + self._books.terms.horizon + self._longest) // 60)
            take_off_kernel.reprice(self._books, self._counting.limits, *ahead)

    def _ration(self, flights: Ints) -> None:
        books = self._books
        own = books.paths[books.flights["path"][flights]]
        owner, counts = arrays.spread(own["first_count"], own["end_count"] - own["first_count"])
        elapsed = books.elapsed[own["first_node"][owner] + books.counts["position"][counts]]
        due = books.flights["ready"][flights][owner] + books.draws[PACE, 0] * elapsed
        order, served = np.argsort(due, kind="stable"), np.empty((len(due), 2), dtype=np.int64)
        loads, regulated = books.loads, np.flatnonzero(books.loads.regulated)
        # Even slots need their regulation until it has room, or they would close up into bunches.
        is_full = loads.load[ALL, regulated] >= loads.capacity[regulated]
        loads.regulated[regulated] = is_full & self._policy.even
        rationing_kernel.ration(books, flights, flights[owner[order]], counts[order], served)
        for _ in range(tuning.COMPRESSIONS):
            rationing_kernel.compress(books, flights)
