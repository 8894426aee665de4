"""A plan's windows, laid beside the flights and routes of the scenario."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from airslack.check.legs import Floats, Legs, numbered, numbers_of
from airslack.check.violation import Violation
from airslack.model.scenario import Scenario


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
    known = {flight.name for flight in scenario.flights}
    for name in sorted(set(windows["flight"].unique().to_list()) - known):
        yield Violation("flight", "is not in the scenario", name)


class PlanWindows:
    """Arrays over the windows, flight by flight, and over the flights that have windows.

    Times are periods. `flight` and `flying` hold positions in the scenario's flights.
    """

    def __init__(self, scenario: Scenario, windows: pl.DataFrame) -> None:
        self.scenario, settings, flights = scenario, scenario.settings, scenario.flights
        step = 60 * settings.period_min
        self.numbers = numbered(flight.name for flight in flights)
        owner = numbers_of(windows["flight"].to_list(), self.numbers)
        order = np.lexsort((windows["seq"].to_numpy(), owner))[np.count_nonzero(owner < 0) :]

        # For each window.
        self.flight = owner[order]
        self.node: list[str] = windows["node"].gather(order).to_list()
        self.first = _seconds(scenario, windows["opens"]).to_numpy()[order] // step
        self.last = _seconds(scenario, windows["closes"]).to_numpy()[order] // step - 1
        self.width_min = (self.last - self.first + 1) * settings.period_min
        self.is_take_off = np.diff(self.flight, prepend=-1) != 0
        self.is_landing = np.diff(self.flight, append=-1) != 0
        routes = numbered(route.name for route in scenario.routes)
        route = numbers_of((flight.route for flight in flights), routes)
        self.legs = Legs(scenario.routes, settings.period_min)
        self.vertex = self.legs.nodes(route[self.flight], self.node)
        tails = np.where(self.is_take_off, -1, np.roll(self.vertex, 1))
        self.leg = self.legs.between(tails, self.vertex)  # that leads to the window

        # For each flight that flies.
        self.take_off, self.landing = map(np.flatnonzero, (self.is_take_off, self.is_landing))
        self.flying = self.flight[self.take_off]
        self.route = route[self.flying]
        self.shortest = self.legs.shortest[self.route]
        start, period = scenario.start, timedelta(seconds=step)
        self.scheduled = np.array([(f.departure - start) // period for f in flights])[self.flying]
        due = self.scheduled + settings.on_time_min // settings.period_min - 1
        self.late_off = (self.last[self.take_off] - due).clip(min=0)
        self.late_in = (self.last[self.landing] - due - self.shortest).clip(min=0)

        self.grounded: list[int] = np.delete(np.arange(len(flights)), self.flying).tolist()

    def own(self, key: str) -> Floats:
        """Each flight's own value or else the setting of that name; NaN if there is neither."""
        default = getattr(self.scenario.settings, key, None)
        values = (getattr(flight, key) for flight in self.scenario.flights)
        return np.array([default if v is None else v for v in values], dtype=np.float64)

    def listed_as_cancelled(self, flights: pl.DataFrame) -> list[bool]:
        """For each flight in `grounded`, whether the plan's table of flights cancels it."""
        listed = set(flights["flight"].filter(flights["cancelled"]).to_list())
        return [self.scenario.flights[number].name in listed for number in self.grounded]
