"""What a flow manager could order, to ease a plan's worst causes of delay."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from airslack.analysis.bottlenecks import ranked_blocks
from airslack.analysis.load_curves import runs
from airslack.analysis.traffic import Traffic
from airslack.model.advised import is_an_order
from airslack.model.capacities.blocks import NO_LIMIT
from airslack.model.capacities.timelines import Limit, Stretch
from airslack.model.capacity import Capacity, Stream, limit_in_words
from airslack.model.scenario import Scenario, first_period_from
from airslack.plan import Plan

SOONER, RISE = timedelta(hours=1), 0.1
LONGEST_LULL_MIN = 30  # a limit that binds again within this time binds all along


class Remedy(NamedTuple):
    words: str
    capacities: Sequence[Capacity]  # all the scenario's rows, once it is ordered
    block: int  # the one that does most harm
    about: dict[str, Any]  # its span, and the `new_capacity` of that block


def remedies(traffic: Traffic, plan: Plan, count: int) -> list[Remedy]:
    """The first for the worst cause, and so on down. An order has up to two, and a limit one."""
    return [*islice(_each(traffic, ranked_blocks(traffic, plan)), count)]


def _each(traffic: Traffic, blocks: pl.DataFrame) -> Iterator[Remedy]:
    seen, numbers = set[object](), blocks["number"].to_numpy()
    for number in numbers.tolist():
        series, measure = traffic.blocks.series_of(number), traffic.blocks.measure_of(number)
        if measure and is_an_order(measure):
            if measure not in seen:
                yield from _of_order(traffic, measure, number)
            seen.add(measure)
        # Any other measure may be weather or an outage, which nobody can end or reopen by order.
        elif (series, measure) not in seen and (not measure or _is_open(traffic, number)):
            seen.add((series, measure))
            yield _of_limit(traffic, number, numbers)


def _is_open(traffic: Traffic, block: int) -> bool:
    return bool(traffic.blocks.capacity[block] > 0)


def _raised(capacity: int) -> int:
    return capacity + math.ceil(RISE * capacity - 1e-9)


def _of_order(traffic: Traffic, measure: str, block: int) -> Iterator[Remedy]:
    rows = traffic.scenario.capacities
    own = [row for row in rows if row.measure == measure]
    begins, ends = ([getattr(row, end) for row in own] for end in ("since", "until"))
    since, until = min(begins) if all(begins) else None, max(ends) if all(ends) else None
    if until:
        end = max(until - SOONER, since or until - SOONER)
        shorter = [
            replace(row, until=min(row.until or end, end)) if row.measure == measure else row
            for row in rows
            if row.measure != measure or not (row.since and row.since >= end)
        ]
        words = f"End {measure} an hour sooner" if end != since else f"Drop {measure}"
        yield Remedy(words, shorter, block, {"from": end, "until": until, "new_capacity": None})
    if any(row.capacity for row in own):
        capacity = int(traffic.blocks.capacity[block])
        higher = [*_with_higher_rates(traffic.scenario, measure)]
        about = {"from": since, "until": until, "new_capacity": _raised(capacity)}
        yield Remedy(f"Raise the rates of {measure} by a tenth", higher, block, about)


def _with_higher_rates(scenario: Scenario, measure: str) -> Iterator[Capacity]:
    """The scenario's rows. Rounding up each period of a rate would add far more than a tenth."""
    period, so_far = scenario.settings.period_min, Counter[object]()
    for row in scenario.capacities:
        is_slots = row.per_min == period and row.kind != "occupancy" and not row.spread
        if row.measure != measure:
            yield row
        elif is_slots and row.since and row.until:
            limit = row.location, row.kind, Stream.of(row)
            for number in range(*(first_period_from(scenario, t) for t in (row.since, row.until))):
                before, so_far[limit] = so_far[limit], so_far[limit] + row.capacity
                since, until = scenario.time_of(number), scenario.time_of(number + 1)
                slots = _raised(so_far[limit]) - _raised(before)
                yield replace(row, capacity=slots, since=since, until=until)
        else:
            yield replace(row, capacity=_raised(row.capacity))


def _of_limit(traffic: Traffic, block: int, binding: Any) -> Remedy:
    """For the span around this block in which the limit binds, under the same measure if any.

    A block that is closed gets one slot, unless a measure closed it.
    """
    blocks, scenario = traffic.blocks, traffic.scenario
    series, period = blocks.series_of(block), scenario.settings.period_min
    own = np.sort(binding[(series.offset <= binding) & (binding < series.offset + series.size)])
    own, measure = own[blocks.measure[own] == blocks.measure[block]], blocks.measure_of(block)
    spans = np.split(
        own, np.flatnonzero((np.diff(own) - 1) * series.step * period > LONGEST_LULL_MIN) + 1
    )
    span = next(span for span in spans if block in span)
    old, name = (values[span[0] : span[-1] + 1] for values in (blocks.capacity, blocks.measure))
    limit = Limit(
        series.location, series.kind, period * series.length, period * series.step, series.flow
    )

    def time(index: int) -> Any:
        return scenario.time_of(blocks[span[0]].begin + index * series.step)

    raisable = (old < NO_LIMIT) & (name == blocks.measure[block]) & ((old > 0) | (name < 0))
    rows = [
        limit.row(Stretch(time(run.start), time(run.stop), _raised(int(old[run.start])) or 1))
        for run in runs(raisable, old.astype(np.int64))
    ]
    capacity = int(blocks.capacity[block])
    about = {"from": time(0), "until": time(len(old)), "new_capacity": _raised(capacity) or 1}
    words = (
        f"Raise {series.location} {limit_in_words(series.kind, *series.flow)} from {capacity} to "
        f"{about['new_capacity']} per {limit.per_min} min{f' under {measure}' if measure else ''}"
    )
    return Remedy(words, [*scenario.capacities, *rows], block, about)
