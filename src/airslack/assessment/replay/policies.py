"""The policies, and how each re-plans the flights that have yet to leave."""

from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from airslack.assessment.replay.board import Board
from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.arrays import UNUSED, Flags, Instance, Ints, Records, slots_of
from airslack.engine.problem.cropping import cropped
from airslack.engine.strategy.quick import quick_plan
from airslack.methods.casa import Filed, Rationing
from airslack.model.scenario import Scenario

DEFERRAL = 2.0  # times the cost of the longest delay: what it costs to get no windows for now


class Demand(NamedTuple):
    """The flights of one re-plan, in the board's order."""

    flights: Ints
    ready: Ints  # as expected, in seconds
    linked: Flags  # whether it waits for the aircraft of the flight before it here
    issued: Flags  # whether it has been told the windows that it holds


class Planner(Protocol):
    def __init__(self, board: Board, seed: int) -> None: ...

    def replan(self, demand: Demand, now: int) -> None:
        """Write the flights' windows on the board. One that finds no room gets none."""


class SlotPlanner:
    """`casa`, run afresh each time."""

    def __init__(self, board: Board, seed: int) -> None:
        self._board, self._rationing = board, Rationing(board.layout.scenario, board.layout.blocks)

    def replan(self, demand: Demand, now: int) -> None:
        board, scenario = self._board, self._board.layout.scenario
        planned = demand.ready / (60 * scenario.settings.period_min)
        records = board.filed(demand.flights, np.floor(planned).astype(int), now)
        filed = {}
        for flight, time, departure, due in zip(
            *(part.tolist() for part in (demand.flights, planned)),
            *(records[part].tolist() for part in ("departure", "due")),
            strict=True,
        ):
            name = board.layout.flights[flight].name
            timing = scenario.timings[name]._replace(departure=departure, departure_due=due)
            filed[name] = Filed(timing._replace(cancel_cost=None), time)
        board.withdraw(demand.flights)
        board.recount()
        found = self._rationing.take_offs(filed, board.spare.clip(0).tolist())
        take_offs = np.array([found[name] for name in filed])
        in_time = take_offs <= board.last_take_off[demand.flights]
        slots = slots_of(board.instance, demand.flights[in_time])
        windows, shift = board.quickest[slots], np.repeat(take_offs, records["slots"] * in_time)
        for end in ("first", "last"):
            windows[end] += shift
        board.windows[slots] = windows


class WindowPlanner:
    """The engine, with a fixed effort, from the issued windows and the last prices."""

    def __init__(self, board: Board, seed: int) -> None:
        self._board, self._random = board, np.random.default_rng([seed, 2])
        self._price = np.zeros(len(board.capacity))

    def replan(self, demand: Demand, now: int) -> None:
        board, slots = self._board, slots_of(self._board.instance, demand.flights)
        whole = self._instance(demand, board.windows[slots], now)
        instance, blocks = cropped(whole, len(board.capacity))
        board.withdraw(demand.flights)
        board.recount()
        pricer = Pricer(instance, board.spare[blocks].clip(0))
        board.windows[slots], self._price[blocks] = quick_plan(
            board.layout, pricer, self._price[blocks], int(self._random.integers(2**31))
        )

    def _instance(self, demand: Demand, held: Records, now: int) -> Instance:
        board, day = self._board, self._board.instance
        ready = demand.ready // (60 * board.layout.scenario.settings.period_min)
        flights = board.filed(demand.flights, ready, now)
        flights["first_slot"] = np.cumsum(flights["slots"]) - flights["slots"]
        given = (held["node"] != UNUSED) & np.repeat(demand.issued, flights["slots"])
        counts = np.add.reduceat(given, flights["first_slot"], dtype=np.int64)
        flights["given"] = flights["issued"] = counts
        flights["first_given"] = np.cumsum(counts) - counts

        longest = flights["take_off_by"] - board.max_delay[demand.flights] + board.max_delay.max()
        late, waited = longest - flights["due"], longest - flights["scheduled"]
        cost = day.departure_cost[late] + day.arrival_cost[late] + day.ground_weight * waited
        cost += 1 + day.airborne_weight * day.max_extra + day.legs["cost"].max()
        flights["cancel_cost"] = DEFERRAL * np.maximum(1.0, flights["weight"]) * cost
        starts = np.append(np.flatnonzero(~demand.linked), len(flights))
        slot_start = np.append(flights["first_slot"], len(held))[starts]
        return day._replace(
            flights=flights, given=held[given], rotation_start=starts, slot_start=slot_start
        )


class Policy(NamedTuple):
    """Without a planner, flights leave when they are ready."""

    planner: type[Planner] | None
    narrow: bool = False  # only windows of the least width
    reroute: bool = True

    @property
    def slots(self) -> bool:
        """Whether only the take-off is governed, and with a tolerance."""
        return self.planner is SlotPlanner

    def rules(self, scenario: Scenario) -> Scenario:
        least = scenario.settings.min_window_min
        changes: dict[str, object] = {} if self.reroute else {"reroute": False}
        if self.narrow:
            changes["max_window_min"] = least
            if any(flight.min_window_min for flight in scenario.flights):
                changes["flights"] = [replace(f, min_window_min=None) for f in scenario.flights]
        if self.slots:  # nobody is held in the air
            changes["max_extra_duration_min"] = least
        return scenario.replace(**changes)


POLICIES = {
    "none": Policy(None, reroute=False),
    "slots": Policy(SlotPlanner, narrow=True, reroute=False),
    "windows": Policy(WindowPlanner),
    "windows-narrow": Policy(WindowPlanner, narrow=True),
    "windows-no-reroute": Policy(WindowPlanner, reroute=False),
}
