"""Enumeration by reduced cost: every way to fly a flight that a better plan could still use.

A plan's objective is at least the Lagrangian bound plus each rotation's excess over its least
value. So a better plan uses only windows whose excess is within the gap, and the kernel's tables
lead straight to those. An option is dropped if another is as good in every respect.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from airslack.model.capacities.blocks import touched_range
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import COST, MOVED, WIDTH_LOSS, Floats, Ints
from airslack.solvers.engine.problem.objective import ROUNDING, Duals
from airslack.support.runtime.run import Run

NEVER = 1 << 30  # the take-off and landing of a cancelled flight
FIELD = 16  # bits for each block in a packed count; the top one catches borrows
MOST_STATES = 20_000_000  # in one table
STATES_PER_OPTION = 200  # entries of a table that are as much effort as one option


class TooManyOptions(Exception):
    """The effort allowed, or the time, ran out."""


class Option(NamedTuple):
    """A flight's windows from some node to the landing."""

    value: float
    cost: float
    moved: float
    width_loss: float
    landing: int  # its close; 0 if no flight follows
    take_off: int  # its opening; 0 if no flight precedes
    packed: int  # `counts`, for comparing them all in one subtraction
    counts: tuple[int, ...]  # the watched blocks counted in, with repeats
    windows: tuple[tuple[int, int, int], ...]


