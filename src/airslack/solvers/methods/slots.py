"""What the two slot allocations share: their result, and the blocks that a take-off uses."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from airslack.model.arrays import Ints
from airslack.model.capacities.blocks import Blocks, Series, touched_range
from airslack.model.capacities.paths import Counts, Paths
from airslack.model.capacity import Kind
from airslack.model.flight_columns import OWN_LIMITS
from airslack.model.maxima import DAY_MIN
from airslack.model.scenario import Columns, Scenario
from airslack.model.solution import Assignment
from airslack.support.errors import NoPlanError
from airslack.support.runtime.run import Run


class Slots(NamedTuple):
    windows: Assignment
    excess: dict[str, int]  # periods beyond the maximum delay, for the flights that need them
    held_by: Mapping[str, Counter[tuple[str, Kind]]]  # how often each limit refused each flight

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        take_offs: Mapping[int, int],
        held_by: Mapping[str, Counter[tuple[str, Kind]]],
    ) -> "Slots":
        """From the take-offs of the flights that fly, by their numbers."""
        names, timings = Columns(scenario).flights.name, Columns(scenario).timings
        flown = np.fromiter(take_offs, np.int64)
        flies, take_off = np.zeros(len(names), dtype=np.bool_), timings.departure.copy()
        flies[flown], take_off[flown] = True, [*take_offs.values()]
        late = take_off - timings.last_take_off
        paths = Paths.shortest(scenario, flies, take_off, timings.min_window)
        excess = {names[number]: int(late[number]) for number in flown[late[flown] > 0]}
        return cls(paths.as_columns(), excess, held_by)


def refuse_excess(scenario: Scenario, excess: Mapping[str, int], method: str) -> None:
    """Raise NoPlanError if a baseline took flights past their maximum delay, by these periods."""
    if excess:
        period = scenario.settings.period_min
        flights = Columns(scenario).flights
        rows = [flights.number[name] for name in excess]
        limited = not all(np.isnan(getattr(flights, key)[rows]).all() for key in OWN_LIMITS)
        own = " or their own limits" * limited
        worst = sorted(excess, key=lambda name: -excess[name])
        listed = ", ".join(f"{name} (by {excess[name] * period} min)" for name in worst[:15])
        raise NoPlanError(
            f"{method} takes {len(worst):,} flights past their maximum delay{own}: "
            f"{listed}{', ...' * (len(worst) > 15)}. A plan may still exist: try the joint method, "
            f"or raise max_delay_min{own}.",
            flights=worst,
        )


def blocks_with_a_day_to_spare(scenario: Scenario) -> Blocks:
    """Blocks that reach far enough to say by how much a flight passes its maximum delay."""
    last = int(Columns(scenario).timings.arrival_due.max())
    return Blocks(scenario, also=[last + DAY_MIN // scenario.settings.period_min])


# A count of a flight: its block in the first cycle, the blocks that a cycle adds, the end of its
# series, its window's place in the path, and how often the flight has counted in it by then.
Count = tuple[int, int, int, int, int]


class Footprint:
    """The blocks that one flight counts in, for any take-off.

    Blocks repeat, so the rule is asked once for each phase of the cycle that all the limits share.
    """

    def __init__(self, spans: Sequence[tuple[Series, int, int, int]]) -> None:
        """Each is a limit, the first and last period after take-off that it counts, and a place."""
        self._spans, self._cycle = spans, math.lcm(*(span[0].step for span in spans))
        self._phases: dict[int, list[Count]] = {}

    def counts(self, take_off: int) -> tuple[int, list[Count]]:
        """The cycles that have passed by this take-off, and the counts of its phase."""
        cycles, phase = divmod(take_off, self._cycle)
        if (counts := self._phases.get(phase)) is None:
            counts = self._phases[phase] = []
            times: dict[tuple[int, int], int] = {}
            for (_, _, length, step, _, begin, offset, size), first, last, place in self._spans:
                for k in range(*touched_range(begin, length, step, phase + first, phase + last)):
                    times[offset, k] = nth = times.get((offset, k), 0) + 1
                    counts.append((offset + k, self._cycle // step, offset + size, place, nth))
        return cycles, counts

    def blocks(self, take_off: int) -> list[int]:
        """The block of each count."""
        cycles, counts = self.counts(take_off)
        return [
            block for base, stride, end, _, _ in counts if (block := base + stride * cycles) < end
        ]


def footprints(scenario: Scenario, blocks: Blocks) -> list[Footprint]:
    """By flight: what it counts in with its narrowest windows on its quickest path."""
    day, airlines = Columns(scenario), blocks.airlines
    width = day.timings.min_window
    key = (day.route * len(airlines.names) + airlines.codes) * (width.max() + 1) + width
    _, firsts, group = np.unique(key, return_index=True, return_inverse=True)
    is_first = firsts[group] == np.arange(len(key))  # it stands for the flights that are like it
    paths = Paths.shortest(scenario, is_first, np.zeros_like(width), width)
    counts = Counts(paths, blocks)
    series = map(blocks.series.__getitem__, counts.series.tolist())
    columns = counts.first.tolist(), counts.last.tolist(), paths.seq[counts.window].tolist()
    spans = list(zip(series, *columns, strict=True))
    starts, ends = np.searchsorted(paths.flight[counts.window], [firsts, firsts + 1]).tolist()
    found = [Footprint(spans[start:end]) for start, end in zip(starts, ends, strict=True)]
    return [found[number] for number in group.tolist()]


def insist_on_time(run: Run | None) -> None:
    if run and run.over:
        raise NoPlanError("No plan was found in time. Raise `time_limit`.")


def least_gaps(scenario: Scenario) -> Ints:
    """By flight: the least periods from its aircraft's previous take-off, if any, to its own."""
    timings, before = Columns(scenario).timings, Columns(scenario).flights.before
    return np.asarray((timings.shortest + timings.min_window - 1)[before] + timings.turnaround)
