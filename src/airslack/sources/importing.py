"""From the files that analysts have to a scenario."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any, Literal
from zoneinfo import available_timezones

from airslack.files.capacity_table import rows_as_text
from airslack.files.output import csv_bytes, write_folder
from airslack.files.scenario_folder import SCENARIO_FILES, scenario_files
from airslack.model.advised import stated_in_words, table_as_text
from airslack.model.capacities.rates import unknown_airports
from airslack.model.capacity import Capacity, Share
from airslack.model.events import Storm
from airslack.model.flight import ALOFT
from airslack.model.route import location_of
from airslack.model.scenario import Scenario
from airslack.model.settings import Settings
from airslack.sources.events.interpretation import interpret
from airslack.sources.events.reading import Events, ReadOptions, as_items, located
from airslack.sources.importers import assembly
from airslack.sources.importers.account import Account
from airslack.sources.importers.airport_rates import read_airport_rates
from airslack.sources.importers.airspace import read_airspace
from airslack.sources.importers.capacity_model import (
    exceeded,
    modelled_capacities,
    occupancy_limits,
)
from airslack.sources.importers.centres import centre_areas
from airslack.sources.importers.published_routes import read_routes
from airslack.sources.importers.reading import AltitudeUnit, Reading
from airslack.sources.importers.routing import Routing, routed
from airslack.sources.importers.traffic import read_traffic
from airslack.support.arguments import AnyPath, out_of_range, public
from airslack.support.errors import InputError, Problem
from airslack.support.times import DateOrder, order_shown_by, parse_time
from airslack.support.wording import counted, some, suggestion

IMPORT_FILES = ("dropped.csv", "import.txt", *SCENARIO_FILES)
DEFAULTS = Settings(
    max_delay_min=120, max_extra_duration_min=30, flexibility="fair", airborne_weight=3.0
)
Costs = Literal["paper", "operational"]
SectorCapacity = Literal["peak", "occupancy"]
_COSTS = {"paper": {}, "operational": {"ground_weight": 1.0, "detour_weight": 0.4}}


@dataclass(frozen=True)
class Imported:
    """What `import_scenario` makes.

    Attributes:
        scenario: Ready to solve.
        account: What became of every row. Print it; `account.dropped` lists those left out.
    """

    scenario: Scenario
    account: Account

    @public
    def write(self, folder: AnyPath) -> None:
        """Write the scenario, with the account as import.txt and the dropped rows as dropped.csv.

        Args:
            folder: It is made if need be. Only an earlier scenario's files are ever replaced.

        Raises:
            InputError: The folder cannot be written, or has other files by the same names.
        """
        lines = [str(self.account), *(f"Warning: {text}" for text in self.account.warnings), ""]
        own = {
            "dropped.csv": csv_bytes(self.account.dropped),
            "import.txt": "\n".join(lines).encode(),
        }
        write_folder(Path(folder), "scenario", own | scenario_files(self.scenario))


@public
def import_scenario(
    files: AnyPath | Sequence[AnyPath],
    *,
    sectors: AnyPath | Sequence[AnyPath] = (),
    capacities: Events | None = None,
    day: date | str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    utc: bool = False,
    keep_cancelled: bool = False,
    taxi_min: float = 15,
    turnaround_min: float = 45,
    alternatives: int = 0,
    sector_name: str | None = None,
    grid_degrees: float = 2,
    min_stay_s: float = 60,
    capacity_share: float = 0.9,
    min_capacity: int = 6,
    settings: Mapping[str, Any] | None = None,
    time_zone: str | None = None,
    altitude_unit: AltitudeUnit | None = None,
    levels: Mapping[Any, str | tuple[float, float]] | None = None,
    routes: AnyPath | Sequence[AnyPath] = (),
    max_routes: int = 3,
    sector_capacity: SectorCapacity = "peak",
    airport_rates: AnyPath | None = None,
    rate_column: str | None = None,
    costs: Costs = "paper",
    share: float | str | None = None,
    skip_unreadable: bool = False,
    taxi_in_min: float = 5,
) -> Imported:
    """Make a scenario of schedules or tracks. What is doubtful raises an `InputWarning`.

    Args:
        files: The traffic, all of one format.
        sectors: Airspace as GeoJSON or NEST files. Without any, sectors are a grid.
        capacities: Files or events, as `changes_for` takes them. Without any, capacities are
            modelled. So they are for shares, storms and advisories to cut, unless an all-day row
            in whole numbers is given too.
        day: The day to take, where there are several or the times have no date. For a board of
            arrivals, it is the local day of arrival.
        columns: The files' own column names, by ours: `{"origin": "From_Airport"}`.
        date_order: How to read dates such as 01/02/2024.
        utc: Whether a schedule's times are UTC, rather than local at the origin.
        keep_cancelled: Whether to plan cancelled flights too.
        taxi_min: From the gate to take-off.
        turnaround_min: From landing to the aircraft's next take-off, if the schedule allows it.
        alternatives: How many detours each great circle gets.
        sector_name: The GeoJSON property that names a sector.
        grid_degrees: The side of a cell of the grid.
        min_stay_s: A shorter stay in a sector is no entry.
        capacity_share: A modelled capacity, as a share of the place's busiest quarter-hour.
        min_capacity: The least modelled capacity.
        settings: Keys of scenario.toml. They outrank `costs`.
        time_zone: The zone of every time without an offset, such as `America/Sao_Paulo`.
        altitude_unit: That of a table's altitudes, where its header does not say.
        levels: For files of `sectors`, the floor and ceiling of the sectors that have none:
            `{"high.geojson": (240, 350)}`, or as text, `"FL240-UNL"`.
        routes: Published routes as GeoJSON lines, which schedules then fly.
        max_routes: How many of them a pair of airports keeps, at most.
        sector_capacity: `peak` limits entries by `capacity_share`. `occupancy` limits the
            aircraft in a sector by their mean time in it, as the FAA does.
        airport_rates: A table of hourly movements, for the airports that it lists.
        rate_column: Its column or weather. By default, the higher visual rate.
        costs: `operational` also charges each period at the gate and each minute of detour.
        share: As for `changes_for`.
        skip_unreadable: As for `changes_for`.
        taxi_in_min: From landing to the gate, for a board of arrivals.

    Returns:
        The scenario and its account.

    Raises:
        InputError: An argument is out of range, a file cannot be read, or no flight is left.
    """
    problems = out_of_range(
        taxi_min=(taxi_min, 0, 120),
        taxi_in_min=(taxi_in_min, 0, 120),
        turnaround_min=(turnaround_min, 0, 1440),
        alternatives=(alternatives, 0, 8),
        max_routes=(max_routes, 1, 10),
        grid_degrees=(grid_degrees, 0.25, 30),
        min_stay_s=(min_stay_s, 0, 3600),
        capacity_share=(capacity_share, 0.1, 10),
        min_capacity=(min_capacity, 1, 10_000),
    )
    if problems := problems + _zone_problems(time_zone, utc):
        raise InputError(problems)
    day = _day(day, date_order)
    if rate_column and not airport_rates:
        raise InputError(Problem("`rate_column` needs a table", "Give it as `airport_rates`"))

    account, paths = Account(), _paths(files)
    given = as_items(capacities)
    events = located(given, ReadOptions(date_order, share, skip_unreadable))
    volumes = (
        read_airspace(_paths(sectors), sector_name, account, levels) if sectors or levels else []
    )
    published = read_routes(_paths(routes), account)
    reading = Reading(
        account,
        day,
        date_order,
        columns or {},
        utc,
        taxi_min,
        keep_cancelled,
        time_zone,
        altitude_unit,
        taxi_in_min,
    )
    flown = read_traffic(paths, reading)
    if flown.flights.is_empty():
        message = f"no flight is left to plan.\n{account}".rstrip(".")
        raise InputError(Problem(message, source=str(paths[0])))

    name = f"{paths[0].name.partition('.')[0]}{f' {day}' if day else ''}"
    chosen = {"name": name, **_COSTS[costs], **(settings or {})}
    routing = Routing(
        volumes, published, _spare_min(chosen), alternatives, max_routes, grid_degrees, min_stay_s
    )
    traffic = routed(flown, routing, account)
    crossed = {location_of(leg.head) for route in traffic.routes for leg in route.legs}
    if sectors and not crossed & {volume.name for volume in volumes}:
        remedy = "Check their region and levels"
        account.warn(Problem("no flight crosses these sectors", remedy, str(_paths(sectors)[0])))
    geometry = assembly.map_of(traffic.volumes, crossed, traffic.flights)
    areas = centre_areas(volumes, geometry, crossed | set(traffic.flights["origin"]))
    if areas:
        account.note(f"Each of {counted(len(areas), 'centre')} is an area, with its airports.")
    flights = assembly.flights_of(traffic.flights)
    scenario = Scenario(flights, traffic.routes, (), DEFAULTS, geometry, areas)
    scenario = scenario.replace(**chosen)
    if flown.is_board:
        scenario = assembly.timed_by_landing(scenario)
    else:
        scenario = assembly.with_rotations(scenario, turnaround_min, account)
    _tell_of_other_traffic(scenario, flown.lacks, account)

    stays = traffic.mean_stay_min if sector_capacity == "occupancy" else None
    ruled, notes = _from_rules(scenario, stays, airport_rates, rate_column, account)
    if ruled:
        scenario = scenario.replace(capacities=ruled)
        notes.append(_where_exceeded(scenario))
    # Shares, storms and advisories cut limits, so alone they take the modelled ones.
    plain = [event for event, _ in events if isinstance(event, Capacity)]
    only_cuts = len(plain) < len(events) and all(row.since or row.until for row in plain)
    needs_limits = any(isinstance(event, Share | Storm) for event, _ in events)
    if flown.is_board and not needs_limits:
        notes.append(
            "No capacity is modelled, as a board has too little of the traffic at other places."
        )
    elif not given or only_cuts:
        modelled, note = _from_peaks(scenario, capacity_share, min_capacity, account)
        scenario = scenario.replace(capacities=[*ruled, *modelled])
        notes.append(note)
    changes = interpret(scenario, events, what_if=only_cuts, for_a_run=False)
    if given:
        named = (each for each in given if isinstance(each, str | PathLike))
        names = some(Path(each).name for each in named if os.path.exists(each))  # noqa: PTH110
        further = "Further c" if scenario.capacities else "C"
        notes += [f"{further}apacities are from {names or 'the caller'}.", *changes.notes]
        notes += [*map(stated_in_words, changes.advised), *changes.caveats]
    origin = (
        f"Traffic is from {some(path.name for path in paths)}; its tracks are {traffic.tracks}."
    )
    note = " ".join(filter(None, [origin, *notes]))
    account.note(note)
    if changes.understood:
        account.note(table_as_text(changes.understood))
    if len(plain) < len(events):
        account.note(f"They became these rows, in UTC:\n{rows_as_text(changes.capacities)}")
    return Imported(changes.apply(scenario).replace(note=note), account)


def _day(given: date | str | None, date_order: DateOrder | None) -> date | None:
    if not isinstance(given, str):
        return given.date() if isinstance(given, datetime) else given
    if time := parse_time(given, date_order or order_shown_by([given])):
        return time.date()
    raise InputError(Problem(f"day is {given!r}", "Give a date such as 2024-09-05"))


def _zone_problems(time_zone: str | None, utc: bool) -> list[Problem]:
    problems = []
    if time_zone is not None and time_zone not in (zones := available_timezones()):
        remedy = suggestion(time_zone, zones, "Give a name such as America/Sao_Paulo")
        problems.append(Problem(f"the time zone {time_zone!r} is not known", remedy))
    if utc and time_zone not in (None, "UTC"):
        problems.append(Problem("`utc` and `time_zone` disagree", "Give one of them"))
    return problems


def _paths(given: AnyPath | Sequence[AnyPath]) -> list[Path]:
    return (
        [Path(given)] if isinstance(given, str | PathLike) else [*dict.fromkeys(map(Path, given))]
    )


def _spare_min(settings: Mapping[str, Any]) -> float:
    """The longest detour that leaves room for a window. Faulty settings are refused later."""
    extra, window = (
        value if isinstance(value := settings.get(key), int | float) else getattr(DEFAULTS, key)
        for key in ("max_extra_duration_min", "min_window_min")
    )
    return float(max(0, extra - window))


def _tell_of_other_traffic(scenario: Scenario, lacks: str, account: Account) -> None:
    for problem in unknown_airports(scenario):
        account.warn(problem)
    if lacks and not (scenario.settings.other_traffic or scenario.settings.other_traffic_at):
        account.note(
            f"{lacks}. These take slots too, so delays under real rates come out too low. To "
            'allow for them, give their share of the traffic: `settings={"other_traffic": "10%"}`.'
        )


def _from_rules(
    scenario: Scenario,
    mean_stay_min: Mapping[str, float] | None,
    rates_file: AnyPath | None,
    rate_column: str | None,
    account: Account,
) -> tuple[list[Capacity], list[str]]:
    """The capacities that published rules give, and what the note says of them."""
    rows, notes = [], []
    if mean_stay_min is not None:
        rows += occupancy_limits(mean_stay_min, scenario.settings.period_min)
        notes.append(
            f"Occupancy limits at {counted(len(rows), 'sector')} follow the FAA's PUBLISHED RULE, "
            "from the mean time in each; they are not the facilities' own values."
        )
    if rates_file is not None:
        ends = {end for flight in scenario.flights for end in (flight.origin, flight.destination)}
        rates, used = read_airport_rates(Path(rates_file), rate_column, sorted(ends), account)
        if scenario.settings.min_window > 1:  # a window would take several of the even slots
            rates = [replace(row, spread=None) for row in rates]
            message = "the published rates are not spread evenly, and other_traffic is not taken"
            account.warn(Problem(message, "Make min_window_min and period_min the same"))
        rows += rates
        notes.append(
            f"Limits at {counted(len({rate.location for rate in rates}), 'airport')} are "
            f"the PUBLISHED rates in {Path(rates_file).name} ({used})."
        )
    return rows, notes


def _where_exceeded(scenario: Scenario) -> str:
    # By the hour, as every schedule has a few minutes that are above an even rate.
    rows = (
        replace(row, spread=None) if row.per_min % scenario.settings.period_min == 0 else row
        for row in scenario.capacities
    )
    worst = exceeded(scenario.replace(capacities=rows))
    if worst.is_empty():
        return "The schedule exceeds none of those."
    places = (
        f"{row['location']} ({row['kind']} {row['demand']} against {row['capacity']} "
        f"at {row['from']:%H:%M} UTC)"
        for row in worst.iter_rows(named=True)
    )
    return f"The schedule already exceeds {len(worst):,} of those: {some(places)}."


def _from_peaks(
    scenario: Scenario, share: float, least: int, account: Account
) -> tuple[list[Capacity], str]:
    """Modelled capacities for whatever has none, and what the note says of them."""
    rows, raised, stuck = modelled_capacities(scenario, share, least, unlimited=[ALOFT])
    if stuck:
        message = (
            f"under the published limits, first planned, first served takes {stuck:,} flights past "
            "their maximum delay, so a plan may not exist"
        )
        remedy = "If solve finds none, raise max_delay_min or give it `allow_overload`"
        account.warn(Problem(message, remedy))
    if not rows:
        return rows, ""
    note = (
        f"{'The other c' if scenario.capacities else 'C'}apacities are MODELLED, not real: "
        f"{share:.0%} of each place's busiest quarter-hour, at least {least}"
    )
    return rows, note + (f"; {raised} were raised so that a plan exists." if raised else ".")