class Enumerator:
    """Lists options within `gap`. Blocks that are not `watched` must be free, and are ignored."""

    def __init__(
        self,
        pricer: Pricer,
        criterion: int,
        duals: Duals,
        gap: float,
        watched: NDArray[np.bool_],
        effort: int,
        run: Run,
    ) -> None:
        self._pricer, self._instance, self._run = pricer, pricer.instance, run
        self._duals, self._gap, self._watched, self._effort = duals, gap + 1e-7, watched, effort
        self._judged = [float(m <= criterion) for m in (COST, MOVED, WIDTH_LOSS)]
        self._weights = duals.weights[COST:].tolist()
        self._series = self._instance.series.tolist()
        self._touched: dict[tuple[int, int, int, int], tuple[float, tuple[int, ...]]] = {}
        self._field: dict[int, int] = {}
        self._guard_bits = 0

    def rotation(self, rotation: int) -> list[list[Option]]:
        """The options of each of its flights."""
        instance = self._instance
        indices = range(*instance.rotation_start[rotation : rotation + 2])
        flights = instance.flights[indices.start : indices.stop]
        alone = [self._landing_values(index) for index in indices]  # [delay, close]
        cancelled = [self._cancelled(flight) for flight in flights]
        # For each of `alone`, the least delay with which the next flight can then take off.
        ready: list[Ints] = []
        for k in range(len(flights) - 1):
            this, following = flights[k], flights[k + 1]
            down = this["departure"] + this["shortest"] + this["min_window"] - 1
            soonest = down + following["turnaround"] - following["departure"]
            delay = np.add.outer(*map(np.arange, alone[k].shape)) + soonest
            ready.append(np.clip(delay, 0, len(alone[k + 1])))

        before = [np.zeros(len(alone[0]))]
        for k, delay in enumerate(ready):
            so_far = np.full(len(alone[k + 1]) + 1, np.inf)
            np.minimum.at(so_far, delay, before[k][:, None] + alone[k])
            before.append(np.minimum.accumulate(so_far)[:-1])
        after, dropping = [np.zeros_like(alone[-1])], 0.0
        for k in range(len(flights) - 1, -1, -1):
            dropping += cancelled[k].value
            by_delay = np.append((alone[k] + after[0]).min(axis=1), dropping)
            onward = np.minimum.accumulate(by_delay[::-1])[::-1]
            if k:
                after.insert(0, onward[ready[k - 1]])
        if np.isinf(onward[0]):
            return [[] for _ in flights]
        ceiling = onward[0] * (1 + ROUNDING) + self._gap

        found = []
        for k, index in enumerate(indices):
            allowance = ceiling - before[k][:, None] - after[k]
            delays = np.flatnonzero((alone[k] <= allowance).any(axis=1)).tolist()
            options = self._flight(index, delays, allowance, k > 0, k < len(flights) - 1)
            found.append(options + [cancelled[k]] * bool(np.isfinite(cancelled[k].value)))
        return found

    def _tables(self, index: int, first_delay: int, shape: tuple[int, ...]) -> Floats:
        self._effort -= math.prod(shape) // STATES_PER_OPTION
        if self._effort < 0 or self._run.over or math.prod(shape) > MOST_STATES:
            raise TooManyOptions
        return self._pricer.tables(index, *self._duals, first_delay, shape)

    def _landing_values(self, index: int) -> Floats:
        delays, _, closes, widths = self._pricer.table_shape(index)
        return np.asarray(self._tables(index, 0, (delays, 1, closes, widths))[:, 0].min(axis=2))

    def _cancelled(self, flight: Any) -> Option:
        width_loss = self._instance.cancel_width_loss * flight["slots"]
        criteria = flight["cancel_cost"], flight["issued"], width_loss
        value = np.dot(self._weights, criteria) if np.isfinite(criteria[0]) else np.inf
        return Option(float(value), *criteria, NEVER, NEVER, 0, (), ())

    def _flight(
        self, index: int, delays: list[int], allowance: Floats, preceded: bool, followed: bool
    ) -> list[Option]:
        if not delays:
            return []
        self._field, self._guard_bits = {}, 0
        flight, options = self._instance.flights[index], []
        shape = delays[-1] - delays[0] + 1, *self._pricer.table_shape(index)[1:]
        tables = self._tables(index, delays[0], shape)
        for delay in delays:
            take_off, table = int(flight["departure"]) + delay, tables[delay - delays[0]]
            for option in self._walk_back(flight, take_off, table, allowance[delay], followed):
                options.append(option._replace(take_off=take_off * preceded))
        return self._undominated(options)

    def _walk_back(
        self, flight: Any, take_off: int, table: Floats, allowance: Floats, followed: bool
    ) -> Iterator[Option]:
        """Extend options from the landing to the take-off, as far as the table says they fit."""
        instance, first_node = self._instance, int(flight["first_node"])
        nodes = instance.nodes[first_node : first_node + flight["nodes"]].tolist()
        narrowest, last = int(flight["min_window"]), len(nodes) - 1
        weight, due = float(flight["weight"]), int(flight["due"])
        given = instance.given[flight["first_given"] :][: flight["given"]].tolist()
        issued = {node - first_node: (a, b) for node, a, b in given[: flight["issued"]]}
        places = [node - first_node for node, _, _ in given]
        last_pinned = places[flight["pinned"] - 1] if flight["pinned"] else 0
        held = instance.ground_weight * max(0, take_off - int(flight["scheduled"]))
        states: list[list[tuple[int, int, float]]] = [[] for _ in nodes]
        usable = np.isfinite(table) & (table <= allowance.max())
        for (node, close, width), value in zip(
            np.argwhere(usable).tolist(), table[usable].tolist(), strict=True
        ):
            states[node].append((close, width, value))
        soonest_landing = take_off + int(flight["shortest"]) + narrowest - 1
        room = allowance.tolist()

        # For each node and state, the options onward from it, its own window not yet added.
        onward: list[dict[tuple[int, int], list[Option]]] = [defaultdict(list) for _ in nodes]
        for close, width, value in states[last]:
            if value <= room[close]:
                late = max(0, take_off + close + narrowest - 1 - due)
                cost = instance.arrival_cost[late] + instance.airborne_weight * (close - width)
                landed = Option(
                    0.0, 0.0, 0.0, 0.0, (soonest_landing + close) * followed, 0, 0, (), ()
                )
                onward[last][close, width].append(self._add(landed, weight * float(cost), 0, 0))

        for position in range(last, -1, -1):
            earliest, first_leg, end_leg, *limits = nodes[position]
            if not onward[position]:
                continue
            legs = []
            for leg_cost, tail, *rest in instance.legs[first_leg:end_leg].tolist():
                passed = sum(tail < place < position for place in places)
                if not passed or tail >= last_pinned:
                    legs.append((weight * leg_cost, tail, passed, *rest))
            for (close, width), options in onward[position].items():
                opens = take_off + earliest + close - width
                closes = take_off + earliest + close + narrowest - 1
                cost = 0.0 if position else instance.departure_cost[max(0, closes - due)] + held
                moved = position in issued and issued[position] != (opens, closes)
                own = weight * float(cost), moved, float(instance.width_loss[narrowest + width])
                touched = self._blocks(limits[0], limits[1], opens, closes)
                window = (first_node + position, opens, closes)
                for option in self._undominated(options):
                    here = self._add(option, *own, touched, window)
                    if position == 0:
                        yield here
                    left = room[here.landing - soonest_landing if followed else close] - here.value
                    for leg_cost, tail, passed, detour, width_loss, first_area, end_area in legs:
                        through = here
                        if leg_cost or passed or width_loss or end_area:
                            areas = self._blocks(first_area, end_area, opens, closes)
                            through = self._add(here, leg_cost, passed, width_loss, areas)
                        since = take_off + nodes[tail][0]
                        stay: tuple[int, int] = nodes[tail][5:7]
                        # The table has refunded the part of the stay before the window opens.
                        spare = (
                            left
                            - (through.value - here.value)
                            - self._blocks(*stay, since, closes)[0]
                        )
                        for sooner, wider, value in states[tail]:
                            if (
                                value <= spare
                                and sooner <= close - detour
                                and sooner - wider <= close - width - detour
                            ):
                                touching = self._blocks(*stay, since + sooner - wider, closes)
                                onward[tail][sooner, wider].append(
                                    self._add(through, 0.0, 0, 0, touching)
                                    if touching[1]
                                    else through
                                )

    def _add(
        self,
        option: Option,
        cost: float,
        moved: float,
        width_loss: float,
        touched: tuple[float, tuple[int, ...]] = (0.0, ()),
        window: tuple[int, int, int] | None = None,
    ) -> Option:
        (price, blocks), packed, weights = touched, option.packed, self._weights
        for block in blocks:
            if block not in self._field:
                self._field[block] = 1 << (FIELD * len(self._field))
                self._guard_bits |= self._field[block] << (FIELD - 1)
            packed += self._field[block]
        return Option(
            option.value + price + weights[0] * cost + weights[1] * moved + weights[2] * width_loss,
            option.cost + cost * self._judged[0],
            option.moved + moved * self._judged[1],
            option.width_loss + width_loss * self._judged[2],
            option.landing,
            0,
            packed,
            option.counts + blocks,
            (window, *option.windows) if window else option.windows,
        )

    def _blocks(
        self, first: int, end: int, since: int, until: int
    ) -> tuple[float, tuple[int, ...]]:
        """The price of the blocks of these series that the periods touch, and the watched ones."""
        key = first, end, since, until
        if key not in self._touched:
            blocks = [
                offset + k
                for begin, length, step, offset in self._series[first:end]
                for k in range(*touched_range(begin, length, step, since, until))
                if self._watched[offset + k]
            ]
            self._touched[key] = float(self._duals.price[blocks].sum()), tuple(blocks)
        return self._touched[key]

    def _undominated(self, options: list[Option]) -> list[Option]:
        kept: list[Option] = []
        guard_bits = self._guard_bits
        for new in sorted(options, key=lambda o: (*o[:5], -o.take_off, len(o.counts))):
            room = new.packed | guard_bits
            self._effort -= 1 + len(kept) // 20
            for old in kept:
                if (
                    (room - old.packed) & guard_bits == guard_bits
                    and old.cost <= new.cost + 1e-12
                    and old.moved <= new.moved
                    and old.width_loss <= new.width_loss
                    and old.landing <= new.landing
                    and old.take_off >= new.take_off
                ):
                    break
            else:
                kept.append(new)
            if self._effort < 0:
                raise TooManyOptions
        if self._run.over:
            raise TooManyOptions
        return kept
