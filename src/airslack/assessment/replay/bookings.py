"""The planner's books: the windows that are counted for each flight, and the capacity left."""

import numpy as np

from airslack.assessment.replay.assumptions import LONGEST_WAIT_MIN
from airslack.capacities.blocks import Blocks
from airslack.engine.pricing.pricer import Pricer
from airslack.engine.problem.airways import Airways
from airslack.engine.problem.arrays import (
    COST,
    CRITERIA,
    UNUSED,
    WIDTH_LOSS,
    Instance,
    Ints,
    Records,
    path_lengths,
    slots_of,
)
from airslack.engine.problem.layout import Layout
from airslack.model.scenario import Scenario
from airslack.model.solution import on_shortest_path

# Waiting always costs a little, so that a flight leaves as soon as it can. Width comes after that.
LEAST_GROUND_WEIGHT, WIDTH_WEIGHT = 1e-2, 1e-6
ATTEMPTS = 3  # for a flight that counts twice in a block with room for one


class Bookings:
    """Each flight is a rotation of its own here, so that the two share their numbers."""

    def __init__(self, scenario: Scenario) -> None:
        settings, timings = scenario.settings, scenario.timings.values()
        wait = LONGEST_WAIT_MIN // settings.period_min
        reach = wait + settings.on_time + 2 * settings.max_extra_duration
        # The span must not depend on the delays, or a late evening would show in the morning.
        end = reach + max(t.departure + t.max_delay + 2 * t.shortest for t in timings)
        self.layout = Layout(scenario, None, Airways(scenario, Blocks(scenario, also=[end])))
        day = self.layout.instance
        late = np.arange(end - min(t.departure for t in timings) + 1.0)
        flights = day.flights.copy()
        self.last_take_off: Ints = flights["scheduled"] + wait
        self.max_delay: Ints = flights["take_off_by"] - flights["due"]
        self._grace, flights["cancel_cost"] = settings.on_time - 1, np.inf
        self.instance = day._replace(
            flights=flights,
            rotation_start=np.arange(len(flights) + 1),
            slot_start=np.append(flights["first_slot"], day.slot_start[-1]),
            departure_cost=late**settings.departure_exponent,
            arrival_cost=late**settings.arrival_exponent,
            ground_weight=max(day.ground_weight, LEAST_GROUND_WEIGHT),
        )
        self.capacity = self.layout.blocks.capacity.astype(np.int64)
        self._pricer = Pricer(self._roomy(), self.capacity).stricter(self.instance)
        self.windows, self._trial = self._pricer.blank(), self._pricer.blank()
        self.quickest = self._quickest()
        cost = self.instance.departure_cost[-1] + self.instance.arrival_cost[-1]
        cost += (self.instance.ground_weight + day.airborne_weight) * len(late)
        cost += day.legs["cost"].max() * flights["slots"].max()
        self._big_m = float(4 * max(1.0, flights["weight"].max()) * cost)  # for a full block
        self._weights = np.eye(CRITERIA)[COST] + WIDTH_WEIGHT * np.eye(CRITERIA)[WIDTH_LOSS]
        self.recount()

    def _roomy(self) -> Instance:
        """For sizing the kernels' memory: a flight may fly slower and wait longer than planned."""
        flights = self.instance.flights.copy()
        flights["shortest"] *= 2
        flights["land_by"] += self.instance.max_window
        return self.instance._replace(flights=flights)

    def _quickest(self) -> Records:
        """Each flight's narrowest windows on its quickest path, for a take-off in period 0."""
        scenario, windows = self.layout.scenario, self._pricer.blank()
        for flight, record in zip(self.layout.flights, self.instance.flights, strict=True):
            nodes = scenario.networks[flight.route].shortest_path()
            path = on_shortest_path(scenario, flight, 0, int(record["min_window"]))
            windows[record["first_slot"] :][: len(path)] = [
                (record["first_node"] + node, first, last)
                for node, (_, first, last) in zip(nodes, path, strict=True)
            ]
        return windows

    def slots(self, flight: int) -> slice:
        return slice(*self.instance.slot_start[flight : flight + 2])

    def path(self, flight: int) -> list[tuple[int, int, int]]:
        """Its windows: the node's number, the first period and the last."""
        return [w for w in self.windows[self.slots(flight)].tolist() if w[0] != UNUSED]

    def take_offs(self) -> Records:
        """Each flight's first window."""
        return np.asarray(self.windows[self.instance.slot_start[:-1]])

    def landings(self) -> Records:
        """Each flight's last window. It means nothing for a flight without any."""
        ends = self.instance.slot_start[:-1] + path_lengths(self.instance, self.windows)
        return np.asarray(self.windows[ends - 1])

    def filed(self, flights: Ints, ready: Ints, now: int) -> Records:
        """Their records, with lateness counted from `ready`, and no take-off before `now`."""
        records: Records = self.instance.flights[flights]
        records["scheduled"], records["due"] = ready, ready + self._grace
        records["departure"] = np.maximum(ready, now)
        close = np.maximum(records["due"], records["departure"] + records["min_window"] - 1)
        records["take_off_by"] = records["land_by"] = close + self.max_delay[flights]
        records["open_by"] = np.minimum(records["take_off_by"], self.last_take_off[flights])
        return records

    def withdraw(self, flights: Ints) -> None:
        """Call `recount` after this, as after any change to `windows`."""
        self.windows[slots_of(self.instance, flights)] = UNUSED, 0, 0

    def recount(self) -> None:
        self.spare = self.capacity - self._pricer.load(self.windows)
        self._price = np.where(self.spare > 0, 0.0, self._big_m)

    def overloads(self) -> Ints:
        """By block."""
        return np.asarray(np.maximum(0, -self.spare))

    def put(self, flight: int, path: list[tuple[int, int, int]]) -> None:
        """Count these windows in place of the flight's own, whether or not they fit."""
        self._count(self._counts(flight, self.windows), -1)
        own = self.windows[self.slots(flight)]
        own[: len(path)], own[len(path) :] = path, (UNUSED, 0, 0)
        self._count(self._counts(flight, self.windows), 1)

    def ask(self, flight: int, ready: int, now: int) -> bool:
        """Give a flight its best windows in the capacity that is free, and displace nobody.

        One that has windows takes new ones only to leave sooner, and to land no later.
        """
        pricer, one, held = self._pricer, np.array([flight]), self.path(flight)
        record = self.filed(one, np.array([ready]), now)[0]
        if held:
            record["open_by"] = held[0][1] - 1
            record["land_by"] = min(record["land_by"], held[-1][2] - record["shortest"])
        self.instance.flights[flight] = record
        tally = pricer.tally(self.windows, one)
        limit = tally.criteria @ self._weights if held else np.array([self._big_m / 2])
        self._count(tally.blocks, -1)
        counts, refused = tally.blocks, []
        for _ in range(ATTEMPTS):
            if pricer.price(one, self._weights, self._price, self._trial, limit)[0] >= limit[0]:
                break
            wanted = self._counts(flight, self._trial)
            blocks, times = np.unique(wanted, return_counts=True)
            if not len(full := blocks[times > self.spare[blocks]]):
                counts = wanted
                self.windows[self.slots(flight)] = self._trial[self.slots(flight)]
                break
            self._price[full] = self._big_m
            refused.append(full)
        self._count(counts, 1)
        for blocks in refused:
            self._count(blocks, 0)
        return counts is not tally.blocks

    def _counts(self, flight: int, windows: Records) -> Ints:
        return self._pricer.tally(windows, np.array([flight])).blocks

    def _count(self, blocks: Ints, times: int) -> None:
        np.subtract.at(self.spare, blocks, times)
        self._price[blocks] = self._big_m * (self.spare[blocks] <= 0)
