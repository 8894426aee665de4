"""What the page and the notebook figures draw: loads over time, closures and width counts."""

from collections import defaultdict
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from airslack.analysis.load_curves import Curve, Curves, runs
from airslack.analysis.traffic import Traffic
from airslack.model.capacities.blocks import NO_LIMIT, Series
from airslack.model.capacity import limit_in_words
from airslack.plan import Plan
from airslack.report.geography import Geography


class Profile(NamedTuple):
    """One limit over time. Times are minutes from the scenario's start."""

    series: Series
    label: str  # the kind, with the flow if the limit is on one
    begin: int  # of the first block
    step: int
    length: int
    demand: list[int]  # as scheduled
    load: list[int]  # as planned
    capacity: list[int | None]
    load_before: list[int] | None  # in the earlier plan, if there is one
    capacity_before: list[int | None] | None  # if it differed


class Drawn:
    """A scenario and its plan, with the plan before it if there is one, ready to draw."""

    def __init__(self, traffic: Traffic, plan: Plan, earlier: Traffic | None = None) -> None:
        self.traffic, self.plan, self.earlier = traffic, plan, earlier
        self.scenario = traffic.scenario

    @cached_property
    def curves(self) -> Curves:
        return Curves(self.traffic, self.earlier)

    @cached_property
    def geography(self) -> Geography:
        return Geography(self.scenario)

    @cached_property
    def profiles(self) -> dict[str, list[Profile]]:
        """By place, cut to the blocks that have traffic, are closed or have changed."""
        found = defaultdict(list)
        for curve in self.curves.limits:
            if profile := self._profile(curve):
                found[curve.series.location].append(profile)
        return dict(found)

    def _profile(self, curve: Curve) -> Profile | None:
        series, period = curve.series, self.scenario.settings.period_min
        busy = curve.load + curve.demand + curve.load_before > 0
        if not len(used := np.flatnonzero(busy | curve.changed | (curve.capacity == 0))):
            return None
        own = slice(used[0], used[-1] + 1)
        capacity, before = (
            [None if value == NO_LIMIT else value for value in values[own].tolist()]
            for values in (curve.capacity, curve.capacity_before)
        )
        return Profile(
            series,
            limit_in_words(series.kind, *series.flow),
            (series.begin + int(used[0]) * series.step) * period,
            series.step * period,
            series.length * period,
            curve.demand[own].tolist(),
            curve.load[own].tolist(),
            capacity,
            curve.load_before[own].tolist() if self.earlier else None,
            before if before != capacity else None,
        )

    @cached_property
    def closures(self) -> list[dict[str, Any]]:
        """Each stretch of time with a capacity of 0; the most demand first."""
        time_of, period, found = self.scenario.time_of, self.scenario.settings.period_min, []
        for curve in self.curves.limits:
            series = curve.series
            if curve.capacity.all():
                continue
            gaps = np.any([np.zeros_like(curve.changed), *curve.slotted()], axis=0)
            for run in runs(curve.capacity == 0):
                if gaps[run].all() and (run.stop - run.start) * period < 60:
                    continue
                found.append(
                    {
                        "location": series.location,
                        "kind": series.kind,
                        **series.flow._asdict(),
                        "measure": self.curves.measures[curve.measure[run.start]],
                        "from": time_of(series.begin + run.start * series.step),
                        "until": time_of(
                            series.begin + (run.stop - 1) * series.step + series.length
                        ),
                        "demand": int(curve.demand[run].max()),
                        "load": int(curve.load[run].max()),
                    }
                )
        return sorted(found, key=lambda row: -row["demand"])

    def members(self, name: str) -> list[str]:
        """The places that a name, a pattern or an area stands for, of those that flights pass."""
        return [p for p in self.traffic.blocks.places.members(name) if p in self._passed]

    @cached_property
    def _passed(self) -> set[str]:
        return set(self.traffic.paths.place_names)

    @cached_property
    def areas(self) -> dict[str, list[str]]:
        """Each area's members that some flight passes."""
        return {name: self.members(name) for name in self.scenario.areas}

    @cached_property
    def hourly_losses(self) -> pl.DataFrame:
        """`location`, `hour` and the `width_lost_min` to blocks that begin in it."""
        lost = self.plan.bottlenecks.filter(pl.col("width_lost_min") > 0)
        hourly = lost.group_by("location", hour=pl.col("from").dt.truncate("1h"))
        return hourly.agg(pl.col("width_lost_min").sum()).sort("location", "hour")

    @cached_property
    def end_widths(self) -> tuple[list[int], list[list[int]]]:
        """The widths, and the flights by [width at take-off][width at landing]."""
        settings = self.scenario.settings
        least = min([settings.min_window_min, *self.plan.tables["phases"]["width_min"]])
        widths = list(range(least, settings.max_window_min + 1, settings.period_min))
        pairs = self.plan.flights.group_by("departure_width_min", "arrival_width_min").len()
        counts = {(a, b): count for a, b, count in pairs.iter_rows()}
        return widths, [[counts.get((a, b), 0) for b in widths] for a in widths]
