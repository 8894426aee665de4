"""A flight in a dispatcher's terms: its tail, its gate times, and what is to be done."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import polars as pl

from airslack.files.table import key_of, table_from_frame
from airslack.files.values import UTC_TIME, read_times
from airslack.model.arrays import Ints
from airslack.model.capacities.paths import Paths
from airslack.model.scenario import Columns
from airslack.support.errors import Problem, warn
from airslack.support.wording import some

LONGEST_TAXI = timedelta(hours=2)
SECTORS_NAMED = 3
PROMPTLY = "leave promptly"
ON_THE_WAY = "same take-off"  # the action of a flight that only has other windows further on
_TAILS = "tail", "tailnumber", "tailnum", "registration", "reg"


def _own_column(flights: pl.DataFrame, *keys: str) -> pl.Series | None:
    headers = {key_of(header): header for header in flights.columns}
    return next((flights[headers[key]] for key in keys if key in headers), None)


def tails(flights: pl.DataFrame) -> pl.Series | pl.Expr:
    """From a column that the scenario passes on to the plan."""
    column = _own_column(flights, *_TAILS)
    return pl.lit(None, pl.String) if column is None else column


def gate_times(flights: pl.DataFrame) -> list[pl.Expr]:
    """The take-off window less the time to taxi, which `scheduled_departure` gives."""
    gate = pl.lit(None, UTC_TIME)
    if (column := _own_column(flights, "scheduleddeparture")) is not None:
        times = read_times(table_from_frame({"gate": column}, "flights"), "gate", None)
        usable = (flights["departure"] - times).is_between(timedelta(0), LONGEST_TAXI)
        if len(unread := flights["flight"].filter(column.is_not_null() & ~usable.fill_null(False))):
            message = (
                f"{some(unread)} can be given no gate time, as {column.name} is not a time in the "
                "two hours before departure"
            )
            warn([Problem(message, "Write the time of leaving the gate there, with its date")])
        gate = pl.when(usable).then(times)
    taxi = pl.col("departure") - gate
    opens, closes = (pl.col(f"take_off_{end}") - taxi for end in ("opens", "closes"))
    # Departures are rounded down to a period, but nobody leaves the gate early for that.
    opens = pl.when((opens < gate) & (gate < closes)).then(gate).otherwise(opens)
    return [opens.alias("gate_opens"), closes.alias("gate_closes")]


class Changed:
    """What differs from `earlier` to `later`.

    Args:
        earlier: The windows that the airline knows: an earlier plan's, or the schedule.
        later: The plan's.
        ready: By flight, the first period in which the schedule and the aircraft let it leave.

    Attributes:
        published: By flight, the name of its route in `later`.
    """

    def __init__(self, earlier: Paths, later: Paths, ready: Ints) -> None:
        self._earlier, self._later, self._ready = earlier, later, ready
        self._period = later.scenario.settings.period_min
        self._names = Columns(later.scenario).flights.name
        self._following = {int(own): k for k, own in enumerate(later.previous) if own >= 0}
        self._held = self._shift(earlier.take_off, later.take_off)
        self._lands_later = self._shift(earlier.landing, later.landing)
        self.published = later.published_names()

    def _shift(self, was: Ints, window: Ints) -> list[int]:
        """The minutes by which each flight's window opens later; 0 unless both plans fly it."""
        shift = np.append(self._later.first, 0)[window] - np.append(self._earlier.first, 0)[was]
        minutes: list[int] = (
            shift * self._period * self._later.flies * self._earlier.flies
        ).tolist()
        return minutes

    def told(self, flight: int) -> tuple[str, str | None, str | None]:
        """The `action`, the `new_route` and what it `also_delays`."""
        route = self._new_route(flight)
        action = "; ".join(self._actions(flight, bool(route))) or ON_THE_WAY
        return action, route, ", ".join(self._knock_on(flight)) or None

    def _actions(self, flight: int, reroutes: bool) -> Iterator[str]:
        earlier, later, held = self._earlier, self._later, self._held[flight]
        if not (later.flies[flight] and earlier.flies[flight]):
            yield "fly" if later.flies[flight] else "cancel"
            return
        was, window = earlier.take_off[flight], later.take_off[flight]
        if held:
            yield f"hold {held} min" if held > 0 else f"leave {-held} min sooner"
        elif later.last[window] < earlier.last[was]:
            yield PROMPTLY
        if reroutes:
            yield "reroute"
        elif (slower := self._lands_later[flight] - held) > 0:
            yield f"lose {slower} min in the air"
        elif slower:
            yield f"fly {-slower} min less"

    def _new_route(self, flight: int) -> str | None:
        """Its published name, or else the sectors that are new to the flight."""
        was, path = (_sectors(paths, flight) for paths in (self._earlier, self._later))
        if was is None or path is None or was == path:
            return None
        new = [sector for sector in path if sector not in was]
        words = f"via {some(new or path, SECTORS_NAMED)}" if path else "direct"
        return self.published[flight] or words

    def _knock_on(self, flight: int) -> Iterator[str]:
        """The aircraft's next flights, for as long as each must wait for the one before."""
        earlier, later = self._earlier, self._later
        while (other := self._following.get(flight)) is not None and earlier.flies[other]:
            if not (later.flies[flight] or later.flies[other]):
                yield f"{self._names[other]} (cancelled)"
            elif (
                self._lands_later[flight] > 0
                and self._held[other] > 0
                and self._ready[other] > earlier.first[earlier.take_off[other]]
            ):
                yield f"{self._names[other]} (+{self._held[other]} min)"
            else:
                return
            flight = other


def _sectors(paths: Paths, flight: int) -> list[str] | None:
    places = paths.place[paths.take_off[flight] + 1 : paths.landing[flight]].tolist()
    return [paths.place_names[place] for place in places] if paths.flies[flight] else None
