"""The policies, and how each re-plans the flights that have yet to leave."""

from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from airslack.assessment.replay.bookings import Bookings
from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.arrays import UNUSED, Flags, Instance, Ints, Records, slots_of
from airslack.engine.problem.cropping import cropped
from airslack.engine.strategy.quick import quick_plan
from airslack.methods.casa import Filed, Rationing
from airslack.model.scenario import Scenario

DEFERRAL = 2.0  # times the cost of the longest delay: what it costs to get no windows for now


class Demand(NamedTuple):
    """The flights of one re-plan, in the order of the bookings."""

    flights: Ints
    ready: Ints  # as expected, in seconds
    linked: Flags  # whether it waits for the aircraft of the flight before it here
    issued: Flags  # whether it has been told the windows that it holds


class Planner(Protocol):
    def __init__(self, bookings: Bookings, seed: int) -> None: ...

    def replan(self, demand: Demand, now: int) -> None:
        """Write the flights' windows in the bookings. One that finds no room gets none."""


class SlotPlanner:
    """`casa`, run afresh each time."""

    def __init__(self, bookings: Bookings, seed: int) -> None:
        self._bookings, self._rationing = (
            bookings,
            Rationing(bookings.layout.scenario, bookings.layout.blocks),
        )

    def replan(self, demand: Demand, now: int) -> None:
        bookings, scenario = self._bookings, self._bookings.layout.scenario
        planned = demand.ready / (60 * scenario.settings.period_min)
        records = bookings.filed(demand.flights, np.floor(planned).astype(int), now)
        filed = {}
        for flight, time, departure, due in zip(
            *(part.tolist() for part in (demand.flights, planned)),
            *(records[part].tolist() for part in ("departure", "due")),
            strict=True,
        ):
            name = bookings.layout.flights[flight].name
            timing = scenario.timings[name]._replace(departure=departure, departure_due=due)
            filed[name] = Filed(timing._replace(cancel_cost=None), time)
        bookings.withdraw(demand.flights)
        bookings.recount()
        found = self._rationing.take_offs(filed, bookings.spare.clip(0).tolist())
        take_offs = np.array([found[name] for name in filed])
        in_time = take_offs <= bookings.last_take_off[demand.flights]
        slots = slots_of(bookings.instance, demand.flights[in_time])
        windows, shift = bookings.quickest[slots], np.repeat(take_offs, records["slots"] * in_time)
        for end in ("first", "last"):
            windows[end] += shift
        bookings.windows[slots] = windows


class WindowPlanner:
    """The engine, with a fixed effort, from the issued windows and the last prices."""

    def __init__(self, bookings: Bookings, seed: int) -> None:
        self._bookings, self._random = bookings, np.random.default_rng([seed, 2])
        self._price = np.zeros(len(bookings.capacity))

    def replan(self, demand: Demand, now: int) -> None:
        bookings, slots = self._bookings, slots_of(self._bookings.instance, demand.flights)
        whole = self._instance(demand, bookings.windows[slots], now)
        instance, blocks = cropped(whole, len(bookings.capacity))
        bookings.withdraw(demand.flights)
        bookings.recount()
        pricer = Pricer(instance, bookings.spare[blocks].clip(0))
        bookings.windows[slots], self._price[blocks] = quick_plan(
            bookings.layout, pricer, self._price[blocks], int(self._random.integers(2**31))
        )

    def _instance(self, demand: Demand, held: Records, now: int) -> Instance:
        bookings, day = self._bookings, self._bookings.instance
        ready = demand.ready // (60 * bookings.layout.scenario.settings.period_min)
        flights = bookings.filed(demand.flights, ready, now)
        flights["first_slot"] = np.cumsum(flights["slots"]) - flights["slots"]
        given = (held["node"] != UNUSED) & np.repeat(demand.issued, flights["slots"])
        counts = np.add.reduceat(given, flights["first_slot"], dtype=np.int64)
        flights["given"] = flights["issued"] = counts
        flights["first_given"] = np.cumsum(counts) - counts

        longest = (
            flights["take_off_by"] - bookings.max_delay[demand.flights] + bookings.max_delay.max()
        )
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
