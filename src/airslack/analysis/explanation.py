"""A plan's flights in plain words: one at a time, or as a list for each airline."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import groupby
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.airlines import with_airlines
from airslack.analysis.delay_causes import Causes
from airslack.analysis.leeway import Leeway, leeway_of
from airslack.analysis.traffic import Traffic
from airslack.analysis.verdicts import Verdicts, verdict_in_words, with_verdicts
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.model.arrays import Ints, numbers_of
from airslack.model.flight import Flight
from airslack.model.flight_columns import microseconds
from airslack.model.scenario import Columns
from airslack.model.solution import delay_cost, on_shortest_path, tolerance
from airslack.model.summary_words import overload_in_words
from airslack.plan import Plan, PlanOrPath, flights_with_figures, planned
from airslack.support.arguments import public
from airslack.support.errors import InputError, Problem
from airslack.support.runtime.collector import collector_paused
from airslack.support.wording import suggestion

TableRow = Mapping[str, Any]
# The columns that the story of a flight depends on, if nothing stands in its way.
_TOLD = (
    *("ground_delay_min", "rerouted", "detour_min", "airborne_min", "landing_delay_min"),
    *("departure_delay_min", "arrival_delay_min", "critical", "moved", "overloaded_at"),
)


def outcome(row: TableRow) -> str:
    """From a row of `flights_with_figures`."""
    if row["cancelled"]:
        return f"Cancelled, at a cost of {row['delay_cost']:g}."
    parts = []
    if row["ground_delay_min"]:
        parts.append(f"held {row['ground_delay_min']} min on the ground")
    if row["rerouted"]:
        detour = row["detour_min"]
        parts.append(f"rerouted ({round(detour, 2):g} min of detour)" if detour else "rerouted")
    if row["airborne_min"]:
        parts.append(f"{row['airborne_min']} min longer in the air")
    if row["landing_delay_min"]:
        parts.append(f"landing delayed by {row['landing_delay_min']} min")
    if row["departure_delay_min"] or row["arrival_delay_min"]:
        parts.append(
            f"{row['departure_delay_min']} min late at take-off and "
            f"{row['arrival_delay_min']} min at landing, past the on-time margin"
        )
    else:
        parts.append("within the on-time margin" if parts else "on time")
    text = "; ".join(parts + ["critical"] * bool(row["critical"]))
    return f"{text[0].upper()}{text[1:]}."


class Stories:
    """What there is to say of each flight.

    Args:
        traffic: The plan's windows.
        plan: The plan.
        airline: Tell only of this airline's flights.
        critical: The verdicts on the critical flights.
        spelt: Other words for a period, or for the span between two.

    Attributes:
        flights: The rows of the plan's flights, with their airlines and verdicts. `overloaded_at`
            is by the scenario's limits as they are now.
        causes: What their delays are put down to.
        number: Each flight's place in the scenario, by name.
        listed: That of each row of `flights`.
        name: `Traffic.name`, remembered.
    """

    def __init__(
        self,
        traffic: Traffic,
        plan: Plan,
        airline: str | None,
        critical: Verdicts | None,
        spelt: Callable[..., str] | None = None,
    ) -> None:
        self._traffic, self._summary, self._scenario = traffic, plan.summary, traffic.scenario
        flights = with_airlines(flights_with_figures(plan), airline)
        self.number = Columns(traffic.scenario).flights.number
        self.listed = numbers_of(flights["flight"].to_list(), self.number)
        over = traffic.names(traffic.overloaded[self.listed], spelt)
        self.flights = with_verdicts(flights.with_columns(overloaded_at=over), plan, critical)
        self.causes = Causes(traffic, plan.flights)
        self.spelt, self.has_verdicts = spelt, critical is not None
        self.name = cache(lambda number: traffic.name(number, spelt))
        self._clock = spelt or cache(lambda period: f"{traffic.scenario.time_of(period):%H:%M}")
        paths, timings = traffic.paths, traffic.paths.timings
        opens = dict(
            zip(*(a[paths.is_take_off].tolist() for a in (paths.flight, paths.first)), strict=True)
        )
        self._opens: dict[int, int] = opens  # by the number of a flight that flies
        self._due, self._previous = timings.departure.tolist(), paths.previous.tolist()
        self._columns = Columns(traffic.scenario).flights
        self._ready, self._tried = self.causes.ready.tolist(), self.causes.tried.tolist()
        early = self._columns.departure - microseconds(traffic.scenario.start)
        self._early = (early % (60_000_000 * traffic.scenario.settings.period_min) / 1e6).tolist()
        self._in_the_way: dict[int, list[int]] = defaultdict(list)
        for flight, block in self.causes.in_the_way.select("flight", "block").iter_rows():
            self._in_the_way[flight].append(block)

    @cached_property
    def leeway(self) -> Leeway:
        return leeway_of(self._traffic, self._summary.now)

    def of(self, row: TableRow) -> list[str]:
        """The sentences about a row of `flights`."""
        over = row["overloaded_at"] and f"OVER CAPACITY at {row['overloaded_at']}."
        parts = over, outcome(row), self._issue(row), self.cause(row), self._rounding(row)
        return [part for part in (*parts, verdict_in_words(row)) if part]

    def if_late(self, row: TableRow) -> str:
        """Whether a critical flight must be guarded."""
        number = self.number[row["flight"]]
        if (block := int(self.leeway.block[number])) >= 0:
            return f"Guard it: if it is late, {self.name(block)} has no room."
        if (last := int(self.leeway.last_take_off[number])) >= 0:
            return f"It could take off as late as {self._clock(last + 1)} with no harm to capacity."
        return ""

    def of_all(self) -> tuple[list[str], Ints]:
        """Texts, and which is that of each row of `flights`. Most flights share theirs."""
        paths, causes, now = self._traffic.paths, self.causes, self._summary.now
        number = self.listed
        opens, due = np.r_[paths.first, 0][paths.take_off], paths.timings.departure
        waits = (paths.previous >= 0) & (~paths.flies[paths.previous] | (causes.ready != due))
        unique = waits | (causes.tried > 0) | ~paths.flies
        marks = {
            "alone": np.where(unique, np.arange(len(due)), -1),
            "early": np.where(opens == due, self._early, 0),
            "left": opens <= (self._scenario.period_of(now) if now else -np.inf),
        }
        rows = self.flights.with_columns(pl.Series(f" {k}", v[number]) for k, v in marks.items())
        alone = pl.when(pl.col("verdict").is_not_null()).then("flight")
        key = pl.struct(*_TOLD, *(f" {k}" for k in marks), alone).rank("dense") - 1
        _, first, text = np.unique(rows.select(key).to_series(), True, True)
        return [" ".join(self.of(row)) for row in rows[first].iter_rows(named=True)], text

    def cause(self, row: TableRow) -> str:
        """What stops the flight from keeping time on its shortest route, with others as planned."""
        if self._traffic.misfits:  # the scenario is no longer the one that caused it
            return ""
        return " ".join(filter(None, (self._aircraft(row), self._way(row))))

    def _has_left(self, row: TableRow) -> bool:
        now, opens = self._summary.now, self._opens.get(self.number[row["flight"]])
        return bool(now and opens is not None and opens <= self._scenario.period_of(now))

    def _issue(self, row: TableRow) -> str:
        if self._has_left(row):
            ahead = "; windows ahead of it have moved" * bool(row["moved"])
            return f"Its take-off window had opened by the time of the re-plan, and stands{ahead}."
        return "Changed from the plan issued earlier." if row["moved"] else ""

    def _aircraft(self, row: TableRow) -> str:
        number = self.number[row["flight"]]
        previous, ready = self._columns.previous[number], self._ready[number]
        if not previous:
            return ""
        if self._previous[number] not in self._opens:
            return f"Its aircraft's previous flight, {previous}, is cancelled."
        # A flight that left before a re-plan may not have waited.
        if ready == self._due[number] or self._opens.get(number, ready) < ready:
            return ""
        text = f"Its aircraft comes from {previous}, and is not ready before "
        root = int(self.causes.block[self.causes.previous[number]])
        began = f" That flight is held up by {self.name(root)}." if root >= 0 else ""
        return f"{text}{self._clock(ready)}.{began}"

    def _way(self, row: TableRow) -> str:
        number = self.number[row["flight"]]
        ready, tried, previous = self._ready[number], self._tried[number], self._previous[number]
        if not tried or (previous >= 0 and previous not in self._opens):
            return ""
        parts, due, blocked = [], self._due[number], int(self.causes.blocked[number])
        if blocked:
            which = (
                f"every take-off from {self._clock(ready)} to {self._clock(ready + blocked - 1)}"
            )
            if blocked == tried and (ready, ready + blocked) == (due, self._opens.get(number)):
                which = "every earlier take-off"
            elif blocked == 1:
                which = f"a take-off at {self._clock(ready)}"
            blocks = sorted(set(self._in_the_way.get(number, ())))
            named = self.name(blocks[0]) if blocks else ""
            if len(blocks) > 1:
                last = self._traffic.blocks[blocks[-1]]
                until = self._clock(last.begin + last.length)
                named += f", and {len(blocks) - 1} more there until {until}"
            # Other limits may stand in for the worst at some of the times.
            mostly = ", chiefly" * (len(self._in_the_way.get(number, ())) < blocked)
            named = named and f"{mostly}: {named}"
            parts.append(f"On its shortest route, {which} meets a full block{named}.")
        if blocked < tried:
            room = (
                f"The shortest route had room for narrow windows at {self._clock(ready + blocked)}"
            )
            parts.append(f"{room}{self._despite(row, ready + blocked)}.")
        return " ".join(parts)

    @cached_property
    def _with_room(self) -> dict[str, Flight]:
        """The flights that pass up a free take-off. Making objects of all would be slow."""
        rows = np.flatnonzero(self.causes.blocked < self.causes.tried)
        return {flight.name: flight for flight in self._columns.at(rows).objects()}

    def _despite(self, row: TableRow, take_off: int) -> str:
        """Why the flight does not take a free take-off, as the end of a sentence."""
        scenario, summary = self._scenario, self._summary
        flight = self._with_room[row["flight"]]
        path, timing = self._traffic.windows[flight.name], scenario.timings[flight.name]
        if summary.now and (self._has_left(row) or scenario.time_of(take_off) < summary.now):
            return ", but the re-plan came too late to use it"
        if take_off > Columns(scenario).timings.last_take_off[self.number[flight.name]]:
            return ", but that is later than the flight may leave"
        instead = on_shortest_path(scenario, flight, take_off, timing.min_window)
        cost = delay_cost(scenario, flight, path)
        added = delay_cost(scenario, flight, instead) - cost
        if added > tolerance(cost):
            return ", but costs more"
        if not path:
            following = self.causes.previous == self.number[flight.name]
            return "; it is cancelled with its aircraft's later flights" * bool(following.any())
        if added < -tolerance(cost) and summary.settings.delay_slack:
            return ", at less cost; the slack lets this plan do without that saving"
        if added < -tolerance(cost):
            return "; this plan leaves that saving unused"
        if summary.moved_flights is not None:
            if row["moved"]:
                return ", at the same cost"
            return ", but that would save no cost, so the flight is kept as issued"
        if summary.status == "optimal":
            way = "detour" if row["rerouted"] else "wait"
            return f", at the same cost; the {way} gives the plan at least as much flexibility"
        return ", at the same cost"

    def _rounding(self, row: TableRow) -> str:
        """Why the take-off window opens before the scheduled time, if it does."""
        scenario, number = self._scenario, self.number[row["flight"]]
        if self._opens.get(number) != self._due[number] or not (early := self._early[number]):
            return ""
        return (
            f"Its take-off window opens {round(early / 60, 2):g} min early, as departures are "
            f"rounded down to a period of {scenario.settings.period_min} min."
        )


# How a reason in windows.csv begins, and what it means. "{}" is the rest of the reason.
MEANINGS = {
    "full: ": "{} is full",
    "delay cost +": "that would add {} to the delay cost",
    "turnaround after ": "the aircraft is still turning round after {}",
    "turnaround before ": "the aircraft must turn round for {}",
    "duration limit": "the flight could then last longer than allowed",
    "maximum delay": "that would exceed its maximum delay",
    "own limit": "its landing would open later than its own limit allows",
    "scheduled departure": "it would have to take off before its scheduled time",
    "already open": "a window that had opened before the re-plan would move",
    "time of the re-plan": "it would open before the time of the re-plan",
    "kept as issued": "a window issued earlier would move",
    "nothing": "no rule prevents it; this plan is not the widest possible",
}


def in_words(reason: str) -> str:
    start = next((start for start in MEANINGS if reason.startswith(start)), None)
    return reason if start is None else MEANINGS[start].format(reason.removeprefix(start))


@public
@collector_paused()
def explain(
    scenario: ScenarioOrPath,
    plan: PlanOrPath,
    flight: str | None = None,
    *,
    airline: str | None = None,
    critical: Verdicts | None = None,
) -> str:
    """Say why a flight is held, rerouted or cancelled, and why its windows are no wider.

    Args:
        scenario: The scenario that the plan was made for. If it no longer fits, a warning says so.
        plan: A plan that airslack made.
        flight: The flight's name. Without it, every flight of `airline` is explained.
        airline: Only flights of exactly this airline.
        critical: The verdicts on the critical flights, as a frame or a file.

    Returns:
        Several lines of text for each flight, in order of departure.

    Raises:
        InputError: There is no such flight or airline, or the plan does not match the scenario.
    """
    scenario, plan = planned(scenario, plan)
    if flight is None and airline is None:
        raise InputError(Problem("there is nothing to explain", "Name a flight or an airline"))
    stories = Stories(Traffic.of(scenario, plan), plan, airline, critical)
    rows = stories.flights.sort("departure", maintain_order=True)
    if flight is not None:
        names, rows = rows["flight"].to_list(), rows.filter(flight=flight)
        if rows.is_empty():
            whose = "" if airline is None else f" of the airline {airline!r}"
            remedy = suggestion(flight, names, "Take a name from the plan's flights.csv")
            raise InputError(Problem(f"there is no flight {flight!r}{whose}", remedy))
    own = plan.windows.join(rows, on="flight", how="semi").sort("seq")
    windows = own.rows_by_key("flight", named=True)
    texts = []
    for row in rows.iter_rows(named=True):
        head = (
            f"{row['flight']}: {row['origin']} to {row['destination']}, "
            f"scheduled {row['departure']:%Y-%m-%d %H:%M} UTC."
        )
        told = filter(None, (*stories.of(row), stories.if_late(row)))
        texts.append("\n".join([head, *told, *_lines(windows.get(row["flight"], []))]))
    if rows["overloaded_at"].count() and plan.summary.overload:
        texts.insert(0, overload_in_words(plan.summary))
    return "\n\n".join(texts)


def _lines(windows: Sequence[TableRow]) -> Iterator[str]:
    width = max((len(window["location"]) for window in windows), default=0)
    for reasons, alike in groupby(
        windows, lambda w: (w["opens_limited_by"], w["closes_limited_by"])
    ):
        for w in alike:
            times = f"{w['opens']:%H:%M}-{w['closes']:%H:%M}"
            yield f"  {w['location']:<{width}}  {w['kind']:<9}  {times}  {w['width_min']:>2} min"
        if reasons[0]:
            yield f"      no earlier: {in_words(reasons[0])}"
            yield f"      no later: {in_words(reasons[1])}"
