"""One day under one policy, as a task for a pool, and the records that it leaves."""

import base64
import io
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from airslack.assessment.replay.assumptions import Assumptions
from airslack.assessment.replay.loop import Day
from airslack.assessment.replay.policies import POLICIES
from airslack.errors import InputError, InputWarning
from airslack.files.scenario_folder import scenario_in
from airslack.files.values import UTC_TIME
from airslack.importers.actuals import Actuals
from airslack.model.capacity import Flow
from airslack.parallel.task import failure, key_for
from airslack.version import __version__


class TrialTables(NamedTuple):
    flights: pl.DataFrame  # a row for each that flew
    flown: pl.DataFrame  # a row for each node that it passed
    overloads: pl.DataFrame

    def packed(self) -> dict[str, str]:
        """As text, for the journal."""
        texts = {}
        for name, frame in self._asdict().items():
            frame.write_parquet(buffer := io.BytesIO())
            texts[name] = base64.b64encode(buffer.getvalue()).decode()
        return texts

    @classmethod
    def unpacked(cls, texts: Mapping[str, str]) -> "TrialTables":
        return cls(*(pl.read_parquet(base64.b64decode(texts[name])) for name in cls._fields))


@dataclass(frozen=True)
class Trial:
    name: str
    files: Mapping[str, bytes]  # of the scenario
    actuals: Actuals
    policy: str
    assumed: Assumptions

    @property
    def key(self) -> str:
        recorded = sorted(self.actuals.delay_min.items()), sorted(self.actuals.cancelled)
        return key_for(repr((__version__, self.policy, self.assumed, recorded)), self.files)

    @property
    def labels(self) -> dict[str, Any]:
        return {"scenario": self.name, "policy": self.policy}

    def __str__(self) -> str:
        return f"{self.name} {self.policy}"

    def run(self, poll: Callable[[object], None] | None = None) -> dict[str, Any]:
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                scenario = scenario_in(self.files, self.name)
                day = Day(scenario, self.actuals, POLICIES[self.policy], self.assumed)
        except InputError as error:  # such as too little memory, which may be mended
            return failure(error) | {"message": str(error)}
        day.fly(poll)
        return {"status": "done", "records": records_of(day).packed()}


def records_of(day: Day) -> TrialTables:
    layout, world, numbers = day.bookings.layout, day.world, np.array(sorted(day.flown), dtype=int)
    flights, flown = [layout.flights[k] for k in numbers], [day.flown[k] for k in numbers]

    def utc(seconds: Any) -> pl.Series:
        since_1970 = pl.Series(seconds, dtype=pl.Int64) + int(layout.scenario.start.timestamp())
        return (1_000_000 * since_1970).cast(UTC_TIME)

    names = pl.Series([flight.name for flight in flights], dtype=pl.String)
    ready, schedule = day.ready[numbers], world.schedule[numbers]
    take_off, landing = (np.array([t.times[end] for t in flown], dtype=int) for end in (0, -1))
    slowed, detour = (np.array([getattr(t, key) for t in flown]) for key in ("slowed", "detour"))
    by_flight = pl.DataFrame(
        {
            "flight": names,
            "schedule": utc(schedule),
            "ready": utc(ready),
            "take_off": utc(take_off),
            "landing": utc(landing),
            "recorded_delay_min": world.recorded[numbers] / 60,
            "own_delay_min": (world.own_ready[numbers] - schedule) / 60,
            "knock_on_min": (ready - world.own_ready[numbers]) / 60,
            "added_delay_min": (take_off - ready) / 60,
            "detour_min": detour / 60,
            "slowed_min": slowed / 60,
            "missed_take_off": day.missed[numbers],
            "missed_en_route": pl.Series([t.missed for t in flown], dtype=pl.Boolean),
            "reissued": day.reissued[numbers],
            "critical": day.critical[numbers],
        }
    )
    owner = np.repeat(np.arange(len(flown)), [len(t.path) for t in flown])
    nodes = [layout.airways.node_names[node] for t in flown for node, _, _ in t.path]
    by_node = pl.DataFrame(
        {
            "flight": names.gather(owner),
            "ready": utc(ready[owner]),
            "seq": pl.Series([k for t in flown for k in range(len(t.path))], dtype=pl.Int64),
            "node": pl.Series(nodes, dtype=pl.String),
            "time": utc([time for t in flown for time in t.times]),
        }
    )
    over = np.flatnonzero(day.bookings.overloads())
    blocks = [layout.blocks[number] for number in over.tolist()]
    overloads = pl.DataFrame(
        {
            "location": pl.Series([block.location for block in blocks], dtype=pl.String),
            "kind": pl.Series([block.kind for block in blocks], dtype=pl.String),
            "from": utc([day.period * block.begin for block in blocks]),
            "until": utc([day.period * (block.begin + block.length) for block in blocks]),
            "capacity": day.bookings.capacity[over],
            "overload": day.bookings.overloads()[over],
            **{
                end: pl.Series([block.flow.as_written[k] for block in blocks], dtype=pl.String)
                for k, end in enumerate(Flow._fields)
            },
        }
    )
    return TrialTables(by_flight, by_node, overloads)
