"""First planned, first served: in order of departure, with ground delay on the shortest route."""

import heapq
from collections import Counter
from collections.abc import Sequence

from airslack.errors import NoPlanError
from airslack.methods.slots import Slots, blocks_with_a_day_to_spare, refuse_excess
from airslack.model.flight import Flight
from airslack.model.scenario import Scenario
from airslack.model.solution import Solution, on_shortest_path
from airslack.runtime.run import Run


def solve(scenario: Scenario, run: Run) -> Solution:
    with run.phase("first plan"):
        slots = allot(scenario, run)
    refuse_excess(scenario, slots.excess, "First planned, first served")
    return Solution(slots.windows)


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
