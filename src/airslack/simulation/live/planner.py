"""The live planner's interface. It learns of the day through these calls alone.

Times are seconds since the scenario's start. Flights are numbered in the order of their rotations.
The replay keeps the truth to itself, and does its own counting.
"""

from typing import NamedTuple

import numpy as np

from airslack.model import arrays
from airslack.model.capacities.blocks import Blocks
from airslack.model.scenario import Scenario
from airslack.simulation.live import (
    en_route_kernel,
    rationing_kernel,
    revision_kernel,
    take_off_kernel,
    tuning,
)
from airslack.simulation.live.arrays import (
    ALL,
    ALWAYS,
    CLEARANCE,
    FIRM,
    ISSUED,
    NEVER,
    PACE,
    PROVISIONAL,
)
from airslack.simulation.live.counting import Counting
from airslack.simulation.live.flight_model import Uncertainty
from airslack.simulation.live.paths import PathTable
from airslack.simulation.live.policies import Policy
from airslack.simulation.live.traffic import empty_traffic, parameters_of
from airslack.solvers.engine.problem.arrays import Flags, Floats, Ints, Records


class Reports(NamedTuple):
    """What is reported at one moment."""

    ready: Floats  # by flight: when it is thought to be ready, its aircraft apart
    cancelled: Flags
    # Each node after take-off that was passed since the last reports, by flight and in order.
    passing: Ints
    passed: Floats


class Trajectories(NamedTuple):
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

    `uncertainty` is what experience says about the errors of reports and the ways of flights. A
    flight is issued its take-off `issue_min` before it expects to be ready, and it is counted from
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
        uncertainty: Uncertainty,
        issue_min: float,
        horizon_min: float,
    ) -> None:
        self._counting = Counting(blocks, scenario.settings.period_min, policy.any_time)
        self._policy, table = policy, PathTable(scenario, self._counting, policy)
        params = parameters_of(scenario.settings, policy, issue_min, horizon_min)
        self._traffic = empty_traffic(scenario, table, self._counting, policy, params, uncertainty)
        self._longest = table.elapsed.max()
        self.node_names = table.node_names
        starts = self._traffic.flights["first_window"]
        self.most_nodes = np.diff(starts, append=len(self._traffic.windows))

    def update(
        self, now: float, reports: Reports, replan: bool, capacity: Ints | None = None
    ) -> Ints:
        """Take in the reports and any new capacities, by block; then revise, and issue what is due.

        With `replan`, or new capacities, the flights that hold nothing yet are all planned afresh.
        The result is the flights in the air that have a new target time.
        """
        traffic, now = self._traffic, float(now)
        slowed = np.zeros(len(traffic.flights), dtype=np.bool_)
        if self._policy.controls:
            en_route_kernel.follow(traffic, reports.passing, reports.passed, now, slowed)
            revision_kernel.update_estimates(traffic, reports.ready, reports.cancelled, now)
            if capacity is not None:
                revision_kernel.revise_for_cuts(traffic, self._count_on(capacity), slowed, now)
                revision_kernel.update_estimates(traffic, reports.ready, reports.cancelled, now)
            if replan or capacity is not None:
                self._replan(now)
            revision_kernel.revise(traffic, self._in_turn(ISSUED), now)
        return np.flatnonzero(slowed)

    def request(self, flights: Ints, times: Ints) -> Flags:
        """Flights that are ready ask to leave, in order of time. The result is those that may.

        `clearances` says when the others may.
        """
        leaves = np.ones(len(flights), dtype=np.bool_)
        if self._policy.controls:
            revision_kernel.request(self._traffic, flights, times.astype(np.float64), leaves)
        return leaves

    def depart(self, flights: Ints, times: Ints, now: float) -> None:
        """Released flights have taken off. Under windows they now get their later ones."""
        if self._policy.controls:
            en_route_kernel.depart(self._traffic, flights, times.astype(np.float64), float(now))

    def cleared(self) -> Flags:
        """The flights that hold a take-off, and have not yet been released."""
        return np.asarray(self._traffic.flights["stage"] == ISSUED)

    def clearances(self, flights: Ints) -> Records:
        """What each is told: its path, and its take-off, which closes NEVER if it holds none."""
        records = self._traffic.flights
        windows = self._traffic.windows[records["first_window"][flights]]
        told = np.empty(len(flights), dtype=CLEARANCE)
        told["path"], told["closes"] = records["path"][flights], windows["closes"]
        told["opens"] = np.where(windows["closes"] < NEVER, windows["opens"], ALWAYS)
        return told

    def trajectories(self, flights: Ints) -> Trajectories:
        """Of flights that have taken off."""
        traffic = self._traffic
        paths = traffic.paths[traffic.flights["path"][flights]]
        owner, node = arrays.spread(paths["first_node"], paths["nodes"])
        seq = node - paths["first_node"][owner]
        records = traffic.flights[flights[owner]]
        windows = traffic.windows[records["first_window"] + seq]
        target = np.where((seq > 0) & (seq == records["target_node"]), records["target"], ALWAYS)
        return Trajectories(
            owner, seq, node, traffic.elapsed[node], windows["opens"], windows["closes"], target
        )

    def _count_on(self, capacity: Ints) -> Flags:
        """Take these capacities. The result is the blocks that they cut below their firm load."""
        loads, new = self._traffic.loads, self._counting.capacities(capacity)
        cut, samples = new < loads.capacity, self._traffic.draws.shape[1]
        cut[cut] = loads.load[FIRM, cut] / samples > new[cut]
        loads.capacity[:] = new
        return np.asarray(cut)

    def _in_turn(self, last_stage: int) -> Ints:
        """The flights from PROVISIONAL to this stage, in the order in which they will be ready."""
        stage, ready = self._traffic.flights["stage"], self._traffic.flights["ready"]
        found = np.flatnonzero((stage >= PROVISIONAL) & (stage <= last_stage))
        return np.asarray(found[np.argsort(ready[found], kind="stable")])

    def _replan(self, now: float) -> None:
        flights = self._in_turn(PROVISIONAL)
        if not self._policy.probabilistic:
            self._ration(flights)
        elif self._policy.priced:
            # Whoever chooses first makes way for the others, so the lightest do.
            lightest = np.argsort(self._traffic.flights["weight"][flights], kind="stable")
            take_off_kernel.replan(self._traffic, flights[lightest])
            ahead = int(now // 60), int((now + self._traffic.params.horizon + self._longest) // 60)
            take_off_kernel.reprice(self._traffic, self._counting.limits, *ahead)

    def _ration(self, flights: Ints) -> None:
        traffic = self._traffic
        own = traffic.paths[traffic.flights["path"][flights]]
        owner, counts = arrays.spread(own["first_count"], own["end_count"] - own["first_count"])
        elapsed = traffic.elapsed[own["first_node"][owner] + traffic.counts["position"][counts]]
        due = traffic.flights["ready"][flights][owner] + traffic.draws[PACE, 0] * elapsed
        order, served = np.argsort(due, kind="stable"), np.empty((len(due), 2), dtype=np.int64)
        loads, regulated = traffic.loads, np.flatnonzero(traffic.loads.regulated)
        # Even slots need their regulation until it has room, or they would close up into bunches.
        is_full = loads.load[ALL, regulated] >= loads.capacity[regulated]
        loads.regulated[regulated] = is_full & self._policy.even
        rationing_kernel.ration(traffic, flights, flights[owner[order]], counts[order], served)
        for _ in range(tuning.COMPRESSIONS):
            rationing_kernel.compress(traffic, flights)
