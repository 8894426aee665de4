"""A plan's windows, laid beside the flights and routes of the scenario."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from airslack.check.legs import Legs
from airslack.check.violation import Violation
from airslack.files.values import coded
from airslack.model.arrays import Floats, numbered, numbers_of
from airslack.model.immutable import remembered
from airslack.model.leg_columns import LegColumns
from airslack.model.scenario import Columns, Scenario


def _seconds(scenario: Scenario, times: pl.Series) -> pl.Series:
    return (times.dt.epoch("us") - round(scenario.start.timestamp() * 1e6)) // 1_000_000


def beginning(scenario: Scenario, period: int) -> datetime:
    """When a period begins."""
    return scenario.start + timedelta(minutes=int(period) * scenario.settings.period_min)


def window_violations(scenario: Scenario, windows: pl.DataFrame) -> Iterator[Violation]:
    """Rows of windows.csv that are wrong in themselves, or belong to no flight."""
    step = 60 * scenario.settings.period_min
    opens, closes = (_seconds(scenario, windows[column]) for column in ("opens", "closes"))
    broken = (opens % step != 0) | (closes % step != 0)
    misstated = (60 * windows["width_min"] != closes - opens).fill_null(False)
    for index in (broken | misstated).arg_true():
        row = windows.row(index, named=True)
        where = row["flight"], row["node"], beginning(scenario, opens[index] // step)
        if broken[index]:
            yield Violation("period", "the window is not made of whole periods", *where)
        else:
            detail = f"width_min {row['width_min']} is not closes less opens"
            yield Violation("width", detail, *where)
    known = set(Columns(scenario).flights.name)
    for name in sorted(set(windows["flight"].unique().to_list()) - known):
        yield Violation("flight", "is not in the scenario", name)


@remembered
def _legs(legs: LegColumns, period_min: int) -> Legs:
    return Legs(legs, period_min)


class PlanWindows:
    """Arrays over the windows, flight by flight, and over the flights that have windows.

    Times are periods. `flight` and `flying` hold positions in the scenario's flights.
    """

    def __init__(self, scenario: Scenario, windows: pl.DataFrame) -> None:
        self.scenario, settings, legs = scenario, scenario.settings, Columns(scenario).legs
        self.flights = flights = Columns(scenario).flights
        step = 60 * settings.period_min
        self.numbers = numbered(flights.name)
        owner = coded(windows["flight"]).codes_in(flights.name)
        order = np.lexsort((windows["seq"].to_numpy(), owner))[np.count_nonzero(owner < 0) :]

        # For each window.
        self.flight = owner[order]
        self.node = coded(windows["node"]).at(order)
        self.first = _seconds(scenario, windows["opens"]).to_numpy()[order] // step
        self.last = _seconds(scenario, windows["closes"]).to_numpy()[order] // step - 1
        self.width_min = (self.last - self.first + 1) * settings.period_min
        self.is_take_off = np.diff(self.flight, prepend=-1) != 0
        self.is_landing = np.diff(self.flight, append=-1) != 0
        route = numbers_of(flights.route, numbered(legs.routes))
        self.legs = _legs(legs, settings.period_min)
        self.vertex = self.legs.nodes(route[self.flight], self.node)
        tails = np.where(self.is_take_off, -1, np.roll(self.vertex, 1))
        self.leg = self.legs.between(tails, self.vertex)  # that leads to the window

        # For each flight that flies.
        self.take_off, self.landing = map(np.flatnonzero, (self.is_take_off, self.is_landing))
        self.flying = self.flight[self.take_off]
        self.route = route[self.flying]
        self.shortest = self.legs.shortest[self.route]
        since_start = flights.departure[self.flying] - round(scenario.start.timestamp() * 1e6)
        self.scheduled = since_start // (step * 1_000_000)
        due = self.scheduled + settings.on_time_min // settings.period_min - 1
        self.late_off = (self.last[self.take_off] - due).clip(min=0)
        self.late_in = (self.last[self.landing] - due - self.shortest).clip(min=0)

        self.grounded: list[int] = np.delete(np.arange(len(flights)), self.flying).tolist()

    def own(self, key: str) -> Floats:
        """Each flight's own value or else the setting of that name; NaN if there is neither."""
        default = getattr(self.scenario.settings, key, None)
        values = getattr(self.flights, key)
        return np.where(np.isnan(values), np.array(default, dtype=np.float64), values)

    def node_at(self, window: int) -> str:
        return self.node.names[int(self.node.codes[window])]

    def listed_as_cancelled(self, flights: pl.DataFrame) -> list[bool]:
        """For each flight in `grounded`, whether the plan's table of flights cancels it."""
        listed = set(flights["flight"].filter(flights["cancelled"]).to_list())
        return [self.flights.name[number] in listed for number in self.grounded]
