"""A replay's records summed up by policy, by day, by airline and by hour."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from airslack.analysis.airlines import UNKNOWN, airlines_of
from airslack.assessment.replay.assumptions import LONGEST_DELAY_MIN, Assumptions
from airslack.assessment.replay.records import TrialTables
from airslack.importers.actuals import Actuals
from airslack.model.scenario import Scenario

TABLES = ("flown", "flights", "overloads", "hours", "airlines", "matches", "days", "replay")
LARGE_AIRLINE = 0.02  # of the flights; the mean of a smaller one is mostly chance
_MINUTES = ("added_delay_min", "knock_on_min", "detour_min", "slowed_min")
col = pl.col


@dataclass(frozen=True)
class Replay:
    """What `replay` finds.

    Attributes:
        tables: By the stem of their files. `replay` has a row for each policy.
        assumptions: Those that it was run with.
        notes: What is real and what is modelled.
    """

    tables: Mapping[str, pl.DataFrame]
    assumptions: Assumptions
    notes: Sequence[str]


@dataclass(frozen=True)
class Roster:
    """What the tables need of one scenario, so that a season of them is never in memory."""

    airlines: pl.DataFrame
    matches: dict[str, object]
    flying: int

    @classmethod
    def of(cls, name: str, scenario: Scenario, actuals: Actuals) -> "Roster":
        rows = [{**flight.extra, "flight": flight.name} for flight in scenario.flights]
        flights = pl.DataFrame(rows, infer_schema_length=None)
        airlines = airlines_of(flights)
        airline = pl.lit(UNKNOWN) if airlines is None else airlines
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
            flights.select("flight", scenario=pl.lit(name), airline=airline),
            matches,
            count - len(actuals.cancelled) - too_late,
        )


def tables_of(
    records: Mapping[tuple[str, str], TrialTables], rosters: Mapping[str, Roster]
) -> dict[str, pl.DataFrame]:
    """`records` are by scenario and policy."""
    flights, flown, overloads = (
        pl.concat(
            own[part].select(pl.lit(policy).alias("policy"), pl.all(), scenario=pl.lit(name))
            for (name, policy), own in records.items()
        )
        for part in range(len(TrialTables._fields))
    )
    airlines = pl.concat(roster.airlines for roster in rosters.values())
    flights = flights.join(airlines, ["scenario", "flight"], "left", maintain_order="left")
    windowed = col("policy").str.starts_with("windows")
    flights = flights.with_columns(pl.when(windowed).then("critical"))
    trials = pl.DataFrame(
        [(name, policy, rosters[name].flying) for name, policy in records],
        ["scenario", "policy", "flying"],
        orient="row",
    )
    tables = {
        "flown": flown,
        "flights": flights,
        "overloads": overloads,
        "hours": _hours(flights, overloads),
        "airlines": _airlines(flights, ["policy"]),
        "matches": pl.DataFrame([roster.matches for roster in rosters.values()]),
        "days": _summary(trials, flights, overloads, ["scenario", "policy"]),
        "replay": _summary(trials, flights, overloads, ["policy"]),
    }
    return {name: tables[name].with_columns(col(pl.Float64).round(3)) for name in TABLES}


def _summary(
    trials: pl.DataFrame, flights: pl.DataFrame, overloads: pl.DataFrame, keys: list[str]
) -> pl.DataFrame:
    missed = col("missed_take_off") | col("missed_en_route")
    counts = {
        "flights": pl.len(),
        **{name: col(name).sum() for name in _MINUTES},
        "missed": missed.sum(),
        "missed_take_off": col("missed_take_off").sum(),
        "reissued": col("reissued").sum(),
        "longest_hold_min": col("added_delay_min").max(),
        "recorded_delay_min": col("recorded_delay_min").sum(),
        "own_delay_min": col("own_delay_min").sum(),
    }
    by_flight = flights.group_by(keys).agg(
        **counts,
        critical_flights=pl.when(col("critical").count() > 0).then(col("critical").sum()),
        critical_missed_share=missed.filter("critical").mean(),
        other_missed_share=missed.filter(~col("critical")).mean(),
    )
    by_block = overloads.group_by(keys).agg(col("overload").sum(), overloaded_blocks=pl.len())
    large = col("flights") >= LARGE_AIRLINE * col("flights").sum().over(keys)
    each = col("added_delay_per_flight_min")
    spread = (
        _airlines(flights, keys)
        .filter(large)
        .group_by(keys)
        .agg(airline_least_min=each.min(), airline_most_min=each.max())
    )
    table = trials.group_by(keys, maintain_order=True).agg(col("flying").sum())
    for part in (by_flight, by_block, spread):
        table = table.join(part, keys, "left", maintain_order="left")
    table = table.with_columns(col(*counts, "overload", "overloaded_blocks").fill_null(0))
    first = *keys, "flights", "added_delay_min", "overload", "missed", "reissued"
    late = pl.sum_horizontal("own_delay_min", *_MINUTES).alias("landing_delay_min")
    stranded = (col("flying") - col("flights")).alias("stranded")
    return table.select(*first, late, pl.exclude(*first, "flying"), stranded)


def _airlines(flights: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    return (
        flights.sort("airline", maintain_order=True)
        .group_by(*keys, "airline", maintain_order=True)
        .agg(
            flights=pl.len(),
            added_delay_per_flight_min=col("added_delay_min").mean(),
            missed=(col("missed_take_off") | col("missed_en_route")).sum(),
            reissued=col("reissued").sum(),
        )
    )


def _hours(flights: pl.DataFrame, overloads: pl.DataFrame) -> pl.DataFrame:
    """Delay belongs to the hour in which the flight was ready."""
    keys = ["scenario", "policy", "hour"]
    parts = (
        flights.select(*keys[:2], "added_delay_min", hour=col("ready").dt.truncate("1h")),
        overloads.select(*keys[:2], "overload", hour=col("from").dt.truncate("1h")),
    )
    sums = col("added_delay_min", "overload").sum()
    return pl.concat(parts, how="diagonal").group_by(keys).agg(sums).sort(keys)
