"""A replay's records summed up by policy, by day, by airline and by hour."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from airslack.analysis.airlines import UNKNOWN
from airslack.model.scenario import Columns, Scenario
from airslack.simulation.live.policies import POLICIES
from airslack.simulation.replay.assumptions import LONGEST_DELAY_MIN, Assumptions
from airslack.simulation.replay.curve import WINDOWS, curve_of
from airslack.simulation.replay.records import unpacked
from airslack.sources.importers.actuals import Actuals

TABLES = (
    *("flown", "flights", "overloads", "hours", "airlines"),
    *("matches", "days", "curve", "replay"),
)
TRIAL = "scenario", "policy", "plan_for"
LARGE_AIRLINE = 0.02  # of the flights; the mean of a smaller one is mostly chance
_MINUTES = ("added_delay_min", "knock_on_min", "detour_min", "slowed_min")
col = pl.col
_MISSED = col("missed_take_off") | col("missed_en_route")
_SUMS = {
    "flights": pl.len(),
    **{name: col(name).sum() for name in (*_MINUTES, "unrounded_detour_min")},
    **{name: col(name).sum() for name in ("recorded_delay_min", "own_delay_min")},
    **{name: col(name).sum() for name in ("missed_take_off", "reissued", "left_outside")},
    "gave_way_min": col("gave_way_min").clip(0).sum(),
    "missed": _MISSED.sum(),
    "cleared": col("told").count(),
    "longest_hold_min": col("added_delay_min").max(),
    "critical_flights": col("critical").sum(),
    "critical_missed": (col("critical") & _MISSED).sum(),
}


@dataclass(frozen=True)
class Replay:
    """What `replay` finds.

    Attributes:
        tables: By the stem of their files. `replay` has a row for each policy and each share of
            capacity planned for, and `curve` compares them at equal overload.
        assumptions: Those that it was run with.
        notes: What is real and what is modelled.
        headline: Who won and by how much, in one sentence.
    """

    tables: Mapping[str, pl.DataFrame]
    assumptions: Assumptions
    notes: Sequence[str]
    headline: str = ""


@dataclass(frozen=True)
class Roster:
    """What the tables need of one scenario, so that a season of them is never in memory."""

    airlines: pl.DataFrame
    matches: dict[str, object]
    flying: int

    @classmethod
    def of(cls, name: str, scenario: Scenario, actuals: Actuals) -> "Roster":
        flights = Columns(scenario).flights
        airlines = {
            "flight": flights.name,
            "airline": [code or UNKNOWN for code in flights.airline],
        }
        delays, count = actuals.delay_min.values(), len(flights)
        too_late = sum(minutes > LONGEST_DELAY_MIN for minutes in delays)
        matches = {
            "scenario": name,
            "flights": count,
            "unmatched": count - len(delays) - len(actuals.cancelled),
            "cancelled": len(actuals.cancelled),
            "over_12_hours_late": too_late,
            "diverted": actuals.diverted,
            "note": scenario.settings.note,
        }
        return cls(
            pl.DataFrame(airlines),
            matches,
            count - len(actuals.cancelled) - too_late,
        )


class TrialRecords(NamedTuple):
    """One day under one policy, with its tables still packed."""

    scenario: str
    policy: str
    plan_for: float
    packed: Mapping[str, str]
    roster: Roster

    def table(self, name: str) -> pl.DataFrame:
        """Its rows of a table that has them for each flight, node or block."""
        policy = pl.lit(self.policy).alias("policy")
        frame = unpacked(self.packed[name]).select(policy, pl.all(), scenario=pl.lit(self.scenario))
        if name == "flights":
            frame = frame.join(self.roster.airlines, "flight", "left", maintain_order="left")
            frame = frame.with_columns(pl.when(POLICIES[self.policy].windows).then("critical"))
        kind = pl.Int64 if isinstance(self.plan_for, int) else pl.Float64
        return frame.with_columns(plan_for=pl.lit(self.plan_for, kind))


class ReplayTables(Mapping[str, pl.DataFrame]):
    """Those with a row for each flight or node are put together only when they are asked for."""

    def __init__(self, trials: Sequence[TrialRecords], no_control: Sequence[TrialRecords]) -> None:
        """`no_control` has each day once, and gives the overload that the curve starts from."""
        self._trials, tables = trials, _summed(trials)
        overload = sum(float(day.table("anytime")["overload_anytime"].sum()) for day in no_control)
        tables["curve"] = curve_of(tables["replay"], overload)
        self._tables = {name: _rounded(table) for name, table in tables.items()}

    def __getitem__(self, name: str) -> pl.DataFrame:
        if name in TABLES and name not in self._tables:
            self._tables[name] = pl.concat(self.parts(name))
        return self._tables[name]

    def __contains__(self, name: object) -> bool:
        return name in TABLES

    def __iter__(self) -> Iterator[str]:
        return iter(TABLES)

    def __len__(self) -> int:
        return len(TABLES)

    def __repr__(self) -> str:
        return f"<the tables {', '.join(TABLES)}>"

    def parts(self, name: str) -> Iterator[pl.DataFrame]:
        """A table in pieces that are each small."""
        if name in self._tables:
            return iter([self._tables[name]])
        return (_rounded(trial.table(name)) for trial in self._trials)


def _rounded(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(col(pl.Float64).round(3))


def _summed(trials: Sequence[TrialRecords]) -> dict[str, pl.DataFrame]:
    by_airline, by_hour, overloads = [], [], []
    for trial in trials:
        flights = trial.table("flights")
        overloads.append(trial.table("overloads"))
        by_airline.append(flights.group_by(*TRIAL, "airline", maintain_order=True).agg(**_SUMS))
        by_hour.append(_hours(flights, overloads[-1], trial.table("anytime")))
    sums, blocks, hours = pl.concat(by_airline), pl.concat(overloads), pl.concat(by_hour)
    last = "plan_for", "overload_anytime"
    rows = [(t.scenario, t.policy, t.plan_for, t.roster.flying) for t in trials]
    runs = pl.DataFrame(rows, [*TRIAL, "flying"], orient="row")
    return {
        "overloads": blocks,
        "hours": hours.sort(*TRIAL, "hour").select(pl.exclude(last), *last),
        "airlines": _airlines(sums, TRIAL[1:]).select(pl.exclude("plan_for"), "plan_for"),
        "matches": pl.DataFrame([*{t.scenario: t.roster.matches for t in trials}.values()]),
        "days": _summary(runs, sums, blocks, hours, TRIAL),
        "replay": _summary(runs, sums, blocks, hours, TRIAL[1:]),
    }


def _summary(
    runs: pl.DataFrame,
    sums: pl.DataFrame,
    overloads: pl.DataFrame,
    hours: pl.DataFrame,
    keys: Sequence[str],
) -> pl.DataFrame:
    by_flight = sums.group_by(keys).agg(
        col(*_SUMS).exclude("longest_hold_min").sum(), col("longest_hold_min").max()
    )
    by_block = overloads.group_by(keys).agg(col("overload").sum(), overloaded_blocks=pl.len())
    anytime = hours.group_by(keys).agg(col("overload_anytime").sum())
    large = col("flights") >= LARGE_AIRLINE * col("flights").sum().over(keys)
    each = col("added_delay_per_flight_min")
    spread = (
        _airlines(sums, keys)
        .filter(large)
        .group_by(keys)
        .agg(airline_least_min=each.min(), airline_most_min=each.max())
    )
    table = runs.group_by(keys, maintain_order=True).agg(col("flying").sum())
    for part in (by_flight, by_block, anytime, spread):
        table = table.join(part, keys, "left", maintain_order="left")
    table = table.with_columns(
        col(*_SUMS, "overload", "overloaded_blocks", "overload_anytime").fill_null(0)
    )
    windowed, critical = col("policy").is_in(WINDOWS), col("critical_flights")
    others, others_missed = col("flights") - critical, col("missed") - col("critical_missed")
    return table.select(
        *(key for key in keys if key != "plan_for"),
        *("flights", "added_delay_min", "overload", "missed", "reissued", "plan_for"),
        pl.sum_horizontal("added_delay_min", "detour_min", "slowed_min").alias("all_added_min"),
        pl.sum_horizontal("own_delay_min", *_MINUTES).alias("landing_delay_min"),
        *("knock_on_min", "detour_min", "slowed_min", "missed_take_off", "longest_hold_min"),
        *("recorded_delay_min", "own_delay_min", pl.when(windowed).then(critical)),
        pl.when(critical > 0)
        .then(col("critical_missed") / critical)
        .alias("critical_missed_share"),
        pl.when(windowed & (others > 0)).then(others_missed / others).alias("other_missed_share"),
        *("overloaded_blocks", "airline_least_min", "airline_most_min"),
        (col("flying") - col("flights")).alias("stranded"),
        *("cleared", "left_outside", "unrounded_detour_min", "overload_anytime", "gave_way_min"),
    )


def _airlines(sums: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    return (
        sums.sort("airline", maintain_order=True)
        .group_by(*keys, "airline", maintain_order=True)
        .agg(
            col("flights").sum(),
            (col("added_delay_min").sum() / col("flights").sum()).alias(
                "added_delay_per_flight_min"
            ),
            col("missed", "reissued").sum(),
        )
    )


def _hours(flights: pl.DataFrame, overloads: pl.DataFrame, anytime: pl.DataFrame) -> pl.DataFrame:
    """Delay belongs to the hour in which the flight was ready."""
    parts = (
        flights.select(*TRIAL, "added_delay_min", hour=col("ready").dt.truncate("1h")),
        overloads.select(*TRIAL, "overload", hour=col("from").dt.truncate("1h")),
        anytime,
    )
    sums = col("added_delay_min", "overload", "overload_anytime").sum()
    return pl.concat(parts, how="diagonal").group_by(*TRIAL, "hour").agg(sums)
