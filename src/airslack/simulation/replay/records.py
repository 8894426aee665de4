"""One day under one policy, as a task for a pool, and the records that it leaves."""

import base64
import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from airslack.files.scenario_folder import scenario_in
from airslack.files.values import UTC_TIME
from airslack.model.arrays import Ints
from airslack.model.capacities.anytime import ShiftedBlocks
from airslack.model.capacities.paths import Counts, Paths
from airslack.model.capacity import Capacity, Stream
from airslack.model.scenario import Columns
from airslack.model.solution import is_critical
from airslack.parallel.task import failure, key_for
from airslack.simulation.live.policies import POLICIES
from airslack.simulation.replay.assumptions import Assumptions
from airslack.simulation.replay.loop import Day
from airslack.sources.importers.actuals import Actuals
from airslack.support.errors import InputError, InputWarning


class TrialTables(NamedTuple):
    flights: pl.DataFrame  # a row for each that flew
    flown: pl.DataFrame  # a row for each node that it passed
    overloads: pl.DataFrame
    anytime: pl.DataFrame  # `overload_anytime`, by the hour in which the shifted blocks begin

    def packed(self) -> dict[str, str]:
        """As text, for the journal."""
        texts = {}
        for name, frame in self._asdict().items():
            frame.write_parquet(buffer := io.BytesIO())
            texts[name] = base64.b64encode(buffer.getvalue()).decode()
        return texts


def unpacked(text: str) -> pl.DataFrame:
    """One of the tables that were packed."""
    return pl.read_parquet(base64.b64decode(text))


@dataclass(frozen=True)
class Trial:
    name: str
    files: Mapping[str, bytes]  # of the scenario
    cuts: Sequence[Capacity]
    actuals: Actuals
    policy: str
    plan_for: float
    assumed: Assumptions
    steps: int  # its re-plans

    @property
    def key(self) -> str:
        recorded = sorted(self.actuals.delay_min.items()), sorted(self.actuals.cancelled)
        options = self.policy, float(self.plan_for), self.assumed, [*self.cuts], recorded
        return key_for(repr(options), self.files)

    @property
    def labels(self) -> dict[str, Any]:
        return {"scenario": self.name, "policy": self.policy, "plan_for": self.plan_for}

    def __str__(self) -> str:
        return f"{self.name} {self.policy}" + f" for {self.plan_for:g}%" * (self.plan_for != 100)

    def run(self, poll: Callable[[object], None] | None = None) -> dict[str, Any]:
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                scenario, policy = scenario_in(self.files, self.name), POLICIES[self.policy]
                day = Day(scenario, self.actuals, policy, self.assumed, self.plan_for, self.cuts)
        except InputError as error:  # such as too little memory, which may be mended
            return failure(error) | {"message": str(error)}
        day.fly(poll)
        return {"status": "done", "records": records_of(day).packed()}


def records_of(day: Day) -> TrialTables:
    numbers, sky = np.flatnonzero(day.sky.size), day.sky
    by_flight, (owner, at) = _flights(day, numbers), sky.nodes(numbers)
    nodes = day.planner.node_names.at(sky.node[at])
    by_node = by_flight.select(pl.col("flight", "ready").gather(owner)).with_columns(
        seq=at - sky.first[numbers][owner],
        node=pl.Series(nodes.names, dtype=pl.String).gather(nodes.codes),
        time=_utc(day, sky.times[at]),
    )
    return TrialTables(by_flight, by_node, *_overloads(day))


def _utc(day: Day, seconds: Any) -> pl.Series:
    since_1970 = pl.Series(seconds, dtype=pl.Int64) + int(day.scenario.start.timestamp())
    return (1_000_000 * since_1970).cast(UTC_TIME)


