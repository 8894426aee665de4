"""Events as they are handed over: files, texts, dicts, frames and objects."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from airslack.files.capacity_table import rows_from, with_percent_signs
from airslack.files.columns import prepared
from airslack.files.records import json_in, parsed, read_json
from airslack.files.scenario_columns import COLUMNS
from airslack.files.streams import open_bytes, read_text, refuse_unpacking_past
from airslack.files.table import BINARY, ROW, Table, read_table, table_from_frame
from airslack.model import maxima
from airslack.model.capacity import Percent
from airslack.model.events import Event, Storm
from airslack.model.validation import capacity_faults
from airslack.sources.events.faa.advisories import read_advisories
from airslack.sources.events.faa.messages import is_advisory
from airslack.sources.events.outcome import Remark
from airslack.support.arguments import AnyPath, described, public
from airslack.support.errors import InputError, Origin, Problem, placed, warn
from airslack.support.times import DateOrder

Located = list[tuple[Event | Remark, Origin]]
_Item = Event | AnyPath | Mapping[str, Any] | pl.DataFrame
Events = _Item | Iterable[_Item]

MOST_UNPACKED_EVENTS = 32_000_000  # bytes; a day of advisories or of weather has under 1 MB
_HEAD = 20_000  # characters that show the kind of a file
_MAPS = (".geojson", ".kml", ".kmz", ".shp", ".gpkg", ".gpx")
_LIKE_A_MAP = re.compile(r'\A(\{|\[\s*\{|<\?xml)|"type"\s*:\s*"Feature')
_TABLE_HEADER = re.compile(r"(?im)^(?=.*\blocation\b)(?=.*\bcapacity\b).*[,;\t|]")


class ReadOptions(NamedTuple):
    """How events are to be read. The fields are those of `changes_for`."""

    date_order: DateOrder | None = None
    share: float | str | None = None
    skip_unreadable: bool = False


@public
def read_capacities(
    path: AnyPath,
    *,
    date_order: DateOrder | None = None,
    period_min: int = 1,
    share: float | str | None = None,
    skip_unreadable: bool = False,
) -> list[Event]:
    """Read a file of events, for the `capacities` of `solve` or `changes_for`.

    Args:
        path: A table with the columns of capacities.csv, in any form that a scenario's tables may
            have; storms as GeoJSON; or FAA advisories as text.
        date_order: How to read dates such as 01/02/2030.
        period_min: The scenario's period, of which the block lengths must be multiples.
        share: As for `changes_for`.
        skip_unreadable: As for `changes_for`.

    Returns:
        In order, a `Capacity` for each row in whole numbers, a `Share` for each such as `50%`, a
        `Storm` for each polygon, and an `Advisory` for each advisory.

    Raises:
        InputError: With every problem found, each at its row.
    """
    read = _read_events(Path(path), ReadOptions(date_order, share, skip_unreadable), period_min)
    warn([Problem(each.text.removesuffix(".")) for each, _ in read if isinstance(each, Remark)])
    return [event for event, _ in read if not isinstance(event, Remark)]


def as_items(given: Events | None) -> list[Any]:
    """One thing needs no list around it."""
    if given is None:
        return []
    is_one = isinstance(given, str | Mapping) or any(
        hasattr(given, mark) for mark in ("columns", "__geo_interface__")
    )
    return [*given] if isinstance(given, Iterable) and not is_one else [given]


def located(given: Events | None, options: ReadOptions) -> Located:
    """The events, each with where it stands.

    Raises:
        InputError: With every problem found.
    """
    events: Located = []
    problems: list[Problem] = []
    for number, item in enumerate(as_items(given), start=1):
        try:
            events += _events_in(item, number, options)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    is_used = any(isinstance(e, Remark) or (isinstance(e, Storm) and e.merges) for e, _ in events)
    if options.share is not None and not is_used:
        warn([Problem("`share` changes nothing", "It is for weather that has no share of its own")])
    return events


def _events_in(item: Any, number: int, options: ReadOptions) -> Located:
    source = f"capacities, item {number}"
    item = getattr(item, "__geo_interface__", item)  # as geopandas and shapely offer
    if isinstance(item, Event):
        return [(item, Origin("extra capacities", number))]
    if isinstance(item, str) and not os.path.exists(item):  # noqa: PTH110 (a long text is no error)
        if is_advisory(item):
            return _advisories(item, source, options)
        if item.lstrip().startswith("{"):
            return _storms(json_in(item, source), source, options)
    if isinstance(item, PathLike) or (isinstance(item, str) and "\n" not in item):
        return _read_events(Path(item), options)
    if isinstance(item, Mapping) and item.keys() & {"features", "geometry", "coordinates"}:
        return _storms(parsed(lambda: dict(item), source), source, options)
    if isinstance(item, Mapping) or hasattr(item, "columns"):
        return _rows(
            table_from_frame(item, source, maxima.MAX_CAPACITY_ROWS), options.date_order, 1
        )
    remedy = (
        "Give a Capacity, a Share, a Storm, the text of an advisory, GeoJSON as a dict, a frame of "
        "capacities, or the path of a file"
    )
    raise InputError(Problem(f"{described(item)} is no event", remedy, source))


def _read_events(path: Path, options: ReadOptions, period_min: int = 1) -> Located:
    """Each event of a file, with where it stands."""
    refuse_unpacking_past(MOST_UNPACKED_EVENTS, path)
    with open_bytes(path) as stream:
        is_text = stream.read(4) not in BINARY and path.suffix.lower() not in _MAPS
    head = read_text(path, _HEAD).lstrip() if is_text else ""
    if path.suffix.lower() in _MAPS or _LIKE_A_MAP.search(head):
        from airslack.files.geojson import refuse_other_maps  # its libraries are slow to load

        refuse_other_maps(path)
        return _storms(read_json(path), str(path), options)
    if is_advisory(head) and not _TABLE_HEADER.search(head[:1000]):
        return _advisories(read_text(path), str(path), options)
    table = read_table(path, COLUMNS["capacities"], most_rows=maxima.MAX_CAPACITY_ROWS)
    return _rows(with_percent_signs(table, path), options.date_order, period_min)


def _advisories(text: str, source: str, options: ReadOptions) -> Located:
    found, problems = read_advisories(text, source)
    if problems and not (options.skip_unreadable and found):
        hint = ", or let the others apply with `skip_unreadable`" * bool(found)
        raise InputError(replace(problem, remedy=problem.remedy + hint) for problem in problems)
    remarks = (Remark(f"{p.source}: {p.message}, so it is left out.") for p in problems)
    return [*found, *((remark, Origin(source)) for remark in remarks)]


def _storms(document: Any, source: str, options: ReadOptions) -> Located:
    from airslack.sources.events import weather  # the geometry libraries are slow to load

    percent = options.share
    if isinstance(percent, str):
        percent = weather.percent_in("share", percent.strip())
    elif percent is not None and not isinstance(percent, Percent):
        if percent == 1:
            raise InputError(Problem("`share` is 1, which is unclear", 'Give "1%" or "100%"'))
        if 0 < percent < 1:  # as in text and in files
            percent = round(100 * float(percent), 9)
    if percent is not None and not 0 <= percent <= 100:
        raise InputError(Problem(f"`share` is {percent:g}%", "Give what is left, from 0% to 100%"))
    return [*weather.storms_in(document, source, options.date_order, percent)]


def _rows(table: Table, date_order: DateOrder | None, period_min: int) -> Located:
    if not any(column in table for column in ("location", "kind", "capacity", "per_min")):
        remedy = (
            "Give a table with the columns location, kind, capacity and per_min, a GeoJSON "
            "polygon, or text that begins with ATCSCC ADVZY"
        )
        raise InputError(Problem("has no capacity rows, storm or advisory", remedy, table.source))
    problems: list[Problem] = []
    table = prepared(table, "capacities", problems)
    if problems:
        raise InputError(problems)
    origins = [Origin(table.source, number) for number in table.frame[ROW]]
    rows = list(zip(rows_from(table, problems, date_order), origins, strict=True))
    unread = {problem.row for problem in problems}
    for row, origin in rows:
        if origin.row not in unread:
            problems += placed(capacity_faults(row, period_min), *origin)
    if problems:
        raise InputError(problems)
    return [*rows]
