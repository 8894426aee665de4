"""From the files that analysts have to a scenario."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from airslack.analysis.capacities import modelled_capacities
from airslack.files.output import csv_bytes, write_folder
from airslack.files.scenario_folder import SCENARIO_FILES, read_capacities, scenario_files
from airslack.files.scenario_tables import warn
from airslack.files.streams import open_bytes, read_text
from airslack.files.table import read_table
from airslack.files.values import DateOrder
from airslack.model.blocks import doubtful_rows
from airslack.model.errors import InputError, Problem
from airslack.model.route import Route, location_of
from airslack.model.scenario import Scenario
from airslack.model.settings import Settings
from airslack.model.validation import suggestion
from airslack.sources import assembly
from airslack.sources.account import Account
from airslack.sources.airspace import Volume, grid_airspace, read_airspace
from airslack.sources.crossings import Airspace, entries, segments_of
from airslack.sources.great_circles import great_circle_points
from airslack.sources.reading import ALOFT, Flown, Reading
from airslack.sources.traffic import archive, positions, schedules

IMPORT_FILES = ("dropped.csv", "import.txt", *SCENARIO_FILES)
DEFAULTS = Settings(
    max_delay_min=120, max_extra_duration_min=30, flexibility="fair", airborne_weight=3.0
)
_LAYOUTS = {
    "archive": archive.COLUMNS,
    "positions": positions.COLUMNS,
    "schedule": schedules.COLUMNS,
}
AnyPath = str | PathLike[str]


@dataclass(frozen=True)
class Imported:
    """What `import_scenario` makes.

    Attributes:
        scenario: Ready to solve.
        account: What became of every row. Print it; `account.dropped` lists those left out.
    """

    scenario: Scenario
    account: Account

    def write(self, folder: AnyPath) -> None:
        """Write the scenario, with the account as import.txt and the dropped rows as dropped.csv.

        Args:
            folder: It is made if need be. Only an earlier scenario's files are ever replaced.

        Raises:
            InputError: The folder cannot be written, or has other files by the same names.
        """
        own = {
            "dropped.csv": csv_bytes(self.account.dropped),
            "import.txt": f"{self.account}\n".encode(),
        }
        write_folder(Path(folder), "scenario", own | scenario_files(self.scenario))


def import_scenario(
    files: AnyPath | Sequence[AnyPath],
    *,
    sectors: AnyPath | Sequence[AnyPath] = (),
    capacities: AnyPath | None = None,
    day: date | None = None,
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
) -> Imported:
    """Turn schedules or trajectories into a scenario.

    Args:
        files: The traffic. Layouts are recognised by their content.
        sectors: The airspace, as GeoJSON or NEST files. By default it is a grid.
        capacities: A table like capacities.csv. By default they are modelled from demand.
        day: The date to take, as written. Needed if the files have more than one.
        columns: The files' headers by our names for them, such as `{"origin": "From"}`.
        date_order: "day-first" or "month-first", for dates that could be either.
        utc: Whether a schedule's times without an offset are UTC, and not local.
        keep_cancelled: Whether to plan cancelled flights too.
        taxi_min: Minutes from the gate to take-off.
        turnaround_min: Minutes from landing to the next take-off, if the schedule leaves them.
        alternatives: How many detours to add beside each great circle.
        sector_name: The GeoJSON property that names a sector.
        grid_degrees: The side of a cell, without `sectors`.
        min_stay_s: A stay in a sector of fewer seconds is no entry.
        capacity_share: A modelled capacity, as a share of the busiest quarter-hour.
        min_capacity: The least modelled capacity.
        settings: Values for fields of `Settings`.

    Returns:
        The scenario, with an account of every row.

    Raises:
        InputError: A file cannot be understood, a value is out of range, or no flight is left.
    """
    ranges = {
        "taxi_min": (taxi_min, 0, 120),
        "turnaround_min": (turnaround_min, 0, 1440),
        "alternatives": (alternatives, 0, 8),
        "grid_degrees": (grid_degrees, 0.25, 30),
        "min_stay_s": (min_stay_s, 0, 3600),
        "capacity_share": (capacity_share, 0.1, 10),
        "min_capacity": (min_capacity, 1, 10_000),
    }
    roles = [*dict.fromkeys([*schedules.ROLES, *positions.ROLES])]
    problems = [
        Problem(f"{k} is {v}", f"Give {low} to {high}")
        for k, (v, low, high) in ranges.items()
        if not low <= v <= high
    ]
    problems += [
        Problem(
            f"--column names {role!r}",
            suggestion(role, roles, f"Write OURS=YOURS, ours one of {', '.join(roles)}"),
        )
        for role in columns or {}
        if role not in roles
    ]
    if problems:
        raise InputError(problems)

    account, paths = Account(), _paths(files)
    limits = None if capacities is None else read_capacities(capacities, date_order=date_order)
    volumes = read_airspace(_paths(sectors), sector_name, account) if sectors else []
    reading = Reading(account, day, date_order, columns or {}, utc, taxi_min, keep_cancelled)
    flown = _read_traffic(paths, reading)
    if flown.flights.is_empty():
        raise InputError(
            Problem(f"no flight is left to plan.\n{account}".rstrip("."), source=str(paths[0]))
        )
    flights, routes, volumes = _routed(
        flown, volumes, account, alternatives, grid_degrees, min_stay_s
    )

    crossed = {location_of(leg.head) for route in routes for leg in route.legs}
    if sectors and not crossed & {volume.name for volume in volumes}:
        warn(
            [
                Problem(
                    "no flight crosses these sectors",
                    "Check their region and levels",
                    str(_paths(sectors)[0]),
                )
            ]
        )
    scenario = Scenario(
        assembly.flights_of(flights),
        routes,
        (),
        DEFAULTS,
        assembly.map_of(volumes, crossed, flights),
    )
    name = f"{paths[0].name.partition('.')[0]}{f' {day}' if day else ''}"
    scenario = assembly.with_rotations(
        scenario.replace(**{"name": name, **(settings or {})}), turnaround_min, account
    )

    tracks = (
        "real"
        if flown.points is not None or flown.stays is not None
        else "MODELLED as great circles"
    )
    note = f"Traffic is from {', '.join(path.name for path in paths)}; its tracks are {tracks}. "
    if limits is None:
        limits, raised = modelled_capacities(
            scenario, capacity_share, min_capacity, unlimited=[ALOFT]
        )
        note += (
            f"Capacities are MODELLED, not real: {capacity_share:.0%} of each place's busiest "
            f"quarter-hour, at least {min_capacity}"
        )
        note += f"; {raised} were raised so that a plan exists." if raised else "."
    else:
        note += f"Capacities are from {Path(capacities or '').name}."
        warn(list(doubtful_rows(scenario, limits)))
    account.note(note)
    return Imported(scenario.replace(capacities=limits, note=note), account)


def _paths(given: AnyPath | Sequence[AnyPath]) -> list[Path]:
    return (
        [Path(given)] if isinstance(given, str | PathLike) else [*dict.fromkeys(map(Path, given))]
    )


def _layout(path: Path, reading: Reading) -> str:
    with open_bytes(path) as stream:
        binary = stream.read(4) in (b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
    head = "" if binary else read_text(path, 5_000)
    if positions.SO6_LINE.search(head):
        return "so6"
    if head.lstrip().startswith("{"):
        raise InputError(
            Problem("is JSON, not a table of traffic", "Give airspace after --sectors", str(path))
        )
    known = [name for names in _LAYOUTS.values() for name in names]
    table = read_table(path, [*known, *reading.columns.values()], only_known=True, sample=True)
    if archive.ID in table:
        return "archive"
    placed = all(
        reading.find(table, role, positions.ROLES[role]) for role in ("latitude", "longitude")
    )
    return "positions" if placed else "schedule"


def _read_traffic(paths: Sequence[Path], reading: Reading) -> Flown:
    by_layout = defaultdict(list)
    for path in paths:
        by_layout[_layout(path, reading)].append(path)
    if len(by_layout) != 1:
        found = ", ".join(f"{own[0].name} ({layout})" for layout, own in by_layout.items())
        raise InputError(
            Problem(
                f"the files are not of one kind: {found or 'none given'}",
                "Import one kind at a time",
            )
        )
    (layout,) = by_layout
    if layout == "so6":
        return positions.read_so6(paths, reading)
    tables = [
        read_table(path, [*_LAYOUTS[layout], *reading.columns.values()], only_known=True)
        for path in paths
    ]
    reading.account.read += sum(map(len, tables))
    readers = {
        "archive": archive.read_archive,
        "positions": positions.read_positions,
        "schedule": schedules.read_schedules,
    }
    return readers[layout](tables, reading)


def _routed(
    flown: Flown,
    volumes: list[Volume],
    account: Account,
    alternatives: int,
    grid_degrees: float,
    min_stay_s: float,
) -> tuple[pl.DataFrame, list[Route], list[Volume]]:
    """The flights with their `route`, the routes, and the sectors used."""
    flights, points, stays = assembly.named(flown.flights, account), flown.points, flown.stays
    if points is None and stays is None:
        flights = flights.with_columns(route=pl.format("{}-{}", "origin", "destination"))
        owners = flights.unique("route", keep="first", maintain_order=True)
        points = great_circle_points(owners, alternatives)
        seconds = dict(points.group_by("track").agg(pl.col("seconds").max()).iter_rows())
        tracks = [
            list(range(k, k + alternatives + 1)) for k in range(0, len(seconds), alternatives + 1)
        ]
    else:
        if alternatives:
            account.note("These flights keep their own tracks; --alternatives is for schedules.")
        owners = flights = flights.with_columns(route="name")
        seconds = dict(flights.select("track", "seconds").iter_rows())
        tracks = [[track] for track in flights["track"]]
    if stays is None and points is not None:
        segments = segments_of(points)
        if not volumes:
            volumes = grid_airspace(grid_degrees, *segments[..., 2:4].reshape(-1, 2).T)
            account.note(f"Sectors are MODELLED, as a grid of {grid_degrees:g} degrees.")
        stays = Airspace(volumes).stays(segments)
    assert stays is not None
    crossings, clips = entries(stays, min_stay_s)
    account.repair(f"sector stays under {min_stay_s:g} s, not counted as entries", clips)
    paths = assembly.paths_by_track(crossings, seconds)
    routes = [
        assembly.route_of(name, origin, destination, (paths[track] for track in own))
        for (name, origin, destination), own in zip(
            owners.select("route", "origin", "destination").iter_rows(), tracks, strict=True
        )
    ]
    return flights, routes, volumes
