"""The options that each flight has been seen to take, and the candidate list of recent ones."""

from typing import Any, NamedTuple

import numpy as np

from airslack.solvers.engine.jit import inline, kernel
from airslack.solvers.engine.pricing.tally_kernel import evaluate_flight, list_flight
from airslack.solvers.engine.problem.arrays import (
    COST,
    MOVED,
    UNUSED,
    WIDTH_LOSS,
    Floats,
    Instance,
    Ints,
    Records,
)

NONE = -1
NEVER = 1 << 28  # when a cancelled flight is down; it takes off later still
# An aircraft must be `down` from one flight by the time `ready` of the next. `older` is the
# flight's next option, and `seen` the round in which this one was last taken. It `repeats` if it
# counts twice in some block.
_TIMES = [(name, "i4") for name in ("ready", "down", "repeats")]
_PLACES = [(name, "i8") for name in ("window", "count", "end_count")]
OPTION = np.dtype(
    [("key", "u8"), ("value", "f8"), *_PLACES, ("older", "i4"), ("seen", "i4"), *_TIMES], align=True
)
CANDIDATE = np.dtype(
    [("value", "f8"), ("entry", "u4"), ("end_entry", "u4"), ("option", "i4"), *_TIMES]
)


class StoredOptions(NamedTuple):
    newest: Ints  # by flight: its first option
    options: Records
    windows: Records
    blocks: Ints
    used: Ints  # how many of the three are filled


class Candidates(NamedTuple):
    """Flight f has options[first[f]:first[f + 1]], and has taken `taken[f]`."""

    first: Ints
    taken: Ints
    options: Records
    entries: Ints  # the rows that each option counts in


@inline
def _key(flight: Any, windows: Records) -> Any:
    """A hash. Should two collide, an option is missed, and the plan is checked anyway."""
    key = np.uint64(0)
    for slot in range(flight.first_slot, flight.first_slot + flight.slots):
        window = windows[slot]
        for part in (window.node, window.first, window.last):
            key = (key ^ np.uint64(part) ^ (key >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
    return key


@inline
def _describe(
    instance: Instance,
    flight: Any,
    windows: Records,
    core_offset: int,
    known: StoredOptions,
    option: Any,
) -> None:
    """Fill in an option's windows, counts and times."""
    blocks, option.window, option.count = known.blocks, known.used[1], known.used[2]
    option.end_count, option.repeats = option.count, False
    for core in range(2 if core_offset else 1):
        start = option.end_count
        option.end_count = list_flight(instance, flight, windows, core == 1, blocks, start)
        for one in range(start, option.end_count):
            blocks[one] += core * core_offset
            for other in range(start, one):
                option.repeats |= blocks[one] == blocks[other]
    option.ready, option.down = 2 * NEVER, NEVER
    for slot in range(flight.slots):
        window = known.windows[option.window + slot] = windows[flight.first_slot + slot]
        if window.node != UNUSED:
            option.ready = windows[flight.first_slot].first - flight.turnaround
            option.down = window.last
    known.used[1], known.used[2] = option.window + flight.slots, option.end_count


@kernel
def record_options(
    instance: Instance,
    known: StoredOptions,
    flights: Ints,
    weights: Floats,
    windows: Records,
    core_offset: int,
    most_counts: int,
    seen: int,
    out: Ints,
) -> int:
    """Set out[flight] to the option with these windows. Returns how many flights found room.

    Unless `core_offset` is 0, cores are counted too, in blocks whose numbers are that much higher.
    """
    options, used = known.options, known.used
    for done, index in enumerate(flights):
        flight = instance.flights[index]
        key, found = _key(flight, windows), known.newest[index]
        while found != NONE and options[found].key != key:
            found = options[found].older
        if found == NONE:
            if (
                used[0] == len(options)
                or used[1] + flight.slots > len(known.windows)
                or used[2] + 2 * most_counts > len(known.blocks)
            ):
                return done
            found, option = used[0], options[used[0]]
            option.key, option.older, known.newest[index] = key, known.newest[index], found
            cost, moved, width_loss = evaluate_flight(instance, flight, windows)
            option.value = weights[COST] * cost + weights[MOVED] * moved
            option.value += weights[WIDTH_LOSS] * width_loss
            _describe(instance, flight, windows, core_offset, known, option)
            used[0] += 1
        options[found].seen, out[index] = seen, found
    return len(flights)


@kernel
def list_candidates(
    known: StoredOptions, current: Ints, since: int, row_of: Ints, candidates: Candidates
) -> None:
    """List the options seen in round `since` or later. Row 0 stands for unwatched blocks."""
    count, entry = 0, 0
    for flight in range(len(current)):
        candidates.first[flight], number = count, known.newest[flight]
        while number != NONE:
            option = known.options[number]
            if number == current[flight]:
                candidates.taken[flight] = count
            if option.seen >= since or number == current[flight]:
                listed = candidates.options[count]
                listed.value, listed.option, listed.repeats = option.value, number, option.repeats
                listed.ready, listed.down, listed.entry = option.ready, option.down, entry
                for block in known.blocks[option.count : option.end_count]:
                    candidates.entries[entry] = row_of[block]
                    entry += row_of[block] > 0
                listed.end_entry, count = entry, count + 1
            number = option.older
    candidates.first[len(current)] = count


@kernel
def take_options(
    instance: Instance,
    known: StoredOptions,
    wanted: Ints,
    current: Ints,
    windows: Records,
    spare: Ints,
) -> None:
    """Bring `current`, the windows and each block's spare capacity into line with `wanted`."""
    for index in range(len(current)):
        if wanted[index] != current[index]:
            old, new = known.options[current[index]], known.options[wanted[index]]
            flight, current[index] = instance.flights[index], wanted[index]
            for block in known.blocks[old.count : old.end_count]:
                spare[block] += 1
            for block in known.blocks[new.count : new.end_count]:
                spare[block] -= 1
            for slot in range(flight.slots):
                windows[flight.first_slot + slot] = known.windows[new.window + slot]