def _flights(day: Day, numbers: Ints) -> pl.DataFrame:
    """`ready` is when a flight would take off if nobody held it, so it includes the scatter."""
    world, told, sky, settings = day.world, day.clearances, day.sky, day.scenario.settings
    ready, schedule = day.ready[numbers], world.schedule[numbers]
    take_off = sky.times[sky.first[numbers]]
    scatter, cleared = take_off - day.let_go[numbers], told.holds[numbers]
    outside = cleared & (take_off >= told.last["closes"][numbers])
    owner, at = sky.nodes(numbers)
    narrowest, late = told.lapsed_width[numbers], np.zeros(len(numbers), dtype=np.bool_)
    np.minimum.at(narrowest, owner, (sky.closes - sky.opens)[at])
    late[owner[(sky.times >= sky.closes)[at] & (at > sky.first[numbers][owner])]] = True
    detour = sky.elapsed[sky.last(numbers)] - world.shortest[numbers]
    return pl.DataFrame(
        {
            "flight": pl.Series(world.names).gather(numbers),
            "schedule": _utc(day, schedule),
            "ready": _utc(day, ready + scatter),
            "take_off": _utc(day, take_off),
            "landing": _utc(day, sky.times[sky.last(numbers)]),
            "recorded_delay_min": world.recorded[numbers] / 60,
            "own_delay_min": (world.own_ready[numbers] - schedule) / 60,
            "knock_on_min": (ready - world.own_ready[numbers]) / 60,
            "added_delay_min": (day.let_go[numbers] - ready) / 60,
            "detour_min": world.pace[numbers] * detour / 60,
            "slowed_min": sky.slowed[numbers] / 60,
            "missed_take_off": np.isfinite(told.lapsed_width[numbers]) | outside,
            "missed_en_route": late,
            "reissued": told.reissued[numbers],
            "critical": is_critical(settings, narrowest / (60 * settings.period_min)),
            "scatter_min": scatter / 60,
            "unrounded_detour_min": detour / 60,
            "told": _utc(day, (cleared * told.told[numbers]).astype(int)).set(
                pl.Series(~cleared), None
            ),
            "left_outside": outside,
            "gave_way_min": (scatter - world.scatter[numbers]) / 60,
        }
    )


def _overloads(day: Day) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Counted from the times flown as a plan's windows are, and not by the planner."""
    blocks, sky, period_min = day.outlook.blocks, day.sky, day.scenario.settings.period_min
    by_row = np.argsort(Columns(day.scenario).flights.in_rotations)
    _, at = sky.nodes(by_row)
    minutes, nodes = sky.times[at] // 60, day.planner.node_names.at(sky.node[at])
    periods = minutes // period_min
    counts = Counts(Paths(day.scenario, sky.size[by_row], nodes, periods, periods), blocks)
    shifted = ShiftedBlocks(blocks, period_min).excess(counts, minutes)
    anytime = pl.DataFrame(
        {
            "hour": _utc(day, 60 * shifted.begin).dt.truncate("1h"),
            "overload_anytime": shifted.overload,
        }
    )
    by_hour = anytime.group_by("hour", maintain_order=True).sum()
    return _on_the_clock(day, counts.load() - blocks.capacity), by_hour


def _on_the_clock(day: Day, excess: Ints) -> pl.DataFrame:
    blocks, period = day.outlook.blocks, 60 * day.scenario.settings.period_min
    numbers = np.flatnonzero(excess > 0)
    over = [blocks[number] for number in numbers.tolist()]
    return pl.DataFrame(
        {
            "location": pl.Series([block.location for block in over], dtype=pl.String),
            "kind": pl.Series([block.kind for block in over], dtype=pl.String),
            "from": _utc(day, [period * block.begin for block in over]),
            "until": _utc(day, [period * (block.begin + block.length) for block in over]),
            "capacity": blocks.capacity[numbers].astype(np.int64),
            "overload": excess[numbers],
            **{
                end: pl.Series([block.flow.as_written[k] for block in over], dtype=pl.String)
                for k, end in enumerate(Stream._fields)
            },
        }
    )
