"""Sectors as volumes. A module here that has a `FORMAT` is found and used; see `format.py`."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from airslack.files.geojson import CONVERT, refuse_other_maps
from airslack.files.streams import read_text
from airslack.sources.importers.account import Account
from airslack.sources.importers.airspace.format import AirspaceFormat, Part, Volume
from airslack.sources.importers.airspace.levels import level_text, limits, parse_band
from airslack.sources.importers.airspace.outlines import drawn_clockwise, whole
from airslack.sources.importers.discovery import formats_in
from airslack.support.errors import InputError, Problem
from airslack.support.wording import counted, some

__all__ = ["Volume", "grid_airspace", "read_airspace"]


def read_airspace(
    paths: Sequence[Path],
    name_property: str | None,
    account: Account,
    levels: Mapping[Any, Any] | None = None,
) -> list[Volume]:
    """The sectors in these files.

    Args:
        paths: The files, of any formats.
        name_property: What names a sector, if the user says.
        account: Takes the repairs, notes and warnings.
        levels: By a file's path or name, the levels of those of its sectors that have none.

    Raises:
        InputError: If a file is of no known format or is faulty, or none holds a sector.
    """
    bands = _bands(levels or {}, paths)
    by_format = defaultdict(list)
    for path in paths:
        by_format[_format_of(path)].append(path)
    by_path = defaultdict(list)
    for format, own in by_format.items():
        for part in format.read(own, name_property, account):
            by_path[part.path].append(part)
    volumes, homes = [], defaultdict(set)
    for path, parts in by_path.items():
        _say_levels(path, parts, bands.get(path), len(by_path) > 1, account)
        for volume in _volumes(parts, bands, account):
            volumes.append(volume)
            homes[volume.name].add(path)
    if not volumes:
        raise InputError(Problem("holds no sector outline", "Give polygons", str(paths[0])))
    if shared := [name for name, files in homes.items() if len(files) > 1]:
        account.note(f"A name that is in several files is one sector: {some(shared)}.")
    return _without_slits(volumes, account)


def grid_airspace(degrees: float, lon: Any, lat: Any) -> list[Volume]:
    """The cells around these points, named by their south-west corner."""
    cells = np.column_stack([np.floor(lon / degrees), np.floor(lat / degrees)])
    moved = np.diff(cells, axis=0, prepend=np.nan).any(axis=1)  # spares the sort most points
    steps = np.array([(dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)])
    cells = np.unique(cells[moved], axis=0)
    corners = np.unique((cells[:, None] + steps).reshape(-1, 2), axis=0) * degrees
    return [
        Volume(
            f"{abs(y):g}{'NS'[y < 0]}{abs(x):g}{'EW'[x < 0]}",
            shapely.box(x, y, x + degrees, y + degrees),
        )
        for x, y in corners.tolist()
        if -180 - degrees < x < 180
    ]


def _format_of(path: Path) -> AirspaceFormat:
    refuse_other_maps(path)
    formats: Sequence[AirspaceFormat] = formats_in(__name__)
    head = read_text(path, 5_000)
    for format in formats:
        if format.fits(head):
            return format
    titles = " or ".join(format.title for format in formats)
    raise InputError(Problem(f"is not airspace in {titles}", CONVERT, str(path)))


def _bands(levels: Mapping[Any, Any], paths: Sequence[Path]) -> dict[Path, tuple[float, float]]:
    bands: dict[Path, tuple[float, float]] = {}
    for name, band in levels.items():
        named = [path for path in paths if path.resolve() == Path(name).resolve()]
        named = named or [
            path for path in paths if str(name) in (path.name, path.name.partition(".")[0])
        ]
        if not named:
            message = f"`levels` names {str(name)!r}, which is not among `sectors`"
            raise InputError(
                Problem(
                    message, f"Choose from: {some(path.name for path in paths)}" if paths else ""
                )
            )
        try:
            bands |= dict.fromkeys(named, parse_band(band))
        except ValueError:
            remedy = "Give a floor and a higher ceiling, such as 240-350, GND-FL240 or FL350-UNL"
            raise InputError(Problem(f"`levels` gives {name} {band!r}", remedy)) from None
    return bands


def _say_levels(
    path: Path, parts: list[Part], band: tuple[float, float] | None, several: bool, account: Account
) -> None:
    names = {part.name for part in parts}
    without = [*dict.fromkeys(part.name for part in parts if part[2:4] == (None, None))]
    share = f"{len(without):,} of {counted(len(names), 'sector')}"
    if not without:
        own = "their own levels" + ", so `levels` has no effect" * bool(band)
        account.note(f"All sectors of {path.name} have {own}.")
    elif band:
        given = " to ".join(map(level_text, band))
        account.note(f"In {path.name}, {share} have no levels, and were given {given}.")
    else:
        account.note(f"In {path.name}, {share} have no levels, and so hold all levels.")
        if several or len(without) < len(names):
            message = f"{share} are without levels, and so hold all levels: {some(without)}"
            remedy = f"""Give them the file's with `levels={{"{path.name}": "FLOOR-CEILING"}}`"""
            account.warn(Problem(message, remedy, str(path)))


def _volumes(
    parts: list[Part], bands: Mapping[Path, tuple[float, float]], account: Account
) -> list[Volume]:
    """One file's parts, mended."""
    path = parts[0].path
    clockwise = drawn_clockwise([part.outline for part in parts])
    given = bands.get(path, (None, None))
    # A layer yields to those within it, as high sectors do where there are superhigh ones.
    rank = path in bands and sum(
        band != given and bands[path][0] <= band[0] and band[1] <= bands[path][1]
        for band in bands.values()
    )
    volumes, flat, doubts = [], [], defaultdict(list)
    for name, drawn, floor, ceiling, _, centre in parts:
        outline, mended, doubt = whole(drawn, clockwise)
        account.repair("invalid sector outlines, mended", mended)
        doubts[doubt].append(name)
        own = (floor, ceiling) != (None, None)
        low, high = limits((floor, ceiling) if own else given)
        if outline.is_empty:
            account.repair("airspace parts without an area, left out", 1)
        elif high <= max(low, 0):
            flat.append(name)
        else:
            safe = re.sub(r"[#*?]", "_", name)  # these have a meaning in routes and capacities
            account.repair("sector names with # * or ?, written with _", safe != name)
            volumes.append(Volume(safe, outline, low, high, 0 if own else rank, centre))
    if flat:
        account.repair("airspace parts whose ceiling is not above their floor, left out", len(flat))
        message = f"the ceiling is not above the floor in {some(flat)}"
        account.warn(Problem(message, "Those parts are left out", str(path)))
    for doubt, names in doubts.items():
        if doubt:
            message = f"an edge of over 180 degrees was read as running {doubt} in {some(names)}"
            remedy = "If that is wrong, add a point along the edge"
            account.warn(Problem(message, remedy, str(path)))
    return volumes


def _without_slits(volumes: list[Volume], account: Account) -> list[Volume]:
    """Some files name the last level inside a sector: FL244, under a floor at FL245."""
    floors = {volume.floor for volume in volumes if volume.floor % 5 == 0}
    short = [volume.ceiling + 1 in floors for volume in volumes]
    account.repair("ceilings one level short of the floor above, raised to it", sum(short))
    return [v._replace(ceiling=v.ceiling + one) for v, one in zip(volumes, short, strict=True)]
