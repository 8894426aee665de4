"""What a plan means for each flight, and who pays."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.paths import Floats
from airslack.analysis.traffic import Traffic
from airslack.files.plan_tables import ADDED, SCHEMAS, typed_table
from airslack.files.scenario_tables import passed_through
from airslack.model.solution import Assignment

_LATENESS = pl.col("departure_delay_min") + pl.col("arrival_delay_min")
_HOLD = pl.col("ground_delay_min")
# Over any group of rows of the table `flights`, by their names in the summary.
TOTALS = {
    "flights": pl.len(),
    "delay_min": _LATENESS.sum(),
    "delayed_flights": (_LATENESS > 0).sum(),
    "rerouted_flights": pl.col("rerouted").sum(),
    "critical_flights": pl.col("critical").sum(),
    "cancelled_flights": pl.col("cancelled").sum(),
    "ground_delay_min": _HOLD.sum(),
    "held_flights": (_HOLD > 0).sum(),
    "mean_hold_min": (_HOLD.sum() / (_HOLD > 0).sum().clip(1)).round(2),
    "longest_hold_min": _HOLD.max().fill_null(0),
    "landing_delay_min": pl.col("landing_delay_min").sum(),
    "detour_min": pl.col("detour_min").sum().round(2),
}


def flights_table(traffic: Traffic, costs: Floats, issued: Assignment | None) -> pl.DataFrame:
    """Make the table `flights`.

    Args:
        traffic: The windows.
        costs: Each flight's delay cost.
        issued: The windows that were issued before a re-plan.

    Returns:
        A row for each flight of the scenario, with its own columns passed through.
    """
    flights, flies = traffic.scenario.flights, traffic.paths.flies
    moved: Sequence[bool | None] = [None] * len(flights)
    if issued is not None:
        planned = [(flight.name, tuple(traffic.windows[flight.name])) for flight in flights]
        moved = [tuple(issued.get(name, path)) != path for name, path in planned]
    table = pl.DataFrame(
        {
            "flight": [flight.name for flight in flights],
            "origin": [flight.origin for flight in flights],
            "destination": [flight.destination for flight in flights],
            "departure": [round(flight.departure.timestamp() * 1e6) for flight in flights],
            "delay_cost": [round(cost, 6) for cost in costs.tolist()],
            "cancelled": ~flies,
            "moved": pl.Series(moved, dtype=pl.Boolean),
        }
    )
    row = pl.Series(np.cumsum(flies) - 1).set(pl.Series(~flies), None)
    flown = _flown(traffic).select(pl.all().gather(row))
    table = table.hstack(flown).with_columns(pl.col("rerouted", "critical").fill_null(False))
    own = passed_through(flights, [*SCHEMAS["flights"], *ADDED["flights"]])
    return typed_table("flights", table.hstack(own), [column.name for column in own])


def _flown(traffic: Traffic) -> pl.DataFrame:
    """The columns that only a flight with windows has."""
    paths, timings, settings = traffic.paths, traffic.paths.timings, traffic.scenario.settings
    flying, period = paths.flies, settings.period_min
    off, on = paths.take_off[flying], paths.landing[flying]
    scheduled, shortest = timings.departure[flying], timings.shortest[flying]
    width, detour = paths.width * period, np.add.reduceat(paths.legs[1], off)
    narrowest, mean = np.minimum.reduceat(width, off), np.add.reduceat(width, off) / (on - off + 1)
    places = np.array(paths.place_names, dtype=object)[paths.place].tolist()
    spans = zip(off.tolist(), on.tolist(), strict=True)
    columns: dict[str, Any] = {
        "departure_delay_min": (paths.last[off] - timings.departure_due[flying]).clip(0) * period,
        "arrival_delay_min": (paths.last[on] - timings.arrival_due[flying]).clip(0) * period,
        "airborne_min": (paths.first[on] - paths.first[off] - shortest) * period,
        "path": pl.Series([" > ".join(places[a : b + 1]) for a, b in spans], dtype=pl.String),
        "rerouted": detour > 0,
        "departure_width_min": width[off],
        "arrival_width_min": width[on],
        "narrowest_width_min": narrowest,
        "mean_width_min": pl.Series([round(each, 2) for each in mean.tolist()], dtype=pl.Float64),
        "critical": narrowest <= settings.min_window_min,
        # A flight that left before a re-plan may have been rescheduled to later since.
        "ground_delay_min": (paths.first[off] - scheduled).clip(0) * period,
        "landing_delay_min": (paths.first[on] - scheduled - shortest).clip(0) * period,
        "detour_min": detour.round(9),
    }
    return pl.DataFrame(columns)


def by_airline(flights: pl.DataFrame, airlines: pl.Series) -> pl.DataFrame:
    """The table `airlines`, from the table `flights`; the largest airline first."""
    totals = (
        flights.with_columns(airlines)
        .group_by("airline")
        .agg(
            **TOTALS,
            delay_cost=pl.col("delay_cost").sum().round(4),
            mean_width_min=pl.col("mean_width_min").mean().round(2),
            ground_delay_per_flight_min=_HOLD.mean().round(2),
        )
    )
    return typed_table("airlines", totals).sort("flights", "airline", descending=[True, False])
