"""What the page and the notebook figures draw: loads over time, outlines and width counts."""

from collections import defaultdict
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from airslack.analysis.paths import Counts, Paths
from airslack.analysis.traffic import Traffic, as_scheduled
from airslack.model.blocks import NO_LIMIT, members
from airslack.model.scenario import Scenario
from airslack.plan import Plan, limit_in_words


class Profile(NamedTuple):
    """One limit over time. Times are minutes from the scenario's start."""

    kind: str
    begin: int  # of the first block
    step: int
    length: int
    demand: list[int]  # as scheduled
    load: list[int]  # as planned
    capacity: list[int | None]
    label: str  # the kind, with the flow if the limit is on one


class Drawn:
    """A scenario and its plan, ready to draw."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.traffic, self.plan = Traffic.of(scenario, plan), plan
        self.scenario = self.traffic.scenario

    @cached_property
    def profiles(self) -> dict[str, list[Profile]]:
        """By place, cut to the blocks that have traffic."""
        blocks, load, period = (
            self.traffic.blocks,
            self.traffic.load,
            self.scenario.settings.period_min,
        )
        demand = Counts(Paths(self.scenario, as_scheduled(self.scenario)), blocks).load(len(blocks))
        found = defaultdict(list)
        for series in blocks.series:
            own = slice(series.offset, series.offset + series.size)
            if len(used := np.flatnonzero(load[own] + demand[own])):
                own = slice(series.offset + used[0], series.offset + used[-1] + 1)
                begin = series.begin + int(used[0]) * series.step
                times = begin * period, series.step * period, series.length * period
                capacity = [None if c == NO_LIMIT else c for c in blocks.capacity[own].tolist()]
                curves = demand[own].tolist(), load[own].tolist(), capacity
                label = limit_in_words(series.kind, *series.flow)
                found[series.location].append(Profile(series.kind, *times, *curves, label))
        return dict(found)

    @cached_property
    def areas(self) -> dict[str, list[str]]:
        """Each area's members that some flight passes."""
        places = set(self.traffic.paths.place_names)
        return {name: sorted(members(self.scenario, name, places)) for name in self.scenario.areas}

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

    @cached_property
    def shapes(self) -> tuple[dict[str, list[Any]], dict[str, list[float]]]:
        """Each sector's rings and each airport's point, kept in one piece around the traffic."""
        sectors: dict[str, list[Any]] = defaultdict(list)
        airports = {}
        for feature in (self.scenario.geometry or {}).get("features", ()):
            name, geometry = str(feature["properties"]["name"]), feature["geometry"]
            if geometry["type"] == "Point":
                airports[name] = list(geometry["coordinates"][:2])
            elif geometry["type"] in ("Polygon", "MultiPolygon"):
                parts = (
                    [geometry["coordinates"]]
                    if geometry["type"] == "Polygon"
                    else geometry["coordinates"]
                )
                sectors[name] += [
                    np.array(ring, dtype=float)[:, :2] for part in parts for ring in part
                ]
        longitudes = [at[0] for at in airports.values()] or [
            rings[0][0, 0] for rings in sectors.values()
        ]
        angles = np.radians(longitudes)
        centre = np.degrees(np.arctan2(np.sin(angles).sum(), np.cos(angles).sum()))
        for points in (
            *airports.values(),
            *(ring.T for rings in sectors.values() for ring in rings),
        ):
            points[0] -= float(360 * np.round((np.mean(points[0]) - centre) / 360))
        return {
            name: [ring.round(3).tolist() for ring in rings] for name, rings in sectors.items()
        }, airports
