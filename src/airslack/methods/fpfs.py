"""First planned, first served: in order of departure, with ground delay on the shortest route."""

import heapq
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from airslack.capacities.blocks import Blocks
from airslack.errors import NoPlanError
from airslack.model.capacity import Kind
from airslack.model.flight import Flight
from airslack.model.maxima import DAY_MIN
from airslack.model.scenario import Scenario
from airslack.model.solution import Solution, Window, on_shortest_path
from airslack.runtime.run import Run


class Slots(NamedTuple):
    windows: dict[str, list[Window]]
    excess: dict[str, int]  # periods beyond the maximum delay, for the flights that need them
    held_by: dict[
        str, Counter[tuple[str, Kind]]
    ]  # the limits that refused each flight, and how often


def solve(scenario: Scenario, run: Run) -> Solution:
    with run.phase("first plan"):
        slots = allot(scenario, run)
    refuse_excess(scenario, slots.excess, "First planned, first served")
    return Solution(slots.windows)


def refuse_excess(scenario: Scenario, excess: Mapping[str, int], method: str) -> None:
    """Raise NoPlanError if a baseline took flights past their maximum delay, by these periods."""
    if excess:
        period = scenario.settings.period_min
        worst = sorted(excess, key=lambda name: -excess[name])
        listed = ", ".join(f"{name} (by {excess[name] * period} min)" for name in worst[:15])
        raise NoPlanError(
            f"{method} takes {len(worst):,} flights past their maximum delay: "
            f"{listed}{', ...' * (len(worst) > 15)}. A plan may still exist: try the joint method, "
            "or raise max_delay_min.",
            flights=worst,
        )


def blocks_with_a_day_to_spare(scenario: Scenario) -> Blocks:
    """Blocks that reach far enough to say by how much a flight passes its maximum delay."""
    last = max(timing.arrival_due for timing in scenario.timings.values())
    return Blocks(scenario, also=[last + DAY_MIN // scenario.settings.period_min])


def allot(scenario: Scenario, run: Run | None = None) -> Slots:
    """Each flight in turn takes the first take-off that fits, however late that is.

    Exempt flights go first, with those that bring their aircraft. A flight past its maximum delay
    is cancelled instead if it and the rest of its rotation have a cancel_cost.
    """
    timings = scenario.timings
    blocks = blocks_with_a_day_to_spare(scenario)
    spare = blocks.capacity.tolist()
    slots = Slots({}, {}, {})

    def turn(number: int, rest: Sequence[Flight]) -> tuple[bool, float, int, Sequence[Flight]]:
        exempt = any(flight.max_delay_min == 0 for flight in rest)
        return not exempt, rest[0].departure.timestamp(), number, rest

    queue = sorted(turn(number, rotation) for number, rotation in enumerate(scenario.rotations))
    while queue:
        if run and run.over:
            raise NoPlanError("No plan was found in time. Raise --time-limit.")
        *_, number, rest = heapq.heappop(queue)
        flight, timing = rest[0], timings[rest[0].name]
        take_off = timing.departure
        if flight.previous:
            take_off = max(take_off, slots.windows[flight.previous][-1].last + timing.turnaround)
        refused = slots.held_by[flight.name] = Counter()
        while True:
            path = on_shortest_path(scenario, flight, take_off, timing.min_window)
            counts = Counter(block for _, block in blocks.touched(path))
            if not (full := [block for block, count in counts.items() if count > spare[block]]):
                break
            refused.update(blocks[block][:2] for block in full)
            take_off += 1
        excess = path[0].last - timing.departure_due - timing.max_delay
        if excess > 0 and all(timings[later.name].cancel_cost is not None for later in rest):
            slots.windows.update((later.name, []) for later in rest)
            continue
        if excess > 0:
            slots.excess[flight.name] = excess
        slots.windows[flight.name] = path
        for block, count in counts.items():
            spare[block] -= count
        if rest[1:]:
            heapq.heappush(queue, turn(number, rest[1:]))
    return slots
